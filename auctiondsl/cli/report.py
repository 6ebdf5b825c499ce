"""Write a report: one page with pictures, or tables for a paper.

  auc report collectors.auc -o collectors.html
  auc report proof.json -o tables.tex

The page works offline. It shows the prior, who wins and who pays what, the comparison with other
auctions, and the proof in words. The .tex file holds the mechanism and the multipliers.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal
from auctiondsl.errors import printable


def arguments(parser: ArgumentParser) -> None:
    options.add_file_or_certificate(parser)
    options.add_output(parser, "OUT", "a name that ends in .html or .tex", required=True)
    options.add_solver(parser)
    options.add_method(parser)
    options.add_gap(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.presentation.text import heading
    from auctiondsl.reporting.page.report import report, require_format
    from auctiondsl.reporting.results import as_json, verdict

    options.require_output(args, args.file)
    require_format(args.output)
    stored = options.is_certificate(args.file)
    load = options.load_solution if stored else options.load_auction
    solution = report(load(args), args.output, **options.solving(args))
    if args.json:
        terminal.say_json(as_json(solution) | {"report": args.output})
    else:
        wrote = f"Wrote {printable(args.output)}"
        terminal.say(heading(solution.auction), verdict(solution), wrote)
    if solution.interrupted:
        return terminal.STOPPED
    return terminal.DONE if stored else options.status_of(solution)
