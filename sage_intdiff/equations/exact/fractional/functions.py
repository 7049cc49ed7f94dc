r"""
The Mittag-Leffler function, and a real part that stays as it is written
"""

from __future__ import annotations

import math
from functools import lru_cache

from sage.all import SR, ComplexBallField, ComplexField, gamma, latex
from sage.rings.complex_arb import ComplexBall
from sage.rings.complex_mpfr import ComplexNumber
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.real_mpfr import RealNumber
from sage.structure.element import Element, Expression
from sage.structure.parent import Parent
from sage.symbolic.function import BuiltinFunction

__all__ = ["mittag_leffler"]

_GUARD_BITS = 30
# The series loses about |z|^(1/a) bits, and needs 1/a times as many terms.
_LARGEST_LOSS, _LARGEST_CERTIFIED_LOSS = 2000, 200
# Lengths and precisions are rounded up to multiples of this, so that nearby points share their coefficients.
_CHUNK = 32


def _precision(parent: Parent | type | None) -> int:
    return int(parent.precision()) if hasattr(parent, "precision") else 53  # type: ignore[union-attr]


def _converted(value: ComplexBall, parent: Parent, real: bool) -> Element | float | complex:
    """Return the centre of a ball in ``parent``, or in the complex numbers over it."""
    number = ComplexField(_precision(parent))(value.mid())
    if parent in (float, complex):
        return parent(number.real()) if real else complex(number)
    if real:
        return number.real() if parent is None else parent(number.real())
    return parent(number) if hasattr(parent, "gen") and parent.gen() ** 2 == -1 else number


@lru_cache(maxsize=64)
def _partial_sum(a: RealNumber, b: ComplexNumber, count: int, bits: int) -> Polynomial:
    balls = ComplexBallField(bits)
    return balls["z"]([(balls(a) * k + balls(b)).rgamma() for k in range(count)])


