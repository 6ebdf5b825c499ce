"""The syntax tree. `start` and `end` are offsets into the source text."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias


class Constant(NamedTuple):
    start: int
    end: int
    value: int | Fraction | str


class Name(NamedTuple):
    start: int
    end: int
    text: str


class Listing(NamedTuple):
    """`(a, b)` or `[a, b]`."""

    start: int
    end: int
    elements: tuple["Node", ...]


class Comprehension(NamedTuple):
    start: int
    end: int
    element: "Node"
    clauses: tuple["Clause", ...]


class Range(NamedTuple):
    start: int
    end: int
    first: "Node"
    last: "Node"
    step: "Node"


class Arithmetic(NamedTuple):
    """Operators applied from the left. It is flat, so a long sum is not a deep tree."""

    start: int
    end: int
    operators: tuple[str, ...]
    operands: tuple["Node", ...]


class Relation(NamedTuple):
    start: int
    end: int
    operators: tuple[str, ...]
    operands: tuple["Node", ...]


class Logic(NamedTuple):
    """`or` or `and`: it stops at the first operand whose truth is `decisive`."""

    start: int
    end: int
    decisive: bool
    operands: tuple["Node", ...]


class Call(NamedTuple):
    start: int
    end: int
    function: Name
    arguments: tuple["Node", ...]
    options: tuple["Keyword", ...]


class Indexing(NamedTuple):
    """`sequence[position]`."""

    start: int
    end: int
    sequence: "Node"
    position: "Node"


class Braces(NamedTuple):
    """Rows in `{ }`. `kind` is the word before them, which may be empty."""

    start: int
    end: int
    kind: Name
    rows: tuple["Row | LiteralRows", ...]


class Keyword(NamedTuple):
    name: Name
    value: "Node"


class For(NamedTuple):
    target: "Name | Listing"
    sequence: "Node"


class If(NamedTuple):
    condition: "Node"


class Row(NamedTuple):
    point: "Node"
    weight: "Node"
    clauses: tuple["Clause", ...]


class LiteralRows(NamedTuple):
    """Unparsed rows of plain numbers. Each point has `width` of them, or is one if that is None."""

    start: int
    end: int
    width: int | None


class Statement(NamedTuple):
    """`label` is the name that `param` or `let` defines, or the bidder before a colon."""

    keyword: Name
    label: "Node | None"
    values: tuple["Node", ...]
    #: Those of a function, and None for any other statement.
    parameters: tuple[Name, ...] | None = None
    #: A `require` may have `always` before it, and clauses after it.
    always: bool = False
    clauses: tuple["Clause", ...] = ()

    @property
    def start(self) -> int:
        return self.keyword.start

    @property
    def end(self) -> int:
        return self.values[-1].end


Clause: TypeAlias = For | If
Node: TypeAlias = (
    Constant
    | Name
    | Listing
    | Comprehension
    | Range
    | Arithmetic
    | Relation
    | Logic
    | Call
    | Indexing
    | Braces
)


def target_names(target: Node) -> list[str]:
    """The variables that a `for` binds."""
    if isinstance(target, Listing):
        return [name for element in target.elements for name in target_names(element)]
    assert isinstance(target, Name)
    return [target.text]


def part_of(node: Node, position: int | None) -> Node:
    """The part of a node that wrote this element of its value, as nearly as can be told."""
    if position is not None and isinstance(node, Listing):
        return node.elements[position]
    return node


def children(node: Node, bound: frozenset[str]) -> Iterator[tuple[Node, frozenset[str]]]:
    """Each direct subexpression, with the loop variables that it can see."""
    match node:
        case Listing(elements=parts) | Logic(operands=parts):
            yield from ((part, bound) for part in parts)
        case Arithmetic(operands=parts) | Relation(operands=parts):
            yield from ((part, bound) for part in parts)
        case Range(first=first, last=last, step=step):
            yield from ((part, bound) for part in (first, last, step))
        case Indexing(sequence=sequence, position=position):
            yield from ((part, bound) for part in (sequence, position))
        case Call(arguments=arguments, options=options):
            yield from ((part, bound) for part in (*arguments, *(o.value for o in options)))
        case Comprehension(element=element, clauses=clauses):
            yield from _looped((element,), clauses, bound)
        case Braces(rows=rows):
            for row in rows:
                if isinstance(row, Row):
                    yield from _looped((row.point, row.weight), row.clauses, bound)


def _looped(
    body: tuple[Node, ...], clauses: tuple[Clause, ...], bound: frozenset[str]
) -> Iterator[tuple[Node, frozenset[str]]]:
    for clause in clauses:
        if isinstance(clause, For):
            yield clause.sequence, bound
            bound = bound.union(target_names(clause.target))
        else:
            yield clause.condition, bound
    yield from ((part, bound) for part in body)


def free_names(node: Node, bound: frozenset[str] = frozenset()) -> Iterator[Name]:
    """The names that the expression takes from outside itself, in order."""
    if isinstance(node, Name) and node.text not in bound:
        yield node
    for child, seen in children(node, bound):
        yield from free_names(child, seen)


def mentioned_names(node: Node, bound: frozenset[str] = frozenset()) -> Iterator[Name]:
    """The free names, and those of the functions that the expression calls."""
    if isinstance(node, Call):
        yield node.function
    elif isinstance(node, Name) and node.text not in bound:
        yield node
    for child, seen in children(node, bound):
        yield from mentioned_names(child, seen)


def is_choice(node: Node) -> bool:
    """Whether the node reads `if(c, a, b)`."""
    if not isinstance(node, Call):
        return False
    return node.function.text == "if" and len(node.arguments) == 3 and not node.options


def negated(node: Node) -> Node | None:
    """The x of `not x`, which the parser writes as 0 == an `or` of x alone."""
    match node:
        case Relation(operands=(Constant(), Logic(operands=(inner,)))):
            return inner
    return None
