"""An auction, a mechanism and a comparison as tables of at most `most` rows."""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Index, Ints, total
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.presentation.blocks import Table
from auctiondsl.presentation.labels import (
    bids_label,
    clipped,
    option_letter,
    over,
    supports,
    type_label,
)
from auctiondsl.presentation.mechanisms import buyer_menu, option_text, outcome_text
from auctiondsl.presentation.text import brief, decimal, percent, plural, some
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.studies import comparison_cells
from auctiondsl.studies.comparison import Comparison

#: Bidders whose supports are looked at; a prior may have a million.
_BIDDERS = 1_000
#: Bidders who fit across a table.
_COLUMNS = 6
_OUTCOME_WIDTH = 300


def largest(sizes: Ints, most: int) -> Index:
    """The positions of the `most` largest entries, in their own order."""
    return np.sort(np.argsort(-sizes, kind="stable")[:most])


def supports_table(auction: Auction, most: int) -> Table:
    """It does not list the prior's profiles, so it suits any auction."""
    groups: dict[tuple[int, str], list[str]] = defaultdict(list)
    for name, support in zip(auction.bidders[:_BIDDERS], supports(auction), strict=False):
        if auction.procurement is not None:
            support = support[::-1]
        ends = support if len(support) <= 9 else (*support[:8], support[-1])
        groups[len(support), some([type_label(auction, t) for t in ends])].append(name)
    rows = [(some(names, 5), f"{size:,}", types) for (size, types), names in groups.items()]
    whose = f"each of the first {_BIDDERS:,} bidders"
    whose = whose if len(auction.bidders) > _BIDDERS else "each bidder"
    caption = f"The types that {whose} may have."
    return Table(caption, ("bidders", "types", "support"), rows[:most], {1}, len(rows))


def numbered_types_table(auction: Auction, most: int) -> Table:
    named = zip(auction.bidders, auction.joint.types, strict=True)
    types = [(name, k, t) for name, support in named for k, t in enumerate(support, 1)]
    rows = [(name, f"#{k}", type_label(auction, t)) for name, k, t in types[:most]]
    caption = "The types, and the numbers that stand for them in pictures."
    return Table(caption, ("bidder", "number", "type"), rows, {1}, len(types))


def prior_table(auction: Auction, most: int) -> Table:
    joint, chance = auction.joint, over([auction.joint.total])
    narrow = len(auction.bidders) <= _COLUMNS
    rows = []
    for k in largest(joint.weights, most):
        bids = [type_label(auction, bid) for bid in joint.profile(joint.index[k])]
        cells = bids if narrow else [bids_label(auction, auction.support[k].tolist())]
        rows.append((*cells, chance(Fraction(int(joint.weights[k]), joint.total))))
    names = [f"bidder {n}" if n.isdigit() else n for n in auction.bidders] if narrow else ["types"]
    numbers = narrow and isinstance(joint.types[0][0], Fraction)
    return Table(
        "The prior: each profile of types, with its probability.",
        (*names, "probability"),
        rows,
        range(0 if numbers else len(names), len(names) + 1),
        joint.size,
        "the {} likeliest",
    )


def _price_table(mechanism: PriceMechanism, most: int) -> Table:
    auction, joint = mechanism.auction, mechanism.auction.joint
    support, buyers = joint.grid.keys(joint.index), []
    for i, offers in enumerate(mechanism.offers):
        along = Along(joint.grid, i, support)
        buyers.append(along.sums(joint.weights, along.above(offers.keys)))
    owners = [(i, k) for i, offers in enumerate(mechanism.offers) for k in range(len(offers))]
    shown = []
    for position in largest(np.concatenate(buyers), most):
        i, k = owners[position]
        point = joint.grid.index(mechanism.offers[i].keys[k : k + 1])[0].tolist()
        shown.append((i, point[:i] + point[i + 1 :], point, mechanism.offers[i].numbers[k]))
    rows = [
        (
            auction.bidders[i],
            bids_label(auction, point, i),
            type_label(auction, joint.types[i][point[i]]),
            brief(chance),
        )
        for i, _, point, chance in sorted(shown)
    ]
    if len(auction.bidders) == 1:
        caption = "The mechanism: the buyer gets the item at her price, if her bid reaches it."
        return Table(caption, ("price", "chance"), [r[2:] for r in rows], {0, 1}, len(owners))
    return Table(
        "The mechanism: the others' bids set a bidder's price, and she wins and pays it if her own "
        "bid reaches it. With the chance that is left, and against other bids, she cannot win.",
        ("bidder", "others bid", "her price", "chance"),
        rows,
        {2, 3},
        len(owners),
        "the {} prices that are likeliest to be met",
    )


