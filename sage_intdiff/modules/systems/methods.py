r"""
The methods of a presented module that read and write equations
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sage.structure.element import Element, Expression
from sage.structure.parent import Parent

from ...errors import NoSolutionError
from ...linear.matrices import identity
from ...notation.lists import Equations

if TYPE_CHECKING:
    from ..presented import PresentedModule
    from ..simplify import Change
    from .naming import Naming
    from .parts import NamedParts
    from .report import SystemReport


class SystemMethods:
    r"""
    Methods that :class:`~sage_intdiff.modules.presented.PresentedModule` inherits.

    Those that return equations need a module that comes from :meth:`from_equations`, or a submodule, quotient,
    simplification or part of one. Their ``names`` are those of the new functions, as text or as a list.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: M = PresentedModule.from_equations("x' = v, v' = -x + u", 'x, v, u', 't')
        sage: M.gens(), M("x'' + x") == M.gen(2)
        ((x(t), v(t), u(t)), True)
    """

    _naming: Naming | None = None

    @staticmethod
    def from_equations(
        equations: object,
        unknowns: object,
        variables: object = None,
        *,
        parameters: object = None,
        relations: object = (),
        rational: bool = False,
    ) -> PresentedModule:
        r"""
        Return the module of homogeneous linear equations, over the smallest ring that serves.

        INPUT:

        - ``equations`` -- ordinary, partial, delay or integro-differential equations, as text or symbolic
        - ``unknowns`` -- all functions that the system relates, states and inputs alike. Other functions are
          generic coefficients, and other symbols generic parameters.
        - ``variables`` -- such as ``'t'`` or ``'x, y, t'``
        - ``parameters`` -- names that would otherwise be read as something else, such as ``'E, I'``
        - ``relations`` -- equations that the named coefficients satisfy, as in
          :class:`~sage_intdiff.modules.coefficients.field.DifferentialField`
        - ``rational`` -- allow division by polynomials in the variables, even if the equations have none

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("x' = v, v' = -x + u", 'x, v, u', 't').is_controllable()
            True
            sage: PresentedModule.from_equations("x'(t) = u(t - 1)", 'x, u', 't').relations()
            [    dt -delta]
            sage: PresentedModule.from_equations("u_t = x*u_xx", 'u', 'x, t').base_ring()
            Differential Weyl algebra of polynomials in x, t over Rational Field
        """
        from ..presented import PresentedModule
        from .building import matrix_and_naming

        R, naming = matrix_and_naming(equations, unknowns, variables, parameters, relations, rational)
        return PresentedModule(R)._named(naming)

    def _named(self: Parent, naming: Naming | None) -> Parent:
        """Give a naming to a module that was just made."""
        self._naming = naming
        return self

    def _names(self: Parent) -> Naming:
        if self._naming is None:
            raise ValueError(
                "this module has no names for its unknowns; build it with PresentedModule.from_equations"
            )
        return self._naming

    def _named_parts(self: Parent, parts: Sequence[Change]) -> NamedParts:
        from .parts import NamedParts

        return NamedParts(self._names(), parts)

    def _delays(self: Parent) -> list[Element]:
        ring = self._naming and self._naming.operators
        if not ring:
            return super()._delays()  # type: ignore[misc]
        return [x for x, amount in zip(self._backend.generators[-ring.ngens() :], ring._amounts) if amount]

    def unknowns(self: Parent) -> list[Expression]:
        r"""
        Return the functions that the generators stand for.

        Kernels of integrals with exponentials add auxiliary unknowns, after the given ones.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("y = integrate(exp(t - s)*u(s), s, 0, t)", 'y, u', 't').unknowns()
            [y(t), u(t), z(t)]
        """
        return [x.lhs() for x in self._names().vanishing(identity(self.base_ring(), self.ngens()))]

    def equations(self: Parent) -> Equations:
        r"""
        Return the relations as equations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("x' = v, v' = -x + u", 'x, v, u', 't').equations()
            [x'(t) - v(t) = 0, v'(t) + x(t) - u(t) = 0]
        """
        return self._names().vanishing(self.relations())

    def autonomous_equations(self: Parent, names: object = None) -> Equations:
        r"""
        Return the definitions of the autonomous elements, each followed by its own equations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("x' = u, y' = u", 'x, y, u', 't').autonomous_equations('w')
            [w(t) = x(t) - y(t), w'(t) = 0]
        """
        found = self.autonomous_elements()
        naming = self._names().renamed(len(found), "z", names)
        return sum((pair._equations(name) for pair, name in zip(found, naming.unknowns)), Equations([]))

    def parametrization_equations(
        self: Parent, injective: bool = False, minimal: bool = False, names: object = None
    ) -> Equations:
        r"""
        Return the :meth:`~sage_intdiff.modules.bases.methods.BasisMethods.parametrization` as equations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("u_x + v_y = 0", 'u, v', 'x, y').parametrization_equations()
            [u(x, y) = diff(xi(x, y), y), v(x, y) = -diff(xi(x, y), x)]
        """
        naming, Q = self._names(), self.parametrization(injective, minimal)
        return naming.defined_by(Q, naming.renamed(Q.ncols(), "xi", names))

    def flat_output_equations(self: Parent, names: object = None) -> Equations:
        r"""
        Return the definitions of a flat output, and then the unknowns in terms of it.

        A delay system that is not flat as it stands gets the advances that it needs.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("x'(t) = u(t - 1)", 'x, u', 't').flat_output_equations('y')
            [y(t) = x(t), x(t) = y(t), u(t) = y'(t + 1)]
        """
        naming = self._names()
        try:
            T, Q, advances = self.flat_output(), self.parametrization(injective=True), None
        except NoSolutionError:
            if not self._delays():
                raise
            T, Q, advances = self.flat_output_with_advances()
        outputs = naming.renamed(T.nrows(), "xi", names)
        return outputs.defined_by(T, naming) + naming.defined_by(Q, outputs, advances)

    def report(self: Parent) -> SystemReport:
        r"""
        Return the rank, the degree of controllability or autonomy, the flatness and the special parameter values.

        OUTPUT: a :class:`~sage_intdiff.modules.systems.report.SystemReport`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("x' = v, v' = -x + u", 'x, v, u', 't').report()
            2 equations in 3 unknowns, over Univariate Polynomial Ring in dt over Rational Field
            Rank 1: 1 free function
            Controllable, of infinite degree: projective
            Flat:
              xi(t) = x(t)
              x(t) = xi(t)
              v(t) = xi'(t)
              u(t) = xi''(t) + xi(t)
        """
        from .report import report_on

        return report_on(self)
