"""A strict reader and checker for VIPR 1.0, from its specification. It shares nothing with ours."""

import math
import re
from collections import Counter, namedtuple
from fractions import Fraction

Row = namedtuple("Row", "sense limit terms assumptions")
Checked = namedtuple("Checked", "bound rules variables integers objective rows")
SENSES = {"L": -1, "E": 0, "G": 1}


class Rejected(Exception):
    pass


def need(holds, why):
    if not holds:
        raise Rejected(why)


def dominates(row, other):
    if not row.terms and row.limit and row.sense * row.limit >= 0:
        return True
    if row.terms != other.terms or row.sense not in (0, other.sense):
        return False
    return row.limit == other.limit or other.sense * (row.limit - other.limit) > 0


class Reader:
    def __init__(self, text):
        self.words = iter(re.sub(r"\A(%.*\n)*", "", text).split())
        self.objective = None

    def expect(self, *words):
        need([next(self.words) for _ in words] == list(words), f"expected {words}")

    def count(self):
        return int(next(self.words))

    def value(self):
        need(re.fullmatch(r"-?\d+(/\d+)?", word := next(self.words)), "a value is not p/q")
        return Fraction(word)

    def pairs(self, below):
        if (word := next(self.words)) == "OBJ":
            return self.objective
        pairs = {self.count(): self.value() for _ in range(int(word))}
        need(len(pairs) == int(word) and all(0 <= k < below for k in pairs), "a bad index")
        need(all(pairs.values()), "a zero is listed")
        return pairs

    def row(self, variables):
        name, sense = next(self.words), SENSES[next(self.words)]
        return name, Row(sense, self.value(), self.pairs(variables), frozenset())


def combination(rows, factors):
    senses = {math.copysign(1, rows[k].sense * (1 if a > 0 else -1)) for k, a in factors.items()}
    need(len(senses) <= 1, "the combination is not suitable")
    terms = Counter()
    for k, a in factors.items():
        for x, b in rows[k].terms.items():
            terms[x] += a * b
    return Row(
        int(senses.pop()) if senses else 0,
        sum(a * rows[k].limit for k, a in factors.items()),
        {x: a for x, a in terms.items() if a},
        frozenset().union(*(rows[k].assumptions for k in factors)),
    )


def check(text):
    """What the file proves about a maximum. It raises `Rejected` at the first false step."""
    read = Reader(text)
    read.expect("VER", "1.0", "VAR")
    variables = [next(read.words) for _ in range(read.count())]
    read.expect("INT")
    integers = {read.count() for _ in range(read.count())}
    read.expect("OBJ", "max")
    read.objective = read.pairs(len(variables))
    read.expect("CON")
    count, bounds = read.count(), read.count()
    named = dict(read.row(len(variables)) for _ in range(count))
    problem = list(named.values())
    need(len(named) == count and len(set(variables)) == len(variables), "a name repeats")
    need(all(len(row.terms) == 1 for row in problem[:bounds]), "bounds come first")
    read.expect("RTP", "range", "-inf")
    bound = read.value()
    read.expect("SOL", "0", "DER")

    def whole(row):
        return all(x in integers and a.denominator == 1 for x, a in row.terms.items())

    rows, rules = list(problem), Counter()
    for _ in range(read.count()):
        name, stated = read.row(len(variables))
        read.expect("{")
        rules[rule := next(read.words)] += 1
        if rule == "asm":
            assumptions = frozenset([len(rows)])
        elif rule == "uns":
            first, low, second, high = (read.count() for _ in range(4))
            no, yes = rows[low], rows[high]
            split = (no.sense, yes.sense, yes.limit - no.limit, no.terms) == (-1, 1, 1, yes.terms)
            need(split and whole(no) and no.limit.denominator == 1, f"{name} misses a case")
            need(dominates(rows[first], stated) and dominates(rows[second], stated), name)
            assumptions = (rows[first].assumptions - {low}) | (rows[second].assumptions - {high})
        else:
            need(rule in ("lin", "rnd"), f"the rule {rule}")
            derived = combination(rows, read.pairs(len(rows)))
            if rule == "rnd":
                need(whole(derived), f"{name} cannot be rounded")
                rounding = math.ceil if derived.sense > 0 else math.floor
                derived = derived._replace(limit=rounding(derived.limit))
            need(dominates(derived, stated), f"{name} does not follow")
            assumptions = derived.assumptions
        read.expect("}", "-1")
        rows.append(stated._replace(assumptions=assumptions))
    need(next(read.words, None) is None, "text after the end")
    need(not rows[-1].assumptions, "an assumption is left")
    need(rows[-1].terms is read.objective, "the last row does not say OBJ")
    need(dominates(rows[-1], Row(-1, bound, read.objective, None)), "the bound does not follow")
    return Checked(bound, rules, variables, integers, read.objective, problem)
