#!/usr/bin/env python3
"""Time design problems, each as a whole `auc solve`. It exits 1 if one takes 30 s or 2 GB."""

import sys

from run import AUC, measured, saved, within

TRADE = """
bidders seller, buyer
valuation general
outcomes keep, trade
value seller: -type * (outcome == trade)
value buyer: type * (outcome == trade)
prior independent(uniform(0..98 by 2), uniform(1..99 by 2))
participation interim
subsidies allowed
maximize welfare
require revenue >= 0
"""
BUDGET = "bidders 2\nbudget 25\n"
ALIKE = "prior iid(uniform(1..60), 2)\n"
ROUGH = "prior weights { (a, b): 1 + (a * a + 3 * b) % 7 for a in 1..60 for b in 1..60 }\n"
BAYESIAN = "concept bayesian\n"

DESIGNS = {
    "bilateral trade, 50 values a side, Bayesian": TRADE + BAYESIAN,
    "the same in dominant strategies": TRADE,
    "a budget, 2 like bidders, 60 values": BUDGET + ALIKE,
    "the same, Bayesian": BUDGET + ALIKE + BAYESIAN,
    "a budget, 2 correlated bidders, 60 values": BUDGET + ROUGH,
}

if __name__ == "__main__":
    met = [
        within(name, measured(AUC, "solve", saved(text), runs=1), 30, 2)
        for name, text in DESIGNS.items()
    ]
    sys.exit(not all(met))
