"""Check an auctiondsl certificate, with SymPy and the standard library alone.

    python referee.py CERTIFICATE.json

A certificate states a design problem, a mechanism and a proof. This script confirms that the
mechanism obeys the problem's rules and achieves the stated value, and that no mechanism does
better than the stated bound; or else that no mechanism obeys the rules. It shares no code with
auctiondsl. It lists every bid vector and every outcome, so it suits only small examples.

It exits 0 if it accepts, 1 if it rejects, and 2 for a file that it cannot read or does not cover.
That the problem in the file is the one that you care about is for you to check.

Throughout, i is a bidder's position, and v a bid vector: a position in each bidder's list of types.
A lot is what one bidder gets: a share, a set of items, or the position of a common outcome.
"""

import itertools
import json
import math
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from sympy import QQ
from sympy.polys.matrices import DomainMatrix

MAX_VECTORS, MAX_STEPS = 10_000, 20_000_000
WORDS = {  # The first of each is the default.
    "valuation": "single-item single-parameter additive unit-demand oxs xor general",
    "concept": "truthful-in-expectation universal deterministic bayesian",
    "participation": "ex-post interim none",
    "subsidies": "forbidden allowed",
    "payments": "allowed forbidden",
}
VERSION_2 = "general objective requirements budgets payments lies procurement"
REVENUE = {"terms": [["1", "revenue"]], "minimize": False}
TOO_LARGE = "it has too many bid vectors, outcomes or cases to list. `auc verify` can check it"
LISTED = "`auc solve FILE --method listed -o OUT.json` writes one that it does, for a finite prior."

Number = Any  # An int, or an exact rational of SymPy's field QQ.
Lot = Any
Vector = tuple[int, ...]
#: A linear form in a mechanism: a coefficient for some of its variables. ("gets", i, v, lot) is the
#: chance that i gets just that lot at the bids v, ("pays", i, v) her expected payment; ONE is 1.
Form = dict[tuple[Any, ...], Number]
ONE = ("one",)
#: A lottery over outcomes, and each bidder's expected payment.
Entry = tuple[list[tuple[Number, tuple[Lot, ...]]], list[Number]]
#: Questions, each a bidder, a bid vector and a lot, with whether she gets it there.
Answers = list[tuple[int, Vector, Lot, bool]]


class Rejected(Exception):
    """Something that the certificate states is false, or is not proved."""


