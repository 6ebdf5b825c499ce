"""For each construction that suits an auction, its attempts from the coarsest to the finest."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from auctiondsl.limits import MAX_MENU_CUTS, MAX_MENU_ITEMS
from auctiondsl.methods.continuous import simple
from auctiondsl.methods.continuous.bounds.flows import Flow
from auctiondsl.methods.continuous.bounds.integrals import competing_axes
from auctiondsl.methods.continuous.bounds.proofs import InterimFlows
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism
from auctiondsl.methods.continuous.search import bayesian, bounding, dominant, menus
from auctiondsl.methods.continuous.search.grids import refined_cuts
from auctiondsl.methods.continuous.search.ironing import myerson_flow
from auctiondsl.methods.continuous.search.slopes import mesh_for
from auctiondsl.methods.continuous.search.solvers import Effort
from auctiondsl.methods.continuous.setting import (
    Cuts,
    Histogram,
    Setting,
    coarsest_cuts,
    fits_grid,
    setting_of,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch

#: The first grid has at most this many cells, if any has so few. Each next has twice as many.
_FIRST_CELLS = 150
_FINENESSES = (*range(1, 48), *range(48, 192, 6), *range(192, 2049, 48))
_TOO_MANY = 2**62
#: So many grids are tried both with and without the terms for convexity, which are slow to solve.
_TRIALS_OF_CONVEXITY = 3
#: They stay if they then lower the bound by this part of it.
_WORTH_CONVEXITY = Fraction(1, 2000)
#: Rounds in which unlike bidders' virtual values adjust to one another, on each grid.
_ROUNDS = 3
#: The most by which a flow's iterations are multiplied, when they prove too few.
_MOST_PATIENCE = 9
#: A search among a few options is always made, and one among more than the most never.
_FEW_OPTIONS, _MOST_OPTIONS = 5, 70
#: Parts of the prior times pairs of kinds of bidder, up to which a search for prices is quick.
_QUICK_CONTESTS = 25
#: The work of a search that takes a few seconds.
_SLOW = 10**9


@dataclass
class Attempt:
    #: What it would find, in words.
    label: str
    #: Returns a mechanism or a proof.
    run: Callable[[], object]
    #: About how many entries its program has, and how many operations it takes. An attempt that
    #: takes none is always made.
    entries: int = 0
    work: int = 0
    #: The revenue or the bound, once the checker has accepted it.
    value: Fraction | None = None


Attempts = Iterator[Attempt]


def first_mechanism(auction: Auction) -> ContinuousMechanism:
    setting = setting_of(auction)
    return simple.myerson(auction, range(1 if setting.unit_demand else setting.items))


def first_proof(setting: Setting) -> InterimFlows:
    """For one item, Myerson's in each part of the prior. For several, the expected welfare."""

    def flow(histogram: Histogram) -> Flow:
        return myerson_flow(histogram) if setting.items == 1 else Flow(coarsest_cuts(histogram), {})

    flows = {own: flow(own) for own in {own for part in setting.parts for own in part.histograms}}
    parts = tuple(tuple(flows[own] for own in part.histograms) for part in setting.parts)
    return InterimFlows(parts, pieces=0)


def ladders(auction: Auction, watch: Watch) -> tuple[list[Attempts], list[Attempts]]:
    """Those of mechanisms, and those of proofs."""
    setting = setting_of(auction)
    if setting.items == 1 and setting.independent:
        return [], []
    lower, upper = [_simple_auctions(auction, watch)], []
    alone = setting.bidders == 1
    if alone and setting.items <= MAX_MENU_ITEMS:
        lower.insert(0, _menus(auction, watch))
    if alone or (auction.ex_post and not auction.bayesian):
        upper.append(_joint_flows(setting, watch))
    elif setting.unit_demand:
        upper.append(_flows_together(setting, watch))
    # On four axes a flow on whole profiles is soon fine enough to beat any interim one.
    if setting.items > 1 and not alone and not (upper and setting.axes <= 4):
        fields = [bayesian.Field(setting, part.histograms) for part in setting.parts]
        upper.append(_interim_flows(fields, watch))
        if setting.items == 2 and auction.bayesian and not setting.unit_demand:
            return [*lower, _interim_meshes(auction, fields[0], watch)], upper
    if setting.items <= 2:
        lower.append(_meshes(auction, watch))
    return lower, upper


def _grids(shape_at: Callable[[int], list[int]]) -> Iterator[tuple[int, list[int]]]:
    """Each fineness to try, with the shape of its grid."""
    # Single values have the same cells at every fineness, and then the least will do.
    small = itertools.takewhile(lambda n: math.prod(shape_at(n)) <= _FIRST_CELLS, _FINENESSES)
    first = max(small, key=lambda n: math.prod(shape_at(n)), default=1)
    cells = 0
    for fineness in _FINENESSES[_FINENESSES.index(first) :]:
        if math.prod(shape := shape_at(fineness)) >= 2 * cells:
            cells = math.prod(shape)
            yield fineness, shape


def _shape(cuts: tuple[Cuts, ...]) -> list[int]:
    return [len(axis) - 1 for axis in cuts]


def _effort(watch: Watch, fineness: int, axes: int, patience: int = 1) -> Effort:
    """A change takes some multiple of the grid's width in iterations to settle."""
    return Effort(watch, patience * max(1000, 80 * fineness), flat=axes <= 2)


def _text(shape: list[int]) -> str:
    return " × ".join(map(str, shape))


