r"""
The ring of integro-differential operators with exponential coefficients

Each operator keeps a form over a field of constants of its own. An operation moves its operands into one field,
which grows as far as that operation needs. So no field collects the constants of a whole session.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NoReturn, TypeVar

from sage.all import QQ, SR, ZZ, Algebras, QQbar, latex
from sage.misc.cachefunc import cached_method
from sage.misc.prandom import choice, randint
from sage.structure.element import Element as Scalar
from sage.structure.element import Expression, parent
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ..algebra import conversions
from ..algebra.element import IntDiffOperator
from ..algebra.fields import field_generators, is_inexact
from ..algebra.matrix_methods import MatrixMethods
from ..algebra.printing import latex_names
from ..algebra.ring import IntDiffAlgebra, Meanings
from ..constants.field import Constants, Plan
from ..constants.transfer import in_large_field
from ..errors import ParseError
from ..notation.symbolic import from_symbolic, to_symbolic
from ..notation.syntax import MINUS_ONE, ZERO, Node, deep_recursion, free_symbols, number, with_values
from ..storage import decode_ring, encode_ring, stored
from .base_fields import BaseField
from .element import ExponentialOperator, refuse
from .forms import Form
from .functor import ExponentialFunctor
from .operators import Frame, OutsideRing, moved, multiplication, size_of
from .parser import CONSTANTS, TreeParser
from .terms import text_of

__all__ = ["ExponentialAlgebra"]

T = TypeVar("T")


def exponential_algebra(
    base_ring: Parent,
    names: tuple[str, ...],
    points: Iterable[object],
    base_point: object,
    meanings: Meanings,
) -> ExponentialAlgebra:
    """Return the one ring with these points, however they are written and ordered."""
    bare = ExponentialAlgebra(base_ring, names, (), ZERO, meanings)
    trees = [bare._constant_tree(base_point, "the base point")]
    trees += [bare._constant_tree(point, "the point") for point in points]

    def distinct(frame: Frame) -> list[Node]:
        scalars = dict.fromkeys(frame.field.scalar(frame.constant(tree)) for tree in trees)
        return [from_symbolic(frame.field.symbolic(scalar.value)) for scalar in scalars]

    base, *others = bare._compute(distinct)
    others.sort(key=lambda tree: (0, QQ(tree[1:]), "") if tree[0] == "number" else (1, 0, str(tree)))
    return ExponentialAlgebra(base_ring, names, tuple(others), base, meanings)


class ExponentialAlgebra(MatrixMethods, UniqueRepresentation, Parent):
    r"""
    The ring that ``IntDiffAlgebra(..., exponentials=True)`` returns.

    Its coefficients are sums of polynomials times exponentials, sines and cosines of linear functions. Its
    constants are those of the base field, algebraic numbers, `\pi`, parameters, and the values of elementary
    functions at constants. The points may be any such constants. With parameters, answers hold for generic values.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1], exponentials=True); A
        Integro-differential operators in t, D, I, e with exponential coefficients over Rational Field with
        evaluations at 1
        sage: A('(D - 1)*exp(t)*I*exp(-t)')
        1
        sage: A.ev(1)*exp(t)
        exp(1)*ev(1)

    Operators of `I_1` and symbolic expressions coerce into it::

        sage: IntDiffAlgebra(QQ)('D^2') + A(pi)^2 == D^2 + pi^2
        True

    TESTS::

        sage: TestSuite(A).run()
    """

    Element = ExponentialOperator

    def __init__(
        self,
        base_ring: Parent,
        names: tuple[str, ...],
        points: tuple[Node, ...],
        base_point: Node,
        meanings: Meanings,
    ) -> None:
        self._point_trees, self._base_tree, self._meanings = points, base_point, meanings
        self._scalars = BaseField(base_ring, meanings)
        Parent.__init__(self, base=base_ring, names=names, category=Algebras(base_ring).Infinite())

    def __reduce__(self) -> tuple:
        points = [self._base_tree, *self._point_trees]
        return stored(
            "exponential algebra",
            encode_ring(self.base_ring()),
            self.variable_names(),
            points,
            self._meanings,
        )

    def __reduce_ex__(self, protocol: object) -> tuple:
        return self.__reduce__()

    @classmethod
    def _from_stored(
        cls, ring: tuple, names: tuple[str, ...], points: list[Node], meanings: Meanings
    ) -> ExponentialAlgebra:
        base_point, *others = map(to_symbolic, points)
        return exponential_algebra(decode_ring(ring), names, others, base_point, meanings)

    def _repr_(self) -> str:
        names, spellings = ", ".join(self.variable_names()), self._spellings()
        text = (
            f"Integro-differential operators in {names} with exponential coefficients over {self.base_ring()}"
        )
        if self._base_tree != ZERO:
            text += f" with base point {text_of(self._base_tree, spellings)}"
        if self._point_trees:
            text += f" {'with' if self._base_tree == ZERO else 'and'} evaluations at "
        return text + ", ".join(text_of(tree, spellings) for tree in self._point_trees)

    def _latex_(self) -> str:
        t, D, I, _ = latex_names(self)
        evaluations = [rf"\operatorname{{ev}}_{{{latex(x)}}}" for x in (self.base_point(), *self.points())]
        return (
            rf"{latex(self.base_ring())}\langle {', '.join([t, rf'e^{{c {t}}}', D, I, *evaluations])} \rangle"
        )

    def _compute(self, job: Callable[..., T], *operators: ExponentialOperator, plan: Plan | None = None) -> T:
        """Do a job on a :class:`Frame` and the forms of some operators, in a field that is large enough."""
        forms = [a._form for a in operators]
        start: Constants | Plan = plan or max((form.field for form in forms), key=size_of, default=Plan())
        with deep_recursion():
            return in_large_field(lambda field: job(Frame(self, field), *moved(forms, field)), start)

    def _made(self, job: Callable[..., Form], *operators: ExponentialOperator) -> ExponentialOperator:
        return self._from_form(self._compute(job, *operators))

    def _from_form(self, form: Form) -> ExponentialOperator:
        return self.element_class(self, form)  # type: ignore[no-any-return]

    def _from_tree(self, tree: Node) -> ExponentialOperator:
        return self._made(lambda frame: frame.operator(tree))

    def _scalar_tree(self, c: Scalar) -> Node:
        return self._compute(
            lambda frame: from_symbolic(frame.field.symbolic(self._scalars.up(frame.field, c)))
        )

    @cached_method
    def _generator_trees(self) -> dict[str, Node]:
        """Return what the generators of the base field stand for."""
        return {name: self._scalar_tree(c) for name, c in field_generators(self.base_ring()).items()}

    def _spellings(self) -> dict[str, Node]:
        """Return how text writes `i` and `\\pi`, whose names a generator may have."""
        taken = {**self._generator_trees(), **{name: ("symbol", name) for name in self.variable_names()}}
        choices = {"I": ("i", "sqrt"), "pi": ("pi", "arccos")}
        return {
            key: ("call", function, MINUS_ONE)
            if name in taken and free_symbols(taken[name])
            else ("symbol", name)
            for key, (name, function) in choices.items()
        }

    def _expression_tree(self, x: Expression) -> Node:
        if is_inexact(x):
            raise TypeError(f"{x} is inexact; give exact numbers, or write the decimals in a text")
        tree, known = from_symbolic(SR(x)), self._generator_trees()
        reserved = {*CONSTANTS, "ev", *self.variable_names()[1:]} - {self.variable_names()[0], *known}
        for name in sorted(free_symbols(tree) & reserved):
            raise TypeError(f"a symbolic variable cannot be named {name} here; that name has another meaning")
        return with_values(tree, known, self.variable_names()[0])

    def _constant(self, x: object, what: str) -> ExponentialOperator:
        """Return a constant, which is described as ``what``."""
        if is_inexact(x):
            raise ValueError(f"{what} {x} is inexact; give an exact number")
        try:
            a = self(x)
        except TypeError as error:
            raise ValueError(f"{what} {x} is no constant: {error}") from None
        if not a._is_function() or any(monomial for monomial, _ in a._form.terms):
            raise ValueError(f"{what} {x} is no constant")
        return a

    def _constant_tree(self, x: object, what: str) -> Node:
        return from_symbolic(SR(self._constant(x, what)))

    def _scalar(self, tree: Node) -> Scalar:
        """Return a constant in the base field if it is there, and else as an expression."""
        found = self._compute(lambda frame: self._scalars.down(frame.field, frame.constant(tree)))
        return to_symbolic(tree) if found is None else found

    @cached_method
    def _polynomial_algebra(self) -> IntDiffAlgebra | None:
        """Return the largest `I_1` over the base field in this ring, unless the base point rules that out."""
        if isinstance(self.base_point(), Expression):
            return None
        points = tuple(point for point in self.points() if not isinstance(point, Expression))
        return IntDiffAlgebra(
            self.base_ring(), self.variable_names(), points, self.base_point(), _meanings=self._meanings
        )

    def _element_constructor_(self, x: object) -> ExponentialOperator:
        if isinstance(x, (ExponentialOperator, IntDiffOperator)):
            return self._from_other_algebra(x)
        if isinstance(x, str):
            try:
                return self._from_tree(TreeParser(self, x).parse())
            except OutsideRing as error:
                raise ParseError(str(error)) from None
        if self.base_ring().has_coerce_map_from(parent(x)):
            c = self.base_ring()(x)
            return self._made(
                lambda frame: multiplication(Form.constant(frame.field, self._scalars.up(frame.field, c)))
            )
        if isinstance(x, Expression) or QQbar.has_coerce_map_from(parent(x)):
            try:
                return self._from_tree(self._expression_tree(SR(x)))
            except OutsideRing as error:
                raise TypeError(str(error)) from None
        return self._from_other_algebra(self._polynomial_operator(x))

    def _polynomial_operator(self, x: object) -> IntDiffOperator:
        """Return a polynomial or another package's operator in `I_1`, over the field that it needs."""
        ring, field = conversions.coefficient_ring(parent(x)), self.base_ring()
        if (
            ring is not None
            and ring.base_ring().is_exact()
            and not field.has_coerce_map_from(ring.base_ring())
        ):
            field = ring.base_ring().fraction_field()
        return IntDiffAlgebra(field, self.variable_names(), (), 0, _meanings=self._meanings)(x)  # type: ignore[no-any-return]

    def _from_other_algebra(self, a: ExponentialOperator | IntDiffOperator) -> ExponentialOperator:
        source = a.parent()
        if isinstance(a, IntDiffOperator):
            meanings = source._meanings or self._meanings
            scalars = (
                self._scalars
                if source.base_ring() is self.base_ring() and meanings == self._meanings
                else BaseField(source.base_ring(), meanings)
            )
            if scalars is not self._scalars:
                scalars.require_embedding()

        def converted(frame: Frame, *forms: Form) -> Form:
            base = (
                frame.constant(source._base_tree) if forms else scalars.up(frame.field, source.base_point())
            )
            if frame.place(base) and not a.is_differential():
                raise ValueError(
                    f"cannot convert {a}: the base points {source.base_point()} and {self.base_point()} differ"
                )
            if not forms:
                return frame.from_polynomial_operator(a, scalars)
            return frame.shifted(forms[0], base) if frame.place(base) else frame.checked(forms[0])

        return self._made(converted, *([a] if isinstance(a, ExponentialOperator) else []))

    def _coerce_map_from_(self, source: Parent) -> bool:
        field = self.base_ring()
        if isinstance(source, (ExponentialAlgebra, IntDiffAlgebra)):
            if source.variable_names() != self.variable_names() or not set(source._meanings) <= set(
                self._meanings
            ):
                return False
            if not field.has_coerce_map_from(source.base_ring()):
                return False
            base, *points = (
                self._constant_tree(x, "the point") for x in (source.base_point(), *source.points())
            )
            return self._compute(
                lambda frame: (
                    not frame.place(frame.constant(base))
                    and all(frame.place(frame.constant(point)) in frame.places for point in points)
                )
            )
        # Not every expression converts, but products such as pi*D and exp(1)*D must work.
        if source is SR or field.has_coerce_map_from(source) or QQbar.has_coerce_map_from(source):
            return True
        ring = conversions.coefficient_ring(source)
        return (
            ring is not None
            and ring.variable_name() == self.variable_names()[0]
            and field.has_coerce_map_from(ring.base_ring())
        )

    def _an_element_(self) -> ExponentialOperator:
        t, D, I, e = self.variable_names()
        return self(f"exp({t})*{D} + {I}*{t} + 2*{e}")  # type: ignore[no-any-return]

    def construction(self) -> tuple[ExponentialFunctor, Parent]:
        r"""
        Return the functor and the field that this ring is built from.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True).construction()
            (IntDiff[t, D, I, e, exp], Rational Field)
        """
        return ExponentialFunctor(
            self.variable_names(), self.points(), self.base_point(), self._meanings
        ), self.base_ring()

    def change_ring(self, field: Parent) -> ExponentialAlgebra:
        r"""
        Return the ring with the same names and points over another field.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True).change_ring(AA).base_ring()
            Algebraic Real Field
        """
        return self.construction()[0](field)

    def from_normal_form(self, terms: Mapping[tuple, object]) -> ExponentialOperator:
        r"""
        Return the operator with these coefficients.

        This inverts :meth:`~sage_intdiff.exponential.element.ExponentialOperator.normal_form`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t = var('t')
            sage: IntDiffAlgebra(QQ, exponentials=True).from_normal_form({('I', t, sin(t)): pi, ('e', 1, 2): 3})
            pi*t*I*sin(t) + 3*e*D^2
        """
        _, D, I, e = self.gens()
        total = self.zero()
        for key, c in terms.items():
            if (key[0], len(key)) not in (("D", 3), ("I", 3), ("e", 3), ("evD", 4), ("evI", 4)):
                raise ValueError(f"{key} is no key of a normal form")
            kind, *place, left, last = key
            evaluation = self.ev(place[0]) if place else e if kind == "e" else self.one()
            total += self(c) * self(left) * evaluation * (I * self(last) if kind[-1] == "I" else D**last)
        return total  # type: ignore[no-any-return]

    @cached_method
    def gens(self) -> tuple[ExponentialOperator, ...]:
        r"""
        Return the variable, the derivative, the integral and the evaluation at the base point.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, 'x, d, J, E', exponentials=True).gens()
            (x, d, J, E)
        """
        return tuple(self._from_tree(("symbol", name)) for name in self.variable_names())

    def gen(self, i: int = 0) -> ExponentialOperator:
        r"""
        Return generator number ``i``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True).gen(2)
            I
        """
        return self.gens()[i]  # type: ignore[no-any-return]

    def ngens(self) -> int:
        r"""
        Return the number of named generators.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True).ngens()
            4
        """
        return 4

    def ev(self, point: object) -> ExponentialOperator:
        r"""
        Return the evaluation at ``point``, which is the base point or one of :meth:`points`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ, points=[pi], exponentials=True)
            sage: A.ev(pi)*A('cos(t)')
            -ev(pi)
        """
        return self._from_tree(("call", "ev", self._constant_tree(point, "the point")))

    @cached_method
    def points(self) -> tuple[Scalar, ...]:
        r"""
        Return the evaluation points other than the base point: in the base field, or else as expressions.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, points=[pi, 0, -1], exponentials=True).points()
            (-1, pi)
        """
        return tuple(map(self._scalar, self._point_trees))

    @cached_method
    def base_point(self) -> Scalar:
        r"""
        Return the lower limit of ``I``, at which ``e`` evaluates.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ, base_point=2, exponentials=True)
            sage: A.base_point(), A('e*exp(t)')
            (2, exp(2)*e)
        """
        return self._scalar(self._base_tree)

    def random_element(self, degree: int = 2, terms: int = 3) -> ExponentialOperator:
        r"""
        Return a sum of random monomials of the normal form, with exponents up to ``degree``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ, exponentials=True)
            sage: len(A.random_element(terms=4).normal_form()) <= 4
            True
        """
        t, D, I, e = (("symbol", name) for name in self.variable_names())
        evaluations = [("call", "ev", tree) for tree in self._point_trees]

        def power(base: Node) -> Node:
            return ("pow", base, number(ZZ(randint(0, degree))))

        def function() -> Node:
            argument = ("mul", number(ZZ(randint(-degree, degree))), t)
            return ("mul", power(t), ("call", choice(["exp", "exp", "cos", "sin"]), argument))

        def monomial() -> Node:
            local, integral = [(), (e,), *((x,) for x in evaluations)], [(), *((x,) for x in evaluations)]
            tail = choice([(*choice(local), power(D)), (*choice(integral), I, function())])
            return ("mul", number(QQ.random_element()), function(), *tail)

        return self._from_tree(("add", ZERO, *(monomial() for _ in range(terms))))

    def some_elements(self) -> list[ExponentialOperator]:
        r"""
        Return some operators, for tests.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True).some_elements()
            [t, D, I, e, exp(t)*D + I*t + 2*e, sin(t)]
        """
        return [*self.gens(), self.an_element(), self.gen().sin(), *map(self.ev, self.points()[:1])]

    def ideal(self, *gens: object, side: str = "left") -> NoReturn:
        r"""
        Refuse: ideals, kernels and modules need polynomial coefficients.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True).ideal('D')
            Traceback (most recent call last):
            ...
            UnsupportedError: ideals are not supported for operators with exponential coefficients; ...
        """
        refuse("ideals")

    characteristic = IntDiffAlgebra.characteristic
    is_commutative = IntDiffAlgebra.is_commutative
    is_integral_domain = IntDiffAlgebra.is_integral_domain
    is_field = IntDiffAlgebra.is_field
