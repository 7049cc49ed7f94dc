r"""
What no method takes: nonlinear terms, kernels that are not integrable, and numbers that do not exist
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

from sage.all import QQ, SR, ComplexField, Rational

from ..errors import UnsupportedError
from ..exponential.translation import with_constant
from ..notation.printing import quote
from ..notation.statement import Statement
from ..notation.symbolic import to_symbolic
from ..notation.syntax import Node, free_symbols, function_names, split, walk

_WITH_POLES = ("tan", "cot", "sec", "csc", "coth", "csch")


def _refuse_nonlinear(node: Node, unknowns: Collection[str]) -> None:
    """Refuse the innermost term that is not linear in the unknowns and inputs."""
    children = split(node)[1]
    for child in children:
        _refuse_nonlinear(child, unknowns)
    if node[0] in ("add", "diff"):
        return
    names = [set(function_names(child)) for child in children]
    if node[0] == "mul":
        wrong = names if sum(map(bool, names)) > 1 else []
    else:
        wrong = names[1:] if node[0] in ("integral", "at") else names
    with_unknown = sum(bool(found & set(unknowns)) for found in wrong)
    if with_unknown > (node[0] == "mul"):
        raise UnsupportedError(f"the equation is not linear: {quote(node)}")
    if with_unknown or node[0] == "function" and any(wrong):
        raise UnsupportedError(f"kernels and coefficients must be explicit, without inputs: {quote(node)}")
    if any(wrong):
        raise UnsupportedError(f"the equation is not linear in its inputs: {quote(node)}")


def _as_kernel(node: Node) -> Node:
    """Put smooth functions without zeros for the unknowns and the inner operations."""
    if node[0] == "function":
        return ("call", "exp", _as_kernel(node[3]))
    if node[0] in ("integral", "at", "diff"):
        return ("number", 1, 1)
    head, children = split(node)
    return (*head, *map(_as_kernel, children))


def _has_pole_on_diagonal(integral: Node, variable: str) -> bool:
    _, dummy, body, *ends = integral
    if dummy == variable or any(variable in free_symbols(end) and end[0] != "symbol" for end in ends):
        return False
    exponents = [node[2] for node in walk(body) if node[0] == "pow" and dummy in free_symbols(node[1])]
    calls = any(node[0] == "call" and node[1] in _WITH_POLES for node in walk(body))
    if (
        any(map(free_symbols, exponents))
        or not calls
        and all(x[0] == "number" and x[1] > 0 for x in exponents)
    ):
        return False
    kernel, point = to_symbolic(_as_kernel(body)), QQ((61803, 100000))
    values = {symbol: point / (k + 2) for k, symbol in enumerate(kernel.variables())}

    def weight(distance: Rational) -> float:
        place = {SR.symbol(variable): point, SR.symbol(dummy): point - distance}
        numbers = {symbol: ComplexField(400)(x) for symbol, x in {**values, **place}.items()}
        return float(abs(kernel.subs(numbers).n(400) * distance))

    with suppress(TypeError, ValueError, ArithmeticError):
        return weight(QQ(10) ** -60) > 0.999 * weight(QQ(10) ** -30) > 0
    return False


def _check_constants(node: Node, bound: Collection[str]) -> None:
    """Evaluate the constants of a tree, which raises an error if one is infinite or too large."""
    if node[0] in ("pow", "call") and not function_names(node) and not free_symbols(node) & set(bound):
        with suppress(UnsupportedError):
            with_constant(node, lambda field, value: None)
        return
    for child in split(node)[1]:
        _check_constants(child, {*bound, node[1]} if node[0] in ("integral", "at") else bound)


def require_supported(statement: Statement) -> None:
    """Raise an error that quotes the term, if the statement is outside what any method takes."""
    for tree in statement.trees():
        _refuse_nonlinear(tree, statement.unknowns)
        _check_constants(tree, [statement.variable])
    for node in walk(*statement.trees()):
        if node[0] == "integral" and function_names(node) and _has_pole_on_diagonal(node, statement.variable):
            raise UnsupportedError(
                f"the kernel of {quote(node)} is not integrable at {node[1]} = {statement.variable}: "
                "Cauchy kernels and stronger singularities are not supported"
            )
