"""A reduced form and its proof, in words, tables and maps."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.proofs import Certificate
from auctiondsl.methods.group_names import group_name
from auctiondsl.methods.reduced_form.certificate import InterimProof
from auctiondsl.methods.reduced_form.checking import virtual_values
from auctiondsl.methods.reduced_form.mechanism import ReducedFormMechanism
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.presentation.blocks import Block, Figure, Picture, Table
from auctiondsl.presentation.drawing import Scale, bar_chart, heat_map
from auctiondsl.presentation.mechanisms import pays_verb
from auctiondsl.presentation.text import (
    bids_text,
    chance_format,
    column,
    item_name,
    some,
    type_noun,
)
from auctiondsl.wording import counted

_ROWS = 120
_SPREAD = "{}, evenly spread,"
#: The most groups that get pictures.
_PICTURED = 4

Column = tuple[str, Sequence[str]]


def _spread(count: int) -> list[int]:
    return sorted({round(k * (count - 1) / (_ROWS - 1)) for k in range(_ROWS)})


def _lot_names(population: Population) -> list[str]:
    if not isinstance(population.lots[0], frozenset):
        return ["wins"]
    return [item_name(population.auction, item) for item in range(len(population.lots))]


def _who(population: Population, k: int) -> str:
    return group_name(population.auction, population.groups[population.group_of[k]].members)


def _by_type(
    population: Population, caption: str, shown: list[int], numbers: list[Column]
) -> Table:
    auction = population.auction
    words: list[Column] = [
        (type_noun(auction), [bids_text(auction, population.types[k]) for k in shown])
    ]
    if len(population.groups) > 1:
        words.insert(0, ("who", [_who(population, k) for k in shown]))
    header, cells = zip(*words, *numbers, strict=True)
    rows, numeric = list(zip(*cells, strict=True)), range(len(words), len(header))
    return Table(caption, header, rows, numeric, len(population), _SPREAD)


def _interim_table(mechanism: ReducedFormMechanism) -> Table:
    auction, population = mechanism.auction, mechanism.population
    shown = _spread(len(population))
    options = [mechanism.options[k] for k in shown]
    totals = (population.groups[population.group_of[k]].total for k in shown)
    chances = map(Fraction, (population.weights[k] for k in shown), totals)
    numbers: list[Column] = [("probability", column(chances, chance_format))]
    write = chance_format(chance for option in options for chance in option.chances)
    for lot, name in enumerate(_lot_names(population)):
        numbers.append((name, [write(option.chances[lot]) for option in options]))
    paid = [option.payment for option in options]
    if (worth := auction.procurement) is not None:
        paid = [worth * sum(option.chances) - option.payment for option in options]
    kept = (o.worth(population.values[k]) - o.payment for k, o in zip(shown, options, strict=True))
    numbers += [(pays_verb(auction), column(paid)), ("utility", column(kept))]
    whose = "each type of any bidder" if len(population.groups) == 1 else "each type"
    caption = f"What {whose} can expect, on average over the others' types."
    return _by_type(population, caption, shown, numbers)


def _ranking_table(mechanism: ReducedFormMechanism, unit: int) -> Table:
    auction, population, ranking = mechanism.auction, mechanism.population, mechanism.rankings[unit]
    rows: list[tuple[list[int], Fraction]] = []
    for k, cut in zip(ranking.order, ranking.cuts, strict=True):
        if rows and rows[-1][1] == 0 and _who(population, rows[-1][0][0]) == _who(population, k):
            rows[-1][0].append(k)
            rows[-1] = rows[-1][0], 1 - cut
        else:
            rows.append(([k], 1 - cut))
    shown = rows[:_ROWS]
    types = [some([bids_text(auction, population.types[k]) for k in ks], 4) for ks, _ in shown]
    words: list[Column] = [(f"{type_noun(auction)}s", types)]
    if len(population.groups) > 1:
        words.insert(0, ("who", [_who(population, ks[0]) for ks, _ in shown]))
    lines = "chance of a line below", column((chance for _, chance in shown), chance_format)
    header, cells = zip(*words, lines, strict=True)
    what = f" for {item_name(auction, unit)}" if len(mechanism.rankings) > 1 else ""
    caption = f"The order of priority{what}."
    return Table(caption, header, list(zip(*cells, strict=True)), {len(words)}, len(rows))


def mechanism_blocks(mechanism: ReducedFormMechanism) -> list[Block]:
    population = mechanism.population
    tie = "at random"
    if len(population.groups) > 1:
        tie = "to the earliest kind of bidder, and then at random"
    rule = (
        "One coin draws lines across the order of priority. The first tier that has a bidder and "
        f"a line below it wins, and a tie goes {tie}."
    )
    if len(population.units[0]) > 1:
        rule += " The winner draws her item in proportion to her chances above."
    if population.auction.procurement is None:
        rule += " She pays a fixed part of her value for what she gets, set by her type."
    else:
        rule += " She is paid her cost and a fixed part of the surplus, set by her type."
    sold = [unit for unit, ranking in enumerate(mechanism.rankings) if ranking.order]
    rankings = [_ranking_table(mechanism, unit) for unit in sold]
    return [_interim_table(mechanism), *([rule, *rankings] if rankings else [])]


def _pictures(mechanism: ReducedFormMechanism, span: range) -> list[Picture]:
    auction, population = mechanism.auction, mechanism.population
    names, noun = _lot_names(population), "value" if auction.procurement is None else "cost"
    axes = [sorted({population.values[k][lot] for k in span}) for lot in range(len(names))]
    labels = [[bids_text(auction, value) for value in axis] for axis in axes]
    places = [{value: place for place, value in enumerate(axis)} for axis in axes]
    chances = np.zeros((*map(len, axes), len(names)))
    for k in span:
        cell = tuple(place[v] for place, v in zip(places, population.values[k], strict=True))
        chances[cell] = list(map(float, mechanism.options[k].chances))
    who = _who(population, span[0])
    if len(names) == 1:
        return [bar_chart(f"Chance of winning, {who}", Scale(noun, labels[0]), chances[:, 0])]
    x, y = (Scale(f"{noun} of {name}", own) for name, own in zip(names, labels, strict=True))
    shades = 0.0, float(chances.max())
    return [
        heat_map(f"Chance of {name}, {who}", x, y, chances[:, :, lot].T, shades)
        for lot, name in enumerate(names)
    ]


def figures(certificate: Certificate[ReducedFormMechanism, InterimProof]) -> list[Block]:
    mechanism = certificate.mechanism
    population = mechanism.population
    if len(population.lots) > 2 or len(population.groups) > _PICTURED:
        return []
    if any(len({tuple(population.values[k]) for k in s}) < len(s) for s in population.spans):
        return []
    pictures = [picture for span in population.spans for picture in _pictures(mechanism, span)]
    return [Figure("Each type's chances, on average over the others' types.", pictures)]


def proof_size(proof: InterimProof) -> str:
    return f"{counted(len(proof.multipliers), 'multiplier')} on interim incentives"


def proof_blocks(certificate: Certificate[ReducedFormMechanism, InterimProof]) -> list[Block]:
    auction, multipliers = certificate.auction, certificate.proof.multipliers
    population = Population(auction)
    amounts = column((amount for _, _, amount in multipliers[:_ROWS]), chance_format)
    lies = [
        (_who(population, k), *(bids_text(auction, population.types[t]) for t in (k, lie)), amount)
        for (k, lie, _), amount in zip(multipliers, amounts, strict=False)
    ]
    header = "who", type_noun(auction), "claims", "multiplier"
    virtual, shown = virtual_values(population, certificate.proof), _spread(len(population))
    numbers: list[Column] = [
        ("virtual value" if name == "wins" else name, column(virtual[k][lot] for k in shown))
        for lot, name in enumerate(_lot_names(population))
    ]
    return [
        "No type gains by a lie, on average over the others' types. The bidders are independent, "
        "so that average is the same whatever her true type. Add to the objective what she loses "
        "by each lie below, times its multiplier.",
        Table("The multipliers.", header, lies, {3}, len(multipliers)),
        "Where her payment still adds to the sum, it is at most her value for what she gets. What "
        "is left gives each type a virtual value for each thing that she may get.",
        _by_type(population, "The virtual values.", shown, numbers),
        "Each unit goes to one bidder at most, so it adds at most the expected greatest of 0 and "
        "the bidders' virtual values for it. That is a sum of products of their distribution "
        "functions.",
    ]
