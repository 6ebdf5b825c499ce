import pickle
import unicodedata
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from auctiondsl.errors import InputError, LimitError, SolverError
from auctiondsl.language import load, parameters, parse
from auctiondsl.language.claims.evaluating import evaluate_claim
from auctiondsl.language.syntax.errors import EXAMPLES
from auctiondsl.problem.markets.feasible import Knapsack, Outcomes, SingleMinded, Slots, Units
from auctiondsl.problem.types import Oxs, Xor

F = Fraction
PAIR = "bidders 2\nprior iid(uniform(1, 2), 2)\n"
SIZED = "param n = 2\nparam top = n + 1\nlet low = 1\nbidders n\nprior iid(uniform(low, top), n)"
COLLECTORS = (Path(__file__).parents[1] / "cases/single-item/collectors.auc").read_text("utf-8")


def test_defaults() -> None:
    auction = parse(PAIR, name="folder/pair.auc")
    assert (auction.title, auction.bidders, auction.items) == ("pair.auc", ("1", "2"), ("1",))
    assert (auction.valuation, auction.concept) == ("single-item", "truthful-in-expectation")
    assert (auction.observations, auction.notes) == (None, ())
    assert str(auction.places["prior"]) == "folder/pair.auc:2:1"


def test_statements_come_in_any_order() -> None:
    lines = ["prior { xor { [b]: 2 }: 1 }", "valuation xor", "items a, b", "bidders 1"]
    assert parse("\n".join(lines)).joint == parse("\n".join(reversed(lines))).joint


@pytest.mark.parametrize(
    "word", [*EXAMPLES, "end", "max", "for", "in", "if", "by", "and", "or", "not", "xor", "weights"]
)
def test_a_keyword_can_name_a_bidder_or_an_item(word: str) -> None:
    auction = parse(
        f"bidders {word}, other\nitems thing, {word}\nvaluation xor\n"
        f"let t = xor {{ [{word}]: 1, [{word}, thing]: 2 }}\n"
        f"support {word}: t\nprior {{ (t, t): 1 }}"
    )
    assert (auction.bidders[0], auction.items[1]) == (word, word)
    assert auction.declared_supports == {0: (Xor({(1,): 1, (0, 1): 2}),)}
    assert parse(f"bidders {word}\nprior uniform(1)").bidders == (word,)


def test_names_in_any_script_are_normalised() -> None:
    decomposed = unicodedata.normalize("NFD", "Zoë")
    auction = parse(
        f'bidders {decomposed}, 佐藤, हिन्दी, "Acme Corp."\nsupport Zoë: 1\nprior iid(uniform(1), 4)'
    )
    assert auction.bidders == ("Zoë", "佐藤", "हिन्दी", "Acme Corp.")


def test_a_title_keeps_its_quotes() -> None:
    assert parse(PAIR + r'title "a \"b\" “c” # d"').title == 'a "b" “c” # d'


def test_overrides() -> None:
    assert parse(SIZED, {"n": 3}).prior.supports == ((1, 4),) * 3
    assert parse(SIZED, {"top": 0.1}).prior.supports[0] == (F(1, 10), 1)
    assert parse(SIZED, {"top": "10 * n"}).prior.supports[0] == (1, 20)
    text = "param values = 1/0\nbidders 1\nprior uniform(values)"
    assert parse(text, {"values": np.array([0.1, 2])}).prior.supports == ((F(1, 10), 2),)


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ({"tpo": 1}, "Did you mean top\\? Its params are n, top"),
        ({"low": 1}, "change let to param on line 3"),
        ({"n": "1 +"}, "--set n:1:4: expected a value"),
        ({"n": "top"}, "top is not defined yet"),
        ({"n": None}, "cannot set n: None is not a number"),
        ({"n": float("nan")}, "cannot set n"),
    ],
)
def test_a_bad_override_is_explained(overrides: dict[str, object], said: str) -> None:
    with pytest.raises(InputError, match=said):
        parse(SIZED, overrides)


def test_parameters_evaluates_nothing(tmp_path: Path) -> None:
    (tmp_path / "a.auc").write_text("param b = 1/0\nlet c = 1\nparam a = 2")
    assert parameters(tmp_path / "a.auc") == ("b", "a")


def test_supports_add_up_and_a_bidders_own_comes_first() -> None:
    auction = parse(PAIR + "support 0..1\nsupport 2, 9\nsupport 2: 1, 2")
    assert auction.declared_supports == {0: (0, 1, 2, 9), 1: (1, 2)}
    assert auction.prior.supports == ((1, 2), (1, 2))


