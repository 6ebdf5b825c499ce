"""Reasoning from bounds agrees with trying the numbers between them."""

import itertools
from fractions import Fraction as F

import pytest

from auctiondsl.exact.arithmetic import COMPARISONS, calculate
from auctiondsl.values.bounds import Bounds, Undecided, absolute, between, compared, ends, truth

SPANS = [between(*pair) for pair in itertools.combinations_with_replacement(range(-2, 3), 2)]


def inside(span):
    low, high = ends(span)
    return [F(k, 2) for k in range(2 * low, 2 * high + 1)]


def agreed(verdicts):
    return verdicts.pop() if len(verdicts) == 1 else None


@pytest.mark.parametrize("sign", COMPARISONS)
def test_a_comparison_is_settled_just_when_all_values_agree(sign):
    for left, right in itertools.product(SPANS, repeat=2):
        verdicts = {COMPARISONS[sign](x, y) for x in inside(left) for y in inside(right)}
        assert compared(sign, left, right) == agreed(verdicts)


@pytest.mark.parametrize("sign", "+-*/^")
def test_arithmetic_gives_the_least_and_the_greatest_result(sign):
    for left, right in itertools.product(SPANS, repeat=2):
        if sign == "^" and isinstance(right, Bounds):
            continue
        rights = [right] if sign == "^" else inside(right)
        if (sign == "/" and right == 0) or not any(isinstance(s, Bounds) for s in (left, right)):
            continue
        if (sign == "/" and 0 in rights) or (sign == "^" and right < 0 and 0 in inside(left)):
            with pytest.raises(Undecided):
                Bounds.calculate(sign, left, right)
            continue
        results = [calculate(sign, x, y) for x in inside(left) for y in rights]
        assert ends(Bounds.calculate(sign, left, right)) == (min(results), max(results))


def test_size_and_truth():
    for span in SPANS:
        sizes = list(map(abs, inside(span)))
        assert ends(absolute(span)) == (min(sizes), max(sizes))
        assert truth(span) == agreed(set(map(bool, sizes)))
