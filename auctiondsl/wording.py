"""How messages quote, list and count things."""

from collections.abc import Iterable

from auctiondsl.errors import printable

_LONGEST = 60
_MOST_LISTED = 12


def quoted(text: str) -> str:
    """The text in quotes, cut short if it is long."""
    whole = f'"{text}"'
    return printable(whole if len(whole) <= _LONGEST else whole[:_LONGEST] + "...")


def listing(words: Iterable[str]) -> str:
    """The words with commas, leaving out the middle of a long list."""
    listed = list(words)
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED - 2 : -1] = ["..."]
    return printable(", ".join(word[:_LONGEST] for word in listed))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
