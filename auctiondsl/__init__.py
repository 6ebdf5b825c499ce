"""Revenue-optimal auctions for correlated bidders, with exact proofs.

The names in `__all__` are the public API. Each is imported when it is first used, so that
importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from auctiondsl.display import Displayed as _Displayed

if TYPE_CHECKING:
    from auctiondsl.auditing.api import Audit, audit
    from auctiondsl.auditing.findings import Violation
    from auctiondsl.claims import Verdict, prove
    from auctiondsl.derandomization.api import (
        Inequality,
        NoLotteryError,
        derandomize,
        from_menus,
        load_lottery,
        mix,
    )
    from auctiondsl.errors import (
        AuctionError,
        CertificateError,
        ImpossibleError,
        InputError,
        LimitError,
        OracleError,
        SolverError,
        StoppedError,
    )
    from auctiondsl.exporting.api import Export, export, to_pyomo
    from auctiondsl.learning.api import learn
    from auctiondsl.learning.learnt import Learnt, load_learnt
    from auctiondsl.loading import build, load, parse
    from auctiondsl.lookaheads.api import fixed_price, k_highest, lookahead, pivot
    from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
    from auctiondsl.problem.auction import Auction
    from auctiondsl.problem.markets.feasible import Knapsack, Outcomes, SingleMinded, Slots, Units
    from auctiondsl.problem.markets.oracle import WelfareOracle
    from auctiondsl.problem.priors.oracle import PriorOracle
    from auctiondsl.problem.types import Interval, Oxs, Xor
    from auctiondsl.reporting.page.report import report
    from auctiondsl.solution import Solution, solve, verify
    from auctiondsl.studies.comparison import Comparison, compare
    from auctiondsl.studies.evaluation import Evaluation, evaluate
    from auctiondsl.studies.sweeps import Sweep, sweep
    from auctiondsl.watch import Progress

__version__ = "0.1.0"

_HOMES = {
    "problem.auction": ["Auction"],
    "problem.markets.feasible": ["Knapsack", "Outcomes", "SingleMinded", "Slots", "Units"],
    "mechanisms.mechanism": ["Mechanism", "Outcome"],
    "problem.markets.oracle": ["WelfareOracle"],
    "problem.priors.oracle": ["PriorOracle"],
    "problem.types": ["Interval", "Oxs", "Xor"],
    "auditing.api": ["Audit", "audit"],
    "auditing.findings": ["Violation"],
    "claims": ["Verdict", "prove"],
    "derandomization.api": [
        "Inequality",
        "NoLotteryError",
        "derandomize",
        "from_menus",
        "load_lottery",
        "mix",
    ],
    "errors": [
        "AuctionError",
        "CertificateError",
        "ImpossibleError",
        "InputError",
        "LimitError",
        "OracleError",
        "SolverError",
        "StoppedError",
    ],
    "exporting.api": ["Export", "export", "to_pyomo"],
    "learning.api": ["learn"],
    "learning.learnt": ["Learnt", "load_learnt"],
    "loading": ["build", "load", "parse"],
    "lookaheads.api": ["fixed_price", "k_highest", "lookahead", "pivot"],
    "reporting.page.report": ["report"],
    "solution": ["Solution", "solve", "verify"],
    "watch": ["Progress"],
    "studies.comparison": ["Comparison", "compare"],
    "studies.evaluation": ["Evaluation", "evaluate"],
    "studies.sweeps": ["Sweep", "sweep"],
}

__all__ = [
    "Auction",
    "AuctionError",
    "Audit",
    "CertificateError",
    "Comparison",
    "Evaluation",
    "Export",
    "ImpossibleError",
    "Inequality",
    "InputError",
    "Interval",
    "Knapsack",
    "Learnt",
    "LimitError",
    "Mechanism",
    "NoLotteryError",
    "OracleError",
    "Outcome",
    "Outcomes",
    "Oxs",
    "PriorOracle",
    "Progress",
    "SingleMinded",
    "Slots",
    "Solution",
    "SolverError",
    "StoppedError",
    "Sweep",
    "Units",
    "Verdict",
    "Violation",
    "WelfareOracle",
    "Xor",
    "audit",
    "build",
    "compare",
    "derandomize",
    "evaluate",
    "export",
    "fixed_price",
    "from_menus",
    "k_highest",
    "learn",
    "load",
    "load_learnt",
    "load_lottery",
    "lookahead",
    "mix",
    "parse",
    "pivot",
    "prove",
    "report",
    "solve",
    "sweep",
    "to_pyomo",
    "verify",
]


def _render(view: str, *arguments: Any) -> Any:
    from auctiondsl.reporting.frames import as_frame
    from auctiondsl.reporting.notebook import as_html, as_latex

    views: dict[str, Any] = {"html": as_html, "latex": as_latex, "frame": as_frame}
    return views[view](*arguments)


_Displayed.attach(_render)


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext auctiondsl` calls."""
    from auctiondsl.reporting.magic import register

    register(shell)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
