"""Slips that a newcomer makes in Python."""

import numpy as np
import pandas as pd
import pytest

import auctiondsl as ad

AUCTION = ad.parse("bidders ann, bob\nprior uniform((1, 3), (3, 1))")


@pytest.fixture(scope="module")
def solution():
    return ad.solve(AUCTION)


@pytest.mark.parametrize("function", [ad.solve, ad.prove, ad.compare, ad.to_pyomo, ad.lookahead])
def test_a_path_or_a_solution_is_not_an_auction(function, solution):
    for wrong in ("collectors.auc", solution):
        with pytest.raises(ad.InputError, match="expected an auction"):
            function(wrong)


@pytest.mark.parametrize(
    "slip",
    [
        lambda s: ad.verify(s),
        lambda s: ad.verify("proof.json", against="a.auc"),
        lambda s: ad.load(None),
        lambda s: s.save(None),
        lambda s: ad.solve(AUCTION, progress=True),
        lambda s: ad.solve(AUCTION, time_limit="5"),
        lambda s: s.mechanism.lottery({1, 3}),
        lambda s: s.mechanism.lottery(pd.Series({"ann": 1, "cy": 3})),
        lambda s: s.mechanism.draw((1, 3), seed=1.5),
    ],
)
def test_other_slips_are_errors_of_ours(slip, solution):
    with pytest.raises(ad.InputError):
        slip(solution)


def test_a_row_of_a_frame_is_read_by_its_labels(solution):
    lottery = solution.mechanism.lottery
    assert lottery(pd.Series({"bob": 1, "ann": 3})) == lottery(pd.Series([3, 1])) == lottery((3, 1))
    assert lottery((3, 1)) != lottery((1, 3))
    assert solution.mechanism.draw((3, 1), seed=np.int64(3)) in lottery((3, 1))
