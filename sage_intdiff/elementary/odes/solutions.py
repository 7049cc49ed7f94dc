r"""
Fundamental systems and particular solutions
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from sage.all import SR, cos, exp, log, oo, sin
from sage.structure.element import Expression

from ...errors import UnsupportedError
from ..ansatz import (
    Operator,
    applied,
    derivatives,
    guessed_solution,
    shapes_for,
    solve_in_span,
    times_function,
)
from ..context import attempt
from ..expansions import limit
from ..expressions import (
    base_and_exponent,
    contains,
    distinct,
    factors,
    kind,
    looks_negative,
    mapped,
    real_and_imaginary,
    same,
    split_factors,
    terms,
    total,
)
from ..generators import Generators, normal, split_constant
from ..integration import antiderivative, exponential_of_integral, in_terms_of
from ..intervals import Interval
from ..linear import determinant
from ..maxima import solution_candidates
from ..polynomials import cleared, coefficients, falling, roots
from ..readable import readable
from ..signs import is_zero, note_denominators, note_nonzero, reduces_to_zero
from ..singularities import critical_functions, zero_factors
from .hyperexponential import hyperexponential_solutions
from .hypergeometric import hypergeometric_solutions, series_solution
from .operators import coefficient_rows, in_new_variable, independent, is_real, wronskian

_SPECIAL = ("hypergeometric", "bessel_J", "bessel_I", "airy_ai", "airy_ai_prime")
_HIGHEST_ORDER = 8


def _from_roots(L: Operator, polynomial: Expression, z: Expression, x: Expression) -> list[Expression]:
    """Return the functions ``x^j*exp(r*x)`` for the roots of a characteristic polynomial."""
    found, pairs = [], roots(polynomial, z)
    for k, (root, multiplicity) in enumerate(pairs):
        for other, _ in pairs[:k]:
            note_nonzero(root - other)
        real, imaginary = map(normal, real_and_imaginary(root)) if is_real(L) else (root, SR(0))
        if imaginary.is_trivial_zero():
            waves = [SR(1)]
        else:
            mirrored = any(is_zero(root + other - 2 * real) for other, _ in pairs[:k])
            frequency = -imaginary if looks_negative(imaginary) else imaginary
            waves = [] if mirrored else [cos(frequency * x), sin(frequency * x)]
        found += [x**j * normal(exp(real * x)) * wave for j in range(multiplicity) for wave in waves]
    return found


def _constant_or_euler(L: Operator, interval: Interval) -> list[Expression] | None:
    t, z = interval.t, SR.symbol("_z")
    if not any(a.has(t) for a in L):
        return _from_roots(L, total(a * z**k for k, a in enumerate(L)), z, t)
    lead = coefficients(L[-1], t) or []
    if len(lead) < 2:
        return None
    x = t + normal(lead[-2] / (lead[-1] * (len(lead) - 1)))
    weights = [normal(a / L[-1] * x ** (len(L) - 1 - k)) for k, a in enumerate(L)]
    if any(c.has(t) for c in weights):
        return None
    x = x * interval.sign_of(x)
    return _from_roots(L, total(c * falling(z, k) for k, c in enumerate(weights)), z, log(x))


def _completed(L: Operator, known: list[Expression], interval: Interval) -> list[Expression]:
    """Add the solutions that reduction of order gives."""
    t = interval.t
    for y in known[:1] if len(known) < len(L) - 1 else ():
        with attempt():
            reduced = [a / y for a in times_function(L, derivatives(y, t, len(L)))[1:]]
            found = []
            for v in _solutions(cleared(reduced), interval):
                with attempt():
                    found.append(y * antiderivative(v, interval))
            return [y, *found] if len(found) + 1 == len(L) - 1 else independent([*known, *found], interval)
    return known


def _noted(found: list[Expression], t: Expression) -> list[Expression]:
    """Record the parameters at which some solutions become dependent."""
    if any(len(y.variables()) > y.has(t) for y in found):
        note_nonzero(wronskian(found, t), t)
    return found


def _after_substitution(L: Operator, interval: Interval) -> list[Expression]:
    """Solve an equation whose coefficients are polynomials in one exponential or root."""
    t, generators = interval.t, Generators(L)
    x = SR.symbol("_v")
    values = [
        g.value for g in generators.generators.values() if g.sort in ("power", "root") and g.value.has(t)
    ]
    if len(values) != 1:
        return []
    inner = values[0]
    rewritten = [in_terms_of(normal(a), inner, x, t) for a in (*L, inner.diff(t))]
    if any(a is None for a in rewritten):
        return []
    M = in_new_variable(rewritten[:-1], rewritten[-1], x)
    if coefficient_rows(M, x, SR(0)) is None:
        return []
    ends = [limit(inner, t, end, side) for end, side in ((interval.lower, 1), (interval.upper, -1))]
    lower, upper = [SR(oo) if end is None else end for end in ends][:: interval.sign_of(inner.diff(t))]
    bounding = [q for p in interval.bounding if (q := in_terms_of(p, inner, x, t)) is not None]
    image = Interval(
        x,
        lower,
        upper,
        limit(inner, t, *interval.start()),
        tuple(p for q in bounding for p in zero_factors(q, x)),
    )
    return [y.subs({x: inner}) for y in _solutions(M, image)]


def _after_power(L: Operator, interval: Interval) -> list[Expression]:
    """Solve an equation that is one of Euler's but for a single power ``t^m``, which becomes the variable."""
    t, x = interval.t, SR.symbol("_v")
    weights = [normal(a / L[-1] * t ** (len(L) - 1 - k)).expand() for k, a in enumerate(L)]
    powers = distinct(split_factors(term, t)[1] for c in weights for term in terms(c) if term.has(t))
    if len(powers) != 1 or (m := normal(t * powers[0].diff(t) / powers[0])).has(t):
        return []
    if not interval.has_no_zero(t) or interval.sign_of(t) < 0:
        return []
    note_nonzero(m)
    weights = [total(split_factors(y, t)[0] * x ** int(y.has(t)) for y in terms(c)) for c in weights]
    z = SR.symbol("_z")
    in_theta = coefficients(total(c * falling(z, k) for k, c in enumerate(weights)), z) or []
    M = in_new_variable(in_theta, m * x, x)

    def restored(e: Expression) -> Expression:
        base, n = base_and_exponent(e)
        return t ** normal(m * n) if same(base, x) else m * log(t) if same(e, log(x)) else mapped(e, restored)

    return [restored(y) for y in _solutions(M, Interval(x, SR(0), SR(oo)))]


