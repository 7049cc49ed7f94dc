r"""
Open intervals, and proofs that a function has no zero on one
"""

from __future__ import annotations

from typing import NamedTuple

from sage.all import AA, QQ, RIF, SR, ComplexBallField, RealBallField, oo
from sage.rings.complex_arb import ComplexBall
from sage.rings.real_mpfi import RealIntervalFieldElement
from sage.structure.element import Expression

from ..errors import UndecidedError, UnsupportedError
from .balls import enclosure, is_finite
from .context import attempt, check_time, current
from .expansions import is_regular_at, sign_near
from .expressions import (
    base_and_exponent,
    factors,
    has_imaginary_unit,
    is_integer,
    kind,
    rational,
    same,
    split_factors,
    substituted,
    symbols,
    terms,
)
from .generators import cartesian, normal
from .signs import is_zero, note_nonzero, sign
from .singularities import critical_functions, zero_factors

_MOST_PIECES = 400


class Interval(NamedTuple):
    """An open interval of ``t``. Its ends may be infinite."""

    t: Expression
    lower: Expression
    upper: Expression
    #: A finite point of the closure, from which integrals start.
    base: Expression | None = None
    #: Functions whose zeros are taken to end the interval, as those of an equation's leading coefficient do.
    bounding: tuple[Expression, ...] = ()

    def start(self) -> tuple[Expression, int]:
        """Return the base point, and a side of it on which the interval lies."""
        ends = [x for x in (self.base, self.lower, self.upper) if x is not None and not x.is_infinity()]
        point = ends[0] if ends else SR(0)
        return point, -1 if same(point, self.upper) else 1

    def inner_point(self) -> Expression:
        """Return a simple point inside."""
        point, side = self.start()
        if not any(same(point, end) for end in (self.lower, self.upper)):
            return point
        return (
            point + side
            if self.lower.is_infinity() or self.upper.is_infinity()
            else (self.lower + self.upper) / 2
        )

    def sample(self) -> Expression:
        """Return a point inside, near the base point, at which nothing special happens."""
        point, side = self.start()
        end = self.upper if side > 0 else self.lower
        return point + (side if end.is_infinity() else end - point) * QQ((97, 1013))

    def sign_of(self, e: Expression) -> int:
        """Return the sign of a real function that has no zero here."""
        return sign_near(e, self.t, *self.start()) if e.has(self.t) else sign(e)

    def has_no_zero(self, e: Expression) -> bool:
        """Tell whether it is proved that an analytic function has no zero here, and if complex meets no cut."""
        return all(
            map(self._excludes, [e] if has_imaginary_unit(e) and e.has(self.t) else zero_factors(e, self.t))
        )

    def is_analytic(self, e: Expression, poles: bool = False) -> bool:
        """Tell whether it is proved that a formula is analytic here, or with ``poles`` meromorphic."""
        return all(self._excludes(p) for p in critical_functions(e, self.t, not poles))

    def _excludes(self, p: Expression) -> bool:
        if any(same(p, q) or same(-p, q) for q in self.bounding):
            return True
        if has_imaginary_unit(p):
            return self._avoids_cut(*cartesian(p))
        for proof in (self._has_no_root, self._is_one_signed, self._is_enclosed):
            with attempt():
                if (found := proof(p)) is not None and (found or proof == self._has_no_root):
                    return found
        return False

    def _avoids_cut(self, real: Expression, imaginary: Expression) -> bool:
        if has_imaginary_unit(real) or has_imaginary_unit(imaginary):
            return False
        if is_zero(imaginary):
            return self.has_no_zero(real)
        if self.has_no_zero(imaginary):
            note_nonzero(imaginary, self.t)
            return True
        return not is_zero(real) and self.has_no_zero(real) and self.sign_of(real) > 0

    def _has_no_root(self, p: Expression) -> bool | None:
        """Decide for a polynomial with rational coefficients, and for a linear function or its sine or cosine."""
        t = self.t
        if kind(p) in ("sin", "cos") and not normal(p.operands()[0].diff(t)).has(t):
            return self._avoids_multiples((p.operands()[0] / SR.pi() + QQ((kind(p) == "cos", 2))).expand())
        if kind(p) == "log":
            return self.has_no_zero(p.operands()[0] - 1)
        if not p.is_polynomial(t):
            return None
        coefficients = [SR(c) for c in p.expand().list(t)]
        if len(coefficients) == 2:
            return self._is_outside(normal(-coefficients[0] / coefficients[1]), p)
        if any(rational(c) is None for c in coefficients):
            return None
        polynomial = QQ["z"]([rational(c) for c in coefficients])
        ends = [end for end in (self.lower, self.upper) if not end.is_infinity()]
        if not (roots := polynomial.roots(AA, multiplicities=False)) or any(map(symbols, ends)):
            return None if roots else True
        lower, upper = (_real_range(end) for end in (self.lower, self.upper))
        touching = sum(is_zero(substituted(p, t, end)) for end in ends)
        unclear = [x for x in map(RIF, roots) if not (x < lower or x > upper)]
        return len(unclear) <= touching and not any(lower < x < upper for x in unclear)

    def _is_outside(self, root: Expression, p: Expression) -> bool:
        if self.lower.is_infinity() and self.upper.is_infinity():
            return False
        if symbols(slope := p.diff(self.t)) and not self.upper.is_infinity() and not self.lower.is_infinity():
            first = sign(substituted(p, self.t, self.lower)) or sign(slope)
            return sign(substituted(p, self.t, self.upper), first) in (0, first)
        if not self.lower.is_infinity() and sign(self.lower - root) >= 0:
            return True
        return not self.upper.is_infinity() and sign(root - self.upper) >= 0

    def _avoids_multiples(self, turns: Expression) -> bool | None:
        """Tell whether a linear function takes no integer value."""
        if self.lower.is_infinity() or self.upper.is_infinity():
            return False
        ends = [substituted(turns, self.t, end) for end in (self.lower, self.upper)]
        if any(map(symbols, ends)):
            return None
        below = enclosure((ends[0] + ends[1]) / 2).real().mid().floor()
        return all(sign(end - below) >= 0 and sign(below + 1 - end) >= 0 for end in ends)

    def _is_one_signed(self, p: Expression) -> bool:
        """Try to see the sign from the form, with the distance from an end as a positive variable."""
        t, x = self.t, SR.symbol("_distance")
        forms = [(p, t, RIF(-oo, oo))]
        for end, side in ((self.lower, 1), (self.upper, -1)):
            if not end.is_infinity():
                forms.append((p.subs({t: end + side * x}).expand(), x, RIF(0, oo)))
        for form, variable, reach in forms:
            for candidate in (form, -form):
                with attempt():
                    if _lowest_sign(candidate, variable, reach) > 0:
                        return True
                    raise UndecidedError(f"the sign of {p} is not plain")
        return False

    def _is_enclosed(self, p: Expression) -> bool:
        """Cover the interval by balls on which the function, or at a zero end a derivative, keeps its sign."""
        t, ends = self.t, (self.lower, self.upper)
        if any(end.is_infinity() or symbols(end) for end in ends) or len(symbols(p)) > 1:
            return False
        witnesses = [self._first_nonzero_derivative(p, end) for end in ends]
        lower, length = enclosure(self.lower), enclosure(self.upper - self.lower)
        pieces = [(QQ(0), QQ(1))]
        for _ in range(_MOST_PIECES):
            check_time()
            a, b = pieces.pop()
            ball = lower + length * ComplexBallField(64)(RealBallField(64)(RIF(a, b)))
            tested = p if a > 0 and b < 1 or b - a == 1 else witnesses[b == 1]
            if not _is_signed(enclosure(tested, **{str(t): ball})):
                pieces += [(a, (a + b) / 2), ((a + b) / 2, b)]
            if not pieces:
                return True
        return False

    def _first_nonzero_derivative(self, p: Expression, end: Expression) -> Expression:
        for _ in range(6):
            if not is_regular_at(p, self.t, end) or not is_zero(substituted(p, self.t, end)):
                break
            p = p.diff(self.t)
        return p


