"""Check a certificate in exact arithmetic, with no solver.

  auc verify proof.json
  auc verify proof.json --against collectors.auc
  auc verify lottery.json
  auc verify learnt.json
  gunzip -c proof.json.gz | auc verify -

The exit status is 0 if all that the certificate states is true, and 1 if it is rejected.
That goes for a proof that no mechanism exists, too.
"""

import textwrap
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from auctiondsl.cli import options, stored, terminal
from auctiondsl.errors import InputError, printable

if TYPE_CHECKING:
    from auctiondsl.problem.auction import Auction


def arguments(parser: ArgumentParser) -> None:
    source = "a stored file, or - for standard input"
    options.completes_files(parser.add_argument("certificate", metavar="CERT.json", help=source))
    options.completes_files(
        parser.add_argument("--against", metavar="FILE", help="it must be about this .auc file")
    )
    options.add_overrides(parser)
    options.add_json(parser)


def _against(args: Namespace) -> "Auction | None":
    if args.against == "":
        raise InputError("--against needs the name of a file, and this one is empty")
    if args.against is not None:
        return options.load_auction(args, args.against)
    if args.set or args.concept:
        raise InputError("--set and --concept apply to the file given with --against")
    return None


def _heading(title: str, *facts: str) -> str:
    """Whoever wrote the file chose its words. They may neither begin a line nor pad one out."""
    cited = ['Title: "' + textwrap.shorten(title.replace('"', "'"), 70) + '"'] if title else []
    return "\n".join(printable(" ".join(line.split())) for line in (*cited, *facts))


def _findings(result: "stored.Stored") -> tuple[dict[str, object], str, str]:
    """What was checked: as JSON, and as a heading and a verdict."""
    from auctiondsl.derandomization.describing import answer_json, answer_text
    from auctiondsl.learning.describing import learnt_facts, learnt_json, verified_text
    from auctiondsl.learning.learnt import Learnt
    from auctiondsl.presentation.demands import demands
    from auctiondsl.presentation.text import facts
    from auctiondsl.reporting.results import as_json, proof_size, statement, verdict
    from auctiondsl.solution import Solution

    accepted = terminal.coloured("Accepted.", "green")
    if isinstance(result, Learnt):
        heading = _heading(result.auction.title, learnt_facts(result.auction))
        return learnt_json(result), heading, f"{accepted} {verified_text(result)}"
    auction = result.auction if isinstance(result, Solution) else result.mechanism.auction
    heading = _heading(auction.title, facts(auction), *demands(auction))
    if isinstance(result, Solution):
        text = f"{verdict(result)}\n\n{accepted} {statement(result)}"
        return as_json(result), heading, f"{text}\nThe proof has {proof_size(result)}."
    text = f"{accepted} The stored mechanism is feasible and truthful.\n{answer_text(result)}"
    return answer_json(result), heading, text


def run(args: Namespace) -> int:
    against = _against(args)
    result = stored.open_stored(args.certificate, args.max_profiles, against)
    found, heading, verdict = _findings(result)
    if args.json:
        terminal.say_json(found | {"compared": against is not None, "against": args.against})
        return terminal.DONE
    subject = "The auction is the one stored in the file; --against FILE compares it with yours."
    if against and found["status"] == "learnt":
        subject = f"It is for the bidders and the item of {printable(args.against)}."
    elif against:
        subject = f"It is the auction of {printable(args.against)}."
    terminal.say(heading, f"{verdict}\n{subject}")
    return terminal.DONE