@pytest.mark.parametrize(
    ("text", "feasible"),
    [
        ("units(1)", Units(1)),
        ("slots(1/2, 1)", Slots([1, 0.5])),
        ("slots([1/k for k in 1..2])", Slots([1, 0.5])),
        ("knapsack(8, [3, 4])", Knapsack(8, [3, 4])),
        ("single_minded([b], [a, b])", SingleMinded([[1], [0, 1]])),
        ('single_minded([[x] for x in ["b", a]])', SingleMinded([[1], [0]])),
        ("outcomes((1, 1))", Outcomes([(1, 1)])),
        ("outcomes([(1, s) for s in 0..1])", Outcomes([(1, 0), (1, 1)])),
    ],
)
def test_feasible_sets(text: str, feasible: object) -> None:
    rules = f"let b = 5\nitems a, b\nvaluation single-parameter\nfeasible {text}"
    assert parse(PAIR + rules).feasible == feasible


def test_numbered_items_count_from_one_in_a_file() -> None:
    auction = parse(
        "bidders 1\nitems 3\nvaluation xor\nprior { xor { [j, 3]: j for j in 1..2 }: 1 }"
    )
    assert auction.prior.supports == ((Xor({(0, 2): 1, (1, 2): 2}),),)
    auction = parse("bidders 1\nitems 2\nvaluation oxs\nprior uniform(oxs((1, 2), (0, 3)))")
    assert auction.prior.supports == ((Oxs((1, 2), (0, 3)),),)


def test_a_claim_asks_only_for_what_it_needs() -> None:
    text = "let k = 2\nclaim (optimum(truthful-in-expectation) # why\n > lookahead(k) or welfare)"
    auction = pickle.loads(pickle.dumps(parse(PAIR + text)))
    (claim,) = auction.claims
    known = {"optimum(truthful-in-expectation)": F(2), "lookahead(2)": F(1)}
    assert evaluate_claim(claim, auction, lambda quantity: known[quantity.label]).truth
    assert evaluate_claim(claim, auction, lambda quantity: F(0)).truth is False
    assert claim.text == "(optimum(truthful-in-expectation) > lookahead(k) or welfare)"
    assert claim.place.line == 4


def test_a_claim_places_its_own_errors_and_passes_on_the_solvers() -> None:
    auction = parse(PAIR + "claim 1 / optimum > 1")
    with pytest.raises(InputError, match="3:11: division by zero"):
        evaluate_claim(auction.claims[0], auction, lambda quantity: F(0))
    failure = SolverError("no solver")

    def fail(quantity):
        raise failure

    with pytest.raises(SolverError) as caught:
        evaluate_claim(auction.claims[0], auction, fail)
    assert caught.value is failure


def test_the_limit_on_profiles_can_be_changed() -> None:
    text = "bidders 2\nprior weights { (a, b): 1 for a in 1..9 for b in 1..9 }"
    assert parse(text, max_profiles=81).max_profiles == 81
    with pytest.raises(LimitError, match="81 rounds or more; the limit is 80"):
        parse(text, max_profiles=80)


@pytest.mark.parametrize(
    "saved",
    [
        COLLECTORS.encode("utf-8-sig"),
        COLLECTORS.encode("utf-16"),
        COLLECTORS.encode("utf-16-be"),
        COLLECTORS.encode("utf-32"),
        COLLECTORS.replace("\n", "\r\n").encode(),
        COLLECTORS.replace("\n", "\r").encode(),
        COLLECTORS.replace(" ", "\t").encode(),
        COLLECTORS.replace(" ", "\xa0").encode(),
        COLLECTORS.replace(" ", "\xa0").encode("cp1252"),
        COLLECTORS.replace('"T', "“T").replace('e"', "e”").encode("cp1252"),
        COLLECTORS.replace("= 100", "= 101 − 1").encode(),
        f"```auc\n{COLLECTORS}```\n".encode(),
    ],
    ids=range(12),
)
def test_a_file_as_people_save_it(saved: bytes, tmp_path: Path) -> None:
    (tmp_path / "saved.auc").write_bytes(saved)
    assert load(tmp_path / "saved.auc") == parse(COLLECTORS)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('title "Аукцион"'.encode("cp1251"), "neither UTF-8 nor Windows-1252"),
        (bytes(range(256)) + bytes(50), "not a text file"),
        (b"\xff\xfeb", "not valid utf-16"),
    ],
)
def test_a_file_that_cannot_be_read(content: bytes, said: str, tmp_path: Path) -> None:
    (tmp_path / "odd.auc").write_bytes(content)
    with pytest.raises(InputError, match=said):
        load(tmp_path / "odd.auc")
    with pytest.raises(InputError, match=r"Did you mean odd\.auc"):
        load(tmp_path / "od.auc")
    with pytest.raises(InputError, match="it is a folder"):
        load(tmp_path)
