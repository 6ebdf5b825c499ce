"""Validate a file and show its size, without solving it.

auc check collectors.auc
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.reporting.overview import Overview

    overview = Overview(options.load_auction(args))
    if args.json:
        terminal.say_json(overview.as_json())
    else:
        terminal.say(*overview.paragraphs())
    return terminal.DONE