def _is_signed(ball: ComplexBall) -> bool:
    return is_finite(ball) and not ball.real().contains_zero()


def _real_range(e: Expression) -> RealIntervalFieldElement:
    return RIF(sign(e) * oo) if e.is_infinity() else RIF(enclosure(e).real())


def _lowest_sign(e: Expression, x: Expression, reach: RealIntervalFieldElement) -> int:
    """Return 1 if a function of ``x`` is plainly positive, 0 if it is plainly not negative, and else -1."""
    name, operands = kind(e), e.operands()
    if not e.has(x):
        return sign(e)
    if name == "symbol":
        return 1 if reach.lower() >= 0 else -1
    if name in ("exp", "cosh"):
        return 1
    if name == "pow":
        inner = _lowest_sign(operands[0], x, reach)
        return max(inner, 0) if is_integer(operands[1] / 2) else inner
    if name == "mul":
        return min(_lowest_sign(operand, x, reach) for operand in operands)
    if name == "log":
        return _lowest_sign((operands[0] - 1).expand(), x, reach)
    if name in ("arctan", "erf", "erfi", "sinh", "arcsinh"):
        return _lowest_sign(operands[0], x, reach)
    if name != "add":
        return -1
    constant, rest = SR(0), []
    for term in terms(e):
        bound = _lower_bound(term, x, reach)
        constant += bound if bound is not None else 0
        rest.append(0 if bound is not None and not _grows(term, x, reach) else _lowest_sign(term, x, reach))
    found = [sign(constant), *rest]
    return -1 if min(found) < 0 else max(found)


