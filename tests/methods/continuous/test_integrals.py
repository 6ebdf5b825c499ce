"""Exact volumes and distributions, against closed forms and against Qhull."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from scipy.spatial import ConvexHull, HalfspaceIntersection

from auctiondsl.methods.continuous.laws import Law, expected_top
from auctiondsl.methods.continuous.mechanisms.regions import volume

ZERO, ONE = Fraction(0), Fraction(1)


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_volumes_agree_with_qhull_even_where_cuts_pass_through_vertices(dimension):
    rng, centre = random.Random(dimension), np.full(dimension, 0.5)
    planes = [p for p in itertools.product((-1, 0, 1, 2), repeat=dimension) if any(p)]
    cube = [[*(sign * e), -(sign > 0)] for e in np.eye(dimension) for sign in (-1, 1)]
    for _ in range(15):
        cuts = [(p, fmpq(rng.randint(1, 2) - sum(p), 2)) for p in rng.sample(planes, 5)]
        halfspaces = np.array(cube + [[*(-s for s in p), -float(c)] for p, c in cuts])
        hull = ConvexHull(HalfspaceIntersection(halfspaces, centre).intersections)
        assert float(volume(dimension, cuts)) == pytest.approx(hull.volume)


def test_a_region_that_is_only_a_face_has_no_volume():
    assert volume(2, [((1, 1), fmpq(-1)), ((-1, -1), fmpq(1))]) == 0


def test_the_law_of_a_sum_is_irwin_and_halls():
    law = Law.of_sums([([(ZERO, ONE)] * 3 + [(ONE, ONE)], ONE)])
    assert [law.at_most(Fraction(k, 2)) for k in range(2, 9)] == [
        Fraction(n, 48) for n in (0, 1, 8, 24, 40, 47, 48)
    ]


@pytest.mark.parametrize(("count", "most"), [(1, 1), (5, 1), (5, 3), (4, 4), (3, 0)])
def test_the_top_of_uniform_numbers_is_a_sum_of_order_statistics(count, most):
    law = Law.of_sums([([(ZERO, ONE)], ONE)])
    means = [Fraction(count - k, count + 1) for k in range(most)]
    assert expected_top({law: count}, most) == sum(means)
