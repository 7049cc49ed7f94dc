r"""
What the methods share that rewrite a statement into simpler ones
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import wraps

from sage.all import SR
from sage.structure.element import Expression

from ...elementary.context import assuming, check_time
from ...elementary.expressions import distinct, held
from ...elementary.intervals import compare
from ...elementary.signs import sign
from ...errors import LimitError, UnsupportedError
from ...notation.printing import quote
from ...notation.statement import Statement
from ...notation.symbolic import to_symbolic
from ...notation.syntax import ZERO, Node, fresh_name, negative, split, walk
from .answer import Answer, Solver
from .points import variables_of

Solve = Callable[[Statement, Solver], Answer]

_SECONDS = 5


def recording(solve: Solve) -> Solve:
    """
    Give a method a time limit, and put into its answer what it and its simpler statements assumed.

    A division by zero that the rewriting leads to is no fault of the input, so it becomes a refusal.
    """

    @wraps(solve)
    def attempt(statement: Statement, solver: Solver) -> Answer:
        def inner(simpler: Statement) -> Answer:
            check_time()
            answer = solver(simpler)
            if any(sign(x) < 0 for x in answer.positive):
                raise UnsupportedError("the signs that a closed form needs contradict each other")
            assumed.nonzero += answer.nonzero
            return answer

        try:
            with assuming(_SECONDS) as assumed:
                answer = solve(with_own_dummies(statement), inner)
        except (UnsupportedError, LimitError):
            raise
        except (ValueError, ArithmeticError, RuntimeError) as error:
            raise UnsupportedError(f"no closed form was found: {error}") from error
        return answer._replace(nonzero=distinct(assumed.nonzero), positive=distinct(assumed.positive))

    return attempt


def linear_terms(node: Node) -> Iterator[tuple[Expression, Node | None]]:
    """Yield the terms of a tree, each as an explicit factor and the function or operation that it multiplies."""
    if not _is_operation(node):
        yield to_symbolic(node), None
    elif node[0] == "add":
        for child in node[1:]:
            yield from linear_terms(child)
    elif node[0] == "mul" and len(inner := [child for child in node[1:] if _is_operation(child)]) == 1:
        factor = to_symbolic(("mul", *[child for child in node[1:] if not _is_operation(child)]))
        yield from ((factor * c, core) for c, core in linear_terms(inner[0]))
    elif node[0] in ("function", "diff", "at", "integral"):
        yield SR(1), node
    else:
        raise UnsupportedError(f"this term is not supported: {quote(node)}")


def _is_operation(node: Node) -> bool:
    return any(x[0] in ("function", "integral") for x in walk(node))


def inert(node: Node) -> Expression:
    """Return the expression of a tree, with integrals that Sage does not try to evaluate."""

    def holding(part: Node) -> Node:
        if part[0] == "integral":
            return ("value", held(inert(part[2]), SR.symbol(part[1]), inert(part[3]), inert(part[4])))
        head, children = split(part)
        return (*head, *map(holding, children))

    return to_symbolic(holding(node))


def changed(statement: Statement, change: Callable[[Node], Node]) -> Statement:
    """Return a statement with a change applied to both sides of its equations."""
    return statement._replace(equations=tuple((change(a), change(b)) for a, b in statement.equations))


def renamed(node: Node, old: str, new: str) -> Node:
    """Give a free symbol a name that the tree does not use."""
    head, children = split(node)
    if node[0] in ("symbol", "diff") and node[1] == old:
        head = (node[0], new, *head[2:])
    kept = int(node[0] in ("integral", "at") and node[1] == old)
    return (*head, *children[:kept], *[renamed(child, old, new) for child in children[kept:]])


def with_own_dummies(statement: Statement) -> Statement:
    """Rename the variables of integration that hide another symbol, so that factors can move into integrals."""
    used = statement.names() | variables_of(statement)

    def apart(node: Node, outer: set[str]) -> Node:
        if node[0] == "integral" and node[1] in outer:
            name = fresh_name(node[1], used | outer)
            node = ("integral", name, renamed(node[2], node[1], name), *node[3:])
        head, children = split(node)
        inner = outer | {node[1]} if node[0] in ("integral", "at") else outer
        return (*head, *[apart(child, outer if k else inner) for k, child in enumerate(children)])

    return changed(statement, lambda side: apart(side, statement.names()))


def differences(statement: Statement) -> list[Node]:
    """Return the trees that the equations say vanish."""
    return [a if b == ZERO else ("add", a, negative(b)) for a, b in statement.equations]


def within(answer: Answer, variable: str, ends: Sequence[Expression], strict: bool = False) -> Answer:
    """Return an answer that holds only between two points, which may be infinite."""
    low, high = ends
    if answer.interval:
        low = answer.interval[0] if compare(answer.interval[0], low) > 0 else low
        high = answer.interval[1] if compare(answer.interval[1], high) < 0 else high
    less = "<" if strict else "<="
    if low.is_infinity():
        domain = "" if high.is_infinity() else f"{variable} {less} {high}"
    elif high.is_infinity():
        domain = f"{variable} {less.replace('<', '>')} {low}"
    else:
        domain = f"{low} {less} {variable} {less} {high}"
    if not domain:
        return answer
    # A remark may follow the interval.
    notes = answer.domain.split(", ")[1:]
    return answer._replace(domain=", ".join([domain, *notes]), interval=(low, high))
