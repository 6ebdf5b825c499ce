"""Write a report: one page with pictures, or tables for a paper.

  auc report collectors.auc -o collectors.html
  auc report proof.json -o tables.tex
  auc report learnt.json -o learnt.html

The page works offline. It shows who wins and who pays what, the comparison with other auctions, the
prior, and the proof in words. The .tex file holds the mechanism and the multipliers.
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from auctiondsl.cli import options, stored, terminal
from auctiondsl.errors import InputError, printable

if TYPE_CHECKING:
    from auctiondsl.learning.learnt import Learnt
    from auctiondsl.problem.auction import Auction
    from auctiondsl.solution import Solution


def arguments(parser: ArgumentParser) -> None:
    options.add_file_or_certificate(parser)
    options.add_output(parser, "OUT", "a name that ends in .html or .tex", required=True)
    options.add_solver(parser)
    options.add_method(parser)
    options.add_gap(parser)
    options.add_json(parser)


def _subject(args: Namespace) -> "Auction | Solution | Learnt":
    from auctiondsl.derandomization.menus import Derandomization

    if not options.is_certificate(args.file):
        return options.load_auction(args)
    if args.set or args.concept or args.gap or args.method != "auto":
        raise InputError("--set, --concept, --method and --gap apply to an .auc file only")
    result = stored.open_stored(args.file, args.max_profiles)
    if isinstance(result, Derandomization):
        raise InputError(
            f"{args.file} is from `auc derandomize`, which has no report",
            "Give the mechanism's .auc file or its certificate.",
        )
    return result


def run(args: Namespace) -> int:
    from auctiondsl.learning import describing as learning
    from auctiondsl.learning.learnt import Learnt
    from auctiondsl.presentation.text import heading
    from auctiondsl.reporting.page.report import report, require_format
    from auctiondsl.reporting.results import as_json, verdict

    options.require_output(args, args.file)
    require_format(args.output)
    subject, status = _subject(args), terminal.DONE
    if isinstance(subject, Learnt):
        report(subject, args.output)
        found, paragraphs = learning.learnt_json(subject), [learning.verdict(subject)]
    else:
        solution = report(subject, args.output, **options.solving(args))
        found, paragraphs = as_json(solution), [heading(solution.auction), verdict(solution)]
        if solution.interrupted:
            status = terminal.STOPPED
        elif not options.is_certificate(args.file):
            status = options.status_of(solution)
    if args.json:
        terminal.say_json(found | {"report": args.output})
    else:
        terminal.say(*paragraphs, f"Wrote {printable(args.output)}")
    return status
