"""Each fast path gives what the plain one does: the same prior, or an error."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctiondsl.data import cells as table_cells
from auctiondsl.errors import AuctionError
from auctiondsl.exact.ratios import Unsupported
from auctiondsl.language import parse
from auctiondsl.language.evaluation import vectorised
from auctiondsl.language.syntax import tokens

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)
#: An argument of `f` has the name of a loop's variable, and `ceil` is not the usual one.
DEFINITIONS = """
let t = [2, 1/3, 0, 5]
let f(b, c) = if(b > c, b - c, t[2] / c)
let g(s) = f(s[2], s[1]) + len(t)
let ceil(x) = 2 * x
"""


def without_arrays() -> AbstractContextManager[object]:
    return mock.patch.object(vectorised.Frame, "__init__", side_effect=Unsupported)


def outcome(text: str, folder: Path | None = None) -> object:
    try:
        return parse(DEFINITIONS + text, folder=folder).joint
    except AuctionError:
        return "refused"


def _compounds(inner: st.SearchStrategy[str]) -> st.SearchStrategy[str]:
    signs = st.sampled_from([*"+-*/%<>", "<=", "==", "!=", "and", "or"])
    return st.one_of(
        st.builds("({} {} {})".format, inner, signs, inner),
        st.builds("({} {} {} {} {})".format, inner, signs, inner, signs, inner),
        st.builds("{}({})".format, st.sampled_from(["abs", "floor", "ceil", "round", "-"]), inner),
        st.builds(
            "{}({}, {})".format, st.sampled_from(["min", "max", "sum", "prod", "f"]), inner, inner
        ),
        st.builds("if({}, {}, {})".format, inner, inner, inner),
        st.builds("g([{}, {}])".format, inner, inner),
        st.builds(
            "{}[1 + floor({}) % 3]".format, st.sampled_from(["t", "[a, b, 1]", "[a, 2]"]), inner
        ),
        st.builds("({})^{}".format, inner, st.sampled_from(["2", "-1", "0", "floor(a)"])),
        st.builds("(not {})".format, inner),
        st.builds("sum([k * {} for k in 1..3 if k != 2])".format, inner),
        st.builds("max([{} for a in [b, a, 1]])".format, inner),
    )


ATOMS = ["a", "b", "a", "b", "0", "1", "3", "2/3", "2^31", "(2^62 - 1)", "-2^63", "10^30", "1e-20"]
EXPRESSIONS = st.recursive(st.sampled_from(ATOMS), _compounds, max_leaves=6)
LOOPS = st.sampled_from(
    [
        "for a in -2..3 for b in 1..3",
        "for a in 0..2 by 1/2 for b in a..3 by 2/3",
        "for a in 1..3 for b in 3..a by -1",
        "for a in [1, 2/7, 5] for b in [a, -a, 10^20]",
        "for (a, b) in [(1, 2), (3, 1/2), (0, 2^62)]",
        "for c in 1..2 for (a, b) in [(c, 2), (3, c / 5)]",
        "for a in 1..4 if a != 2 for b in 0..1",
        "for (a, b) in weights { 1: 1, 3: 2, 4: 1 }",
    ]
)


@SEEDED
@given(EXPRESSIONS, EXPRESSIONS, st.just("1") | EXPRESSIONS, LOOPS)
def test_loops_over_arrays(value: str, weight: str, condition: str, loops: str) -> None:
    row = f"(abs({value}), abs(b)): 1 + abs({weight}) {loops} if {condition}"
    text = f"bidders 2\nprior weights {{ {row} }}"
    with without_arrays():
        plain = outcome(text)
    assert outcome(text) == plain


@settings(SEEDED, max_examples=80)
@given(EXPRESSIONS, EXPRESSIONS)
def test_table_expressions_over_arrays(
    tmp_path_factory: pytest.TempPathFactory, value: str, condition: str
) -> None:
    folder = tmp_path_factory.getbasetemp()
    rows = ["lot,a,b,kind", "1,1.5,2,x", "1,3,0,X", "2,0.25,7,x", "2,2,n/a,y", "3,4,1e19,x"]
    (folder / "bids.csv").write_text("\n".join(rows))
    options = f'auction=lot, value=abs({value}), where=kind == "x" and (lot == 3 or {condition})'
    text = f'bidders 2\nprior data("bids.csv", {options})'
    with without_arrays(), mock.patch.object(table_cells, "plain_numbers", return_value=None):
        plain = outcome(text, folder)
    assert outcome(text, folder) == plain


@pytest.mark.parametrize(
    ("rules", "row"),
    [
        ("bidders 2", "(a, b): (9 - max(a, b)) * (1 + a * b % 5) for a in 1..8 for b in 1..8"),
        ("bidders 1", "a: a != 2 and 1 / (a - 2)^2 for a in 1..5"),
        ("bidders 3", "[1 + 2 * (i == a) for i in 1..3]: 10^30 / a for a in 1..3"),
        ("bidders 1", "[3, 1, 4][k]: if(k > 1, 1 / (k - 1), round(k / 2)) for k in 1..3"),
        ("bidders 1\nlet f(s, k) = prod(s) * s[k]", "a: f([a, 2], 1 + a % 2) for a in 1..4"),
        ("bidders 1\nlet d = uniform(1, 2, 2)", "a + b: p * q for (a, p) in d for (b, q) in d"),
        ("bidders ann, bob", "(a, bob): a + ann for a in 1..3"),
        ("bidders 2", "v: w for ((a, b), w) in [((1, 2), 3)] for v in [(a, b), (b, a)]"),
        ("bidders 2\nitems 2\nvaluation additive", "((a, 1), (2, a / 2)): a for a in 1..3"),
    ],
)
def test_usual_rows_take_the_fast_path(rules: str, row: str) -> None:
    text = f"{rules}\nprior weights {{ {row} }}"
    with without_arrays():
        plain = parse(text).joint
    with mock.patch("auctiondsl.language.forms.distributions.each", side_effect=AssertionError):
        assert parse(text).joint == plain


NUMBERS = st.sampled_from(["0", "7", "12", "1/3", "4 / 6", "0.25", "1e-05", "2.5E+3", "9" * 30])
GAPS = st.sampled_from([", ", "\n", ",\n  ", " # 1: 2\n\n", ","])
SLIPS = st.sampled_from(
    ["", "", "(1, 2): 1 + 1", "(1, 2): 1/2^2", "(1, 2): 1 if 0", "(1, 2]: 1", "(1, 2): 1/0", "3: 1"]
)


@settings(SEEDED, max_examples=40)
@given(st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS, GAPS), min_size=17, max_size=20), SLIPS)
def test_literal_rows_in_bulk(rows: list[tuple[str, ...]], slip: str) -> None:
    body = "".join("({}, {}): {}{}".format(*row) for row in rows)
    text = f"bidders 2\nprior weights {{ {body}{slip} }}"
    with mock.patch.object(tokens, "literal_rows_at", return_value=None):
        plain = outcome(text)
    assert outcome(text) == plain


@pytest.mark.parametrize(
    ("rules", "row", "place"),
    [
        ("bidders 1\nsupport 0..17", "{}: 1".format, "22:1"),
        ("bidders 2\nsupport 0..17", "(1, {}): 1".format, "22:5"),
        ("bidders 3\n", "(1, {}): 1".format, "4:2"),
    ],
)
def test_rows_read_in_bulk_keep_their_places(
    rules: str, row: Callable[[int], str], place: str
) -> None:
    rows = "\n".join(map(row, range(20)))
    with pytest.raises(AuctionError, match=f"<text>:{place}: "):
        parse(f"{rules}\nprior weights {{\n{rows}\n}}")


def test_many_rows_of_an_xor_are_not_taken_for_a_distribution() -> None:
    rows = ", ".join(f"[{j}, 20]: {j}" for j in range(1, 20))
    auction = parse(f"bidders 1\nitems 20\nvaluation xor\nprior {{ xor {{ {rows} }}: 1 }}")
    assert len(auction.prior.supports[0][0].bundles) == 19
