r"""
Forms as people read them: in the variable of the system, and with sines and cosines

Two conjugate exponentials are rewritten by Euler's formula. This is a change of coordinates, so echelon forms
can be taken in them, and those of real problems are real.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Protocol

from sage.all import CBF, SR, ZZ
from sage.structure.element import Element

from ..algebra.bands import accumulate
from ..constants.field import Constants, Scalar
from ..notation.statement import Statement
from ..notation.symbolic import integral_term
from ..notation.syntax import ZERO, Node, dummy_name
from .forms import INTEGRAL, Atom, Form
from .translation import Given

# The rates in the variable of the system and in that of an integral.
Rates = tuple[Scalar, Scalar]


class Setting(Protocol):
    """What the forms of a problem are measured from, and the names in its statement."""

    field: Constants
    base: Element
    statement: Statement
    unknowns: tuple[str, ...]


class Wave(NamedTuple):
    """A monomial in `t` and `s` times an atom. The atom's own weight is moved into the monomial."""

    atom: Atom | None
    powers: tuple[int, int]
    growth: Rates
    frequency: Rates
    sine: bool
    #: Whether the exponentials are in `t` and `s` themselves, or else in their distances from the base point.
    absolute: bool
    block: Any
    mode: int


Coordinates = dict[Wave, Any]


def _rates(form: Form, monomial: Any, atom: Atom | None) -> Rates:
    return form.factor(monomial).rate, atom.rate if atom and atom.order == INTEGRAL else form.field.origin


