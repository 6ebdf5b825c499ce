"""Certificates as files: the paper's, frozen ones, damaged ones and altered ones."""

import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from reference import plain_optimum

import auctiondsl as ad
from auctiondsl.certificates.incentive_bound import Lagrangian

ROOT = Path(__file__).parents[2]
EXAMPLES, FROZEN = ROOT / "examples", ROOT / "tests" / "frozen"
VERSION_1 = {
    "prices": "200/3",
    "rounded-cut": "947/63",
    "branched-cut": "1825/627",
    "additive-branches": "10/3",
    "oxs": "9/2",
    "xor": "1",
    "bayesian": "70",
    "public-good": "3",
}


def test_the_papers_own_multipliers():
    auction = ad.load(EXAMPLES / "appendix-d.auc")
    d3 = ad.verify(EXAMPLES / "appendix-d3.json", against=auction)
    d4 = ad.verify(EXAMPLES / "appendix-d4.json", against=auction.under("deterministic"))
    assert (d3.status, d3.revenue) == ("optimal", Fraction(1896, 126))
    assert (d4.status, d4.revenue) == ("optimal", Fraction(1894, 126))


@pytest.mark.parametrize("name", VERSION_1)
def test_version_1_still_opens(name):
    stored = ad.verify(FROZEN / f"certificate-1-{name}.json")
    assert (stored.status, stored.revenue) == ("optimal", Fraction(VERSION_1[name]))
    assert stored.mechanism.revenue() == stored.revenue


def test_the_first_syntax_still_opens():
    assert [v.status for v in ad.prove(ad.load(FROZEN / "syntax-1.auc"))] == ["proved"] * 3


def places(value, path=()):
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(part, (*path, key))
    yield path, value


def replaced(document, path, value):
    changed = holder = copy.deepcopy(document)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return changed


def as_number(value):
    try:
        return Fraction(value)
    except (TypeError, ValueError):
        return None


@pytest.mark.parametrize("name", VERSION_1)
def test_changing_one_number_is_caught_or_leaves_it_true(name, tmp_path):
    document = json.loads((FROZEN / f"certificate-1-{name}.json").read_text())
    numbers = [(path, n) for path, value in places(document) if (n := as_number(value)) is not None]
    optima, refused = {}, 0
    for k, (path, number) in enumerate(numbers[:: 1 + len(numbers) // 250]):
        other = [number + 1, number - 1, number / 2, -number - 1][k % 4]
        (tmp_path / "changed.json").write_text(json.dumps(replaced(document, path, str(other))))
        try:
            accepted = ad.verify(tmp_path / "changed.json")
        except ad.AuctionError:
            refused += 1
            continue
        if accepted.auction not in optima:
            optima[accepted.auction] = plain_optimum(accepted.auction)
        assert accepted.mechanism.revenue() == accepted.revenue
        assert accepted.revenue - 1e-6 <= optima[accepted.auction] <= accepted.upper_bound + 1e-6
    assert refused > k / 3


@pytest.mark.parametrize("name", VERSION_1)
def test_damage_of_any_shape_is_an_error_of_ours(name, tmp_path):
    document = json.loads((FROZEN / f"certificate-1-{name}.json").read_text())
    # One place of each kind: paths that differ only in their row numbers are alike.
    kinds = {
        tuple(
            key if isinstance(key, str) or (k >= len(path) - 2 and key < 5) else 0
            for k, key in enumerate(path)
        ): path
        for path, _ in places(document)
    }
    refused = 0
    for path in filter(None, kinds.values()):
        for junk in (None, [], {}, "x", [[]], True, "1e999999999"):
            (tmp_path / "damaged.json").write_text(json.dumps(replaced(document, path, junk)))
            try:
                assert ad.verify(tmp_path / "damaged.json").revenue == Fraction(VERSION_1[name])
            except ad.AuctionError:
                refused += 1
    assert refused > 4 * len(kinds)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: b"", "not valid JSON"),
        (lambda data: b"\xff\xfe\xfd" + data, "JSON"),
        (lambda data: b"[" * 100_000, "JSON"),
        (lambda data: data.replace(b'"version": 1', b'"version": 3'), "newer release"),
        (lambda data: data.replace(b'"revenue"', b'"upper_bound"'), "twice"),
        (lambda data: data.replace(b'"offers"', b'"offer"'), 'mechanism: the key "offers"'),
        (lambda data: data.replace(b'"1/3"', b'"1/4"'), "prior: the probabilities sum to 5/6"),
        # The Bengali four looks like an eight.
        (lambda data: data.replace(b'"1/3"', '"৪/12"'.encode()), "digits 0 to 9"),
        (lambda data: data.replace(b'"1/3"', b'"%sx"' % (b"1" * 10**6)), "not a number"),
    ],
)
def test_a_damaged_file_says_what_is_wrong(damage, message, tmp_path):
    (tmp_path / "bad.json").write_bytes(damage((FROZEN / "certificate-1-prices.json").read_bytes()))
    with pytest.raises(ad.InputError, match=message) as error:
        ad.verify(tmp_path / "bad.json")
    assert "bad.json" in str(error.value)


