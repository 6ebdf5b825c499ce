"""Tokens to a syntax tree, through the Lark grammar."""

import importlib.util
import os
import re
import stat
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken

from auctiondsl.errors import AuctionError
from auctiondsl.exact.arithmetic import simplest, too_many_digits
from auctiondsl.exact.numbers import parse_number
from auctiondsl.language.syntax import tree as syntax
from auctiondsl.language.syntax.errors import Stumble, explain
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tokens import Scanner, Word
from auctiondsl.language.syntax.tree import Constant, Name, Node, Statement

_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!="}
# What can follow a bidder or an item called `not`, but never the operator.
_AFTER_A_NAME = re.compile(r"[ \t]*([,:=)\]}#\n]|$)")
# What follows `always` where it is a name that the file defines, as in `require always * x >= 1`.
_AN_OPERATOR = re.compile(r"[ \t]*[-+*/%^<>=≤≥\[]")


def _nodes(parts: Sequence[Any]) -> tuple[Any, ...]:
    """The parts without their punctuation."""
    return tuple(part for part in parts if not isinstance(part, Token))


def _span(parts: Sequence[Any]) -> tuple[int, int]:
    first, last = parts[0], parts[-1]
    if isinstance(last, syntax.For | syntax.If):
        last = last[-1]
    start: Any = first.start_pos if isinstance(first, Token) else first.start
    end: Any = last.end_pos if isinstance(last, Token) else last.end
    return start, end


def _name(token: Any) -> Name:
    return Name(token.start_pos, token.end_pos, token.value)


class _Builder(Transformer[Token, Any]):
    """A method for each rule of the grammar. Lark calls them as it parses, so nothing recurses."""

    def file(self, parts: list[Any]) -> list[Statement]:
        return parts

    def statement(self, parts: list[Any]) -> Statement:
        return Statement(_name(parts[0]), None, _nodes(parts))

    def labelled(self, parts: list[Any]) -> Statement:
        return Statement(_name(parts[0]), parts[1], _nodes(parts[2:]))

    def function(self, parts: list[Any]) -> Statement:
        name, *parameters, body = _nodes(parts)
        return Statement(_name(parts[0]), name, (body,), tuple(parameters))

    def requirement(self, parts: list[Any]) -> Statement:
        comparison, *clauses = _nodes(parts)
        always = isinstance(parts[1], Token)
        return Statement(_name(parts[0]), None, (comparison,), None, always, tuple(clauses))

    def word(self, parts: list[Any]) -> Name:
        return Name(*_span(parts), "".join(parts))

    def name(self, parts: list[Any]) -> Name:
        return _name(parts[0])

    def number(self, parts: list[Any]) -> Constant:
        return Constant(*_span(parts), parts[0].value)

    text = number

    def any_of(self, parts: list[Any]) -> Node:
        return syntax.Logic(*_span(parts), True, tuple(parts))

    def all_of(self, parts: list[Any]) -> Node:
        return syntax.Logic(*_span(parts), False, tuple(parts))

    def prefix(self, parts: list[Any]) -> Node:
        """`-x` is `0 - x`, and `not x` is `0 == x`."""
        sign, operand = parts
        operands = Constant(*_span([sign]), 0), operand
        if sign == "not":
            truth = syntax.Logic(operand.start, operand.end, True, (operand,))
            return syntax.Relation(*_span(parts), ("==",), (operands[0], truth))
        return syntax.Arithmetic(*_span(parts), (str(sign),), operands)

    def comparison(self, parts: list[Any]) -> Node:
        operators = tuple(_SPELLINGS.get(sign, str(sign)) for sign in parts[1::2])
        return syntax.Relation(*_span(parts), operators, tuple(parts[::2]))

    def range(self, parts: list[Any]) -> Node:
        step = parts[2] if len(parts) == 3 else Constant(*_span(parts), 1)
        return syntax.Range(*_span(parts), parts[0], parts[1], step)

    def sum(self, parts: list[Any]) -> Node:
        return syntax.Arithmetic(*_span(parts), tuple(map(str, parts[1::2])), tuple(parts[::2]))

    product = sum

    def power(self, parts: list[Any]) -> Node:
        return syntax.Arithmetic(*_span(parts), ("^",), tuple(parts))

    def call(self, parts: list[Any]) -> Node:
        inside = _nodes(parts[1:])
        arguments = tuple(part for part in inside if not isinstance(part, syntax.Keyword))
        options = tuple(part for part in inside if isinstance(part, syntax.Keyword))
        return syntax.Call(*_span(parts), parts[0], arguments, options)

    def member(self, parts: list[Any]) -> Node:
        return syntax.Indexing(*_span(parts), *_nodes(parts))

    def option(self, parts: list[Any]) -> syntax.Keyword:
        return syntax.Keyword(*parts)

    def braces(self, parts: list[Any]) -> Node:
        kind = parts[0] if isinstance(parts[0], Name) else Name(*_span(parts[:1]), "")
        rows = (p.value if isinstance(p, Token) else p for p in parts[1:])
        return syntax.Braces(*_span(parts), kind, tuple(r for r in rows if r not in ("{", "}")))

    def row(self, parts: list[Any]) -> syntax.Row:
        return syntax.Row(parts[0], parts[1], tuple(parts[2:]))

    def group(self, parts: list[Any]) -> Any:
        start, end = _span(parts)
        return parts[1]._replace(start=start, end=end)

    def listing(self, parts: list[Any]) -> Node:
        return syntax.Listing(*_span(parts), _nodes(parts))

    bare_listing = targets = listing

    def comprehension(self, parts: list[Any]) -> Node:
        element, *clauses = _nodes(parts)
        return syntax.Comprehension(*_span(parts), element, tuple(clauses))

    bare_comprehension = comprehension

    def loop(self, parts: list[Any]) -> syntax.For:
        return syntax.For(*parts)

    def condition(self, parts: list[Any]) -> syntax.If:
        return syntax.If(*parts)


