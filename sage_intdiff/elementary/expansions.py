r"""
Asymptotic expansions and one-sided limits

Near a point, a function is a sum of terms `c\,e^{E} x^{a} \log(x)^m`, where `x > 0` is the distance to the point,
or the inverse of `|t|` at infinity, and `E` is a sum of unbounded powers of `x`. Every expansion carries its
error terms, so a limit that is returned is proved.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from sage.all import QQ, SR, I, exp, factorial, log, oo
from sage.rings.rational import Rational
from sage.structure.element import Expression

from ..errors import UnsupportedError
from .context import check_time
from .expressions import (
    held_integral,
    is_integer,
    kind,
    mapped,
    product,
    rational,
    substituted,
    terms,
    total,
)
from .generators import normal
from .signs import is_zero, note_nonzero, sign
from .singularities import at_infinity, at_zero, critical_functions

T = TypeVar("T")

X = SR.symbol("_x")
_LENGTHS = (3, 6, 12)


class _TooShort(Exception):
    """More terms are needed."""


class Scale(NamedTuple):
    """The function `e^E x^{a + q} \\log(x)^m`, where `E` and `a` are kept as the text ``family``."""

    family: tuple[str, str]
    q: Rational
    m: int

    def rank(self) -> tuple[Rational, int]:
        """Within a family, a higher rank means a smaller function."""
        return self.q, -self.m


_PLAIN = ("0", "0")
ONE = Scale(_PLAIN, QQ(0), 0)


class Series(NamedTuple):
    """Coefficients by scale, and the scales of the error terms."""

    known: dict[Scale, Expression]
    errors: tuple[Scale, ...] = ()


class Expander:
    """Expands functions of ``X`` at ``0+``, with ``length`` terms in each family."""

    def __init__(self, length: int) -> None:
        self.length = length
        self._families = {_PLAIN: (SR(0), SR(0))}

    def scale(self, exponential: Expression, power: Expression, m: int = 0) -> Scale:
        """Return the scale of `e^E x^a \\log(x)^m`."""
        power = normal(power).expand()
        q = sum((rational(x) or 0 for x in terms(power)), QQ(0))
        family = exponential.expand(), power - q
        self._families[key := (str(family[0]), str(family[1]))] = family
        return Scale(key, q, m)

    def parts(self, scale: Scale) -> tuple[Expression, Expression]:
        """Return `E` and `a` of a scale."""
        exponential, power = self._families[scale.family]
        return exponential, power + scale.q

    def _times(self, a: Scale, b: Scale) -> Scale:
        if _PLAIN in (a.family, b.family):
            return Scale(b.family if a.family == _PLAIN else a.family, a.q + b.q, a.m + b.m)
        (e, p), (f, r) = self._families[a.family], self._families[b.family]
        return self.scale(e + f, p + r + a.q + b.q, a.m + b.m)

    def _raised(self, a: Scale, n: Expression) -> Scale:
        if a.m and not is_integer(n * a.m):
            raise UnsupportedError("cannot expand a fractional power of a logarithm")
        exponential, power = self.parts(a)
        return self.scale(exponential * n, power * n, int(n * a.m))

    def trend(self, a: Scale) -> int:
        """Return -1 if a scale tends to zero, 1 if it is unbounded, and else 0."""
        exponential, power = self.parts(a)
        for c, _ in sorted(_powers(exponential), key=lambda term: term[1]):
            if found := sign(c, -1):
                return found
        return -sign(power) or (a.m > 0) - (a.m < 0)

    def outgrows(self, a: Scale, b: Scale) -> bool:
        """Tell whether ``b/a`` tends to zero."""
        return self.trend(self._times(b, self._raised(a, SR(-1)))) < 0

    def _trimmed(self, pairs: Iterable[tuple[Scale, Expression]], errors: Iterable[Scale]) -> Series:
        check_time()
        bounds: dict[tuple[str, str], Scale] = {}
        for error in sorted(errors, key=Scale.rank):
            bounds.setdefault(error.family, error)
        sums: dict[Scale, Expression] = {}
        for scale, c in pairs:
            if scale.family not in bounds or scale.rank() < bounds[scale.family].rank():
                sums[scale] = sums[scale] + c if scale in sums else c
        known: dict[Scale, Expression] = {}
        for scale in sorted(sums, key=Scale.rank):
            if (c := normal(sums[scale])).is_trivial_zero():
                continue
            if sum(other.family == scale.family for other in known) < 2 * self.length:
                known[scale] = c
            elif scale.family not in bounds or scale.rank() < bounds[scale.family].rank():
                bounds[scale.family] = scale
        return Series(known, tuple(bounds.values()))

    def _sum(self, summands: Sequence[Series]) -> Series:
        pairs = [pair for series in summands for pair in series.known.items()]
        return self._trimmed(pairs, [error for series in summands for error in series.errors])

    def _product(self, a: Series, b: Series) -> Series:
        errors = [self._times(x, y) for x in a.errors for y in (*b.known, *b.errors)]
        errors += [self._times(x, y) for x in a.known for y in b.errors]
        return self._trimmed(
            [(self._times(x, y), c * d) for x, c in a.known.items() for y, d in b.known.items()], errors
        )

    def _taylor(self, coefficient: Callable[[int], Expression], small: Series) -> Series:
        power, summands = _constant(SR(1)), []
        for n in range(self.length):
            summands.append(self._product(_constant(coefficient(n)), power))
            power = self._product(power, small)
            if not power.known and not power.errors:
                break
        return self._sum([*summands, Series({}, (*power.known, *power.errors))])

    def leading(self, series: Series) -> tuple[Scale, Expression, Series]:
        """Write a series as a term times ``1 + small``."""
        known = {scale: c for scale, c in series.known.items() if not is_zero(c)}
        if not known:
            raise _TooShort
        first = next(iter(known))
        for scale in known:
            if scale.family != first.family and self.outgrows(scale, first):
                first = scale
        c = normal(known.pop(first))
        note_nonzero(c)
        small = self._product(Series(known, series.errors), Series({self._raised(first, SR(-1)): 1 / c}))
        if any(self.trend(scale) >= 0 for scale in (*small.known, *small.errors)):
            raise _TooShort
        return first, c, small

    def split(self, series: Series) -> tuple[dict[Scale, Expression], Expression, Series]:
        """Return the terms without a limit, the constant term, and the terms that tend to zero."""
        if any(self.trend(error) >= 0 for error in series.errors):
            raise _TooShort
        known = {scale: c for scale, c in series.known.items() if scale != ONE and not is_zero(c)}
        large = {scale: c for scale, c in known.items() if self.trend(scale) >= 0}
        small = Series({scale: c for scale, c in known.items() if scale not in large}, series.errors)
        return large, normal(series.known.get(ONE, SR(0))), small

    def __call__(self, e: Expression) -> Series:
        """Return the expansion of an expression in ``X``."""
        name, operands = kind(e), e.operands()
        if not e.has(X):
            return _constant(e)
        if name == "symbol":
            return Series({Scale(_PLAIN, QQ(1), 0): SR(1)})
        if name == "add":
            return self._sum([self(x) for x in operands])
        if name == "mul":
            result = self(operands[0])
            for x in operands[1:]:
                result = self._product(result, self(x))
            return result
        if name == "pow":
            base, n = operands
            return self._exponential(n * log(base)) if n.has(X) else self._power(self(base), n)
        if name == "exp":
            return self._exponential(operands[0])
        if name == "log":
            return self._logarithm(self(operands[0]))
        if name in ("tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"):
            return self(normal(e))
        if name == "held_integral":
            return self._integral(*operands)
        return self._call(e)

    def _power(self, base: Series, n: Expression) -> Series:
        if is_integer(n) and 0 < int(n) <= 16:
            result = base
            for _ in range(int(n) - 1):
                result = self._product(result, base)
            return result
        scale, c, small = self.leading(base)
        if not is_integer(n):
            self._require_off_cut(scale, c, small)
        head = Series({self._raised(scale, n): c**n})
        return self._product(
            head, self._taylor(lambda k: product((n - j) / (j + 1) for j in range(k)), small)
        )

    def _require_off_cut(self, scale: Scale, c: Expression, small: Series) -> None:
        """Refuse a root or logarithm whose branch the leading term does not determine."""
        written = [*small.known.values(), *self._families[scale.family]]
        if scale.m or any("I" in str(x) for x in written) and (scale.family != _PLAIN or sign(c) <= 0):
            raise UnsupportedError("cannot expand a function on its branch cut")

    def _logarithm(self, series: Series) -> Series:
        scale, c, small = self.leading(series)
        self._require_off_cut(scale, c, small)
        exponential, power = self.parts(scale)
        head = self._trimmed([(ONE, log(c)), (Scale(_PLAIN, QQ(0), 1), power)], ())
        tail = self._taylor(lambda k: SR(QQ(((-1) ** (k + 1), k)) if k else 0), small)
        return self._sum([head, self(exponential), tail])

    def _exponential(self, argument: Expression) -> Series:
        large, c, small = self.split(self(argument))
        power = large.pop(Scale(_PLAIN, QQ(0), 1), SR(0))
        if any(scale.family != _PLAIN or scale.m for scale in large):
            raise UnsupportedError(f"cannot expand exp({argument})")
        head = self.scale(total(normal(d) * X**scale.q for scale, d in large.items()), power)
        return self._product(Series({head: exp(c)}), self._taylor(lambda k: 1 / SR(factorial(k)), small))

    def _call(self, e: Expression) -> Series:
        name, (*others, argument) = kind(e), e.operands()
        if any(x.has(X) for x in others):
            raise UnsupportedError(f"cannot expand {e}")
        series = self(argument)
        large, c, small = self.split(series)
        if large and name in ("sin", "cos"):
            up, down = exp(I * argument), exp(-I * argument)
            return self((up + down) / 2 if name == "cos" else (up - down) / (2 * I))
        y = SR.symbol("_y")
        function = mapped(e, lambda x: y if x.has(X) else x)
        if large:
            scale, lead, _ = self.leading(series)
            if scale.m or any("I" in str(x) for x in (lead, *scale.family)):
                raise UnsupportedError(f"cannot expand {e}")
            return self._with_errors(*at_infinity(function, y, sign(lead), self.length), y, argument)
        if not any(is_zero(substituted(p, y, c)) for p in critical_functions(function, y)):
            derivatives = [function]
            for _ in range(self.length):
                derivatives.append(derivatives[-1].diff(y))
            return self._taylor(lambda k: substituted(derivatives[k], y, c) / factorial(k), small)
        return self._with_errors(*at_zero(function, y, c, self.length), y, argument)

    def _with_errors(
        self, main: Expression, error: Expression, y: Expression, argument: Expression
    ) -> Series:
        bounds = [self(term.subs({y: argument})) for term in terms(error)]
        errors = tuple(scale for bound in bounds for scale in (*bound.known, *bound.errors))
        return self._sum([self(main.subs({y: argument})), Series({}, errors)])

    def _integral(self, body: Expression, dummy: Expression, lower: Expression, upper: Expression) -> Series:
        """Integrate the expansion of the derivative, from the point itself if the integral converges there."""
        if body.has(X) or lower.has(X):
            raise UnsupportedError("cannot expand an integral whose integrand varies")
        large, end, _ = self.split(self(upper))
        end = sign(self.leading(self(upper))[1]) * SR(oo) if large else end
        derivative = self(body.subs({dummy: upper}) * upper.diff(X))
        shift = Scale(_PLAIN, QQ(1), 0)
        scales = [self._times(scale, shift) for scale in (*derivative.known, *derivative.errors)]
        if any(scale.m for scale in large) or any(self.trend(scale) >= 0 for scale in scales):
            raise UnsupportedError("cannot expand an integral that may diverge")
        pairs, errors = [(ONE, held_integral(body, dummy, lower, end))], scales[len(derivative.known) :]
        for scale, c in zip(scales, derivative.known.values()):
            exponential, power = self.parts(scale)
            if scale.m < 0 or not exponential.is_trivial_zero():
                errors.append(scale)
                continue
            for m in range(scale.m, -1, -1):
                pairs.append((scale._replace(m=m), c / power))
                c = -c * m / power
        return self._trimmed(pairs, errors)


def _constant(c: Expression) -> Series:
    return Series({} if c.is_trivial_zero() else {ONE: c})


def _powers(exponential: Expression) -> list[tuple[Expression, Rational]]:
    found: dict[Rational, Expression] = {}
    for term in terms(exponential):
        n = rational(normal(X * term.diff(X) / term))
        found[n] = found.get(n, SR(0)) + term.subs({X: 1})
    return [(c, n) for n, c in found.items()]


def _with_enough_terms(job: Callable[[Expander], T]) -> T:
    for length in _LENGTHS:
        try:
            return job(Expander(length))
        except _TooShort:
            continue
    raise UnsupportedError("a limit could not be found")


def _localized(e: Expression, t: Expression, point: Expression, side: int) -> Expression:
    return e.subs({t: sign(point) / X if point.is_infinity() else point + side * X})


def is_regular_at(e: Expression, t: Expression, point: Expression) -> bool:
    """Tell whether a formula is plainly analytic at a finite point."""
    if point.is_infinity():
        return not e.has(t)
    values = []
    for p in critical_functions(e, t):
        if not is_regular_at(p, t, point):
            return False
        values.append(substituted(p, t, point))
        if is_zero(values[-1]):
            return False
    for value in values:
        note_nonzero(value)
    return True


def behaviour(
    functions: Sequence[Expression], t: Expression, point: Expression, side: int = 1
) -> tuple[list[Expression], list[list[Expression]]]:
    """
    Return the constant terms of functions at a point, and rows of the coefficients of terms without a limit.

    A combination of the functions has a limit exactly if each row annihilates its coefficients.
    """
    regular = [is_regular_at(f, t, point) for f in functions]

    def job(expand: Expander) -> tuple[list[Expression], list[list[Expression]]]:
        expansions = [
            _constant(substituted(f, t, point) if f.has(t) else f)
            if plain
            else expand(_localized(f, t, point, side))
            for f, plain in zip(functions, regular)
        ]
        excluded = _excluded(expansions, expand)
        found = [expand.split(_constant(SR(0)) if k in excluded else x)[:2] for k, x in enumerate(expansions)]
        scales = dict.fromkeys(scale for large, _ in found for scale in large)
        for a, b in itertools.combinations([ONE, *scales], 2):
            _note_difference(expand.parts(a), expand.parts(b))
        rows = [[large.get(scale, SR(0)) for large, _ in found] for scale in scales]
        return [c for _, c in found], rows + [[SR(int(j == k)) for j in range(len(found))] for k in excluded]

    return _with_enough_terms(job)


def _note_difference(a: tuple[Expression, Expression], b: tuple[Expression, Expression]) -> None:
    """Record the parameters at which two scales become one, so that their terms may cancel."""
    gaps = [gap for x, y in zip(a, b) if not (gap := normal(x - y)).is_trivial_zero()]
    if gaps:
        note_nonzero(gaps[0], X)


def _excluded(expansions: Sequence[Series], expand: Expander) -> list[int]:
    """Return the functions, such as the Airy function Bi, whose errors are large but which outgrow all others."""
    found: list[int] = []
    rough = [
        k for k, series in enumerate(expansions) if any(expand.trend(error) >= 0 for error in series.errors)
    ]
    for _ in rough:
        for k in (k for k in rough if k not in found):
            scale = expand.leading(expansions[k])[0]
            others = [x for j, x in enumerate(expansions) if j != k and j not in found]
            if expand.trend(scale) > 0 and all(
                expand.outgrows(scale, y) for x in others for y in (*x.known, *x.errors)
            ):
                found.append(k)
    return found


def limit(e: Expression, t: Expression, point: Expression, side: int = 1) -> Expression | None:
    """Return the limit from the right (``side = 1``) or the left, or ``None`` if there is no finite one."""
    (value,), rows = behaviour([SR(e)], t, SR(point), side)
    for (c,) in rows:
        note_nonzero(c)
    return None if rows else value


def sign_near(e: Expression, t: Expression, point: Expression, side: int = 1) -> int:
    """Return the sign of the real part of the leading term of a function beside a point."""

    def job(expand: Expander) -> int:
        scale, c, _ = expand.leading(expand(_localized(e, t, point, side)))
        return sign(c) * (-1) ** (scale.m % 2)

    return _with_enough_terms(job)
