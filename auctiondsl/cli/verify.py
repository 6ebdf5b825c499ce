"""Check a certificate in exact arithmetic, with no solver.

  auc verify proof.json
  auc verify proof.json --against collectors.auc

The exit status is 0 if all that the certificate states is true, and 1 if it is rejected.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal
from auctiondsl.errors import InputError


def arguments(parser: ArgumentParser) -> None:
    options.completes_files(parser.add_argument("certificate", metavar="CERT.json"))
    options.completes_files(
        parser.add_argument("--against", metavar="FILE", help="it must be about this .auc file")
    )
    options.add_overrides(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.reporting.results import as_json, proof_size, statement, verdict
    from auctiondsl.reporting.text import heading
    from auctiondsl.solution import verify

    if not args.against and (args.set or args.concept):
        raise InputError("--set and --concept apply to the file given with --against")
    against = options.load_auction(args, args.against) if args.against else None
    terminal.doing(f"checking {args.certificate}")
    solution = verify(args.certificate, against=against, max_profiles=args.max_profiles)
    if args.json:
        terminal.say_json(as_json(solution))
        return terminal.DONE
    subject = (
        f"It is the auction of {args.against}."
        if against
        else "The auction is the one stored in the certificate; --against FILE compares it with yours."
    )
    terminal.say(
        heading(solution.auction),
        verdict(solution),
        f"{terminal.coloured('Accepted.', 'green')} {statement(solution)}\n"
        f"The proof has {proof_size(solution)}.\n{subject}",
    )
    return terminal.DONE
