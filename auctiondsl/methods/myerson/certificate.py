"""Myerson's auction and its proof, and their form in a certificate."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from auctiondsl.certificates.format.shapes import brief, columns, fields, listed, number, whole
from auctiondsl.certificates.format.writing import JsonRows, json_line
from auctiondsl.errors import InputError
from auctiondsl.mechanisms.scores import Ladder, ScoreAuction
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True, eq=False)
class MyersonAuction(ScoreAuction):
    auction: Auction
    #: Each ladder, with the number of neighbouring bidders who have it.
    runs: tuple[tuple[Ladder, int], ...] = field(repr=False)

    @cached_property
    def ladders(self) -> list[Ladder]:
        return [ladder for ladder, count in self.runs for _ in range(count)]


@dataclass(frozen=True)
class IroningProof:
    #: For each run of like bidders, a number for each of their types, from the lowest.
    virtual_values: tuple[tuple[Fraction, ...], ...]


def read_mechanism(auction: Auction, value: Any) -> MyersonAuction:
    runs = []
    for entry in listed(fields(value, "kind", "ladders")["ladders"]):
        prices, scores = columns(fields(entry, "count", "steps")["steps"], 2)
        ladder = Ladder(tuple(map(number, prices)), tuple(map(number, scores)))
        runs.append((ladder, whole(entry["count"])))
    counts = [count for _, count in runs]
    if sum(counts) != len(auction.bidders) or min(counts) < 1:
        bidders = len(auction.bidders)
        raise InputError(f"the counts {brief(counts)} are not those of {bidders} bidders")
    return MyersonAuction(auction, tuple(runs))


def written_mechanism(_: Auction, mechanism: MyersonAuction) -> dict[str, object]:
    def steps(ladder: Ladder) -> JsonRows:
        return JsonRows(map(json_line, zip(ladder.prices, ladder.scores, strict=True)))

    return {"ladders": [{"count": n, "steps": steps(ladder)} for ladder, n in mechanism.runs]}


def read_proof(_: Auction, value: Any) -> IroningProof:
    rows = listed(fields(value, "kind", "virtual_values")["virtual_values"])
    return IroningProof(tuple(tuple(map(number, listed(row))) for row in rows))


def written_proof(_: Auction, proof: IroningProof) -> dict[str, object]:
    return {"virtual_values": JsonRows(map(json_line, proof.virtual_values))}
