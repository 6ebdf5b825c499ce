"""The options of `data(...)`."""

from auctiondsl.data.dates import ORDERS
from auctiondsl.data.files import Format
from auctiondsl.errors import did_you_mean
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.syntax.tree import Call, Constant, Keyword, Listing, Name, Node
from auctiondsl.wording import listing

EXPRESSIONS = ("profile", "weight", "value", "where")
LABELS = ("auction", "bidder")
OPTIONS = (*EXPRESSIONS, *LABELS, *Format._fields)


def read_options(evaluator: Evaluator, call: Call) -> dict[str, Node]:
    error = evaluator.source.error
    given: dict[str, Keyword] = {}
    for option in call.options:
        name = option.name.text
        if name not in OPTIONS:
            hint = did_you_mean(name, OPTIONS) or f"Its options are {listing(OPTIONS)}."
            raise error(option.name, f"data has no option {name}", hint)
        if given.setdefault(name, option) is not option:
            raise error(option.name, f"{name}= is given twice", "Keep one of them.")
    if logged := [name for name in ("auction", "value", "bidder") if name in given]:
        if "profile" in given:
            hint = "A row is either a whole profile (profile=) or one bid."
            raise error(given["profile"].name, f"profile= cannot go with {logged[0]}=", hint)
        for name in ("auction", "value"):
            if name not in given:
                hint = "With a bid in each row, write auction=COLUMN, value=EXPRESSION."
                raise error(given[logged[0]].name, f"{logged[0]}= needs {name}= too", hint)
    return {name: option.value for name, option in given.items()}


def read_format(evaluator: Evaluator, options: dict[str, Node]) -> Format:
    error = evaluator.source.error
    worded = ("delimiter", "decimal", "encoding", "dates")
    texts = {name: evaluator.text(options[name]) for name in worded if name in options}
    delimiter = texts.get("delimiter")
    delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter == '"'):
        raise error(options["delimiter"], "a delimiter is one character", 'Such as ";" or "\\t".')
    if texts.get("decimal", ".") not in (".", ","):
        raise error(options["decimal"], 'the decimal mark is "." or ","')
    if texts.get("dates", ORDERS[0]) not in ORDERS:
        raise error(options["dates"], 'dates are "dmy", with the day first, or "mdy"')
    missing = evaluator.number(options["missing"]) if "missing" in options else None
    sheet = header = None
    if node := options.get("sheet"):
        numbered = not isinstance(node, Name) or evaluator.knows(node.text)
        numbered = numbered and isinstance(evaluator.value(node), int)
        sheet = evaluator.count(node, "a sheet's number") if numbered else evaluator.text(node)
    if node := options.get("header"):
        header = evaluator.count(node, "the header's line") if evaluator.number(node) else 0
    return Format(
        delimiter,
        texts.get("decimal"),
        texts.get("encoding"),
        sheet,
        header,
        missing,
        texts.get("dates"),
    )


def label_names(evaluator: Evaluator, node: Node) -> list[Name]:
    """The columns that `auction=` or `bidder=` names: one, or several that identify it together."""
    names = []
    for part in node.elements if isinstance(node, Listing) and node.elements else [node]:
        if isinstance(part, Constant) and isinstance(part.value, str):
            part = Name(part.start, part.end, part.value)
        if not isinstance(part, Name):
            raise evaluator.source.error(part, "expected the name of a column")
        names.append(part)
    return names
