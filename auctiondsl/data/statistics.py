"""The labels of summary rows, such as Total and Average, and the figures that they stand for."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import compress
from typing import Any

import numpy as np

from auctiondsl.data.cells import Floats
from auctiondsl.data.texts import column_key

Statistic = Callable[[Floats], Any]

_TOTAL = (
    r"(grand|sub)?total(s|e|es|i)?|totaal|sums?|summ[ae]|suma|somm[ae]|soma|(ins)?gesamt(summe)?"
    r"|zwischensumme|итого|всего|\w*[合小総总][計计]|합계"
)
_MEAN = r"average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia|среднее|平均\w?"
_SPREADS = (np.std, partial(np.std, ddof=1))
#: Labels that count anywhere in a table, and what they stand for.
_ANYWHERE: dict[str, tuple[Statistic, ...]] = {
    rf"(.*_)?({_TOTAL})(_.*)?": (np.sum,),
    rf"(.*_)?({_MEAN})(_.*)?": (np.mean,),
}
#: Those that count only in its first and last rows.
_AT_THE_ENDS: dict[str, tuple[Statistic, ...]] = {
    r"all(_.*)?|overall": (np.sum, np.mean),
    r"(overall_)?median(_.*)?": (np.median,),
    r"(max|maximum|highest)(_.*)?": (np.max,),
    r"(min|minimum|lowest)(_.*)?": (np.min,),
    r"n|(count|number_of|no_of|total)(_.*)?": (len,),
    r"sd|std|(std?_?dev|standard_deviation)(_.*)?": _SPREADS,
    r"var|variance": (np.var, partial(np.var, ddof=1)),
}
# Every label of the first kind has one of these in it, which is quick to look for.
_STEMS = "tota sum som gesamt итого всего 計 计 합계 av mean mittel durch moy medi média средн 平均"
_LONGEST_LABEL = 60


@lru_cache(maxsize=1_000)
def statistics_named(cell: str, at_an_end: bool = False) -> tuple[Statistic, ...]:
    """What a row with this cell in it may show, if it is a summary."""
    key = column_key(cell) if len(cell) <= _LONGEST_LABEL else ""
    meanings = _ANYWHERE | _AT_THE_ENDS if at_an_end else _ANYWHERE
    return tuple(s for label, meant in meanings.items() if re.fullmatch(label, key) for s in meant)


def is_just_total(cell: str) -> bool:
    return bool(re.fullmatch(f"(grand_)?({_TOTAL})", column_key(cell)))


def may_be_a_firm(cell: str) -> bool:
    """Whether the label is like Total SA, rather than Subtotal or Total Amount Offered."""
    key = column_key(cell)
    return key.count("_") < 2 and not re.match("sub|grand|zwischen", key)


def possible_labels(cells: Sequence[str]) -> list[int]:
    """The positions of the cells that may be labels anywhere, by a quick look at a long column."""
    text = "".join(cells).lower()
    stems = [] if text == text.upper() else [stem for stem in _STEMS.split() if stem in text]
    if not stems:
        return []
    stem = re.compile("|".join(stems))
    found = {cell for cell in set(cells) if stem.search(cell.lower())}
    return list(compress(range(len(cells)), map(found.__contains__, cells)))


def agrees(shown: float, statistic: Statistic, numbers: Floats) -> bool:
    """Whether a figure is the statistic of the numbers, to the decimals that it shows."""
    numbers = numbers[~np.isnan(numbers)]
    if not len(numbers) or not shown or (len(numbers) < 2 and statistic not in (np.sum, np.mean)):
        return False
    places = next((k for k in range(7) if round(shown, k) == shown), 7)
    slack = 10.0**-places / 2
    if statistic is np.sum:  # Each of its terms may have been rounded too.
        slack = min(slack * len(numbers), abs(shown) / 1000)
    return bool(abs(statistic(numbers) - shown) <= slack + abs(shown) / 10**12)
