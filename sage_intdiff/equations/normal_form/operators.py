r"""
A system as a matrix over `I_1`

An exponential in a kernel calls for an auxiliary unknown `y = r \int y + h`. Here `h` is an integral with a
polynomial weight for a convolution, and a functional for a factor `e^{rt}` in front of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

from sage.matrix.constructor import matrix

from ...constants.field import Scalar
from ...constants.subfields import Subfield
from ...exponential.forms import INTEGRAL, Atom, Form
from .problem import Problem


class OperatorSystem:
    """
    The equations ``matrix * columns == right_sides``, in some ``unknowns`` and auxiliary ones.

    The base field also has the constants ``extra``.
    """

    def __init__(self, problem: Problem, unknowns: Sequence[str], extra: Sequence[Any] = ()) -> None:
        self._problem, self._field = problem, problem.field
        self.columns = list(unknowns)
        self._auxiliary: dict[tuple[Scalar, Atom], Form] = {}
        self._definitions: list[Form] = []

        def is_unknown(atom: Atom | None) -> bool:
            return bool(atom and atom.function in unknowns)

        rows = [
            self._polynomial_form(form.part(is_unknown)) for form in problem.equations
        ] + self._definitions
        self.right_sides = [
            form.part(lambda atom: not is_unknown(atom)).scaled(-1) for form in problem.equations
        ]
        self.right_sides += [Form(self._field)] * len(self._definitions)
        places = [atom.place for row in rows for atom in row.atoms() if atom.is_functional() and atom.place]
        points = [problem.base + place.value for place in places]
        constants = [c for row in rows for c in row.terms.values()]
        names = [problem.statement.variable, "D", "I", "e"]
        self.subfield = small = Subfield(self._field, [problem.base, *points, *constants, *extra], names)
        self.algebra = small.algebra(names[0], problem.base, points)
        entries = [self._operator(row, name) for row in rows for name in self.columns]
        self.matrix = matrix(self.algebra, len(rows), len(self.columns), entries)

    def _new_unknown(self) -> Form:
        taken = {*self._problem.statement.names(), *self.columns}
        self.columns.append(next(name for k in count(1) if (name := f"z{k}") not in taken))
        return Form.term(self._field, Atom(self.columns[-1], 0))

    def _exponential(self, rate: Scalar, source: Atom) -> Form:
        """Return the solution of ``y = rate*I(y) + source``, in real auxiliary unknowns."""
        if (rate, source) not in self._auxiliary:
            field = self._field
            conjugate = field.scalar(field.conjugate(rate.value))
            even, h = self._new_unknown(), Form.term(field, source)
            if conjugate is rate:
                self._definitions.append(even - even.integral().scaled(rate.value) - h)
                self._auxiliary[rate, source] = even
            else:
                odd, i = self._new_unknown(), field.numbers.i
                a, b = (rate.value + conjugate.value) / 2, (rate.value - conjugate.value) / (2 * i)
                if field.is_negative(b):
                    b, i = -b, -i
                self._definitions.append(even - (even.scaled(a) - odd.scaled(b)).integral() - h)
                self._definitions.append(odd - (even.scaled(b) + odd.scaled(a)).integral())
                self._auxiliary[rate, source] = even + odd.scaled(i)
                self._auxiliary[conjugate, source] = even - odd.scaled(i)
        return self._auxiliary[rate, source]

    def _polynomial_form(self, form: Form) -> Form:
        """Rewrite a form without exponentials."""
        field, parts = self._field, []
        for (monomial, atom), c in form.terms.items():
            assert atom is not None
            factor, term = form.factor(monomial), Form.term(field, atom)
            if atom.order == INTEGRAL and atom.rate:
                term = self._exponential(-atom.rate, atom._replace(place=0, rate=field.origin))
                if atom.is_functional():
                    term = term.times(rate=atom.rate).at(atom.place)
            if atom.is_functional() and factor.rate:
                images = {source: self._exponential(factor.rate, source) for source in term.atoms()}
                term = term.replace(images.get)
            parts.append(term.times(factor.power).scaled(c))
        return Form.sum(field, parts)

    def _operator(self, form: Form, name: str) -> Any:
        algebra, down = self.algebra, self.subfield.down
        t, D, I, _ = algebra.gens()
        x, total = t - algebra.base_point(), algebra.zero()
        for (monomial, atom), c in form.terms.items():
            if atom and atom.function == name:
                term = I * x**atom.power if atom.order == INTEGRAL else D**atom.order
                if atom.is_functional():
                    term = algebra.ev(down(self._problem.base + atom.place.value)) * term
                total += down(c) * x ** form.factor(monomial).power * term
        return total

    def apply(self, operator: Any, form: Form) -> Form:
        """Apply an operator to a form."""
        field = self._field
        t = field.polynomials([self._problem.base, 1])
        derivatives, parts = [form], []
        for (kind, *at, i, j), c in operator.normal_form().items() if form else ():
            if kind in ("I", "evI"):
                image = (Form.polynomial(field, (t**j).dict()) * form).integral()
            else:
                while len(derivatives) <= j:
                    derivatives.append(derivatives[-1].derivative())
                image = derivatives[j]
            if at or kind == "e":
                image = image.at(
                    field.scalar(self.subfield.up(at[0]) - self._problem.base) if at else field.origin
                )
            parts.append(Form.polynomial(field, (self.subfield.up(c) * t**i).dict()) * image)
        return Form.sum(field, parts)
