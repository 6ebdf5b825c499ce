"""The same auction on a grid of half the steps, whose answer hints at the order of the types."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Ints
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.start import near_lies
from auctiondsl.problem.priors.finite import Independent, Joint
from auctiondsl.problem.types import Type

#: With no more types than this in any group, a hint saves less than it costs.
_FEW_TYPES = 150
#: Hints that agree in this many leading bits share one of Border's inequalities.
_LEADING_BITS = 7


def _paired(values: tuple[Fraction, ...]) -> list[Fraction]:
    """Each value, moved to the middle of the pair of neighbours that it is in."""
    axis = sorted(set(values))
    pairs = (axis[k : k + 2] for k in range(0, len(axis), 2))
    middle = {value: (pair[0] + pair[-1]) / 2 for pair in pairs for value in pair}
    return [middle[value] for value in values]


def _leading(number: int) -> int:
    dropped = max(number.bit_length() - _LEADING_BITS, 0)
    return number >> dropped << dropped


@dataclass(frozen=True)
class Coarsening:
    fine: Population
    coarse: Population
    #: For each fine type, the coarse one that it becomes.
    images: list[int]

    @classmethod
    def of(cls, fine: Population) -> "Coarsening | None":
        """None unless the types are many, and are values for items that lie on a grid."""
        if max(map(len, fine.spans)) <= _FEW_TYPES or not isinstance(fine.types[0], tuple):
            return None
        moved: list[list[Type]] = [
            list(zip(*map(_paired, zip(*group.types, strict=True)), strict=True))
            for group in fine.groups
        ]
        if 2 * sum(len(set(types)) for types in moved) > len(fine):
            return None
        factors: dict[int, Joint] = {}
        for group, types in zip(fine.groups, moved, strict=True):
            marginal = Joint.from_arrays([types], group.marginal.index, group.marginal.weights)
            factors |= dict.fromkeys(group.members, marginal)
        prior = Independent(tuple(factors[i] for i in sorted(factors)))
        coarse = Population(fine.auction.changed(prior=prior))
        spans = {i: s for g, s in zip(coarse.groups, coarse.spans, strict=True) for i in g.members}
        images = []
        for group, types in zip(fine.groups, moved, strict=True):
            first = group.members[0]
            images += [spans[first][factors[first].positions[0][own]] for own in types]
        return cls(fine, coarse, images)

    def hint(self, reaches: Ints, values: Ints) -> Ints:
        """From the coarse types' reaches: for each fine type, about the mean of those around it."""
        coarse, fine = self.coarse, self.fine
        # A reach has the group's size over its total as a factor, and those may differ.
        own = []
        for k, image in enumerate(self.images):
            group, merged = fine.groups[fine.group_of[k]], coarse.groups[coarse.group_of[image]]
            scale = Fraction(len(group) * merged.total, len(merged) * group.total)
            own.append(int(reaches[image] * scale))
        sums, counts = own.copy(), [1] * len(own)
        for span in fine.spans:
            for k, neighbour in near_lies(values[span.start : span.stop]):
                sums[span[k]] += own[span[neighbour]]
                counts[span[k]] += 1
        return np.array([_leading(s // n) for s, n in zip(sums, counts, strict=True)], object)
