"""A ranking that gives each type the chance of winning that a feasible reduced form promises.

As the coin rises, a block of types stays one tier for as long as what it is still owed can be paid
out at the coins that are left. Then some set of them needs all that it can get, and the block is
split there. This is Carathéodory's construction, with a tie in place of a vertex.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.mechanisms.groups import Descent
from auctiondsl.methods.reduced_form.border import Level, capacities, in_border_order, levels_of
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.ranking import Ranking, tied_reaches
from auctiondsl.watch import Watch

ZERO, ONE = Fraction(0), Fraction(1)


class _Block(NamedTuple):
    """Levels, each with the reach that it is still owed at the coins from `coin` on."""

    levels: list[Level]
    coin: Fraction
    #: The coin from which the order breaks after it. With none, it wins nothing as a whole.
    cut: Fraction | None


def _spare(levels: list[Level], coin: Fraction, sweep: Descent) -> list[Fraction]:
    """For the levels down to each one: what they could win from this coin on, less their due."""
    owed = itertools.accumulate(level.reach * level.weight for level in levels)
    pairs = zip(capacities(levels, sweep), owed, strict=True)
    return [(1 - coin) * capacity - due for capacity, due in pairs]


def _parts(block: _Block, levels: list[Level], ends: list[int], coin: Fraction) -> list[_Block]:
    """The block with new breaks from this coin on. Its last part keeps its own."""
    starts = [0, *ends]
    parts = [_Block(levels[a:b], coin, coin) for a, b in zip(starts, ends, strict=False)]
    rest = levels[ends[-1] :]
    return [*parts, _Block(rest, coin, block.cut)] if rest else parts


def _split(population: Population, block: _Block, sweep: Descent) -> list[_Block] | None:
    """The parts that a block comes to, or None if it stays one tier to the end."""
    levels = in_border_order(population, block.levels, sweep)
    inner = len(levels) if block.cut is None else len(levels) - 1
    spare = _spare(levels, block.coin, sweep)
    if tight := [end for end, left in enumerate(spare[:inner], 1) if not left]:
        return _parts(block, levels, tight, block.coin)
    weighed = ((level.group, level.weight) for level in levels)
    tied = {} if block.cut is None else tied_reaches(sweep, weighed)

    def owed_at(coin: Fraction) -> list[Level]:
        passed = coin - block.coin
        return [x._replace(reach=x.reach - passed * tied.get(x.group, 0)) for x in levels]

    # Newton's method: go back from the last coin to where the worst set is only just served.
    coin, end = ONE, 0
    while True:
        trial = in_border_order(population, owed_at(coin), sweep)
        spare = _spare(trial, coin, sweep)
        if (least := min(spare)) >= 0:
            return _parts(block, owed_at(coin), [end], coin) if end else None
        end, original = spare.index(least) + 1, {level.types[0]: level for level in levels}
        levels = [original[level.types[0]] for level in trial]
        given = sum(level.weight * tied.get(level.group, 0) for level in levels[:end])
        coin += least / (capacities(levels[:end], sweep)[-1] - given)


def ranking_for(population: Population, reaches: Sequence[Fraction], watch: Watch) -> Ranking:
    sweep = Descent(population.groups)
    waiting = [_Block(levels_of(population, reaches), ZERO, None)] if any(reaches) else []
    order: list[int] = []
    cuts: list[Fraction] = []
    while waiting:
        watch.check()
        block = waiting.pop()
        if parts := _split(population, block, sweep):
            waiting += reversed(parts)
            continue
        for level in block.levels:
            sweep.take(level.group, level.weight)
            order += level.types
        cuts += [ONE] * (len(order) - len(cuts))
        cuts[-1] = ONE if block.cut is None else block.cut
    return Ranking(tuple(order), tuple(cuts))
