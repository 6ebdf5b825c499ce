"""A linear program and a derivation from its rows, written in the VIPR 1.0 format.

Every inequality is held as `terms <= limit`. Variables and rows come into being when the proof
first uses them, so the file states a relaxation of the model, which is all that a bound needs.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from auctiondsl.certificates.proofs import Branch, Leaf, Tree
from auctiondsl.exact.numbers import number_text
from auctiondsl.exporting.labels import comments
from auctiondsl.problem.auction import Auction

M = TypeVar("M")
Number = Fraction | int
#: Coefficients by variable.
LeftSide = Mapping[int, Number]
#: The array entries that a number in the file is counted as, for the limit on size.
_NUMBER_COST = 5


@dataclass(frozen=True, eq=False)
class Constraint:
    name: str
    terms: LeftSide
    limit: Number
    #: VIPR's word for how it follows from its sources. A row of the problem has none.
    rule: str = ""
    sources: Sequence[tuple["Constraint", Number]] = ()
    #: -1 if the file has it negated, with `>=`, as lower bounds and a branch's "yes" must be.
    sign: int = 1


Combination = list[tuple[Constraint, Number]]


def summed(parts: Iterable[tuple[LeftSide, Number]]) -> dict[int, Number]:
    """The nonzero terms of a combination. It adds whole numbers, as fractions are slow."""
    listed = list(parts)
    factors = math.lcm(*{factor.denominator for _, factor in listed})
    entries = math.lcm(*{a.denominator for terms, _ in listed for a in terms.values()})
    total: dict[int, int] = defaultdict(int)
    for terms, factor in listed:
        scaled = factor.numerator * (factors // factor.denominator) * entries
        for variable, a in terms.items():
            total[variable] += scaled * a.numerator // a.denominator
    return {variable: Fraction(a, factors * entries) for variable, a in total.items() if a}


def left_over(target: LeftSide, used: Combination) -> dict[int, Number]:
    return summed([(target, 1), *((row.terms, -factor) for row, factor in used)])


class Derivation:
    def __init__(self, auction: Auction) -> None:
        self._auction, self._size = auction, 0
        self._variables: list[str] = []
        self._integers: list[int] = []
        self._floors: dict[int, Constraint] = {}
        self._rows: dict[str, Constraint] = {}
        self._derived: list[Constraint] = []

    @property
    def size(self) -> tuple[int, int]:
        """The problem's variables and rows."""
        return len(self._variables), len(self._rows)

    def _count(self, numbers: int) -> None:
        self._size += numbers
        self._auction.require_room(self._size, "numbers or more in the VIPR file", _NUMBER_COST)

    def variable(self, name: str, integer: bool, free: bool = False) -> int:
        self._count(2)
        self._variables.append(name)
        index = len(self._variables) - 1
        if integer:
            self._integers.append(index)
        if not free:
            self._floors[index] = Constraint(f"floor_{index}", {index: -1}, 0, sign=-1)
        return index

    def row(self, name: str, terms: Callable[[], LeftSide], limit: int) -> Constraint:
        """The row of this name. Its terms are asked for only the first time."""
        if name not in self._rows:
            self._rows[name] = Constraint(name, terms(), limit)
            self._count(len(self._rows[name].terms))
        return self._rows[name]

    def _derive(
        self, rule: str, terms: LeftSide, limit: Number, sources: Combination, sign: int = 1
    ) -> Constraint:
        self._count(len(sources) + 1)
        name = f"{rule}_{len(self._derived)}"
        self._derived.append(Constraint(name, terms, limit, rule, sources, sign))
        return self._derived[-1]

    def combined(self, target: LeftSide, used: Combination, rounded: bool = False) -> Constraint:
        """Bound the target by rows that cover it. Lower bounds take up what they overshoot."""
        factors: dict[Constraint, Number] = defaultdict(int)
        for row, factor in used:
            factors[row] += factor
        sources = [(row, factor) for row, factor in factors.items() if factor]
        limit = sum(row.limit * factor for row, factor in sources)
        for variable, short in left_over(target, sources).items():
            assert short < 0, "the rows do not cover the target"
            sources.append((self._floors[variable], -short))
        if rounded:
            return self._derive("rnd", target, math.floor(limit), sources)
        return self._derive("lin", target, limit, sources)

    def on_lattice(self, bound: Constraint, steps: int) -> Constraint:
        """Round a bound down, where `steps` times its left side is a whole number."""
        if (bound.limit * steps).denominator == 1:
            return bound
        whole = self.combined(summed([(bound.terms, steps)]), [(bound, steps)], rounded=True)
        return self.combined(bound.terms, [(whole, Fraction(1, steps))])

    def by_cases(
        self,
        tree: Tree[M],
        question: Callable[[Branch], LeftSide],
        bound: Callable[[M, Combination], Constraint],
    ) -> Constraint:
        """The worst of the leaves' bounds. Each is given its multipliers and its assumptions."""
        path: list[Constraint] = []
        #: For each branch on the path: its "no" and the bound under that, once they are known.
        waiting: list[Combination] = []
        for node in tree:
            if not isinstance(node, Leaf):
                path.append(self._derive("asm", question(node), 0, []))
                waiting.append([])
                continue
            penalty = max(node.penalty, Fraction(0))
            proved = bound(node.multipliers, [(answer, penalty) for answer in path])
            while waiting and waiting[-1]:
                sources = [*waiting.pop(), (proved, 1), (path.pop(), 1)]
                limit = max(sources[0][0].limit, proved.limit)
                proved = self._derive("uns", proved.terms, limit, sources)
            if not waiting:
                break
            waiting[-1] += [(proved, 1), (path[-1], 1)]
            path[-1] = self._derive("asm", summed([(path[-1].terms, -1)]), -1, [], sign=-1)
        return proved

    def text(self, objective: LeftSide, bound: Fraction, header: Sequence[str]) -> Iterator[str]:
        """The file. What was derived last must be the bound on `objective`."""
        problem = [*self._floors.values(), *self._rows.values()]
        places = {row: k for k, row in enumerate([*problem, *self._derived])}

        def stated(row: Constraint) -> str:
            # The public checker knows the objective only by this word.
            terms = "OBJ" if row.terms is objective else _listed(row.terms.items(), row.sign)
            sense = "L" if row.sign > 0 else "G"
            return f"{row.name} {sense} {number_text(row.sign * row.limit)} {terms}"

        def reason(row: Constraint) -> str:
            if row.rule in ("lin", "rnd"):
                return f"{row.rule} {_listed([(places[r], r.sign * a) for r, a in row.sources])}"
            return " ".join([row.rule, *(str(places[source]) for source, _ in row.sources)])

        yield from comments("%", header)
        yield f"VER 1.0\nVAR {len(self._variables)}\n"
        yield from (f"{name}\n" for name in self._variables)
        yield f"INT {len(self._integers)}\n{' '.join(map(str, self._integers))}\n"
        yield f"OBJ max\n{_listed(objective.items())}\n"
        yield f"CON {len(problem)} {len(self._floors)}\n"
        yield from (f"{stated(row)}\n" for row in problem)
        yield f"RTP range -inf {number_text(bound)}\nSOL 0\nDER {len(self._derived)}\n"
        yield from (f"{stated(row)} {{ {reason(row)} }} -1\n" for row in self._derived)


def _listed(pairs: Iterable[tuple[int, Number]], sign: int = 1) -> str:
    texts = [f"{k} {number_text(a if sign > 0 else -a)}" for k, a in sorted(pairs)]
    return "  ".join([str(len(texts)), *texts])
