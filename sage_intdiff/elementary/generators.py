r"""
Symbolic expressions as quotients of polynomials

The variables of the polynomials stand for *generators*: symbols, exponentials, roots, sines, cosines and other
functions. Only identities that hold for all real values of the symbols are used. So an expression whose
numerator reduces to zero is zero, whereas the converse may fail.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sage.all import QQ, SR, ZZ, I, PolynomialRing, cos, exp, gcd, sin
from sage.rings.polynomial.multi_polynomial import MPolynomial as Polynomial
from sage.rings.rational import Rational
from sage.structure.element import Expression
from sage.structure.parent import Parent

from ..errors import UnsupportedError
from .context import check_time
from .expressions import (
    factors,
    is_integer,
    kind,
    mapped,
    product,
    rational,
    real_and_imaginary,
    size,
    terms,
    total,
)
from .identities import LARGEST_FACTORED, simpler_call

#: A numerator and a denominator.
Quotient = tuple[Polynomial, Polynomial]
#: An expression in which the generators are marked: an operation and its operands.
Tree = tuple

#: The highest power of one generator that stands for another, as exp(t)^3 does for exp(3*t).
_HIGHEST_MULTIPLE = {"power": 48, "wave": 8, "root": 120}
_MOST_TERMS = 3000
_HIGHEST_DEGREE = 1000


class Generator(NamedTuple):
    """What a variable stands for. ``sort`` is 'power', 'root', 'sin', 'cos' or 'atom'."""

    sort: str
    value: Expression


@cache
def _ring(count: int) -> Parent:
    # In this order the relations are a Gröbner basis, since each generator comes before those that it involves.
    return PolynomialRing(QQ, count, "g", order="lex")


def _multiples(e: Expression) -> Iterator[tuple[Rational, Expression]]:
    """Write an argument as a sum of rational multiples of monomials."""
    for term in terms(e if kind(e) in ("symbol", "number") else normal(e).expand()):
        number = product(x for x in factors(term) if x.is_numeric())
        for unit, part in ((SR(1), number.real_part()), (SR(I), number.imag_part())):
            if not part.is_trivial_zero():
                yield QQ(part), unit * (term / number)


def _content(e: Expression) -> Rational | None:
    """Return the rational number that the terms of an expression share."""
    numbers = [rational(product(x for x in factors(term) if x.is_numeric())) for term in terms(e)]
    return gcd(numbers) if all(numbers) else None


def _units(multiples: set[Rational], highest: int) -> dict[Rational, list[tuple[Rational, int]]]:
    """Write numbers as sums of small integer multiples of few units."""
    unit = gcd(list(multiples))
    if max(map(abs, multiples)) <= highest * unit:
        return {q: [(unit, int(q / unit))] for q in multiples}
    pieces = {q: [x for x in (QQ(q.round("even")), q - q.round("even")) if x] for q in multiples}
    groups: list[list[Rational]] = []
    for x in sorted({abs(x) for row in pieces.values() for x in row}):
        group = next((g for g in groups if x <= highest * gcd([x, *g])), None)
        groups.append([x]) if group is None else group.append(x)
    units = {x: gcd(group) for group in groups for x in group}
    return {q: [(units[abs(x)], int(x / units[abs(x)])) for x in row] for q, row in pieces.items()}


class Generators:
    """The generators of some expressions, and these expressions as ``quotients`` in them."""

    def __init__(self, expressions: Sequence[Expression], waves: bool = False) -> None:
        """With ``waves``, exponentials of imaginary arguments become sines and cosines."""
        check_time()
        self._waves, self._expressions = waves, [SR(e) for e in expressions]
        self._families: dict[tuple[str, ...], tuple[Expression, Expression, set[Rational], Tree]] = {}
        self._trees: dict[str, Tree] = {}
        trees = [self._tree(e) for e in self._expressions]
        self._units = {
            key: _units(multiples | {QQ(1)} if key[0] == "root" else multiples, _HIGHEST_MULTIPLE[key[0]])
            for key, (_, _, multiples, _) in self._families.items()
            if key[0] != "atom"
        }
        count = sum(2 * len({u for row in units.values() for u, _ in row}) for units in self._units.values())
        self.ring = _ring(4 * ((count + len(self._families) - len(self._units)) // 4 + 1))
        self._free = list(self.ring.gens())
        self._variables: dict[tuple[tuple[str, ...], Rational], Quotient] = {}
        self.generators: dict[Polynomial, Generator] = {}
        self.relations: list[Polynomial] = []
        self._known: dict[int, Quotient] = {}
        self.quotients = [self._quotient(tree) for tree in trees]

    def _leaf(self, sort: str, base: Expression, monomial: Expression, q: Rational, inner: Tree = ()) -> Tree:
        key = (sort, str(base), str(monomial))
        self._families.setdefault(key, (base, monomial, set(), inner))[2].add(q)
        return (sort, key, q)

    def _tree(self, e: Expression) -> Tree:
        name = kind(e)
        if name in ("add", "mul"):
            return (name, *map(self._tree, e.operands()))
        if name == "number":
            return self._number(e)
        if name == "pow" and is_integer(e.operands()[1]):
            return ("pow", self._tree(e.operands()[0]), int(e.operands()[1]))
        if (text := str(e)) not in self._trees:
            self._trees[text] = self._function(name, e)
        return self._trees[text]

    def _number(self, e: Expression) -> Tree:
        if (q := rational(e)) is not None:
            return ("number", q)
        real, imaginary = rational(e.real_part()), rational(e.imag_part())
        if real is None or imaginary is None:
            raise UnsupportedError(f"the number {e} is not supported in a formula")
        unit = self._leaf("root", SR(-1), SR(1), QQ((1, 2)), ("number", QQ(-1)))
        return ("add", ("number", real), ("mul", ("number", imaginary), unit))

    def _function(self, name: str, e: Expression) -> Tree:
        if e.is_infinity():
            raise UnsupportedError("a formula has an infinite term")
        if name == "exp":
            return ("mul", *(self._exponential(q, m) for q, m in _multiples(e.operands()[0])))
        if name == "pow":
            return self._power(normal(e.operands()[0]), e.operands()[1])
        if name in ("sin", "cos"):
            return (name, *(self._leaf("wave", SR(1), m, q) for q, m in _multiples(e.operands()[0])))
        if e.operands() and name not in ("held_integral", "root_part", "root_of"):
            e = mapped(e, normal)
            if kind(e) != name:
                return self._tree(e)
            if (simpler := simpler_call(e, self._expressions)) is not None:
                return self._tree(SR(simpler))
        return self._leaf("atom", e, SR(1), QQ(1))

    def _exponential(self, q: Rational, monomial: Expression) -> Tree:
        logarithms = [x for x in factors(monomial) if kind(x) == "log"]
        if len(logarithms) == 1:
            return self._power(logarithms[0].operands()[0], q * monomial / logarithms[0])
        if self._waves and any(x.is_numeric() and rational(x) is None for x in factors(monomial)):
            return self._tree(cos(q * monomial / I) + I * sin(q * monomial / I))
        return self._leaf("power", SR(1).exp(), monomial, q)

    def _power(self, base: Expression, exponent: Expression) -> Tree:
        number = _content(base)
        if number and abs(number) != 1 and number.height() < LARGEST_FACTORED:
            bases = [(SR(p), n) for p, n in abs(number).factor()] + [(base / abs(number), 1)]
        else:
            bases = [(base, 1)]
        found = []
        for b, n in bases:
            for q, monomial in () if rational(b) == 1 else _multiples(n * exponent):
                if rational(monomial) != 1:
                    found.append(self._leaf("power", b, monomial, q))
                    continue
                inner = self._tree(b)
                # The relation of a root such as t^0.12345 would be too large, and is hardly ever needed.
                is_root = q.denominator() <= _HIGHEST_MULTIPLE["root"]
                whole = q.floor() if is_root else q.round()
                found.append(("pow", inner, int(whole)))
                if q not in ZZ:
                    found.append(self._leaf("root" if is_root else "power", b, monomial, q - whole, inner))
        return ("mul", *found)

    def _new(self, sort: str, value: Expression) -> Polynomial:
        variable = self._free.pop()
        self.generators[variable] = Generator(sort, value)
        return variable

    def _variable(self, key: tuple[str, ...], unit: Rational) -> Quotient:
        """Return a generator as a quotient, or for a wave the sine and the cosine."""
        if (key, unit) not in self._variables:
            base, monomial, _, inner = self._families[key]
            one = self.ring.one()
            if key[0] == "wave":
                c, s = self._new("cos", cos(unit * monomial)), self._new("sin", sin(unit * monomial))
                self.relations.append(s**2 + c**2 - 1)
                found = s, c
            elif key[0] == "root":
                above, below = self._quotient(inner)
                value = SR(I) if key[1] == "-1" and 2 * unit == 1 else base**unit * self.expression(below)
                root, degree = self._new("root", value), unit.denominator()
                self.relations.append(
                    root**degree - above ** unit.numerator() * below ** (degree - unit.numerator())
                )
                found = root, below
            elif key[0] == "power":
                found = (
                    self._new("power", exp(unit * monomial) if key[1] == "e" else base ** (unit * monomial)),
                    one,
                )
            else:
                found = self._new("atom", base), one
            self._variables[key, unit] = found
        return self._variables[key, unit]

    def _wave(self, leaves: Sequence[Tree]) -> Quotient:
        """Return the sine and the cosine of a sum."""
        sine, cosine = self.ring.zero(), self.ring.one()
        for _, key, q in leaves:
            for unit, count in self._units[key][q]:
                s, c = self._variable(key, unit)
                s = s if count > 0 else -s
                for _ in range(abs(count)):
                    sine, cosine = sine * c + cosine * s, cosine * c - sine * s
        return sine, cosine

    def _quotient(self, tree: Tree) -> Quotient:
        name, one = tree[0], self.ring.one()
        if name == "number":
            return self.ring(tree[1]), one
        if name == "atom":
            return self._variable(tree[1], tree[2])
        if name in ("sin", "cos"):
            return self._wave(tree[1:])[name == "cos"], one
        if name == "pow":
            return _power_of(self._quotient(tree[1]), tree[2])
        if name in ("power", "root"):
            operands = [_power_of(self._variable(tree[1], u), n) for u, n in self._units[tree[1]][tree[2]]]
        else:
            operands = [self._quotient(x) for x in tree[1:]]
        above, below = (self.ring.zero() if name == "add" else one), one
        for p, q in operands:
            if name != "add":
                above, below = above * p, below * q
            elif q == below:
                above += p
            else:
                common = below.gcd(q)
                above, below = above * (q // common) + p * (below // common), below * (q // common)
            _check_size(above.number_of_terms() + below.number_of_terms(), 0)
        return above, below

    def reduced(self, p: Polynomial) -> Polynomial:
        """Return the normal form of a polynomial under the relations."""
        return p.reduce(self.relations) if self.relations and not p.is_constant() else p

    def expression(self, p: Polynomial) -> Expression:
        """Return the expanded expression that a polynomial stands for."""
        gens = self.ring.gens()
        return total(
            product((self.generators[gens[i]].value ** n for i, n in exponents.sparse_iter())) * c
            for exponents, c in p.dict().items()
        )

    def factored(self, p: Polynomial) -> Expression:
        """Return the expression of a polynomial as a product."""
        if p.number_of_terms() <= 1:
            return self.expression(p)
        unit, found = irreducible_factors(p)
        return product(self.expression(q) ** n for q, n in found) * unit

    def varying(self, t: Expression) -> list[Polynomial]:
        """Return the variables whose generators depend on ``t``."""
        return [x for x, generator in self.generators.items() if generator.value.has(t)]

    def collected(self, p: Polynomial, variables: Sequence[Polynomial]) -> dict[Polynomial, Polynomial]:
        """Return the coefficients of a polynomial by the monomials in some variables."""
        chosen = [x in variables for x in self.ring.gens()]
        rows: dict[tuple[int, ...], dict[tuple[int, ...], Rational]] = {}
        for exponents, c in p.dict().items():
            key = tuple(n * flag for n, flag in zip(exponents, chosen))
            rows.setdefault(key, {})[tuple(n - m for n, m in zip(exponents, key))] = c
        return {self.ring({key: 1}): self.ring(row) for key, row in rows.items()}

    def shortest(self, quotient: Quotient) -> Quotient:
        """Return the form of a quotient with the fewest terms, among a few that the relations give."""
        plain = cancelled(*quotient)
        if not self.relations:
            return plain
        above, below = map(self.reduced, plain)
        if not below:
            raise UnsupportedError("a formula divides by zero")
        forms = [cancelled(above, below), plain]
        for variable, generator in reversed(self.generators.items()):
            if generator.sort in ("root", "sin") and below.degree(variable) > 0:
                rest = below.subs({variable: -variable}) if below.subs({variable: 0}) else variable
                if self.reduced(below * rest):
                    above, below = cancelled(self.reduced(above * rest), self.reduced(below * rest))
                    forms.insert(0, (above, below))
        forms += [cancelled(*map(self._in_sines, form)) for form in forms[:2] if self._has_waves()]
        return min(
            forms, key=lambda form: (bool(form[0]), sum(p.number_of_terms() for p in form), form[1].degree())
        )

    def _has_waves(self) -> bool:
        return any(generator.sort == "sin" for generator in self.generators.values())

    def wave_pairs(self) -> list[tuple[Polynomial, Polynomial]]:
        """Return the variables of each sine and its cosine."""
        return [pair for (key, _), pair in self._variables.items() if key[0] == "wave"]

    def _in_sines(self, p: Polynomial) -> Polynomial:
        for s, c in self.wave_pairs():
            powers = [(m.degree(), q) for m, q in self.collected(p, [c]).items()]
            p = sum((q * c ** (n % 2) * (1 - s**2) ** (n // 2) for n, q in powers), self.ring.zero())
        return p


def _check_size(count: int, degree: int) -> None:
    if count > _MOST_TERMS or degree > _HIGHEST_DEGREE:
        raise UnsupportedError("the formula would be too long")


def _power_of(quotient: Quotient, n: int) -> Quotient:
    above, below = quotient if n >= 0 else reversed(quotient)
    if not below:
        raise UnsupportedError("a formula divides by zero")
    for p in quotient:
        _check_size(ZZ(abs(n) + max(p.number_of_terms(), 1) - 1).binomial(abs(n)) // 10, abs(n) * p.degree())
    return above ** abs(n), below ** abs(n)


def cancelled(above: Polynomial, below: Polynomial) -> Quotient:
    """Return a quotient in lowest terms."""
    if not below.is_constant():
        common = above.gcd(below)
        above, below = above // common, below // common
    return above / below.lc(), below / below.lc()


def irreducible_factors(p: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """Return a number, and factors with coprime integer coefficients. A huge polynomial is left whole."""
    if p.is_constant():
        return p.lc(), []
    whole = p.number_of_terms() > 200 or p.degree() > 100 and p.number_of_terms() > 1
    found = [(q / gcd(q.coefficients()), n) for q, n in ([(p, 1)] if whole else p.factor())]
    unit = p.lc()
    for q, n in found:
        unit /= q.lc() ** n
    return unit, found


def normal(e: Expression) -> Expression:
    """Return an expression as one quotient in lowest terms, with its denominator factored."""
    e = SR(e)
    if e.operator() is None:
        return e
    above, below = numerator_and_denominator(e)
    return above / below


def factor_list(e: Expression) -> list[Expression]:
    """Return a rational number and powers of irreducible expressions, whose product is ``e``."""
    generators = Generators([e])
    (a, above), (b, below) = map(irreducible_factors, generators.shortest(generators.quotients[0]))
    powers = [*above, *((p, -n) for p, n in below)]
    return [SR(a / b), *(x for p, n in powers for x in factors(generators.expression(p) ** n))]


def split_constant(e: Expression, t: Expression) -> tuple[Expression, Expression]:
    """Return the product of the irreducible factors without ``t``, and that of the others."""
    found = factor_list(e)
    return product(x for x in found if not x.has(t)), product(x for x in found if x.has(t))


def numerator_and_denominator(e: Expression) -> tuple[Expression, Expression]:
    """Return the two sides of an expression as a quotient in lowest terms."""
    generators = Generators([e])
    above, below = generators.shortest(generators.quotients[0])
    return generators.expression(above), generators.factored(below)


def cartesian(e: Expression) -> list[Expression]:
    """Return the real and the imaginary part of an expression, with sines and cosines for ``exp(I*x)``."""
    generators = Generators(real_and_imaginary(e), waves=True)
    quotients = map(generators.shortest, generators.quotients)
    return [generators.expression(above) / generators.factored(below) for above, below in quotients]


def shortest(*forms: Expression) -> Expression:
    """Return the first of the forms that print shortest."""
    return min(forms, key=size)
