"""Set the optimum beside the usual simple auctions and the other concepts.

  auc compare collectors.auc

Each row has its exact objective, share of the optimum, welfare and chance of a sale. A row gets
10 seconds, and the file's own optimum 60; --time-limit sets both. One that needs more says so.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_solver(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.reporting.studies import comparison_json, comparison_text
    from auctiondsl.studies.comparison import compare

    comparison = compare(options.load_auction(args), **options.solving(args))
    if args.json:
        terminal.say_json(comparison_json(comparison))
    else:
        terminal.say(*comparison_text(comparison))
    # Only a limit that the user set makes a costly side row an early stop.
    needed = comparison.rows if args.time_limit is not None else [comparison.optimum]
    short = comparison.optimum.status == "skipped" or any(row.stopped for row in needed)
    return terminal.STOPPED if short or comparison.interrupted else terminal.DONE