class Waves:
    """The coordinates for some forms of a problem. Free functions get their ``names`` here."""

    def __init__(
        self, problem: Setting, forms: Iterable[Form], names: Mapping[Any, str] | None = None
    ) -> None:
        self._problem, self._field, self._names = problem, problem.field, names or {}
        field = problem.field
        self._variable = SR.symbol(problem.statement.variable)
        self._dummy = SR.symbol(dummy_name({*problem.statement.names(), *self._names.values()}))
        coefficients: dict[Rates, list[Any]] = {}
        for form in forms:
            for (monomial, atom), c in form.terms.items():
                coefficients.setdefault(_rates(form, monomial, atom), []).append(c)
        self._layouts: dict[Rates, tuple[Rates, Rates, int, Any]] = {}
        for rates in coefficients:
            if rates in self._layouts:
                continue
            first, second = (field.scalar(field.conjugate(rate.value)) for rate in rates)
            pair = (
                [rates, (first, second)]
                if (first, second) != rates and (first, second) in coefficients
                else [rates]
            )
            scales = [field.exp(-(r.value + s.value) * problem.base, extend=False) for r, s in pair]
            if None in scales or not all(self._is_simpler(coefficients[r], x) for r, x in zip(pair, scales)):
                scales = [None] * len(pair)
            growth, frequency, sign = (
                self._parts(rates) if len(pair) == 2 else (rates, (field.origin,) * 2, 0)
            )
            for member, scale, direction in zip(pair, scales, (sign, -sign)):
                self._layouts[member] = growth, frequency, direction, scale

    def _is_simpler(self, coefficients: list[Any], scale: Any) -> bool:
        if scale == 1:
            return True
        sizes = [
            sum(len(self._field.positions([c * x])) for c in coefficients) for x in (scale, self._field.one)
        ]
        return sizes[0] <= sizes[1]

    def _parts(self, rates: Rates) -> tuple[Any, Any, int]:
        """Return the real parts of rates, their imaginary parts up to a sign, and that sign."""
        field = self._field
        real = [(rate.value + field.conjugate(rate.value)) / 2 for rate in rates]
        imaginary = [(rate.value - part) / field.numbers.i for rate, part in zip(rates, real)]
        sign = -1 if self._size(next(part for part in imaginary if part)) < 0 else 1
        return tuple(map(field.scalar, real)), tuple(field.scalar(sign * part) for part in imaginary), sign

    def _size(self, value: Any) -> Any:
        return self._field.ball(value, CBF).real().mid()

    def _powers(self, power: int) -> Iterator[tuple[int, Any]]:
        """Expand a power of the distance from the base point."""
        base = self._problem.base
        for k in range(0 if base else power, power + 1):
            yield k, ZZ(power).binomial(k) * (-base) ** (power - k) if k < power else self._field.one

    def coordinates(self, form: Form) -> Coordinates:
        """Return the coordinates of one of the forms, or of a combination of them."""
        terms = []
        for (monomial, atom), c in form.terms.items():
            factor = form.factor(monomial)
            growth, frequency, sign, scale = self._layouts[_rates(form, monomial, atom)]
            c = c if scale is None else c * scale
            bare = atom and atom._replace(power=0, rate=None, mode=0)
            block, mode = (atom.block, atom.mode) if atom and atom.block else (factor.block, factor.mode)
            if atom and atom.block and atom.is_functional():
                bare, block, mode = atom._replace(power=0, rate=None), factor.block, factor.mode
            for k, x in self._powers(factor.power):
                for p, y in self._powers(atom.power if atom else 0):
                    wave = Wave(bare, (k, p), growth, frequency, False, scale is not None, block, mode)
                    terms.append((wave, c * x * y))
                    if sign:
                        terms.append((wave._replace(sine=True), c * x * y * sign * self._field.numbers.i))
        return {wave: self._field.tidy(c) for wave, c in accumulate({}, terms).items()}

    def rank(self, wave: Wave) -> tuple[Any, ...]:
        """Order waves: terms with unknowns are highest, and among them the later derivatives."""
        atom, unknowns = wave.atom, self._problem.unknowns
        about: tuple[Any, ...] = ()
        if atom:
            name = self._names.get(atom.function, str(atom.function))
            position = -unknowns.index(name) if name in unknowns else 0
            place = self._size(atom.place.value) if atom.is_functional() else 0
            about = (
                name in unknowns,
                not atom.is_functional(),
                atom.order,
                position,
                [-ord(x) for x in name],
                place,
            )
        rates = [self._size(rate.value) for rate in (*wave.frequency, *wave.growth) if rate]
        return about, bool(wave.block), rates, wave.powers, wave.sine, wave.mode

    def _function(self, wave: Wave, modes: dict[int, Any]) -> Any:
        """Return the expression of a wave without its atom, with these coefficients for its modes."""
        field, t, s = self._field, self._variable, self._dummy
        base = field.symbolic(self._problem.base)
        x, y = (t, s) if wave.absolute else (t - base, s - base)

        def phase(rates: Rates) -> Any:
            first, second = (field.symbolic(rate.value) for rate in rates)
            return first * (t - s) if rates[0] and rates[0] is -rates[1] else first * x + second * y

        value = t ** wave.powers[0] * s ** wave.powers[1] * phase(wave.growth).exp()
        if any(wave.frequency):
            value *= phase(wave.frequency).sin() if wave.sine else phase(wave.frequency).cos()
        atom = wave.atom
        if atom and atom.block and atom.is_functional():
            value *= atom.block.symbolic({atom.mode: field.one}, self._place(atom) - s)
        if not wave.block:
            return field.symbolic(modes[0]) * value
        convolved = atom and atom.block and not atom.is_functional()
        return wave.block.symbolic(modes, t - s if convolved else t - base) * value

    def _place(self, atom: Atom) -> Any:
        if not atom.is_functional():
            return self._variable
        return self._field.symbolic(self._problem.base + atom.place.value)

    def _term(self, atom: Atom | None, coefficient: Any) -> Node:
        if atom is None:
            return ("value", coefficient)
        integral = atom.order == INTEGRAL
        place, order = self._dummy if integral else self._place(atom), max(atom.order, 0)
        function: Node
        if isinstance(atom.function, Given):
            function = ("value", atom.function.derivative(order).subs({self._variable: place}))
        else:
            function = ("function", self._names.get(atom.function, atom.function), order, ("value", place))
        if not integral:
            if function[0] == "value":
                return ("value", coefficient * function[1])
            return ("mul", ("value", coefficient), function)
        return integral_term(
            coefficient, function, self._dummy, self._field.symbolic(self._problem.base), self._place(atom)
        )

    def tree(self, coordinates: Coordinates) -> Node:
        """Return the tree of some coordinates, with one term for each atom."""
        groups: dict[Wave, dict[int, Any]] = {}
        for wave in sorted(coordinates, key=self.rank, reverse=True):
            groups.setdefault(wave._replace(mode=0), {})[wave.mode] = coordinates[wave]
        by_atom: dict[Atom | None, list[Any]] = {}
        for wave, modes in groups.items():
            atom = wave.atom and wave.atom._replace(block=None, mode=0)
            by_atom.setdefault(atom, []).append(self._function(wave, modes))
        terms = [self._term(atom, SR(0).add(*parts)) for atom, parts in by_atom.items()]
        return ("add", *terms) if terms else ZERO
