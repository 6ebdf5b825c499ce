"""Find what a stored mechanism earns on another prior.

  auc solve early.auc -o early.json
  auc evaluate early.json late.auc
  auc evaluate early.json late.auc --extend

The figures are exact, and stand beside those of a second-price auction (for other markets, VCG).
The file must have the same bidders and goods as the mechanism.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, stored, terminal
from auctiondsl.errors import InputError


def arguments(parser: ArgumentParser) -> None:
    source = "from `auc solve -o` or `auc learn -o`, or - for standard input"
    options.completes_files(parser.add_argument("certificate", metavar="CERT.json", help=source))
    options.add_file(parser, "an .auc file with the other prior")
    stored.add_extend(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.mechanisms.prices import PriceMechanism
    from auctiondsl.reporting.evaluations import evaluation_json, evaluation_text
    from auctiondsl.solution import Solution
    from auctiondsl.studies.evaluation import evaluate

    if args.certificate.lower().endswith(".auc"):
        raise InputError(
            f"{args.certificate} is no certificate",
            f"The certificate comes first. To make one: auc solve {args.certificate} -o proof.json",
        )
    auction = options.load_auction(args)
    result = stored.open_stored(args.certificate, args.max_profiles)
    mechanism = stored.mechanism_in(result, args.certificate)
    if args.extend:
        mechanism = mechanism.extended()
    terminal.doing("running the mechanism")
    if isinstance(result, Solution) and mechanism is result.mechanism:
        evaluation = evaluate(result, auction)
    else:
        evaluation = evaluate(mechanism, auction)
    if args.json:
        terminal.say_json(evaluation_json(evaluation) | {"extended": args.extend})
    else:
        advice = ""
        if isinstance(mechanism, PriceMechanism) and evaluation.unseen:
            advice = "With --extend it also makes offers against bids that are new to it."
        terminal.say(*evaluation_text(evaluation), advice)
    for warning in evaluation.warnings:
        terminal.warn(f"warning: {warning}")
    return terminal.DONE
