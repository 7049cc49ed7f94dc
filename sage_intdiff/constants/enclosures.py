r"""
Explicit trees in ball arithmetic, and the points at which they stop being analytic
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import reduce

from sage.all import AA, QQ, ComplexBallField, Rational, RealIntervalField, prod
from sage.rings.complex_arb import ComplexBall

from ..errors import UnsupportedError
from ..notation.printing import quote
from ..notation.symbolic import algebraic_value, plain, to_symbolic
from ..notation.syntax import ONE, Node, free_symbols, negative, split, walk

_METHODS = (
    *(
        "exp",
        "log",
        "sqrt",
        "sin",
        "cos",
        "tan",
        "cot",
        "sinh",
        "cosh",
        "tanh",
        "coth",
        "erf",
        "erfc",
        "gamma",
    ),
    *("arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "airy_ai", "airy_bi", "rgamma"),
)
_RECIPROCALS = {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh"}
# The function whose zeros are the poles of another.
_DENOMINATORS = {**_RECIPROCALS, "tan": "cos", "cot": "sin", "coth": "sinh", "gamma": "rgamma"}
_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi", "sin_integral", "list", "root_part")
_REGULAR_ON_THE_LINE = (*_ENTIRE, "tanh", "arctan", "arcsinh", "abs", "min", "max", "sgn", "heaviside")
_MOST_INTERVALS = 2000
_RESOLUTION = QQ(2) ** -40


def _sign(x: ComplexBall) -> ComplexBall:
    if x.imag().is_zero() and not x.real().contains_zero():
        return x.parent()(1 if x.real() > 0 else -1)
    return x.parent()(0).add_error(1)


def _larger(x: ComplexBall, y: ComplexBall) -> ComplexBall:
    return (x + y + abs(x - y)) / 2


_FUNCTIONS: dict[str, Callable[..., ComplexBall]] = {
    **{name: (lambda x, name=name: getattr(x, name)()) for name in _METHODS},
    **{name: (lambda x, other=other: ~getattr(x, other)()) for name, other in _RECIPROCALS.items()},
    **{f"bessel_{k}": (lambda nu, x, k=k: getattr(x, f"bessel_{k}")(nu)) for k in "JYIK"},
    "airy_ai_prime": lambda x: x.airy()[1],
    "airy_bi_prime": lambda x: x.airy()[3],
    "erfi": lambda x: (x * x.parent().gen(0)).erf() / x.parent().gen(0),
    "factorial": lambda x: (x + 1).gamma(),
    "hypergeometric": lambda above, below, x: x.hypergeometric(above, below),
    "abs": lambda x: x.parent()(abs(x)),
    "sgn": _sign,
    "heaviside": lambda x: (_sign(x) + 1) / 2,
    "max": lambda *xs: reduce(_larger, xs),
    "min": lambda *xs: -reduce(_larger, [-x for x in xs]),
    "list": lambda *xs: list(xs),
}


def enclosure(node: Node, balls: ComplexBallField, scope: Mapping[str, ComplexBall]) -> ComplexBall:
    """Return a ball, perhaps infinite, around a tree at the balls of ``scope``, or refuse the tree."""
    kind = node[0]
    if kind == "value":
        return enclosure(plain(node), balls, scope)
    if kind == "number":
        return balls(QQ((node[1], node[2])))
    if kind == "symbol" and node[1] in scope:
        return scope[node[1]]
    if kind == "constant" and node[1] != "oo":
        return {"pi": balls.pi(), "e": balls.one().exp(), "I": balls.gen(0)}[node[1]]
    if kind == "algebraic":
        return balls(algebraic_value(node))
    if kind not in ("add", "mul", "pow") and not (kind == "call" and node[1] in _FUNCTIONS):
        raise UnsupportedError(f"there is no ball arithmetic for {quote(node)}")
    parts = [enclosure(child, balls, scope) for child in split(node)[1]]
    if kind == "add":
        return sum(parts, balls.zero())
    if kind == "mul":
        return prod(parts, balls.one())
    if kind == "call":
        return _FUNCTIONS[node[1]](*parts)
    return parts[1].exp() if node[1] == ("constant", "e") else parts[0] ** parts[1]


def is_finite(ball: ComplexBall) -> bool:
    """Tell whether a ball is bounded."""
    return bool(ball.real().is_finite() and ball.imag().is_finite())


def _is_natural(node: Node) -> bool:
    return node[0] == "number" and node[1] >= 0 and node[2] == 1


def critical_terms(tree: Node) -> Iterator[Node]:
    """Yield subtrees, such as denominators and radicands, whose real zeros include the singular points."""
    for node in walk(tree):
        if node[0] == "pow" and not _is_natural(node[2]):
            yield node[1]
        if node[0] != "call" or len(node) < 3 or node[1] in _REGULAR_ON_THE_LINE or "airy" in node[1]:
            continue
        name, x = node[1], node[-1]
        if name in _DENOMINATORS:
            yield ("call", _DENOMINATORS[name], x)
        elif name == "factorial":
            yield ("call", "rgamma", ("add", x, ONE))
        elif name.startswith("arc"):
            yield from (("add", x, ONE), ("add", x, negative(ONE)))
        elif name != "hypergeometric":
            yield x
        elif len(node[2]) > len(node[3]):
            yield ("add", x, negative(ONE))


def is_entire(tree: Node, variable: str) -> bool:
    """Tell whether a tree is plainly analytic at every complex value of the variable."""
    calls = {node[1] for node in walk(tree) if node[0] == "call" and variable in free_symbols(node)}
    return not calls.intersection(_REGULAR_ON_THE_LINE).difference(_ENTIRE) and not any(
        variable in free_symbols(term) for term in critical_terms(tree)
    )


def _polynomial_zero(term: Node, name: str, low: Rational, high: Rational) -> float | None:
    polynomial = QQ[name](to_symbolic(term).polynomial(QQ))
    roots = [x for x in polynomial.roots(AA, multiplicities=False) if low < x < high] if polynomial else []
    return float(roots[0]) if roots else None


def _zero(term: Node, name: str, low: Rational, high: Rational) -> float | None:
    """Return a point of an open interval near which a tree may vanish, or ``None`` if there is none."""
    if term[0] in ("mul", "pow"):
        factors = [x for x in (term[1:] if term[0] == "mul" else term[1:2]) if name in free_symbols(x)]
        return next((x for factor in factors if (x := _zero(factor, name, low, high)) is not None), None)
    if all(node[0] in ("add", "mul", "number", "symbol", "pow") for node in walk(term)) and not any(
        critical_terms(term)
    ):
        return _polynomial_zero(term, name, low, high)
    balls, intervals = ComplexBallField(200), RealIntervalField(200)
    margin = min(1, high - low) * _RESOLUTION
    pending = [(low + margin, high - margin)]
    for _ in range(_MOST_INTERVALS):
        if not pending:
            return None
        a, b = pending.pop()
        if not enclosure(term, balls, {name: balls(intervals(a, b))}).is_nonzero():
            if b - a < margin * _RESOLUTION:
                break
            pending += [((a + b) / 2, b), (a, (a + b) / 2)]
    return float(a)


def critical_point(tree: Node, low: Rational, high: Rational) -> float | None:
    """
    Return a point strictly between two numbers at which a tree may have a pole or a branch point, if any.

    Each symbol ranges over the interval on its own, so terms with two symbols are passed over.
    """
    for term in dict.fromkeys(critical_terms(tree)) if low < high else ():
        names = free_symbols(term)
        try:
            point = _zero(term, names.pop(), low, high) if len(names) == 1 else None
        except UnsupportedError:
            point = float((low + high) / 2)
        if point is not None:
            return point
    return None
