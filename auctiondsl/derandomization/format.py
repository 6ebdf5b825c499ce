"""A `Derandomization` to and from JSON. docs/manual/derandomization.md gives the format."""

import json
from collections.abc import Iterator

from auctiondsl.certificates.format.document import require_format
from auctiondsl.certificates.format.reading import Reader
from auctiondsl.certificates.format.shapes import (
    brief,
    columns,
    document,
    fields,
    inside,
    listed,
    number,
)
from auctiondsl.certificates.format.subject import read_subject, written_subject
from auctiondsl.certificates.format.writing import JsonRows, Writer, plain, pretty
from auctiondsl.certificates.proofs import BranchedCut
from auctiondsl.derandomization.menus import Derandomization, Menu, MenuMechanism, Offer, SingleItem
from auctiondsl.errors import InputError
from auctiondsl.files import PathLike
from auctiondsl.mechanisms.tables import Line
from auctiondsl.problem.types import value_of

FORMAT = "auctiondsl-derandomization"
VERSION = 1

#: How a bid must compare with a price, by `Offer.strict`.
_SIGNS = (">=", ">")


def _menu_rows(mechanism: MenuMechanism) -> JsonRows:
    axes, rows = mechanism.auction.axes, JsonRows()
    for (i, others), menu in sorted(mechanism.menus.items()):
        bids = [axis[k] for axis, k in zip((*axes[:i], *axes[i + 1 :]), others, strict=True)]
        offers = [(_SIGNS[strict], price, chance) for price, strict, chance in menu.offers]
        rows.append(json.dumps(plain([[*bids[:i], None, *bids[i:]], offers, menu.fee])))
    return rows


def derandomization_text(result: Derandomization) -> Iterator[str]:
    mechanism = result.mechanism
    writer = Writer(mechanism.auction)
    written = {"format": FORMAT, "version": VERSION, "auction": written_subject(mechanism.auction)}
    if isinstance(mechanism, MenuMechanism):
        written["mechanism"] = {"kind": "menus", "menus": _menu_rows(mechanism)}
    else:
        written["mechanism"] = writer.mechanism(mechanism)
    if result.inequality:
        written["inequality"] = writer.cut(result.inequality)
    else:
        written["lottery"] = [{"probability": p, "menus": _menu_rows(m)} for p, m in result.parts]
    yield from pretty(written)
    yield "\n"


class _Reader(Reader):
    def _line(self, value: object) -> Line:
        bids = listed(value, len(self.auction.bidders))
        if bids.count(None) != 1:
            raise InputError(f"expected bids with one null, found {brief(value)}")
        places = (self._place(i, bid) for i, bid in enumerate(bids) if bid is not None)
        return bids.index(None), tuple(places)

    def menus(self, rows: object) -> dict[Line, Menu]:
        lines, offers, fees = columns(rows, 3)
        menus = {
            self._line(line): Menu(tuple(map(_offer, *columns(made, 3))), number(fee))
            for line, made, fee in zip(lines, offers, fees, strict=True)
        }
        if len(menus) != len(lines):
            raise InputError("a line has two menus")
        return menus

    def single_item(self, value: object) -> SingleItem:
        if isinstance(value, dict) and value.get("kind") == "menus":
            return MenuMechanism(self.auction, self.menus(fields(value, "kind", "menus")["menus"]))
        return self.mechanism(value)


def _offer(sign: object, price: object, chance: object) -> Offer:
    if sign not in _SIGNS:
        raise InputError(f'expected ">=" or ">", found {brief(sign)}')
    return Offer(value_of(number(price)), sign == ">", number(chance))


def read_derandomization(path: PathLike, max_profiles: int) -> Derandomization:
    with document(path) as value:
        require_format(value, FORMAT, VERSION)
        answer = "inequality" if "inequality" in value else "lottery"
        read = fields(value, "format", "version", "auction", "mechanism", answer)
        with inside("auction"):
            reader = _Reader(read_subject(read["auction"], None, max_profiles))
            if reader.auction.valuation != "single-item":
                raise InputError("this format is for a single item only")
        with inside("mechanism"):
            mechanism = reader.single_item(read["mechanism"])
        with inside(answer):
            if answer == "inequality":
                if not isinstance(cut := reader.cut(read[answer]), BranchedCut):
                    raise InputError('the key "terms" is missing')
                return Derandomization(mechanism, inequality=cut)
            certain = reader.auction.under("deterministic")
            parts = tuple(
                (number(part["probability"]), MenuMechanism(certain, reader.menus(part["menus"])))
                for part in (fields(p, "probability", "menus") for p in listed(read[answer]))
            )
            return Derandomization(mechanism, parts)
