"""Verdicts: mechanisms as values, params replaced, and what bounds can settle."""

import pickle
from fractions import Fraction as F
from pathlib import Path
from types import SimpleNamespace

import pytest

import auctiondsl as ad
from auctiondsl.mechanisms.simple.named import NAMES
from auctiondsl.values.recipes import SIMPLE_AUCTIONS

CASES = Path(__file__).parent / "cases"
PAIR = "param n = 2\nparam r = 3\nbidders n\nprior iid(uniform(1..4), n)\n"
SURE = "param r = 3\nbidders 1\nprior { 1: 1 }\n"
BUYER = "bidders 1\nitems 2\nvaluation unit-demand\nprior uniform((3, 1), (1, 2))\n"


def verdict(text, **options):
    (found,) = ad.prove(ad.parse(text), **options)
    return found


@pytest.mark.parametrize("path", sorted(CASES.glob("design/*.auc")), ids=lambda path: path.stem)
def test_glpk_proves_the_design_problems(path):
    """The examples are the same files, and are proved with HiGHS."""
    assert {verdict.status for verdict in ad.prove(ad.load(path), solver="glpk")} == {"proved"}


def test_the_language_names_every_simple_auction():
    assert set(SIMPLE_AUCTIONS) == set(NAMES)


@pytest.mark.parametrize(
    "text",
    [
        PAIR + "let m = second_price(r)\nclaim revenue(m, r=1) == 15/8 < revenue(m) == 37/16",
        PAIR + "claim [optimum(n=k) for k in 1..2] == [3/2, 19/8]",
        PAIR + "claim welfare(n=1) == 5/2 and lookahead(1, n=1) == 3/2",
        PAIR + "let loss(m) = optimum - revenue(m)\nclaim loss(vcg) == 1/2",
        PAIR + "let at(p) = mechanism(share=0, payment=p)\nclaim revenue(at(1)) < revenue(at(2))",
        PAIR + "let revenue = 1\nlet possible = 0\nclaim revenue == 1 and possible == 0",
        PAIR + "require share(1) >= r / 2\nclaim not possible and possible(r=2)",
        SURE + "require share(1) == 1/3\nclaim possible and not possible(deterministic)",
        PAIR + "participation none\nlies 0\nrequire revenue >= 9\nclaim possible",
        "param d = { 1: 1 }\nbidders 1\nprior d\nclaim optimum(d={ 5: 1 }) == 5 > optimum",
        BUYER + "claim revenue(menu { (1, 0): 3, (0, 1): 1, (1/3, 0): 1 }) == 2",
        BUYER + "claim welfare(menu { (1/2, 1/2): 2 }) == 1 and welfare(menu { (1, 1): 2 }) == 5/2",
        "bidders 2\nprior iid(interval(0, 1), 2)\nclaim revenue(second_price(1/2)) == 5/12",
        "bidders 1\nitems 2\nvaluation additive\nprior iid(interval(0, 1), 2)\n"
        "claim revenue(menu { (1, 1): 1/2 }) == 7/16 < optimum",
        "bidders 1\nprocurement 5\nprior uniform(1, 4)\nclaim revenue(menu { 1: 2 }) == 3/2",
    ],
)
def test_a_true_claim_is_proved(text):
    assert verdict(text).status == "proved"


def test_a_thousand_bidders_are_never_listed():
    text = "bidders 1000\nprior iid(uniform(1, 2), 1000)\n"
    claim = "claim revenue(second_price) < revenue(myerson) < welfare == 2 - 1 / 2^1000"
    assert verdict(text + claim).status == "proved"


def test_a_replaced_param_keeps_the_other_overrides_and_the_concept():
    text = "param a = 1\nparam b = 1\nbidders 1\nprior { a * b: 1 }\nclaim optimum(a=2) == 6"
    assert ad.prove(ad.parse(text, b=3))[0].status == "proved"
    auction = ad.parse(SURE + "require share(1) == 1/r\nclaim possible(r=7)")
    assert ad.prove(auction.under("deterministic"))[0].status == "refuted"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PAIR + "require share(1) >= 2\nclaim optimum > 0", "6:7: optimum has no value"),
        (PAIR + "claim optimum(n=0) > 0", "(?s)3:9: the number of bidders.*when n = 0"),
        (PAIR + "claim revenue(3) > 0", "expected a mechanism"),
        (PAIR + "claim revenue(menu { 1: 1 }) > 0", "a menu is for one buyer"),
        (PAIR + "claim revenue(mechanism(share=1)) > 0", "sum to 2, which is more than 1"),
        (PAIR + "claim revenue(mechanism(outcome=1)) > 0", "takes share=, not outcome="),
        (
            PAIR + "claim regret(mechanism(share=0, payment=1 / (bids[2] - 3))) > 0",
            r"bids = \(1, 3\)",
        ),
        (PAIR + "concept universal\nclaim truthful(mechanism(share=1/2))", "cannot tell"),
        (BUYER + "claim revenue(selling_separately) > 0", "local search"),
        (BUYER + "claim revenue(mechanism(share=1)) > 0", "a chance for each of 2 items"),
    ],
)
def test_a_quantity_that_has_no_value_is_an_error(text, said):
    with pytest.raises(ad.InputError, match=said):
        verdict(text)


