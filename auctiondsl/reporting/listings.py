"""An auction as tables of at most `most` rows."""

from collections import defaultdict
from fractions import Fraction
from itertools import starmap

from auctiondsl.presentation.blocks import Table
from auctiondsl.presentation.labels import (
    BidLabels,
    over,
    supports,
    type_format,
    type_label,
)
from auctiondsl.presentation.text import bidder_name, some, type_noun
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.listed.survey import largest

#: Bidders whose supports are looked at; a prior may have a million.
_BIDDERS = 1_000
#: Bidders who fit across a table.
_COLUMNS = 6


def supports_table(auction: Auction, most: int) -> Table:
    """It does not list the prior's profiles, so it suits any auction."""
    groups: dict[tuple[int, str], list[str]] = defaultdict(list)
    write = type_format(auction)
    for name, support in zip(auction.bidders[:_BIDDERS], supports(auction), strict=False):
        if auction.procurement is not None:
            support = support[::-1]
        ends = support if len(support) <= 9 else (*support[:8], support[-1])
        groups[len(support), some([type_label(auction, t, write) for t in ends])].append(name)
    rows = [(some(names, 5), f"{size:,}", types) for (size, types), names in groups.items()]
    whose = f"each of the first {_BIDDERS:,} bidders"
    whose = whose if len(auction.bidders) > _BIDDERS else "each bidder"
    caption = f"The types that {whose} may have."
    noun = "boxes" if auction.continuous else "types"
    return Table(caption, ("bidders", noun, "support"), rows[:most], {1}, len(rows))


def numbered_types_table(auction: Auction, most: int) -> Table:
    named = zip(auction.bidders, auction.joint.types, strict=True)
    types = [(name, k, t) for name, support in named for k, t in enumerate(support, 1)]
    rows = [(name, f"#{k}", type_label(auction, t)) for name, k, t in types[:most]]
    caption = "The types, and the numbers that stand for them in pictures."
    return Table(caption, ("bidder", "number", "type"), rows, {1}, len(types))


def prior_table(auction: Auction, most: int) -> Table:
    joint, chance, labels = auction.joint, over([auction.joint.total]), BidLabels(auction)
    narrow = len(auction.bidders) <= _COLUMNS
    rows = []
    for k in largest(joint.weights, most):
        point = auction.support[k].tolist()
        cells = list(starmap(labels.bid, enumerate(point))) if narrow else [labels.bids(point)]
        rows.append((*cells, chance(Fraction(int(joint.weights[k]), joint.total))))
    names = [bidder_name(auction, i) for i in range(joint.bidders)] if narrow else ["types"]
    numbers = narrow and isinstance(joint.types[0][0], Fraction)
    return Table(
        f"Each profile of {type_noun(auction)}s, with its probability.",
        (*names, "probability"),
        rows,
        range(0 if numbers else len(names), len(names) + 1),
        joint.size,
        "the {} likeliest",
    )
