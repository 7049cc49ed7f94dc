r"""
From candidates to special values

A question names candidates, outside of which its generic answer is proved. A candidate is dropped if the answer
holds at the generic point of its zeros, and, by the same argument there, at all of them that no other one covers.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent

from ...errors import LimitError, UnsupportedError
from ...plural.process import OutOfTime, allowance, seconds_spent
from .arguments import field_over, unused_name
from .parameters import Parameters, Substitution, irreducible_factors, parameters_of, simplicity
from .values import IntegerCondition, SpecialValues

#: A candidate whose roots have a higher degree stays untested.
_LARGEST_EXTENSION = 24
#: Singular may work on each test of a candidate for this long, and a multiple of what the candidates took.
_LEAST_SECONDS = 3


class Locus(NamedTuple):
    """The zeros of some irreducible polynomials, and the values that meet some conditions of integrality."""

    polynomials: frozenset[MPolynomial] = frozenset()
    families: tuple[IntegerCondition, ...] = ()

    def joined(self, polynomials: Iterable[MPolynomial], families: Iterable[IntegerCondition] = ()) -> Locus:
        """Return the union with more."""
        return Locus(self.polynomials.union(polynomials), (*self.families, *families))

    def covers(self, p: MPolynomial) -> bool:
        """Tell whether the zeros of an irreducible polynomial are known to lie here."""
        return p in self.polynomials or any(family._covers(p) for family in self.families)

    def restricted(self, target: Parameters, values: Substitution) -> Locus:
        """Return the part of this locus that has codimension 1 where some parameters have values."""
        constants = parameters_of(values.field)
        polynomials, families = set(), []
        for p in self.polynomials:
            [image] = constants.cleared([[constants.value(p, values.values)]])
            polynomials |= irreducible_factors(target.lifted(image))
        for family in self.families:
            [image] = constants.cleared([[constants.value(c, values.values) for c in family._coefficients()]])
            for f in irreducible_factors(target.lifted(image)):
                if not f.degree(target.n):
                    polynomials.add(f)
                elif f.nvariables() > 1:
                    families.append(IntegerCondition(f, family.start))
        return Locus(frozenset(polynomials), tuple(families))


class Question(ABC):
    """Data with parameters, and an answer that was found for generic values of them."""

    #: The field of the parameters, and that of the coefficients, which may have variables too.
    field: Parent
    parameters: Parameters

    @abstractmethod
    def scalars(self) -> list[Element]:
        """Return the coefficients of the data and of the answer."""

    def has_parameters(self) -> bool:
        """Tell whether any parameter occurs."""
        return bool(self.parameters.names and self.parameters.occurring(self.scalars()))

    def undefined(self) -> set[MPolynomial]:
        """Return where the data or the answer make no sense."""
        return self.parameters.poles(self.scalars())

    @abstractmethod
    def at(self, values: Substitution) -> Question:
        """Give values to some parameters, in both the data and the answer."""

    @abstractmethod
    def holds(self) -> bool:
        """Tell whether the answer is proved for generic values of the remaining parameters."""

    @abstractmethod
    def candidates(self) -> Locus:
        """Return a locus outside of which an answer that :meth:`holds` is right wherever it is defined."""


class _Zeros(NamedTuple):
    """The ``question`` at the generic zero of a polynomial; its ``values`` miss the zeros of the ``divisors``."""

    question: Question
    values: Substitution
    divisors: set[MPolynomial]


def _generic_zero(question: Question, p: MPolynomial) -> tuple[Substitution, set[MPolynomial]] | None:
    if linear := [x for x in p.variables() if p.degree(x) == 1]:
        x = min(linear, key=lambda x: simplicity(p.coefficient({x: 1})))
        slope, constants = p.coefficient({x: 1}), parameters_of(question.field)
        value = constants.value(slope * x - p, {}) / constants.value(slope, {})
        return Substitution(question.field, {str(x): value}), irreducible_factors(slope)
    if p.nvariables() > 1 or p.base_ring() is not QQ or p.degree() > _LARGEST_EXTENSION:
        return None
    name = unused_name("alpha", p.parent().variable_names())
    numbers = QQ.extension(p.univariate_polynomial().monic(), name)
    x = str(p.variable())
    field = field_over(numbers, sorted(question.parameters.occurring(question.scalars()) - {x}))
    return Substitution(field, {x: field(numbers.gen())}), set()


def _harmless_zeros(question: Question, p: MPolynomial) -> _Zeros | None:
    """Return the zeros of ``p``, if the answer is proved to hold on most of them."""
    with suppress(UnsupportedError, LimitError, ZeroDivisionError):
        if zero := _generic_zero(question, p):
            special = question.at(zero[0])
            return _Zeros(special, *zero) if special.holds() else None
    return None


def _holds_throughout(question: Question, zeros: _Zeros | None, known: Locus) -> bool:
    """Tell whether the answer is proved on all of these zeros outside the ``known`` locus."""
    if zeros is None:
        return False
    for f in zeros.divisors:
        if not known.covers(f) and not _holds_throughout(question, _harmless_zeros(question, f), known):
            return False
    special = zeros.question
    if not special.has_parameters():
        return True
    known = _within(question, known.joined(zeros.divisors), zeros)
    with suppress(UnsupportedError, LimitError):
        found = special.candidates()
        if not all(any(map(family._implies, known.families)) for family in found.families):
            return False
        for p in sorted(found.polynomials, key=simplicity):
            if not known.covers(p) and not _holds_throughout(special, _harmless_zeros(special, p), known):
                return False
            known = known.joined([p])
        return True
    return False


def _within(question: Question, known: Locus, zeros: _Zeros) -> Locus:
    """Restrict a locus to these zeros, without what depends on parameters that they do not have."""
    names = {*parameters_of(zeros.values.field).names, *zeros.values.values, question.parameters.index}

    def fits(p: MPolynomial) -> bool:
        return names.issuperset(map(str, p.variables()))

    fitting = Locus(
        frozenset(filter(fits, known.polynomials)), tuple(f for f in known.families if fits(f.polynomial))
    )
    return fitting.restricted(zeros.question.parameters, zeros.values)


def _extended(family: IntegerCondition, locus: Locus) -> IntegerCondition:
    """Let a condition start earlier, while that adds nothing to the locus."""
    start = family.start
    while start > 0 and all(map(locus.covers, irreducible_factors(family._member(start - 1)))):
        start -= 1
    return IntegerCondition(family.polynomial, start)


def _presented(field: Parent, locus: Locus) -> SpecialValues:
    """Return a locus without repetitions, and in the user's ring of parameters if there is one."""
    families: list[IntegerCondition] = []
    for family in sorted((_extended(f, locus) for f in locus.families), key=lambda f: (f.start, str(f))):
        if not any(map(family._implies, families)):
            families = [other for other in families if not other._implies(family)] + [family]
    rest = sorted((p for p in locus.polynomials if not any(f._covers(p) for f in families)), key=simplicity)
    constants = parameters_of(field)
    ring = field.ring() if constants._is_flat else PolynomialRing(constants.numbers, constants.names)
    return SpecialValues(field, [*map(ring, rest), *families])


