r"""
Numerical values, with a label that says whether they are certified
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Union

from sage.all import RR, ZZ, ComplexBallField, ComplexField, Integer, RealBallField, RealField, latex
from sage.rings.complex_arb import ComplexBall
from sage.rings.real_arb import RealBall
from sage.rings.real_mpfr import RealNumber
from sage.structure.element import Element
from sage.structure.parent import Parent

from ..storage import stored

__all__ = ["Values"]

#: A binary number: a numerator and a denominator, or else a mantissa, 1 and an exponent.
Dyadic = Union[tuple[int, int], tuple[int, int, int]]

# A number with fewer right bits than this prints with its error.
_FEWEST_BITS = 12


def bits_of(digits: int) -> int:
    """Return the precision that shows this many digits."""
    return int(digits * 3.3220) + 4


def _bits(x: RealBall) -> Integer:
    """Return about the binary logarithm of a bounded ball. Arb has far larger numbers than MPFR."""
    return ZZ(0) if x.is_zero() else x.above_abs().log(2).mid().round()


def radius_bits(ball: ComplexBall) -> float:
    """Return about the binary logarithm of the radius of a ball."""
    radius = ball.real().rad_as_ball() + ball.imag().rad_as_ball()
    if not (ball.real().is_finite() and ball.imag().is_finite()):
        return math.inf
    return -math.inf if radius.is_zero() else float(RR(_bits(radius)))


class Values(tuple):  # type: ignore[type-arg]
    r"""
    The values of the unknowns at a point.

    If ``certified`` is true they are balls that are proved to contain the values. If not they are
    floating-point numbers with as many digits as their estimated ``errors`` support, and print with the word
    "uncertified".

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: values = intdiff_solve("u' = u, u(0) = 1", 'u', 't').values(1, digits=10); values
        ([2.718281828... +/- ...e-11]) certified
        sage: values.certified, e.n() in values[0]
        (True, True)
    """

    certified: bool
    errors: tuple[RealNumber, ...]

    def __new__(
        cls, entries: Iterable[Element], certified: bool, errors: Iterable[RealNumber] = ()
    ) -> Values:
        values = super().__new__(cls, entries)
        values.certified = certified
        if certified:
            values.errors = tuple(
                RR(x.rad()) if abs(radius_bits(x)) < 1e8 else RR(2) ** radius_bits(x) for x in values
            )
        else:
            values.errors = tuple(errors) or tuple(RR(abs(x) >> (x.parent().precision() - 1)) for x in values)
        return values

    @classmethod
    def of_balls(cls, balls: Sequence[ComplexBall], precision: int, certified: bool, real: bool) -> Values:
        r"""
        Return complex balls as balls of a precision, or else as numbers with the bits that they agree in.

        EXAMPLES::

            sage: from sage_intdiff.equations.values import Values
            sage: Values.of_balls([CBF(1/3).add_error(1e-6), CBF(1e-9).add_error(1e-6)], 53, False, True)
            (0.3333, 0 +/- 1.0e-6) uncertified
        """
        real = real and all(ball.imag().contains_zero() for ball in balls)
        parts = [ball.real() if real else ball for ball in balls]
        if certified:
            return cls(
                [_ring(precision, True, real)(1) * _ring(precision, True, real)(x) for x in parts], True
            )
        numbers = [
            _ring(precision, False, real)(0)
            if part.contains_zero()
            else _ring(max(2, min(precision, part.accuracy())), False, real)(part.mid())
            for part in parts
        ]
        errors = [
            RR(part.rad()) + RR(abs(part.mid() - part.mid().parent()(x))) for part, x in zip(parts, numbers)
        ]
        return cls(numbers, False, errors)

    def _texts(self, typeset: bool) -> list[str]:
        def text(value: Element, error: RealNumber) -> str:
            shown = latex if typeset else str
            if self.certified:
                return rf"\text{{{value}}}" if typeset else str(value)
            if value and value.parent().precision() >= _FEWEST_BITS or not error:
                return str(shown(value or 0))
            return str(shown(value or 0)) + (r" \pm " if typeset else " +/- ") + str(shown(error.n(digits=2)))

        return list(map(text, self, self.errors))

    def __repr__(self) -> str:
        return f"({', '.join(self._texts(False))}) {'certified' if self.certified else 'uncertified'}"

    def _latex_(self) -> str:
        entries = ", ".join(self._texts(True))
        return rf"\left({entries}\right) \text{{ {'certified' if self.certified else 'uncertified'}}}"

    def __reduce__(self) -> tuple[object, ...]:
        entries = []
        for value in self:
            parts = (value.real(), value.imag()) if _is_complex(value) else (value,)
            numbers = [
                x for part in parts for x in (_encoded_ball(part) if self.certified else [_encoded(part)])
            ]
            entries.append((value.parent().precision(), numbers))
        return stored(
            "values", entries, self.certified, [] if self.certified else list(map(_encoded, self.errors))
        )

    @classmethod
    def _from_stored(
        cls, entries: Sequence[tuple[int, Sequence[Dyadic]]], certified: bool, errors: Sequence[Dyadic] = ()
    ) -> Values:
        values = []
        for precision, numbers in entries:
            if certified:
                parts = [_decoded_ball(precision, *pair) for pair in zip(numbers[::2], numbers[1::2])]
            else:
                parts = [_decoded(max(precision, 53), *x) for x in numbers]
            values.append(_ring(precision, certified, len(parts) == 1)(*parts))
        return cls(values, certified, [_decoded(53, *x) for x in errors])


def _encoded(x: RealNumber, shift: int = 0) -> Dyadic:
    if x.is_infinity():
        return int(x.sign()), 0
    sign, mantissa, exponent = x.sign_mantissa_exponent()
    return int(sign * mantissa), 1, int(exponent + shift) if x else 0


def _decoded(precision: int, top: int, bottom: int, exponent: int = 0) -> RealNumber:
    field = RealField(precision)
    return field(top) / bottom * field(2) ** ZZ(exponent)


def _encoded_ball(ball: RealBall) -> list[Dyadic]:
    shift = _bits(ball) if ball.is_finite() else 0
    return [_encoded(x, shift) for x in ((ball >> shift).mid(), (ball >> shift).rad())]


def _decoded_ball(precision: int, *numbers: Dyadic) -> RealBall:
    balls = RealBallField(max(precision, 53))
    middle, radius = (balls(ZZ(x[0])) / x[1] << ZZ(sum(x[2:])) for x in numbers)
    return RealBallField(precision)(middle.add_error(radius))


def _is_complex(value: Element) -> bool:
    precision = value.parent().precision()
    return value.parent() in (ComplexField(precision), ComplexBallField(precision))


def _ring(precision: int, certified: bool, real: bool) -> Parent:
    if certified:
        return (RealBallField if real else ComplexBallField)(precision)
    return (RealField if real else ComplexField)(precision)
