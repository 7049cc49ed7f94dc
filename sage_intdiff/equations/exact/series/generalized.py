r"""
Trees applied to series with any exponents and with logarithms

The variable `x > 0` is the distance from the base point. A Volterra integral takes `x^e` to a sum of powers,
whose coefficients are integrals over `\sigma = s/x` and so values of the beta function.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from math import comb, factorial
from typing import NamedTuple, Union

from sage.all import QQ, SR, gamma
from sage.rings.rational import Rational
from sage.structure.element import Expression

from ....elementary.context import check_time
from ....elementary.expressions import base_and_exponent, factors, is_integer, kind, product, rational, terms
from ....elementary.signs import is_zero, sign
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import Node, free_symbols, function_names, total, walk
from ..points import position
from ..rewriting import inert, linear_terms
from .terms import expansion

Number = Union[Rational, Expression]
#: Coefficients of unknown numbers, and of 1, whose key is ``None``.
Combination = dict[object, Number]

#: The exponent of a trial function, for which nothing is required.
ANY = SR.symbol("_rho")
_SIGMA = SR.symbol("_ratio")
#: The terms below this power decide the value at 0.
_JUST_ABOVE_ZERO = QQ((1, 10**6))
_HIGHEST_VALUATION = 256


class Power(NamedTuple):
    """The function ``x^(family + q) * log(x)^logarithms``. The ``family`` is the text of what is not rational."""

    family: str
    q: Rational
    logarithms: int


Series = dict[Power, Combination]


def as_number(x: Expression) -> Number:
    """Return a rational constant as a rational number, which is much quicker."""
    value = rational(x)
    return x if value is None else value


def is_trivial(x: Number) -> bool:
    """Tell whether a number is written as 0."""
    return bool(x.is_trivial_zero()) if isinstance(x, Expression) else not x


def add_to(row: Combination, factor: Number, other: Combination) -> None:
    """Add a multiple of a combination to another."""
    for key, c in other.items():
        row[key] = row[key] + factor * c if key in row else factor * c
        if is_trivial(row[key]):
            del row[key]


def _summed(items: Iterable[tuple[Power, Number, Combination]]) -> Series:
    series: Series = {}
    for power, factor, combination in items:
        add_to(series.setdefault(power, {}), factor, combination)
    return {power: combination for power, combination in series.items() if combination}


class _Weight(NamedTuple):
    """The function ``c * sigma^a * (1 - sigma^n)^b * log(sigma)^m * log(1 - sigma^n)^j``."""

    c: Expression
    a: Expression
    n: Expression
    b: Expression
    m: int
    j: int

    @classmethod
    def of(cls, term: Expression) -> _Weight:
        """Read a term of a kernel."""
        c, a, b, m, j, degrees = SR(1), SR(0), SR(0), 0, 0, set()
        for factor in factors(term):
            base, count = base_and_exponent(factor)
            is_log = kind(base) == "log" and is_integer(count) and count > 0
            inner = base.operands()[0] if is_log else base
            if not factor.has(_SIGMA):
                c *= factor
            elif inner.is_symbol():
                a, m = (a, m + int(count)) if is_log else (a + count, m)
            else:
                scale = inner.subs({_SIGMA: 0}) if inner.is_polynomial(_SIGMA) else SR(0)
                n = SR(0) if scale.is_trivial_zero() else inner.degree(_SIGMA)
                if not n or not is_zero(inner - scale * (1 - _SIGMA**n)) or is_log and not is_zero(scale - 1):
                    raise UnsupportedError("this kernel has no series whose integrals are beta functions")
                degrees.add(int(n))
                c, b, j = (c, b, j + int(count)) if is_log else (c * scale**count, b + count, j)
        if len(degrees) > 1 or sign(b + 1) <= 0:
            raise UnsupportedError("this kernel is too singular for a series")
        return cls(c, a, SR(max(degrees, default=1)), b, m, j)

    def moment(self, exponent: Expression, logarithms: int) -> Expression:
        """Return the integral from 0 to 1 of the weight times a power and a power of the logarithm."""
        e, m = exponent + self.a + 1, self.m + logarithms
        if self.b.is_trivial_zero() and not self.j:
            return self.c * (-1) ** m * factorial(m) / e ** (m + 1)
        y, z = SR.symbol("_e"), SR.symbol("_b")
        beta = gamma(y / self.n) * gamma(z) / gamma(y / self.n + z) / self.n
        for variable in [y] * m + [z] * self.j:
            beta = beta.diff(variable)
        return self.c * beta.subs({y: e, z: self.b + 1})


class Evaluator:
    """
    Gives the terms of trees below a power, with finite series for the unknowns.

    ``required`` collects the combinations that must vanish for the integrals to converge and the values at
    the base point to exist. ``reach`` is the power below which the unknowns matter for that.
    """

    def __init__(self, base: Expression, direction: int, values: Mapping[str, Series]) -> None:
        self.base, self.direction, self.values = base, direction, values
        self._x = SR.symbol("_distance")
        self._families = {"0": (SR(0), 0.0)}
        self._expansions: dict[str, tuple[float, Series]] = {}
        self.required: list[Combination] = []
        self.reach, self._depth = 0.0, 0
        self._numbers: dict[Node, Combination] = {}

    def restarted(self, values: Mapping[str, Series]) -> Evaluator:
        """Forget what was required, and take other series for the unknowns."""
        self.values, self.required, self._numbers = values, [], {}
        return self

    def power(self, exponent: Expression, logarithms: int = 0) -> Power:
        """Return the key of a power."""
        exponent = SR(exponent).expand()
        q = sum((rational(x) or 0 for x in terms(exponent)), QQ(0))
        family = exponent - q
        if str(family) not in self._families:
            self._families[str(family)] = family, 0.0 if family.variables() else position(family)
        return Power(str(family), q, logarithms)

    def exponent(self, power: Power) -> Expression:
        """Return the exponent of a power."""
        return self._families[power.family][0] + power.q

    def size(self, power: Power) -> Rational | float:
        """Return the real part of an exponent, in which parameters count as 0."""
        offset = self._families[power.family][1]
        return float(power.q) + offset if offset else power.q

    def _times(self, a: Power, b: Power) -> Power:
        if "0" in (a.family, b.family):
            return Power(b.family if a.family == "0" else a.family, a.q + b.q, a.logarithms + b.logarithms)
        return self.power(self.exponent(a) + self.exponent(b), a.logarithms + b.logarithms)

    def _sign(self, power: Power, shift: Number) -> int:
        """Return the sign of the real part of a shifted exponent."""
        return 1 if str(ANY) in power.family else sign(self.exponent(power) + shift)

    def _explicit(self, function: Expression, top: float) -> Series:
        """Return the terms of a function of ``x``."""
        text = str(function)
        if text not in self._expansions or self._expansions[text][0] < top:
            found = expansion(function, self._x, top)
            self._expansions[text] = (
                top,
                _summed((self.power(e, m), as_number(c), {None: QQ(1)}) for c, e, m in found),
            )
        return {power: c for power, c in self._expansions[text][1].items() if self.size(power) < top}

    def _at(self, name: str, scale: Expression | int = 1) -> dict[Expression, Expression]:
        return {SR.symbol(name): self.base + self.direction * scale * self._x}

    def _factors(
        self, function: Expression, inner: Callable[[float], Series], top: float
    ) -> tuple[Series, Series]:
        """Return as many terms of a function and of a series as their product needs."""
        depth = 1
        while not (first := self._explicit(function, depth)):
            if is_zero(function):
                return {}, {}
            if (depth := 2 * depth) > _HIGHEST_VALUATION:
                raise UnsupportedError("a coefficient vanishes to too high an order for a series")
        series = inner(top - min(map(self.size, first)))
        return self._explicit(function, top - min(map(self.size, series))) if series else {}, series

    def _product(self, function: Expression, inner: Callable[[float], Series], top: float) -> Series:
        left, right = self._factors(function, inner, top)
        pairs = ((a, b) for a in left for b in right if self.size(a) + self.size(b) < top)
        return _summed((self._times(a, b), left[a][None], right[b]) for a, b in pairs)

    def _derivative(self, series: Series, order: int) -> Series:
        for _ in range(order):
            items = []
            for power, c in series.items():
                lower, m = power._replace(q=power.q - 1), power.logarithms
                items.append((lower, self.direction * as_number(self.exponent(power)), c))
                items += [(lower._replace(logarithms=m - 1), QQ(self.direction * m), c)] if m else []
            series = _summed(items)
        return series

    def _is_known(self, node: Node) -> bool:
        return not set(function_names(node)) & set(self.values)

    def series(self, node: Node, name: str, top: float) -> Series:
        """Return the terms of a tree in the variable with a name."""
        check_time()
        parts: list[Series] = []
        explicit = SR(0)
        for factor, core in linear_terms(node):
            moving = core is not None and name in free_symbols(core)
            if (
                core is None
                or self._is_known(core)
                and not (moving and any(x[0] == "integral" for x in walk(core)))
            ):
                explicit += factor * (inert(core) if core else 1)
            elif moving and core[0] == "integral":
                parts += self._integral(core, factor, name, top)
            else:
                inner = self._operation(core, name) if moving else self._constant(core)
                parts.append(self._product(factor.subs(self._at(name)), inner, top))
        parts.append(self._explicit(explicit.subs(self._at(name)), top))
        return _summed((power, QQ(1), c) for part in parts for power, c in part.items())

    def _operation(self, core: Node, name: str) -> Callable[[float], Series]:
        def unknown(top: float) -> Series:
            self.reach = max(self.reach, top + core[2]) if self._depth else self.reach
            known = {
                power: c for power, c in self.values[core[1]].items() if self.size(power) < top + core[2]
            }
            return self._derivative(known, core[2])

        if core[0] == "function" and core[3] == ("symbol", name):
            return unknown
        if core[0] == "diff" and core[1] == name:
            return lambda top: self._derivative(self.series(core[3], name, top + core[2]), core[2])
        if core[0] == "at" and core[3] == ("symbol", name) and name not in free_symbols(core[2]) - {core[1]}:
            return lambda top: self.series(core[2], core[1], top)
        raise UnsupportedError(f"{quote(core)} has no series at the base point")

    def _decisive(self, node: Node, name: str, top: float) -> Series:
        """Return terms of which something is required."""
        self._depth += 1
        try:
            return self.series(node, name, top)
        finally:
            self._depth -= 1

    def _constant(self, core: Node) -> Callable[[float], Series]:
        """Return a value at the base point, as an unknown number."""
        if core[0] not in ("function", "at") or not is_zero(to_symbolic(core[3]) - self.base):
            raise UnsupportedError(f"the series at the base point does not determine {quote(core)}")
        if core not in self._numbers:
            name, body = (core[1], core[2]) if core[0] == "at" else ("_t", (*core[:3], ("symbol", "_t")))
            series, self._numbers[core] = self._decisive(body, name, _JUST_ABOVE_ZERO), {core: QQ(1)}
            self.required.append({**series.pop(Power("0", QQ(0), 0), {}), core: QQ(-1)})
            self.required += [c for power, c in series.items() if self._sign(power, 0) <= 0]
        return lambda top: {Power("0", QQ(0), 0): self._numbers[core]} if top > 0 else {}

    def _integral(self, core: Node, factor: Expression, name: str, top: float) -> Iterator[Series]:
        _, dummy, body, lower, upper = core
        t, s = SR.symbol(name), SR.symbol(dummy)
        start, factor = (lower, factor) if upper == ("symbol", name) else (upper, -factor)
        if ("symbol", name) not in (lower, upper) or name in free_symbols(start):
            raise UnsupportedError(f"the series at the base point does not determine {quote(core)}")
        # Terms with the same kernel stay together, since only their sum needs to be integrable.
        groups: dict[str, tuple[Expression, list[Node]]] = {}
        for c, inner in linear_terms(body):
            kernel = product(x for x in factors(c) if x.has(t))
            tree = from_symbolic(product(x for x in factors(c) if not x.has(t)))
            if inner and name in free_symbols(inner):
                raise UnsupportedError(f"{quote(core)} has no series at the base point")
            groups.setdefault(str(kernel), (kernel, []))[1].append(("mul", tree, inner) if inner else tree)
        if not is_zero(to_symbolic(start) - self.base):
            if not self._is_known(core) or any(kernel.has(s) for kernel, _ in groups.values()):
                raise UnsupportedError(f"the series at the base point does not determine {quote(core)}")
            for kernel, trees in groups.values():
                number = inert(("integral", dummy, total(trees), start, from_symbolic(self.base)))
                yield self._explicit((factor * kernel * number).subs(self._at(name)), top)
        for kernel, trees in groups.values():
            scaled = (factor * kernel).subs({**self._at(name), **self._at(dummy, _SIGMA)})
            yield self._volterra(self.direction * self._x * scaled, total(trees), dummy, top)

    def _volterra(self, kernel: Expression, tree: Node, dummy: str, top: float) -> Series:
        """Return the integral over sigma from 0 to 1 of a kernel times a tree at ``x*sigma``."""
        outer, inner = self._factors(kernel, lambda below: self.series(tree, dummy, max(below, 0)), top)
        first = outer or self._factors(kernel, lambda _: {Power("0", QQ(0), 0): {}}, max(top, 0) + 4)[0]
        weights = {
            a: [_Weight.of(x) for x in terms(SR(c[None]).expand())] for a, c in {**first, **outer}.items()
        }
        lowest = min(
            (weight.a for found in weights.values() for weight in found), key=position, default=SR(0)
        )
        decisive = self._decisive(tree, dummy, _JUST_ABOVE_ZERO - 1 - (rational(lowest) or 0))
        self.required += [c for b, c in decisive.items() if self._sign(b, lowest + 1) <= 0]
        items = []
        for b, c in inner.items():
            for a in outer if self._sign(b, lowest + 1) > 0 else ():
                for k in range(b.logarithms + 1) if self.size(a) + self.size(b) < top else ():
                    value = SR(sum(weight.moment(self.exponent(b), k) for weight in weights[a]))
                    power = self._times(a, b._replace(logarithms=b.logarithms - k))
                    items.append((power, comb(b.logarithms, k) * as_number(value), c))
        return _summed(items)