def _guessed(L: Operator, interval: Interval) -> list[Expression]:
    t = interval.t
    shapes = shapes_for(L, SR(1), SR(1), t, slack=1)
    found = solve_in_span(L, [], shapes, t).kernel if shapes else []
    return _noted(independent(found, interval), t)


def _from_maxima(L: Operator, interval: Interval) -> list[Expression]:
    t = interval.t
    candidates = solution_candidates(L, t) if len(L) == 3 else []
    found = [
        y for y in candidates if reduces_to_zero(applied(L, y, t)) and interval.is_analytic(y, poles=True)
    ]
    return _noted(independent(found, interval), t)


def _strategies(L: Operator, interval: Interval) -> Iterator[Callable[[], list[Expression]]]:
    t = interval.t
    if L[0].is_trivial_zero():
        yield lambda: _completed(L, [SR(1)], interval)
    if coefficient_rows(L, t, SR(0)) is not None:
        yield lambda: _completed(L, _noted(hyperexponential_solutions(L, interval), t), interval)
        yield lambda: hypergeometric_solutions(L, interval)
    else:
        yield lambda: _after_substitution(L, interval)
        yield lambda: _after_power(L, interval)
        yield lambda: _completed(L, _guessed(L, interval), interval)
        yield lambda: _from_maxima(L, interval)


def _solutions(L: Operator, interval: Interval) -> list[Expression]:
    """Return independent solutions of an operator without denominators."""
    if len(L) <= 2:
        return [exponential_of_integral(-L[0] / L[1], interval)] if len(L) == 2 else []
    found = _constant_or_euler(L, interval)
    if found is not None and all(interval.is_analytic(y, poles=True) for y in found):
        return found
    best: list[Expression] = []

    def merit(functions: list[Expression]) -> tuple[int, bool]:
        return len(functions), not any(contains(y, "held_integral") for y in functions)

    for strategy in _strategies(L, interval) if len(L) <= _HIGHEST_ORDER + 1 else ():
        with attempt():
            if merit(found := strategy()) <= merit(best):
                raise UnsupportedError("no better solutions were found")
            best = found
        if merit(best) == (len(L) - 1, True):
            break
    return best


