"""Derandomisation. Whatever is found reaches the user only through the checker."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.certificates.proofs import BranchedCut
from auctiondsl.certificates.subject import check_subject
from auctiondsl.derandomization.checking import check_derandomization, check_mechanism
from auctiondsl.derandomization.decomposition import Draws, by_matchings, by_one_coin, priced
from auctiondsl.derandomization.format import derandomization_text, read_derandomization
from auctiondsl.derandomization.menus import (
    Derandomization,
    MenuMechanism,
    SingleItem,
    as_menus,
    is_bayesian,
    left_side,
    mixture,
)
from auctiondsl.derandomization.priorities import by_priorities
from auctiondsl.derandomization.supplied import GivenMenus, supplied
from auctiondsl.derandomization.tabulating import Unlisted, tabulated
from auctiondsl.errors import AuctionError, CertificateError, InputError, SolverError, StoppedError
from auctiondsl.exact.numbers import exact, long_repr, number_text
from auctiondsl.files import PathLike, require_writable, write_atomically
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.lookaheads.listing import written_out
from auctiondsl.lookaheads.lookahead import Lookahead
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.methods.myerson.certificate import MyersonAuction
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.problem.types import Profile
from auctiondsl.watch import Progress, Stopped, Watch

MechanismLottery = list[tuple[Fraction, Mechanism]]


@dataclass(frozen=True)
class Inequality:
    """The sum of coefficient × [the bidder wins at the bids] is at most `at_most`.

    Every deterministic truthful mechanism obeys it. In the mechanism at hand the sum is `reached`.
    """

    #: A bidder's position, the bids, and the coefficient.
    terms: tuple[tuple[int, Profile, int], ...]
    at_most: int
    reached: Fraction

    __repr__ = long_repr

    @classmethod
    def of(cls, mechanism: SingleItem, cut: BranchedCut) -> "Inequality":
        terms = tuple((i, mechanism.auction.bids_at(point), a) for i, point, a in cut.terms)
        return cls(terms, cut.at_most, left_side(mechanism, cut))


class NoLotteryError(AuctionError):
    """No lottery over deterministic truthful mechanisms implements the mechanism."""

    inequality: Inequality


def require_covered(auction: Auction) -> None:
    require_auction(auction).require_known("derandomisation")
    if auction.valuation != "single-item":
        raise InputError(
            f"derandomisation needs a single item, but the valuation is {auction.valuation}",
            "`auc solve --concept deterministic` finds the best mechanism without coins.",
            auction.places.get("valuation"),
        )


def _valid(mechanism: object) -> SingleItem:
    if isinstance(mechanism, Mechanism):
        require_covered(mechanism.auction)
    if isinstance(mechanism, Lookahead):
        mechanism = written_out(mechanism)
    if isinstance(mechanism, Unlisted) and not isinstance(mechanism, SingleItem):
        mechanism = tabulated(mechanism)
    if not isinstance(mechanism, SingleItem):
        raise InputError(
            f"a {type(mechanism).__name__} is not a mechanism with finitely many menus",
            "Give a solution's `mechanism`, a lookahead auction, or the result of `from_menus`.",
        )
    try:
        check_mechanism(mechanism)
    except CertificateError as error:
        raise InputError(f"the mechanism is not valid: {error.message}") from None
    return mechanism


def from_menus(auction: Auction, menus: GivenMenus) -> Mechanism:
    """Your own single-item mechanism. It is refused unless it is feasible and truthful.

    `menus` is a dict whose keys are bids with None for one bidder, or a function of her position
    and the others' bids, which is asked at the prior's values. Elsewhere she cannot win.
    A menu lists (chance, expected payment) pairs, and she takes the best: on a tie the first, and
    leaving comes last. Or it is a dict from her own bids to the pairs that they take.
    """
    require_covered(auction)
    return _valid(supplied(auction, menus))


def mix(lottery: Iterable[tuple[object, Mechanism]]) -> Mechanism:
    """The truthful-in-expectation mechanism that draws one of these mechanisms and runs it."""
    parts = [(exact(probability), _valid(part)) for probability, part in lottery]
    if sum(p for p, _ in parts) != 1 or any(p < 0 for p, _ in parts):
        raise InputError("a lottery's probabilities are at least 0, and sum to 1")
    auction = parts[0][1].auction
    if any(is_bayesian(part) or part.auction.axes != auction.axes for _, part in parts):
        raise InputError("a lottery's parts must share their values, and none may be Bayesian")
    return mixture(auction, [(p, as_menus(part)) for p, part in parts])


def _draws(menus: MenuMechanism, solver: str | None, watch: Watch) -> Draws | BranchedCut:
    chances, shape = menus.thresholds(), menus.auction.joint.grid.shape
    if all(chance == 1 for chance in chances.values()):
        return [(Fraction(1), list(chances))]
    if len(shape) <= 2:
        return by_one_coin(chances)
    if max(shape) <= 2:
        return by_matchings(chances, shape)
    from auctiondsl.derandomization.covering import decide
    from auctiondsl.lp.backends.choosing import backend

    try:
        return decide(menus.auction, chances, backend(solver), watch)
    except Stopped:
        raise StoppedError("stopped by the time limit, with the question undecided") from None


def derandomization(mechanism: Mechanism, solver: str | None, watch: Watch) -> Derandomization:
    """The checked answer, either way."""
    valid = _valid(mechanism)
    if isinstance(valid, TableMechanism) and valid.auction.bayesian:
        result = Derandomization(valid, tuple(by_priorities(valid)))
    elif isinstance(found := _draws(menus := as_menus(valid), solver, watch), BranchedCut):
        result = Derandomization(valid, inequality=found)
    else:
        result = Derandomization(valid, tuple(priced(menus, found)))
    try:
        check_derandomization(result)
    except CertificateError as error:
        raise SolverError(
            f"the checker rejected what the search found: {error}",
            "This is a bug in auctiondsl. Please report it, with the mechanism.",
        ) from None
    return result


def verified(path: PathLike, against: Auction | None, max_profiles: int) -> Derandomization:
    result = read_derandomization(path, max_profiles)
    if against:
        check_subject(result.mechanism.auction, against)
    check_derandomization(result)
    return result


def lottery_of(result: Derandomization) -> MechanismLottery:
    if result.inequality is None:
        return list(result.parts)
    broken = Inequality.of(result.mechanism, result.inequality)
    error = NoLotteryError(
        "no lottery over deterministic truthful mechanisms implements this mechanism",
        f"Each of them keeps a sum of {len(broken.terms):,} wins to {number_text(broken.at_most)} "
        f"at most, and this one reaches {number_text(broken.reached)}.",
    )
    error.inequality = broken
    raise error


def derandomize(
    mechanism: Mechanism,
    *,
    save: PathLike | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> MechanismLottery:
    """A single-item mechanism as (probability, deterministic truthful mechanism) pairs.

    The lottery gives each bidder the same chance and expected payment at all bids; for a Bayesian
    mechanism, on average over the others' values. If there is none, raise a `NoLotteryError`.
    Either answer is written to `save`, with its proof. A mechanism that lists no profiles and has
    coins, or is to be saved, is first written out, and matched only against its prior's bids.
    """
    if isinstance(mechanism, MyersonAuction) and save is None:
        require_covered(mechanism.auction)
        return [(Fraction(1), mechanism)]  # It has no coins.
    if save is not None:
        require_writable(save)
    result = derandomization(mechanism, solver, Watch(time_limit, progress))
    if save is not None:
        write_atomically(save, derandomization_text(result))
    return lottery_of(result)


def load_lottery(
    path: PathLike, *, against: Auction | None = None, max_profiles: int = MAX_PROFILES
) -> MechanismLottery:
    """Check what `derandomize` saved, with no solver, and answer as it did."""
    return lottery_of(verified(path, against, max_profiles))
