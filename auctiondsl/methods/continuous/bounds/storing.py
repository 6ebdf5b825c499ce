"""Proofs to and from JSON. A term that mirrors an earlier one is stored as an order of its axes."""

import math
from typing import Any

from auctiondsl.certificates.format.shapes import brief, fields, listed, text, truth, whole
from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import Rationals
from auctiondsl.limits import MAX_MULTIPLIERS
from auctiondsl.methods.continuous.arrays import equal
from auctiondsl.methods.continuous.bounds.flows import AXIS_TERMS, Flow, Layer, down
from auctiondsl.methods.continuous.bounds.integrals import MOST_PIECES
from auctiondsl.methods.continuous.bounds.proofs import InterimFlows, JointProof
from auctiondsl.methods.continuous.setting import require_small_grid, setting_of, swaps
from auctiondsl.methods.continuous.storing import (
    read_array,
    read_between,
    read_cuts,
    read_each,
    written_array,
    written_each,
    written_rows,
)
from auctiondsl.problem.auction import Auction


def _read_flow(value: object, axes: int) -> Flow:
    read = fields(value, "cuts", "terms")
    cuts, entries = read_cuts(read["cuts"], axes), listed(read["terms"])
    shape = tuple(len(axis) - 1 for axis in cuts)
    require_small_grid(shape)
    if len(entries) * math.prod(shape) > MAX_MULTIPLIERS:
        raise LimitError(f"a flow has more than {MAX_MULTIPLIERS:,} multipliers, the limit")
    amounts: dict[Layer, Rationals] = {}
    for entry in entries:
        mirrored = isinstance(entry, dict) and "mirrors" in entry
        entry = fields(entry, "name", "step", "mirrors" if mirrored else "amounts")
        term = Layer(text(entry["name"]), tuple(map(whole, listed(entry["step"], axes))))
        on_axis = term.name in AXIS_TERMS and term.step in [down(a, axes) for a in range(axes)]
        if term in amounts or not (on_axis or term.name == "lie"):
            raise InputError(f"the term {brief(list(term))} is unknown, or appears twice")
        if mirrored:
            order = tuple(map(whole, listed(entry["mirrors"], axes)))
            if (image := _mirror_image(amounts, term, order, shape)) is None:
                raise InputError(f"the term {brief(list(term))} mirrors no earlier one")
            amounts[term] = image
        else:
            amounts[term] = read_array(entry["amounts"], shape)
    return Flow(cuts, amounts)


def _mirror_image(
    earlier: dict[Layer, Rationals], term: Layer, order: tuple[int, ...], shape: tuple[int, ...]
) -> Rationals | None:
    if sorted(order) != list(range(len(shape))) or tuple(shape[a] for a in order) != shape:
        return None
    source = earlier.get(term.mirrored(order))
    return (
        None
        if source is None
        else Rationals(source.numerators.transpose(order), source.denominator)
    )


def _written_flow(flow: Flow, items: int) -> dict[str, object]:
    earlier: dict[Layer, Rationals] = {}
    entries: list[dict[str, object]] = []
    for term, amounts in flow.amounts.items():
        entry: dict[str, object] = {"name": term.name, "step": term.step}
        for order in swaps(len(flow.cuts) // items, items):
            image = _mirror_image(earlier, term, order, flow.shape)
            if image is not None and equal(image, amounts):
                entry["mirrors"] = order
                break
        else:
            entry["amounts"] = written_array(amounts)
        earlier[term] = amounts
        entries.append(entry)
    return {"cuts": written_rows(flow.cuts), "terms": entries}


def read_joint(auction: Auction, value: Any) -> JointProof:
    read = fields(value, "kind", "pieces", "flow")
    flow = _read_flow(read["flow"], setting_of(auction).axes)
    return JointProof(flow, read_between(read["pieces"], 1, MOST_PIECES))


def written_joint(auction: Auction, proof: JointProof) -> dict[str, object]:
    return {"pieces": proof.pieces, "flow": _written_flow(proof.flow, setting_of(auction).items)}


def read_interim(auction: Auction, value: Any) -> InterimFlows:
    setting, read = setting_of(auction), fields(value, "kind", "pieces", "together", "parts")
    flows = tuple(
        read_each(
            fields(part, "flows")["flows"], setting.bidders, lambda v: _read_flow(v, setting.items)
        )
        for part in listed(read["parts"], len(setting.parts))
    )
    together = truth(read["together"])
    return InterimFlows(flows, read_between(read["pieces"], int(together), MOST_PIECES), together)


def written_interim(auction: Auction, proof: InterimFlows) -> dict[str, object]:
    items = setting_of(auction).items
    parts = [{"flows": written_each(own, lambda f: _written_flow(f, items))} for own in proof.flows]
    return {"pieces": proof.pieces, "together": proof.together, "parts": parts}