def test_a_refuted_comparison_shows_both_sides_far_enough_to_differ():
    found = verdict(PAIR + "claim optimum > 1 and 0 < optimum / 3 == 0.791666666667")
    assert found.reasons == (
        "in optimum / 3 == 0.791666666667, the left side is 19/24 ≈ 0.791666666666667 and "
        "the right side is 791666666667/1000000000000 = 0.791666666667",
    )
    assert "left side is 19/8" in verdict(PAIR + "claim not optimum > 1").reasons[0]


@pytest.mark.parametrize(
    ("claim", "warned"),
    [
        ("optimum", True),
        ("optimum > 1 and not regret(vcg)", True),
        ("not possible or truthful(vcg)", False),
        ("prod(optimum > k for k in 1..2)", False),
        ("beats(1)", False),
    ],
)
def test_a_claim_with_no_comparison_gets_a_warning(claim, warned):
    notes = ad.parse(f"{PAIR}let beats(x) = optimum > x\nclaim {claim}").notes
    assert ["has no comparison" in note for note in notes] == ([True] if warned else [])


def test_a_verdict_pickles_and_prints_however_long_its_numbers():
    found = ad.Verdict("optimum > 0", 1, "proved", {"optimum": F(1, 10**5000)}, {})
    assert pickle.loads(pickle.dumps(found)) == found
    assert len(repr(found)) > 5000


@pytest.fixture
def refinements(monkeypatch):
    """Every optimum is the number of bidders, and each step halves the gap around it."""
    gaps = []

    def solve(auction, method, request):
        optimum, gap = len(auction.bidders), F(1, 2)
        enough = request.enough or (lambda low, high: high - low <= request.gap * high)
        while auction.continuous and not enough(optimum - gap, optimum + gap):
            gap /= 2
        gaps.append(gap)
        bounds = {"lower_bound": optimum - gap, "upper_bound": optimum + gap}
        return SimpleNamespace(status="bounded", stopped=not auction.continuous, **bounds)

    monkeypatch.setattr("auctiondsl.claims.solve_as_requested", solve)
    return gaps


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("1.5 <= optimum <= 2.5", "proved"),
        ("1.5 < optimum", "undecided"),
        ("optimum == 3", "refuted"),
        ("optimum == 2", "undecided"),
        ("not optimum == 2", "undecided"),
        ("abs(optimum - 2) <= 1/2 and max(optimum, 3) == 3 and ceil(optimum / 3) == 1", "proved"),
        ("optimum == 2 or 1 / optimum < 1", "proved"),
        ("[1, 2][optimum] == 2 and optimum > 3", "refuted"),
        ("if(optimum > 2, 1, 0) == 0", "undecided"),
        ("1 / (optimum - 2) != 0", "undecided"),
    ],
)
def test_bounds_settle_what_they_can(claim, status, refinements):
    found = verdict(PAIR + f"claim {claim}")
    assert (found.status, dict(found.bounds)) == (status, {"optimum": (F(3, 2), F(5, 2))})


@pytest.mark.parametrize(
    ("claims", "statuses", "gaps"),
    [
        (["optimum > 1"], ["proved"], [F(1, 2)]),
        (["optimum > 1", "optimum > 2.001"], ["proved", "refuted"], [F(1, 1024)]),
        (["optimum == 2"], ["undecided"], [F(1, 128)]),
        (["optimum >= 2"], ["undecided"], [F(1, 2**30)]),
    ],
)
def test_refinement_ends_once_every_claim_is_settled(claims, statuses, gaps, refinements):
    text = "bidders 2\nprior iid(interval(0, 1), 2)\n" + "".join(f"claim {c}\n" for c in claims)
    assert [verdict.status for verdict in ad.prove(ad.parse(text))] == statuses
    assert refinements == gaps


def test_two_continuous_optima_are_refined_in_turn(refinements):
    text = "param n = 2\nbidders n\nprior iid(interval(0, 1), n)\n"
    assert verdict(text + "claim optimum(n=3) - optimum > 0.9999").status == "proved"
    assert min(refinements) > F(1, 10**6)


def test_a_sweep_measures_all_that_a_claim_can(tmp_path):
    (tmp_path / "a.auc").write_text(PAIR + "budget r\nlet m = second_price(r)")
    measures = ["revenue(m) / r", "truthful(m)", "possible", "optimum(n=1)"]
    swept = ad.sweep(tmp_path / "a.auc", {"r": [1, 3]}, measures=measures, jobs=1)
    assert [list(point.values.values()) for point in swept.points] == [
        [F(15, 8), 1, 1, 1],
        [F(37, 48), 1, 1, F(3, 2)],
    ]
    with pytest.raises(ad.InputError, match="unknown name k"):
        ad.sweep(tmp_path / "a.auc", {"r": [1, 3]}, measures="revenue(k)", jobs=1)
