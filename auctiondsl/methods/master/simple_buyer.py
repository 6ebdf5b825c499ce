"""One buyer with a low and a high type, in closed form (Lemmas A.8 and A.9)."""

from fractions import Fraction

from auctiondsl.certificates.proofs import Incentive, IncentiveProof, Leaf
from auctiondsl.mechanisms.tables import Entry, Point, TableMechanism
from auctiondsl.methods.method import Findings
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import OxsMarket, XorMarket


def solve_simple_buyer(auction: Auction) -> Findings | None:
    """The optimum, or None unless one type values every bundle at least as much as the other."""
    market, joint = auction.market, auction.joint
    simple = auction.for_revenue_alone and isinstance(market, OxsMarket | XorMarket)
    if not simple or joint.grid.shape != (2,):
        return None
    lots = (market.nothing, *market.lots(joint.types))
    values = [market.values(t, lots) for t in joint.types[0]]
    low, high = sorted((0, 1), key=values.__getitem__)
    if any(a > b for a, b in zip(values[low], values[high], strict=True)):
        return None
    chance = Fraction(int(joint.weights[high]), joint.total)
    small = max(range(len(lots)), key=lambda k: values[low][k] - chance * values[high][k])
    large = max(range(len(lots)), key=values[high].__getitem__)
    upgrade = values[high][large] - values[high][small]
    entries: dict[Point, Entry] = {
        (low,): Entry(((Fraction(1), (lots[small],)),), (values[low][small],)),
        (high,): Entry(((Fraction(1), (lots[large],)),), (values[low][small] + upgrade,)),
    }
    rows = (
        (Incentive(0, high, low, None), Fraction(1)),
        (Incentive(0, low, None, None), 1 / (1 - chance)),
    )
    return Findings(
        [TableMechanism(auction, entries)],
        [IncentiveProof((Leaf(rows),))],
        notes=["Solved in closed form: one buyer with a low and a high type (Lemmas A.8, A.9)."],
    )
