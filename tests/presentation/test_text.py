from fractions import Fraction

import pytest

import auctiondsl as ad
from auctiondsl.presentation.blocks import Table
from auctiondsl.presentation.demands import demands
from auctiondsl.presentation.text import amount, blocks_text, column, facts, outward


@pytest.mark.parametrize(
    ("numbers", "cells"),
    [
        ("5/2 4 1/8", "2.5 4 0.125"),
        ("5/2 4 2/3", "5/2 4 2/3"),
        ("5/2 2/3 123456789/987654320", "2.5 ≈0.666667 ≈0.125000"),
    ],
)
def test_a_column_has_one_format(numbers, cells):
    assert column(map(Fraction, numbers.split())) == cells.split()


@pytest.mark.parametrize("gap", [Fraction(1, 30), Fraction(1, 10**9 + 7), Fraction(1, 10**50)])
@pytest.mark.parametrize("low", [Fraction(2, 3), Fraction(-1, 3), Fraction(10**400, 7)])
def test_rounded_bounds_are_still_bounds(low, gap):
    down, up = map(Fraction, outward(low, low + gap))
    assert down <= low < low + gap <= up


def test_close_bounds_get_enough_digits_to_show_the_gap():
    assert outward(Fraction(2, 3), Fraction(2, 3) + Fraction(1, 10**9)) == (
        "0.6666666666",
        "0.6666666677",
    )


def test_a_huge_number_is_shortened_and_says_so():
    assert amount(2 - Fraction(1, 3**20_000)) == (
        "≈2.00000000000 (the exact number has 9,543 digits)"
    )


def test_a_cut_table_owns_up():
    table = Table("Squares.", ("n", "square"), [(str(n), str(n * n)) for n in range(9)])
    assert blocks_text([table.cut(2)]).splitlines() == [
        "Squares. Of 9 rows, only the first 2 are shown.",
        "  n   square",
        "  0   0",
        "  1   1",
    ]


@pytest.mark.parametrize(
    ("prior", "profiles"),
    [
        ("iid(uniform(1, 2), 40)", ", 1,099,511,627,776 profiles"),
        (
            "mixture { iid(uniform(1, 2), 40): 1/2, iid({ 1: 1 }, 40): 1/2 }",
            ", 1,099,511,627,776 p",
        ),
        ("mixture { iid(uniform(1, 2), 40): 1/2, iid(uniform(2, 3), 40): 1/2 }", "up to 2,199,"),
        ("iid(interval(0, 1), 40)", "continuous values"),
    ],
)
def test_profiles_are_counted_without_being_listed(prior, profiles):
    assert profiles in facts(ad.parse(f"bidders 40\nprior {prior}"))


@pytest.mark.parametrize(
    ("setting", "expression"),
    [
        ("", "2 * welfare - payment(b) + 1/2"),
        ("procurement 9", "3 * share(a) - payment(a) - 4"),
        ("valuation general\noutcomes yes, no\nvalue type", "chance(no) - 2 * utility(a)"),
    ],
)
def test_stored_terms_read_as_they_were_written(setting, expression):
    auction = ad.parse(
        f"bidders a, b\n{setting}\nprior iid(uniform(1, 2), 2)\nmaximize {expression}"
    )
    stored = auction.changed(places={})
    assert demands(stored) == [f"maximize {expression}"]
