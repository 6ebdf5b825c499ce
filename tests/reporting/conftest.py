import pytest
from reporting.pages import Page

import auctiondsl as ad


@pytest.fixture
def page(tmp_path):
    """The report on an auction, a solution. The comparison gets little time."""

    def write(subject):
        solution = subject if isinstance(subject, ad.Solution) else ad.solve(subject)
        ad.report(solution, tmp_path / "report.html", time_limit=0.05)
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return write
