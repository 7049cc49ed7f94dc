r"""
A module at values of its parameters

A ring that was read from equations can hide a parameter: in a delay, in `\sin(at)`, or in a generator that stands
for `e^a`. Then the values go into the equations, which are read again.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.structure.element import Expression
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ...linear.special.substitution import substituted
from ...solutions.special.arguments import check_value, read_values
from ...solutions.special.parameters import meanings_of, parameters_of

if TYPE_CHECKING:
    from ..presented import PresentedModule
    from .fields import FieldParameters


def _read_over(module: PresentedModule) -> FieldParameters | None:
    """Return the parameters of the differential field that a module lies over, or was read over."""
    ring = (module._naming and module._naming.operators) or module.base_ring()
    return ring._parameters() if hasattr(ring, "_parameters") else None


def dependence(module: PresentedModule) -> dict[str, set[str]]:
    """Return, for each generator of the constants, the user's parameters that it is a function of."""
    if parameters := _read_over(module):
        return parameters.dependence()
    meanings = meanings_of(module.base_ring())
    return {name: meanings.get(name, {name}) for name in parameters_of(module._backend.field).names}


def provisos(module: PresentedModule) -> list[str]:
    """Return what the ring of a module assumes of the parameters, which no polynomial in its field can say."""
    parameters = _read_over(module)
    return parameters.provisos(module._backend.field) if parameters else []


def _plain_parameters(module: PresentedModule) -> set[str]:
    """Return the parameters that occur in nothing but the coefficients, and there rationally."""
    inside, parameters = dependence(module), _read_over(module)
    hidden = set().union(*(others for name, others in inside.items() if others != {name}))
    hidden |= parameters.occurring(parameters.rules()) if parameters else set()
    return {
        name for name in parameters_of(module._backend.field).names if inside.get(name) == {name}
    } - hidden


def _symbolic(value: object) -> Expression:
    check_value(value)
    check_value(x := SR(value))
    return x


def _through_equations(module: PresentedModule, values: dict[str, object]) -> PresentedModule:
    naming, ring = module._names(), module.base_ring()
    variables = ring.variable_names()[:1]
    if naming.operators:
        description = naming.operators.base_ring()._description
        variables = description.variables
        if description.relations:
            raise UnsupportedError(
                "these values change the coefficients, which have relations; put them into the equations"
            )
    replaced = {SR.symbol(name): _symbolic(value) for name, value in values.items()}
    try:
        equations = [equation.subs(replaced) for equation in module.equations()]
    except (ValueError, ZeroDivisionError):
        raise ZeroDivisionError("a coefficient has a pole at these values") from None
    rational = ring.base_ring() is not module._backend.field
    return module.from_equations(equations, naming.unknowns, variables, rational=rational)


def substituted_module(module: PresentedModule, values: dict[str, object]) -> PresentedModule:
    """Give values to parameters, by their names."""
    field, known = module._backend.field, set().union(*dependence(module).values())
    for name in values:
        if name not in known:
            raise ValueError(
                f"{name} is no parameter of this module, which has {', '.join(sorted(known)) or 'none'}"
            )
    substitution = None
    if _plain_parameters(module).issuperset(values):
        try:
            substitution = read_values(field, values)
        except ValueError:
            if not module._naming:
                raise
    if module._naming and (substitution is None or substitution.field is not field):
        return _through_equations(module, values)
    if substitution is None:
        raise UnsupportedError(
            f"these values would change the ring {module.base_ring()}; build the module over another"
        )
    return module._presented(substituted(module.relations(), substitution))._named(module._naming)
