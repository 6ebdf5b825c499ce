"""Prove or refute each claim in the files.

  auc prove appendix-d.auc
  auc prove examples/*.auc --solver glpk

The exit status is 0 if every claim is proved, 1 if one is false, and 3 if one is undecided.
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from auctiondsl.cli import options, terminal
from auctiondsl.errors import AuctionError, InputError, printable

if TYPE_CHECKING:
    from auctiondsl.claims import Verdict
    from auctiondsl.problem.auction import Auction

_COLOURS = {"proved": "green", "refuted": "red", "undecided": "yellow"}
#: From the worst to the best.
_STATUSES = {
    "error": terminal.BAD_INPUT,
    "refuted": terminal.FALSE,
    "undecided": terminal.STOPPED,
    "proved": terminal.DONE,
}


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser, ".auc files with claims", nargs="+")
    options.add_solver(parser)
    options.add_method(parser)
    options.add_json(parser)


def _text(path: str, auction: "Auction", verdicts: list["Verdict"]) -> str:
    from auctiondsl.presentation.text import amount, outward

    lines = [printable(path), *(f"  {printable(note)}" for note in auction.notes)]
    for v in verdicts:
        lines.append(
            f"  {terminal.coloured(f'{v.status:9}', _COLOURS[v.status])} {printable(v.claim)}"
        )
        lines += [f"{'':12}{reason}" for reason in v.reasons]
    values = {name: value for v in verdicts for name, value in v.values.items()}
    bounds = {name: pair for v in verdicts for name, pair in v.bounds.items()}
    for name, value in values.items():
        # The prior's denominator says nothing of a value that has params replaced.
        lines.append(f"  {name} = {amount(value, None if '=' in name else auction)}")
    for name, pair in bounds.items():
        low, high = outward(*pair)
        lines.append(f"  {name} is from {low} to {high}")
    return "\n".join(lines)


def _json(verdict: "Verdict") -> dict[str, object]:
    from auctiondsl.exact.numbers import number_text

    return {
        "claim": verdict.claim,
        "line": verdict.line,
        "status": verdict.status,
        "values": {name: number_text(value) for name, value in verdict.values.items()},
        "bounds": {name: list(map(number_text, pair)) for name, pair in verdict.bounds.items()},
        "reasons": verdict.reasons,
    }


def run(args: Namespace) -> int:
    from collections import Counter

    from auctiondsl.claims import Prover
    from auctiondsl.lp.backends.choosing import backend
    from auctiondsl.watch import Watch

    if args.solver:
        backend(args.solver)
    files: list[dict[str, object]] = []
    counts: Counter[str] = Counter()
    for path in args.file:
        watch, fault = Watch(args.time_limit), None
        notes: tuple[str, ...] = ()
        verdicts: list[Verdict] = []
        try:
            auction = options.load_auction(args, path)
            notes = auction.notes
            if not auction.claims:
                raise InputError(f"{path} has no claim", "Add a line such as: claim optimum >= 1")
            prover = Prover(auction, args.solver, args.method, watch, terminal.progress)
            for claim in auction.claims:
                verdicts.append(prover.verdict(claim))
        except AuctionError as error:
            fault = error
        counts.update(verdict.status for verdict in verdicts)
        files.append({"file": path, "claims": list(map(_json, verdicts)), "notes": notes})
        if verdicts and not args.json:
            terminal.say(_text(path, auction, verdicts))
        if fault:
            terminal.warn(str(fault))
            counts["error"] += 1
            files[-1]["error"] = terminal.error_json(fault)
        if watch.interrupted:
            counts["undecided"] += 0  # The files that are left have no verdict.
            break
    status = next(status for status in _STATUSES if status in counts)
    if args.json:
        terminal.say_json({"status": status, "files": files})
    elif len(args.file) > 1:
        names = {"error": "with errors"}
        terminal.say(", ".join(f"{n} {names.get(s, s)}" for s, n in counts.items()))
    return _STATUSES[status]
