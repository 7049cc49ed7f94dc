r"""
Systems of convolution equations with fractional powers

The transformed equations are linear in the transforms of the unknowns, and Cramer's rule solves them. This needs
no growth condition: by Titchmarsh's theorem convolution has no zero divisors, so it is Mikusiński's calculus.
A solution is a locally integrable function exactly if its transform vanishes at infinity.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.all import SR, exp, gamma
from sage.structure.element import Expression

from ....constants.echelon import Echelon
from ....elementary.context import attempt
from ....elementary.expressions import contains, held, looks_negative, split_factors
from ....elementary.generators import shortest
from ....elementary.linear import combination, solve_linear
from ....elementary.readable import readable
from ....elementary.signs import note_denominators, note_nonzero
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....exponential.translation import Translator
from ....notation.lists import Equations
from ....notation.statement import Statement
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import ZERO, free_symbols, fresh_names, function_names, walk
from ..answer import Answer
from ..points import real_sign
from ..rewriting import differences, inert
from ..series.terms import expansion
from .images import Image, Transforms, common_denominator
from .inversion import Inverter
from .reading import Combination, Frame, Key, Linear, Reader, added, times

_MOST_UNKNOWNS = 6


def _determinant(rows: Sequence[Sequence[Image]], one: Image) -> Image:
    minors = (
        (-entry if j % 2 else entry) * _determinant([[*row[:j], *row[j + 1 :]] for row in rows[1:]], one)
        for j, entry in enumerate(rows[0] if rows else ())
        if entry
    )
    return sum(minors, one - one) if rows else one


def _short(function: Expression, t: Expression) -> Expression:
    with attempt():
        # Parts of roots obey relations that no simplification knows.
        if not contains(function, "root_part", "Re"):
            return shortest(function, function.expand(), readable(function, t))
    return function


class Transformed:
    """A statement under the Laplace transform. The images of solutions are kept times ``determinant``."""

    def __init__(self, statement: Statement, translator: Translator, frame: Frame) -> None:
        self._statement, self._frame = statement, frame
        self._maker = maker = Transforms(translator)
        self._reader = reader = Reader(statement, maker, frame)
        self._inverter = Inverter(maker, reader.x, ("constant", "I") not in walk(*statement.trees()))
        self._unknowns = [Key("unknown", ("symbol", name)) for name in statement.unknowns]
        t, trees = statement.variable, differences(statement)
        self._solutions = self._by_cramer(
            [reader.linear(tree, t) for tree in trees if t in free_symbols(tree)]
        )
        rows = [reader.number(tree) for tree in trees if t not in free_symbols(tree)]
        functions: list[Linear] = [{key: maker.one} for key in self._unknowns]
        for linear in [*functions, *reader.derivatives.values()]:
            rows += self._integrability(self._solved(linear))
        self._order = list(
            dict.fromkeys([*reader.derivatives, *reader.distant, *(key for row in rows for key in row)])
        )
        self._echelon = Echelon(maker.field, self._rank)
        self._is_empty = any(self._echelon.add(row, bool) for row in rows)

    def _rank(self, key: Key | None) -> tuple[int, int]:
        """Numbers of other points are eliminated first, and those of the data last."""
        if key is None:
            return 0, 0
        if key not in self._order:
            self._order.append(key)
        return (1 if key.kind == "data" else 2 + (key in self._reader.distant)), self._order.index(key)

    def _by_cramer(self, equations: Sequence[Linear]) -> dict[Key | None, Linear]:
        maker, count = self._maker, len(self._unknowns)
        if len(equations) != count or count > _MOST_UNKNOWNS:
            raise UnsupportedError(
                f"with an Abel kernel, a closed form needs as many equations as unknowns, and at most {_MOST_UNKNOWNS}"
            )
        rows, sides = [], []
        for equation in equations:
            entries = [equation.get(key, maker.zero) for key in self._unknowns]
            below = common_denominator(entries)
            rows.append([entry.over(below) for entry in entries])
            rest = {key: image for key, image in equation.items() if key not in self._unknowns}
            sides.append(times(rest, -maker.polynomial(below)))
        self.determinant = _determinant(rows, maker.one)
        if not self.determinant:
            raise UnsupportedError("the equations do not determine the unknowns")
        note_nonzero(maker.field.symbolic(self.determinant.terms[self.determinant.leading()]))

        def cofactor(i: int, j: int) -> Image:
            minor = _determinant([[*row[:j], *row[j + 1 :]] for row in rows[:i] + rows[i + 1 :]], maker.one)
            return -minor if (i + j) % 2 else minor

        return {
            key: added(item for i, side in enumerate(sides) for item in times(side, cofactor(i, j)).items())
            for j, key in enumerate(self._unknowns)
        }

    def _solved(self, linear: Linear) -> Linear:
        """Put the solutions in, and differentiate the given functions until their factors are bounded."""
        terms: list[tuple[Key | None, Image]] = []
        for key, image in linear.items():
            terms += times(self._solutions.get(key, {key: self.determinant}), image).items()
        return added(item for key, image in added(terms).items() for item in self._smoothed(key, image))

    def _smoothed(self, key: Key | None, image: Image) -> Iterator[tuple[Key | None, Image]]:
        """Write a given function as its first terms at the start, plus a repeated integral of a derivative."""
        if key is None or key.kind != "given":
            yield key, image
            return
        maker, reader = self._maker, self._reader
        large, count = image.growing_part(self.determinant), 0
        while large and maker.sign(large.leading().value - count) > 0:
            count += 1
        rest = to_symbolic(key.node).subs({reader.t: self._frame.start + self._frame.direction * reader.x})
        head = self._first_terms(rest, count)
        for power, c in head:
            shape = maker.power(maker.constant(-power - 1), maker.constant(gamma(power + 1)))
            yield from ((k, image * shape.scaled(d)) for k, d in reader.number(from_symbolic(c)).items())
        if count:
            rough = SR(0).add(*[c * reader.distance(reader.t) ** power for power, c in head])
            derivative = (to_symbolic(key.node) - rough).diff(reader.t, count) * self._frame.direction**count
            key = Key("given", from_symbolic(derivative))
        yield key, image * maker.power(-count)

    def _first_terms(self, function: Expression, count: int) -> list[tuple[Expression, Expression]]:
        """Return the powers up to ``count - 1`` of a function of `x`. Inputs are taken to be smooth."""
        x = self._reader.x
        terms = expansion(function, x, count)
        if any(real_sign(term.power + 1) <= 0 for term in terms):
            raise UnsupportedError("a right side is not integrable at the start")
        terms = [term for term in terms if real_sign(term.power - count + 1) <= 0]
        if any(term.logarithms for term in terms):
            raise UnsupportedError("a right side with a logarithm at the start has no closed form here")
        return [(term.power, term.coefficient) for term in terms]

    def _integrability(self, linear: Linear) -> list[Combination]:
        """Return the combinations of numbers that must vanish for an image to be that of a function."""
        rows: dict[object, Combination] = {}
        for key, image in linear.items():
            if key is None or key.kind != "given":
                for exponent, c in image.growing_part(self.determinant).terms.items():
                    rows.setdefault(exponent, {})[key] = c
        return list(rows.values())

    def _convolution(self, given: Expression, image: Image) -> Expression:
        """Return what a bounded image makes of a given function."""
        reader, s = self._reader, SR.symbol()
        direct = image.growing_part(self.determinant)
        kernel = self._inverter.function(image - direct * self.determinant, self.determinant)
        scale = sum(map(self._maker.field.symbolic, direct.terms.values()))
        damped = (given * exp(-self._frame.damping * reader.distance(reader.t))).expand()
        kernel *= exp(-self._frame.damping * reader.x)
        kernel = kernel.subs({reader.x: self._frame.direction * (reader.t - s)})
        turn = -1 if looks_negative(damped) else 1
        outside, inside = split_factors(kernel * (turn * damped).subs({reader.t: s}), s)
        ends = (self._frame.start, reader.t)[:: self._frame.direction]
        return scale * damped + turn * outside * held(inside, s, *ends)

    def _function(self, linear: Linear, numbers: dict[Key, Expression]) -> Expression:
        """Return the function of ``t`` with an image, where ``numbers`` has symbols for the free ones."""
        reader, one, total = self._reader, self._maker.field.one, SR(0)
        solved = self._solved(linear).items()
        reduced = added(
            (k, image.scaled(c))
            for key, image in solved
            for k, c in self._echelon.reduced({key: one}).items()
        )
        for key, image in reduced.items():
            if key and key.kind == "given":
                total += self._convolution(to_symbolic(key.node), image)
                continue
            function = self._inverter.function(image, self.determinant) * exp(-self._frame.damping * reader.x)
            total += self._number(key, numbers) * function.subs({reader.x: reader.distance(reader.t)})
        return total

    def _number(self, key: Key | None, numbers: dict[Key, Expression]) -> Expression:
        return SR(1) if key is None else numbers[key] if key.kind == "free" else inert(key.node)

    def _expression(self, row: Combination, numbers: dict[Key, Expression]) -> Expression:
        return SR(sum(self._maker.field.symbolic(c) * self._number(key, numbers) for key, c in row.items()))

    def answer(self) -> Answer:
        """Return all solutions."""
        reader, statement, one = self._reader, self._statement, self._maker.field.one
        if self._is_empty:
            return Answer(None, True)
        free = {
            key: SR.symbol()
            for key in self._order
            if key and key.kind == "free" and key not in self._echelon.rows
        }
        gaps = []
        for key, values in reader.distant.items():
            points = [(linear, self._frame.start + self._frame.direction * x) for linear, x in values]
            value = sum(self._function(linear, free).subs({reader.t: point}) for linear, point in points)
            gaps.append(value - self._expression(self._echelon.reduced({key: one}), free))
        symbols = list(free.values())
        nothing = dict.fromkeys(symbols, 0)
        solved = solve_linear(
            [[x.diff(c) for c in symbols] for x in gaps], [-x.subs(nothing) for x in gaps], len(free)
        )
        if any(not contains(x, "input") for x in solved.leftovers):
            return Answer(None, True)
        names = fresh_names("cCk", len(solved.basis), statement.names())
        numbers = {
            key: solved.particular[j] + combination(list(map(SR.symbol, names)), [v[j] for v in solved.basis])
            for j, key in enumerate(free)
        }
        functions = [self._function({key: self._maker.one}, numbers) for key in self._unknowns]
        if reader.distant or not self._frame.damping.is_trivial_zero():
            functions = [_short(x, reader.t) for x in functions]
        for function in functions:
            note_denominators(function, reader.t)
        conditions = [
            (key.node, tree_of(-self._expression(row, {})))
            for key, row in self._echelon.rows.items()
            if key.kind == "data"
        ]
        conditions += [(tree_of(x), ZERO) for x in solved.leftovers]
        if not all(function_names(*sides) for sides in conditions):
            raise UnsupportedError("cannot decide whether the right sides meet the compatibility conditions")
        return Answer(
            list(map(tree_of, functions)), True, names, conditions=Equations(conditions, statement.functions)
        )