def _simple_auctions(auction: Auction, watch: Watch) -> Attempts:
    """Those that may beat the first mechanism."""
    setting = setting_of(auction)
    slow = len(setting.parts) * len(set(setting.marginals)) ** 2 > _QUICK_CONTESTS
    work = _SLOW if slow else 0
    if setting.unit_demand:
        prices = partial(simple.item_prices, auction, watch.check)
        yield Attempt("one price for all items", partial(prices, trials=0), work=work)
        yield Attempt("prices for the items", prices, work=_SLOW if setting.axes > 6 else work)
    else:
        find = partial(simple.best_priced, auction, simple.grand_bundle, watch.check)
        yield Attempt("a second price, with a reserve", find, work=work)


def _menus(auction: Auction, watch: Watch) -> Attempts:
    setting = setting_of(auction)
    for parts in (1, 2, 4):
        options = len(menus.lotteries(setting.items, setting.unit_demand, parts))
        if options <= _MOST_OPTIONS and options**2 * len(setting.marginals[0]) <= MAX_MENU_CUTS:
            work = 0 if parts == 1 or options <= _FEW_OPTIONS else options**2 * _SLOW // 100
            yield Attempt("a menu", partial(menus.find_menu, auction, parts, watch), work=work)


def _meshes(auction: Auction, watch: Watch) -> Attempts:
    setting = setting_of(auction)

    def pieces(fineness: int) -> list[int]:
        return [mesh_for(setting, own, fineness).size for own in setting.marginals]

    for fineness, shape in _grids(pieces):
        label = f"utilities on {_text(shape)} {'segments' if setting.items == 1 else 'triangles'}"
        entries = 2 * math.prod(shape) * setting.axes if fits_grid(shape) else _TOO_MANY
        effort = _effort(watch, fineness, setting.axes)
        find = partial(dominant.find_mesh_auction, auction, fineness, effort)
        yield Attempt(label, find, entries, effort.work(entries))


def _interim_meshes(auction: Auction, field: bayesian.Field, watch: Watch) -> Attempts:
    def pieces(fineness: int) -> list[int]:
        return [max(mesh_for(field.setting, kind, fineness).size for kind in field.kinds)]

    for fineness, (size,) in _grids(pieces):
        entries, effort = 6 * size * bayesian.TIERS, _effort(watch, fineness, 2)
        find = partial(field.mechanism, auction, fineness, effort)
        work = effort.work(entries) * len(field.kinds)
        yield Attempt(f"interim menus on {size} triangles", find, entries, work)


def _priced_entries(setting: Setting, fineness: int, terms: int) -> int:
    """Of a program that prices weights of so many terms on a grid of whole profiles."""
    shape = _shape(bounding.joint_cuts(setting, fineness))
    if not fits_grid(shape):
        return _TOO_MANY
    cells = len(bounding.joint_grid(setting, fineness).representatives()[0])
    nodes: int = 2 ** len(competing_axes(setting)[0])
    return cells * nodes * setting.axes * (terms + 2) + math.prod(shape) * setting.axes * terms // 2


def _joint_flows(setting: Setting, watch: Watch) -> Attempts:
    def attempt(fineness: int, shape: list[int], convex: bool) -> Attempt:
        entries = _priced_entries(setting, fineness, 1 + 4 * setting.items if convex else 2)
        effort = _effort(watch, fineness, setting.axes, patience)
        find = partial(bounding.joint_proof, setting, fineness, convex, effort)
        label = f"a flow on {_text(shape)} cells"
        return Attempt(label, find, entries, effort.work(entries))

    convex, patience, coarser = True, 1, None
    for level, grid in enumerate(_grids(lambda n: _shape(bounding.joint_cuts(setting, n)))):
        yield (main := attempt(*grid, convex))
        if setting.bidders > 1 and setting.axes > 3 and level < _TRIALS_OF_CONVEXITY:
            yield (other := attempt(*grid, not convex))
            plain, ironed = (other, main) if convex else (main, other)
            if plain.value and ironed.value:
                convex = ironed.value < plain.value * (1 - _WORTH_CONVEXITY)
                main = ironed if convex else plain
        # A finer grid that does worse has had too few iterations.
        if coarser and main.value and main.value > coarser:
            patience = min(3 * patience, _MOST_PATIENCE)
        coarser = main.value


def _flows_together(setting: Setting, watch: Watch) -> Attempts:
    for fineness, shape in _grids(lambda n: _shape(bounding.joint_cuts(setting, n))):
        entries = _priced_entries(setting, fineness, 1 + 4 * setting.items)
        effort = _effort(watch, fineness, setting.axes)
        find = partial(bounding.interim_proof_together, setting, fineness, effort)
        label = f"interim flows on {_text(shape)} cells"
        yield Attempt(label, find, entries, effort.work(entries))


def _interim_flows(fields: list[bayesian.Field], watch: Watch) -> Attempts:
    kinds, items = [kind for field in fields for kind in field.kinds], fields[0].setting.items

    def largest(fineness: int) -> list[int]:
        return max((_shape(refined_cuts(kind, fineness)) for kind in set(kinds)), key=math.prod)

    def find(fineness: int, effort: Effort, rounds: int) -> InterimFlows:
        flows = [[field.flows(fineness, effort) for _ in range(rounds)][-1] for field in fields]
        return InterimFlows(tuple(flows), pieces=8)

    rounds = _ROUNDS if len(kinds) > len(fields) else 1
    for fineness, shape in _grids(largest):
        entries = math.prod(shape) * items * (6 * bayesian.TIERS + 8 * items)
        effort = _effort(watch, fineness, items)
        work = effort.work(entries) * len(kinds) * rounds
        label = f"interim flows on {_text(shape)} cells a bidder"
        yield Attempt(label, partial(find, fineness, effort, rounds), entries, work)
