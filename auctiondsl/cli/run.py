"""Run the optimal mechanism, or the lookahead auction, on some bids.

  auc run collectors.auc --bids "(10, 37)"
  auc run proof.json --bids @bids.csv --seed 1
  auc run hidden-state.auc --set n=1000 --lookahead 3 --bids "[1 + i % 3 for i in 1..1000]"

It shows the whole lottery, and one draw from it. The bids need not be in the prior's support.
A lottery that `auc derandomize -o` saved runs as a certificate does.
"""

import random
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from auctiondsl.cli import options, terminal
from auctiondsl.errors import InputError

if TYPE_CHECKING:
    from auctiondsl.mechanisms.mechanism import Mechanism
    from auctiondsl.problem.auction import Auction


def arguments(parser: ArgumentParser) -> None:
    options.add_file_or_certificate(parser)
    parser.add_argument(
        "--bids", required=True, help='a type for each bidder, as in "(9, 9, 10)", or @FILE.csv'
    )
    parser.add_argument("--seed", type=int, metavar="N", help="make the draws repeatable")
    parser.add_argument(
        "--lookahead",
        type=options.positive,
        metavar="K",
        help="solve only for the K highest bidders, given the other bids",
    )
    options.add_solver(parser)
    options.add_method(parser)
    options.add_json(parser)


def _stored(args: Namespace) -> tuple["Mechanism", str]:
    from auctiondsl.derandomization.format import is_derandomization

    if args.set or args.concept or not is_derandomization(args.file):
        solution = options.load_solution(args)
        return solution.mechanism, solution.status
    from auctiondsl.derandomization.api import verified
    from auctiondsl.derandomization.menus import mixture

    result = verified(args.file, None, args.max_profiles)
    if result.inequality:
        raise InputError(
            f"{args.file} holds no lottery, but the proof that there is none",
            "To run the mechanism itself, give its .auc file or its certificate.",
        )
    return mixture(result.mechanism.auction, result.parts), "implemented"


def _solved(args: Namespace, auction: "Auction") -> tuple["Mechanism", str]:
    from auctiondsl.lookaheads.api import lookahead
    from auctiondsl.solution import solve

    settings = options.solving(args)
    if not args.lookahead:
        solution = solve(auction, **settings)
        return solution.mechanism, solution.status
    if settings.pop("method") != "auto":
        raise InputError("--method does not apply with --lookahead")
    return lookahead(auction, args.lookahead, **settings), "lookahead"


def run(args: Namespace) -> int:
    from auctiondsl.language import read_bids
    from auctiondsl.lookaheads.describing import top_text
    from auctiondsl.lookaheads.lookahead import Lookahead
    from auctiondsl.mechanisms.mechanism import draw_from
    from auctiondsl.presentation.mechanisms import run_json, run_text, why_no_sale

    stored = _stored(args) if options.is_certificate(args.file) else None
    auction = stored[0].auction if stored else options.load_auction(args)
    profiles = read_bids(args.bids, auction)
    mechanism, status = stored if stored and not args.lookahead else _solved(args, auction)
    if status == "bounded":
        terminal.warn("This mechanism is checked, but not proved to earn the most.")
    rng, many = random.Random(args.seed), args.bids.strip().startswith("@")
    lotteries = [mechanism.lottery(bids) for bids in profiles]
    runs = [(b, lot, draw_from(lot, rng)) for b, lot in zip(profiles, lotteries, strict=True)]
    ahead = mechanism if isinstance(mechanism, Lookahead) else None
    if args.json:
        listed = [run_json(*run) for run in runs]
        facts = {"k": ahead.k, "queries": ahead.queries} if ahead else {}
        terminal.say_json({"status": status, **facts, **({"runs": listed} if many else listed[0])})
    else:
        lead = top_text(ahead, profiles[0]) if ahead and not many else ""
        why = "" if ahead or many else why_no_sale(auction, profiles[0], lotteries[0])
        terminal.say(lead, *(run_text(auction, *run) for run in runs), why)
    # A stored mechanism is whole, whatever its bound. Only a search can have stopped early.
    return terminal.STOPPED if status == "bounded" and not stored else terminal.DONE
