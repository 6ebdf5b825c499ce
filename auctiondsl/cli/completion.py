"""Print a script that makes your shell complete auc's commands and options.

eval "$(auc completion bash)"
auc completion zsh > ~/.zfunc/_auc
"""

from argparse import ArgumentParser, Namespace

from auctiondsl.cli import parser as whole_parser
from auctiondsl.cli import terminal


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "tcsh"))


def run(args: Namespace) -> int:
    from auctiondsl.extras import optional

    terminal.say(optional("shtab", "completion").complete(whole_parser(), args.shell))
    return terminal.DONE