def _grows(term: Expression, x: Expression, reach: RealIntervalFieldElement) -> bool:
    """Tell whether a term is a positive multiple of an exponential that is above 1."""
    c, f = split_factors(term, x)
    return kind(f) == "exp" and _lowest_sign(f.operands()[0], x, reach) > 0 and sign(c) > 0


def _lower_bound(term: Expression, x: Expression, reach: RealIntervalFieldElement) -> Expression | None:
    """Return a lower bound for a constant, a multiple of a wave, or one of a growing exponential."""
    c, f = split_factors(term, x)
    if not term.has(x) or _grows(term, x, reach):
        return c
    powers = [base_and_exponent(factor) for factor in factors(f)]
    if all(kind(base) in ("sin", "cos") and is_integer(n) and int(n) > 0 for base, n in powers):
        even = all(is_integer(n / 2) for _, n in powers)
        return SR(0) if even and sign(c) > 0 else -sign(c) * c
    return None


def whole_line(t: Expression) -> Interval:
    """Return the interval of all real numbers."""
    return Interval(t, SR(-oo), SR(oo))


def extremes(points: list[Expression]) -> tuple[Expression, Expression]:
    """Return the least and the greatest of some real or infinite points."""
    if not all(map(_is_real, points)):
        raise UnsupportedError("the points of a closed form must be real")
    lower = upper = points[0]
    for point in points[1:]:
        if compare(point, upper) > 0:
            upper = point
        elif compare(point, lower) < 0:
            lower = point
    return lower, upper


def _is_real(point: Expression) -> bool:
    return (
        point.is_infinity()
        or not has_imaginary_unit(point)
        and enclosure(point, trial=current().trials[0]).imag().contains_zero()
    )


def compare(a: Expression, b: Expression) -> int:
    """Return the sign of ``a - b`` for real or infinite points."""
    if a.is_infinity() or b.is_infinity():
        return 0 if same(a, b) else sign(a) if a.is_infinity() else -sign(b)
    return sign(a - b)
