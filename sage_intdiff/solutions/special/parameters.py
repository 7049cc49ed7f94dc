r"""
The parameters of a field: polynomials in them, and values for them
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.categories.function_fields import FunctionFields
from sage.categories.number_fields import NumberFields
from sage.matrix.constructor import matrix
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ...algebra.bands import accumulate
from ...algebra.conversions import is_polynomial_ring
from ...algebra.fields import field_generators
from ...algebra.ring import IntDiffAlgebra
from ...errors import UnsupportedError
from ...plural.notation import terms_of


class Substitution(NamedTuple):
    """Values in a ``field`` for some parameters; the others keep their names there."""

    field: Parent
    values: Mapping[str, Element]


def simplicity(p: MPolynomial) -> tuple[int, int, int, str]:
    """Sort polynomials, the simplest first."""
    return p.degree(), len(p.exponents()), len(str(p)), str(p)


def normalized(p: MPolynomial) -> MPolynomial:
    """Return the monic multiple, or over the rationals that with coprime integer coefficients."""
    p = p * ~p.lc()
    return p * ~gcd(p.coefficients()) if p.base_ring() is QQ else p


def irreducible_factors(p: MPolynomial) -> set[MPolynomial]:
    """Return the normalized factors of a nonzero polynomial."""
    return set() if p.is_constant() else {normalized(f) for f, _ in p.factor()}


def coefficients_in(p: MPolynomial, names: Sequence[str]) -> list[MPolynomial]:
    """Return the coefficients of ``p`` as a polynomial in some of its variables."""
    chosen = [name in names for name in p.parent().variable_names()]
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Element]] = {}
    for power, c in p.dict().items():
        outer = tuple(k * is_chosen for k, is_chosen in zip(power, chosen))
        groups.setdefault(outer, {})[tuple(k - j for k, j in zip(power, outer))] = c
    return list(map(p.parent(), groups.values()))


def _tower(field: Parent) -> tuple[Parent, list[str]]:
    """Return the numbers under a field of rational functions, and the names of its variables."""
    if isinstance(field, FractionField_generic):
        return _tower(field.ring())
    if field in FunctionFields() and field is field.base_ring():
        below = field.constant_base_field()
    elif is_polynomial_ring(field) or isinstance(field, MPolynomialRing_base):
        below = field.base_ring()
    else:
        return QQ if field is ZZ else field, []
    numbers, names = _tower(below)
    return numbers, [*names, *field.variable_names()]


class Parameters:
    """
    A field of rational functions, as the fractions of one polynomial ``ring``.

    Its generators are the parameters, by their ``names``, and the ``variables`` that operators act on.
    """

    def __init__(self, field: Parent, variables: Sequence[str] = ()) -> None:
        self.field, self.variables = field, list(variables)
        self.numbers, generators = _tower(field)
        self.names = [name for name in generators if name not in variables]
        if self.numbers in FunctionFields() or (self.names and self.numbers not in NumberFields()):
            raise UnsupportedError(
                f"parameters must be independent over a number field, unlike those of {field}"
            )
        #: The name of a further generator of the ring, which stands for an integer.
        self.index = next(x for x in ("m", "k", "j", "m" + "_".join(generators)) if x not in generators)
        self.ring = PolynomialRing(self.numbers, len(generators) + 1, [*generators, self.index])
        self.n = self.ring.gens()[-1]

    @cached_property
    def _is_flat(self) -> bool:
        """Whether the field is given as the fractions of one polynomial ring over the numbers."""
        return (
            isinstance(self.field, FractionField_generic)
            and self.field.ring().ngens() == self.ring.ngens() - 1
        )

    def _embedded(self, p: Element) -> MPolynomial:
        return self.ring({(*k, 0): c for k, c in terms_of(p).items()})

    def _flat(self, c: Element) -> Element:
        """Return an element of any ring of the tower as a polynomial or a fraction over ``ring``."""
        parent = c.parent()
        if not _tower(parent)[1]:
            return self.ring(c)
        if parent.is_field():
            return self._flat(c.numerator()) / self._flat(c.denominator())
        if not _tower(parent.base_ring())[1]:
            return self.ring(c)
        generators = list(map(self.ring, parent.variable_names()))
        terms = (self._flat(x) * self.ring.prod(map(pow, generators, k)) for k, x in terms_of(c).items())
        return sum(terms, self.ring.zero())

    def fraction(self, c: Element) -> tuple[MPolynomial, MPolynomial]:
        """Return a coprime numerator and denominator."""
        if self._is_flat and c.parent() is self.field:
            return self._embedded(c.numerator()), self._embedded(c.denominator())
        flat = self.ring.fraction_field()(self._flat(c))
        return flat.numerator(), flat.denominator()

    def cleared(self, polynomials: Sequence[Sequence[Element]]) -> list[MPolynomial]:
        """Return one multiple of some polynomials in the index, which are given by their coefficients."""
        fractions = [list(map(self.fraction, p)) for p in polynomials]
        common = lcm([self.ring.one(), *{bottom for p in fractions for _, bottom in p}])
        return [
            sum((top * (common // bottom) * self.n**k for k, (top, bottom) in enumerate(p)), self.ring.zero())
            for p in fractions
        ]

    def lifted(self, p: MPolynomial) -> MPolynomial:
        """Return a polynomial of the ring for the constants of this field in the ring for all of it."""
        padding = (0,) * len(self.variables)
        return self.ring({(*tuple(k)[:-1], *padding, tuple(k)[-1]): c for k, c in p.dict().items()})

    def vanishing(self, p: MPolynomial) -> set[MPolynomial]:
        """Return irreducible polynomials in the parameters, outside whose zeros ``p`` is not the zero function."""
        if not self.variables:
            return irreducible_factors(p)
        simplest = (min(coefficients_in(f, self.variables), key=simplicity) for f in irreducible_factors(p))
        return set().union(*map(irreducible_factors, simplest))

    def zeros(self, scalars: Iterable[Element]) -> set[MPolynomial]:
        """Return where some nonzero elements of the field vanish."""
        return set().union(*map(self.vanishing, {self.fraction(c)[0] for c in scalars}))

    def poles(self, scalars: Iterable[Element]) -> set[MPolynomial]:
        """Return where some elements of the field have no value."""
        if self._is_flat:
            scalars = [~self.field(p) for p in {c.denominator() for c in scalars}]
        return set().union(*map(self.vanishing, {self.fraction(c)[1] for c in scalars}))

    def occurring(self, scalars: Iterable[Element]) -> set[str]:
        """Return the names of the parameters in some elements of the field."""
        return {str(x) for c in scalars for p in self.fraction(c) for x in p.variables()} & set(self.names)

    @cached_property
    def generators(self) -> dict[str, Element]:
        """The parameters and variables as elements of the field."""
        known = field_generators(self.field)
        return {name: known[name] for name in self.ring.variable_names()[:-1]}

    def value(self, p: MPolynomial, values: Mapping[str, Element]) -> Element:
        """Return a polynomial in this field, where some of its variables have ``values``."""
        field, known = self.field, {**self.generators, **values}
        images = [field(known.get(name, 0)) for name in p.parent().variable_names()]
        return field.sum(
            field(c) * field.prod(x**k for x, k in zip(images, power) if k) for power, c in p.dict().items()
        )

    def image(self, c: Element, target: Parameters, values: Mapping[str, Element]) -> Element:
        """Return an element of this field in the ``target``, where some parameters have ``values``."""
        top, bottom = (target.value(p, values) for p in self.fraction(c))
        if not bottom:
            raise ZeroDivisionError(f"the coefficient {c} has a pole at these values")
        return top / bottom


@lru_cache(maxsize=64)
def parameters_of(field: Parent, variables: tuple[str, ...] = ()) -> Parameters:
    """Return the parameters of a field."""
    return Parameters(field, variables)


def operator_scalars(*matrices: Matrix) -> list[Element]:
    """Return the coefficients of some matrices over `I_1`, and the points of their ring."""
    algebra = matrices[0].base_ring()
    coefficients = [c for R in matrices for a in R.list() for c in a.normal_form().values()]
    return [*coefficients, algebra.base_point(), *algebra.points()]


def meanings_of(ring: Parent) -> dict[str, set[str]]:
    """Return the symbols inside each generator of the base field that stands for something, such as ``exp_a``."""

    def symbols(tree: object) -> set[str]:
        if not isinstance(tree, tuple):
            return set()
        return {tree[1]} if tree[:1] == ("symbol",) else set().union(*map(symbols, tree))

    return {name: symbols(tree) for name, tree in getattr(ring, "_meanings", ())}


def substituted_operators(R: Matrix, substitution: Substitution) -> Matrix:
    """Give values to the parameters of a matrix over `I_1`. Points that come to coincide are merged."""
    source, (field, values) = R.base_ring(), substitution

    def image(c: Element) -> Element:
        return parameters_of(source.base_ring()).image(c, parameters_of(field), values)

    base = image(source.base_point())
    points = tuple(map(image, source.points()))
    algebra = IntDiffAlgebra(field, source.variable_names(), points, base, _meanings=source._meanings)

    def terms(a: Element) -> Iterator[tuple[tuple[object, ...], Element]]:
        for (kind, *place, i, j), c in a.normal_form().items():
            if not place:
                yield (kind, i, j), image(c)
            elif (point := image(place[0])) != base:
                yield (kind, point, i, j), image(c)
            elif kind == "evD":
                yield ("e", i, j), image(c)

    entries = [algebra.from_normal_form(accumulate({}, terms(a))) for a in R.list()]
    return matrix(algebra, R.nrows(), R.ncols(), entries)
