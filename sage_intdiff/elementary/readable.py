r"""
Short forms of expressions, for people
"""

from __future__ import annotations

from sage.all import SR, cos, gcd, sin
from sage.rings.polynomial.multi_polynomial import MPolynomial as Polynomial
from sage.structure.element import Expression

from .expressions import base_and_exponent, factors, is_integer, kind, mapped, product, rational, total
from .generators import (
    Generators,
    cancelled,
    factor_list,
    shortest,
)


def merged_powers(e: Expression) -> Expression:
    """Write ``t^k/t`` as ``t^(k - 1)``, and ``sqrt(2)*sqrt(3)`` as ``sqrt(6)``."""
    e = mapped(e, merged_powers)
    if kind(e) != "mul":
        return e
    radicals: dict[str, list[Expression]] = {}
    for base, exponent in map(base_and_exponent, factors(e)):
        if (rational(base) or 0) > 0 and not is_integer(exponent):
            radicals.setdefault(str(exponent), [exponent]).append(base)
    for exponent, *bases in radicals.values():
        if len(bases) > 1 and rational(exponent) is not None:
            e = e / product(base**exponent for base in bases) * product(bases) ** exponent
    powers: dict[str, tuple[Expression, Expression]] = {}
    for base, exponent in map(base_and_exponent, factors(e)):
        if is_integer(exponent):
            base, inner = base_and_exponent(base)
            exponent *= inner
        powers[str(base)] = base, exponent + powers.get(str(base), (base, 0))[1]
    e = product(base**exponent for base, exponent in powers.values())
    for base, exponent in powers.values():
        if kind(base) == "add" and not is_integer(exponent):
            rest = e / base**exponent
            e = shortest(
                e, *(product(factor_list(rest * base**n)) * base ** (exponent - n) for n in (1, -1, 2))
            )
    return e


def _multiple_angles(sines: int, cosines: int) -> dict[int, Expression]:
    """Write a product of waves as a sum of cosines, or for an odd number of sines of sines, of multiples."""
    z = SR.symbol("_z")
    laurent = ((z - 1 / z) ** sines * (z + 1 / z) ** cosines).expand()
    scale = SR((-1) ** (sines // 2)) / 2 ** (sines + cosines)
    return {int(n): c * scale * (2 if n else 1) for c, n in laurent.coefficients(z) if n >= 0}


class _Writer:
    def __init__(self, e: Expression, t: Expression) -> None:
        self.generators = generators = Generators([e, t])
        self.above, self.below = generators.shortest(generators.quotients[0])
        self.t = t
        self.variable = generators.quotients[1][0]
        self.functions = [x for x in generators.varying(t) if x != self.variable]

    def _in_factors(self, above: Polynomial, below: Polynomial) -> Expression:
        above, below = self.generators.shortest((above, below))
        scale = below.denominator()
        above, below = above * scale, below * scale
        denominator = self.generators.factored(below)
        forms = [
            self.generators.factored(above) / denominator,
            self.generators.expression(above) / denominator,
        ]
        if len(rows := self._with_multiple_angles(above, False)) > 1:
            forms.append(total(wave * self.generators.expression(c) for wave, c in rows) / denominator)
        return shortest(*forms, *(form.expand() for form in forms[1:] if below.number_of_terms() == 1))

    def _rational(self, above: Polynomial) -> Expression:
        """Write a quotient whose numerator has no function but the variable."""
        above, below = cancelled(above, self.below)
        powers = self.generators.collected(above, [self.variable])
        whole = self._in_factors(above, below)
        if len(powers) == 1:
            return whole
        return shortest(
            total(self._in_factors(c, below) * self.generators.expression(m) for m, c in powers.items()),
            whole,
        )

    def _by_functions(self, rows: list[tuple[Expression, Polynomial]]) -> Expression:
        summands = [(self._rational(c), function) for function, c in rows if c]
        return total(c * function for c, function in summands)

    def _with_multiple_angles(self, above: Polynomial, varying: bool) -> list[tuple[Expression, Polynomial]]:
        """Write a polynomial as waves with coefficients, for the varying angles or else for the constant ones."""
        generators, rows = self.generators, [(SR(1), above)]
        for s, c in generators.wave_pairs():
            if (s in self.functions) != varying or above.degree(s) + above.degree(c) < 2:
                continue
            angle = generators.generators[s].value.operands()[0]
            sums: dict[str, tuple[Expression, Polynomial]] = {}
            for function, p in rows:
                for m, q in generators.collected(p, [s, c]).items():
                    for n, weight in _multiple_angles(m.degree(s), m.degree(c)).items():
                        wave = function * (sin if m.degree(s) % 2 else cos)(n * angle)
                        sums[str(wave)] = wave, sums.get(str(wave), (wave, 0))[1] + q * weight.pyobject()
            rows = list(sums.values())
        return rows

    def forms(self) -> list[Expression]:
        generators, choices = self.generators, [[(SR(1), self.above)]]
        if any(self.above.degree(s) + self.above.degree(c) > 1 for s, c in generators.wave_pairs()):
            choices.insert(0, self._with_multiple_angles(self.above, True))
        found = [
            self._by_functions(
                [
                    (function * generators.expression(m), c)
                    for function, p in rows
                    for m, c in generators.collected(p, self.functions).items()
                ]
            )
            for rows in choices
        ]
        return [*found, self._in_factors(self.above, self.below)]

    def with_common_factor(self) -> list[Expression]:
        """Return the form in which what all terms share stands outside."""
        generators = self.generators
        rows = generators.collected(self.above, [*self.functions, self.variable])
        if len(rows) < 2:
            return []
        common = gcd(list(rows.values())) * gcd(list(rows))
        rest = self.above // common
        common, rest = common * (scale := gcd(rest.coefficients())), rest / scale
        inner = shortest(*_Writer(generators.expression(rest), self.t).forms())
        return [inner * self._in_factors(common, self.below)]

    def by_integrals(self) -> list[Expression]:
        """Return the form in which each held integral is written once."""
        generators = self.generators
        integrals = [x for x, g in generators.generators.items() if kind(g.value) == "held_integral"]
        rows = generators.collected(self.above, integrals)
        if not any(m.degree() for m in rows) or any(self.below.degree(x) > 0 for x in integrals):
            return []
        below = generators.factored(self.below)
        weights = [(readable(generators.expression(c) / below, self.t), m) for m, c in rows.items()]
        return [total(weight * generators.expression(m) for weight, m in weights)]


def readable(e: Expression, t: Expression) -> Expression:
    """Return a short form of a function of ``t``."""
    writer = _Writer(SR(e), t)
    return shortest(
        *map(merged_powers, [*writer.forms(), *writer.by_integrals(), *writer.with_common_factor()])
    )
