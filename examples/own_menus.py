"""Your own randomised mechanism, as a lottery over deterministic truthful ones.

Source: Dobzinski, Fu and Kleinberg, Theorem 4.3.
"""

from fractions import Fraction

import auctiondsl as ad

auction = ad.parse("bidders ann, bob\nprior iid(uniform(1, 2, 3), 2)")
half = Fraction(1, 2)


def menu(bidder: int, others: tuple[Fraction, ...]) -> object:
    """A second-price auction with fair ties: (chance, expected payment) for each own bid."""
    (rival,) = others
    return {0: (0, 0), rival: (half, half * rival), rival + 1: (1, rival)}


mechanism = ad.from_menus(auction, menu)
print(f"The mechanism earns {mechanism.revenue()}. It is this lottery:")
for probability, part in ad.derandomize(mechanism):
    (outcome,) = part.lottery((2, 2))
    winner = auction.bidders[outcome.allocation.index(1)]
    print(f"  {probability}: a second-price auction in which {winner} wins ties")

# Charging the winner her own bid invites a lie, and is refused.
try:
    ad.from_menus(auction, {(None, 1): {2: (1, 2), 3: (1, 3)}})
except ad.InputError as error:
    print(f"A first-price auction: {error}")