def _menu_table(mechanism: TableMechanism, most: int) -> Table:
    auction, joint, menu = mechanism.auction, mechanism.auction.joint, buyer_menu(mechanism)
    chance = over([joint.total])
    rows = [
        (
            option_letter(k),
            option_text(auction, option),
            brief(option.price),
            chance(Fraction(total(joint.weights[who]), joint.total)),
            some([type_label(auction, joint.types[0][row]) for row in who])
            if len(who) < 5
            else plural(len(who), "type"),
        )
        for k, (option, who) in enumerate(menu[:most])
    ]
    return Table(
        "The mechanism: a menu from which the buyer picks her favourite option.",
        ("option", "she gets", "price", "probability", "picked by"),
        rows,
        {2, 3},
        len(menu),
        "the {} cheapest",
    )


def outcomes_table(mechanism: Mechanism, most: int) -> Table:
    """The lottery at the likeliest profiles. A profile's outcomes are never split by the cut."""
    auction, joint = mechanism.auction, mechanism.auction.joint
    chance, room = over([joint.total]), most
    shown: dict[int, list[tuple[str, ...]]] = {}
    for k in np.argsort(-joint.weights, kind="stable")[:most].tolist():
        lottery = mechanism.lottery(joint.profile(joint.index[k]))
        if shown and len(lottery) > room:
            break
        room -= len(lottery)
        lead = (
            bids_label(auction, auction.support[k].tolist()),
            chance(Fraction(int(joint.weights[k]), joint.total)),
        )
        shown[k] = [
            (
                *(("", "") if j else lead),
                brief(outcome.probability),
                clipped(outcome_text(auction, outcome), _OUTCOME_WIDTH),
            )
            for j, outcome in enumerate(lottery)
        ]
    caption = "Who wins and who pays at each profile of the prior."
    if len(shown) < joint.size:
        caption += f" Of {joint.size:,} profiles, only the {len(shown):,} likeliest are shown."
    rows = [row for k in sorted(shown) for row in shown[k]]
    return Table(caption, ("bids", "probability", "chance", "outcome"), rows, {1, 2})


def rule_table(mechanism: PriceMechanism | TableMechanism, most: int) -> Table:
    """The mechanism in the form that is shortest for its kind."""
    if isinstance(mechanism, PriceMechanism):
        return _price_table(mechanism, most)
    one = len(mechanism.auction.bidders) == 1
    return _menu_table(mechanism, most) if one else outcomes_table(mechanism, most)


def averages_table(mechanism: Mechanism, most: int) -> Table:
    seen, names = performance(mechanism), mechanism.auction.bidders
    sides = list(zip(names, seen.served, seen.paid, seen.received, strict=True))[:most]
    dearest = max(map(abs, seen.paid)) or 1
    return Table(
        f"On average. Something is sold {percent(seen.sale)} of the time, and the winners' total "
        f"value is {decimal(seen.welfare)}. The bars show payments.",
        ("bidder", "wins", "keeps", "pays"),
        [(name, percent(p), decimal(got - paid), decimal(paid)) for name, p, paid, got in sides],
        {1, 2, 3},
        len(names),
        bars=[float(abs(paid) / dearest) for _, _, paid, _ in sides],
    )


def comparison_table(comparison: Comparison) -> Table:
    rows = list(map(comparison_cells, comparison.rows))
    revenues = [max(row.revenue or 0, 0) for row in comparison.rows]
    width = 7 if any(row[-1] for row in rows) else 6
    optimum = comparison.optimum
    shares = f" Shares are of the {optimum.name}." * bool(optimum.share)
    return Table(
        f"Other auctions on the same prior.{shares} A sale means that somebody gets something.",
        ("auction", "revenue", "exactly", "share", "welfare", "sale", "note")[:width],
        [row[:width] for row in rows],
        range(1, 6),
        bars=[float(revenue / (max(revenues) or 1)) for revenue in revenues],
    )
