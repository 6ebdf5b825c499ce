"""Text to the grammar's tokens: look-alike characters, brackets and line breaks."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lark.lexer import TerminalDef

from auctiondsl.errors import InputError, printable
from auctiondsl.language.syntax.literal_rows import literal_rows_at
from auctiondsl.language.syntax.source import Source, Span
from auctiondsl.language.syntax.tree import LiteralRows
from auctiondsl.limits import MAX_NESTING

CLOSERS = {"(": ")", "[": "]", "{": "}"}

# One character for one, so that offsets into the mended text hold for the original.
_LOOK_ALIKES = {
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys([0xB, 0xC, 0xA0, *range(0x2000, 0x200C), 0x200E, 0x200F], ord(" ")),
    **dict.fromkeys([0x2028, 0x2029, 0x202F, 0x205F, 0x2060, 0x3000, 0xFEFF], ord(" ")),
    **dict.fromkeys([*range(0x2010, 0x2015), 0x2212], ord("-")),
    **str.maketrans("×·÷∕⁄、", "**///,"),
}
_THOUSANDS = re.compile(r"(?<=[0-9],)0[0-9]{2}(?![0-9])")
_FOREIGN = {
    "**": "Write a power with ^, as in 2^10.",
    "//": "For whole division write floor(a / b). A comment starts with #.",
    "...": "Write a range with two dots, as in 1..10.",
    "…": "Write a range with two dots, as in 1..10.",
    "<>": "Write != for 'is not equal to'.",
    "=<": "Write <=.",
    "=>": "Write >=.",
    "&": "Write and.",
    "|": "Write or.",
    "!": "Write not, or != to compare.",
    ";": "Put each statement on its own line, and commas between values.",
    ".": "A decimal point needs a digit after it, and a file's name needs double quotes.",
    "\\": "To go on to the next line, put the expression in ( ).",
    **dict.fromkeys("$€£¥", "Write amounts as plain numbers."),
}


class Word(NamedTuple):
    """A token. `kind` is its terminal in the grammar."""

    kind: str
    text: str
    start: int
    end: int
    rows: LiteralRows | None = None


class UnclosedBracket(InputError):
    """The likely cause of any syntax error that comes after it."""


class Scanner:
    def __init__(self, terminals: Iterable[TerminalDef]) -> None:
        listed = list(terminals)
        fixed = {t.pattern.value: t.name for t in listed if t.pattern.type == "str"}
        self.keywords = {text: kind for text, kind in fixed.items() if text.isalpha()}
        patterns = {
            t.name: t.pattern.to_regexp() for t in listed if t.name not in self.keywords.values()
        }
        foreign = "|".join(re.escape(text) for text in _FOREIGN if len(text) > 1)
        groups = {"FOREIGN": foreign, **patterns, "STRAY": "."}
        self._pattern = re.compile("|".join(f"(?P<{k}>{p})" for k, p in groups.items()))

    def scan(self, source: Source, opened: list[Word], *, lines: bool) -> Iterator[Word]:
        """The tokens. `opened` tracks the open brackets. `lines` is for a file of statements."""
        text = source.text if source.text.isascii() else source.text.translate(_LOOK_ALIKES)
        last = Word("_NEWLINE", "\n", 0, 0)
        at = 0
        irregular: set[int] = set()  # Braces whose rows are not points with weights.
        while match := self._pattern.match(text, at):
            kind, start, at = str(match.lastgroup), at, match.end()
            if kind == "SPACE":
                continue
            word = Word(kind, match[0], start, at)
            in_rows = bool(opened) and opened[-1].text == "{"
            if kind == "_NEWLINE":
                if last.kind in ("_NEWLINE", "LBRACE") or not (in_rows or (lines and not opened)):
                    continue
            elif (
                in_rows
                and opened[-1].start not in irregular
                and last.kind in ("_NEWLINE", "LBRACE", "COMMA")
                and (rows := literal_rows_at(text, start))
            ):
                at = rows.end
                word = Word("LITERAL_ROWS", word.text, start, at, rows)
            else:
                _admit(source, word, opened)
                if kind == "LBRACE" and last.text in ("xor", "mixture", "menu"):
                    irregular.add(start)
            yield (last := word)
        if opened:
            raise _unclosed(source, opened[-1])
        if lines and last.kind != "_NEWLINE":
            yield Word("_NEWLINE", "\n", last.end, last.end)


def _admit(source: Source, word: Word, opened: list[Word]) -> None:
    """Keep track of brackets, and refuse characters that have no meaning."""
    if word.text in CLOSERS:
        opened.append(word)
        if len(opened) > MAX_NESTING:
            raise source.too_deep(word)
    elif word.text in CLOSERS.values():
        if not opened:
            raise source.error(word, f"this {word.text} closes nothing", "Remove it.")
        if CLOSERS[opened[-1].text] != word.text:
            raise _mismatch(source, word, opened)
        opened.pop()
    elif word.kind in ("FOREIGN", "STRAY"):
        raise _foreign(source, word.start, word.text)
    elif word.kind == "NUMBER" and _THOUSANDS.match(source.text, word.start):
        hint = "Write a number without commas, as 1000 or 1_000."
        raise source.error(word, f"{word.text} looks like the end of a number with commas", hint)
    elif word.kind == "NAME" and not word.text.isascii():
        for k, letter in enumerate(word.text):
            if not f"a{letter}".isidentifier() and letter not in "\u200c\u200d":
                raise _foreign(source, word.start + k, letter)


def _mismatch(source: Source, closer: Word, opened: list[Word]) -> InputError:
    inner = opened[-1]
    if any(CLOSERS[word.text] == closer.text for word in opened):
        return _unclosed(source, inner)
    hint = f"The {inner.text} on line {source.place(inner).line} is still open."
    return source.error(closer, f"expected {CLOSERS[inner.text]}, not {closer.text}", hint)


def _unclosed(source: Source, opener: Word) -> InputError:
    hint = f"Add the matching {CLOSERS[opener.text]}."
    return UnclosedBracket(f"this {opener.text} is never closed", hint, source.place(opener))


def _dotted_name(text: str, dot: int) -> str:
    """The name around a dot, such as `group.id`, as R and oTree write headers."""
    names = re.compile(r"[^\W\d]\w*(?:\.\w+)+").finditer(text, max(0, dot - 100), dot + 100)
    return next((name[0] for name in names if name.start() < dot < name.end()), "")


def _foreign(source: Source, start: int, text: str) -> InputError:
    span = Span(start, start + len(text))
    if text in "\"“”„'‘’":
        return source.error(span, "this quote is never closed", 'End the text with " on this line.')
    shown = printable(text) if text.isprintable() else f"the character U+{ord(text[0]):04X}"
    hint = _FOREIGN.get(text, "Remove it, or put it inside double quotes if it is part of a name.")
    if text == "." and (dotted := _dotted_name(source.text, start)):
        hint = f"A column called {dotted} is written {dotted.replace('.', '_')}. {hint}"
    return source.error(span, f"{shown} has no meaning here", hint)
