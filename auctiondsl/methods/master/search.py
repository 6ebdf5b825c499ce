"""The search for any market, concept, participation and subsidies."""

from contextlib import suppress
from fractions import Fraction

from auctiondsl.certificates.proofs import Branch, IncentiveProof, Incentives, Leaf
from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.branching import Node, Search
from auctiondsl.lp.floats import Backend
from auctiondsl.lp.program import Optimum
from auctiondsl.lp.recovery.exact import made_exact
from auctiondsl.methods.master.fallbacks import simple_mechanism, welfare_bound
from auctiondsl.methods.master.generation import Generation
from auctiondsl.methods.master.program import Master
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Described, Generated, has_description
from auctiondsl.methods.method import Findings
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Stopped, Watch

#: Seconds past the limit for making the last finished round exact.
_GRACE = 1.0


class TableSearch:
    def __init__(self, auction: Auction, method: str, backend: Backend, watch: Watch) -> None:
        self._auction, self._method, self._backend, self._watch = auction, method, backend, watch
        self._seats = seats = Seats(auction)
        described = method == "auto" and has_description(auction.market)
        self.master = Master(seats, Described(seats) if described else Generated(seats))
        self._generation = Generation(self.master, backend, watch)
        self._found = Findings()
        self._root: Optimum | None = None
        self._search: Search | None = None
        self._proof: IncentiveProof | None = None

    def run(self) -> Findings:
        found, master = self._found, self.master
        try:
            met = self._start()
            point, self._proof = self._optimum()
            if isinstance(master.supply, Generated):
                self._note_outcomes(len(master.supply.outcomes), met)
            if self._auction.rounds_down:
                # The bound stands. The mechanism must also be truthful between the grid's values.
                master.charge_thresholds()
                self._search = None
                point, _ = self._optimum()
            found.mechanisms.append(
                master.mechanism(point) if point else simple_mechanism(self._seats)
            )
        except Stopped:
            self._salvage()
        if self._proof:
            found.proofs.append(self._proof)
        return found

    def _start(self) -> tuple[int, int] | None:
        """Give the master its first outcomes. The ellipsoid reports its cuts and outcomes."""
        master = self.master
        if self._method != "ellipsoid":
            master.add_efficient_outcomes()
            return None
        from auctiondsl.methods.master.ellipsoid import meet_outcomes

        master.add_all_lies()
        cuts = meet_outcomes(master, self._watch)
        return cuts, master.supply.columns().count

    def _note_outcomes(self, count: int, met: tuple[int, int] | None) -> None:
        self._found.notes.append(
            f"The ellipsoid method made {met[0]:,} cuts and met {met[1]:,} outcomes; "
            f"the exact solve added {count - met[1]:,}."
            if met
            else f"Column generation: rounds {self._generation.rounds:,}, outcomes {count:,}."
        )

    def _optimum(self) -> tuple[Rationals | None, IncentiveProof]:
        """The best point (None if selling nothing is best), and the proof of its value."""
        self._root, whole = self._generation.optimum()
        if whole or not self._auction.deterministic:
            return self._root.primal, self._bound(self._root)
        search = Search(self._generation, self._watch, self._auction.ex_post, self._seats.scale)
        self._search = search
        search.run()
        tree = tuple(map(self._written, search.root.preorder()))
        return search.best.primal if search.best else None, IncentiveProof(tree)

    def _bound(self, optimum: Optimum) -> IncentiveProof:
        return IncentiveProof((Leaf(self.master.multipliers(optimum.dual)),))

    def _written(self, node: Node) -> Branch | Leaf[Incentives]:
        seats = self._seats
        if node.split:
            seat, lot = divmod(node.split[0], len(seats.lots))
            return Branch(
                int(seats.bidder[seat]), seats.vectors[seats.point[seat]], seats.lots[lot]
            )
        assert node.proof
        return Leaf(self.master.multipliers(node.proof[0]), Fraction(node.proof[1], seats.scale))

    def _salvage(self) -> None:
        """Offer all that may be true. If an unfinished master allows a lie, the checker sees it."""
        found = self._found
        found.stopped = True
        found.mechanisms.append(simple_mechanism(self._seats))
        found.proofs.append(welfare_bound(self._seats))
        if self._search and self._search.best:
            found.mechanisms.append(self.master.mechanism(self._search.best.primal))
        if not self._root and self._generation.finished:
            with suppress(Stopped):
                self._root = made_exact(*self._generation.finished, self._backend, Watch(_GRACE))
        if self._root:
            found.mechanisms.append(self.master.mechanism(self._root.primal))
            found.proofs.append(self._bound(self._root))
