"""List the solvers that are installed, and how to get the others.

Whichever one searches, the answer is exact and is checked in the same way.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import options, terminal


def arguments(parser: ArgumentParser) -> None:
    options.add_json(parser)


def run(args: Namespace) -> int:
    from auctiondsl.lp.backends.choosing import DEFAULT, solvers
    from auctiondsl.presentation.text import table

    known = solvers()
    if args.json:
        terminal.say_json({"default": DEFAULT, "solvers": list(map(vars, known))})
        return terminal.DONE
    rows = [
        (s.name, "found, the default" if s.name == DEFAULT else "found", "")
        if s.found
        else (s.name, "not found", s.install)
        for s in known
    ]
    terminal.say(
        table(("solver", "status", "to install"), rows),
        "--solver takes these names, and any other that Pyomo knows.",
    )
    return terminal.DONE
