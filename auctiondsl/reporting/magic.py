"""The `%%auc` cell magic of IPython and Jupyter."""

import keyword
import re
from typing import Any

from auctiondsl.errors import AuctionError, InputError
from auctiondsl.extras import optional
from auctiondsl.language import parse
from auctiondsl.problem.auction import Auction

_USAGE = "The first line is: %%auc [NAME] [PARAM=EXPR ...]"
#: A param's name and its sign, which `==` inside an expression is not.
_SETTING = re.compile(r"(?:^|\s)(\w+)\s*=(?!=)")


def _read(line: str, cell: str) -> tuple[str, Auction]:
    name, *settings = map(str.strip, _SETTING.split(line))
    if name and (not name.isidentifier() or keyword.iskeyword(name)):
        raise InputError(f"{name} is not a name for a Python variable", _USAGE)
    overrides = dict(zip(settings[::2], settings[1::2], strict=True))
    name = name or "auction"
    # The blank line stands for the magic's own, so that errors count lines as the editor does.
    return name, parse(f"\n{cell}", overrides, name=name)


def register(shell: Any) -> None:
    usage_error = optional("IPython.core.error", "notebook").UsageError

    def auc(line: str, cell: str) -> Auction:
        """%%auc [NAME] [PARAM=EXPR ...]

        Read the cell as an .auc file, keep the auction in the variable NAME (by default
        `auction`), and show it.
        """
        try:
            name, auction = _read(line, cell)
        except AuctionError as error:
            # IPython prints this kind of error with no traceback.
            raise usage_error(str(error)) from None
        shell.user_ns[name] = auction
        return auction

    shell.register_magic_function(auc, "cell")
