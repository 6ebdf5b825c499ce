"""The folded model, as `auc compile` writes it and another solver reads it."""

import highspy
import pytest
from like_bidders import MARKETS, like_bidders

import auctiondsl as ad


def optimum_of(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


@pytest.mark.parametrize("concept", ["dsic", "bic"])
@pytest.mark.parametrize("market", MARKETS)
def test_it_has_the_optimum_of_the_direct_model(market, concept, tmp_path):
    auction = ad.parse(like_bidders(4, market, concept))
    for formulation in "folded", "direct":
        ad.export(auction, tmp_path / f"{formulation}.lp", formulation=formulation)
    assert optimum_of(tmp_path / "folded.lp") == pytest.approx(optimum_of(tmp_path / "direct.lp"))


@pytest.mark.parametrize(("bidders", "formulation"), [(2, "compact"), (40, "folded")])
def test_it_is_the_default_for_many_bidders(bidders, formulation, tmp_path):
    auction = ad.parse(f"bidders {bidders}\nprior iid(uniform(1, 3), {bidders})")
    assert ad.export(auction, tmp_path / "model.lp").formulation == formulation


def test_unlike_bidders_are_refused():
    auction = ad.parse("bidders 2\nprior independent(uniform(1, 3), uniform(1, 2))")
    with pytest.raises(
        ad.InputError, match="the formulation folded needs a prior that is the same"
    ):
        ad.to_pyomo(auction, "folded")
