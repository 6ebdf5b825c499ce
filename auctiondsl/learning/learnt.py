"""A learnt auction, with the evidence on which it was chosen."""

from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.certificates.require import require
from auctiondsl.display import Displayed
from auctiondsl.files import PathLike, write_atomically
from auctiondsl.learning.checking import check_learnt
from auctiondsl.learning.evidence import Evidence
from auctiondsl.learning.format import learnt_text, read_learnt
from auctiondsl.learning.rules import LearntMechanism
from auctiondsl.problem.auction import Auction, require_auction


@dataclass(frozen=True)
class Learnt(Displayed):
    """The mechanism is checked. Its revenue and its gain are estimates, from held-out auctions."""

    mechanism: LearntMechanism
    evidence: Evidence

    @property
    def auction(self) -> Auction:
        """The bidders and the goods. It has no prior."""
        return self.mechanism.auction

    @property
    def chosen(self) -> str:
        return self.evidence.chosen

    @property
    def revenue(self) -> Fraction:
        return self.evidence.trial(self.chosen).revenue

    @property
    def gain(self) -> Fraction:
        """Over the second-price auction, in money for each auction."""
        return self.evidence.trial(self.chosen).gain

    @property
    def interval(self) -> tuple[Fraction, Fraction]:
        """A 95% confidence interval for the gain."""
        trial = self.evidence.trial(self.chosen)
        return trial.low, trial.high

    def records(self) -> list[dict[str, object]]:
        """One for each candidate."""
        return [t._asdict() | {"chosen": t.name == self.chosen} for t in self.evidence.trials]

    def save(self, path: PathLike) -> None:
        write_atomically(path, learnt_text(self.mechanism, self.evidence))

    def __repr__(self) -> str:
        gain, low, high = (f"{float(x):.4g}" for x in (self.gain, *self.interval))
        return f"Learnt({self.chosen}, estimated gain {gain}, from {low} to {high})"


def load_learnt(path: PathLike, *, against: Auction | None = None) -> Learnt:
    """Read a file of `auc learn`, and check it. Raise a `CertificateError` if it breaks a rule.

    With `against`, it must be a mechanism for that auction's bidders, goods and rules.
    """
    mechanism, evidence = read_learnt(path)
    if against is not None:
        require_auction(against).require_known("a learnt auction", "procurement", "interval")
        for name in ("bidders", "valuation", "procurement"):
            same = getattr(mechanism.auction, name) == getattr(against, name)
            require("subject", same, f"it was learnt for another auction: `{name}` differs")
    check_learnt(mechanism)
    return Learnt(mechanism, evidence)
