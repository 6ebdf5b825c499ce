"""Check a given mechanism against each rule of a file.

  auc audit collectors.auc --mechanism "second_price(10)"
  auc audit my-menu.auc --mechanism "menu { (1, 1): 4, (1, 1/2): 5/2 }"
  auc audit collectors.auc --mechanism proof.json

For each rule it says whether it holds, and else gives the worst case. It tries every combination of
the types that the prior gives the bidders, or if those are too many, each lie at the prior's
profiles. The exit status is 1 if a rule is broken.

--time-limit is for the optimum that the mechanism is compared with: 5 seconds unless given.
"""

import os
from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal
from auctiondsl.errors import printable


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "--mechanism",
        required=True,
        metavar="EXPR",
        help="a simple auction, a name that the file defines, menu { ... }, mechanism(...), "
        "or the file of a certificate or of a learnt mechanism",
    )
    options.add_solver(parser)
    options.add_json(parser)


def _names_a_file(text: str) -> bool:
    """A bare word is a name in the language, even if some file has that name too."""
    if text.lower().endswith(".json") or text == "-":
        return True
    return not text.isidentifier() and os.path.exists(text)


def run(args: Namespace) -> int:
    from auctiondsl.auditing.api import audit
    from auctiondsl.auditing.describing import audit_blocks, audit_json
    from auctiondsl.cli.stored import stored_mechanism
    from auctiondsl.presentation.text import blocks_text, heading

    auction, mechanism = options.load_auction(args), args.mechanism
    if _names_a_file(mechanism):
        mechanism = stored_mechanism(mechanism, args.max_profiles)
    found = audit(auction, mechanism, **options.solving(args))
    if args.json:
        terminal.say_json({**audit_json(found), "notes": auction.notes})
    else:
        notes = "\n".join(map(printable, auction.notes))
        terminal.say(heading(auction), notes, blocks_text(audit_blocks(found)))
    return terminal.FALSE if found.violations else terminal.DONE
