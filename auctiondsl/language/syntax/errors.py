"""What to say when the parser meets a token that it did not expect."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from auctiondsl.errors import AuctionError, did_you_mean, printable
from auctiondsl.language.syntax.source import Source, Span
from auctiondsl.language.syntax.tokens import CLOSERS, UnclosedBracket, Word
from auctiondsl.problem.auction import SETTINGS

#: A correct use of each statement.
EXAMPLES = {
    "title": 'title "Two collectors"',
    "param": "param n = 3",
    "let": "let low = 1/2",
    "bidders": "bidders alice, bob",
    "items": "items flat, house",
    "feasible": "feasible units(2)",
    "support": "support 1..10",
    "prior": "prior iid(uniform(1..10), 2)",
    "outcomes": "outcomes keep, trade",
    "value": "value buyer: type * (outcome == trade)",
    "procurement": "procurement 10",
    "maximize": "maximize welfare",
    "minimize": "minimize revenue",
    "require": "require revenue >= 0",
    "budget": "budget 2",
    "lies": "lies report <= type",
    "claim": "claim optimum == 3/2",
    **{setting: f"{setting} {words[0]}" for setting, words in SETTINGS.items()},
}
#: What to write in place of the statements that people expect and the language lacks.
_INSTEAD = {
    **dict.fromkeys(
        ("cost", "costs"),
        "Put the seller's costs in the objective, as in: maximize revenue - 2 * share(1)\n"
        "If the bidders' types are their costs, write: procurement 10",
    ),
    **dict.fromkeys(
        ("objective", "goal", "max", "min", "optimize"),
        "Write the objective as maximize or minimize, as in: maximize welfare",
    ),
    **dict.fromkeys(
        ("constraint", "subject", "always"),
        "Write a constraint as require or require always, as in: require revenue >= 0",
    ),
}
_VALUE_ENDS = ("NAME", "NUMBER", "STRING", "RPAR", "RSQB", "RBRACE")
_OPERANDS = ("NAME", "NUMBER", "STRING", "LPAR", "LSQB", "LBRACE", "LITERAL_ROWS")


class Stumble(NamedTuple):
    """The unexpected word, the one before it, and what the parser would have taken."""

    word: Word
    previous: Word
    accepted: frozenset[str]
    keywords: list[str]
    opened: tuple[Word, ...]

    @property
    def inside(self) -> str:
        """The bracket that is open before the word, if any."""
        earlier = [bracket.text for bracket in self.opened if bracket.start < self.word.start]
        return earlier[-1] if earlier else ""

    @property
    def after_value(self) -> bool:
        return self.previous.kind in _VALUE_ENDS and not self.accepted & {"NAME", "EQUAL", "IN"}

    @property
    def found(self) -> str:
        if self.word.kind in ("_NEWLINE", "$END"):
            return "the end of the line"
        return "a comma" if self.word.text == "," else printable(self.word.text[:40])


def explain(source: Source, stumble: Stumble, rest: Iterator[Word]) -> AuctionError:
    """The error for a stumble. `rest` holds the tokens that the parser has not seen."""
    if unclosed := _unclosed_before(source, stumble, rest):
        return unclosed
    word = stumble.word
    if "PRIOR" in stumble.accepted:
        return source.error(word, *_not_a_statement(source, stumble))
    message, hint = _habit(stumble) or _expectation(stumble)
    keyword = re.match(r"\s*(\w*)", source.place(word).text)
    if not hint and keyword and keyword[1] in EXAMPLES and not stumble.inside:
        hint = f"For example: {EXAMPLES[keyword[1]]}"
    ended = word.kind == "_NEWLINE"
    return source.error(Span(stumble.previous.end, word.end) if ended else word, message, hint)


def _unclosed_before(source: Source, stumble: Stumble, rest: Iterator[Word]) -> AuctionError | None:
    try:
        for _ in rest:
            pass
    except UnclosedBracket as error:
        earlier = (bracket for bracket in stumble.opened if bracket != stumble.word)
        if error.place in list(map(source.place, earlier)):
            return error
    except AuctionError:
        pass  # A later mistake waits its turn.
    return None


def _not_a_statement(source: Source, stumble: Stumble) -> tuple[str, str]:
    word = stumble.word
    listing = f"A line starts with one of: {', '.join(EXAMPLES)}."
    if word.kind == "LBRACE":
        return "a line cannot start with {", "Move it to the end of the line before."
    if word.kind != "NAME":
        hint = "To go on from the line before, put the expression in ( ). " + listing
        return f"a line cannot start with {stumble.found}", hint
    hint = did_you_mean(word.text.lower(), EXAMPLES)
    if source.text[word.end : word.end + 80].lstrip(" \t").startswith("=") and not hint:
        hint = f"To define a name, write: let {stumble.found} = ..."
    else:
        hint = _INSTEAD.get(word.text.lower(), hint)
    return f"unknown statement {stumble.found}", hint or listing


def _habit(stumble: Stumble) -> tuple[str, str] | None:
    """Slips that come from other languages, or from mathematics."""
    word, previous = stumble.word, stumble.previous
    unexpected = f"unexpected {stumble.found}"
    if word.text == "=" and stumble.after_value and "COLON" not in stumble.accepted:
        return unexpected, "Write == to compare."
    if word.text == "else" or (word.text == "if" and stumble.after_value):
        return "there is no if ... else", "Write if(x > 0, a, b)."
    if word.text in ("step", "to") and stumble.after_value:
        return unexpected, "Write a range as 1..10, or 0..1 by 1/10."
    if word.text == "in" and stumble.after_value:
        return "in belongs after for", "To test a value, write x == 1 or x == 2, or 1 <= x <= 5."
    if previous.text in ("for", "if") and "COLON" in stumble.accepted:
        hint = "A line break ends a row: keep its for and if on the same line."
        return f"a row cannot start with {previous.text}", hint
    touching = word.start == previous.end and stumble.after_value
    if touching and previous.kind == "NUMBER" and word.kind in ("NAME", "LPAR"):
        return f"expected an operator before {stumble.found}", "Write a product with *."
    if previous.text == "%":
        return "% is the remainder, and needs a number after it", "For 50%, write 0.5 or 50/100."
    return None


def _expectation(stumble: Stumble) -> tuple[str, str]:
    accepted, inside, found = stumble.accepted, stumble.inside, stumble.found
    suggestion = did_you_mean(stumble.word.text.lower(), stumble.keywords)
    if "NUMBER" in accepted:
        return f"expected a value, but found {found}", ""
    if "NAME" in accepted:
        return f"expected a name, but found {found}", ""
    if "IN" in accepted:
        return f"expected in, but found {found}", "A loop reads: for v in 1..10"
    if "COLON" in accepted and "_NEWLINE" not in accepted:
        hint = "A row is a point, a colon and a number, as in (1, 2): 1/4"
        return f"expected : after the point, but found {found}", hint
    if accepted == {"EQUAL"}:
        return f"expected = after the name, but found {found}", ""
    if stumble.word.text == "," and not inside and stumble.after_value:
        return "expected one value here", "A sequence needs brackets, and a number has no commas."
    if inside == "{":
        hint = suggestion or "Rows are separated by commas or line breaks."
        return f"expected the end of the row, but found {found}", hint
    if "COMMA" in accepted and stumble.word.kind in _OPERANDS:
        return f"expected a comma before {found}", suggestion
    return f"expected {CLOSERS.get(inside, 'the end of the line')}, but found {found}", suggestion