class NotCovered(Exception):
    """The file is malformed, too large, or about something that this script does not know."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Rejected(fault)


def expect(holds: object, fault: str) -> None:
    if not holds:
        raise NotCovered(fault)


def number(text: str) -> Number:
    expect(re.fullmatch(r"[-+]?[0-9./]{1,99999}([eE][-+]?[0-9]{1,4})?", text), "a bad number")
    top, bottom = Fraction(text).as_integer_ratio()
    return top if bottom == 1 else QQ(top, bottom)


def whole(text: str, below: int | None = None) -> int:
    read = number(text)
    expect(read.denominator == 1 and (below is None or 0 <= read < below), "a bad whole number")
    return int(read.numerator)


def nested(value: Any) -> Any:
    """A number, or lists of numbers to any depth."""
    return tuple(map(nested, value)) if isinstance(value, list) else number(value)


def unsigned(value: Any) -> bool:
    return all(map(unsigned, value)) if isinstance(value, tuple) else bool(value >= 0)


def without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    expect(len(listed := list(pairs)) == len(dict(listed)), "something is stated twice")
    return dict(listed)


def known_keys(given: dict[str, Any], keys: str) -> None:
    for key in given:
        expect(key in ["note", *keys.split()], f"it has the unknown key {key!a}")


def evaluate(forms: list[Form], point: Form) -> list[Number]:
    """A x, for the matrix A that has these rows. A variable that the point leaves out is 0."""
    column = {name: k for k, name in enumerate({n for form in forms for n in form if n in point})}
    a = {(k, column[n]): QQ(c) for k, f in enumerate(forms) for n, c in f.items() if n in point}
    x = DomainMatrix([[point[name]] for name in column], (len(column), 1), QQ).to_sparse()
    return list((DomainMatrix.from_dok(a, (len(forms), len(column)), QQ) * x).to_list_flat())


def combine(weighted: Iterable[tuple[Number, Form]]) -> Form:
    """The sum of some multiples of forms."""
    total: Form = defaultdict(lambda: QQ(0))
    for multiplier, form in weighted:
        for variable, coefficient in form.items():
            total[variable] += multiplier * coefficient
    return total


def swapped(v: Vector, i: int, bid: int) -> Vector:
    return (*v[:i], bid, *v[i + 1 :])


class Problem:
    """The certificate's "auction": who values what, what is feasible, and the rules."""

    def __init__(self, given: dict[str, Any], version: str) -> None:
        first = "title bidders items prior feasible valuation concept participation subsidies"
        known_keys(given, f"{first} {VERSION_2}" if version == "2" else first)
        self.words = {key: given.get(key, words.split()[0]) for key, words in WORDS.items()}
        for key, word in self.words.items():
            expect(word in WORDS[key].split(), f"it has the unknown {key} {word!a}")
        self.valuation, self.participation = self.words["valuation"], self.words["participation"]
        self.bayesian = self.words["concept"] == "bayesian"
        # A universal mechanism is a lottery over deterministic ones, and no better than the best.
        self.deterministic = self.words["concept"] in ("deterministic", "universal")
        self.general, self.one_item = self.valuation == "general", self.valuation == "single-item"
        self.numeric = self.one_item or self.valuation == "single-parameter"
        self.several_items = not (self.general or self.numeric)
        self.names = without_repeats((name, i) for i, name in enumerate(given["bidders"]))
        self.bidders, self.items = range(len(self.names)), len(given.get("items", ["1"]))
        expect(isinstance(given["prior"], list), f"its prior is a formula. {LISTED}")
        self.outcomes = set(self.list_outcomes(given))
        self.lots = list({lot for outcome in self.outcomes for lot in outcome})
        self.nothing: Lot = None if self.general else 0 if self.numeric else frozenset()
        self.read_rules(given)
        self.read_prior(given["prior"])
        self.value = cache(self.worth)

    def list_outcomes(self, given: dict[str, Any]) -> list[tuple[Lot, ...]]:
        if self.general:
            return [(o,) * len(self.names) for o in range(len(given["general"]["outcomes"]))]
        name, *written = given.get("feasible", ["units", str(self.items)])
        expect(name != "oracle", "its feasible set is a Python function, which no file can hold")
        arguments = nested(written)
        expect(unsigned(arguments), "the feasible set has a negative number")
        expect(not self.one_item or [name, *written] == ["units", "1"], "it has not just one item")
        expect(self.numeric or name == "units", "items have an unknown feasible set")
        if name == "outcomes":
            expect(all(len(o) == len(self.names) for o in arguments[0]), "a share is missing")
            return [(0,) * len(self.names), *arguments[0]]

        def fits(lots: tuple[Lot, ...]) -> Any:
            """Whether the first bidders can have these lots."""
            served = [i for i, lot in enumerate(lots) if lot]
            if self.several_items:
                return sum(map(len, lots)) == len(frozenset().union(*lots)) <= arguments[0]
            if name == "units":
                return len(served) <= arguments[0]
            if name == "slots":
                return all(lots.count(lots[i]) <= arguments[0].count(lots[i]) for i in served)
            if name == "knapsack":
                return sum(arguments[1][i] for i in served) <= arguments[0]
            expect(name == "single_minded", f"it has the unknown feasible set {name!a}")
            wanted = [item for i in served for item in set(arguments[0][i])]
            return len(wanted) == len(set(wanted))

        expect(self.numeric or 4**self.items <= MAX_STEPS, TOO_LARGE)
        shares = {0, *(arguments[0] if name == "slots" else [1])}
        lots = shares if self.numeric else subsets(range(self.items))
        found: list[tuple[Lot, ...]] = [()]
        for _ in self.bidders:
            expect(len(found) * len(lots) * len(self.names) <= MAX_STEPS, TOO_LARGE)
            found = [(*so_far, lot) for so_far in found for lot in lots if fits((*so_far, lot))]
        return found

    def read_type(self, value: Any) -> Any:
        read = nested(value)
        expect(self.general or unsigned(read), "a value is negative")
        if self.valuation == "xor":
            return tuple(sorted((tuple(sorted(bundle)), worth) for bundle, worth in read))
        return tuple(sorted(read)) if self.valuation == "oxs" else read

    def read_profile(self, bids: list[Any]) -> tuple[Any, ...]:
        expect(isinstance(bids, list) and len(bids) == len(self.names), "expected a bid for each")
        return tuple(map(self.read_type, bids))

    def read_terms(self, given: dict[str, Any], flags: str) -> dict[str, Any]:
        """A linear expression: its terms at some profiles, and under None at all the others."""
        known_keys(given, f"text terms by_profile {flags}")
        expect(all(isinstance(given[flag], bool) for flag in flags.split()), "a bad flag")
        listed = ((self.read_profile(bids), terms) for bids, terms in given.get("by_profile", []))
        return given | {"at": without_repeats([(None, given["terms"]), *listed])}

    def read_rules(self, given: dict[str, Any]) -> None:
        self.revenue = self.read_terms(REVENUE, "minimize")
        self.objective = self.read_terms(given.get("objective", REVENUE), "minimize")
        rules = given.get("requirements", [])
        self.requirements = [self.read_terms(rule, "equation always") for rule in rules]
        budgets = enumerate(given.get("budgets", []))
        self.budgets = {i: number(budget) for i, budget in budgets if budget is not None}
        expect(unsigned(tuple(self.budgets.values())), "a budget is negative")
        lies = {(whole(i), *map(self.read_type, pair)) for i, *pair in given.get("lies", [])}
        self.lies = lies if "lies" in given else None
        if self.general:
            known_keys(table := given["general"], "outcomes interdependent values")
            self.interdependent = table["interdependent"] is True
            rows = (((whole(i), nested(key)), nested(row)) for i, key, row in table["values"])
            self.general_values = without_repeats(rows)

        droppable = not self.general and all(
            (*outcome[:i], self.nothing, *outcome[i + 1 :]) in self.outcomes
            for outcome, i in itertools.product(self.outcomes, self.bidders)
        )
        wishes = rules or self.objective["minimize"] or self.objective["at"] != self.revenue["at"]
        moneyless, captive = self.words["payments"] == "forbidden", self.participation == "none"
        limited = moneyless or captive or given.get("budgets") or self.lies is not None
        always = any(rule["always"] for rule in rules)
        #: Whether the problem is over the prior's types alone. If not, it is over all bids.
        self.on_supports = self.general or limited or always or (wishes and not droppable)
        self.for_revenue_alone = not (wishes or self.on_supports)
        #: Whether other bids are rounded down to the prior's types, or to 0, as for a public good.
        self.rounds_down = not (droppable or self.bayesian or self.on_supports)

    def read_prior(self, rows: list[Any]) -> None:
        chances = combine((number(p), {self.read_profile(bids): 1}) for bids, p in rows)
        expect(min(chances.values()) >= 0 and sum(chances.values()) == 1, "its prior is not one")
        support = [profile for profile, chance in chances.items() if chance]
        floor = [0] if self.rounds_down else []
        self.types: Any = [sorted({*floor, *column}) for column in zip(*support, strict=True)]
        self.places = [{t: k for k, t in enumerate(types)} for types in self.types]
        expect(math.prod(map(len, self.types)) <= MAX_VECTORS, TOO_LARGE)
        self.vectors = list(itertools.product(*(range(len(types)) for types in self.types)))
        self.prior = {v: p for v in self.vectors if (p := chances.get(self.profile(v)))}

    def read_bids(self, bids: list[Any]) -> Vector:
        return tuple(self.places[i][bid] for i, bid in enumerate(self.read_profile(bids)))

    def read_lot(self, lot: Any) -> Lot:
        if self.general:
            return whole(lot, len(self.outcomes))
        return number(lot) if self.numeric else frozenset(map(whole, lot))

    def profile(self, v: Vector) -> tuple[Any, ...]:
        return tuple(types[k] for types, k in zip(self.types, v, strict=True))

    def at(self, v: Vector) -> str:
        return f"at the bids {shown(self.profile(v))}"

    def worth(self, i: int, v: Vector, lot: Lot) -> Number:
        """What a lot is worth to bidder i, when the true types are v."""
        own = self.types[i][v[i]]
        if self.general:
            return self.general_values[i, self.profile(v) if self.interdependent else own][lot]
        if self.numeric:
            return QQ(own) * lot
        if self.valuation == "additive":
            return sum((own[j] for j in lot), QQ(0))
        if self.valuation == "xor":
            inside = (x for bundle, x in own if all(int(j) in lot for j in bundle))
            return max(inside, default=QQ(0))
        return best_matching(own if self.valuation == "oxs" else (own,), lot)

    def of_lots(self, i: int, v: Vector, amount: Callable[[Lot], Number]) -> Form:
        """The expectation of something that depends on bidder i's lot at the bids v."""
        return {("gets", i, v, lot): a for lot in self.lots if (a := amount(lot))}

    def utility(self, i: int, true: Vector, told: Vector) -> Form:
        return self.of_lots(i, told, lambda lot: self.value(i, true, lot)) | {("pays", i, told): -1}

    def quantity(self, v: Vector, name: str, *named: str) -> Form:
        if name == "constant":
            return {ONE: 1}
        if name in ("revenue", "welfare"):
            each = ["payment"] if name == "revenue" else ["payment", "utility"]
            return combine((1, self.quantity(v, q, str(i))) for q in each for i in self.bidders)
        if name == "chance" and self.general:
            return {("gets", 0, v, self.read_lot(named[0])): 1}
        i = whole(named[0], len(self.names))
        if name in ("payment", "utility"):
            return {("pays", i, v): 1} if name == "payment" else self.utility(i, v, v)
        if name == "share" and self.numeric:
            return self.of_lots(i, v, lambda share: share)
        expect(name == "gets" and self.several_items, f"it has the unknown quantity {name!a}")
        item = whole(named[1], self.items)
        return self.of_lots(i, v, lambda bundle: int(item in bundle))

    def linear(self, expression: dict[str, Any], v: Vector | None) -> Form:
        """The objective or a requirement's slack, at the profile v or, for None, on average."""
        if v is None:
            return combine((p, self.linear(expression, w)) for w, p in self.prior.items())
        terms = expression["at"].get(self.profile(v), expression["at"][None])
        return combine((number(c), self.quantity(v, *what)) for c, *what in terms)

    def binds(self, i: int, truth: int, lie: int | None, v: Vector | None) -> bool:
        """Whether the problem has the constraint that this `incentive` is at least 0."""
        if lie is None:
            return self.participation in (["ex-post"] if v else ["ex-post", "interim"])
        told = i, self.types[i][truth], self.types[i][lie]
        possible = self.lies is None or told in self.lies
        return possible and not (v and self.bayesian)

    def incentive(self, i: int, truth: int, lie: int | None, v: Vector | None) -> Form:
        """What a type loses by a lie (None: staying away) at the types v (None: on average)."""
        if v is None:
            given = ((p, w) for w, p in self.prior.items() if w[i] == truth)
            return combine((p, self.incentive(i, truth, lie, w)) for p, w in given)
        otherwise = {} if lie is None else self.utility(i, v, swapped(v, i, lie))
        return combine([(1, self.utility(i, v, v)), (-1, otherwise)])

    def most_payable(self, i: int, v: Vector) -> Form:
        """At each coin: her budget, and under ex-post participation also her value for the lot."""
        if self.participation != "ex-post" or self.general:
            return {ONE: self.budgets[i]}
        return self.of_lots(i, v, lambda lot: min(self.budgets[i], self.value(i, v, lot)))


