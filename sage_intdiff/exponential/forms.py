r"""
Linear forms with exponential polynomials as coefficients

A form is a sum of terms ``coefficient * monomial * atom``. Its variables are numbered, are measured from the
base point, and number 0 is that of the system. Forms are closed under derivatives, integrals and
evaluation, and distinct terms are linearly independent, so this is a normal form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Optional

from ..constants.field import Constants, Scalar
from ..limits import check_limit

if TYPE_CHECKING:
    from .blocks import Block

#: The order of an atom that is an integral.
INTEGRAL = -1
# What a term is taken to cost, in bytes.
TERM_SIZE = 100


class Factor(NamedTuple):
    """``x^power * exp(rate*x)`` in the variable `x`, times the function number ``mode`` of a block."""

    variable: int
    power: int
    rate: Scalar
    block: Block | None = None
    mode: int = 0


class Atom(NamedTuple):
    """
    A derivative of a function at a place, which is a variable or a point.

    With the order ``INTEGRAL`` it is the integral of ``x^power * exp(rate*x)`` times the function, from 0 to
    there. With a ``block`` the integrand has one more factor: its function number ``mode`` at ``place - x``.
    """

    function: Any
    place: Any
    order: int = 0
    power: int = 0
    rate: Any = None
    block: Any = None
    mode: int = 0

    def is_functional(self) -> bool:
        """Tell whether the place is a point, so that the atom is a number."""
        return isinstance(self.place, Scalar)


Monomial = tuple[Factor, ...]
Key = tuple[Monomial, Optional[Atom]]


class Form:
    """A sum of terms, kept as ``{(monomial, atom): coefficient}``. The atom ``None`` stands for 1."""

    __slots__ = ("field", "terms")

    def __init__(self, field: Constants, terms: Iterable[tuple[Key, Any]] = ()) -> None:
        self.field = field
        total: dict[Key, Any] = {}
        for key, c in terms:
            total[key] = total[key] + c if key in total else c
        self.terms = {key: field.tidy(c) for key, c in total.items() if c}

    @classmethod
    def constant(cls, field: Constants, c: Any) -> Form:
        """Return a constant."""
        return cls(field, [(((), None), field.parent(c))])

    @classmethod
    def term(cls, field: Constants, atom: Atom | None = None, *factors: Factor) -> Form:
        """Return a single term with coefficient 1."""
        return cls(field, [((_monomial(factors), atom), field.one)])

    @classmethod
    def polynomial(cls, field: Constants, coefficients: Mapping[int, Any], variable: int = 0) -> Form:
        """Return the polynomial with these coefficients by degree."""
        powers = coefficients.items()
        return cls(field, [((_monomial([Factor(variable, k, field.origin)]), None), c) for k, c in powers])

    @classmethod
    def sum(cls, field: Constants, forms: Iterable[Form]) -> Form:
        """Add forms."""
        return cls(field, [item for form in forms for item in form.terms.items()])

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Form) -> Form:
        return Form.sum(self.field, (self, other))

    def __sub__(self, other: Form) -> Form:
        return self + other.scaled(-1)

    def scaled(self, c: Any) -> Form:
        """Multiply by a constant."""
        c = self.field.parent(c)
        return Form(self.field, [(key, c * d) for key, d in self.terms.items()])

    def __mul__(self, other: Form) -> Form:
        """Multiply two forms, at most one of which has atoms."""
        check_limit("size", len(self.terms) * len(other.terms) * TERM_SIZE, "the estimated size in bytes")
        return Form(
            self.field,
            (
                ((_product(left, right), first or second), c * d)
                for (left, first), c in self.terms.items()
                for (right, second), d in other.terms.items()
            ),
        )

    def atoms(self) -> list[Atom]:
        """Return the atoms that occur."""
        return list(dict.fromkeys(atom for _, atom in self.terms if atom))

    def as_constant(self) -> Any:
        """Return the constant that this form is, or ``None``."""
        if any(key != ((), None) for key in self.terms):
            return None
        return self.terms.get(((), None), self.field.parent.zero())

    def part(self, keep: Callable[[Any], Any]) -> Form:
        """Return the terms whose atom, which may be ``None``, passes a test."""
        return Form(self.field, [(key, c) for key, c in self.terms.items() if keep(key[1])])

    def by_atom(self) -> dict[Any, Form]:
        """Return the exponential polynomial that multiplies each atom."""
        groups: dict[Any, list[tuple[Key, Any]]] = {}
        for (monomial, atom), c in self.terms.items():
            groups.setdefault(atom, []).append(((monomial, None), c))
        return {atom: Form(self.field, terms) for atom, terms in groups.items()}

    def factor(self, monomial: Monomial, variable: int = 0) -> Factor:
        """Return the factor of a monomial in one variable."""
        return self._separate(monomial, variable)[0]

    def _separate(self, monomial: Monomial, variable: int) -> tuple[Factor, Monomial]:
        for k, factor in enumerate(monomial):
            if factor.variable == variable:
                return factor, monomial[:k] + monomial[k + 1 :]
        return Factor(variable, 0, self.field.origin), monomial

    def derivative(self, variable: int = 0) -> Form:
        """Differentiate."""
        terms: list[tuple[Key, Any]] = []
        for (monomial, atom), c in self.terms.items():
            factor, rest = self._separate(monomial, variable)
            terms += [((_monomial((*rest, new)), atom), c * d) for new, d in _derivative(factor)]
            if atom and atom.place == variable:
                if atom.order != INTEGRAL:
                    terms.append(((monomial, atom._replace(order=atom.order + 1)), c))
                elif not atom.mode:
                    terms.append((_integrand(monomial, atom), c))
                for mode, d in atom.block.derivative(atom.mode) if atom.block else ():
                    terms.append(((monomial, atom._replace(mode=mode)), c * d))
        return Form(self.field, terms)

    def antiderivative(self, variable: int = 0) -> Form:
        """Return some antiderivative."""
        done: list[tuple[Key, Any]] = []
        pending = self
        while pending:
            # Integration by parts leaves these terms to integrate.
            later: list[tuple[Key, Any]] = []
            for (monomial, atom), c in pending.terms.items():
                factor, rest = self._separate(monomial, variable)
                if atom and atom.place == variable and atom.block:
                    for new, d in _antiderivative(
                        factor._replace(block=atom.block, mode=atom.mode), self.field
                    ):
                        product = _monomial((*rest, new._replace(block=None, mode=0)))
                        done.append(((product, atom._replace(mode=new.mode)), c * d))
                        if not new.mode:
                            later.append((_integrand(product, atom), -c * d))
                elif not atom or atom.place != variable or atom.order == INTEGRAL:
                    for new, d in _antiderivative(factor, self.field):
                        product = _monomial((*rest, new))
                        done.append(((product, atom), c * d))
                        if atom and atom.place == variable:
                            later.append((_integrand(product, atom), -c * d))
                elif atom.order:
                    lower = atom._replace(order=atom.order - 1)
                    done.append(((monomial, lower), c))
                    later += [((_monomial((*rest, new)), lower), -c * d) for new, d in _derivative(factor)]
                else:
                    done.append(
                        ((rest, Atom(atom.function, variable, INTEGRAL, factor.power, factor.rate)), c)
                    )
            pending = Form(self.field, later)
        return Form(self.field, done)

    def integral(self, variable: int = 0) -> Form:
        """Integrate from the base point."""
        primitive = self.antiderivative(variable)
        return primitive - primitive.at(self.field.origin, variable)

    def at(self, place: Any, variable: int = 0) -> Form:
        """Put a place, which is another variable or a point, for a variable."""
        terms: list[tuple[Key, Any]] = []
        values: dict[Factor, Any] = {}
        for (monomial, atom), c in self.terms.items():
            factor, rest = self._separate(monomial, variable)
            if atom and atom.place == variable:
                if atom.order == INTEGRAL and place is self.field.origin:
                    continue
                atom = atom._replace(place=place)
            if isinstance(place, Scalar):
                if factor not in values:
                    values[factor] = _value(factor, place, self.field)
                terms.append(((rest, atom), c * values[factor]))
            else:
                terms.append(((_product(rest, _monomial([factor._replace(variable=place)])), atom), c))
        return Form(self.field, terms)

    def times(self, power: int = 0, rate: Scalar | None = None) -> Form:
        """Multiply by ``x^power * exp(rate*x)`` in the variable 0."""
        return self * Form.term(self.field, None, Factor(0, power, rate or self.field.origin))

    def under(self, polynomial: Any) -> Form:
        """Apply a polynomial in the derivative."""
        result = Form(self.field)
        for c in reversed(polynomial.list()):
            result = result.derivative() + self.scaled(c)
        return result

    def by_monomial(self) -> dict[Monomial, dict[Any, Any]]:
        """Return the coefficients of the atoms beside each monomial."""
        groups: dict[Monomial, dict[Any, Any]] = {}
        for (monomial, atom), c in self.terms.items():
            groups.setdefault(monomial, {})[atom] = c
        return groups

    def rate_degrees(self) -> dict[Scalar, int]:
        """Return for each rate in the variable 0 the highest power that it comes with."""
        degrees: dict[Scalar, int] = {}
        for monomial, _ in self.terms:
            factor = self.factor(monomial)
            degrees[factor.rate] = max(factor.power, degrees.get(factor.rate, 0))
        return degrees

    def cleaned(self) -> Form:
        """Drop the terms whose coefficient vanishes by a relation between constants."""
        return Form(self.field, [(key, c) for key, c in self.terms.items() if not self.field.vanishes(c)])

    def taylor(self, order: int) -> list[Form]:
        """Return the first Taylor coefficients at the base point."""
        coefficients, current = [], self
        for k in range(order):
            current = current.derivative().scaled(self.field.one / k) if k else current
            coefficients.append(current.at(self.field.origin))
        return coefficients

    def replace(self, image: Callable[[Atom], Form | None]) -> Form:
        """Put ``image(atom)`` for each atom where that is not ``None``."""
        parts = []
        for atom, coefficient in self.by_atom().items():
            new = image(atom) if atom else None
            parts.append(coefficient * (Form.term(self.field, atom) if new is None else new))
        return Form.sum(self.field, parts)


class Substitution:
    """Forms in the variable 0 that are put for functions. Call it on an atom to get the image."""

    def __init__(self, values: Mapping[Any, Form]) -> None:
        self._derivatives = {function: [value] for function, value in values.items()}
        self._images: dict[Atom, Form] = {}

    def __call__(self, atom: Atom) -> Form | None:
        if atom.function not in self._derivatives:
            return None
        if atom not in self._images:
            derivatives = self._derivatives[atom.function]
            while len(derivatives) <= atom.order:
                derivatives.append(derivatives[-1].derivative())
            if atom.is_functional():
                whole = self(atom._replace(place=0))
                assert whole is not None
                self._images[atom] = whole.at(atom.place)
            elif atom.order == INTEGRAL:
                self._images[atom] = derivatives[0].times(atom.power, atom.rate).integral()
            else:
                self._images[atom] = derivatives[atom.order]
        return self._images[atom]


def is_number(atom: Atom | None) -> bool:
    """Tell whether an atom, which may be ``None``, does not depend on a variable."""
    return atom is None or atom.is_functional()


def _integrand(monomial: Monomial, atom: Atom) -> Key:
    weight = _monomial([Factor(atom.place, atom.power, atom.rate)])
    return _product(monomial, weight), Atom(atom.function, atom.place)


def _monomial(factors: Iterable[Factor]) -> Monomial:
    return tuple(sorted(factor for factor in factors if factor.power or factor.rate or factor.block))


def _product(left: Monomial, right: Monomial) -> Monomial:
    if not (left and right):
        return left or right
    factors = {factor.variable: factor for factor in left}
    for factor in right:
        other = factors.get(factor.variable)
        if other:
            holder = factor if factor.block else other
            factor = holder._replace(power=factor.power + other.power, rate=factor.rate + other.rate)
        factors[factor.variable] = factor
    return _monomial(factors.values())


def _derivative(factor: Factor) -> list[tuple[Factor, Any]]:
    terms = [(factor._replace(power=factor.power - 1), factor.power)] if factor.power else []
    if factor.rate:
        terms.append((factor, factor.rate.value))
    if factor.block:
        terms += [(factor._replace(mode=mode), c) for mode, c in factor.block.derivative(factor.mode)]
    return terms


def _antiderivative(factor: Factor, field: Constants) -> list[tuple[Factor, Any]]:
    if not (factor.rate or factor.block):
        return [(factor._replace(power=factor.power + 1), field.one / (factor.power + 1))]
    check_limit("size", factor.power**2, "the estimated size in bytes")
    terms = []
    modes = {factor.mode: field.one}
    for power in range(factor.power, -1, -1):
        modes = factor.block.divide(modes, factor.rate) if factor.block else {0: modes[0] / factor.rate.value}
        terms += [(factor._replace(power=power, mode=mode), c) for mode, c in modes.items()]
        modes = {mode: -power * c for mode, c in modes.items()}
    return terms


def _value(factor: Factor, point: Scalar, field: Constants) -> Any:
    if not point:
        return field.parent.zero() if factor.power or factor.mode else field.one
    value = field.power(point.value, field.as_rational(field.parent(factor.power)))
    value *= field.exp(factor.rate.value * point.value)
    return value * factor.block.values(point)[factor.mode] if factor.block else value
