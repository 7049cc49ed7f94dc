r"""
The choice between exact and numerical eigenvalues
"""

from __future__ import annotations

from typing import Union

from sage.structure.element import Expression

from ...errors import UnsupportedError
from ...notation.statement import Statement
from ..exact.homogeneous import homogeneous_part
from ..numerical.solution import NumericalSolution
from ..values import Values, bits_of
from .eigenvalues import Eigenvalues
from .spectrum import Spectrum

Eigenfunction = Union[Expression, list[Expression], NumericalSolution]


def eigenpairs(
    statement: Statement, name: str, count: int, digits: int
) -> tuple[Eigenvalues, list[Eigenfunction]]:
    """Return the first eigenvalues in a parameter, and an eigenfunction for each."""
    statement = homogeneous_part(statement)
    if name not in statement.parameters():
        return Eigenvalues([]), []
    try:
        exact = Spectrum(statement, name).eigenpairs(count)
    except UnsupportedError as refusal:
        if others := [other for other in statement.parameters() if other != name] + statement.inputs():
            raise UnsupportedError(
                f"{refusal}; numerical eigenvalues need values for {', '.join(others)}: see subs()"
            ) from None
    else:
        functions = [pair.function if len(pair.function) > 1 else pair.function[0] for pair in exact]
        return Eigenvalues(pair.value for pair in exact), functions
    from ..numerical.eigenvalues import eigenvalues

    pairs = eigenvalues(statement, name, count, digits)
    numbers = [Values.of_balls([pair.value], bits_of(max(digits, 15)), False, True) for pair in pairs]
    return Eigenvalues([x[0] for x in numbers], [x.errors[0] for x in numbers]), [
        pair.function for pair in pairs
    ]
