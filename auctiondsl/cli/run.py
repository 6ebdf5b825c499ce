"""Run the optimal mechanism, a stored one, or the lookahead auction, on some bids.

  auc run collectors.auc --bids "(10, 37)"
  auc run collectors.auc --bids "(137, 101)" --extend
  auc run proof.json --bids @bids.csv --seed 1
  auc run hidden-state.auc --set n=1000 --lookahead 3 --bids "[1 + i % 3 for i in 1..1000]"

It shows the whole lottery, and one draw from it. The bids need not be in the prior's support.
In a procurement they are costs. What `auc learn` or `auc derandomize` saved runs as a
certificate does.
"""

import random
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from auctiondsl.cli import options, stored, terminal
from auctiondsl.errors import InputError

if TYPE_CHECKING:
    from auctiondsl.mechanisms.mechanism import Mechanism
    from auctiondsl.problem.auction import Auction
    from auctiondsl.problem.types import Profile


def arguments(parser: ArgumentParser) -> None:
    options.add_file_or_certificate(parser)
    parser.add_argument(
        "--bids", required=True, help='a type for each bidder, as in "(9, 9, 10)", or @FILE.csv'
    )
    stored.add_extend(parser)
    parser.add_argument("--seed", type=int, metavar="N", help="make the draws repeatable")
    parser.add_argument(
        "--lookahead",
        type=options.positive,
        metavar="K",
        help="solve only for the K highest bidders, given the other bids",
    )
    options.add_solver(parser)
    options.add_method(parser)
    options.add_gap(parser)
    options.add_json(parser)


def _stored(args: Namespace) -> tuple["Mechanism", str]:
    from auctiondsl.learning.learnt import Learnt
    from auctiondsl.solution import Solution

    if args.set or args.concept:
        raise InputError("--set and --concept apply to an .auc file, not to a certificate")
    result = stored.open_stored(args.file, args.max_profiles)
    mechanism = stored.mechanism_in(result, args.file)
    if isinstance(result, Solution):
        return mechanism, result.status
    if isinstance(result, Learnt) and args.lookahead:
        raise InputError(f"--lookahead needs a prior, and {args.file} keeps none")
    return mechanism, "learnt" if isinstance(result, Learnt) else "implemented"


def _solved(args: Namespace, auction: "Auction") -> tuple["Mechanism", str, int]:
    """The mechanism, its status, and the command's."""
    from auctiondsl.lookaheads.api import lookahead
    from auctiondsl.solution import solve

    settings = options.solving(args)
    if args.lookahead:
        if settings.pop("method") != "auto" or settings.pop("gap"):
            raise InputError("--method and --gap do not apply with --lookahead")
        return lookahead(auction, args.lookahead, **settings), "lookahead", terminal.DONE
    if args.extend:
        auction.require_known("--extend", "procurement")
        if settings["method"] == "auto":
            settings["method"] = "listed"
    solution = solve(auction, **settings)
    return solution.mechanism, solution.status, options.status_of(solution)


def _why_no_sale(mechanism: "Mechanism", bids: "Profile") -> str:
    """An optimum's silence on bids that its prior rules out looks like a bug unless explained."""
    from auctiondsl.mechanisms.prices import PriceMechanism
    from auctiondsl.mechanisms.tables import TableMechanism
    from auctiondsl.presentation.text import bidder_name, bids_text

    def sells(one: "Mechanism") -> bool:
        return any(o.probability and any(o.allocation) for o in one.outcomes(bids))

    auction = mechanism.auction
    if not isinstance(mechanism, PriceMechanism | TableMechanism) or len(bids) < 2:
        return ""
    if auction.rounds_down or auction.general or sells(mechanism):
        return ""
    lines = []
    if unknown := [i for i, bid in enumerate(bids) if bid not in auction.joint.positions[i]]:
        who, bid = bidder_name(auction, unknown[-1]), bids_text(auction, bids[unknown[-1]])
        lines.append(
            f"The prior never has {who} bid {bid}, and against bids that it rules out the others "
            "are offered nothing."
        )
    if isinstance(mechanism, PriceMechanism):
        if sells(mechanism.extended()):
            lines.append(
                f"With --extend it has a winner at {bids_text(auction, bids)}, and stays truthful."
            )
        elif unknown:
            lines.append("--extend makes offers against such bids, but would have no winner here.")
    return "\n".join(lines)


def run(args: Namespace) -> int:
    from auctiondsl.language import read_bids
    from auctiondsl.lookaheads.describing import top_text
    from auctiondsl.lookaheads.lookahead import Lookahead
    from auctiondsl.mechanisms.mechanism import draw_from
    from auctiondsl.presentation.mechanisms import run_json, run_text

    if args.extend and args.lookahead:
        hint = "Store the lookahead auction with `auc lookahead -o`, and extend that."
        raise InputError("--extend does not apply with --lookahead", hint)
    saved = _stored(args) if options.is_certificate(args.file) else None
    auction = saved[0].auction if saved else options.load_auction(args)
    notes: list[str] = []
    told = read_bids(args.bids, auction, notes)
    for note in notes:
        terminal.warn(note)
    profiles = [auction.read_bids(bids) for bids in told]
    if saved and not args.lookahead:
        # A stored mechanism is whole, whatever its bound. Only a search can have stopped early.
        mechanism, status, ending = *saved, terminal.DONE
    else:
        mechanism, status, ending = _solved(args, auction)
    if args.extend:
        mechanism = mechanism.extended()
    if status == "bounded":
        terminal.warn("This mechanism is checked, but not proved optimal.")
    rng, many = random.Random(args.seed), args.bids.strip().startswith("@")
    lotteries = map(mechanism.lottery, told)
    runs = [(b, lot, draw_from(lot, rng)) for b, lot in zip(profiles, lotteries, strict=True)]
    ahead = mechanism if isinstance(mechanism, Lookahead) else None
    if args.json:
        listed = [run_json(*run) for run in runs]
        facts = {"status": status, "extended": args.extend}
        facts |= {"k": ahead.k, "queries": ahead.queries} if ahead else {}
        terminal.say_json(facts | ({"runs": listed} if many else listed[0]))
    else:
        lead = top_text(ahead, profiles[0]) if ahead and not many else ""
        why = next(filter(None, (_why_no_sale(mechanism, bids) for bids in profiles)), "")
        terminal.say(lead, *(run_text(auction, *run) for run in runs), why)
    return ending