def _tidied(y: Expression, t: Expression) -> Expression:
    """Drop the constant factors of a solution."""
    if not y.has(t):
        return SR(1)
    return readable(split_constant(y, t)[1], t)


def homogeneous_solutions(L: Operator, interval: Interval) -> list[Expression]:
    """Return independent solutions of ``L(y) = 0`` without branch points on the interval, as many as were found."""
    t = interval.t
    for a in L:
        note_denominators(a, t)
    note_nonzero(L[-1], t)
    found = [_tidied(y, t) for y in _solutions(cleared(L), interval)]
    for y in found:
        note_denominators(y, t)
    return found


def _wronskian(L: Operator, basis: Sequence[Expression], interval: Interval) -> Expression:
    """Return the Wronskian of a fundamental system, by Abel's identity where special functions hide it."""
    t = interval.t
    plain = normal(wronskian(basis, t))
    if len(basis) == 1 or not contains(plain, *_SPECIAL):
        return plain
    shape = exponential_of_integral(-L[-2] / L[-1], interval)
    arguments = [x.operands()[-1] for y in basis for x in factors(y) if kind(x) in _SPECIAL]
    centres = [
        root
        for x in arguments[:1]
        for p in zero_factors(x, t)
        if p.is_polynomial(t)
        for root, _ in roots(p, t)
    ]
    for point, side in [
        *((c, interval.sign_of(t - c)) for c in centres),
        (SR(-oo), 1),
        (SR(oo), -1),
        interval.start(),
    ]:
        with attempt():
            if (constant := limit(plain / shape, t, point, side)) is not None:
                return constant * shape
    return plain


def _by_variation(L: Operator, f: Expression, basis: Sequence[Expression], interval: Interval) -> Expression:
    t, n = interval.t, len(basis)
    weight, jets = f / (L[-1] * _wronskian(L, basis, interval)), [derivatives(y, t, n - 1) for y in basis]
    minors = [(-1) ** (n - 1 - i) * determinant(jets[:i] + jets[i + 1 :]) for i in range(n)]
    return total(y * antiderivative(normal(minor * weight), interval) for y, minor in zip(basis, minors))


def particular_solution(
    L: Operator, f: Expression, basis: Sequence[Expression], interval: Interval
) -> Expression:
    """Return a solution of ``L(y) = f`` without branch points on the interval, given some of ``L(y) = 0``."""
    t = interval.t
    if len(L) == 1 or f.is_trivial_zero():
        return f / L[0] if len(L) == 1 else f
    M = cleared(L)
    f = normal(f * M[-1] / L[-1])
    guess, rest = SR(0), f
    with attempt():
        if not contains(f, "input") and (len(M) > 2 or not M[0].is_trivial_zero()):
            guess, rest = guessed_solution(M, f, t)
    if rest.is_trivial_zero():
        return guess
    found = None
    with attempt():
        found = _by_variation(M, rest, basis, interval) if len(basis) == len(M) - 1 else None
    if (found is None or contains(found, "held_integral")) and (
        series := series_solution(M, rest, interval)
    ) is not None:
        found = series
    if found is None:
        raise UnsupportedError("no particular solution was found in closed form")
    return guess + found


def fundamental_system(
    L: Operator, t: Expression, lower: Expression = -oo, upper: Expression = oo
) -> list[Expression]:
    """
    Return a basis of the solutions of ``L[0]*y + L[1]*y' + ... = 0`` on an open interval, or refuse.

    The equation must have no singular point inside the interval.
    """
    L, interval = [normal(a) for a in L], Interval(t, SR(lower), SR(upper))
    monic = [normal(a / L[-1]) for a in L]
    if not all(map(interval.is_analytic, monic)):
        raise UnsupportedError(f"the equation may have a singular point between {lower} and {upper}")
    bounding = tuple(p for a in monic for p in critical_functions(a, t))
    found = homogeneous_solutions(L, interval._replace(bounding=bounding))
    if len(found) < len(L) - 1:
        raise UnsupportedError("no fundamental system was found in closed form")
    return found
