"""pandas and NumPy: labels are followed or refused, in priors and in bids."""

from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest

import auctiondsl as ad
from auctiondsl.errors import InputError

NAMES = ["ann", "bob"]
SALES = pd.DataFrame({"bob": [2, 4, 4], "ann": [1, 3, 3]}, index=[7, 5, 6])
TWO = SALES.iloc[:2]
PRIOR = {(1, 2): F(1, 3), (3, 4): F(2, 3)}
ITEMS = {"items": ["flat", "house"], "valuation": "additive"}
CROSSTAB = pd.crosstab(SALES.ann, SALES.bob)

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")


def matrix(rows):
    return np.array(rows).view(np.matrix)


@pytest.mark.parametrize(
    ("prior", "options"),
    [
        (SALES.itertuples(), {}),
        (list(SALES.itertuples(index=False)), {}),
        (SALES.to_dict("records"), {}),
        ([row for _, row in SALES.iterrows()], {}),
        (SALES.to_records(), {}),
        (dict(zip(TWO.itertuples(index=False), [1, 2], strict=True)), {}),
        (TWO, {"weights": pd.Series({5: 2, 7: 1})}),
        (TWO, {"weights": pd.Series({5: 2, 6: 9, 7: 1})}),
        (SALES.value_counts(normalize=True).mul(3).reset_index(), {}),
        (SALES.value_counts(), {}),
        (CROSSTAB.stack().to_dict(), {}),
        (matrix([[1, 2], [3, 4]]), {"weights": matrix([[1], [2]])}),
        (matrix([[1, 0], [0, 2]]), {"values": matrix([[1, 3], [2, 4]])}),
        (np.ma.masked_array([[1, 2], [3, 4], [3, 4]]), {}),
    ],
)
def test_labels_are_followed(prior, options):
    auction = ad.build(prior, bidders=NAMES, **options)
    assert {profile: p for profile, p in auction.joint.rows() if p} == PRIOR


@pytest.mark.parametrize(
    ("prior", "options"),
    [
        (TWO.assign(proportion=[0.25, 0.5]), {}),
        (TWO.assign(w=[1, 2]), {"weights": pd.Series([1, 2], TWO.index, name="w")}),
        (SALES.itertuples(), {}),
        (SALES.rename_axis(index="lot", columns="who"), {}),
    ],
)
def test_only_bidders_columns_become_bidders(prior, options):
    auction = ad.build(prior, **options)
    assert auction.bidders == ("bob", "ann")
    assert dict(auction.joint.rows()) == {(2, 1): F(1, 3), (4, 3): F(2, 3)}


def test_columns_for_items_go_by_name():
    alone = ad.build(pd.DataFrame({"house": [2], "flat": [1]}), **ITEMS)
    assert alone.prior.supports == (((1, 2),),)
    frame = pd.DataFrame([[4, 3, 2, 1]], columns=["bob_house", "bob_flat", "ann_house", "ann_flat"])
    assert ad.build(frame, bidders=NAMES, **ITEMS).prior.supports == (((1, 2),), ((3, 4),))
    profile = [pd.Series({"house": 2, "flat": 1}), (3, 4)]
    assert ad.build([profile], **ITEMS).prior.supports == (((1, 2),), ((3, 4),))


def test_positions_are_no_crosstab():
    frame = pd.DataFrame([[9, 9], [1, 2], [3, 4], [3, 4]])
    assert dict(ad.build(frame[frame[0] < 9]).joint.rows()) == PRIOR
    assert dict(ad.build(frame[1:].itertuples()).joint.rows()) == PRIOR


def test_weights_that_go_unused_are_mentioned():
    assert 'weights="freq"' in ad.build(TWO.assign(freq=[1, 2]), bidders=NAMES).notes[0]


