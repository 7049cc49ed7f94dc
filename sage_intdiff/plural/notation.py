r"""
Scalars and polynomials as Singular writes them

Variables are called ``x0, x1, ...`` there and parameters ``p0, p1, ...``, whatever their names in Sage.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from sage.arith.functions import lcm
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent

from ..errors import LimitError

#: A polynomial, as its nonzero coefficients by exponents.
Terms = dict[tuple[int, ...], Element]
Row = Sequence[Terms]

_ATOM = r"(\([^()]*\)|[0-9]+)"
_TERM = re.compile(
    rf"([-+]?)(?:{_ATOM}(?:/{_ATOM})?)?((?:\*?[xpq][0-9]+(?:\^[0-9]+)?)*)(?:\*?gen\(([0-9]+)\))?"
)
_POWER = re.compile(r"([0-9]+)(?:\^([0-9]+))?")


def exponents(power: Element) -> tuple[int, ...]:
    """Return a key of a Sage polynomial's ``dict()`` as a tuple."""
    return tuple(map(int, power)) if hasattr(power, "__len__") else (int(power),)


def terms_of(p: Element) -> Terms:
    """Return the terms of a Sage polynomial."""
    return {exponents(power): c for power, c in p.dict().items()}


@contextmanager
def exponents_must_fit(ring: Parent) -> Iterator[None]:
    """Report it as a limit if Sage cannot hold an exponent of an answer."""
    try:
        yield
    except OverflowError as error:
        raise LimitError(f"the answer has an exponent that is too large for {ring}: {error}") from None


def _written(terms: Terms, letter: str, scalar: Callable[[Element], str], first: int = 0) -> str:
    def monomial(power: tuple[int, ...]) -> str:
        return "".join(f"*{letter}{first + i}^{k}" for i, k in enumerate(power) if k)

    return "+".join(scalar(c) + monomial(power) for power, c in terms.items()) or "number(0)"


@lru_cache(maxsize=4096)
def _power(monomial: str, count: int) -> tuple[int, ...]:
    if "q" in monomial:
        raise LimitError("an exponent of a parameter has passed 65535, which is the most that Singular holds")
    power = [0] * count
    for i, k in _POWER.findall(monomial):
        power[int(i)] = int(k or 1)
    return tuple(power)


def _read(
    text: str, count: int, scalar: Callable[[str], Element], one: Element, width: int = 1
) -> list[Terms]:
    """Read a vector, or a polynomial as a vector of one entry."""
    entries: dict[int, Terms] = {}
    position = 0
    while position < len(text) and text != "0":
        match = _TERM.match(text, position)
        if match is None or not any(match.groups()[1:]):
            raise RuntimeError(f"cannot read Singular's answer {text[position : position + 80]!r}")
        sign, top, bottom, monomial, place = match.groups()
        c = scalar(top) if top else one
        c = c / scalar(bottom) if bottom else c
        entries.setdefault(int(place or 1), {})[_power(monomial, count)] = -c if sign == "-" else c
        position = match.end()
    nothing: Terms = {}
    return [entries.get(j + 1, nothing) for j in range(width)]


def _rational(text: str) -> Element:
    return QQ(ZZ(text))


class Notation:
    """The notation for the rationals, which the other fields extend."""

    declaration = "0"
    setup = ""

    def __init__(self, field: Parent) -> None:
        self.field = field

    def scalar_text(self, c: Element) -> str:
        """Write a scalar."""
        return f"number({c})"

    def scalar(self, text: str) -> Element:
        """Read an integer or a bracket."""
        return _rational(text)

    def text(self, terms: Terms) -> str:
        """Write a polynomial."""
        return _written(terms, "x", self.scalar_text)

    def row_text(self, row: Row) -> str:
        """Write a vector."""
        return "+".join(f"({self.text(terms)})*gen({j})" for j, terms in enumerate(row, 1) if terms) or "0"

    def row(self, text: str, count: int, width: int) -> list[Terms]:
        """Read a vector of polynomials in ``count`` variables."""
        return _read(text, count, self.scalar, self.field.one(), width)


