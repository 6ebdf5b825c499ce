"""The examples that `auc examples` lists. Each file gives its own title and source."""

import re
from dataclasses import dataclass
from importlib.resources import files

from auctiondsl.errors import InputError, did_you_mean

_TITLES = {
    "auc": r'^title "(.*)"$',
    "py": r'\A"""(.*?)\.?(?:""")?$',
    "json": r'"note": "(.*?)\. ',
    "ipynb": r'"# (.*?)(?:\\n)?"',
}


@dataclass(frozen=True)
class Example:
    file: str
    title: str
    source: str

    def files(self) -> dict[str, bytes]:
        """The example, and the tables that it reads."""
        folder = files(__name__)
        tables = re.findall(r'data\("([^"]+\.csv)"', (folder / self.file).read_text("utf-8"))
        return {name: (folder / name).read_bytes() for name in (self.file, *tables)}


def catalogue() -> list[Example]:
    examples = []
    for kind, pattern in _TITLES.items():
        for path in sorted(files(__name__).iterdir(), key=lambda path: path.name):
            if path.name.endswith(f".{kind}") and not path.name.startswith("_"):
                text = path.read_text("utf-8")
                title, source = (
                    re.search(p, text, re.M) for p in (pattern, r"^(?:# )?Source: (.*)$")
                )
                examples.append(
                    Example(path.name, title[1] if title else "", source[1] if source else "")
                )
    return examples


def named(name: str) -> Example:
    """An example by its file's name, with or without the ending."""
    known = {key: e for e in catalogue()[::-1] for key in (e.file, e.file.partition(".")[0])}
    if name not in known:
        hint = f"{did_you_mean(name, known)} `auc examples` lists them."
        raise InputError(f"there is no example {name}", hint.strip())
    return known[name]
