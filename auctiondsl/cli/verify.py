"""Check a certificate in exact arithmetic, with no solver.

  auc verify proof.json
  auc verify proof.json --against collectors.auc
  auc verify lottery.json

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
    from auctiondsl.derandomization.format import is_derandomization
    from auctiondsl.presentation.text import heading

    if not args.against and (args.set or args.concept):
        raise InputError("--set and --concept apply to the file given with --against")
    against = options.load_auction(args, args.against) if args.against else None
    terminal.doing(f"checking {args.certificate}")
    accepted = terminal.coloured("Accepted.", "green")
    if is_derandomization(args.certificate):
        from auctiondsl.derandomization.api import verified
        from auctiondsl.derandomization.describing import answer_json, answer_text

        result = verified(args.certificate, against, args.max_profiles)
        auction, facts = result.mechanism.auction, answer_json(result)
        text = f"{accepted} The stored mechanism is feasible and truthful.\n{answer_text(result)}"
    else:
        from auctiondsl.reporting.results import as_json, proof_size, statement, verdict
        from auctiondsl.solution import verify

        solution = verify(args.certificate, against=against, max_profiles=args.max_profiles)
        auction, facts = solution.auction, as_json(solution)
        text = (
            f"{verdict(solution)}\n\n{accepted} {statement(solution)}\n"
            f"The proof has {proof_size(solution)}."
        )
    subject = (
        f"It is the auction of {args.against}."
        if against
        else "The auction is the one stored in the file; --against FILE compares it with yours."
    )
    if args.json:
        terminal.say_json(facts)
    else:
        terminal.say(heading(auction), f"{text}\n{subject}")
    return terminal.DONE
