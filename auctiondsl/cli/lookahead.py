"""Find what the k-lookahead auction earns, and so bound the optimum.

  auc lookahead hidden-state.auc -k 2
  auc lookahead hidden-state.auc -k 3 --set n=1000 --samples 1000 --seed 1

It sells to one of the k highest bidders, by the auction that is optimal for them given the other
bids. The exact revenue needs the list of profiles; an estimate from --samples does not.
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from auctiondsl.cli import options, terminal
from auctiondsl.errors import InputError

if TYPE_CHECKING:
    from auctiondsl.lookaheads.lookahead import Lookahead

Result = tuple[str, dict[str, object]]


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "-k", type=options.positive, default=2, help="how many bidders to keep (default: 2)"
    )
    parser.add_argument(
        "--samples", type=options.positive, metavar="N", help="estimate from N drawn profiles"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="for the samples (default: 0)")
    options.add_executor(parser)
    options.add_output(parser, "CERT.json", "save the auction and the mechanism, checked")
    options.add_solver(parser)
    options.add_json(parser)


def _estimated(args: Namespace, mechanism: "Lookahead") -> Result:
    from auctiondsl.lookaheads.describing import estimate_json, estimate_text
    from auctiondsl.studies.executors import executor

    terminal.doing(f"sampling {args.samples:,} profiles")
    with executor(args.jobs, args.scheduler) as pool:
        found = mechanism.estimate(args.samples, args.seed or 0, pool)
    return estimate_text(mechanism, found), estimate_json(mechanism, found)


def _exact(args: Namespace, mechanism: "Lookahead") -> Result:
    from auctiondsl.lookaheads.api import certified
    from auctiondsl.lookaheads.describing import exact_json, exact_text

    if args.output:
        solution = certified(mechanism, args.solver, args.time_limit)
        solution.save(args.output)
    revenue = solution.revenue if args.output else mechanism.revenue()
    saved = f"\nThe mechanism is checked, and saved to {args.output}" if args.output else ""
    facts = exact_json(mechanism, revenue) | {"certificate": args.output}
    return exact_text(mechanism, revenue) + saved, facts


def run(args: Namespace) -> int:
    from auctiondsl.lookaheads.api import lookahead
    from auctiondsl.lookaheads.describing import subject

    if args.samples and args.output:
        raise InputError("a certificate needs the exact revenue", "Leave out --samples or -o.")
    if not args.samples and (args.seed is not None or args.jobs or args.scheduler):
        raise InputError("--seed, --jobs and --scheduler apply to an estimate", "Add --samples N.")
    options.require_output(args, args.file)
    mechanism = lookahead(options.load_auction(args), args.k, **options.solving(args))
    text, facts = (_estimated if args.samples else _exact)(args, mechanism)
    if args.json:
        terminal.say_json(facts)
    else:
        terminal.say(subject(mechanism), text)
    return terminal.DONE
