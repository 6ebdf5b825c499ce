"""Run the optimal mechanism on some bids.

  auc run collectors.auc --bids "(10, 37)"
  auc run proof.json --bids @bids.csv --seed 1

It shows the whole lottery, and one draw from it. The bids need not be in the prior's support.
"""

import random
from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_file_or_certificate(parser)
    parser.add_argument(
        "--bids", required=True, help='a type for each bidder, as in "(9, 9, 10)", or @FILE.csv'
    )
    parser.add_argument("--seed", type=int, metavar="N", help="make the draws repeatable")
    options.add_solver(parser)
    options.add_method(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.auction.mechanism import draw_from
    from auctiondsl.language import read_bids
    from auctiondsl.reporting.mechanisms import run_json, run_text
    from auctiondsl.solution import solve

    if options.is_certificate(args.file):
        solution = options.load_solution(args)
        profiles = read_bids(args.bids, solution.auction)
    else:
        auction = options.load_auction(args)
        profiles = read_bids(args.bids, auction)
        solution = solve(auction, **options.solving(args))
    if solution.status != "optimal":
        terminal.warn("This mechanism is checked, but not proved to earn the most.")
    mechanism, rng = solution.mechanism, random.Random(args.seed)
    lotteries = [mechanism.lottery(bids) for bids in profiles]
    runs = [(b, lot, draw_from(lot, rng)) for b, lot in zip(profiles, lotteries, strict=True)]
    if args.json:
        listed = [run_json(*run) for run in runs]
        results = {"runs": listed} if args.bids.startswith("@") else listed[0]
        terminal.say_json({"status": solution.status, **results})
    else:
        terminal.say(*(run_text(mechanism.auction, *run) for run in runs))
    return options.status_of(solution)
