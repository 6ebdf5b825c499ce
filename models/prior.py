"""What every model starts from: bidders, a prior, and the bid vectors at which to decide.

As in the paper, `i` is a bidder, `v` a bid vector and `t` a type. Data that a model needs:

    bidders       their names, in the order of a bid vector
    support       the bid vectors of positive probability, each a `Vector`
    probability   of each of them

Data that it may be given:

    profiles      the bid vectors at which the mechanism is decided; by default the paper's T
    everywhere    True to give a menu also to lines that miss the support
    concept       truthful-in-expectation (the default), universal, deterministic or bayesian
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types


class Vector(tuple[Any, ...]):
    """A tuple that Pyomo keeps as one index. A plain tuple still serves to look it up."""

    __slots__ = ()


native_types.add(Vector)


def own(m: Any, i: str, v: Vector) -> Any:
    """Bidder i's entry: her bid in a bid vector, or what she gets in an outcome."""
    return v[m.bidders.ord(i) - 1]


def instead(m: Any, i: str, v: Vector, t: Any) -> Vector:
    """The bid vector (t, v₋ᵢ)."""
    k = m.bidders.ord(i) - 1
    return Vector((*v[:k], t, *v[k + 1 :]))


def lines(m: Any) -> list[tuple[str, list[Vector]]]:
    """Each bidder's lines that have a menu: profiles that differ only in her bid, in its order."""
    found = []
    for k, i in enumerate(m.bidders):
        by_others = defaultdict(list)
        for v in sorted(m.profiles):
            by_others[v[:k] + v[k + 1 :]].append(v)
        met = by_others if m.everywhere.value else {v[:k] + v[k + 1 :] for v in m.support}
        found += [(i, by_others[others]) for others in sorted(met)]
    return found


def chance_domain(m: Any, *_: Any) -> Any:
    """Without coins a chance is 0 or 1. The best universal mechanism is a deterministic one."""
    return pyo.Binary if m.concept.value in ("deterministic", "universal") else pyo.UnitInterval


def at_most(limit: int, chances: Iterable[Any]) -> Any:
    """A row on a sum of chances, left out where there are too few of them to break it."""
    listed = list(chances)
    return pyo.quicksum(listed) <= limit if len(listed) > limit else pyo.Constraint.Skip


def _within_one_lie(m: Any) -> list[Vector]:
    """T of §3: the support, and wherever one bidder's lie leads from it."""
    reached: set[Vector] = set()
    for k, i in enumerate(m.bidders):
        one_a_line = {v[:k] + v[k + 1 :]: v for v in m.support}
        reached.update(instead(m, i, v, t) for v in one_a_line.values() for t in m.types_of[i])
    return sorted(reached)


def new_model(name: str) -> Any:
    model = pyo.AbstractModel(name=name)
    model.concept = pyo.Param(
        within={"truthful-in-expectation", "universal", "deterministic", "bayesian"},
        default="truthful-in-expectation",
    )
    model.bidders = pyo.Set()
    model.support = pyo.Set()
    model.probability = pyo.Param(model.support, within=pyo.Any)
    model.types_of = pyo.Set(
        model.bidders, initialize=lambda m, i: sorted({own(m, i, v) for v in m.support})
    )
    model.profiles = pyo.Set(initialize=_within_one_lie)
    model.everywhere = pyo.Param(within=pyo.Boolean, default=False)
    model.types = pyo.Set(initialize=lambda m: sorted({t for v in m.profiles for t in v}))
    model.seats = pyo.Set(
        dimen=2,
        initialize=lambda m: [(i, v) for i, line in lines(m) for v in line],
        doc="a bidder at a bid vector where her line has a menu; elsewhere she gets nothing",
    )
    return model


def add_number_values(model: Any) -> None:
    """For types that are numbers. A type is only an index, so it can stay exact beside a float."""
    model.value = pyo.Param(model.types, within=pyo.Any, initialize=lambda m, t: t)
