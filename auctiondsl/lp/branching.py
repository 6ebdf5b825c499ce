"""Branch and bound that keeps its tree as a proof.

An answer is enforced by a penalty in the objective, not by a bound. So every node has the same
feasible region, none is infeasible, and each leaf's proof is one set of multipliers and one number.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Protocol

import numpy as np

from auctiondsl.exact.numbers import Ints, Rationals, wide_enough
from auctiondsl.lp.floats import Floats
from auctiondsl.lp.program import Optimum
from auctiondsl.watch import Progress, Stopped, Watch

_WHOLE = 1e-6
#: A question that has been asked fewer times than this, each way, is tried before it is chosen.
_RELIABLE = 1
_TRIALS = 8


class Relaxation(Protocol):
    """A program in which the answer to each yes-or-no question may be a fraction."""

    @property
    def questions(self) -> int: ...

    def guess(self, bonus: Ints) -> tuple[float, Floats] | None:
        """The value and the answers, in floats, with a bonus in the objective for each yes."""

    def settle(self, bonus: Ints) -> tuple[Optimum, Rationals]:
        """The same, exactly. It follows a `guess` with the same bonus."""


@dataclass
class Node:
    answers: dict[int, bool]
    #: The question split on, and the nodes for no and yes.
    split: tuple[int, "Node", "Node"] | None = None
    #: At a leaf: the multipliers and the penalty.
    proof: tuple[Rationals, int] | None = None
    #: What the proof shows, and the penalty that it took to enforce the answers.
    bound: Fraction = Fraction(0)
    penalty: int = 0

    def preorder(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            if node.split:
                stack += node.split[:0:-1]


@dataclass
class Search:
    """Looks for whole answers that are worth more than `value`, and keeps the best."""

    relaxation: Relaxation
    watch: Watch
    #: Whether the best value is known to be a whole number.
    lattice: bool
    #: Revenue is the value over this. It is only shown.
    scale: int | None = None
    value: Fraction = Fraction(0)
    #: Whether whole answers that just reach `value` are enough, and end the search.
    enough: bool = False
    best: Optimum | None = None
    root: Node = field(default_factory=lambda: Node({}))
    #: What each answer has cost in trials, for each unit moved. A related search may start it off.
    losses: dict[tuple[int, bool], list[float]] = field(default_factory=lambda: defaultdict(list))
    _penalty: int = 1

    def run(self) -> None:
        """Take the open node with the highest bound, and dive from it to a leaf."""
        order = itertools.count()
        waiting = [(-np.inf, next(order), self.root)]
        visited = 0
        while waiting and not (self.enough and self.best):
            highest, _, node = heapq.heappop(waiting)
            while children := self._visit(node):
                bound, node, other = children
                heapq.heappush(waiting, (-bound, next(order), other))
                visited += 2
            shown = (None, None)
            if self.scale and self.scale < 1e300 and np.isfinite(highest):
                shown = float(self.value / self.scale), -highest / self.scale  # type: ignore[assignment]
            self.watch.report(Progress("branching", visited, None, *shown))

    def close_early(self, root: Optimum) -> None:
        """Cut an unfinished tree back to a proof. While time lasts, its highest case is split."""
        order = itertools.count()
        self.root.proof = root.dual, 0
        cases = [(-root.value, next(order), self.root)]
        with suppress(Stopped):
            while split := cases[0][2].split:
                bounds = [self._proved(child) for child in split[1:]]
                heapq.heappop(cases)
                for bound, child in zip(bounds, split[1:], strict=True):
                    heapq.heappush(cases, (-bound, next(order), child))
        for _, _, node in cases:
            node.split = None

    def _proved(self, node: Node) -> Fraction:
        """Give the node multipliers, if it has none yet, and return their bound."""
        if node.proof is None:
            self.watch.check()
            penalty = node.penalty or self._penalty
            bonus, collected = self._bonus(node.answers, penalty)
            self.relaxation.guess(bonus)
            optimum = self.relaxation.settle(bonus)[0]
            node.proof, node.bound = (optimum.dual, penalty), optimum.value - collected
        return node.bound

    def _bonus(self, answers: dict[int, bool], penalty: int) -> tuple[Ints, int]:
        """What each yes earns, and what a point that honours all the answers collects."""
        bonus = wide_enough(np.zeros(self.relaxation.questions, np.int64), penalty)
        bonus[list(answers)] = [penalty if yes else -penalty for yes in answers.values()]
        return bonus, penalty * sum(answers.values())

    def _closes(self, bound: Fraction | float) -> bool:
        if self.enough:
            return bound < self.value
        return bound < self.value + 1 if self.lattice else bound <= self.value

    def _visit(self, node: Node) -> tuple[float, Node, Node] | None:
        """Close the node, or split it and return its bound, the likelier child and the other."""
        asked, wanted = list(node.answers), np.array(list(node.answers.values()), bool)
        penalty = self._penalty
        while True:
            self.watch.check()
            node.penalty = penalty
            bonus, collected = self._bonus(node.answers, penalty)
            guess = self.relaxation.guess(bonus)
            noise = 1e-9 * max(1, abs(guess[0])) if guess else 0
            if guess and not self._closes(
                (bound := guess[0] - collected) + (noise if self.enough else -noise)
            ):
                if np.abs(guess[1][asked] - wanted).max(initial=0) > _WHOLE:
                    penalty *= 8
                    continue
                if len(open_ := np.flatnonzero(np.abs(guess[1] - 0.5) < 0.5 - _WHOLE)):
                    self._penalty = max(self._penalty, int(bound) // 4)
                    return self._split(node, bound, guess[1], open_.tolist())
            optimum, answers = self.relaxation.settle(bonus)
            tops, one = wide_enough(answers.numerators, answers.denominator), answers.denominator
            if not self._closes(exact := optimum.value - collected):
                if (tops[asked] != wanted.astype(tops.dtype) * one).any():
                    penalty *= 8
                    continue
                if len(open_ := np.flatnonzero(tops % one)):
                    self._penalty = max(self._penalty, int(exact) // 4)
                    rough = (tops / one).astype(float)
                    return self._split(
                        node, float(min(exact, Fraction(10**300))), rough, open_.tolist()[:1]
                    )
                self.value, self.best = exact, optimum
            node.proof, node.bound = (optimum.dual, penalty), exact
            return None

    def _split(
        self, node: Node, bound: float, answers: Floats, open_: list[int]
    ) -> tuple[float, Node, Node]:
        question = open_[0] if len(open_) == 1 else self._choose(node, bound, answers, open_)
        no, yes = (Node(node.answers | {question: answer}) for answer in (False, True))
        node.split = question, no, yes
        return (bound, yes, no) if answers[question] >= 0.5 else (bound, no, yes)

    def _choose(self, node: Node, bound: float, answers: Floats, open_: list[int]) -> int:
        """The question whose two answers have cost the most so far, for each unit moved."""

        def moved(question: int, yes: bool) -> float:
            return float(abs(yes - answers[question]))

        untried = [k for k in open_ if len(self.losses[k, True]) < _RELIABLE]
        for question in sorted(untried, key=lambda k: abs(answers[k] - 0.5))[:_TRIALS]:
            for yes in (False, True):
                bonus, collected = self._bonus(node.answers | {question: yes}, self._penalty)
                guess = self.relaxation.guess(bonus)
                loss = bound - max(guess[0] - collected, float(self.value)) if guess else 0.0
                self.losses[question, yes].append(loss / moved(question, yes))

        def score(question: int) -> float:
            seen = (self.losses[question, yes] or [0.0] for yes in (False, True))
            no, yes = (sum(losses) / len(losses) for losses in seen)
            least = 1e-9 * abs(bound)
            return max(no * moved(question, False), least) * max(yes * moved(question, True), least)

        return max(open_, key=score)
