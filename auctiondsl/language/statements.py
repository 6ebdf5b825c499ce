"""A file's statements to an `Auction`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from auctiondsl.errors import AuctionError, InputError, LimitError, Place, did_you_mean, printable
from auctiondsl.language.claims.reading import WrittenClaim, read_claim, uncompared
from auctiondsl.language.design.general import read_outcomes
from auctiondsl.language.design.prior import with_prior
from auctiondsl.language.design.reading import DESIGN_STATEMENTS, Design, checked_worth
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.functions import define_function
from auctiondsl.language.evaluation.misnomers import unknown_parameter
from auctiondsl.language.evaluation.python_values import from_python
from auctiondsl.language.evaluation.scope import Definition, Scope, WorkLimit, numbered
from auctiondsl.language.forms.markets import feasible_set
from auctiondsl.language.script import Evaluated, Script
from auctiondsl.language.seating import observations_in
from auctiondsl.language.supports import read_supports
from auctiondsl.language.syntax.errors import EXAMPLES
from auctiondsl.language.syntax.parser import parse_file, parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import Constant, Name, Node, Statement, mentioned_names
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.limits import MAX_BIDDERS, MAX_ITEMS
from auctiondsl.problem.auction import CONCEPT_ALIASES, SETTINGS, Auction
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.priors.finite import Independent, Joint
from auctiondsl.values.recipes import Recipe
from auctiondsl.values.value import Value
from auctiondsl.wording import listing

_REPEATABLE = ("param", "let", "support", "claim", "require", "value", "budget")
_MOST = {"bidders": MAX_BIDDERS, "items": MAX_ITEMS}
#: What other statements depend on, wherever in the file it is said.
_DECLARATIONS = (*_MOST, "outcomes", "procurement")


def defined_name(statement: Statement) -> str:
    """The name that a `param` or `let` defines, and an empty string for other statements."""
    label, defines = statement.label, statement.keyword.text in ("param", "let")
    return label.text if defines and isinstance(label, Name) else ""


def parameter_names(statements: list[Statement]) -> tuple[str, ...]:
    return tuple(defined_name(s) for s in statements if s.keyword.text == "param")


def unchecked_auction(scope: Scope, **rules: Any) -> Auction:
    """An auction with a stand-in for its prior: it checks the rules, and gives their market."""
    factor = Joint.from_rows([((0,), 1)])
    return Auction(
        prior=Independent((factor,) * len(rules["bidders"])),
        general=General(scope.outcomes) if scope.valuation == "general" else None,
        procurement=scope.procurement,
        max_profiles=scope.work.max_profiles,
        **rules,
    )


class StatementReader:
    def __init__(
        self, source: Source, overrides: Mapping[str, object], folder: Path, max_profiles: int
    ) -> None:
        self._source = source
        self._overrides = {Source(str(name), "").text: value for name, value in overrides.items()}
        self._statements = parse_file(source)
        self._parameters = parameter_names(self._statements)
        self._reread = partial(_reread, source, self._overrides, folder, max_profiles)
        self._scope = Scope(FORMS, WorkLimit(max_profiles), folder=folder)
        self._first: dict[str, Statement] = {}
        #: The value of each statement that cannot repeat.
        self._said: dict[str, Value] = {}
        self._design = Design(self._scope)
        self._claims: list[WrittenClaim] = []

    def read(self, title: str, notes: tuple[str, ...] = ()) -> Auction:
        self._survey()
        self._require_known_overrides()
        for statement in self._in_working_order():
            with self._source.blaming(statement):
                self._run(statement)
        for keyword in ("bidders", "prior"):
            if keyword not in self._first:
                raise self._missing(keyword)
        with self._source.blaming(self._first["prior"]):
            return self._assemble(title, notes)

    def _survey(self) -> None:
        """Note where everything is said, and refuse what is said twice."""
        source, definitions = self._source, self._scope.definitions
        for statement in self._statements:
            keyword = statement.keyword.text
            first = self._first.setdefault(keyword, statement)
            if first is not statement and keyword not in _REPEATABLE:
                hint = f"The first is on line {source.place(first).line}. Keep one of them."
                raise source.error(statement.keyword, f"a second {keyword} statement", hint)
            if {"maximize", "minimize"} <= self._first.keys():
                hint = "Keep one, and make the other a require."
                raise source.error(statement.keyword, "a second objective", hint)
            if (name := defined_name(statement)) and statement.label:
                if name in definitions:
                    message = f"{name} is already defined, on line {definitions[name].line}"
                    raise source.error(statement.label, message, "Choose another name.")
                definitions[name] = Definition(statement.end, source.place(statement).line)

    def _require_known_overrides(self) -> None:
        for name in self._overrides:
            if name not in self._parameters:
                hint = unknown_parameter(name, self._parameters, self._scope)
                raise InputError(f"{self._source.name} has no param {listing([name])}", hint)

    def _in_working_order(self) -> list[Statement]:
        """Tables and bundles use the settings, bidders and items, so those come first."""
        needed: set[str] = set()
        early: list[Statement] = []
        late: list[Statement] = []
        for statement in reversed(self._statements):
            keyword = statement.keyword.text
            if keyword in _DECLARATIONS or defined_name(statement) in needed:
                with self._source.blaming(statement):
                    needed.update(self._mentioned(statement))
                early.append(statement)
            else:
                (early if keyword in SETTINGS else late).append(statement)
        return [*reversed(early), *reversed(late)]

    def _mentioned(self, statement: Statement) -> list[str]:
        nodes = statement.values
        if formula := self._formula(statement):
            nodes = (parse_formula(formula),)
        bound = frozenset(name.text for name in statement.parameters or ())
        return [name.text for node in nodes for name in mentioned_names(node, bound)]

    def _formula(self, statement: Statement) -> Source | None:
        name = defined_name(statement)
        text = self._overrides.get(name)
        return Source(text, f"--set {name}") if isinstance(text, str) else None

    def _run(self, statement: Statement) -> None:
        keyword, node = statement.keyword.text, statement.values[0]
        evaluator = Evaluator(self._source, self._scope, statement.start)
        if name := defined_name(statement):
            value = self._definition(evaluator, statement)
            self._scope.values[name] = (
                replace(value, text=name) if isinstance(value, Recipe) else value
            )
        elif keyword in SETTINGS:
            self._said[keyword] = self._setting(keyword, node)
            self._scope.valuation = self._said.get("valuation", self._scope.valuation)
        elif keyword in _MOST:
            self._said[keyword] = self._names(evaluator, statement)
            setattr(self._scope, keyword, self._said[keyword])
            self._scope.relabel()
        elif keyword == "outcomes":
            self._scope.outcomes = read_outcomes(evaluator, statement.values)
            self._scope.relabel()
        elif keyword == "procurement":
            with self._source.blaming(node):
                self._scope.procurement = checked_worth(evaluator.number(node))
        elif keyword in DESIGN_STATEMENTS and self._scope.bidders:
            self._design.hear(evaluator, statement)
        elif keyword == "title":
            self._said[keyword] = printable(" ".join(evaluator.text(node).split()))
        elif keyword == "feasible":
            self._said[keyword] = feasible_set(evaluator, node)
        elif keyword == "prior":
            self._said[keyword] = evaluator.distribution(node)
        elif keyword == "claim":
            self._claim(evaluator, node)

    def _claim(self, evaluator: Evaluator, node: Node) -> None:
        self._claims.append(claim := read_claim(evaluator, node, self._parameters))
        if bare := uncompared(evaluator, node):
            self._scope.notes.append(
                f"warning: on line {claim.place.line}, {self._source.on_one_line(bare)} has no "
                "comparison, so it counts as true whenever it is not 0"
            )

    def _definition(self, evaluator: Evaluator, statement: Statement) -> Value:
        name = defined_name(statement)
        if statement.parameters is not None:
            return define_function(self._source, self._scope, statement)
        if name not in self._overrides:
            return evaluator.value(statement.values[0])
        if isinstance(given := self._overrides[name], Evaluated):
            return given.value
        if formula := self._formula(statement):
            node = parse_formula(formula)
            with formula.blaming(node):
                return Evaluator(formula, self._scope, statement.start).value(node)
        try:
            return from_python(self._overrides[name], self._scope.work)
        except AuctionError as error:
            raise type(error)(f"cannot set {name}: {error.message}", error.hint) from None

    def _setting(self, keyword: str, node: Node) -> str:
        assert isinstance(node, Name)
        words = SETTINGS[keyword]
        if keyword == "concept":
            words = (*words, *CONCEPT_ALIASES)
        if node.text not in words:
            hint = f"{did_you_mean(node.text.lower(), words)} The choices are {listing(words)}."
            raise self._source.error(node, f"unknown {keyword} {node.text}", hint.strip())
        return node.text

    def _names(self, evaluator: Evaluator, statement: Statement) -> tuple[str, ...]:
        keyword, nodes = statement.keyword.text, statement.values
        most = _MOST[keyword]
        if len(nodes) == 1 and self._is_count(nodes[0]):
            return numbered(evaluator.count(nodes[0], f"the number of {keyword}", most))
        if len(nodes) > most:
            raise LimitError(f"there are {len(nodes):,} {keyword}; the limit is {most:,}")
        names: dict[str, None] = {}
        for node in nodes:
            name = _spelling(node)
            if not name or not name.isprintable():
                hint = (
                    f'Give a count, or names. Put an unusual name in quotes: {keyword} "A-1", "A-2"'
                )
                raise self._source.error(node, "expected a name", hint)
            if name in names:
                hint = f"Give each of the {keyword} a different name."
                raise self._source.error(node, f"{name} is listed twice", hint)
            names[name] = None
        return tuple(names)

    def _is_count(self, node: Node) -> bool:
        if isinstance(node, Name):
            # A name defined further down counts too, to be refused rather than taken for a bidder.
            return node.text in self._scope.definitions
        return not _spelling(node)

    def _missing(self, keyword: str) -> InputError:
        hint = f"Add a line such as: {EXAMPLES[keyword]}"
        if not self._statements:
            return InputError("the file is empty", hint, Place(self._source.name, 1))
        line = self._source.place(self._statements[-1]).line if keyword == "prior" else 1
        return InputError(f"there is no {keyword} statement", hint, Place(self._source.name, line))

    def _assemble(self, title: str, notes: tuple[str, ...]) -> Auction:
        scope = self._scope
        distribution = self._said.pop("prior")
        auction = unchecked_auction(
            scope,
            **{"title": title, **self._said},
            places={keyword: self._source.place(s.keyword) for keyword, s in self._first.items()},
            claims=tuple(self._claims),
            observations=observations_in(distribution),
        )
        self._design.require_compatible(auction)
        statements = [s for s in self._statements if s.keyword.text == "support"]
        supports = read_supports(self._source, scope, auction.market, statements)
        auction = self._design.applied(with_prior(auction, scope, distribution, supports))
        return auction.changed(
            notes=tuple(dict.fromkeys([*notes, *scope.notes])),
            script=Script(scope, self._parameters, self._reread),
        )


def _reread(
    source: Source,
    overrides: Mapping[str, object],
    folder: Path,
    max_profiles: int,
    changes: Mapping[str, Evaluated],
) -> Auction:
    return StatementReader(source, {**overrides, **changes}, folder, max_profiles).read(source.name)


def _spelling(node: Node) -> str:
    """The name that the node spells, bare or in quotes, or an empty string."""
    if isinstance(node, Constant) and isinstance(node.value, str):
        return node.value.strip()
    return node.text if isinstance(node, Name) else ""