def cache_file() -> str | bool:
    """Where Lark may keep its tables, which take longer to build than most files do to read.

    They are a pickle, so they go beside this module's bytecode: whoever can write there can run
    code anyway. A folder that anyone can write to is not used.
    """
    bytecode = Path(importlib.util.cache_from_source(__file__))
    try:
        bytecode.parent.mkdir(mode=0o755, exist_ok=True)
        # Windows reports every folder as writable by all.
        public = os.name != "nt" and bytecode.parent.stat().st_mode & stat.S_IWOTH
    except OSError:
        return False
    return not public and str(bytecode.with_suffix(".lalr"))


def build_parser(cache: str | bool = False, *, strict: bool = False) -> Lark:
    return Lark(
        files("auctiondsl.grammar").joinpath("auction.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        start=["file", "formula"],
        maybe_placeholders=False,
        transformer=_Builder(),
        cache=cache,
        strict=strict,
    )


@cache
def _machinery() -> tuple[Lark, Scanner]:
    parser = build_parser(cache_file())
    return parser, Scanner(parser.terminals)


def _value(source: Source, word: Word) -> object:
    if word.kind == "NUMBER":
        if len(word.text) < 20 and word.text.isdigit():
            return int(word.text)
        with source.blaming(word):
            try:
                return simplest(parse_number(word.text.replace("_", "")))
            except AuctionError:  # The grammar has vouched for all but its size.
                raise too_many_digits() from None
    if word.kind == "STRING":
        return re.sub(r'\\(["\\])', r"\1", source.written(word)[1:-1])
    return word.rows or word.text


def _is_a_name(source: Source, word: Word, defined: set[str]) -> bool:
    """Whether a keyword that could stand here is a name all the same."""
    if word.text == "always":
        return word.text in defined and bool(_AN_OPERATOR.match(source.text, word.end))
    return word.text == "not" and bool(_AFTER_A_NAME.match(source.text, word.end))


def _parse(source: Source, start: str) -> Any:
    lark, scanner = _machinery()
    parser: Any = lark.parse_interactive(start=start)
    opened: list[Word] = []
    words = scanner.scan(source, opened, lines=start == "file")
    word = previous = Word("_NEWLINE", "\n", 0, 0)
    defined: set[str] = set()
    try:
        for word in words:
            kind = scanner.keywords.get(word.text, "")
            if kind not in parser.choices() or _is_a_name(source, word, defined):
                kind = word.kind
            if previous.text in ("let", "param"):
                defined.add(word.text)
            token = Token(kind, word.text, word.start, end_pos=word.end)
            token.value = _value(source, word)
            parser.feed_token(token)
            previous = word
        word = Word("$END", "", previous.end, previous.end)
        return parser.feed_eof()
    except UnexpectedToken:
        accepted = parser.accepts()
        keywords = [text for text, kind in scanner.keywords.items() if kind in accepted]
        stumble = Stumble(word, previous, frozenset(accepted), keywords, tuple(opened))
        raise explain(source, stumble, words) from None


def parse_file(source: Source) -> list[Statement]:
    statements: list[Statement] = _parse(source, "file")
    return statements


def parse_formula(source: Source) -> Node:
    node: Node = _parse(source, "formula")
    return node
