r"""
Matrices of operators acting on functions, and formal adjoints
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from sage.modules.free_module_element import vector
from sage.structure.element import Expression, Matrix, Vector
from sage.symbolic.ring import SR

from ..algebra.conversions import as_polynomial, is_instance
from ..algebra.matrices import as_matrix
from ..algebra.ring import IntDiffAlgebra
from ..algebra.symbolic_action import symbolic, symbolic_image
from ..linear.functions import backend_for
from ..linear.matrices import from_rows, rows_of
from ..solutions import vectors

__all__ = ["apply_matrix", "formal_adjoint"]

Action = Callable[[Any], Any]


def _action(generator: Any, role: Any, given: Any) -> Action:
    if isinstance(given, (str, Expression)):
        variable = SR.symbol(given) if isinstance(given, str) else given
        return lambda f: f.derivative(variable)
    if given is not None:
        return lambda f: SR(given(f))

    def act(f: Any) -> Any:
        if role.kind in ("free", "unknown"):
            raise ValueError(f"say in actions= how {generator} acts: give its variable, or a function")
        x = SR.symbol(role.name)
        if role.kind == "substitute":
            return f.subs({x: symbolic(role.value)})
        return x * f if role.kind == "multiply" else symbolic(role.value) * f.derivative(x)

    return act


def _ore_image(backend: Any, actions: list[Action], a: Any, f: Any) -> Any:
    total = SR.zero()
    for power, c in backend.terms(a).items():
        image = f
        for act, k in reversed(list(zip(actions, power))):
            for _ in range(k):
                image = act(image)
        total += symbolic(c) * image
    return total


def apply_matrix(R: Any, functions: Any, actions: Any = None) -> Any:
    r"""
    Apply a matrix of operators to a list of polynomials or symbolic expressions, and return a vector.

    Variables, derivatives and shifts are recognized by the ring's relations. The generators of a commutative
    ring need ``actions``: a list with, for each generator, the variable that it differentiates by, or a
    function of one expression.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: apply_matrix(matrix(A, [[1 - I], [D]]), [exp(SR.var('t'))])
        (1, e^t)
        sage: B = IntDiffAlgebra(QQ, exponentials=True)
        sage: apply_matrix(matrix(B, [[B('exp(t)*D'), 1]]), [SR.var('t'), 1])
        (e^t + 1)
        sage: d, delay = QQ['d, delay'].gens(); x = SR.var('x')
        sage: apply_matrix(d*delay, [x^2], actions=[x, lambda f: f.subs({x: x - 1})])
        (2*x - 2)
    """
    R = as_matrix(R, "R")
    ring = R.base_ring()
    functions = functions.list() if isinstance(functions, (Matrix, Vector)) else functions
    functions = list(functions) if isinstance(functions, (list, tuple)) else [functions]
    if len(functions) != R.ncols():
        raise ValueError(f"there are {len(functions)} functions for {R.ncols()} columns")
    if isinstance(ring, IntDiffAlgebra) and not any(isinstance(f, Expression) for f in functions):
        images = vectors.apply_matrix(R, [as_polynomial(ring, f) for f in functions])
        return vector(ring.polynomial_ring(), len(images), images)
    if any(isinstance(f, str) for f in functions):
        raise TypeError("the functions must be polynomials or symbolic expressions, not text")
    functions = [symbolic(f) for f in functions]
    if isinstance(ring, IntDiffAlgebra):
        images = [sum(map(symbolic_image, row, functions), SR.zero()) for row in rows_of(R)]
    elif is_instance(ring, "sage_intdiff.exponential.ring", "ExponentialAlgebra"):
        images = [sum((SR(a(f)) for a, f in zip(row, functions)), SR.zero()) for row in rows_of(R)]
    else:
        backend: Any = backend_for(ring)
        count = len(backend.generators)
        given = (
            [None] * count
            if actions is None
            else list(actions)
            if isinstance(actions, Iterable)
            else [actions]
        )
        if len(given) != count:
            raise ValueError(f"actions needs an entry for each of the generators {tuple(backend.generators)}")
        acts = list(map(_action, backend.generators, backend.roles, given))
        images = [
            sum((_ore_image(backend, acts, a, f) for a, f in zip(row, functions)), SR.zero())
            for row in rows_of(R)
        ]
    return vector(SR, len(images), images)


def derivative_indices(backend: Any) -> list[int]:
    """Return the numbers of the generators that are derivatives, in a ring of differential operators."""
    roles = getattr(backend, "roles", None)
    if roles is None or not all(
        r.kind in ("multiply", "free") or (r.kind == "derive" and r.value == 1) for r in roles
    ):
        raise NotImplementedError(f"this needs a ring of differential operators, which {backend.ring} is not")
    return [i for i, role in enumerate(roles) if role.kind != "multiply"]


def formal_adjoint(R: Any) -> Any:
    r"""
    Return the formal adjoint of a matrix of differential operators, as integration by parts gives it.

    The generators of a commutative ring count as derivatives.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: formal_adjoint(matrix(A, [[t*D, D^2]]))
        [-t*D - 1]
        [     D^2]
    """
    R = as_matrix(R, "R")
    ring = R.base_ring()
    if isinstance(ring, IntDiffAlgebra):
        t, D = ring.gens()[:2]
        if not all(a.is_differential() for a in R.list()):
            raise NotImplementedError(
                "a formal adjoint is defined for differential operators; see involution"
            )

        def adjoint(a: Any) -> Any:
            return sum((c * (-D) ** j * t**i for (_, i, j), c in a.normal_form().items()), ring.zero())

        return from_rows(ring, R.nrows(), [list(map(adjoint, column)) for column in rows_of(R.transpose())])
    backend: Any = backend_for(ring)
    derivatives = derivative_indices(backend)
    return backend.reversed_matrix(
        R, [-x if i in derivatives else x for i, x in enumerate(backend.generators)]
    )
