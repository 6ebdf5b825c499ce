"""How the candidates fared. These are estimates, and no proof rests on them."""

from fractions import Fraction
from typing import NamedTuple

SECOND_PRICE = "second price"
#: How often an interval is meant to hold the true gain.
CONFIDENCE = 0.95
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Trial(NamedTuple):
    """One candidate. Amounts are averages for one auction, and gains are over second price."""

    name: str
    #: By cross-validation, on the auctions that were not held out. The choice rests on this.
    validated_gain: Fraction
    #: On the held-out auctions: the revenue, the gain, and the ends of the gain's interval.
    revenue: Fraction
    gain: Fraction
    low: Fraction
    high: Fraction


class Evidence(NamedTuple):
    trials: tuple[Trial, ...]
    #: The candidate that cross-validation chose.
    favourite: str
    #: The same, or second price if the favourite clearly lost to it on the held-out auctions.
    chosen: str
    #: How many auctions were used for fitting and choosing, and how many were held out.
    fitted: int
    held_out: int
    #: The condition that the held-out auctions meet. It is empty if they were drawn at random.
    condition: str
    seed: int
    #: Values at which to illustrate the prices. In each row all bid at one of the `QUANTILES`.
    usual: tuple[tuple[Fraction, ...], ...]

    def trial(self, name: str) -> Trial:
        return next(trial for trial in self.trials if trial.name == name)
