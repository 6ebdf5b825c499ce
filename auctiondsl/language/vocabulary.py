"""Every call and every kind of `{ }` that the language has."""

from collections.abc import Callable
from typing import Any

from auctiondsl.language.distribution_forms import DISTRIBUTION_FORMS
from auctiondsl.language.evaluator import Evaluator
from auctiondsl.language.market_forms import MARKET_FORMS
from auctiondsl.language.numeric_forms import NUMERIC_FORMS
from auctiondsl.language.values import Value

FORMS: dict[str, Callable[[Evaluator, Any], Value]] = {
    **NUMERIC_FORMS,
    **DISTRIBUTION_FORMS,
    **MARKET_FORMS,
}
