"""What each type, and each bidder, gets and pays on average."""

from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction

from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.performance import performance
from auctiondsl.presentation.blocks import Table
from auctiondsl.presentation.labels import BidLabels
from auctiondsl.presentation.mechanisms import chances_by_name, lots_text, pays_verb, told_price
from auctiondsl.presentation.text import (
    approximately,
    chance_format,
    column,
    decimal,
    percent,
    some,
    type_noun,
)
from auctiondsl.reporting.listed.survey import Prospect, Survey, essence

#: The most items or outcomes that get a column each.
_COLUMNS = 6
#: The rows of a long column, and the least denominator of an awkward fraction.
_LONG, _AWKWARD = 16, 100


def _alike(survey: Survey) -> list[list[int]]:
    """The bidders, in groups whose types all have the same prospects."""
    auction = survey.auction
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for i, prospects in enumerate(survey.prospects):
        rows = (
            (auction.axes[i][p.place], p.probability, essence(auction, p.option), p.utility)
            for p in prospects
        )
        groups[tuple(rows)].append(i)
    return list(groups.values())


def _spread_evenly(prospects: list[Prospect], most: int) -> list[Prospect]:
    if len(prospects) <= most:
        return prospects
    return [prospects[round(k * (len(prospects) - 1) / (most - 1))] for k in range(most)]


def _money_column(amounts: list[Fraction]) -> list[str]:
    """A long column is read for its trend, which awkward fractions would hide."""
    if len(amounts) > _LONG and max(amount.denominator for amount in amounts) >= _AWKWARD:
        return list(map(approximately, amounts))
    return column(amounts)


def interim_table(survey: Survey, most: int) -> Table:
    auction, labels, groups = survey.auction, BidLabels(survey.auction), _alike(survey)
    names, types, shown = [], [], []
    for group in groups[:most]:
        prospects = _spread_evenly(survey.prospects[group[0]], max(most // len(groups), 2))
        if auction.procurement is not None:
            prospects = prospects[::-1]
        names += [some([auction.bidders[i] for i in group], 4), *[""] * (len(prospects) - 1)]
        types += [labels.bid(group[0], prospect.place) for prospect in prospects]
        shown += prospects
    options = [prospect.option for prospect in shown]
    chances = chances_by_name(auction, options)
    words = [("bidder", names)] if len(groups) > 1 else []
    words.append((type_noun(auction), types))
    numbers = [("probability", column((p.probability for p in shown), chance_format))]
    if len(chances) <= _COLUMNS:
        write = chance_format(p for values in chances.values() for p in values)
        numbers += [(name, list(map(write, values))) for name, values in chances.items()]
    else:
        words.append(("gets", [lots_text(auction, option.lottery) for option in options]))
    if auction.payments == "allowed":
        numbers.append(
            (pays_verb(auction), _money_column([told_price(auction, o) for o in options]))
        )
    numbers.append(("utility", _money_column([prospect.utility for prospect in shown])))
    header, cells = zip(*words, *numbers, strict=True)
    whose = "each type of any bidder" if len(groups) == 1 else "each type"
    return Table(
        f"What {whose} can expect, on average over the others' types.",
        header,
        list(zip(*cells, strict=True)),
        range(len(words), len(header)),
        sum(len(survey.prospects[group[0]]) for group in groups),
        "{}, evenly spread,",
    )


def averages_table(mechanism: Mechanism, most: int) -> Table:
    """For a sale or a procurement: with general values nobody can be said to win."""
    auction, seen = mechanism.auction, performance(mechanism)
    kept = [got - paid for got, paid in zip(seen.received, seen.paid, strict=True)]
    cells = map(percent, seen.served), map(decimal, kept), map(decimal, seen.paid)
    if auction.procurement is None:
        sold, summed, gain = "sold", "the winners' total value", "pays"
    else:
        sold, summed, gain = "bought", "worth less cost", "the buyer gains"
    dearest = max(map(abs, seen.paid)) or 1
    return Table(
        f"On average. Something is {sold} {percent(seen.sale)} of the time, and {summed} is "
        f"{decimal(seen.welfare)}.",
        ("bidder", "wins", "utility", gain),
        list(zip(auction.bidders, *cells, strict=True)),
        {1, 2, 3},
        bars=[float(abs(paid) / dearest) for paid in seen.paid],
    ).cut(most)
