"""The pictures that suit a listed mechanism."""

import numpy as np

from auctiondsl.presentation.blocks import Figure
from auctiondsl.presentation.drawing import (
    COLOURS,
    Floats,
    Scale,
    bar_chart,
    floats,
    heat_map,
)
from auctiondsl.presentation.mechanisms import pays_verb
from auctiondsl.presentation.text import bidder_name, type_noun
from auctiondsl.reporting.listed.amounts import amounts_at
from auctiondsl.reporting.listed.maps import Maps
from auctiondsl.reporting.listed.prior_figure import (
    BY_RANK,
    Coordinate,
)
from auctiondsl.reporting.listed.regions import fits_a_plane, regions_figure
from auctiondsl.reporting.listed.survey import ListedMechanism, Survey


def _by_own_type(mechanism: ListedMechanism) -> Figure:
    """What the first bidder gets and pays, on average over any others' bids."""
    auction, amounts = mechanism.auction, amounts_at(mechanism, mechanism.auction.support)
    chances = floats(auction.joint.weights, auction.joint.total)
    x, places = Coordinate.of_bidder(auction, 0).binned(auction)
    mass = np.maximum(np.bincount(places, chances), np.finfo(float).tiny)

    def by_type(values: Floats) -> Floats:
        return np.bincount(places, chances * values) / mass

    gets = np.array([by_type(layer[0]) for layer in amounts.gets])
    if len(gets) > 1:
        noun = "outcome" if auction.general else "item"
        pictures = [heat_map(f"Chance of each {noun}", x, Scale("", amounts.goods), gets)]
    else:
        share = auction.valuation == "single-parameter"
        pictures = [bar_chart("Expected share" if share else "Chance of winning", x, gets[0])]
    if auction.payments == "allowed":
        title = amounts.unit.label(f"What she {pays_verb(auction)}")
        pictures.append(bar_chart(title, x, by_type(amounts.pays[0])))
    caption = f"What {bidder_name(auction, 0)} can expect, by her {type_noun(auction)}"
    if len(auction.bidders) > 1:
        caption += ", on average over the others' bids"
    return Figure(f"{caption}. {BY_RANK}", pictures)


def mechanism_figures(survey: Survey) -> list[Figure]:
    auction = survey.auction
    if auction.joint.size == 1:
        return []
    if 2 <= len(auction.bidders) <= len(COLOURS):
        return list(Maps(survey.mechanism).figures())
    if fits_a_plane(auction):
        return [regions_figure(survey)]
    return [_by_own_type(survey.mechanism)]