@pytest.mark.parametrize(
    ("prior", "options", "said"),
    [
        (CROSSTAB, {}, "crosstab"),
        (CROSSTAB, {"bidders": NAMES}, "crosstab"),
        (pd.crosstab(SALES.ann, SALES.bob, margins=True), {}, "crosstab"),
        (pd.crosstab(SALES.ann - 1, SALES.bob // 2 - 1), {}, "crosstab"),
        (pd.DataFrame(np.eye(2), [10, 20], [10, 20]), {}, "crosstab"),
        (pd.DataFrame(np.eye(2), [10, 20], ["10", "20"]), {}, "crosstab"),
        (SALES.groupby(NAMES).size().reset_index(), {}, "name a column of them count"),
        (SALES.groupby(NAMES, as_index=False).size(), {}, "size looks like weights"),
        (TWO.assign(p=[0.25, 0.75]), {}, "p looks like weights"),
        (SALES.reset_index(), {}, "index looks like labels"),
        (pd.DataFrame({"auction_id": [1], "bid": [5]}), {"bidders": 2}, "looks like labels"),
        (pd.concat({"a": TWO, "b": TWO}, axis=1), {}, "several levels"),
        (TWO, {"weights": pd.Series([1, 2])}, "does not match the frame's"),
        (TWO.to_numpy(), {"weights": pd.Series({1: 2, 0: 1})}, "none to match it with"),
        (TWO, {"weights": {7: 1, 5: 2}}, "one number for each profile"),
        (SALES.itertuples(), {"bidders": ["ann", "cy"]}, "no column cy"),
        ([{"ann": 1, "bob": 2}, {"ann": 1}], {}, "row 1 does not have the labels"),
        (SALES.assign(ann=[1, None, 3]), {}, "row 5, column ann is missing"),
        (SALES.assign(ann=pd.array([1, 3, None], "Int64")), {}, "row 6, column ann is missing"),
        (SALES.assign(ann=["1", "x", "3"]), {}, "in row 5, column ann, 'x' is not a number"),
        (TWO.assign(count=[1, None]), {}, "row 5, column count is missing"),
        (np.array([[1, 2], [np.nan, 4]]), {}, "row 1, column 0 is missing"),
        ([[1, 2], [3, None]], {}, "row 1, column 1 is missing"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 3), {}, "row 1, column 0 is masked"),
        ([[1, 2], [3, 4]], {"weights": np.ma.masked_equal([1, 2], 2)}, "is masked"),
        ([[1, np.ma.masked]], {}, "row 0, column 1, an entry is masked"),
    ],
)
def test_what_cannot_be_followed_is_refused(prior, options, said):
    with pytest.raises(InputError, match=said):
        ad.build(prior, **options)


@pytest.fixture(scope="module")
def mechanism():
    return ad.solve(ad.build({(1, 2): 1, (2, 1): 1}, bidders=NAMES)).mechanism


@pytest.mark.parametrize(
    "bids",
    [
        next(SALES.itertuples()),
        next(SALES.itertuples(index=False)),
        SALES.iloc[0],
        SALES.iloc[:1],
        SALES.to_records(index=False)[0],
        SALES.to_records()[0],
        SALES.rename(columns=str.upper).iloc[0],
        pd.Series([1, 2]),
        matrix([1, 2]),
        np.ma.masked_array([1, 2]),
    ],
)
def test_bids_go_by_their_labels(mechanism, bids):
    assert mechanism.lottery(bids) == mechanism.lottery((1, 2)) != mechanism.lottery((2, 1))


@pytest.mark.parametrize(
    ("bids", "said"),
    [
        (next(SALES.rename(columns={"bob": "cy"}).itertuples()), "need exactly: ann, bob"),
        (pd.Series([2, 1], [1, 0]), "need exactly: ann, bob"),
        (SALES, "one row of a frame"),
        (pd.Series({"ann": 1, "bob": None}), "bob.* is missing"),
        (np.ma.masked_equal([1, 2], 2), "is masked"),
        ([1, np.ma.masked], "is masked"),
    ],
)
def test_bids_that_do_not_fit_are_refused(mechanism, bids, said):
    with pytest.raises(InputError, match=said):
        mechanism.lottery(bids)


def test_values_for_items_go_by_their_labels():
    row = pd.DataFrame({"house": [2], "flat": [1]})
    alone = ad.build([[(1, 2)]], **ITEMS)
    for bids in (row, row.iloc[0], next(row.itertuples()), {"1": row.iloc[0]}):
        assert alone.read_bids(bids) == ((1, 2),)
    with pytest.raises(InputError, match="need exactly: flat, house"):
        alone.read_bids(pd.Series({"house": 2, "barn": 1}))
