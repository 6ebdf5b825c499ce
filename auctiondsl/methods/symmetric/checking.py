"""The kinds that the checker takes from this folder, to and from JSON."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any

from auctiondsl.certificates.format.priors import read_type
from auctiondsl.certificates.format.reading import position, read_lot
from auctiondsl.certificates.format.shapes import brief, columns, fields, number, numbers, whole
from auctiondsl.certificates.format.writing import JsonRows, json_line, written_lot
from auctiondsl.certificates.kinds import MechanismKind, ProofKind
from auctiondsl.certificates.proofs import Incentive, Leaf
from auctiondsl.certificates.require import fraction
from auctiondsl.errors import InputError
from auctiondsl.methods.symmetric.bound import (
    SymmetricProof,
    payments_left,
    symmetric_bound,
    symmetric_prior,
)
from auctiondsl.methods.symmetric.mechanism import Award, Awards, Ruling, SymmetricMechanism
from auctiondsl.methods.symmetric.mechanism_check import checked_symmetric
from auctiondsl.methods.symmetric.multisets import Multiset, present
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction


class _Reader:
    """This settles form alone: each type is the prior's, and each multiset has its size."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self._places = {kind: k for k, kind in enumerate(symmetric_prior(auction).types)}
        self._seen: dict[str, int] = {}
        self._parsed = cache(number)

    def _number(self, value: object) -> Fraction:
        return self._parsed(value) if isinstance(value, str) else number(value)

    def _count(self, value: object) -> int:
        return read.numerator if (read := self._number(value)).denominator == 1 else whole(value)

    def _kind(self, value: object) -> int:
        if (key := repr(value)) not in self._seen:
            place = self._places.get(read_type(self.auction.market, value))
            if place is None:
                raise InputError(f"the prior never has the type {brief(value)}")
            self._seen[key] = place
        return self._seen[key]

    def _multiset(self, value: object, absent: int = 0) -> Multiset:
        counts, bidders = [0] * len(self._places), len(self.auction.bidders) - absent
        for kind, count in zip(*columns(value, 2), strict=True):
            counts[self._kind(kind)] += self._count(count)
        if sum(counts) != bidders or min(counts) < 0:
            raise InputError(f"{brief(value)} is not a multiset of {bidders} bids")
        return tuple(counts)

    def _awards(self, value: object) -> Awards:
        return tuple(
            Award(self._kind(kind), self._count(bidders), read_lot(self.auction, lot, self._number))
            for kind, bidders, lot in zip(*columns(value, 3), strict=True)
        )

    def _ruling(self, lottery: object, payments: object) -> Ruling:
        chances, awards = columns(lottery, 2)
        kinds, amounts = columns(payments, 2)
        paid = dict(zip(map(self._kind, kinds), map(self._number, amounts), strict=True))
        if len(paid) != len(kinds):
            raise InputError("a type has two payments at one multiset")
        outcomes = zip(map(self._number, chances), map(self._awards, awards), strict=True)
        return Ruling(tuple(outcomes), paid)

    def _require_room(self, rows: int) -> None:
        self.auction.require_room(rows, "multisets in the certificate", len(self._places))

    def mechanism(self, value: object) -> SymmetricMechanism:
        bids, lotteries, payments = columns(fields(value, "kind", "rulings")["rulings"], 3)
        self._require_room(len(bids))
        multisets = map(self._multiset, bids)
        rulings = dict(zip(multisets, map(self._ruling, lotteries, payments), strict=True))
        if len(rulings) != len(bids):
            raise InputError("a multiset has two rulings")
        return SymmetricMechanism(self.auction, rulings)

    def proof(self, value: object) -> SymmetricProof:
        read = fields(value, "kind", "multipliers", optional=["requirements"])
        truths, lies, lines, multipliers = columns(read["multipliers"], 4)
        places, points, prices = columns(read.get("requirements", []), 3)
        distinct = {repr(others): others for others in lines if others is not None}
        self._require_room(len(distinct) + len(points))
        others = {key: self._multiset(line, absent=1) for key, line in distinct.items()}
        rows = (
            Incentive(
                0,
                self._kind(truth),
                None if lie is None else self._kind(lie),
                others.get(repr(line)),
            )
            for truth, lie, line in zip(truths, lies, lines, strict=True)
        )
        required = (
            (
                position(k, self.auction.requirements, "requirement"),
                None if bids is None else self._multiset(bids),
                number(price),
            )
            for k, bids, price in zip(places, points, prices, strict=True)
        )
        incentives = zip(rows, numbers(multipliers).fractions(), strict=True)
        return SymmetricProof(Leaf(tuple(incentives), requirements=tuple(required)))


class _Writer:
    def __init__(self, auction: Auction) -> None:
        self.auction, self._types = auction, symmetric_prior(auction).types

    def _multiset(self, bids: Multiset | None) -> object:
        return None if bids is None else [(self._types[k], bids[k]) for k in present(bids)]

    def _awards(self, awards: Awards) -> object:
        return [(self._types[a.kind], a.bidders, written_lot(self.auction, a.lot)) for a in awards]

    def _rulings(self, mechanism: SymmetricMechanism) -> Iterator[object]:
        for bids, (lottery, payments) in sorted(mechanism.rulings.items()):
            outcomes = [(chance, self._awards(awards)) for chance, awards in lottery]
            paid = [(self._types[kind], amount) for kind, amount in sorted(payments.items())]
            yield self._multiset(bids), outcomes, paid

    def mechanism(self, mechanism: SymmetricMechanism) -> dict[str, object]:
        return {"rulings": JsonRows(map(json_line, self._rulings(mechanism)))}

    def proof(self, proof: SymmetricProof) -> dict[str, object]:
        types, leaf = self._types, proof.leaf
        rows = (
            (
                types[row.truth],
                None if row.lie is None else types[row.lie],
                self._multiset(row.others),
                m,
            )
            for row, m in leaf.multipliers
        )
        written: dict[str, object] = {"multipliers": JsonRows(map(json_line, rows))}
        if leaf.requirements:
            required = ((k, self._multiset(bids), m) for k, bids, m in leaf.requirements)
            written["requirements"] = JsonRows(map(json_line, required))
        return written


MECHANISMS: tuple[MechanismKind[Any], ...] = (
    MechanismKind(
        name="multisets",
        holds=SymmetricMechanism,
        read=lambda auction, value: _Reader(auction).mechanism(value),
        write=lambda auction, mechanism: _Writer(auction).mechanism(mechanism),
        check=checked_symmetric,
        knows=DESIGN_FEATURES,
    ),
)

PROOFS: tuple[ProofKind[Any], ...] = (
    ProofKind(
        name="symmetric-incentives",
        holds=SymmetricProof,
        method="symmetric",
        read=lambda auction, value: _Reader(auction).proof(value),
        write=lambda auction, proof: _Writer(auction).proof(proof),
        check=lambda auction, proof: fraction(symmetric_bound(auction, proof)),
        payments_left=payments_left,
        knows=DESIGN_FEATURES,
    ),
)
