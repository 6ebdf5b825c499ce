"""Myerson's auction and its proof, in words and tables."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.certificates.proofs import Certificate
from auctiondsl.mechanisms.groups import runs
from auctiondsl.mechanisms.scores import Ladder
from auctiondsl.methods.group_names import group_name
from auctiondsl.methods.independence import checked_marginals, checked_stakes
from auctiondsl.methods.myerson.certificate import IroningProof, MyersonAuction
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.presentation.text import bids_text, column
from auctiondsl.problem.auction import Auction
from auctiondsl.wording import counted

_ROWS = 120

PriceRow = tuple[str, Fraction, Fraction]


def _table(auction: Auction, caption: str, header: tuple[str, str], rows: list[PriceRow]) -> Table:
    """Rows of who, a value and a number. Who is left out if it is the same throughout."""
    names, values, numbers = zip(*rows[:_ROWS], strict=True)
    cells = [column(auction.told(values)), column(numbers)]
    if len({who for who, _, _ in rows}) == 1:
        return Table(caption, header, list(zip(*cells, strict=True)), {0, 1}, len(rows))
    shown = list(zip(names, *cells, strict=True))
    return Table(caption, ("who", *header), shown, {1, 2}, len(rows))


def _known_form(auction: Auction, ladder: Ladder) -> str | None:
    """What the auction comes to when all have this ladder, if that has a name."""
    price = bids_text(auction, ladder.prices[0])
    if len(ladder.prices) == 1 or len(auction.bidders) == 1:
        return f"A posted price of {price}: the first bidder who accepts it wins."
    if auction.prior.supports[0][-len(ladder.prices) :] != ladder.prices:
        return None
    rounded, best, pays = "down to the prior's values", "highest", "pays the least"
    if auction.procurement is not None:
        rounded, best, pays = "up to the prior's costs", "lowest", "is paid the most"
    return (
        f"Myerson's auction. Bids are rounded {rounded}. The {best} bid wins, with a reserve of "
        f"{price}, and a tie goes to the earlier bidder. The winner {pays} that she could have bid "
        "and still won."
    )


def _steps(mechanism: MyersonAuction) -> Iterator[PriceRow]:
    ends = list(itertools.accumulate(count for _, count in mechanism.runs))
    for (ladder, count), end in zip(mechanism.runs, ends, strict=True):
        who = group_name(mechanism.auction, range(end - count, end))
        yield from zip(itertools.repeat(who), ladder.prices, ladder.scores, strict=False)


def mechanism_blocks(mechanism: MyersonAuction) -> list[Block]:
    auction, steps = mechanism.auction, list(_steps(mechanism))
    if not steps:
        return ["Nobody wins, and no money changes hands."]
    if len(mechanism.runs) == 1 and (form := _known_form(auction, mechanism.runs[0][0])):
        return [form]
    if auction.procurement is None:
        bound, pays = "at least", "pays the lowest"
    else:
        bound, pays = "at most", "is paid the highest"
    rule = (
        "Myerson's auction. Each bid earns a score, and the highest score wins; a tie goes to the "
        f"earlier bidder. The winner {pays} bid of the table with which she would still have won."
    )
    caption = "A bid earns the best score that it qualifies for. With none, it cannot win."
    table = _table(auction, caption, (f"bid of {bound}", "score"), steps)
    return [rule, table]


def proof_size(proof: IroningProof) -> str:
    return counted(sum(map(len, proof.virtual_values)), "ironed virtual value")


def proof_blocks(certificate: Certificate[MyersonAuction, IroningProof]) -> list[Block]:
    auction = certificate.auction
    groups = runs(checked_marginals(auction), checked_stakes(auction))
    rows = [
        (group_name(auction, group.members), value, virtual)
        for group, own in zip(groups, certificate.proof.virtual_values, strict=True)
        for value, virtual in zip(group.types, own, strict=True)
    ]
    kind = "value" if auction.procurement is None else "cost"
    return [
        f"The bidders are independent, so on average over the others' {kind}s a truthful mechanism "
        "does no better with one bidder than a random posted price. The virtual values below are "
        "such that, at any price, those of the types who accept it add up to at least what the "
        "price gains.",
        _table(auction, "The ironed virtual values.", (kind, "virtual value"), rows),
        "No mechanism therefore does better than the expected virtual value of its winner. That is "
        "at most the expected greatest of 0 and all the bidders' virtual values, which is a sum of "
        "products of their distribution functions.",
    ]
