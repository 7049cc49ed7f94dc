r"""
Antiderivatives and definite integrals

The package's own rules come first: undetermined coefficients, substitution, and integration by parts. Maxima is
asked about what is left. A formula counts only if it has no branch point on the interval, and one of Maxima's
only if its derivative reduces to the integrand. Anything else stays a held integral.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage.all import (
    SR,
    Ei,
    arcsin,
    arcsinh,
    arctan,
    cos,
    cos_integral,
    erf,
    erfi,
    exp,
    log,
    sin,
    sin_integral,
    sqrt,
)
from sage.structure.element import Expression

from ..errors import UnsupportedError
from .ansatz import groups, monomials, shapes_for, solution_in_span
from .context import attempt
from .expansions import is_regular_at, limit
from .expressions import (
    base_and_exponent,
    contains,
    distinct,
    factors,
    has_imaginary_unit,
    held,
    is_integer,
    kind,
    mapped,
    parts,
    rational,
    same,
    split_factors,
    terms,
    total,
)
from .generators import Generators, normal, numerator_and_denominator
from .intervals import Interval, compare
from .maxima import integral_candidate
from .polynomials import coefficients, seems_negative, some_root
from .readable import readable
from .signs import note_denominators, reduces_to_zero, sign
from .singularities import critical_functions, zero_factors

_D = (SR(0), SR(1))
_BY_PARTS = (
    "log",
    "arctan",
    "arcsin",
    "arccos",
    "arcsinh",
    "arctanh",
    "erf",
    "erfi",
    "Ei",
    "sin_integral",
    "cos_integral",
)
_DEEPEST = 2


def _phase(p: Expression, t: Expression) -> list[Expression]:
    """Return the periodic part of an integral of ``1/(a + b*sin + c*cos)``, in a form that has no jumps."""
    a = total(term for term in terms(p) if not term.has(t))
    waves = [split_factors(term, t)[1] for term in terms(p) if term.has(t)]
    angles = distinct(wave.operands()[0] for wave in waves if kind(wave) in ("sin", "cos"))
    if len(angles) != 1 or (speed := angles[0].diff(t)).has(t) or a.is_trivial_zero():
        return []
    turned = p.diff(t) / speed
    square = normal(a**2 - (p - a) ** 2 - turned**2)
    if square.has(t) or square.is_trivial_zero() or seems_negative(square):
        return []
    return [arctan(turned / (p + (-1 if seems_negative(a) else 1) * some_root(square)))]


def _logarithms(p: Expression, t: Expression) -> list[Expression]:
    """Return the functions that the integral of a quotient with the denominator ``p`` may need."""
    c = coefficients(p, t) or []
    if kind(p) in ("sin", "cos"):
        return [log(p), log(1 + (cos if kind(p) == "sin" else sin)(p.operands()[0]))]
    if len(c) != 3:
        return [log(p), *_phase(p, t)]
    discriminant, slope = normal(c[1] ** 2 - 4 * c[0] * c[2]), 2 * c[2] * t + c[1]
    if seems_negative(discriminant):
        return [log(p), arctan(normal(slope / some_root(-discriminant)))]
    return [log(normal((slope + turn * some_root(discriminant)) / (2 * c[2]))) for turn in (1, -1)]


def _inverse_of_root(p: Expression, t: Expression) -> list[Expression]:
    """Return an antiderivative of a multiple of ``1/sqrt(p)``, for a quadratic ``p``."""
    if len(c := coefficients(p, t) or []) != 3:
        return []
    discriminant, slope = normal(c[1] ** 2 - 4 * c[0] * c[2]), 2 * c[2] * t + c[1]
    if seems_negative(c[2]):
        return [arcsin(normal(slope / some_root(discriminant)))]
    if seems_negative(discriminant):
        return [arcsinh(normal(slope / some_root(-discriminant)))]
    return [log(normal(slope / (2 * some_root(c[2]))) + sqrt(p))]


def _special_functions(f: Expression, poles: list[Expression], t: Expression) -> Iterator[Expression]:
    """Yield the error functions, exponential integrals and inverse functions that may be needed."""
    lines = [normal(p / p.diff(t)) for p in poles if len(coefficients(p, t) or []) == 2]
    for x in distinct(x for m, _ in monomials(f, t) for x in factors(m)):
        base, n = base_and_exponent(x)
        c = coefficients(base.operands()[0], t) or [] if kind(base) in ("exp", "sin", "cos") else []
        if kind(x) == "exp" and len(c) == 3:
            falls = seems_negative(c[2])
            yield (erf if falls else erfi)(some_root(-c[2] if falls else c[2]) * (t + c[1] / (2 * c[2])))
        elif kind(x) == "exp" and len(c) == 2:
            yield from (Ei(c[1] * line) for line in lines)
        elif len(c) == 2 and is_integer(n):
            for k in range(1, int(n) + 2):
                yield from (g(k * c[1] * line) for line in lines for g in (sin_integral, cos_integral))
        elif is_integer(n + SR(1) / 2):
            yield from _inverse_of_root(base, t)


def _by_ansatz(h: Expression, g: Expression, t: Expression) -> Expression | None:
    if not (shapes := shapes_for(_D, h, g, t)):
        return None
    if (found := solution_in_span(_D, h * g, shapes, t)) is not None:
        return found
    inner = [x.diff(t) for x in parts(g) if kind(x) in _BY_PARTS and x.has(t)]
    poles = distinct(p for x in (g, *inner) for p in zero_factors(numerator_and_denominator(x)[1], t))
    extras = list(_special_functions(h * g, poles, t))
    if all(kind(x) != "exp" for x in factors(h)):
        extras += [x for p in poles for x in _logarithms(p, t)]
    extras = distinct(extras)
    return solution_in_span(_D, h * g, [*shapes, *((x, 0) for x in extras)], t) if extras else None


def in_terms_of(f: Expression, inner: Expression, x: Expression, t: Expression) -> Expression | None:
    """Return ``g`` with ``f = g(inner)``, if that can be seen."""
    base, n = base_and_exponent(inner)
    line = coefficients(base, t) or []

    def change(e: Expression) -> Expression:
        if not e.has(t):
            return e
        if same(e, inner):
            return x
        b, m = base_and_exponent(e)
        if kind(e) == kind(inner) == "exp" and not (
            ratio := normal(e.operands()[0] / inner.operands()[0])
        ).has(t):
            return x**ratio
        if same(b, base) and is_integer(m / n):
            return x ** (m / n)
        if {kind(b), kind(inner)} == {"sin", "cos"} and same(b.operands()[0], inner.operands()[0]):
            return (1 - x**2) ** (m / 2) if is_integer(m / 2) else e
        if same(e, t) and len(line) == 2 and is_integer(1 / n):
            return (x ** (1 / n) - line[0]) / line[1]
        return mapped(e, change)

    found = change(f)
    return None if found.has(t) else found


def _by_substitution(f: Expression, t: Expression, depth: int) -> Expression | None:
    generators, x = Generators([f]), SR.symbol(f"_u{depth}")
    values = [generators.generators[y].value for y in generators.varying(t)]
    inners = [
        *values,
        *(e.operands()[-1] for e in values if kind(e) not in ("symbol", "pow", "held_integral")),
        t**2,
        1 / t,
    ]
    for inner in distinct(e for e in inners if e.diff(t).has(t)):
        g = in_terms_of(normal(f / inner.diff(t)), inner, x, t)
        if g is not None and (found := _own_antiderivative(g, x, depth + 1)) is not None:
            return found.subs({x: inner})
    return None


def _by_parts(f: Expression, t: Expression, depth: int) -> Expression | None:
    for factor in factors(f):
        base, n = base_and_exponent(factor)
        if kind(base) in _BY_PARTS and base.has(t) and is_integer(n) and int(n) > 0:
            first = _own_antiderivative(f / factor, t, depth + 1)
            second = None if first is None else _own_antiderivative(first * factor.diff(t), t, depth + 1)
            return None if second is None else first * factor - second
    return None


def _power_rule(f: Expression, t: Expression) -> Expression | None:
    """Integrate a sum of powers of ``t``."""
    found = []
    for c, power in (split_factors(term, t) for term in terms(f)):
        powers = [base_and_exponent(x) for x in factors(power) if x.has(t)]
        if any(not same(base, t) or n.has(t) for base, n in powers):
            return None
        n = normal(total(n for _, n in powers) + 1)
        found.append(c * log(t) if n.is_trivial_zero() else c * t**n / n)
    return total(found)


def _own_pieces(f: Expression, t: Expression, depth: int) -> Iterator[tuple[Expression, Expression | None]]:
    """Yield parts of a function, each with an antiderivative if the rules find one."""
    if (found := _power_rule(f.expand(), t)) is not None:
        yield f, found
        return
    for h, g in groups(f, t):
        pieces = monomials(g, t)
        found = _by_rules(h, g, t, depth, len(pieces) == 1)
        if found is not None or len(pieces) == 1:
            yield h * g, found
        else:
            yield from ((h * m * c, _by_rules(h, m * c, t, depth, True)) for m, c in pieces)


def _by_rules(h: Expression, g: Expression, t: Expression, depth: int, is_product: bool) -> Expression | None:
    with attempt():
        found = None if contains(h * g, "input") else _by_ansatz(h, g, t)
        if found is None and depth < _DEEPEST and not contains(h * g, "input", "held_integral"):
            found = _by_substitution(h * g, t, depth)
            if found is None and is_product:
                found = _by_parts(h * g, t, depth)
        return found
    return None


def _own_antiderivative(f: Expression, t: Expression, depth: int) -> Expression | None:
    found = []
    for _, part in _own_pieces(f, t, depth):
        if part is None:
            return None
        found.append(part)
    return total(found)


def _with_real_logarithms(F: Expression, f: Expression, interval: Interval) -> Expression:
    """Turn the signs of negative arguments of the logarithms that integration has brought in."""
    given = {str(x) for x in parts(f)}

    def change(e: Expression) -> Expression:
        if kind(e) in ("log", "cos_integral") and e.has(interval.t) and str(e) not in given:
            argument = e.operands()[0]
            return e if has_imaginary_unit(argument) else e.operator()(interval.sign_of(argument) * argument)
        return mapped(e, change) if kind(e) in ("add", "mul", "pow") else e

    return change(F)


def _accepted(F: Expression | None, f: Expression, interval: Interval) -> Expression | None:
    """Return a candidate, made real, if it is an antiderivative on the whole interval."""
    t = interval.t
    with attempt():
        if F is None or has_imaginary_unit(F) and not has_imaginary_unit(f):
            raise UnsupportedError("no real antiderivative was found")
        F = _with_real_logarithms(F, f, interval)
        given = interval._replace(bounding=(*interval.bounding, *critical_functions(f, t, poles=False)))
        if not given.is_analytic(F, poles=True) or not reduces_to_zero(F.diff(t) - f):
            raise UnsupportedError("the antiderivative does not hold on the whole interval")
        for x in parts(F):
            # A root of a negative constant would turn an arctangent into a function with other branch points.
            if kind(x) in ("arctan", "arcsin", "arcsinh", "log") and x.has(t):
                radicands = [
                    y.operands()[0]
                    for y in parts(x)
                    if kind(y) == "pow" and not y.has(t) and not is_integer(y.operands()[1])
                ]
                if any(sign(radicand) < 0 for radicand in radicands):
                    raise UnsupportedError("the antiderivative is not real")
        note_denominators(F, t)
        return F
    return None


def _is_for_maxima(f: Expression, t: Expression) -> bool:
    """Tell whether a function is algebraic in ``t``, or in waves or exponentials, beyond the own rules."""
    calls = [x for x in parts(f) if x.has(t) and kind(x) not in ("add", "mul", "pow", "symbol")]
    if any(kind(x) not in ("exp", "sin", "cos") or x.operands()[0].diff(t).has(t) for x in calls):
        return False
    powers = [x.operands()[1] for x in parts(f) if kind(x) == "pow" and x.has(t)]
    if any(rational(n) is None for n in powers):
        return False
    y = SR.symbol("_y")
    return (
        not calls
        or len({kind(x) == "exp" for x in calls}) == 1
        and not f.subs([x == y for x in distinct(calls)]).has(t)
    )


def closed_part(f: Expression, interval: Interval) -> tuple[Expression, Expression]:
    """Return ``F``, meromorphic on the interval, and ``rest`` with ``F' + rest = f``."""
    t, found, left = interval.t, [], []
    for piece, candidate in _own_pieces(SR(f), t, 0):
        F = _accepted(candidate, piece, interval)
        left.append(piece) if F is None else found.append(F)
    asked = total(piece for piece in left if _is_for_maxima(piece, t))
    if asked.has(t) and (F := _accepted(integral_candidate(asked, t), asked, interval)) is not None:
        return total(found) + F, total(piece for piece in left if not _is_for_maxima(piece, t))
    return total(found), total(left)


