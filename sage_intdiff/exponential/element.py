r"""
Integro-differential operators with exponential coefficients
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from sage.all import SR, ZZ
from sage.structure.element import AlgebraElement, Element, Expression
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE

from ..algebra.element import IntDiffOperator
from ..algebra.ring import IntDiffAlgebra
from ..errors import UnsupportedError
from ..limits import without_limits
from ..notation.symbolic import from_symbolic
from ..notation.syntax import MINUS_ONE, Node, flatten, free_symbols, unflatten, with_values
from ..storage import stored
from . import operators
from .action import image
from .base_fields import BaseField
from .forms import INTEGRAL, Atom, Form
from .operators import Frame, OutsideRing
from .terms import Term, latex_of, terms_of, text_of, tree_of

if TYPE_CHECKING:
    from .ring import ExponentialAlgebra

__all__ = ["ExponentialOperator"]


def refuse(what: str) -> NoReturn:
    """Refuse what needs the linear algebra of `I_1`."""
    raise UnsupportedError(
        f"{what} are not supported for operators with exponential coefficients; "
        "solve equations with intdiff_solve or BoundaryProblem"
    )


class ExponentialOperator(AlgebraElement):
    r"""
    An element of an :class:`~sage_intdiff.exponential.ring.ExponentialAlgebra`.

    Operators are immutable. They print in normal form, multiply as maps compose, and apply to expressions.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
        sage: a = I*sin(t)*D; a
        sin(t) - I*cos(t)
        sage: a(t)
        -cos(t) + 1
        sage: A(str(a)) == a
        True
        sage: latex(exp(t)*D + e/2)
        e^{t} \partial + \frac{1}{2} \operatorname{ev}_{0}
    """

    def __init__(self, parent: ExponentialAlgebra, form: Form) -> None:
        AlgebraElement.__init__(self, parent)
        self._form = form

    def _changed(self, job: Callable[..., Form], *others: ExponentialOperator) -> ExponentialOperator:
        """Return the operator that a job makes of the forms of this operator and of others."""
        return self.parent()._made(lambda _, *forms: job(*forms), self, *others)

    @cached_property
    def _terms(self) -> list[Term]:
        with without_limits():
            return self.parent()._compute(terms_of, self)

    def _tree(self) -> Node:
        return tree_of(self._terms, self.parent().variable_names())

    def __reduce__(self) -> tuple:
        return stored("exponential operator", self.parent(), flatten(self._tree()))

    @classmethod
    def _from_stored(cls, algebra: ExponentialAlgebra, tree: list) -> ExponentialOperator:
        with without_limits():
            return algebra._from_tree(unflatten(tree))

    def __copy__(self) -> ExponentialOperator:
        return self

    def __deepcopy__(self, memo: dict) -> ExponentialOperator:
        return self

    def _repr_(self) -> str:
        return text_of(self._tree(), self.parent()._spellings())

    def _latex_(self) -> str:
        return latex_of(self._terms, Frame(self.parent(), self._form.field))

    def __bool__(self) -> bool:
        return bool(self._form)

    def __hash__(self) -> int:
        # Equal constants can be written in different ways, so only the shape counts, unless I_1 has the operator.
        smaller = self.parent()._polynomial_algebra()
        same = None if smaller is None else self._in_polynomial_algebra(smaller)
        if same is not None:
            return hash(same)
        form = self._form
        return hash(
            frozenset((form.factor(m).power, atom.order, atom.power) for m, atom in form.terms if atom)
        )

    def _richcmp_(self, other: ExponentialOperator, op: int) -> bool:
        if op not in (op_EQ, op_NE):
            return NotImplemented  # type: ignore[no-any-return]
        return (self is other or not self._sub_(other)) == (op == op_EQ)

    def _add_(self, other: ExponentialOperator) -> ExponentialOperator:
        return self._changed(lambda a, b: (a + b).cleaned(), other)

    def _sub_(self, other: ExponentialOperator) -> ExponentialOperator:
        return self._changed(lambda a, b: (a - b).cleaned(), other)

    def _neg_(self) -> ExponentialOperator:
        return self._changed(lambda a: a.scaled(-1))

    def _mul_(self, other: ExponentialOperator) -> ExponentialOperator:
        return self._changed(operators.applied, other)

    def _lmul_(self, c: Element) -> ExponentialOperator:
        return self.parent()(c)._mul_(self)

    _rmul_ = _lmul_

    def _div_(self, other: ExponentialOperator) -> ExponentialOperator:
        return self._mul_(~other)

    def __invert__(self) -> ExponentialOperator:
        if not self:
            raise ZeroDivisionError("division by zero")
        if not self._is_exponential():
            raise ValueError(
                f"cannot divide by the operator {self}, which is no constant times an exponential"
            )
        return self.parent()._from_tree(("pow", self._tree(), MINUS_ONE))

    def __pow__(self, exponent: Element, modulus: None = None) -> ExponentialOperator:
        if modulus is not None or exponent not in ZZ:
            raise ValueError(f"the exponent of an operator must be an integer, not {exponent}")
        base = ~self if exponent < 0 else self
        return base._changed(lambda a: operators.power(a, abs(ZZ(exponent))))

    def _is_function(self) -> bool:
        return operators.multiplier(self._form) is not None

    def _is_exponential(self) -> bool:
        return self._is_function() and [self._form.factor(m).power for m, _ in self._form.terms] == [0]

    def _symbolic_(self, ring: Parent) -> Expression:
        # Sage would otherwise wrap an operator as a constant.
        if not self._is_function():
            raise TypeError(f"the operator {self} is no symbolic expression; call it to apply it")
        return ring(SR(0).add(*(term.coefficient * term.left for term in self._terms)))

    def _in_polynomial_algebra(self, algebra: IntDiffAlgebra) -> IntDiffOperator | None:
        """Return this operator in a ring `I_1` with the same base point and at least its points, if it is there."""
        scalars = BaseField(algebra.base_ring(), algebra._meanings)
        terms = self.parent()._compute(
            lambda frame, a: frame.polynomial_terms(a, lambda c: scalars.down(frame.field, c)), self
        )
        return None if terms is None else algebra.from_normal_form(terms)

    def __call__(self, f: object) -> Expression:
        r"""
        Apply this operator to a symbolic expression, a polynomial or a function of the ring.

        An integral that has no closed form stays in the result.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ, points=[1], exponentials=True)
            sage: t = var('t')
            sage: A('ev(1)*I*exp(t)')(t)
            1
            sage: A('exp(t)*D + ev(1)')(function('f')(t))
            e^t*diff(f(t), t) + f(1)
        """
        return image(self, f)

    def normal_form(self) -> dict[tuple, Expression]:
        r"""
        Return the nonzero coefficients of the normal form, as a dictionary of symbolic expressions.

        Here ``f`` and ``g`` are powers of ``t`` times an exponential, and perhaps times a sine or a cosine.

        ====================  ===================
        Key                   Monomial
        ====================  ===================
        ``('D', f, j)``       ``f*D^j``
        ``('I', f, g)``       ``f*I*g``
        ``('e', f, j)``       ``f*e*D^j``
        ``('evD', c, f, j)``  ``f*ev(c)*D^j``
        ``('evI', c, f, g)``  ``f*ev(c)*I*g``
        ====================  ===================

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ, points=[1], exponentials=True)
            sage: A('sin(t)*ev(1)*exp(t)*D').normal_form()
            {('evD', 1, sin(t), 1): e}
        """

        def key(term: Term) -> tuple:
            kind, last = ("I", term.weight) if term.order == INTEGRAL else ("D", term.order)
            head = (kind,) if term.point is None else ("e",) if term.at_base else ("ev" + kind, term.point)
            return (*head, term.left, last)

        return {key(term): term.coefficient for term in self._terms}

    def subs(self, in_dict: Mapping | None = None, **values: object) -> ExponentialOperator:
        r"""
        Give values to parameters.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ, exponentials=True)
            sage: A('sin(k*t)/k*D').subs(k=pi)
            1/pi*sin(pi*t)*D
        """
        algebra, trees = self.parent(), {}
        for name, value in {**{str(key): x for key, x in (in_dict or {}).items()}, **values}.items():
            if name in algebra.variable_names():
                raise ValueError(f"{name} is no parameter; to apply an operator, call it")
            if any(name in free_symbols(tree) for tree in (algebra._base_tree, *algebra._point_trees)):
                raise NotImplementedError("a parameter in an evaluation point cannot be substituted")
            trees[name] = algebra._constant_tree(value, "the value")
        return algebra._from_tree(with_values(self._tree(), trees, algebra.variable_names()[0]))

    def _part(self, keep: Callable[[Atom], bool]) -> ExponentialOperator:
        return self._changed(lambda a: a.part(keep))

    def differential_part(self) -> ExponentialOperator:
        r"""
        Return the terms ``f*D^j`` of the normal form.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True)('I*exp(2*t)*D').differential_part()
            exp(2*t)
        """
        return self._part(lambda atom: not atom.is_functional() and atom.order != INTEGRAL)

    def integral_part(self) -> ExponentialOperator:
        r"""
        Return the terms ``f*I*g`` of the normal form.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True)('I*exp(2*t)*D').integral_part()
            -2*I*exp(2*t)
        """
        return self._part(lambda atom: not atom.is_functional() and atom.order == INTEGRAL)

    def evaluation_part(self) -> ExponentialOperator:
        r"""
        Return the terms of the normal form that evaluate at a point.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True)('I*exp(2*t)*D').evaluation_part()
            -e
        """
        return self._part(Atom.is_functional)

    def is_evaluation(self) -> bool:
        r"""
        Tell whether this operator lies in the two-sided ideal of the evaluations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True)('sin(t)*e*D').is_evaluation()
            True
        """
        return all(atom.is_functional() for atom in self._form.atoms())

    def is_differential(self) -> bool:
        r"""
        Tell whether this operator has neither integrals nor evaluations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True)('(D - 1)*exp(t)*I').is_differential()
            True
        """
        return not any(atom.is_functional() or atom.order == INTEGRAL for atom in self._form.atoms())

    def _function_of(self, name: str) -> ExponentialOperator:
        if not self._is_function():
            raise TypeError(f"{name} takes a function, not the operator {self}")
        try:
            return self.parent()._from_tree(("call", name, from_symbolic(SR(self))))
        except OutsideRing as error:
            raise ValueError(str(error)) from None

    def exp(self) -> ExponentialOperator:
        r"""
        Return the exponential of a linear function. Sage's function ``exp`` calls this.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
            sage: D*exp(2*t)
            exp(2*t)*D + 2*exp(2*t)
        """
        return self._function_of("exp")

    def sin(self) -> ExponentialOperator:
        r"""
        Return the sine of a linear function.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
            sage: sin(t + pi/2)
            cos(t)
        """
        return self._function_of("sin")

    def cos(self) -> ExponentialOperator:
        r"""
        Return the cosine of a linear function.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
            sage: cos(t)^2
            1/2*cos(2*t) + 1/2
        """
        return self._function_of("cos")

    def sinh(self) -> ExponentialOperator:
        r"""
        Return the hyperbolic sine of a linear function.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
            sage: 2*sinh(t)
            exp(t) - exp(-t)
        """
        return self._function_of("sinh")

    def cosh(self) -> ExponentialOperator:
        r"""
        Return the hyperbolic cosine of a linear function.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
            sage: 2*cosh(t)
            exp(t) + exp(-t)
        """
        return self._function_of("cosh")

    def is_unit(self) -> bool:
        r"""
        Tell whether a differential operator has an inverse. This is not decided for other operators.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, exponentials=True)
            sage: exp(t).is_unit(), sin(t).is_unit(), D.is_unit()
            (True, False, False)
        """
        if not self.is_differential():
            refuse("inverses")
        return self._is_exponential()

    def kernel(self) -> NoReturn:
        r"""
        Refuse, as ``cokernel``, ``left_annihilator`` and ``right_annihilator`` do.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ, exponentials=True)('D').kernel()
            Traceback (most recent call last):
            ...
            UnsupportedError: kernels are not supported for operators with exponential coefficients; ...
        """
        refuse("kernels")

    cokernel = left_annihilator = right_annihilator = kernel
