"""What the text of a cell or a header suggests, before anything is made of it."""

import re
import unicodedata

from auctiondsl.data.numbers import spelling

#: What the column of a table that weighs its rows may be called.
WEIGHT_COLUMNS = ("probability", "proportion", "weight", "count")
_MARKERS = r". - -- – — ? NA na N/A n/a N/a N.A. n.a. #N/A <NA> NaN nan NAN NaT NULL null Null \N"
#: How R, pandas, Stata, SQL and spreadsheets write that there is no value. Nan and Na are names.
MISSING = frozenset(["", *_MARKERS.split(), "None", "none", "missing"])
DITTO_MARKS = frozenset(['"', "''", "“", "”", "„", "〃", "″"])
#: What stands in a workbook's cell whose formula has no saved result.
UNSAVED = "#UNSAVED!"

_INVISIBLE = dict.fromkeys([0, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_THINGS = (
    "auction|lot|sale|item|job|contract|tender|project|bidder|paddle|player|subject|participant"
    "|group|session|round|period|row|obs|year|month|week|day|date|time|timestamp|rank|zip"
)
_LABEL = re.compile(
    rf"(.*_)?(id|no|nr|num|number|index|idx|key|code|year|date|({_THINGS})(id|no|nr|num|number))"
    rf"|{_THINGS}|id_.*|unnamed_[0-9]+|level_[0-9]+"
)
_WEIGHTS = re.compile(
    r"probs?|probabilities|proportions|pmf|chance|density|freq|frequency|counts|weights|wt|wgt"
    r"|size|times|share|percent|percentage|pct|n_?obs|.*_(probability|weight|count)"
)


def column_key(name: str) -> str:
    """`Bid Amount ($)` is `bid_amount`."""
    folded = unicodedata.normalize("NFKC", name).casefold().translate(_INVISIBLE)
    spaced = "".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in folded)
    return "_".join(spaced.split())


def trimmed(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def folded(text: str) -> str:
    """Text compares without regard to case, spacing or a final full stop."""
    words = unicodedata.normalize("NFKC", trimmed(text)).casefold().replace("’", "'").split()
    return " ".join(words).removesuffix(".")


def looks_like_a_type(cell: str) -> bool:
    return bool(re.match(r"[(\[].*,|(oxs|xor)\s*[({]", cell))


def is_value(cell: str) -> bool:
    """Whether the cell is written as a number or a type, or is a formula for one."""
    return bool(spelling(cell)) or looks_like_a_type(cell) or cell == UNSAVED


def names_labels(header: str) -> bool:
    """Whether a header, such as `auction_id` or `Year`, is that of labels rather than values."""
    return bool(_LABEL.fullmatch(column_key(header)))


def names_weights(header: str) -> bool:
    """Whether a header suggests weights, as `freq` does, but is not sure to mean them."""
    return bool(_WEIGHTS.fullmatch(column_key(header)))
