"""The search for any market and any rules."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from auctiondsl.certificates.proofs import Branch, IncentiveProof, Incentives, Leaf
from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.branching import Node, Search
from auctiondsl.lp.floats import Backend
from auctiondsl.lp.program import Optimum
from auctiondsl.lp.recovery.exact import made_exact
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.methods.master.fallbacks import simple_mechanisms, welfare_bound
from auctiondsl.methods.master.generation import Generation
from auctiondsl.methods.master.program import Goal, Master, padded
from auctiondsl.methods.master.relaxing import relaxations
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Generated, Supply, described
from auctiondsl.methods.method import Findings
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Progress, Stopped, Watch

ROUNDING_GAP = (
    "The bound is the optimum if bids could only be values of the prior. The mechanism is the best "
    "that rounds other bids down to those. Under interim participation the two can differ."
)
#: About how fast the best simple auction is found and listed.
_SEATS_A_SECOND = 5_000


class TableSearch:
    def __init__(self, auction: Auction, method: str, backend: Backend, watch: Watch) -> None:
        self._auction, self._method, self._backend, self._watch = auction, method, backend, watch
        self._seats = self._seated()
        self.master = Master(self._seats, self._supply())
        self._generation = Generation(self.master, backend, watch)
        self._found = Findings()
        #: A point that meets the rules, once one is known.
        self._feasible: Rationals | None = None
        self._root: Optimum | None = None
        self._search: Search | None = None
        self._proof: IncentiveProof | None = None
        self._fallback: tuple[Sequence[Mechanism], IncentiveProof] | None = None

    def _seated(self) -> Seats:
        return Seats(self._auction)

    def _unsearched(self) -> tuple[Sequence[Mechanism], IncentiveProof]:
        """Some mechanisms and a bound that need no search."""
        return simple_mechanisms(self._seats, self._watch), welfare_bound(self._auction)

    def _supply(self) -> Supply:
        supply = described(self._seats) if self._method == "auto" or self._auction.general else None
        return supply or Generated(self._seats)

    def run(self) -> Findings:
        found, master = self._found, self.master
        # Where listing a simple auction would overrun the time limit, it is done first.
        if len(self._seats) / _SEATS_A_SECOND > 0.5 + self._watch.remaining / 20:
            with self._watch.grace(at_least=self._watch.remaining):
                self._fallback = self._unsearched()
        try:
            met = self._start()
            if master.may_be_impossible:
                self._feasible = master.constant_point()
                if self._feasible is None and (conflict := self._conflict(master)):
                    return Findings(proofs=[self._smallest(conflict), conflict], impossible=True)
            if master.payments_may_grow:
                self._require_bounded()
            point, self._proof = self._optimum()
            if isinstance(master.supply, Generated):
                self._note_outcomes(len(master.supply.outcomes), met)
            if self._auction.rounds_down:
                point = self._at_thresholds(point)
            found.mechanisms.append(master.mechanism(point))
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

    def _conflict(self, master: Master) -> IncentiveProof | None:
        """A proof that no mechanism meets the master's rules, or None once one is found."""
        self._watch.report(Progress("asking whether the rules can be met"))
        if not master.supply.complete:
            # A lie that came later could need outcomes that the master had not met.
            master.add_all_lies()
        master.aim_at(Goal.FEASIBILITY)
        generation = Generation(master, self._backend, self._watch)
        root, whole = generation.optimum()
        if root.value < 0:
            return IncentiveProof((master.leaf(root.dual),))
        if master.rules.deterministic and not whole:
            search = Search(generation, self._watch, lattice=False, enough=True)
            search.run()
            if search.best is None:
                return self._tree(master, search)
            root = search.best
        if master is self.master:
            self._feasible = root.primal
        master.aim_at(Goal.OPTIMUM)
        return None

    def _smallest(self, proof: IncentiveProof) -> IncentiveProof:
        """A proof that needs each of the statements that it uses, unless time runs out first."""
        rules = self._auction
        with suppress(Stopped):
            for relaxed in relaxations(rules):
                master = Master(self._seats, self._supply(), relaxed(rules))
                if master.may_be_impossible and (smaller := self._conflict(master)):
                    rules, proof = master.rules, smaller
        return proof

    def _require_bounded(self) -> None:
        master, seats = self.master, self._seats
        master.aim_at(Goal.GROWTH)
        growth = Generation(master, self._backend, self._watch).optimum()[0]
        if growth.value > 0:
            gains = growth.primal.numerators.astype(object) * master.program().cost
            seat = int(gains.argmax())
            raise unbounded(self._auction, int(seats.bidder[seat]), growth.primal[seat] > 0)
        master.aim_at(Goal.OPTIMUM)

    def _optimum(self) -> tuple[Rationals, IncentiveProof]:
        """The best point, and the proof of its value."""
        auction, master = self._auction, self.master
        self._root, whole = self._generation.optimum()
        if whole or not auction.deterministic:
            return self._root.primal, IncentiveProof((master.leaf(self._root.dual),))
        start = self._padded(self._feasible)
        lattice = auction.ex_post and auction.for_revenue_alone
        self._search = search = Search(self._generation, self._watch, lattice)
        if auction.for_revenue_alone:
            search.scale = master.scale
        search.value = master.program().value(start) or Fraction(0)
        search.run()
        return search.best.primal if search.best else start, self._tree(master, search)

    def _padded(self, point: Rationals | None) -> Rationals:
        """A point of an earlier program, or doing nothing, as a point of the present one."""
        return padded(point or Rationals.of([]), len(self.master.program().cost))

    def _at_thresholds(self, best: Rationals) -> Rationals:
        """The bound stands. The mechanism must also be truthful between the grid's values."""
        reached = self.master.program().value(self._padded(best))
        self.master.charge_thresholds()
        self._search = None
        point, _ = self._optimum()
        if self.master.program().value(self._padded(point)) != reached:
            self._found.notes.append(ROUNDING_GAP)
        return point

    def _tree(self, master: Master, search: Search) -> IncentiveProof:
        seats = self._seats

        def written(node: Node) -> Branch | Leaf[Incentives]:
            if node.split is None:
                assert node.proof
                return master.leaf(*node.proof)
            seat, lot = divmod(node.split[0], len(seats.lots))
            point = seats.vectors[seats.point[seat]]
            return Branch(int(seats.bidder[seat]), point, seats.lots[lot])

        return IncentiveProof(tuple(map(written, search.root.preorder())))

    def _salvage(self) -> None:
        """Offer all that may be true. If an unfinished master allows a lie, the checker sees it."""
        found, master, search = self._found, self.master, self._search
        found.stopped = True
        with self._watch.grace():
            mechanisms, bound = self._fallback or self._unsearched()
            found.mechanisms += mechanisms
            found.proofs.append(bound)
            if not self._root and self._generation.finished:
                with suppress(Stopped):
                    self._root = made_exact(*self._generation.finished, self._backend, self._watch)
            if search and self._root and not self._proof:
                search.close_early(self._root)
                found.proofs.append(self._tree(master, search))
        if self._root:
            found.proofs.append(IncentiveProof((master.leaf(self._root.dual),)))
        reached = (optimum.primal for optimum in (search and search.best, self._root) if optimum)
        found.mechanisms += map(master.mechanism, filter(None, (*reached, self._feasible)))


def unbounded(auction: Auction, bidder: int, pays_more: bool) -> InputError:
    name, verb = auction.bidders[bidder], "fall" if auction.objective.minimize else "grow"
    if pays_more:
        grows = "falls" if auction.procurement is not None else "grows"
        hint = "Let bidders stay away, or add a budget or a require on payments."
    else:
        grows = "grows" if auction.procurement is not None else "falls below 0"
        hint = "Forbid subsidies, or add a line such as: require revenue >= 0"
    place = auction.places.get("objective") or auction.places.get("participation")
    return InputError(
        f"the objective is unbounded: {auction.objective.text} can {verb} without end, "
        f"as the payment of bidder {name} {grows}",
        hint,
        place,
    )
