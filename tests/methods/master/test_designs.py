"""Mixes of all the settings agree with a plain LP, and their mechanisms obey every rule."""

import os

import pytest
from designs import CONCEPTS, MARKETS, assert_obeys, plain_answer, random_design

import auctiondsl as ad

#: Set DESIGN_SEEDS to try more than CI does.
SEEDS = range(int(os.environ.get("DESIGN_SEEDS", 6)))


def agrees(design, tmp_path, **options):
    auction, expected = ad.parse(design.text()), plain_answer(design)
    if expected == "unbounded":
        with pytest.raises(ad.InputError, match=r"unbounded.*payment of bidder"):
            ad.solve(auction, **options)
        return
    solution = ad.solve(auction, **options)
    solution.save(tmp_path / "proof.json")
    stored = ad.verify(tmp_path / "proof.json", against=auction)
    assert stored.status == solution.status
    if expected == "impossible":
        assert solution.status == "impossible" and stored.conflict == solution.conflict
        return
    assert solution.status == "optimal"
    assert float(solution.objective) == pytest.approx(expected, abs=1e-5)
    assert assert_obeys(design, stored.mechanism) == solution.objective


@pytest.mark.parametrize("concept", CONCEPTS)
@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_mix_of_settings(seed, market, concept, tmp_path):
    agrees(random_design(seed, market, concept), tmp_path)


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("options", [{"solver": "glpk"}, {"method": "column-generation"}], ids=str)
def test_other_ways_to_solve(market, options, tmp_path):
    concept = CONCEPTS[MARKETS.index(market) % 3]
    agrees(random_design("other", market, concept), tmp_path, **options)


def test_the_random_mixes_have_every_kind_of_answer():
    answers = {plain_answer(random_design(s, m, CONCEPTS[0])) for s in SEEDS for m in MARKETS}
    assert {"impossible", "unbounded"} < answers
