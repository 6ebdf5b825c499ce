"""A deterministic single-item optimum, by branching only where the randomised one is fractional.

A core is a connected set of variables. Rows that leave it are replaced by their multipliers, so the
cores can be searched one at a time, and what each loses against the randomised optimum comes off
the bound. If the cores' best points fit the rest, together they meet that bound. If not, the cores
grow over the rows that misfit.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from auctiondsl.certificates.proofs import Branch, BranchedCut, Leaf, SupplyMultipliers, SupplyProof
from auctiondsl.exact.numbers import Index, Ints, Rationals, plus, total, wide_enough
from auctiondsl.lp.branching import Node, Search
from auctiondsl.lp.floats import Approximation, Backend, Floats, Scaled
from auctiondsl.lp.program import Mask, Matrix, Optimum, Program
from auctiondsl.lp.recovery.exact import estimate, made_exact
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.watch import Progress, Watch


class WholeVariables:
    """A program whose variables are the questions."""

    def __init__(self, program: Program, backend: Backend, watch: Watch) -> None:
        self._program, self._backend, self._watch = program, backend, watch
        self._scaled = Scaled(program)
        self._last: Approximation | None = None
        self.questions = len(program.cost)

    def guess(self, bonus: Ints) -> tuple[float, Floats] | None:
        self._scaled = Scaled(replace(self._program, cost=plus(self._program.cost, bonus)))
        self._last = estimate(self._scaled, self._backend, self._watch, self._last)
        if self._last and self._scaled.fits_floats:
            return self._scaled.value(self._last), self._last.primal
        return None

    def settle(self, bonus: Ints) -> tuple[Optimum, Rationals]:
        optimum = made_exact(self._scaled, self._last, self._backend, self._watch)
        return optimum, optimum.primal


@dataclass(frozen=True, eq=False)
class _Core:
    variables: Index
    rows: Index
    cost: Ints
    search: Search


class Cores:
    def __init__(self, compact: Compact, root: Optimum, backend: Backend, watch: Watch) -> None:
        self._compact, self._root, self._backend, self._watch = compact, root, backend, watch
        self._program, self._a = compact.program, compact.program.matrix
        self._lengths = np.bincount(self._a.rows, minlength=len(self._program.limits))
        tops = wide_enough(root.primal.numerators, root.primal.denominator)
        #: The best deterministic point so far. Rounding down keeps every row.
        self.point: Index = (tops // root.primal.denominator).astype(np.int64)
        self._inside: Mask = tops % root.primal.denominator != 0
        self._cores: dict[bytes, _Core] = {}
        #: What branching has learnt of each variable, kept as the cores grow.
        self._losses: dict[tuple[int, bool], list[float]] = {}

    def run(self) -> None:
        program, a = self._program, self._a
        priced = self._root.dual.numerators > 0
        while True:
            self._watch.report(Progress("branching in cores", columns=int(self._inside.sum())))
            held = np.bincount(a.rows[self._inside[a.columns]], minlength=len(self._lengths))
            relaxed = held < self._lengths
            self._cores = self._searched(held > 1, relaxed)
            x = (self._root.primal.numerators != 0).astype(np.int64)
            for core in self._cores.values():
                best = core.search.best
                x[core.variables] = best.primal.numerators != 0 if best else 0
            slack = program.slack(Rationals(x)).numerators
            self._keep(x, slack)
            misfit = (slack < 0) | (relaxed & priced & (slack > 0))
            if not misfit.any():
                return
            self._grow(misfit)

    def _grow(self, rows: Mask) -> None:
        self._inside[self._a.columns[rows[self._a.rows]]] = True

    def _keep(self, x: Index, slack: Ints) -> None:
        """Mend a point by dropping the prices that clash, and keep it if it is the best."""
        a, steps = self._a, self._compact.steps
        x = x.copy()
        x[a.columns[(slack < 0)[a.rows]]] = 0
        while len(falling := steps[x[steps] > x[steps + 1]]):
            x[falling] = 0
        cost = self._program.cost
        if total(cost[x > 0]) >= total(cost[self.point > 0]):
            self.point = x

    def _searched(self, shared: Mask, relaxed: Mask) -> dict[bytes, _Core]:
        program, a, dual = self._program, self._a, self._root.dual
        count = len(program.cost)
        cost = program.reduced_cost(Rationals(dual.numerators * relaxed, dual.denominator))
        linking = np.flatnonzero(shared[a.rows] & self._inside[a.columns])
        edges = (a.columns[linking], count + a.rows[linking])
        graph = coo_array((np.ones(len(linking)), edges), shape=(count + len(shared),) * 2)
        label = connected_components(graph, directed=False)[1]
        cores, members = {}, np.flatnonzero(self._inside)
        for component in np.unique(label[members]):
            variables = members[label[members] == component]
            entries = linking[label[edges[0]] == component]
            # A core's costs depend only on which of its rows lie wholly inside it.
            name = variables.tobytes()
            cores[name] = self._cores.get(name) or self._search(variables, entries, cost)
        return cores

    def _search(self, variables: Index, entries: Index, cost: Rationals) -> _Core:
        a, own = self._a, cost.numerators[variables]
        rows, local = np.unique(a.rows[entries], return_inverse=True)
        matrix = Matrix(local, np.searchsorted(variables, a.columns[entries]), a.entries[entries])
        capped = np.ones(len(variables), bool)
        program = Program(own, matrix, self._program.limits[rows], capped, ~capped)
        search = Search(
            WholeVariables(program, self._backend, self._watch), self._watch, lattice=True
        )
        for k, variable in enumerate(variables.tolist()):
            for yes in (False, True):
                search.losses[k, yes] = self._losses.setdefault((variable, yes), [])
        search.run()
        return _Core(variables, rows, own, search)

    def proof(self) -> SupplyProof:
        """The root's multipliers outside the cores, and a cut for each core."""
        dual = self._root.dual
        inside = np.zeros(len(self._inside), bool)
        for core in self._cores.values():
            inside[core.variables] = True
        relaxed = np.bincount(self._a.rows[~inside[self._a.columns]], minlength=len(dual)) > 0
        outer = self._compact.multipliers(Rationals(dual.numerators * relaxed, dual.denominator))
        return SupplyProof(outer, tuple(map(self._cut, self._cores.values())))

    def _cut(self, core: _Core) -> BranchedCut:
        compact = self._compact
        bidders = compact.bidders[core.variables].tolist()
        points = list(map(tuple, compact.grid.index(compact.keys[core.variables]).tolist()))
        crossings = np.flatnonzero(core.rows >= len(compact.steps))
        crossed = compact.grid.index(compact.crossings[core.rows[crossings] - len(compact.steps)])

        def written(node: Node) -> Branch | Leaf[SupplyMultipliers]:
            if node.split:
                return Branch(bidders[node.split[0]], points[node.split[0]], Fraction(1))
            assert node.proof
            z = node.proof[0].take(crossings)
            used = np.flatnonzero(z.numerators)
            rows = zip(map(tuple, crossed[used].tolist()), z.take(used).fractions(), strict=True)
            return Leaf(tuple(rows), Fraction(node.proof[1]))

        return BranchedCut(
            Fraction(1, compact.scale * self._root.dual.denominator),
            tuple(
                term for term in zip(bidders, points, core.cost.tolist(), strict=True) if term[2]
            ),
            int(core.search.value),
            tuple(map(written, core.search.root.preorder())),
        )
