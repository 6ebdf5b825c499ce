"""The proof for a reduced form, and the form of it and of its mechanism in a certificate."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from auctiondsl.certificates.format.shapes import columns, fields, listed, number, whole
from auctiondsl.certificates.format.writing import JsonRows, json_line
from auctiondsl.methods.reduced_form.mechanism import InterimOption, ReducedFormMechanism
from auctiondsl.methods.reduced_form.ranking import Ranking
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True)
class InterimProof:
    #: A type, the type that she might claim, and the multiplier on her not gaining by it.
    multipliers: tuple[tuple[int, int, Fraction], ...]


def _rows(rows: Any) -> JsonRows:
    return JsonRows(map(json_line, rows))


def _read_ranking(value: Any) -> Ranking:
    order, cuts = columns(fields(value, "order")["order"], 2)
    return Ranking(tuple(map(whole, order)), tuple(map(number, cuts)))


def read_mechanism(auction: Auction, value: Any) -> ReducedFormMechanism:
    fields(value, "kind", "options", "rankings")
    options = tuple(
        InterimOption(tuple(map(number, listed(chances))), number(payment))
        for chances, payment in zip(*columns(value["options"], 2), strict=True)
    )
    rankings = tuple(map(_read_ranking, listed(value["rankings"])))
    return ReducedFormMechanism(auction, options, rankings)


def written_mechanism(_: Auction, mechanism: ReducedFormMechanism) -> dict[str, object]:
    rankings = [{"order": _rows(zip(r.order, r.cuts, strict=True))} for r in mechanism.rankings]
    return {"options": _rows(mechanism.options), "rankings": rankings}


def read_proof(_: Auction, value: Any) -> InterimProof:
    truths, lies, amounts = columns(fields(value, "kind", "multipliers")["multipliers"], 3)
    rows = zip(map(whole, truths), map(whole, lies), map(number, amounts), strict=True)
    return InterimProof(tuple(rows))


def written_proof(_: Auction, proof: InterimProof) -> dict[str, object]:
    return {"multipliers": _rows(proof.multipliers)}