def _needed(question: Question) -> Locus:
    """Return the candidates that are not proved harmless."""
    before = seconds_spent()
    if not question.holds():
        raise RuntimeError("internal error: a generic answer was not confirmed")
    found = question.candidates()
    seconds = _LEAST_SECONDS + 4 * (seconds_spent() - before)
    kept = Locus(frozenset(question.undefined()), found.families)
    doubtful = [p for p in sorted(found.polynomials, key=simplicity) if not kept.covers(p)]
    harmless = {}
    for p in doubtful:
        with suppress(OutOfTime), allowance(seconds):
            if zeros := _harmless_zeros(question, p):
                harmless[p] = zeros
    settled = kept = kept.joined(p for p in doubtful if p not in harmless)
    for p, zeros in harmless.items():
        is_dropped = False
        with suppress(OutOfTime), allowance(seconds):
            is_dropped = _holds_throughout(question, zeros, settled)
        kept, settled = kept if is_dropped else kept.joined([p]), settled.joined([p])
    return kept


def sifted(question: Question, inside: Mapping[str, set[str]]) -> SpecialValues:
    """Return the special values of a generic answer. A generator may be a function of the symbols ``inside`` it."""
    numbers = {name for name, symbols in inside.items() if not symbols}

    def varies(p: MPolynomial) -> bool:
        return not {*numbers, question.parameters.index}.issuperset(map(str, p.variables()))

    if question.parameters.occurring(question.scalars()) <= numbers:
        return SpecialValues(question.field)
    kept = _needed(question)
    kept = Locus(
        frozenset(filter(varies, kept.polynomials)), tuple(f for f in kept.families if varies(f.polynomial))
    )
    names = {
        str(x) for p in (*kept.polynomials, *(f.polynomial for f in kept.families)) for x in p.variables()
    }
    values = _presented(question.field, kept)
    values._hidden = sorted({x for name in names for x in inside.get(name, ()) if x != name})
    return values