def _held_from(f: Expression, t: Expression, lower: Expression, upper: Expression) -> Expression:
    """Return a held integral, with constant factors outside."""
    c, body = split_factors(readable(f, t), t)
    return c * held(body, t, lower, upper)


def _converges(f: Expression, interval: Interval, end: Expression, side: int) -> bool:
    """Tell whether it is proved that the integral of ``f`` converges at an end."""
    t = interval.t
    with attempt():
        if is_regular_at(f, t, end):
            return True
        return limit(held(f, t, interval.inner_point(), t), t, end, side) is not None
    return False


def antiderivative(f: Expression, interval: Interval) -> Expression:
    """Return an antiderivative without branch points on the interval, of a function that has none."""
    F, rest = closed_part(f, interval)
    if rest.is_trivial_zero():
        return F
    if not interval.is_analytic(rest):
        if not interval.is_analytic(normal(f)):
            raise UnsupportedError(f"cannot integrate {f} across its singular points")
        F, rest = SR(0), normal(f)
    start, side = interval.start()
    start = start if _converges(rest, interval, start, side) else interval.inner_point()
    return F + _held_from(rest, interval.t, start, interval.t)


def definite_integral(f: Expression, t: Expression, lower: Expression, upper: Expression) -> Expression:
    """Return an integral between real or infinite limits, and refuse unless it is proved to converge."""
    f, lower, upper = SR(f), SR(lower), SR(upper)
    if (order := compare(upper, lower)) <= 0:
        return -definite_integral(f, t, upper, lower) if order else SR(0)
    interval = Interval(t, lower, upper)
    if not interval.is_analytic(f):
        raise UnsupportedError(f"{f} may be singular between {lower} and {upper}")
    for F, rest in (closed_part(f, interval), (SR(0), f)):
        with attempt():
            top, bottom = limit(F, t, upper, -1), limit(F, t, lower, 1)
            converges = interval.is_analytic(rest) and all(
                _converges(rest, interval, end, side) for end, side in ((lower, 1), (upper, -1))
            )
            if converges and top is not None and bottom is not None:
                return normal(top - bottom + _held_from(rest, t, lower, upper))
    raise UnsupportedError(f"the integral of {f} from {lower} to {upper} may diverge")


def exponential_of_integral(rate: Expression, interval: Interval) -> Expression:
    """Return a function whose logarithmic derivative is ``rate``, with logarithms turned into powers."""
    t = interval.t
    rate = normal(rate)
    # Whole powers need no sign and no branch, so their zeros may lie in the interval.
    whole = SR(1)
    for p in zero_factors(numerator_and_denominator(rate)[1], t):
        for n in _residues(rate, p, t):
            whole, rate = whole * p**n, normal(rate - n * p.diff(t) / p)
    exponent = total(term for term in terms(antiderivative(rate, interval).expand()) if term.has(t))
    return whole * normal(exp(exponent))


def _residues(rate: Expression, p: Expression, t: Expression) -> list[Expression]:
    """Return the integer ``n`` for which ``rate - n*p'/p`` has no pole at the zeros of ``p``, if there is one."""
    generators = Generators([rate * p / p.diff(t), p])
    above, below = generators.shortest(generators.quotients[0])
    ideal = generators.ring.ideal([generators.quotients[1][0], *generators.relations])
    above, below = ideal.reduce(above), ideal.reduce(below)
    if not above or not below or above * below.lc() != below * above.lc():
        return []
    return [n] if is_integer(n := SR(above.lc() / below.lc())) else []
