"""The lookahead auction under other rules, and where the best method lists no profiles."""

import pytest

import auctiondsl as ad

COSTS = (
    "bidders 3\nprocurement 10\nprior symmetric({ (1, 2, 6): 1/2, (2, 6, 7): 1/4, (6, 6, 9): 1/4 })"
)
VALUES = "bidders 3\nprior symmetric({ (9, 8, 4): 1/2, (8, 4, 3): 1/4, (4, 4, 1): 1/4 })"
PLAIN = "bidders 3\nprior iid(uniform(1..2), 3)\n"


@pytest.mark.parametrize("concept", ["dsic", "bayesian"])
@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_procurement_is_the_sale_told_the_other_way_round(k, concept):
    texts = (f"{text}\nconcept {concept}" for text in (COSTS, VALUES))
    buying, selling = (ad.lookahead(ad.parse(text), k) for text in texts)
    assert buying.revenue() == selling.revenue()
    for bought, sold in zip(buying.lottery((6, 1, 2)), selling.lottery((4, 9, 8)), strict=True):
        assert bought.allocation == sold.allocation
        assert sum(bought.payments) == 10 * sum(sold.allocation) - sum(sold.payments)


def test_the_commands_speak_of_costs(auc, tmp_path):
    path, saved = tmp_path / "a.auc", tmp_path / "c.json"
    path.write_text(COSTS)
    said = auc("run", path, "--lookahead", 2, "--bids", "6, 1, 2").out
    assert "Kept: 2 (bid 1), 3 (bid 2). The next bid is 6." in said
    revenue = auc("lookahead", path, "-o", saved, "--json").json["revenue"]
    assert auc("verify", saved, "--against", path, "--json").json["revenue"] == revenue


@pytest.mark.parametrize("make", [ad.lookahead, ad.k_highest, ad.fixed_price, ad.pivot])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        (PLAIN + "maximize welfare", "maximize welfare"),
        (PLAIN + "budget 1", "budget"),
        (PLAIN + "participation none\nbudget 1", "budget|participation"),
        ("bidders 3\nprior iid(interval(0, 1), 3)", "interval"),
    ],
)
def test_other_rules_are_refused_by_name(make, text, name):
    with pytest.raises(ad.InputError, match=f"does not cover ({name})"):
        make(ad.parse(text))


@pytest.mark.parametrize("make", [ad.fixed_price, ad.pivot])
def test_a_multiple_of_the_next_bid_means_nothing_in_a_procurement(make):
    with pytest.raises(ad.InputError, match="does not cover procurement"):
        make(ad.parse(COSTS))


def test_problems_that_the_best_method_would_not_list():
    auction = ad.parse("bidders 2\nprior iid(uniform(1..150), 2)")
    best = ad.solve(auction)
    assert not best.is_listed
    assert ad.lookahead(auction).revenue() == best.revenue
