r"""
Irreducible conditions on parameters, and the values that satisfy them
"""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from sage.all import QQ, SR, ZZ, I, QQbar, Rational, pi, prod
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.qqbar import AlgebraicNumber
from sage.structure.element import Expression

from ...constants.algebraic import real_root
from ...constants.field import Constants, Generator
from ...errors import UnsupportedError
from ...exponential.translation import with_constant
from ...notation.roots import algebraic_expression
from ...notation.statement import Statement
from ...notation.symbolic import from_symbolic
from ...notation.syntax import fresh_name


class Branch(NamedTuple):
    """The parameter ``name`` has this ``value``, for every value of the ``integer`` if there is one."""

    name: str
    value: Expression
    integer: str | None = None


class Condition(NamedTuple):
    """An ``expression`` that vanishes. Its ``branches`` hold all its zeros, or are ``None`` if unknown."""

    expression: Expression
    branches: list[Branch] | None
    is_algebraic: bool
    #: Where the branches miss zeros: a leading coefficient that they divide by.
    leading: Expression = SR(1)


def index_name(statement: Statement) -> str:
    """Return a name for the integer that numbers the members of a family."""
    taken = statement.names()
    return next((name for name in "nmj" if name not in taken), fresh_name("n", taken))


def _names(generator: Generator) -> set[str]:
    return set(map(str, generator.base.variables()))


def _is_radical(generator: Generator) -> bool:
    base = generator.base
    return generator.kind == "other" and base.operator() is operator.pow and base.operands()[1] in QQ


class _Factoring:
    """Splits constants of one field, and solves for one of the ``wanted`` parameters."""

    def __init__(self, field: Constants, wanted: Collection[str], statement: Statement) -> None:
        self._field, self._wanted, self._statement = field, set(wanted), statement
        self._index = index_name(statement)

    def _varying(self, p: MPolynomial) -> list[int]:
        field = self._field
        return [k for k in field.positions([field.parent(p)]) if _names(field.generators[k]) & self._wanted]

    def conditions(self, p: MPolynomial) -> Iterator[Condition]:
        field = self._field
        factors = [factor for factor, _ in p.factor()] if self._varying(p) else []
        while factors:
            factor = factors.pop()
            generators = {k: field.generators[k] for k in self._varying(factor)}
            if not generators or len(factor.monomials()) == 1 and generators[min(generators)].kind == "exp":
                continue
            is_algebraic = all(g.kind == "parameter" or _is_radical(g) for g in generators.values())
            radicals = [k for k, g in generators.items() if g.kind != "parameter"]
            if is_algebraic and radicals:
                yield from self.conditions(self._norm(factor, max(radicals)))
                continue
            mirrored = field.conjugate(field.parent(factor)).numerator()
            partner = [q for q in factors if q * mirrored.lc() == mirrored * q.lc()]
            factors = [q for q in factors if q not in partner]
            yield self._condition(factor * partner[0] if partner else factor, is_algebraic)

    def _norm(self, p: MPolynomial, position: int) -> MPolynomial:
        """Return a polynomial without the radical at this position that vanishes where ``p`` does."""
        radical = self._field.ring.gen(position)
        relation = next((r for r in self._field.relations if r.degree(radical) > 1), None)
        if relation is None:
            raise UnsupportedError("a root cannot be removed from a condition")
        return p.sylvester_matrix(relation, radical).determinant()

    def _condition(self, p: MPolynomial, is_algebraic: bool) -> Condition:
        field, varying = self._field, self._varying(p)
        expression = _without_content(field, p)

        def is_plain(k: int) -> bool:
            others = set().union(*(_names(field.generators[j]) for j in varying if j != k))
            return field.generators[k].kind == "parameter" and not _names(field.generators[k]) & others

        def difficulty(k: int) -> tuple[bool, int, bool]:
            coefficients, is_integer = (
                self._coefficients(p, k),
                str(field.generators[k].base) in self._statement.integers,
            )
            return is_integer, len(coefficients), bool(self._varying(coefficients[-1]))

        if plain := [k for k in reversed(varying) if is_plain(k)]:
            k = min(plain, key=difficulty)
            generator, coefficients = field.generators[k], self._coefficients(p, k)
            roots = self._roots(coefficients)
            branches = roots and [Branch(str(generator.base), _power(x, 1 / generator.unit)) for x in roots]
            if len(p.monomials()) == 1:
                expression = generator.base
            return Condition(expression, branches, is_algebraic, _without_content(field, coefficients[-1]))
        if len(varying) == 1 and field.generators[varying[0]].kind == "exp":
            return Condition(expression, self._periodic_branches(p, varying[0]), False)
        return Condition(expression, None, is_algebraic)

    def _coefficients(self, p: MPolynomial, position: int) -> list[MPolynomial]:
        x = self._field.ring.gen(position)
        return [p.coefficient({x: k}) for k in range(p.degree(x) + 1)]

    def _algebraic_roots(self, coefficients: Sequence[MPolynomial]) -> list[AlgebraicNumber] | None:
        if not all(c.is_constant() for c in coefficients):
            return None
        values = [self._field.numbers.value(c.constant_coefficient()) for c in coefficients]
        return list(QQbar["z"](values).roots(multiplicities=False))

    def _roots(self, coefficients: Sequence[MPolynomial]) -> list[Expression] | None:
        field = self._field
        monic = [field.parent(c) / field.parent(coefficients[-1]) for c in coefficients]
        if len(monic) == 2:
            return [field.symbolic(-monic[0])]
        if len(monic) == 3:
            middle, gap = (
                field.symbolic(-monic[1] / 2),
                real_root(field.symbolic(monic[1] ** 2 / 4 - monic[0]), 2),
            )
            return [middle - gap, middle + gap]
        roots = self._algebraic_roots(coefficients)
        return roots and list(map(algebraic_expression, roots))

    def _periodic_branches(self, p: MPolynomial, position: int) -> list[Branch] | None:
        """Solve a polynomial in one exponential: its exponent is a logarithm, up to periods."""
        generator, coefficients = self._field.generators[position], self._coefficients(p, position)
        algebraic = self._algebraic_roots(coefficients) or []
        turns = [root.rational_argument() if abs(root) == 1 else None for root in algebraic]
        if turns and None not in turns:
            logarithms = [2 * pi * I * turn for turn in turns]
        elif len(coefficients) == 2 and not generator.imaginary:
            logarithms = [root.log() for root in self._roots(coefficients) or ()]
        else:
            return None
        branches: list[Branch] = []
        for logarithm in logarithms:
            exponent = generator.unit * generator.base - logarithm - 2 * pi * I * SR.symbol(self._index)
            for condition in conditions_of([exponent], self._wanted, self._statement):
                if condition.branches is None or not condition.is_algebraic:
                    return None
                branches += [branch._replace(integer=self._index) for branch in condition.branches]
        return _distinct_families(branches)


