"""The master program's search, run on multisets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from auctiondsl.certificates.proofs import Incentive, IncentiveProof, Leaf
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.methods.master.search import TableSearch
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.spreading import rate_and_fee
from auctiondsl.methods.master.supply import Supply
from auctiondsl.methods.method import Findings, Request
from auctiondsl.methods.symmetric.bound import SymmetricProof
from auctiondsl.methods.symmetric.mechanism import ONE, Award, Ruling, SymmetricMechanism
from auctiondsl.methods.symmetric.multisets import Exchangeable, Multiset, present, without
from auctiondsl.methods.symmetric.seats import MultisetSeats, supply_of
from auctiondsl.methods.symmetric.simple import simple_on_multisets
from auctiondsl.methods.symmetric.symmetry import PerBidder, most_served
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Independent


class MultisetSearch(TableSearch):
    def __init__(self, prior: Exchangeable, request: Request) -> None:
        self._prior = prior
        super().__init__(prior.auction, "auto", request.backend, request.watch)

    def _seated(self) -> Seats:
        return MultisetSeats(self._prior)

    def _supply(self) -> Supply:
        return supply_of(self._seats)

    def _unsearched(self) -> tuple[Sequence[Mechanism], IncentiveProof]:
        """Nobody pays more than her value, on average. Whether that serves, the checker says."""
        auction, multisets = self._auction, self._seats.vectors
        most = PerBidder(auction, auction.objective.linear).on_payment * auction.objective.sign
        kinds = range(len(self._prior.types) if most > 0 else 0)
        bound = IncentiveProof((Leaf(tuple((Incentive(0, k, None, None), most) for k in kinds)),))
        no_sale = SymmetricMechanism(auction, dict.fromkeys(multisets, Ruling(((ONE, ()),), {})))
        simple = list(simple_on_multisets(self._seats)) or _second_price(self._prior, multisets)
        return [*simple, no_sale], bound


def _second_price(prior: Exchangeable, multisets: list[Multiset]) -> Iterator[SymmetricMechanism]:
    """Sell what the highest type likes best, at the second highest value for it."""
    market = prior.auction.market
    if not most_served(market):
        return
    lots = market.lots((prior.types,))
    (lot,) = market.best([market.values(prior.types[-1], lots)], lots)
    values, rulings = [market.value(kind, lot) for kind in prior.types], {}
    for bids in multisets:
        best = max(values[kind] for kind in present(bids))
        tied = [kind for kind in present(bids) if values[kind] == best]
        price = max((values[kind] for kind in present(without(bids, tied[0]))), default=best)
        each = Fraction(1, sum(bids[kind] for kind in tied))
        lottery = tuple((each * bids[kind], (Award(kind, 1, lot),)) for kind in tied)
        rulings[bids] = Ruling(lottery, dict.fromkeys(tied, each * price))
    yield SymmetricMechanism(prior.auction, rulings)


def _with_even_shadow_prices(auction: Auction, proof: IncentiveProof) -> SymmetricProof:
    """Requirements that differ only in whom they name are one row here. They share its dual."""
    (leaf,) = proof.tree
    assert isinstance(leaf, Leaf)
    families, keys = defaultdict(list), []
    for k, rule in enumerate(auction.requirements):
        keys.append((PerBidder(auction, rule.slack).key(), rule.equation, rule.always))
        families[keys[k]].append(k)
    shares: dict[tuple[int, Multiset | None], Fraction] = defaultdict(Fraction)
    for k, bids, multiplier in leaf.requirements:
        family = [k] if bids else families[keys[k]]
        for member in family:
            shares[member, bids] += multiplier / len(family)
    rows = tuple((k, bids, share) for (k, bids), share in shares.items())
    return SymmetricProof(replace(leaf, requirements=rows))


def _spread(mechanism: SymmetricMechanism) -> SymmetricMechanism:
    """Each type pays as before on average, now in proportion to the value that she receives."""
    terms = [
        rate_and_fee(own.average.price, mechanism.received(kind, own.average))
        for kind, own in enumerate(mechanism.by_type())
    ]
    rulings = {}
    for bids, ruling in mechanism.rulings.items():
        payments = {}
        for kind in present(bids):
            rate, fee = terms[kind]
            if paid := rate * mechanism.received(kind, mechanism.option(bids, kind)) + fee:
                payments[kind] = paid
        rulings[bids] = Ruling(ruling.lottery, payments)
    return SymmetricMechanism(mechanism.auction, rulings)


def search_multisets(prior: Exchangeable, request: Request) -> Findings:
    auction = prior.auction
    found = MultisetSearch(prior, request).run()
    found.proofs = [_with_even_shadow_prices(auction, proof) for proof in found.proofs]
    if auction.bayesian and isinstance(auction.prior, Independent) and not found.stopped:
        # The checker says whether the other rules allow this.
        found.mechanisms[:0] = list(map(_spread, found.mechanisms))
    return found
