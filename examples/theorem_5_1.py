"""Theorem 5.1, step by step: why looking at two bidders earns 3/5 of the optimum.

Source: Dobzinski, Fu and Kleinberg, §5.1.
"""

from collections import defaultdict
from fractions import Fraction

import auctiondsl as ad

auction = ad.parse("""
bidders 3
prior symmetric(weights { (1, 2, 2): 9, (1, 2, 7): 4, (1, 3, 3): 4, (1, 3, 20): 2 })
""")
k = 2
t = Fraction(2 * k - 1, k - 1)
optimum = ad.solve(auction)

# Split the optimal revenue by who pays, and by whether any bid is t times the (k+1)-th.
paid: dict[tuple[bool, bool], Fraction] = defaultdict(Fraction)
for bids, chance in auction.joint.rows():
    ranked = sorted(range(len(bids)), key=lambda i: -bids[i])
    high = max(bids) >= t * bids[ranked[k]]
    for outcome in optimum.mechanism.lottery(bids):
        for i, payment in enumerate(outcome.payments):
            paid[i in ranked[:k], high] += chance * outcome.probability * payment
M, H, L, L_high = paid[True, False], paid[True, True], paid[False, False], paid[False, True]

print(f"The optimum earns {optimum.revenue}. With k = {k} and t = {t}, it takes")
print(f"  from the top {k}:  M = {M} with no high bid, and H = {H} with one")
print(f"  from the rest:   L = {L} with no high bid, and L' = {L_high} with one\n")

both = L + M / t + L_high / k
lemmas = [
    ("5.5", "k-highest", ad.k_highest(auction, k), M + H),
    ("5.6", "t-fixed-price", ad.fixed_price(auction, k), both + (k - 1) * t * L_high / k),
    ("5.7", "t-pivot", ad.pivot(auction, k), both + (k - 1) * H / k),
]
for lemma, name, mechanism, bound in lemmas:
    print(f"Lemma {lemma}: the {name} auction earns {mechanism.revenue()}, at least {bound}")
    assert mechanism.revenue() >= bound

best = max(mechanism.revenue() for _, _, mechanism, _ in lemmas)
revenue, ratio = ad.lookahead(auction, k).revenue(), 2 - 1 / t
print(f"\nAll three are truthful and sell only to the top {k}. The best of them earns {best},")
print(f"so the lookahead auction, which is optimal among such, earns no less: {revenue}.")
print(f"The optimum is {optimum.revenue / revenue} of that, within {ratio}.")
assert best <= revenue <= optimum.revenue <= ratio * best