def _power(x: Expression, exponent: Rational) -> Expression:
    """Return a power, without an imaginary unit in the base if it can go outside."""
    turned = (x / I).expand()
    return (
        I**exponent * turned**exponent
        if exponent in ZZ and len(str(turned)) < len(str(x)) - 2
        else x**exponent
    )


def _distinct_families(branches: list[Branch]) -> list[Branch]:
    """Drop the families that differ from an earlier one only by the direction or start of the index."""
    kept: list[Branch] = []
    for branch in branches:
        n = SR.symbol(branch.integer)
        images = [branch.value.subs({n: x}) for x in (n, -n, -n - 1, 1 - n)]
        if not any((image - other.value).expand().is_trivial_zero() for image in images for other in kept):
            kept.append(branch)
    return kept


def _without_content(field: Constants, p: MPolynomial) -> Expression:
    """Return a polynomial in real form, up to a factor that never vanishes."""
    factors = field.symbolic(~field.parent(p))
    below = [x.operands()[0] for x in (factors, *factors.operands()) if _is_reciprocal(x)]
    return (
        below[0] if len(below) == 1 and len(p.monomials()) > 1 else field.symbolic(field.parent(p / p.lc()))
    )


def _is_reciprocal(x: Expression) -> bool:
    return x.operator() is operator.pow and (x.operands()[1] + 1).is_trivial_zero()


def joined(expressions: Sequence[Expression]) -> Expression:
    """Return a short expression that vanishes where one of these does, as sin(x) for sin(x/2) and cos(x/2)."""
    whole = prod(expressions, SR(1))
    if len(expressions) < 2:
        return whole
    try:
        short = with_constant(from_symbolic(whole), lambda field, x: _without_content(field, x.numerator()))
    except UnsupportedError:
        return whole
    return min(short, whole, key=lambda x: len(str(x)))


def conditions_of(
    expressions: Iterable[Expression], wanted: Collection[str], statement: Statement
) -> list[Condition]:
    """Return the distinct conditions on the ``wanted`` parameters under which one of the expressions vanishes."""
    found: dict[str, Condition] = {}
    for expression in {str(x): x for x in expressions}.values():
        if not set(map(str, expression.variables())) & set(wanted):
            continue
        try:
            conditions = with_constant(
                from_symbolic(expression),
                lambda field, x: list(
                    _Factoring(field, wanted, statement).conditions(field.tidy(x).numerator())
                ),
            )
        except UnsupportedError:
            conditions = [Condition(expression, None, False)]
        for condition in conditions:
            if str(-condition.expression) not in found:
                found.setdefault(str(condition.expression), condition)
    return sorted(found.values(), key=lambda condition: (len(text := str(condition.expression)), text))
