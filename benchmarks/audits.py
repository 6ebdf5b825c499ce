#!/usr/bin/env python3
"""Time audits of 100,000 profiles, each as a whole process. It exits 1 if one takes 10 s."""

import sys

from run import AUC, measured, saved, within

WON = "let won(i) = (bids[i] == max(bids)) / sum(b == max(bids) for b in bids)\n"
TWO = f"bidders 2\nprior weights {{ (a, b): 1 + a * b % 7 for a in 1..317 for b in 1..317 }}\n{WON}"
FIVE = f"bidders 5\nprior iid(uniform(1..10), 5)\n{WON}"
BUYER = "bidders 1\nitems 2\nvaluation additive\nprior iid(uniform(1..317), 2)\n"
FIRST_PRICE = "mechanism(share=won(bidder), payment=won(bidder) * bids[bidder])"
PROPORTIONAL = "mechanism(share=bids[bidder] / sum(bids), payment=bids[bidder]^2 / sum(bids) / 2)"

AUDITS = {
    "first price, 2 bidders": (TWO, FIRST_PRICE),
    "first price, 2 bidders, Bayesian": (TWO + "concept bayesian\n", FIRST_PRICE),
    "first price, 5 bidders": (FIVE, FIRST_PRICE),
    "second price, 2 bidders": (TWO, "second_price"),
    "second price, 5 bidders": (FIVE, "second_price"),
    "proportional shares, 2 bidders": (TWO, PROPORTIONAL),
    "a menu, 1 buyer": (BUYER, "menu { (1, 0): 211, (0, 1): 211, (1, 1): 273 }"),
}
#: `auc audit` exits 1 for a broken mechanism, which is no failure here.
TOLERANT = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]) > 1)"


def audits():
    met = []
    for name, (text, mechanism) in AUDITS.items():
        command = AUC, "audit", saved(text), "--mechanism", mechanism
        met.append(within(name, measured(sys.executable, "-c", TOLERANT, *command), 10))
    return all(met)


if __name__ == "__main__":
    sys.exit(not audits())
