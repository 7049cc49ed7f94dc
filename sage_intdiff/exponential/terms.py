r"""
The normal form of an operator with exponential coefficients, and its text

Each term is ``f*D^j``, ``f*I*g``, ``f*ev(a)*D^j`` or ``f*ev(a)*I*g``, for functions of the real basis.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Optional

from sage.all import SR, latex
from sage.structure.element import Element, Expression
from sage.symbolic.operators import mul_vararg

from ..algebra.printing import latex_names, linear_combination, power_text, scalar_text
from ..constants.field import Constants
from ..notation.printing import written
from ..notation.symbolic import algebraic_value, from_symbolic
from ..notation.syntax import MINUS_ONE, ZERO, Node, split
from .forms import INTEGRAL, Form
from .operators import Frame
from .real_basis import RealBasis, RealFunction

#: The number of the point or else -1, the order, the function in front, and the weight of an integral.
Monomial = tuple[int, int, RealFunction, Optional[RealFunction]]

_ONE: Node = ("number", 1, 1)
_E: Node = ("constant", "e")


class Term(NamedTuple):
    """``coefficient*left`` times an evaluation at ``point``, if any, times ``D^order`` or else ``I*weight``."""

    coefficient: Expression
    left: Expression
    point: Expression | None
    at_base: bool
    order: int
    weight: Expression | None


def coordinates(frame: Frame, operator: Form) -> dict[Monomial, Element]:
    """Return the nonzero coefficients of the normal form."""
    field, basis = frame.field, RealBasis(frame.field, -frame.base)
    totals: dict[Monomial, Element] = {}
    for (monomial, atom), c in operator.terms.items():
        assert atom is not None
        factor = operator.factor(monomial)
        place = frame.places.index(atom.place) if atom.is_functional() else -1
        for weight, x in basis.coordinates(atom.power, atom.rate) if atom.order == INTEGRAL else [(None, 1)]:
            for left, y in basis.coordinates(factor.power, factor.rate):
                key = place, atom.order, left, weight
                totals[key] = totals.get(key, 0) + c * x * y
    return {key: c for key, c in totals.items() if not field.vanishes(c)}


def rank(field: Constants, monomial: Monomial) -> tuple:
    """Order monomials for printing."""
    place, order, left, weight = monomial
    ranks = left.rank(field), weight and weight.rank(field)
    return place, order == INTEGRAL, order if place >= 0 else -order, ranks


def terms_of(frame: Frame, operator: Form) -> list[Term]:
    """Return the terms of an operator, in the order in which they are printed."""
    field, totals, t = frame.field, coordinates(frame, operator), SR.symbol(frame.algebra.variable_names()[0])
    terms = []
    for key in sorted(totals, key=lambda key: rank(field, key)):
        place, order, left, weight = key
        point = field.symbolic(frame.base + frame.places[place].value) if place >= 0 else None
        functions = left.expression(field, t), weight and weight.expression(field, t)
        terms.append(Term(field.symbolic(totals[key]), functions[0], point, place == 0, order, functions[1]))
    return terms


def _function_tree(function: Expression) -> Node:
    """Return the tree of a function of the basis: the power, the exponential and the wave, in this order."""
    factors = function.operands() if function.operator() is mul_vararg else [function]
    trees = [from_symbolic(factor) for factor in factors]
    return ("mul", *sorted(trees, key=lambda tree: (tree[0] == "call", _E in tree)))


def _quotient_tree(c: Expression) -> Node:
    """Return the tree of a constant, with one denominator unless that is a number."""
    tree = from_symbolic(c)
    factors = list(tree[1:] if tree[0] == "mul" else [tree])
    below = [x for x in factors if x[0] == "pow" and x[1] != _E and x[2][0] == "number" and x[2][1] < 0]
    if not below:
        return tree
    above = [("number", x[1], 1) if x[0] == "number" else x for x in factors if x not in below]
    below = [x[1] if x[2] == MINUS_ONE else ("pow", x[1], ("number", -x[2][1], x[2][2])) for x in below]
    below[:0] = [("number", x[2], 1) for x in factors if x[0] == "number" and x[2] != 1]
    return ("mul", *above, ("pow", below[0] if len(below) == 1 else ("mul", *below), MINUS_ONE))


def tree_of(terms: Sequence[Term], names: Sequence[str]) -> Node:
    """Return a sum of products in which the generators are the symbols with these names."""
    _, D, I, e = (("symbol", name) for name in names)
    products = []
    for coefficient, left, point, at_base, order, weight in terms:
        factors = [_quotient_tree(coefficient), _function_tree(left)]
        if point is not None:
            factors.append(e if at_base else ("call", "ev", from_symbolic(point)))
        if weight is not None:
            factors += [I, _function_tree(weight)]
        elif order:
            factors.append(D if order == 1 else ("pow", D, ("number", int(order), 1)))
        products.append(("mul", *factors))
    return ("add", *products) if products else ZERO


def text_of(tree: Node, constants: Mapping[str, Node]) -> str:
    """Return the text of a tree, with these spellings for the ``constants`` whose usual names may be taken."""

    def spelled(node: Node) -> Node:
        if node[0] == "pow" and node[1] == _E:
            return ("call", "exp", spelled(node[2]))
        if node[0] == "constant":
            return ("call", "exp", _ONE) if node[1] == "e" else constants[node[1]]
        if node[0] == "algebraic":
            return ("symbol", scalar_text(algebraic_value(node)))
        head, children = split(node)
        if node[0] in ("add", "mul") and len(children) == 2 and children[0] == ZERO:
            return spelled(children[1])
        return (*head, *map(spelled, children))

    return written(spelled(tree))


def latex_of(terms: Sequence[Term], frame: Frame) -> str:
    """Return the LaTeX of some terms. Every evaluation shows its point, since `e` is also Euler's number."""
    _, D, I, _ = latex_names(frame.algebra)

    def function(f: Expression | None) -> str:
        return "" if f is None or (f - 1).is_trivial_zero() else str(latex(f))

    def monomial(term: Term) -> str:
        evaluation = "" if term.point is None else rf"\operatorname{{ev}}_{{{latex(term.point)}}}"
        middle = I if term.order == INTEGRAL else power_text(D, term.order, True)
        return " ".join(filter(None, [function(term.left), evaluation, middle, function(term.weight)]))

    return linear_combination(((term.coefficient, monomial(term)) for term in terms), True)