def subsets(items: Any) -> list[frozenset[int]]:
    by_size = (itertools.combinations(sorted(items), size) for size in range(len(items) + 1))
    return list(map(frozenset, itertools.chain(*by_size)))


@cache
def best_matching(clauses: tuple[Any, ...], bundle: frozenset[int]) -> Number:
    """The most that the clauses get from the bundle, if each takes one item at most."""
    if not clauses:
        return QQ(0)
    taking = (clauses[0][j] + best_matching(clauses[1:], bundle - {j}) for j in bundle)
    return max([best_matching(clauses[1:], bundle), *taking])


def shown(value: Any) -> str:
    return f"({', '.join(map(shown, value))})" if isinstance(value, tuple) else str(value)


def rounded_down(value: Number, steps: int = 1) -> Number:
    return QQ(int(value.numerator) * steps // int(value.denominator), steps)


def table_of_prices(p: Problem, offers: list[Any]) -> dict[Vector, Entry]:
    """An offer is a chance that a bidder's price, given the others' bids, is her own entry."""
    require(p.one_item and p.for_revenue_alone, "prices do not suit the auction")
    table: dict[Vector, Entry] = {v: ([], [QQ(0) for _ in p.bidders]) for v in p.vectors}
    for name, bids, written in offers:
        i, v, chance = p.names[name], p.read_bids(bids), number(written)
        require(chance >= 0, "an offer has a negative chance")
        for bid in range(v[i], len(p.types[i])):
            lottery, payments = table[swapped(v, i, bid)]
            lottery.append((chance, tuple(int(k == i) for k in p.bidders)))
            payments[i] += chance * p.types[i][v[i]]
    for lottery, _ in table.values():
        lottery.append((QQ(1) - sum(c for c, _ in lottery), (p.nothing,) * len(p.names)))
    return table


def read_entry(p: Problem, bids: list[Any], lottery: list[Any], paid: list[str]) -> Any:
    expect(len(paid) == len(p.names), "expected a payment for each bidder")
    outcomes = [(number(chance), tuple(map(p.read_lot, lots))) for chance, lots in lottery]
    return p.read_bids(bids), (outcomes, list(map(number, paid)))


def checked_entries(p: Problem, table: dict[Vector, Entry]) -> Form:
    """The mechanism's variables. Each entry must be a feasible lottery, with allowed payments."""
    parts: list[tuple[Number, Form]] = [(1, {ONE: 1})]
    for v, (lottery, payments) in table.items():
        chances, at = [chance for chance, _ in lottery], p.at(v)
        require(sum(chances) == 1 and min(chances) >= 0, f"{at} the chances are no lottery")
        require(all(o in p.outcomes for _, o in lottery), f"{at} an outcome is not feasible")
        require(max(chances) == 1 or not p.deterministic, f"{at} a coin is tossed")
        require(min(payments) >= 0 or p.words["subsidies"] == "allowed", f"{at} there is a subsidy")
        require(not any(payments) or p.words["payments"] == "allowed", f"{at} money changes hands")
        parts += [(c, {("gets", i, v, o[i]): 1}) for c, o in lottery for i in p.bidders]
        parts += [(paid, {("pays", i, v): 1}) for i, paid in enumerate(payments)]
    return dict(combine(parts))


def check_constraints(p: Problem, table: dict[Vector, Entry], x: Form) -> None:
    """Incentives, budgets and requirements, at the listed bid vectors and on average.

    A payment is split over the coins in proportion to what the bidder could pay at each. So one
    that is within her value and her budget on average is within them at every coin.
    """
    expect(4 * len(table) * sum(map(len, p.types)) * len(p.lots) <= MAX_STEPS, TOO_LARGE)
    for name, i in p.names.items():
        types = range(len(p.types[i]))
        for truth in types:
            own = [v for v in table if v[i] == truth]
            rows: list[tuple[int | None, Vector | None]] = [(None, v) for v in [None, *own]]
            rows += [(lie, None) for lie in types if p.bayesian]
            rows += [(lie, v) for v in own for lie in types if swapped(v, i, lie) in table]
            rows = [row for row in rows if p.binds(i, truth, *row)]
            slacks = evaluate([p.incentive(i, truth, *row) for row in rows], x)
            for (lie, v), slack in zip(rows, slacks, strict=True):
                if slack < 0:
                    act = "staying away" if lie is None else f"bidding {shown(p.types[i][lie])}"
                    who = f"bidder {name!a} of type {shown(p.types[i][truth])}"
                    raise Rejected(f"{p.at(v) if v else 'on average'} {who} gains by {act}")
                # Rounding down is truthful between the types if each step costs the bid for it.
                is_step = p.rounds_down and lie == truth - 1
                require(not (is_step and slack), "a step up is not priced at its threshold")
    for i, v in itertools.product(p.budgets, table):
        most, paid = evaluate([p.most_payable(i, v), {("pays", i, v): 1}], x)
        require(paid <= most, f"{p.at(v)} a bidder pays more than she has")
    for k, rule in enumerate(p.requirements, start=1):
        where: list[Vector | None] = [*p.vectors] if rule["always"] else [None]
        slacks = evaluate([p.linear(rule, v) for v in where], x)
        require(not any(slacks) if rule["equation"] else min(slacks) >= 0, f"requirement {k} fails")


def check_menus(p: Problem, table: dict[Vector, Entry]) -> None:
    """At bids that are not listed, each bidder who has a menu takes her favourite option on it.

    She has a menu where the others' bids are those of some profile of the prior: it is what the
    entries there give her, and leaving, under ex-post participation. That is truthful.
    Against a bid that the prior lacks nobody has a menu, so only its types can oversell.
    """
    menus = {(i, swapped(v, i, 0)): {p.nothing} for v in p.prior for i in p.bidders}
    for (v, (lottery, payments)), i in itertools.product(table.items(), p.bidders):
        lots = {outcome[i] for _, outcome in lottery}
        if (line := (i, swapped(v, i, 0))) in menus:
            menus[line] |= lots
        else:
            require(lots == {p.nothing} and not payments[i], f"{p.at(v)} a bidder has no menu")
    for v in set(p.vectors) - table.keys():
        each = (menus.get((i, swapped(v, i, 0)), [p.nothing]) for i in p.bidders)
        picks = itertools.product(*each)
        require(p.outcomes.issuperset(picks), f"{p.at(v)} menus clash, and there is no entry")


def checked_mechanism(p: Problem, given: dict[str, Any]) -> list[Number]:
    """Its revenue and objective. A Bayesian one sells nothing at the bids that it does not list."""
    if by_prices := given["kind"] == "prices":  # They are menus, and clash only at listed bids.
        table = table_of_prices(p, given["offers"])
    else:
        table = without_repeats(read_entry(p, *entry) for entry in given["entries"])
    for v in p.vectors if p.on_supports or p.rounds_down else p.prior:
        require(v in table, f"{p.at(v)} there is no entry")
    x = checked_entries(p, table)
    check_constraints(p, table, x)
    if not (by_prices or p.on_supports or p.rounds_down or p.bayesian):
        check_menus(p, table)
    return evaluate([p.linear(p.revenue, None), p.linear(p.objective, None)], x)


def cases(p: Problem, tree: list[dict[str, Any]]) -> Iterator[tuple[Answers, dict[str, Any]]]:
    """Each leaf, with the answers on the way. A branch is followed by its no, and then its yes."""
    expect(len(tree) * len(p.vectors) * len(p.outcomes) <= MAX_STEPS, TOO_LARGE)
    waiting: list[Answers] = [[]]
    for node in tree:
        answers = waiting.pop() if waiting else []
        if "branch" in node:
            require(p.deterministic, "the proof branches, but the mechanism may toss coins")
            name, bids, lot = node["branch"]
            asked = p.names[name], p.read_bids(bids), p.read_lot(lot)
            waiting += [[*answers, (*asked, True)], [*answers, (*asked, False)]]
        else:
            yield answers, node
    require(not waiting, "a case has no leaf")


def penalised(leaf: dict[str, Any], answers: Answers, asks: Callable[..., Form]) -> Form:
    """Minus the penalty for each wrong answer. For a mechanism in this case that is 0."""
    penalty = number(leaf.get("penalty", "0"))
    parts = [(penalty if yes else -penalty, asks(i, v, lot)) for i, v, lot, yes in answers]
    return combine([*parts, (-penalty, {ONE: sum(yes for *_, yes in answers)})])


def multiplier(text: str, any_sign: bool = False) -> Number:
    require(any_sign or number(text) >= 0, "a multiplier is negative")
    return number(text)


def slacks(p: Problem, leaf: dict[str, Any]) -> Iterator[tuple[Number, Form]]:
    """Multiples of constraints' slacks. None is negative for a mechanism that obeys the rules."""
    for name, true, told, bids, weight in leaf["multipliers"]:
        i, v = p.names[name], None if bids is None else p.read_bids(bids)
        truth, lie = (None if t is None else p.places[i][p.read_type(t)] for t in (true, told))
        if truth is None or (v and v[i] != truth):
            raise NotCovered("a multiplier's bids do not hold its true type")
        require(p.binds(i, truth, lie, v), "a multiplier is on no constraint of this problem")
        yield multiplier(weight), p.incentive(i, truth, lie, v)
    for k, bids, weight in leaf.get("requirements", []):
        rule = p.requirements[whole(k, len(p.requirements))]
        require(bids is None or rule["always"], "a requirement on average is used at one profile")
        v = None if bids is None else p.read_bids(bids)
        yield multiplier(weight, any_sign=rule["equation"]), p.linear(rule, v)


def greatest(p: Problem, form: Form) -> Number:
    """The most that a form can be, with any outcome and any allowed payments at each bid vector."""
    parts = [(1, form)]
    for (kind, *where), a in form.items():
        if kind == "pays" and a and p.words["payments"] == "allowed":
            limited = where[0] in p.budgets if a > 0 else p.words["subsidies"] == "forbidden"
            require(limited, f"{p.at(where[1])} the multipliers do not cancel a payment")
            parts.append((a, p.most_payable(*where) if a > 0 else {}))
    weights = combine(parts)

    def best(v: Vector) -> Number:
        own = [{lot: weights.get(("gets", i, v, lot), 0) for lot in p.lots} for i in p.bidders]
        return max(sum(own[i][lot] for i, lot in enumerate(o)) for o in p.outcomes)

    return sum(map(best, p.vectors), weights[ONE])


def incentive_bound(p: Problem, proof: dict[str, Any], wanted: Form) -> Number:
    """Weak duality: adding multiples of slacks to what is wanted cannot make it smaller."""

    def used(i: int, v: Vector, bundle: Lot) -> Lot:
        return max(subsets(bundle), key=lambda part: p.value(i, v, part))

    # "She gets the lot" may mean that it is hers, that her bundle holds it, or that it is the least
    # part of her bundle that is worth as much. Any meaning splits the cases, so each is sound.
    meanings: list[Callable[..., Form]] = [
        lambda i, v, lot: {("gets", i, v, lot): 1},
        lambda i, v, lot: p.of_lots(i, v, lambda bundle: int(lot <= bundle)),
        lambda i, v, lot: p.of_lots(i, v, lambda bundle: int(lot == used(i, v, bundle))),
    ][: 3 if p.several_items and len(proof["tree"]) > 1 else 1]
    bounds = []
    for answers, leaf in cases(p, proof["tree"]):
        total = combine([(1, wanted), *slacks(p, leaf)])
        penalties = (penalised(leaf, answers, meaning) for meaning in meanings)
        bounds.append([greatest(p, combine([(1, total), (1, form)])) for form in penalties])
    return min(max(column) for column in zip(*bounds, strict=True))


def supply_slack(p: Problem, rows: list[Any]) -> Form:
    """Multiples of 1 less the chance of a sale. The variable (i, v) is i's chance to win at v."""
    weighted = ((multiplier(z), p.read_bids(bids)) for bids, z in rows)
    return combine((z, {ONE: 1} | {(i, v): -1 for i in p.bidders}) for z, v in weighted)


def by_price(p: Problem, form: Form) -> Form:
    """A form in the chances of winning, restated by price: it wins at its own bid and above."""
    restated: Form = {}
    for i, v in itertools.product(p.bidders, reversed(p.vectors)):
        above = restated.get((i, swapped(v, i, v[i] + 1)), 0)
        restated[i, v] = above + form.get((i, v), QQ(0))
    return restated | {ONE: form.get(ONE, QQ(0))}


def with_best_prices(p: Problem, form: Form, prices: Iterable[Vector]) -> Number:
    """The most that a form by price can be, with one price at most for given bids of the others."""
    best: Form = defaultdict(int)
    for v, i in itertools.product(prices, p.bidders):
        best[i, swapped(v, i, 0)] = max(best[i, swapped(v, i, 0)], form[i, v])
    return form[ONE] + sum(best.values())


def cut_slack(p: Problem, cut: dict[str, Any]) -> Form:
    """By price: a form that is not negative for any deterministic truthful mechanism."""
    require(p.deterministic, "the proof has a cut, but the mechanism may toss coins")
    if "rows" in cut:  # Chvatal and Gomory: add some supply rows, and round both sides down.
        slack = by_price(p, supply_slack(p, cut["rows"]))
        return {x: rounded_down(a) if x == ONE else -rounded_down(-a) for x, a in slack.items()}
    left = combine((whole(a), {(p.names[who], p.read_bids(v)): 1}) for who, v, a in cut["terms"])
    for answers, leaf in cases(p, cut["tree"]):
        penalty = penalised(leaf, answers, lambda i, v, _: {(i, v): 1})
        forms = left, supply_slack(p, leaf["multipliers"]), penalty
        most = with_best_prices(p, by_price(p, combine((1, form) for form in forms)), p.vectors)
        require(rounded_down(most) <= whole(cut["at_most"]), "a cut fails in one of its cases")
    return by_price(p, combine([(whole(cut["at_most"]), {ONE: 1}), (-1, left)]))


def supply_bound(p: Problem, proof: dict[str, Any]) -> Number:
    """For one item. By Myerson's payments a truthful mechanism earns no more than random prices.

    Raising a price to the next bid of positive probability loses nothing, so only those count.
    """
    plain = p.one_item and p.for_revenue_alone and p.participation == "ex-post"
    require(plain and not p.bayesian, "multipliers on supply do not suit the auction")
    buyers = by_price(p, {(i, v): q for v, q in p.prior.items() for i in p.bidders})
    revenue = {(i, v): p.types[i][v[i]] * buyers[i, v] for v in p.prior for i in p.bidders}
    parts = [(1, revenue), (1, by_price(p, supply_slack(p, proof["multipliers"])))]
    parts += [(multiplier(cut["multiplier"]), cut_slack(p, cut)) for cut in proof.get("cuts", [])]
    return with_best_prices(p, combine(parts), p.prior)


def verdict(file: dict[str, Any]) -> str:
    """What the certificate shows. It raises an exception unless all of that is true."""
    expect(file.get("format") == "auctiondsl-certificate", "it is no auctiondsl certificate")
    expect(file["version"] in ("1", "2"), "its version is neither 1 nor 2")
    impossible = file["version"] == "2" and file.get("impossible") is True
    numbers = "revenue objective bound" if file["version"] == "2" else "revenue revenue upper_bound"
    claims = "impossible" if impossible else f"mechanism {numbers}"
    known_keys(file, f"format version auction proof witnesses {claims}")
    for part, kinds in ("proof", ["supply", "incentives"]), ("mechanism", ["prices", "table"]):
        kind = file[part]["kind"] if part in file else kinds[0]
        expect(kind in kinds, f"it does not cover a {part} of the kind {kind!a}. {LISTED}")
    p, proof = Problem(file["auction"], file["version"]), file["proof"]
    words = ", ".join(f"{key} {word}" for key, word in p.words.items())
    words += "".join(f", {key}" for key in VERSION_2.split() if key in file["auction"])
    about = f"The problem: bidders {len(p.names)}, profiles {len(p.prior)}, {words}."
    if impossible:
        require(incentive_bound(p, proof, {}) < 0, "the rules are not shown to conflict")
        return f"no mechanism meets the rules.\n{about}"

    revenue, objective, bound = (number(file[key]) for key in numbers.split())
    achieved = checked_mechanism(p, file["mechanism"])
    fault = f"the mechanism's revenue and objective are {shown(tuple(achieved))}, not as stated"
    require(achieved == [revenue, objective], fault)
    sign = -1 if p.objective["minimize"] else 1
    wanted = combine([(sign, p.linear(p.objective, None))])
    by_supply = proof["kind"] == "supply"
    proved = supply_bound(p, proof) if by_supply else incentive_bound(p, proof, wanted)
    if p.deterministic and p.participation == "ex-post" and p.for_revenue_alone:
        # The highest payments that suit given allocations are sums and differences of values.
        values = (p.value(*cell) for cell in itertools.product(p.bidders, p.vectors, p.lots))
        units = (math.lcm(*{int(x.denominator) for x in xs}) for xs in (values, p.prior.values()))
        proved = rounded_down(proved, math.prod(units))
    require(proved <= sign * bound, f"the proof shows the bound {sign * proved}, not {bound}")
    best = "which is optimal" if objective == bound else f"and none does better than {bound}"
    return f"the mechanism obeys the rules and achieves {objective}, {best}.\n{about}"


def main(arguments: list[str]) -> int:
    try:
        expect(len(arguments) == 1 and arguments[0][:1] != "-", "give one certificate's path")
        data = Path(arguments[0]).read_bytes()
        file = json.loads(data, parse_int=str, parse_float=str, object_pairs_hook=without_repeats)
        status, report = 0, f"Accepted: {verdict(file)}"
    except Rejected as fault:
        status, report = 1, f"Rejected: {fault}."
    except NotCovered as fault:
        status, report = 2, f"Not checked: {str(fault).rstrip('.')}."
    except KeyError as error:
        status, report = 2, f"Not checked: a key, bidder or type is missing ({error!a:.200})."
    except Exception as error:  # A file can be malformed in many ways, and none is a verdict.
        status, report = 2, f"Not checked: it cannot be read ({error!a:.200})."
    print(report, file=sys.stderr if status == 2 else sys.stdout)
    return status


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    sys.exit(main(sys.argv[1:]))
