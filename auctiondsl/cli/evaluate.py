"""Find what a stored mechanism earns on another prior.

  auc solve early.auc -o early.json
  auc evaluate early.json late.auc

The figures are exact, and stand beside those of a second-price auction (for other markets, VCG).
The file must have the same bidders and goods as the certificate.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal
from auctiondsl.errors import InputError


def arguments(parser: ArgumentParser) -> None:
    options.completes_files(
        parser.add_argument("certificate", metavar="CERT.json", help="from `auc solve -o`")
    )
    options.add_file(parser, "an .auc file with the other prior")
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.reporting.studies import evaluation_json, evaluation_text
    from auctiondsl.solution import verify
    from auctiondsl.studies.evaluation import evaluate

    if args.certificate.lower().endswith(".auc"):
        raise InputError(
            f"{args.certificate} is no certificate",
            f"The certificate comes first. To make one: auc solve {args.certificate} -o proof.json",
        )
    auction = options.load_auction(args)
    terminal.doing(f"checking {args.certificate}")
    solution = verify(args.certificate, max_profiles=args.max_profiles)
    terminal.doing("running the mechanism")
    evaluation = evaluate(solution, auction)
    if args.json:
        terminal.say_json(evaluation_json(evaluation))
    else:
        terminal.say(*evaluation_text(evaluation))
    for warning in evaluation.warnings:
        terminal.warn(f"warning: {warning}")
    return terminal.DONE
