"""Every call and every kind of `{ }` that the language has."""

from collections.abc import Callable
from typing import Any

from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.forms.distributions import DISTRIBUTION_FORMS
from auctiondsl.language.forms.markets import MARKET_FORMS
from auctiondsl.language.forms.mechanisms import MECHANISM_FORMS
from auctiondsl.language.forms.numbers import NUMERIC_FORMS
from auctiondsl.language.syntax.tree import Call
from auctiondsl.values.value import Value


def _data(evaluator: Evaluator, call: Call) -> Value:
    # Most files have no table, and need not wait for the modules that read one.
    from auctiondsl.language.tables.data_form import data

    return data(evaluator, call)


FORMS: dict[str, Callable[[Evaluator, Any], Value]] = {
    **NUMERIC_FORMS,
    **DISTRIBUTION_FORMS,
    "data": _data,
    **MARKET_FORMS,
    **MECHANISM_FORMS,
}
