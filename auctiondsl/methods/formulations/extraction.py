"""The exact program of an instance that was given exact data."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Constraint, Objective, Var
from pyomo.repn import generate_standard_repn

from auctiondsl.exact.numbers import Rationals, integers
from auctiondsl.lp.program import Mask, Matrix, Program
from auctiondsl.watch import Watch


class Member(NamedTuple):
    """A variable or a row of a model, such as `wins[i, v]`."""

    name: str
    key: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class ModelProgram:
    program: Program
    variables: list[Member]
    binary: Mask
    rows: list[Member]
    #: Each row is the model's times this. An equation has a second row, with a negative scale.
    row_scales: list[int]
    #: The objective's name in the model, and whether it is minimised there.
    objective: str
    minimize: bool
    #: What is to be maximised is the program's objective over `scale`, plus `constant`.
    scale: int
    constant: Fraction


def _members(instance: Any, kind: Any) -> list[tuple[Member, Any]]:
    return [
        (Member(component.local_name, key if type(key) is tuple else (key,)), member)
        for component in instance.component_objects(kind, active=True)
        for key, member in component.items()
    ]


def extract(instance: Any, watch: Watch | None = None) -> ModelProgram:
    variables = _members(instance, Var)
    places = {id(variable): k for k, (_, variable) in enumerate(variables)}

    def linear(expression: Any) -> tuple[dict[int, Fraction], Fraction]:
        """Its coefficients by variable, and its constant."""
        found = generate_standard_repn(expression, quadratic=False)
        pairs = zip(found.linear_vars, found.linear_coefs, strict=True)
        return {places[id(variable)]: a for variable, a in pairs if a}, found.constant

    columns: list[int] = []
    rows, lengths, entries, limits, scales = [], [], [], [], []
    for member, constraint in _members(instance, Constraint):
        if watch:
            watch.check()
        lower, body, upper = constraint.to_bounded_expression()
        terms, constant = linear(body)
        for sign, side in (1, upper), (-1, lower):
            if side is None:
                continue
            limit = side - constant
            scale = sign * math.lcm(limit.denominator, *[a.denominator for a in terms.values()])
            rows.append(member)
            lengths.append(len(terms))
            columns += terms
            entries += [a.numerator * (scale // a.denominator) for a in terms.values()]
            limits.append(int(limit * scale))
            scales.append(scale)
    row_of_entry = np.repeat(np.arange(len(lengths)), np.array(lengths, np.int64))
    matrix = Matrix.of(row_of_entry, np.array(columns, np.int64), integers(entries))

    ((named, objective),) = _members(instance, Objective)
    minimize = objective.is_minimizing()
    wanted, constant = linear(-objective.expr if minimize else objective.expr)
    cost = Rationals.of([wanted.get(k, 0) for k in range(len(variables))])
    capped = np.array([variable.ub is not None for _, variable in variables], bool)
    free = np.array([variable.lb is None for _, variable in variables], bool)
    return ModelProgram(
        Program(cost.numerators, matrix, integers(limits), capped, free),
        [member for member, _ in variables],
        np.array([variable.is_binary() for _, variable in variables], bool),
        rows,
        scales,
        named.name,
        minimize,
        cost.denominator,
        Fraction(constant),
    )
