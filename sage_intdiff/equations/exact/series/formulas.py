r"""
The series of a solution, from its closed form or else from the equations
"""

from __future__ import annotations

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.context import assuming, attempt
from ....elementary.expressions import contains, distinct, kind, mapped
from ....elementary.intervals import compare
from ....elementary.signs import is_zero, sign
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.lists import Equations
from ....notation.printing import quote
from ....notation.statement import Statement
from ....notation.symbolic import plain
from ....notation.syntax import Node, deep_recursion, free_symbols, function_names, split, walk
from ..answer import Answer
from ..kinks import branch, is_impulse, is_kink, switch, with_plain_kinks
from ..points import variables_of
from ..rewriting import changed, inert, with_own_dummies
from .frobenius import as_expansion, frobenius_expansion
from .generalized import Evaluator
from .solutions import Expansion

_SECONDS = 60


def _direction(statement: Statement) -> int:
    """Return -1 if the Volterra integrals all begin at the variable, so that it lies left of the base point."""
    t = ("symbol", statement.variable)
    ends = {node[3:].index(t) for node in walk(*statement.trees()) if node[0] == "integral" and t in node[3:]}
    return -1 if ends == {0} else 1


def _near(node: Node, variables: set[str], base: Expression) -> Node:
    """Return the formula that holds around the base point."""
    head, children = split(node)
    node = (*head, *[_near(child, variables, base) for child in children])
    if not is_kink(node) and not is_impulse(node):
        return node
    side = 0 if function_names(node) else sign(switch(node).subs({SR.symbol(x): base for x in variables}))
    if not side:
        name = min(free_symbols(node) & variables, default="t")
        raise UnsupportedError(f"{quote(node)} is singular at {name} = {base}")
    return branch(node, side) if is_kink(node) else ("number", 0, 1)


def _beside(e: Expression, t: Expression, base: Expression, direction: int) -> Expression:
    """Return the formula that holds on one side of the base point."""
    if kind(e) not in ("heaviside", "dirac_delta"):
        return mapped(e, lambda x: _beside(x, t, base, direction)) if kind(e) in ("add", "mul") else e
    [y] = e.operands()
    side = sign(y.subs({t: base}))
    if not side and kind(e) == "dirac_delta":
        raise UnsupportedError(f"the solution has an impulse at {t} = {base}, so it has no series there")
    return SR(int(kind(e) == "heaviside" and (side or direction * sign(y.diff(t))) > 0))


def _labelled(expansion: Expansion, positive: list[Expression]) -> Expansion:
    return expansion._replace(label=", ".join(f"for {x} > 0" for x in distinct(positive)), is_exact=True)


def expansion_of(statement: Statement, answer: Answer, order: int, base: Expression) -> Expansion:
    """Return the series of closed forms, with their constants."""
    if answer.trees is None:
        return Expansion(base, None, [], Equations([]))
    t = SR.symbol(statement.variable)
    with deep_recursion(), assuming(_SECONDS) as assumed:
        for x in answer.positive:
            sign(x)
        low, high = (compare(end, base) for end in answer.interval) if answer.interval else (-1, 1)
        if low > 0 or high < 0:
            raise UnsupportedError(
                f"the closed forms hold for {answer.domain}, which is away from the base point"
            )
        evaluator = Evaluator(base, 1 if high else -1, {})
        formulas = [_beside(inert(tree), t, base, evaluator.direction) for tree in answer.trees]
        trees = [plain(tree_of(x)) if contains(x, "held_integral", "input") else tree_of(x) for x in formulas]
        series = [evaluator.series(tree, statement.variable, order) for tree in trees]
        if not all(is_zero(SR(row[None])) for row in evaluator.required):
            raise UnsupportedError("the closed forms have an integral that diverges at the base point")
        columns = [{power: SR(c[None]) for power, c in x.items()} for x in series]
        found = as_expansion(evaluator, columns, order, answer.constants)
    return _labelled(found._replace(conditions=answer.conditions), assumed.positive)


def generalized_expansion(statement: Statement, order: int, base: Expression) -> Expansion:
    """Return all series solutions, with any exponents and logarithms, from the equations alone."""
    statement = with_own_dummies(statement)
    variables = variables_of(statement)
    if statement.history:
        raise UnsupportedError("equations with a history have no series solutions")
    with deep_recursion(), assuming(_SECONDS) as assumed:
        near = changed(statement, lambda side: _near(with_plain_kinks(side, variables), variables, base))
        found = frobenius_expansion(near, order, base, _direction(statement))
    return _labelled(found, assumed.positive)


def series_of(statement: Statement, answer: Answer | None, order: int, base: Expression) -> Expansion:
    """Return the series of all closed forms if no others are to be expected, and else of the equations."""
    if answer and answer.complete and answer.trees is None:
        return expansion_of(statement, answer, order, base)
    if not answer or answer.trees is None:
        return generalized_expansion(statement, order, base)
    # The equations give simpler coefficients, but a family is to have the constants of its closed forms.
    has_roots = any(contains(inert(tree), "root_part") for tree in answer.trees)
    if has_roots or not answer.complete or not answer.constants:
        with attempt():
            formal = generalized_expansion(statement, order, base)
            count, known = len(formal.constants), len(answer.constants)
            if formal.coefficients and (
                count == known and (has_roots or not count) or count > known and not answer.complete
            ):
                return formal
    with attempt():
        return expansion_of(statement, answer, order, base)
    return generalized_expansion(statement, order, base)
