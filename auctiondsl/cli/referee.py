"""Print a second checker: one short file, to attach to a paper with its certificate.

  auc referee > referee.py
  python referee.py proof.json

It needs only SymPy, and shares no code with auctiondsl. It exits 0 if it accepts, 1 if it rejects,
and 2 for a file that it does not cover. `auc solve --method listed` writes the kinds that it does.
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import terminal


def arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(args: Namespace) -> int:
    from importlib.resources import files

    script = files("auctiondsl.certificates").joinpath("referee.py").read_text(encoding="ascii")
    terminal.say(script.rstrip("\n"))
    return terminal.DONE
