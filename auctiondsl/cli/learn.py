"""Learn a one-item auction for the sales still to come, from a table of past ones.

  auc learn sales.auc -o learnt.json
  auc learn sales.auc -o learnt.json --hold-out "year > 2022" --seed 1
  auc run learnt.json --bids "(137.5, 101)"

The prior must be data(...), and the bids need no rounding. Several auctions are fitted, one is
chosen by cross-validation, and its gain over second price is measured on auctions that had no part
in either. The bids are taken as values, which first-price bids are not.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal
from auctiondsl.errors import printable


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser, "an .auc file whose prior is data(...)")
    options.add_output(parser, "OUT.json", "save it, for run, evaluate, verify, audit and report")
    parser.add_argument(
        "--hold-out",
        metavar="CONDITION",
        help="test on the rows that meet this (default: a random fifth of the auctions)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="for all that is random (default: 0)"
    )
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.learning.api import learn
    from auctiondsl.learning.describing import learnt_blocks, learnt_facts, learnt_json
    from auctiondsl.presentation.blocks import cut_tables
    from auctiondsl.presentation.text import blocks_text

    options.require_output(args, args.file)
    auction = options.load_auction(args)
    learnt = learn(auction, hold_out=args.hold_out, seed=args.seed, progress=terminal.progress)
    if args.output:
        learnt.save(args.output)
    if args.json:
        terminal.say_json(learnt_json(learnt) | {"notes": auction.notes, "output": args.output})
    else:
        heading = filter(None, [auction.title, learnt_facts(auction), *auction.notes])
        wrote = f"Wrote {printable(args.output)}" if args.output else "-o OUT.json saves it."
        text = blocks_text(cut_tables(learnt_blocks(learnt), 12))
        terminal.say("\n".join(map(printable, heading)), text, wrote)
    return terminal.DONE
