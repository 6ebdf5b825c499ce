"""Mechanisms to and from JSON."""

from typing import Any

from auctiondsl.certificates.format.shapes import brief, columns, fields, listed, number, text
from auctiondsl.errors import InputError
from auctiondsl.methods.continuous.mechanisms.dominant import MeshAuction
from auctiondsl.methods.continuous.mechanisms.menus import BuyerMenu
from auctiondsl.methods.continuous.mechanisms.meshes import DIAGONALS, Mesh, Utility
from auctiondsl.methods.continuous.mechanisms.posted import PostedPrices
from auctiondsl.methods.continuous.mechanisms.running import Deal
from auctiondsl.methods.continuous.mechanisms.scores import LinearScoreAuction, Sale, Score
from auctiondsl.methods.continuous.mechanisms.tiers import InterimMenu, TierAuction
from auctiondsl.methods.continuous.setting import Setting, require_small_grid, setting_of
from auctiondsl.methods.continuous.storing import (
    read_array,
    read_between,
    read_cuts,
    read_each,
    read_values,
    written_array,
    written_each,
    written_rows,
)
from auctiondsl.problem.auction import Auction

_MOST_TIERS = 1_000


def _read_score(value: object) -> Score:
    bids, levels = map(read_values, columns(fields(value, "points")["points"], 2))
    if not bids:
        raise InputError("a score needs at least one point")
    return Score(bids, levels)


def _written_score(score: Score) -> dict[str, object]:
    return {"points": written_rows(list(zip(*score, strict=True)))}


def read_scores(auction: Auction, value: Any) -> LinearScoreAuction:
    setting, sales = setting_of(auction), []
    for entry in listed(fields(value, "kind", "sales")["sales"]):
        sale = fields(entry, "items", "scores")
        items = tuple(read_between(j, 0, setting.items - 1) for j in listed(sale["items"]))
        if not items:
            raise InputError("a sale needs at least one item")
        sales.append(Sale(items, read_each(sale["scores"], setting.bidders, _read_score)))
    return LinearScoreAuction(auction, tuple(sales))


def written_scores(_: Auction, mechanism: LinearScoreAuction) -> dict[str, object]:
    sales = [
        {"items": sale.items, "scores": written_each(sale.scores, _written_score)}
        for sale in mechanism.sales
    ]
    return {"sales": sales}


def read_menu(auction: Auction, value: Any) -> BuyerMenu:
    items, rows = setting_of(auction).items, columns(fields(value, "kind", "options")["options"], 2)
    options = (Deal(read_values(c, items), number(price)) for c, price in zip(*rows, strict=True))
    return BuyerMenu(auction, tuple(options))


def written_menu(_: Auction, mechanism: BuyerMenu) -> dict[str, object]:
    return {"options": written_rows(mechanism.options)}


def read_posted(auction: Auction, value: Any) -> PostedPrices:
    setting = setting_of(auction)
    rows = listed(fields(value, "kind", "prices")["prices"], setting.bidders)
    return PostedPrices(auction, tuple(read_values(row, setting.items) for row in rows))


def written_posted(_: Auction, mechanism: PostedPrices) -> dict[str, object]:
    return {"prices": written_rows(mechanism.prices)}


def _read_mesh(setting: Setting, value: object) -> Mesh:
    read = fields(value, "cuts", "diagonal")
    if setting.items > 2:
        raise InputError("a mesh is for one item or two")
    if text(read["diagonal"]) not in DIAGONALS:
        raise InputError(f"unknown diagonal {brief(read['diagonal'])}")
    mesh = Mesh(read_cuts(read["cuts"], setting.items), read["diagonal"])
    require_small_grid(mesh.shape)
    return mesh


def _written_mesh(mesh: Mesh) -> dict[str, object]:
    return {"cuts": written_rows(mesh.cuts), "diagonal": mesh.diagonal}


def read_mesh_auction(auction: Auction, value: Any) -> MeshAuction:
    setting, read = setting_of(auction), fields(value, "kind", "meshes", "utilities")
    meshes = read_each(read["meshes"], setting.bidders, lambda v: _read_mesh(setting, v))
    require_small_grid([mesh.size for mesh in meshes])
    tables = read_each(read["utilities"], setting.bidders, lambda table: table)
    utilities: dict[object, Utility] = {}
    seats = []
    for i, (mesh, table) in enumerate(zip(meshes, tables, strict=True)):
        shape = (mesh.vertices, *(rival.size for k, rival in enumerate(meshes) if k != i))
        if (key := (id(table), mesh, shape)) not in utilities:
            utilities[key] = Utility(mesh, read_array(table, shape))
        seats.append(utilities[key])
    return MeshAuction(auction, tuple(seats))


def written_mesh_auction(_: Auction, mechanism: MeshAuction) -> dict[str, object]:
    return {
        "meshes": written_each(mechanism.meshes, _written_mesh),
        "utilities": written_each(mechanism.utilities, lambda u: written_array(u.values)),
    }


def _read_interim_menu(setting: Setting, value: object, count: int) -> InterimMenu:
    read = fields(value, "mesh", "utility", "tiers")
    mesh = _read_mesh(setting, read["mesh"])
    utility = Utility(mesh, read_array(read["utility"], [mesh.vertices]))
    return InterimMenu(utility, read_array(read["tiers"], (setting.items, mesh.size, count)))


def _written_interim_menu(menu: InterimMenu) -> dict[str, object]:
    return {
        "mesh": _written_mesh(menu.utility.mesh),
        "utility": written_array(menu.utility.values),
        "tiers": written_array(menu.tiers),
    }


def read_tiers(auction: Auction, value: Any) -> TierAuction:
    setting, read = setting_of(auction), fields(value, "kind", "tiers", "menus")
    count = read_between(read["tiers"], 1, _MOST_TIERS)
    menus = read_each(
        read["menus"], setting.bidders, lambda v: _read_interim_menu(setting, v, count)
    )
    return TierAuction(auction, menus)


def written_tiers(_: Auction, mechanism: TierAuction) -> dict[str, object]:
    count = mechanism.menus[0].tiers.numerators.shape[-1]
    return {"tiers": count, "menus": written_each(mechanism.menus, _written_interim_menu)}