@pytest.mark.parametrize(
    "other",
    [
        lambda text: text.replace("high = 100", "high = 99"),
        lambda text: text.replace("1/3", "1/4").replace("1/6", "1/4"),
        lambda text: text.replace("alice, bob", "bob, alice"),
        lambda text: text + "concept bayesian",
        lambda text: text + "participation interim",
        lambda text: text + "subsidies allowed",
        lambda text: text + "valuation single-parameter\nfeasible units(2)",
    ],
)
def test_against_rejects_another_auction(other):
    text, path = (EXAMPLES / "collectors.auc").read_text(), FROZEN / "certificate-1-prices.json"
    assert ad.verify(path, against=ad.parse(text.replace("Two", "2"))).status == "optimal"
    with pytest.raises(ad.CertificateError, match="another auction"):
        ad.verify(path, against=ad.parse(other(text)))


@pytest.mark.parametrize("name", ["wide-gap", "triangle", "additive-two-bidders"])
def test_the_same_input_gives_the_same_bytes(name, tmp_path):
    ad.solve(ad.load(EXAMPLES / f"{name}.auc"), concept="deterministic").save(tmp_path / "a.json")
    command = [
        "solve",
        EXAMPLES / f"{name}.auc",
        "--concept",
        "deterministic",
        "-o",
        tmp_path / "b.json",
    ]
    subprocess.run([sys.executable, "-m", "auctiondsl", *command], check=True, capture_output=True)
    ad.verify(tmp_path / "b.json").save(tmp_path / "c.json")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_numbers_too_long_for_python_to_print(tmp_path):
    solution = ad.solve(ad.parse("bidders 3\nprior iid(weights { 1: 10^2000, 3: 7 }, 3)"))
    assert solution.auction.joint.total > 10**4300
    solution.save(tmp_path / "long.json")
    assert ad.verify(tmp_path / "long.json").revenue == solution.revenue
    outcome = ad.Outcome(Fraction(1), (Fraction(1),), (Fraction(1, 10**5000),))
    assert repr(outcome).endswith(f"payments=(Fraction(1, 1{'0' * 5000}),))")


def test_verifying_loads_no_solver():
    script = (
        "import sys, auctiondsl as ad; ad.verify(sys.argv[1]); ad.verify(sys.argv[2]);"
        "banned = 'highspy', 'pyomo', 'scipy', 'auctiondsl.lp';"
        "print([name for name in sys.modules if name.startswith(banned)])"
    )
    paths = [FROZEN / f"certificate-1-{name}.json" for name in ("branched-cut", "xor")]
    done = subprocess.run([sys.executable, "-c", script, *paths], capture_output=True, text=True)
    assert done.stdout == "[]\n"


def unsold(auction):
    """A certificate for a large auction, in a small file."""
    nothing = [] if "items" in auction else 0
    count = len(auction["bidders"])
    entries = [[bids, [[1, [nothing] * count]], [0] * count] for bids, _ in auction["prior"]]
    rows = [
        [name, t, None, None, 1]
        for name, t in zip(auction["bidders"], auction["prior"][0][0], strict=True)
    ]
    return {
        "format": "auctiondsl-certificate",
        "version": 1,
        "revenue": 0,
        "upper_bound": 10**6,
        "auction": auction,
        "mechanism": {"kind": "table", "entries": entries},
        "proof": {"kind": "incentives", "tree": [{"multipliers": rows}]},
    }


@pytest.mark.parametrize(
    "auction",
    [
        {"bidders": ["a"], "prior": [[["7e199000"], 1]]},
        {"bidders": list(map(str, range(9000))), "prior": [[[1] * 9000, 1]]},
        {"bidders": list(map(str, range(2000))), "prior": [[[1] * 2000, 1]]},
        {
            "bidders": ["a"],
            "items": list("abcdefghijklmnop"),
            "valuation": "oxs",
            "prior": [[[[[1] * 16] * 3000], 1]],
        },
        {
            "bidders": ["a", "b"],
            "items": list("abcdefghijkl"),
            "valuation": "oxs",
            "prior": [[[[[1] * 12] * 12] * 2, 1]],
        },
    ],
    ids=["digits", "bidders", "pairs", "clauses", "bundles"],
)
def test_a_small_file_cannot_ask_for_endless_work(auction, tmp_path):
    (tmp_path / "large.json").write_text(json.dumps(unsold(auction)))
    with pytest.raises(ad.LimitError):
        ad.verify(tmp_path / "large.json")


def test_a_deep_tree_is_refused_before_any_case_is_bounded(tmp_path, monkeypatch):
    monkeypatch.delattr(Lagrangian, "of_case")
    read = unsold({"bidders": ["a"], "concept": "deterministic", "prior": [[[1], 1]]})
    branch, (leaf,) = {"branch": ["a", [1], 1]}, read["proof"]["tree"]
    for leaves, error in ((8000, ad.CertificateError), (8001, ad.LimitError)):
        read["proof"]["tree"] = [branch] * 8000 + [leaf] * leaves
        (tmp_path / "deep.json").write_text(json.dumps(read))
        with pytest.raises(error, match="branch tree"):
            ad.verify(tmp_path / "deep.json")