class _AlgebraicNotation(Notation):
    declaration = "(0,p0)"

    def __init__(self, field: Parent) -> None:
        super().__init__(field)
        self.absolute = field.absolute_field("p0")
        self.to_field, self.to_absolute = self.absolute.structure()
        self.setup = f"minpoly = {self._polynomial_text(self.absolute.polynomial())};"

    def _polynomial_text(self, p: Element) -> str:
        return _written(terms_of(p), "p", super().scalar_text)

    def scalar_text(self, c: Element) -> str:
        return f"({self._polynomial_text(self.to_absolute(self.field(c)).polynomial())})"

    def scalar(self, text: str) -> Element:
        [terms] = _read(text.strip("()"), 1, _rational, QQ.one())
        return self.to_field(self.absolute(sum(c * self.absolute.gen() ** k for (k,), c in terms.items())))


def _parameter_names(count: int) -> list[str]:
    """
    Return the parameters to declare.

    From three on, Singular packs their exponents tightly and never checks them. An unused parameter before each
    one takes up the carry, and shows it in the answer. Four share a machine word.
    """
    if count < 3:
        return [f"p{i}" for i in range(count)]
    return [f"{letter}{i}" for i in range(count + count % 2) for letter in "qp"]


def _nested(levels: Sequence[Parent], terms: Terms) -> Element:
    """Return the polynomial with these terms in a tower of polynomial rings, the outermost first."""
    if not levels:
        return terms[()]
    ring, size = levels[0], levels[0].ngens()
    groups: dict[tuple[int, ...], Terms] = {}
    for power, c in terms.items():
        groups.setdefault(power[:size], {})[power[size:]] = c
    univariate = not hasattr(ring, "term_order")
    scalars = ring.base_ring()
    return ring({k[0] if univariate else k: scalars(_nested(levels[1:], x)) for k, x in groups.items()})


class _ParameterNotation(Notation):
    def __init__(self, field: Parent, levels: list[Parent]) -> None:
        super().__init__(field)
        self.levels, self.count = levels, sum(level.ngens() for level in levels)
        self.declaration = f"(0,{','.join(_parameter_names(self.count))})"
        self._polynomial = lru_cache(maxsize=1024)(self._read_polynomial)
        self._text = lru_cache(maxsize=1024, typed=True)(self._level_text)

    def _level_text(self, c: Element, depth: int, first: int) -> str:
        if depth == len(self.levels):
            return super().scalar_text(c)
        level = self.levels[depth]

        def inner(x: Element) -> str:
            return self._level_text(x, depth + 1, first + level.ngens())

        c = level.fraction_field()(c)
        top, bottom = (_written(terms_of(p), "p", inner, first) for p in (c.numerator(), c.denominator()))
        return f"(({top})/({bottom}))"

    def scalar_text(self, c: Element) -> str:
        return self._text(c, 0, 0)

    def _read_polynomial(self, text: str) -> Element:
        [terms] = _read(text.strip("()"), self.count, _rational, QQ.one())
        denominator = lcm([c.denominator() for c in terms.values()])
        with exponents_must_fit(self.field):
            return (
                self.field(_nested(self.levels, {k: c * denominator for k, c in terms.items()})) / denominator
            )

    def scalar(self, text: str) -> Element:
        return self._polynomial(text)


@lru_cache(maxsize=64)
def notation_of(field: Parent) -> Notation | None:
    """Return the notation for a field, if Singular has that field."""
    if field is QQ:
        return Notation(field)
    if isinstance(field, NumberField):
        return _AlgebraicNotation(field)
    levels, ring = [], field
    while ring is not QQ and ring is not ZZ and isinstance(ring.fraction_field(), FractionField_generic):
        levels.append(ring.fraction_field().ring())
        ring = levels[-1].base_ring()
    return _ParameterNotation(field, levels) if ring is QQ or ring is ZZ else None
