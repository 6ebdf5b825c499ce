"""`to_pyomo` and `export`."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import number_text
from auctiondsl.exporting.labels import Labels
from auctiondsl.exporting.named import compact_program, extracted
from auctiondsl.exporting.notes import caveats, header, objective_note
from auctiondsl.exporting.numerals import HUGE, in_exact_decimals, numerals
from auctiondsl.exporting.writers import lp_text, mps_text, readable
from auctiondsl.files import PathLike, require_writable, write_atomically
from auctiondsl.methods.formulations.choosing import require_applicable
from auctiondsl.methods.formulations.floats import as_float
from auctiondsl.methods.symmetric.method import is_worth_folding
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.solution import Solution, solve
from auctiondsl.watch import Progress, Watch

#: A VIPR file states the rows of a sale for revenue, and these change nothing else in it.
_IN_VIPR = ("procurement", "lies", "feasible with items")


@dataclass(frozen=True)
class Export:
    """What `export` wrote."""

    path: str
    #: `lp`, `mps` or `vipr`.
    format: str
    formulation: str
    variables: int
    rows: int
    #: The file's objective is the auction's times this.
    factor: int = 1
    #: How to read the file. They are also its first comments.
    notes: tuple[str, ...] = ()
    #: Why a floating-point solver may go wrong on it.
    warnings: tuple[str, ...] = ()
    #: Whether a search that the file needed was cut short. What the file says is still true.
    stopped: bool = False
    #: Whether the file's objective is also negated, as it is where an MPS file must maximise.
    negated: bool = False


def to_pyomo(auction: Auction, formulation: str | None = None, concept: str | None = None) -> Any:
    """An instance of the auction's abstract model, in floats, whose objective is `revenue`.

    If the auction has an objective of its own, that is `objective`, and `revenue` is inactive.
    Components are indexed by a bidder's name and a bid vector: `model.wins["alice", (10, 100)]`.
    A single item's default, `compact`, has no payment variables; `direct` has `pays`.
    `folded` has other indices, so it is the default only where no other fits.
    """
    from auctiondsl.methods.formulations.instances import recipe

    auction = require_auction(auction).under(concept)
    require_applicable(auction, formulation)
    try:
        chosen = recipe(auction, formulation, as_float, None, Watch())
    except LimitError:
        if formulation or not is_worth_folding(auction):
            raise
        chosen = recipe(auction, "folded", as_float, None, Watch())
    if chosen.stopped:
        raise KeyboardInterrupt
    instance = chosen.instance()
    instance.doc = " ".join(caveats(auction, chosen.formulation, False)) or None
    if chosen.formulation == "master":
        instance.name = "final master"
    if hasattr(instance, "pays") and max(map(abs, chosen.data["value"].values())) >= HUGE:
        message = "a value is 1e15 or more, and some solvers then drop rows with no error"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return instance


def format_of(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()[1:]) not in ("lp", "mps", "vipr"):
        raise InputError(
            f"cannot tell which format to write to {os.fspath(path)}",
            "End its name with .lp or .mps for the model, or with .vipr for the proof.",
        )
    return suffix


def export(
    subject: Auction | Solution,
    path: PathLike,
    *,
    formulation: str | None = None,
    concept: str | None = None,
    integers: bool = False,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Export:
    """Write the model to an `.lp` or `.mps` file, or the proof of the bound to a `.vipr` file.

    With `integers`, rows and objective are scaled to whole numbers, for an exact solver. The last
    three arguments serve a search: for a master's outcomes, or for a proof by listed profiles if
    `subject` has none.
    """
    kind = format_of(path)
    require_writable(path)
    auction = require_auction(subject.auction if isinstance(subject, Solution) else subject).under(
        concept
    )
    if kind != "vipr":
        require_applicable(auction, formulation)
        watch = Watch(time_limit, progress)
        return _write_model(auction, os.fspath(path), formulation, integers, solver, watch)
    auction.require_known("a VIPR file", *_IN_VIPR)
    if formulation or integers:
        raise InputError(
            "--formulation and --integers apply to .lp and .mps files",
            "A .vipr file is exact already, and states the model that its proof uses.",
        )
    if not isinstance(subject, Solution) or subject.auction is not auction or not subject.is_listed:
        subject = solve(
            auction, method="listed", solver=solver, time_limit=time_limit, progress=progress
        )
    return _write_proof(subject, os.fspath(path))


def _write_model(
    auction: Auction,
    path: str,
    formulation: str | None,
    integers: bool,
    solver: str | None,
    watch: Watch,
) -> Export:
    kind, labels = format_of(path), Labels(auction)
    if formulation is None and is_worth_folding(auction):
        formulation = "folded"
    if auction.by_prices and formulation in (None, "compact"):
        named, formulation, stopped = compact_program(auction, labels), "compact", False
    else:
        from auctiondsl.methods.formulations.instances import recipe

        chosen = recipe(auction, formulation, Fraction, solver, watch)
        named = extracted(chosen.exact_instance(), labels)
        formulation, stopped = chosen.formulation, chosen.stopped
    size, named = (len(named.variables), len(named.rows)), readable(named)
    if not integers:
        named = in_exact_decimals(named)
    numbers, factor = numerals(named, integers), named.scale if integers else 1
    negated = kind == "mps" and not named.minimize
    notes = [objective_note(auction, negated, factor if integers else None)]
    notes += caveats(auction, formulation, stopped)
    comments = header(auction, formulation, [*notes, *numbers.warnings], labels)
    write_atomically(path, (lp_text if kind == "lp" else mps_text)(named, numbers, comments))
    return Export(
        path, kind, formulation, *size, factor, tuple(notes), numbers.warnings, stopped, negated
    )


def _write_proof(solution: Solution, path: str) -> Export:
    from auctiondsl.exporting.derivation import Derivation
    from auctiondsl.exporting.vipr_incentives import IncentiveDerivation
    from auctiondsl.exporting.vipr_supply import SupplyDerivation

    auction, proof = solution.auction, solution.listed("a VIPR file").proof
    stated = solution.upper_bound
    derivation, labels = Derivation(auction), Labels(auction)
    if isinstance(proof, SupplyProof):
        supply = SupplyDerivation(auction, derivation, labels)
        formulation, problem, bound = "increments", supply.problem, supply.bound(proof)
    else:
        incentives = IncentiveDerivation(auction, derivation, labels)
        formulation, problem, bound = "direct", incentives.problem, incentives.bound(proof)
    if bound.limit > stated:
        raise InputError(
            f"as a VIPR derivation this proof shows only {number_text(bound.limit)}, "
            f"not {number_text(stated)}",
            "VIPR has no negative penalties. Export a certificate that `auc solve` wrote.",
        )
    notes = (
        f"It derives that revenue is at most {number_text(stated)}, "
        "from those rows of the model that the proof uses.",
    )
    comments = header(
        auction, formulation, [*notes, problem, *caveats(auction, formulation, False)], labels
    )
    write_atomically(path, derivation.text(bound.terms, stated, comments))
    stopped = solution.status != "optimal"
    return Export(path, "vipr", formulation, *derivation.size, notes=notes, stopped=stopped)
