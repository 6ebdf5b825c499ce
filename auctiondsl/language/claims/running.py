"""`mechanism(...)` at many profiles: over arrays where that can be done, else one at a time."""

from collections.abc import Callable, Sequence
from functools import partial

from auctiondsl.errors import AuctionError
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.exact.ratios import Unsupported
from auctiondsl.language.design.formulas import STEPS_PER_FORMULA
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.lanes import lane_of
from auctiondsl.language.evaluation.loops import with_variables
from auctiondsl.language.evaluation.points import weighted_points
from auctiondsl.language.evaluation.vectorised import Frame
from auctiondsl.language.forms.mechanisms import RuleRecipe
from auctiondsl.language.script import script_of
from auctiondsl.language.syntax.tree import Node
from auctiondsl.problem.auction import Auction
from auctiondsl.values.distributions import Distribution
from auctiondsl.values.value import Value, as_value


class RunningRule:
    """A rule's expressions at some profiles, which come as a column of bids for each bidder."""

    def __init__(self, recipe: RuleRecipe, auction: Auction, bids: Sequence[Column]) -> None:
        self._evaluator = script_of(auction).evaluator(recipe.source, recipe.horizon)
        self._evaluator.local = dict(recipe.local)
        self._bids = [Column([as_value(auction.told(t)) for t in c.values], c.codes) for c in bids]
        self._count = len(bids[0].codes)

    def shares(self, node: Node, seat: int) -> Column:
        """A number in each row, or a sequence of them."""
        return self._column(node, seat, self._evaluator.point)

    def payments(self, node: Node, seat: int) -> Column:
        return self._column(node, seat, self._evaluator.number, bare=True)

    def outcomes(self, node: Node, read: Callable[[Value], Value]) -> Column:
        """In each row, pairs of an outcome and its chance. `read` checks each outcome."""
        return self._one_by_one(node, {}, partial(_lottery, self._evaluator, read))

    def _column(
        self, node: Node, seat: int, evaluate: Callable[[Node], Value], bare: bool = False
    ) -> Column:
        evaluator = self._evaluator
        given = evaluator.given = {"bidder": evaluator.scope.bidder(seat)}
        try:
            with evaluator.source.blaming(node):
                frame = Frame(evaluator, {}, self._count, {"bids": list(map(lane_of, self._bids))})
                columns, single = frame.points(node)
            if single or not bare:
                return columns[0] if single else zipped(columns, self._count)
        except Unsupported:
            pass
        return self._one_by_one(node, given, evaluate)

    def _one_by_one(
        self, node: Node, given: dict[str, Value], evaluate: Callable[[Node], Value]
    ) -> Column:
        evaluator = self._evaluator

        def at(bids: tuple[Value, ...]) -> Value:
            evaluator.given = {"bids": bids, **given}
            try:
                return evaluate(node)
            except AuctionError as error:
                raise with_variables(error, evaluator.given, always=True) from None

        with evaluator.source.blaming(node):
            evaluator.work.spend(self._count * STEPS_PER_FORMULA)
            return encode(map(at, zip(*(column.listed() for column in self._bids), strict=True)))


def _lottery(evaluator: Evaluator, read: Callable[[Value], Value], node: Node) -> Value:
    if isinstance(value := evaluator.value(node), Distribution):
        return tuple((read(point), p) for point, p in weighted_points(value, evaluator.work))
    return ((read(value), 1),)
