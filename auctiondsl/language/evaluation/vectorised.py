"""The fast path: an expression over all the rounds of a loop, or rows of a table, at once.

It gives what `Evaluator` would, or raises `Unsupported` and leaves the work to it.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from auctiondsl.errors import InputError
from auctiondsl.exact import ratios
from auctiondsl.exact.arithmetic import COMPARISONS
from auctiondsl.exact.columns import Column, zipped
from auctiondsl.exact.grid import ranges
from auctiondsl.exact.numbers import Index, total
from auctiondsl.exact.ratios import Bounded, Mask, Ratios, Unsupported, ZeroDivisor
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.functions import Function
from auctiondsl.language.evaluation.lanes import (
    WIDEST,
    Cells,
    Lane,
    as_numbers,
    concatenated,
    stacked,
    take,
    unpacked,
    value_at,
)
from auctiondsl.language.evaluation.loops import in_rounds, require_few_rounds, require_rounds
from auctiondsl.language.syntax import tree as syntax
from auctiondsl.language.syntax.tree import Node
from auctiondsl.values.distributions import Blame, Block, Distribution
from auctiondsl.values.value import Value

_OF_ONE: dict[str, Callable[[Ratios], Ratios]] = {
    "abs": ratios.absolute,
    "floor": ratios.floor,
    "ceil": ratios.ceil,
    "round": lambda x: ratios.floor(ratios.calculate("+", x, Ratios.of([Fraction(1, 2)]))),
}
_OF_MANY: dict[str, Callable[[Ratios, Ratios], Ratios]] = {
    "min": partial(ratios.extreme, np.minimum),
    "max": partial(ratios.extreme, np.maximum),
    "sum": partial(ratios.calculate, "+"),
    "prod": partial(ratios.calculate, "*"),
}


class Frame:
    """Variables that have a value in each of `count` rows. There is at least one row."""

    def __init__(
        self,
        evaluator: Evaluator,
        lanes: Mapping[str, Lane],
        count: int,
        given: Mapping[str, Lane] | None = None,
    ) -> None:
        """`given` is to `lanes` as the evaluator's `given` is to its loop variables."""
        if not count:
            raise Unsupported
        self._given = given or {}
        self._evaluator = evaluator
        self._lanes = lanes
        self.count = count

    def _at(self, rows: Index, more: Mapping[str, Lane] | None = None) -> "Frame":
        lanes = {name: take(lane, rows) for name, lane in self._lanes.items()}
        given = {name: take(lane, rows) for name, lane in self._given.items()}
        return Frame(self._evaluator, {**lanes, **(more or {})}, len(rows), given)

    def _varies(self, node: Node) -> bool:
        if self._given and not self._evaluator.mentions(node).isdisjoint(self._given):
            return True
        return any(name.text in self._lanes for name in syntax.free_names(node))

    def _plain(self, node: Node) -> Value:
        try:
            return self._evaluator.value(node)
        except InputError:
            raise Unsupported from None

    def numbers(self, node: Node) -> Ratios:
        return as_numbers(self.lane(node))

    def truth(self, node: Node) -> Mask:
        return self.numbers(node).truth(self.count)

    def points(self, node: Node) -> tuple[tuple[Column, ...], bool]:
        """The columns of the node's points, and whether they are bare, as in a `Block`."""
        lane = self.lane(node)
        if not isinstance(lane, list):
            return (self._column(lane),), True
        self._evaluator.work.spend(self.count * len(lane))
        return tuple(map(self._column, lane)), False

    def _column(self, lane: Lane) -> Column:
        if isinstance(lane, Cells):
            return lane.column.points(lane.rows)
        if isinstance(lane, list):
            return zipped([as_numbers(part).column(self.count) for part in lane], self.count)
        return as_numbers(lane).column(self.count)

    def lane(self, node: Node) -> Lane:
        match node:
            case syntax.Name(text=name) if name in self._lanes:
                return self._lanes[name]
            case syntax.Name(text=name) if name in self._given and not self._evaluator.binds(name):
                return self._given[name]
            case syntax.Listing(elements=elements):
                self._require_room(len(elements))
                return [self.lane(element) for element in elements]
            case syntax.Arithmetic():
                return self._arithmetic(node)
            case syntax.Relation(operators=(sign,), operands=(left, right)):
                return Ratios.of_truth(self._compare(sign, self.lane(left), self.lane(right)))
            case syntax.Relation(operators=signs, operands=operands):
                pairs = zip(signs, itertools.pairwise(operands), strict=True)
                links = [node._replace(operators=(sign,), operands=pair) for sign, pair in pairs]
                return self._logic(False, links)
            case syntax.Logic(decisive=decisive, operands=operands):
                return self._logic(decisive, operands)
            case _ if not self._varies(node):
                return stacked([self._plain(node)])
            case syntax.Call(function=name) if own := self._evaluator.function(name.text):
                return self._inlined(own, node)
            case syntax.Call(arguments=arguments) if syntax.is_choice(node):
                return self._choice(*arguments)
            case syntax.Indexing():
                return self._member(node)
            case syntax.Call(function=function, arguments=arguments, options=()):
                return self._call(function.text, [self.lane(argument) for argument in arguments])
            case syntax.Comprehension(element=element, clauses=clauses):
                return [frame.lane(element) for frame in self._unrolled(clauses)]
        raise Unsupported

    def _arithmetic(self, node: syntax.Arithmetic) -> Ratios:
        result = self.numbers(node.operands[0])
        for sign, operand in zip(node.operators, node.operands[1:], strict=True):
            right = self.numbers(operand)
            try:
                result = ratios.calculate(sign, result, right)
            except ZeroDivisor as zero:
                if self._given:
                    raise
                # Running just that round gives the error without a wait for those before it.
                rounds = {name: [value_at(lane, zero.row)] for name, lane in self._lanes.items()}
                in_rounds(self._evaluator, rounds, 1, partial(self._evaluator.value, node))
                raise Unsupported from None
        return result

    def _require_room(self, width: int) -> None:
        if width * self.count > self._evaluator.work.steps:
            raise Unsupported

    def _compare(self, sign: str, left: Lane, right: Lane) -> Mask:
        if isinstance(right, Cells) and isinstance(left, str):
            left, right, sign = right, left, sign.translate(str.maketrans("<>", "><"))
        if isinstance(left, Cells) and isinstance(right, str) and sign in ("==", "!="):
            mask: Mask = left.column.matches(left.rows, right) == (sign == "==")
            return mask
        if isinstance(left, Cells) and type(right) is str:
            return np.asarray(COMPARISONS[sign](left.column.dates.order(left.rows, right), 0))
        try:
            return ratios.compare(sign, as_numbers(left), as_numbers(right))
        except InputError:
            if isinstance(left, Cells) and isinstance(right, Cells):
                raise Unsupported from None  # They may be text, or dates.
            raise

    def _logic(self, decisive: bool, operands: Sequence[Node]) -> Ratios:
        """Each operand sees only the rows that are still undecided, so guards work."""
        result = np.full(self.count, decisive)
        undecided, frame = np.arange(self.count), self
        for operand in operands:
            if len(undecided) < frame.count:
                frame = self._at(undecided)
            undecided = undecided[frame.truth(operand) != decisive]
            if not len(undecided):
                break
        result[undecided] = not decisive
        return Ratios.of_truth(result)

    def _call(self, name: str, arguments: list[Lane]) -> Ratios:
        if name in _OF_ONE and len(arguments) == 1:
            return _OF_ONE[name](as_numbers(arguments[0]))
        if len(arguments) == 1 and isinstance(arguments[0], list):
            arguments = arguments[0]
        if name not in _OF_MANY or not arguments:
            raise Unsupported
        return reduce(_OF_MANY[name], map(as_numbers, arguments))

    def _inlined(self, function: Function, call: syntax.Call) -> Lane:
        try:
            arguments = self._evaluator.arguments_for(function, call)
        except InputError:
            raise Unsupported from None
        lanes = dict(zip(function.parameters, map(self.lane, arguments), strict=True))
        with self._evaluator.inside(function, {}):
            return Frame(self._evaluator, lanes, self.count, self._given).lane(function.body)

    def _choice(self, condition: Node, chosen: Node, other: Node) -> Lane:
        """Each side sees only the rows that choose it."""
        holds = self.truth(condition)
        if holds.all() or not holds.any():
            return self.lane(chosen if holds[0] else other)
        sides = []
        for node, rows in ((chosen, holds), (other, ~holds)):
            place_among_rows = np.maximum(np.cumsum(rows) - 1, 0)
            sides.append(take(self._at(np.flatnonzero(rows)).lane(node), place_among_rows))
        return self._picked(sides, np.where(holds, 0, 1))

    def _picked(self, lanes: Sequence[Lane], which: Index) -> Lane:
        """In each row, the value there of the lane that `which` names."""
        return take(concatenated(lanes, self.count), which * self.count + np.arange(self.count))

    def _member(self, node: syntax.Indexing) -> Lane:
        varies = self._varies(node.sequence)
        sequence = self.lane(node.sequence) if varies else self._plain(node.sequence)
        positions, codes = self.numbers(node.position).column(self.count)
        if type(sequence) is not (list if varies else tuple):
            raise Unsupported
        if not all(k.denominator == 1 and 1 <= k <= len(sequence) for k in positions):
            raise Unsupported
        members = [sequence[int(k) - 1] for k in positions]
        if len(members) == 1:
            return members[0] if varies else stacked(members)
        return self._picked(members, codes) if varies else take(stacked(members), codes)

    def _unrolled(self, clauses: Sequence[syntax.Clause]) -> list["Frame"]:
        """A frame for each element of a comprehension that is as long in every row."""
        frames = [self]
        for clause in clauses:
            if isinstance(clause, syntax.If):
                passes = [frame.truth(clause.condition) for frame in frames]
                if any(passed.any() != passed.all() for passed in passes):
                    raise Unsupported
                frames = [frame for frame, passed in zip(frames, passes, strict=True) if passed[0]]
                continue
            outer, frames = frames, []
            for frame in outer:
                if not isinstance(sequence := frame.lane(clause.sequence), list):
                    raise Unsupported
                if len(frames) + len(sequence) > WIDEST:
                    raise Unsupported
                for element in sequence:
                    lanes = {**frame._lanes, **unpacked(clause.target, element)}
                    frames.append(Frame(self._evaluator, lanes, self.count, self._given))
        self._require_room(len(frames))
        self._evaluator.work.spend(len(frames))
        return frames

    def through(self, clause: syntax.Clause) -> "Frame":
        """The rounds of one more clause."""
        if isinstance(clause, syntax.If):
            return self._at(np.flatnonzero(self.truth(clause.condition)))
        if isinstance(clause.sequence, syntax.Range):
            rows, lane = self._range(clause, clause.sequence)
        else:
            rows, lane = self._elements(clause)
        return self._at(rows, unpacked(clause.target, lane))

    def _charge(self, clause: syntax.For, rounds: int) -> None:
        work = self._evaluator.work
        require_rounds(self._evaluator, clause, rounds, work.max_profiles)
        work.spend(rounds)
        if not rounds:
            raise Unsupported

    def _range(self, clause: syntax.For, node: syntax.Range) -> tuple[Index, Ratios]:
        first, last, step = (self.numbers(part) for part in (node.first, node.last, node.step))
        steps = ratios.floor(ratios.calculate("/", ratios.calculate("-", last, first), step))
        lengths = np.maximum(steps.top.filled(self.count) + 1, 0)
        self._charge(clause, total(lengths))
        counts, rows = ranges(np.zeros(self.count, dtype=np.int64), lengths.astype(np.int64))
        offsets = ratios.calculate("*", Ratios(Bounded.of(counts)), step.take(rows))
        return rows, ratios.calculate("+", first.take(rows), offsets)

    def _elements(self, clause: syntax.For) -> tuple[Index, Lane]:
        varies = self._varies(clause.sequence)
        sequence = self.lane(clause.sequence) if varies else self._plain(clause.sequence)
        if isinstance(sequence, Distribution):
            sequence = self._evaluator.looped_over(clause.sequence)
        if type(sequence) is not (list if varies else tuple):
            raise Unsupported
        self._charge(clause, self.count * len(sequence))
        rows, positions = np.divmod(np.arange(self.count * len(sequence)), len(sequence))
        if varies:
            return rows, take(concatenated(sequence, self.count), positions * self.count + rows)
        return rows, take(stacked(sequence), positions)


def row_block(evaluator: Evaluator, row: syntax.Row, blame: Blame) -> Block | None:
    """The points and weights of a row with loops, or None if that takes the plain evaluator."""
    if not row.clauses:
        return None
    require_few_rounds(evaluator, row.clauses, evaluator.work.max_profiles)
    spent = evaluator.work.spent
    try:
        frame = reduce(Frame.through, row.clauses, Frame(evaluator, {}, 1))
        columns, bare = frame.points(row.point)
        return Block(columns, bare, frame.numbers(row.weight).rationals(frame.count), blame)
    except Unsupported:
        evaluator.work.spent = spent
        return None
