from fractions import Fraction

import pytest

from auctiondsl.errors import LimitError
from auctiondsl.language import parse
from auctiondsl.problem.priors.finite import Independent, Mixture, Symmetric

F = Fraction
ONE_BUYER = "bidders 1\nitems 2\nvaluation additive\n"


def chances(text: str) -> dict[object, Fraction]:
    return dict(parse(text).joint.rows())


@pytest.mark.parametrize(
    "prior",
    [
        "{ (1, 2): 1/4, (2, 1): 1/4, (2, 2): 1/2 }",
        "{\n\n (1, 2): 0.25, # note\n [2, 1]: 0.25\n (2, 2): 1/4,\n (2, 2): 1/4, (9, 9): 0,\n}",
        "weights { (a, b): a * b for a in 1..2 for b in 1..2 if a + b > 2 }",
        "weights { (2, 2): 2, (1, 2): 1 if 1, (2, 1): 1, (5, 5): 1 if 0 }",
        "uniform((1, 2), (2, 1), (2, 2), (2, 2))",
        "uniform(p for p in [(1, 2), (2, 1), (2, 2), (2, 2)])",
        "symmetric(uniform((1, 2), (2, 2)))",
        "symmetric(independent(uniform(1, 2), { 2: 1 }))",
        "mixture { symmetric({ (1, 2): 1 }): 1/2, iid(uniform(2), 2): 1/2, { (7, 7): 1 }: 0 }",
    ],
)
def test_ways_to_write_one_prior(prior: str) -> None:
    expected = {(1, 2): F(1, 4), (2, 1): F(1, 4), (2, 2): F(1, 2)}
    assert chances(f"bidders 2\nprior {prior}") == expected


@pytest.mark.parametrize(
    "prior",
    [
        "iid(uniform(1, 2), 2)",
        "iid(iid(uniform(1, 2), 2), 1)",
        "independent([uniform(1..2) for j in 1..2])",
        "independent(mixture { { v: 1 }: 1/2 for v in 1..2 }, uniform(1, 2))",
        "independent(symmetric(weights { (1, 1): 1, (1, 2): 2, (2, 2): 1 }))",
        "weights { (a, b): 1 for a in 1..2 for b in 1..2 }",
        "weights { [(a, b)]: 1 for a in 1..2 for b in 1..2 }",
        "uniform((1, 1), [(1, 2)], (2, 1), (2, 2))",
        "mixture { independent({ v: 1 }, uniform(1, 2)): 1/2 for v in 1..2 }",
    ],
)
def test_ways_to_write_one_buyers_items(prior: str) -> None:
    expected = {((a, b),): F(1, 4) for a in (1, 2) for b in (1, 2)}
    assert chances(f"{ONE_BUYER}prior {prior}") == expected


def test_types_are_fractions() -> None:
    (support,) = parse(f"{ONE_BUYER}prior {{ (1, 2): 1 }}").prior.supports
    assert [type(value) for value in support[0]] == [Fraction, Fraction]


def test_products_and_mixtures_stay_unexpanded() -> None:
    many = "bidders 10000\nsupport 1..9\nprior "
    prior = parse(many + "symmetric(iid(uniform(1..9), 10000))").prior
    assert isinstance(prior, Independent)
    assert len(set(map(id, prior.factors))) == 1
    auction = parse(many + "symmetric(mixture { iid(uniform(s, 9), 10000): 1/2 for s in 1..2 })")
    assert isinstance(auction.prior, Mixture)
    assert all(isinstance(part, Independent) for part, _ in auction.prior.parts)
    with pytest.raises(LimitError, match="lookahead"):
        _ = auction.joint


def test_symmetric_stays_unexpanded() -> None:
    prior = parse("bidders 30\nprior symmetric(symmetric({ 1..30: 1 }))").prior
    assert isinstance(prior, Symmetric)
    assert prior.base.size == 1


def test_symmetric_with_one_bidder_says_that_it_does_nothing() -> None:
    auction = parse(ONE_BUYER + "prior symmetric({ (1, 2): 1 })")
    assert auction.prior.supports == (((1, 2),),)
    assert "reorders bidders" in auction.notes[0]


def test_an_impossible_profile_may_be_outside_the_support() -> None:
    text = "bidders 1\nsupport 1, 2\nprior weights { v: v < 3 for v in 1..5 }"
    assert chances(text) == {(1,): F(1, 2), (2,): F(1, 2)}


def test_a_hundred_thousand_written_rows() -> None:
    rows = "\n".join(f"({a}, {b}): 1/100000" for a in range(100) for b in range(1000))
    assert parse(f"bidders 2\nprior {{\n{rows}\n}}").joint.size == 100_000
