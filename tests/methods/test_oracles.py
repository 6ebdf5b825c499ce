"""A user's own welfare oracle."""

from dataclasses import replace
from fractions import Fraction

import pytest
from reference import FEASIBLE_SETS, all_allocations, random_auction

import auctiondsl as ad


def by_listing(auction):
    listed = all_allocations(auction)

    def best(weights):
        return max(listed, key=lambda shares: sum(map(Fraction.__mul__, weights, shares)))

    return best


def with_oracle(function, **promises):
    prior = {(a, b): 1 for a in (1, 2) for b in (1, 2)}
    return ad.build(prior, feasible=ad.WelfareOracle(function, **promises))


@pytest.mark.parametrize("method", ["column-generation", "ellipsoid"])
@pytest.mark.parametrize("market", FEASIBLE_SETS)
def test_an_oracle_gives_the_optimum_of_the_set_that_it_stands_for(market, method, tmp_path):
    for seed in range(3):
        auction = random_auction(seed, market, bidders=2, types=2)
        function = by_listing(auction)
        oracle = ad.WelfareOracle(function, closed=bool(seed) and auction.market.downward_closed)
        solution = ad.solve(replace(auction, feasible=oracle), method=method)
        assert (solution.status, solution.revenue) == ("optimal", ad.solve(auction).revenue)
        solution.save(tmp_path / "proof.json")
        assert ad.verify(tmp_path / "proof.json", oracle=function).revenue == solution.revenue


def test_deterministic_needs_the_promise_of_whole_shares():
    auction = random_auction(3, "knapsack", bidders=3, concept="deterministic")
    oracle = ad.WelfareOracle(by_listing(auction), binary=True)
    assert ad.solve(replace(auction, feasible=oracle)).revenue == ad.solve(auction).revenue
    with pytest.raises(ad.InputError, match="binary=True"):
        ad.solve(replace(auction, feasible=replace(oracle, binary=False)))


def test_the_certificate_rests_on_the_oracle_and_says_so(tmp_path, auc):
    def one_unit(weights):
        return ad.Units(1).best_outcome(weights)

    solution, path = ad.solve(with_oracle(one_unit)), tmp_path / "proof.json"
    solution.save(path)
    assert "rests on the oracle one_unit" in repr(solution)
    assert "rests on the oracle one_unit" in path.read_text()
    assert ad.verify(path, against=solution.auction).assumptions == solution.assumptions
    refused = auc("verify", path)
    assert refused.status == 2 and "oracle=function" in refused.err
    with pytest.raises(ad.CertificateError, match="more than"):
        ad.verify(path, oracle=lambda w: one_unit(w) if min(w) <= 0 else [1, 1])
    with pytest.raises(ad.CertificateError, match="not feasible"):
        ad.verify(path, oracle=lambda weights: [0, 0])


def test_a_file_cannot_promise_more_than_the_oracles_owner(tmp_path):
    function, path = ad.Units(1).best_outcome, tmp_path / "proof.json"
    ad.solve(with_oracle(function, closed=True)).save(path)
    assert ad.verify(path, oracle=ad.WelfareOracle(function, closed=True, binary=True))
    with pytest.raises(ad.CertificateError, match="takes the oracle to be closed"):
        ad.verify(path, oracle=ad.WelfareOracle(function))
    ad.solve(random_auction(0, "units")).save(path)
    with pytest.raises(ad.CertificateError, match="has no oracle"):
        ad.verify(path, oracle=function)


def test_a_function_that_raises_is_named():
    def broken(weights):
        raise KeyError("edge")

    with pytest.raises(ad.OracleError, match=r"the oracle broken .* KeyError"):
        ad.solve(with_oracle(broken))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda w: [1], "1 shares for 2 bidders"),
        (lambda w: None, "no list of shares"),
        (lambda w: ["x", 0], "not a number"),
        (lambda w: [-1, 0], "at least 0"),
        (lambda w: [1, 1], "contradicts itself"),
        (lambda w: [1, 1] if w == (1, 1) else [0, 0], "contradicts itself"),
    ],
)
def test_wrong_answers_are_named(function, message):
    with pytest.raises(ad.OracleError, match=f"the oracle mine .*{message}"):
        ad.solve(with_oracle(function, label="mine"))


def test_two_oracles_of_one_name_are_not_taken_for_one(tmp_path):
    one, also_one, both = (
        lambda w: [int(w[0] > max(0, w[1])), int(w[1] > 0 and w[1] >= w[0])],
        lambda w: [int(w[0] > 0 and w[0] >= w[1]), int(w[1] > max(0, w[0]))],
        lambda w: [int(weight > 0) for weight in w],
    )
    ad.solve(with_oracle(one)).save(path := tmp_path / "proof.json")
    assert ad.verify(path, against=with_oracle(also_one), oracle=one).status == "optimal"
    for mine, given in ((both, one), (one, both)):
        with pytest.raises(ad.CertificateError):
            ad.verify(path, against=with_oracle(mine), oracle=given)
