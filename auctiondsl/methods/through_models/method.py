"""A method for each formulation. None is chosen unasked: arrays are faster."""

from functools import partial

from auctiondsl.methods.formulations.choosing import lacking
from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction


def _search(formulation: str, auction: Auction, request: Request) -> Findings:
    from auctiondsl.methods.through_models.search import ModelSearch

    return ModelSearch(auction, formulation, request.backend, request.watch).run()


METHODS = tuple(
    Method(
        name=name,
        search=partial(_search, name),
        knows=DESIGN_FEATURES if name == "direct" else ("procurement",),
        needs=partial(lacking, formulation=name),
        pays=lambda _: False,
        listed=True,
    )
    for name in ("direct", "increments", "compact")
)
