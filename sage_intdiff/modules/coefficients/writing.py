r"""
Elements of differential fields as syntax trees

Tangents of half angles turn back into sines and cosines. The form depends on the element alone, and not on the
order in which its field met the derivatives of named functions.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sage.arith.functions import lcm
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from ...notation.syntax import MINUS_ONE, ONE, Node, number, product, total

if TYPE_CHECKING:
    from .element import Coefficient
    from .field import DifferentialField

_KINDS = ("constant", "variable", "function", "angle", "exp")


def product_of(factors: Sequence[Node]) -> Node:
    """Return the flat tree of a product of any number of factors."""
    flat = [x for factor in factors for x in (factor[1:] if factor[0] == "mul" else [factor]) if x != ONE]
    return product(flat)


def applied(
    name: str, orders: Sequence[int], variables: Sequence[str], offsets: Sequence[Coefficient]
) -> Node:
    """Return the tree of a derivative of a function at shifted variables."""
    places = [("add", ("symbol", x), h._tree()) if h else ("symbol", x) for x, h in zip(variables, offsets)]
    if len(places) == 1:
        return ("function", name, int(orders[0]), places[0])
    return ("partial", name, tuple(map(int, orders)), *places)


def _with_sine_and_cosine(parts: Sequence[MPolynomial], place: int) -> list[MPolynomial]:
    """Rewrite a fraction in a tangent, which is the variable ``place``, with the next variable as the cosine."""
    s, c = parts[0].parent().gens()[place : place + 2]
    half = (max(p.degree(s) for p in parts) + 1) // 2
    images = [
        s ** (k % 2) * (1 - c) ** (k // 2) * (1 + c) ** (half - (k + 1) // 2) for k in range(2 * half + 1)
    ]

    def shortest(p: MPolynomial) -> MPolynomial:
        terms = (
            p.coefficient({c: k}) * c ** (k % 2) * (1 - s**2) ** (k // 2) for k in range(p.degree(c) + 1)
        )
        return min(p, sum(terms), key=lambda q: len(q.dict()))

    return [shortest(sum(p.coefficient({s: k}) * x for k, x in enumerate(images))) for p in parts]


def _letters(field: DifferentialField, slot: int) -> list[Node | Coefficient]:
    """Return the trees that stand for an atom; for an exponential, its exponent."""
    kind, name, *rest = field._atoms[slot]
    if kind == "exp":
        return [field._exponents[name]]
    if kind == "angle":
        return [("call", function, field._angles[name]._tree()) for function in ("sin", "cos")]
    if kind == "function":
        return [applied(name, rest[0], field._arguments[name], list(map(field._decoded, rest[1])))]
    return [("constant" if name == "pi" else "symbol", name)]


def _number_tree(field: DifferentialField, c: Element) -> Node:
    if c in QQ:
        return number(QQ(c))
    from ...constants.subfields import scalar_tree

    value = field._as_algebraic(c)
    real, imaginary = value.real(), value.imag()
    parts = [scalar_tree(real)] if real else []
    return total(parts + ([product_of([scalar_tree(imaginary), ("constant", "I")])] if imaginary else []))


def _polynomial_tree(
    field: DifferentialField, p: MPolynomial, letters: Sequence[Node | Coefficient], lowered: Sequence[int]
) -> Node:
    terms = []
    for power, c in zip(p.exponents(), p.coefficients()):
        factors, exponent = [_number_tree(field, c)], None
        for letter, k, less in zip(letters, power, lowered):
            if not isinstance(letter, tuple):
                exponent = (k - less) * letter + (exponent or 0)
            elif k:
                factors.append(letter if k == 1 else ("pow", letter, ("number", int(k), 1)))
        if exponent:
            factors.append(
                ("constant", "e") if exponent == 1 else ("pow", ("constant", "e"), exponent._tree())
            )
        terms.append(product_of(factors))
    return total(terms)


def tree_of(x: Coefficient) -> Node:
    """Return the tree of an element."""
    field = x.parent()
    slots = sorted(x._slots(), key=lambda i: (_KINDS.index(field._atoms[i][0]), field._atoms[i][1:]))
    if not slots:
        return _number_tree(field, x._top.constant_coefficient())
    letters: list[Node | Coefficient] = []
    places = {}
    for slot in slots:
        places[slot] = len(letters)
        letters += _letters(field, slot)
    ring, sources = PolynomialRing(field._numbers, len(letters), "z"), {k: i for i, k in places.items()}
    parts = [
        ring(
            {
                tuple(m[sources[k]] if k in sources else 0 for k in range(len(letters))): c
                for m, c in p.dict().items()
            }
        )
        for p in x._parts()
    ]
    for slot in slots:
        if field._atoms[slot][0] == "angle":
            parts = _with_sine_and_cosine(parts, places[slot])
    top, bottom = (p / parts[1].lc() for p in parts)
    lowered = [min(column) for column in zip(*bottom.exponents())]
    if _polynomial_tree(field, bottom, letters, lowered) == ONE:
        return _polynomial_tree(field, top, letters, lowered)
    scale = lcm([QQ(a).denominator() for p in (top, bottom) for c in p.coefficients() for a in c.list()])
    above, below = (_polynomial_tree(field, p * scale, letters, lowered) for p in (top, bottom))
    return product_of([above, ("pow", below, MINUS_ONE)])
