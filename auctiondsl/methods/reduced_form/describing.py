"""A reduced form and its proof, in words, tables and maps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from auctiondsl.certificates.proofs import Certificate
from auctiondsl.methods.group_names import group_name
from auctiondsl.methods.reduced_form.certificate import InterimProof
from auctiondsl.methods.reduced_form.checking import virtual_values
from auctiondsl.methods.reduced_form.mechanism import InterimOption, ReducedFormMechanism
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.presentation.blocks import Block, Figure, Picture, Table
from auctiondsl.presentation.drawing import Scale, bar_chart, heat_map
from auctiondsl.presentation.labels import type_format, type_label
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


def _table(
    population: Population, caption: str, rows: list[list[int]], numbers: list[Column]
) -> Table:
    """Each row is about some types of one group."""
    auction, write = population.auction, type_format(population.auction)
    types = [some([type_label(auction, population.types[k], write) for k in ks], 3) for ks in rows]
    noun = type_noun(auction)
    words: list[Column] = [(noun if max(map(len, rows)) == 1 else f"{noun}s", types)]
    if len(population.groups) > 1:
        words.insert(0, ("who", [_who(population, ks[0]) for ks in rows]))
    header, cells = zip(*words, *numbers, strict=True)
    return Table(caption, header, list(zip(*cells, strict=True)), range(len(words), len(header)))


def _probability(population: Population, types: list[int]) -> Fraction:
    total = population.groups[population.group_of[types[0]]].total
    return Fraction(sum(population.weights[k] for k in types), total)


def _option_columns(mechanism: ReducedFormMechanism, rows: list[list[int]]) -> list[Column]:
    auction, population = mechanism.auction, mechanism.population
    options = [mechanism.options[types[0]] for types in rows]
    probabilities = column((_probability(population, types) for types in rows), chance_format)
    numbers: list[Column] = [("probability", probabilities)]
    write = chance_format(chance for option in options for chance in option.chances)
    for lot, name in enumerate(_lot_names(population)):
        numbers.append((name, [write(option.chances[lot]) for option in options]))
    paid = [option.payment for option in options]
    if (worth := auction.procurement) is not None:
        paid = [worth * sum(option.chances) - option.payment for option in options]
    return [*numbers, (pays_verb(auction), column(paid))]


def _interim_table(mechanism: ReducedFormMechanism) -> Table:
    """A row for each type, or where they are too many, for each option that some types share."""
    population = mechanism.population
    whose = "each type of any bidder" if len(population.groups) == 1 else "each type"
    caption = f"What {whose} can expect, on average over the others' types."
    if len(population) <= _ROWS:
        rows = [[k] for k in range(len(population))]
        pairs = zip(mechanism.options, population.values, strict=True)
        kept = column(option.worth(values) - option.payment for option, values in pairs)
        return _table(
            population, caption, rows, [*_option_columns(mechanism, rows), ("utility", kept)]
        )
    sharing: dict[tuple[int, InterimOption], list[int]] = defaultdict(list)
    for k, option in enumerate(mechanism.options):
        sharing[population.group_of[k], option].append(k)
    rows = sorted(sharing.values(), key=partial(_probability, population), reverse=True)[:_ROWS]
    table = _table(population, caption, rows, _option_columns(mechanism, rows))
    return replace(table, count=len(sharing), kept="the {} likeliest")


def _ranking_table(mechanism: ReducedFormMechanism, unit: int) -> Table:
    population, ranking = mechanism.population, mechanism.rankings[unit]
    tiers: list[list[int]] = []
    cuts: list[Fraction] = []
    for k, cut in zip(ranking.order, ranking.cuts, strict=True):
        if tiers and cuts[-1] == 1 and population.group_of[tiers[-1][0]] == population.group_of[k]:
            tiers[-1].append(k)
            cuts[-1] = cut
        else:
            tiers.append([k])
            cuts.append(cut)
    merging: list[Column] = [("chance of merging", column(cuts[:_ROWS], chance_format))]
    what = f" for {item_name(mechanism.auction, unit)}" if len(mechanism.rankings) > 1 else ""
    caption = f"The order of priority{what}."
    table = _table(population, caption, tiers[:_ROWS], merging if any(cuts) else [])
    return replace(table, count=len(tiers))


def _rule(mechanism: ReducedFormMechanism, merges: bool) -> str:
    population = mechanism.population
    sentences = ["The first row below that has a bidder wins, and a tie is broken at random."]
    if merges:
        sentences.append(
            "Before that, one coin may merge rows with the next: the rows that are merged with "
            "the end of the table cannot win."
        )
        if len(population.groups) > 1:
            sentences.append("In a merged row, the earliest kind of bidder comes first.")
    if len(population.units[0]) > 1:
        sentences.append("The winner draws her item in proportion to her chances above.")
    if population.auction.procurement is None:
        sentences.append("A winner pays a part of her value for what she gets, fixed by her type.")
    else:
        sentences.append("A winner is paid her cost and a part of the surplus, fixed by her type.")
    return " ".join(sentences)


def mechanism_blocks(mechanism: ReducedFormMechanism) -> list[Block]:
    sold = [unit for unit, ranking in enumerate(mechanism.rankings) if ranking.order]
    if not (tables := [_ranking_table(mechanism, unit) for unit in sold]):
        return [_interim_table(mechanism)]
    merges = any(table.numeric for table in tables)
    return [_interim_table(mechanism), _rule(mechanism, merges), *tables]


def _pictures(mechanism: ReducedFormMechanism, span: range) -> list[Picture]:
    auction, population = mechanism.auction, mechanism.population
    names, noun = _lot_names(population), "value" if auction.procurement is None else "cost"
    axes = [sorted({population.values[k][lot] for k in span}) for lot in range(len(names))]
    write = type_format(auction)
    labels = [[bids_text(auction, value, write) for value in axis] for axis in axes]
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
    table = _table(population, "The virtual values.", [[k] for k in shown], numbers)
    return [
        "No type gains by a lie, on average over the others' types. The bidders are independent, "
        "so that average is the same whatever her true type. Add to the objective what she loses "
        "by each lie below, times its multiplier.",
        Table("The multipliers.", header, lies, {3}, len(multipliers)),
        "Where her payment still adds to the sum, it is at most her value for what she gets. What "
        "is left gives each type a virtual value for each thing that she may get.",
        replace(table, count=len(population), kept="{}, evenly spread,"),
        "Each unit goes to one bidder at most, so it adds at most the expected greatest of 0 and "
        "the bidders' virtual values for it. That is a sum of products of their distribution "
        "functions.",
    ]
