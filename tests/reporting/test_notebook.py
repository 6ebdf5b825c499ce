import pickle
from fractions import Fraction

import nbclient
import nbformat
import pytest
from reporting.pages import CASES, NAMES, TITLE, Page

import auctiondsl as ad

COLLECTORS = CASES / "single-item/collectors.auc"
TUTORIAL = CASES.parents[1] / "examples/tutorial.ipynb"


@pytest.fixture(scope="module")
def solution():
    return ad.solve(ad.load(COLLECTORS))


def test_each_result_shows_and_converts(solution):
    auction = solution.auction
    results = [
        (auction, "probability", 4),
        (solution, "her price", 5),
        (solution.mechanism, "her price", 5),
        (solution.mechanism.lottery((10, 100)), "outcome", 1),
        (ad.lookahead(auction, k=1), "outcome", 4),
        (ad.prove(auction), "verdict", 2),
        (ad.prove(auction)[0], "verdict", 1),
        (ad.compare(auction), "share", 9),
        (ad.sweep(COLLECTORS, {"high": [20, 30, 40]}, jobs=1), "high", 3),
        (ad.evaluate(solution, auction), "welfare", 2),
    ]
    for result, column, rows in results:
        assert Page(result._repr_html_()).table(column)
        assert column in result._repr_latex_().partition(r"\begin{tabular}")[2]
        assert len(result.to_frame()) == len(result.to_frame(floats=True)) == rows


def test_frames_are_exact_unless_floats_are_asked_for(solution):
    frame = solution.to_frame()
    paid = frame.payment_alice + frame.payment_bob
    assert (frame.probability * frame.chance * paid).sum() == Fraction(200, 3)
    assert set(map(str, solution.to_frame(floats=True).dtypes)) == {"float64"}
    assert ad.build(solution.auction.to_frame()).joint == solution.auction.joint


def test_a_number_past_the_range_of_floats_becomes_infinite():
    assert ad.build({(10**400,): 1}).to_frame(floats=True).iloc[0, 0] == float("inf")


def test_a_lottery_is_still_a_tuple(solution):
    lottery = solution.mechanism.lottery((10, 100))
    copy = pickle.loads(pickle.dumps(lottery))
    assert copy == tuple(lottery)
    assert "bob wins" in copy._repr_html_()


@pytest.mark.parametrize("bidders", [12, 5000])
def test_a_large_prior_is_shown_without_being_listed(bidders):
    auction = ad.parse(f"bidders {bidders}\nprior iid(uniform(1..3), {bidders})")
    assert Page(auction._repr_html_()).table("support")[0]["support"] == "1, 2, 3"
    assert "lottery(bids)" in ad.lookahead(auction, k=2)._repr_html_()
    assert "joint" not in vars(auction)


def test_titles_and_names_stay_text():
    solution = ad.solve(ad.build({(1, 2): 1, (3, 1): 1}, bidders=NAMES, title=TITLE))
    for result in (solution, solution.auction):
        shown = Page(result._repr_html_())
        assert "script" not in shown.tags
        assert all(text in shown.text for text in (TITLE, *NAMES))
        assert r"\input" not in result._repr_latex_()


def test_the_tutorial_and_the_magic_run(tmp_path):
    notebook = nbformat.read(TUTORIAL, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    tutorial = [cell for cell in notebook.cells if cell.cell_type == "code"]
    sources = [
        "%%auc top=2 * (3 == 3)\nparam top = 9\nbidders 1\nprior uniform(top, 1)",
        "%%auc\nbidders 2\nprior unifrom(1, 2)",
        "%%auc not-a-name\nbidders 1",
        "print(auction.prior.supports[0][-1])",
    ]
    notebook.cells += (extra := list(map(nbformat.v4.new_code_cell, sources)))
    resources = {"metadata": {"path": str(tmp_path)}}
    nbclient.NotebookClient(notebook, timeout=120, allow_errors=True, resources=resources).execute()

    outputs = [output for cell in tutorial for output in cell.outputs]
    assert [o for o in outputs if o.output_type != "execute_result"] == []
    tables = "".join(Page(output.data.get("text/html", "")).text for output in outputs)
    assert "proved optimal" in tables
    assert "refuted" not in tables
    assert (tmp_path / "dealers.html").exists()
    misspelt, misnamed, kept = (cell.outputs[0].text for cell in extra[1:])
    assert "auction:3:7" in misspelt
    assert "uniform" in misspelt
    assert "not-a-name is not a name" in misnamed
    assert kept == "2\n"
