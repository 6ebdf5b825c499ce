"""The valid sample files load, and the invalid ones are refused as their first lines say."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from auctiondsl.errors import AuctionError
from auctiondsl.language import load

CASES = Path(__file__).parents[1] / "cases"
INVALID = sorted((CASES / "invalid").glob("*.auc"))
VALID = sorted(set(CASES.glob("*/*.auc")) - set(INVALID))
TIMBER = Path(__file__).parents[3] / "shared" / "data" / "timber.csv"


def label(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("path", VALID, ids=label)
def test_a_valid_case_loads(path: Path) -> None:
    auction = load(path)
    joint = auction.prior.boxes.expand() if auction.continuous else auction.joint
    assert sum(chance for _, chance in joint.rows()) == 1
    assert len(auction.claims) == len(re.findall("(?m)^claim", path.read_text("utf-8")))
    for support in () if auction.continuous else joint.types:
        assert [auction.market.read_type(t) for t in support] == list(support)


@pytest.mark.parametrize("path", INVALID, ids=label)
def test_an_invalid_case_is_refused(path: Path) -> None:
    where, _, words = path.read_text("utf-8").split("\n")[0].removeprefix("# ").partition(": ")
    with pytest.raises(AuctionError) as caught:
        _ = load(path).joint
    error = caught.value
    assert error.place is not None
    assert where in ("anywhere", f"line {error.place.line}")
    for word in words.split(" | "):
        assert word in error.message + error.hint


def test_three_ways_to_write_one_prior_agree() -> None:
    written = load(CASES / "single-item" / "appendix-d.auc")
    assert written.joint == load(CASES / "lookahead" / "appendix-d.auc").joint
    assert written.welfare == Fraction(2184, 126)
    table = load(CASES / "single-item" / "from-a-table.auc")
    assert table.joint == load(CASES / "single-item" / "collectors.auc").joint


@pytest.mark.skipif(not TIMBER.exists(), reason="the timber bids are not in ../shared/data")
@pytest.mark.parametrize(("bidders", "steps", "profiles"), [(2, 100, 12_472), (3, 10, 12_281)])
def test_real_bids(bidders: int, steps: int, profiles: int, tmp_path: Path) -> None:
    path = tmp_path / "timber.auc"
    path.write_text(
        f"bidders {bidders}\nparam file = 0\nprior data(file, auction=auctionid,\n"
        f"  value=min(floor({steps} * actual_bid / adv_value) / {steps}, 5))"
    )
    auction = load(path, {"file": TIMBER})
    assert (auction.joint.size, auction.observations) == (profiles, 16_469)