def _term_count(a: float, b: float, size: float, bits: int) -> int:
    """Return a number of terms after which they are negligible, each below ``2^(-a)`` times the one before."""
    count = _CHUNK
    while a * (count - 1) + b < 2 * size ** (1 / a) + 2 or (
        size and (count - 1) * math.log(size) - math.lgamma(a * (count - 1) + b) > -bits * math.log(2)
    ):
        count += _CHUNK * (1 + count // (4 * _CHUNK))
    return count


def _series(a: ComplexBall, b: ComplexBall, z: ComplexBall, bits: int, shared: bool = False) -> ComplexBall:
    """Sum the series to an absolute accuracy. With ``shared``, the radii of ``a`` and ``b`` are ignored."""
    size, order = float(z.above_abs()), float(a.real())
    count = _term_count(order, float(b.real()), size, bits)
    balls = ComplexBallField(_CHUNK * (2 + (bits + int(1.5 * size ** (1 / order))) // _CHUNK))
    if shared:
        polynomial = _partial_sum(a.real().mid(), b.mid(), count, balls.precision())
    else:
        polynomial = balls["z"]([(balls(a) * k + balls(b)).rgamma() for k in range(count)])
    last = polynomial[count - 1].above_abs() * balls(z).above_abs() ** (count - 1)
    return polynomial(balls(z)).add_error(2 * last.upper() / (1 - 2**-order))


def _asymptotic(a: ComplexBall, b: ComplexBall, z: ComplexBall, bits: int) -> ComplexBall:
    """Sum the residues at the poles of the Laplace transform, and the series in ``1/z`` of its cut."""
    balls = z.parent()
    total, turns = balls(0), math.ceil(float(a.real()))
    for k in range(-turns, turns + 1):
        logarithm = (z.log() + 2 * k * balls.pi() * balls.gen(0)) / a
        if abs(float(logarithm.imag())) < math.pi:
            total += ((1 - b) * logarithm + logarithm.exp()).exp() / a
    # The terms fall until a*k reaches |z|^(1/a), which exceeds the number of bits.
    return total - sum(z**-k * (b - a * k).rgamma() for k in range(1, int(bits / float(a.real())) + 2))


def _value(a: Element, b: Element, z: Element, precision: int) -> ComplexBall:
    bits = precision + _GUARD_BITS
    a, b, z = (ComplexField(bits)(x.mid() if hasattr(x, "mid") else x) for x in (a, b, z))
    if a.imag() or a.real() <= 0:
        raise ValueError(f"the first parameter of mittag_leffler must be positive, not {a}")
    loss = abs(z) ** (1 / a.real())
    # With whole parameters the function is elementary, and may be as small as the terms that are left out.
    is_elementary = a.real().is_integer() and b.real().is_integer()
    balls = ComplexBallField(bits + int((1 + loss).log2()))
    if loss > (_LARGEST_LOSS if is_elementary else bits + abs(b)):
        return _asymptotic(balls(a), balls(b), balls(z), bits)
    return _series(balls(a), balls(b), balls(z), bits + (2 * int(loss) if is_elementary else 0), True)


class MittagLeffler(BuiltinFunction):
    r"""
    The function `E_{a,b}(z) = \sum_k z^k/\Gamma(ak + b)`, written ``mittag_leffler(a, b, z)``, for `a > 0`.

    It is to fractional equations what the exponential function is to differential ones.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: mittag_leffler(1, 1, 1).n()
        2.71828182845905
        sage: mittag_leffler(1/2, 1, -30).n(), (exp(900)*erfc(30)).n()
        (0.0187958888614168, 0.0187958888614168)
        sage: mittag_leffler(1/3, 1, x).diff(x)
        3*mittag_leffler(1/3, 1/3, x)
        sage: latex(mittag_leffler(1/3, 1, x))
        E_{\frac{1}{3}, 1}\left(x\right)
    """

    def __init__(self) -> None:
        super().__init__("mittag_leffler", nargs=3)

    def _eval_(self, a: Expression, b: Expression, z: Expression) -> Expression | None:
        return 1 / gamma(b) if SR(z).is_trivial_zero() else None

    def _evalf_(
        self, a: Element, b: Element, z: Element, parent: Parent | None = None, algorithm: str | None = None
    ) -> Element | float | complex:
        real = not any(ComplexField(53)(x.mid() if hasattr(x, "mid") else x).imag() for x in (b, z))
        return _converted(_value(a, b, z, _precision(parent)), parent, real)

    def enclosure(self, a: ComplexBall, b: ComplexBall, z: ComplexBall) -> ComplexBall:
        r"""
        Return a ball around the value, for real ``a`` and ``b``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: mittag_leffler.enclosure(CBF(2), CBF(1), CBF(-1)).overlaps(CBF(1).cos())
            True
        """
        real = a.imag().is_zero() and b.imag().is_zero() and a.real() > 0 and z.real().is_finite()
        if not real or z.above_abs() ** (1 / a.real()) > _LARGEST_CERTIFIED_LOSS:
            return z.parent()("nan")
        return z.parent()(_series(a, b, z, z.parent().precision()))

    def _derivative_(self, a: Expression, b: Expression, z: Expression, diff_param: int) -> Expression:
        if diff_param != 2:
            raise NotImplementedError("mittag_leffler has no formula for derivatives in its parameters")
        return (self(a, a + b - 1, z) - (b - 1) * self(a, a + b, z)) / a

    def _print_latex_(self, a: Expression, b: Expression, z: Expression) -> str:
        return rf"E_{{{latex(a)}, {latex(b)}}}\left({latex(z)}\right)"


class _RealPart(BuiltinFunction):
    """The real part of a function of real variables. Sage's own expands, and then has no derivative."""

    def __init__(self) -> None:
        super().__init__("Re", nargs=1, latex_name=r"\operatorname{Re}")

    def _eval_(self, z: Expression) -> Expression | None:
        return SR(z).real_part() if SR(z).is_numeric() else None

    def _evalf_(
        self, z: Element, parent: Parent | None = None, algorithm: str | None = None
    ) -> Element | float | complex:
        return z.real() if callable(z.real) else z.real

    def enclosure(self, z: ComplexBall) -> ComplexBall:
        """Return a ball around the value."""
        return z.parent()(z.real())

    def _tderivative_(self, z: Expression, diff_param: Expression) -> Expression:
        return self(z.diff(diff_param))


mittag_leffler, Re = MittagLeffler(), _RealPart()
