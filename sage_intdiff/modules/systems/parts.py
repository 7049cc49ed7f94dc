r"""
The parts of a decomposition, in the names of the user's equations
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from ...linear.matrices import beside
from ...notation.lists import Equations, aligned
from ..simplify import Change
from .naming import Naming


class NamedParts:
    """New unknowns for each part, with the equations that define and bind them, and those that lead ``back``."""

    def __init__(self, naming: Naming, parts: Sequence[Change]) -> None:
        new = naming.renamed(sum(part.relations.ncols() for part in parts), "z")
        names = iter(new.unknowns)
        self.namings = [new._replace(unknowns=tuple(islice(names, part.relations.ncols()))) for part in parts]
        self._blocks = [
            own.defined_by(part.back, naming) + own.vanishing(part.relations)
            for own, part in zip(self.namings, parts)
        ]
        self._free = [not part.relations.nrows() for part in parts]
        self._back = (
            naming.defined_by(beside(*(part.forward for part in parts)), new) if parts else Equations([])
        )

    def equations(self) -> Equations:
        """Return all equations."""
        return sum(self._blocks, Equations([])) + self._back

    def texts(self) -> list[str]:
        """Return a paragraph for each part, and one for the way back."""
        blocks = [
            "\n".join(x.lines()) + ", which is free" * free for x, free in zip(self._blocks, self._free)
        ]
        return blocks and [*blocks, "\n  ".join(["Then", *self._back.lines()])]

    def typeset(self) -> str:
        """Return the same as LaTeX."""
        return aligned(["&" + x._latex_() for x in (*self._blocks, self._back)])
