"""A certificate as JSON text, one row a line. The same certificate gives the same bytes."""

import json
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from auctiondsl.certificates.proofs import (
    Branch,
    BranchedCut,
    IncentiveProof,
    Incentives,
    Leaf,
    RoundedCut,
    SupplyMultipliers,
    SupplyProof,
    Tree,
)
from auctiondsl.exact.numbers import Index, Rationals, number_text
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism
from auctiondsl.mechanisms.tables import Entry, Point, TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Interval, Lot, Oxs, Xor

M = TypeVar("M")


class JsonRows(list[str]):
    """A JSON list whose items are already text."""


def plain(value: object) -> Any:
    """Numbers, types and lots as JSON values. Numbers become strings, item positions do not."""
    if isinstance(value, Fraction):
        return number_text(value)
    if isinstance(value, Oxs):
        return plain(value.clauses)
    if isinstance(value, Xor):
        return plain(value.bundles)
    if isinstance(value, Interval):
        return plain((value.low, value.high))
    if isinstance(value, frozenset):
        return sorted(value)
    return [plain(part) for part in value] if isinstance(value, tuple | list) else value


def json_line(value: object) -> str:
    return json.dumps(plain(value), ensure_ascii=False)


def pretty(value: object, indent: str = "") -> Iterator[str]:
    """JSON text with a line for each key, each item of `JsonRows` and each object in a list."""
    inner = indent + "  "
    if isinstance(value, JsonRows) and value:
        yield f"[\n{inner}" + f",\n{inner}".join(value) + f"\n{indent}]"
    elif isinstance(value, dict):
        for k, (key, part) in enumerate(value.items()):
            yield f"{',' if k else '{'}\n{inner}{json_line(key)}: "
            yield from pretty(part, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for k, part in enumerate(value):
            yield f"{',' if k else '['}\n{inner}"
            yield from pretty(part, inner)
        yield f"\n{indent}]"
    else:
        yield json_line(value)


def type_lines(supports: Supports) -> list[NDArray[Any]]:
    """Each bidder's types as JSON text."""
    return [np.array([json_line(t) for t in support], dtype=object) for support in supports]


def number_rows(
    types: list[NDArray[Any]], index: Index, numbers: Rationals, lead: str = ""
) -> JsonRows:
    """A row of bids and a number for each bid vector, after the same leading text."""
    numerators = numbers.numerators.tolist()
    texts = {n: number_text(Fraction(n, numbers.denominator)) for n in set(numerators)}
    columns = [own[index[:, i]].tolist() for i, own in enumerate(types)]
    rows = zip(map(", ".join, zip(*columns, strict=True)), numerators, strict=True)
    return JsonRows(f'[{lead}[{bids}], "{texts[n]}"]' for bids, n in rows)


def written_lot(auction: Auction, lot: Lot) -> object:
    """An outcome is written as its position."""
    return auction.general.places[lot] if auction.general else lot


class Writer:
    """The parts of a document about one auction."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self._types = type_lines(auction.axes)

    def _table(self, table: BidTable, lead: str = "") -> JsonRows:
        order = np.argsort(table.keys, kind="stable")
        index = self.auction.joint.grid.index(table.keys[order])
        return number_rows(self._types, index, table.numbers.take(order), lead)

    def _bids(self, point: Point) -> str:
        return f"[{', '.join(types[k] for types, k in zip(self._types, point, strict=True))}]"

    def mechanism(self, mechanism: PriceMechanism | TableMechanism) -> dict[str, object]:
        if isinstance(mechanism, PriceMechanism):
            tables = zip(self.auction.bidders, mechanism.offers, strict=True)
            rows = (
                row for name, table in tables for row in self._table(table, f"{json_line(name)}, ")
            )
            return {"kind": "prices", "offers": JsonRows(rows)}
        entries = (
            f"[{self._bids(point)}, {self._lottery(entry)}, {json_line(entry.payments)}]"
            for point, entry in sorted(mechanism.entries.items())
        )
        return {"kind": "table", "entries": JsonRows(entries)}

    def _tree(self, tree: Tree[M], rows: Callable[[M], Iterable[str]]) -> list[dict[str, object]]:
        return [self._node(node, rows) for node in tree]

    def _node(
        self, node: Branch | Leaf[M], rows: Callable[[M], Iterable[str]]
    ) -> dict[str, object]:
        if isinstance(node, Branch):
            name, bids = self.auction.bidders[node.bidder], self.auction.bids_at(node.point)
            return {"branch": (name, bids, written_lot(self.auction, node.lot))}
        leaf = {"penalty": node.penalty, "multipliers": JsonRows(rows(node.multipliers))}
        if node.requirements:
            leaf["requirements"] = JsonRows(
                f'[{k}, {self._bids(point) if point else "null"}, "{number_text(multiplier)}"]'
                for k, point, multiplier in node.requirements
            )
        return leaf

    def _lottery(self, entry: Entry) -> str:
        if not self.auction.general:
            return json_line(entry.lottery)
        return json_line(
            [
                (chance, [written_lot(self.auction, lot) for lot in lots])
                for chance, lots in entry.lottery
            ]
        )

    def _supply(self, multipliers: SupplyMultipliers) -> Iterator[str]:
        return (f'[{self._bids(point)}, "{number_text(z)}"]' for point, z in multipliers)

    def _incentives(self, multipliers: Incentives) -> Iterator[str]:
        for row, multiplier in multipliers:
            i, types = row.bidder, self._types[row.bidder]
            bids = "null"
            if row.others is not None:
                bids = self._bids((*row.others[:i], row.truth, *row.others[i:]))
            lie = "null" if row.lie is None else types[row.lie]
            name = json_line(self.auction.bidders[i])
            yield f'[{name}, {types[row.truth]}, {lie}, {bids}, "{number_text(multiplier)}"]'

    def cut(self, cut: RoundedCut | BranchedCut) -> dict[str, object]:
        if isinstance(cut, RoundedCut):
            return {"multiplier": cut.multiplier, "rows": self._table(cut.rows)}
        terms = (
            f'[{json_line(self.auction.bidders[i])}, {self._bids(point)}, "{number_text(a)}"]'
            for i, point, a in cut.terms
        )
        return {
            "multiplier": cut.multiplier,
            "terms": JsonRows(terms),
            "at_most": Fraction(cut.at_most),
            "tree": self._tree(cut.tree, self._supply),
        }

    def proof(self, proof: SupplyProof | IncentiveProof) -> dict[str, object]:
        if isinstance(proof, SupplyProof):
            cuts = [self.cut(cut) for cut in proof.cuts]
            return {"kind": "supply", "multipliers": self._table(proof.multipliers), "cuts": cuts}
        return {"kind": "incentives", "tree": self._tree(proof.tree, self._incentives)}
