r"""
The structure of a system, in one reading
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Union

from sage.rings.infinity import Infinity, PlusInfinity
from sage.structure.element import Matrix
from sage.structure.sage_object import SageObject

from ...errors import LimitError, NoSolutionError
from ...notation.lists import Equations, aligned
from ...plural.process import OutOfTime, allowance
from ...storage import stored

if TYPE_CHECKING:
    from ...solutions.special.values import SpecialValues
    from ..presented import PresentedModule

#: A sentence, and the equations or the lines of text under it.
Section = tuple[str, Union[Equations, Sequence[str]]]

Degree = Union[int, PlusInfinity, None]

# Longer answers are left to the methods that compute them.
_MOST_CHARACTERS = 2000
_SECONDS_FOR_VALUES = 10


class SystemReport(SageObject):
    r"""
    What :meth:`~sage_intdiff.modules.systems.methods.SystemMethods.report` found. Its attributes are

    - ``rank`` -- the number of free functions
    - ``controllability_degree``, ``autonomy_degree`` -- as the methods of these names give them; ``None`` over
      integro-differential operators
    - ``flat`` -- whether the module is free; ``None`` if that is not decided
    - ``special_values`` -- the values of the parameters at which the answers may change; ``None`` if unknown

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: found = PresentedModule.from_equations("u_x = v_y, u_y = -v_x", 'u, v', 'x, y').report()
        sage: found.rank, found.autonomy_degree, found.flat
        (0, 1, False)
    """

    def __init__(
        self,
        rank: int,
        degrees: Sequence[Degree | str],
        flat: bool | None,
        special: SpecialValues | None,
        sections: Sequence[Section],
    ) -> None:
        self.rank, self.flat, self.special_values, self._sections = rank, flat, special, list(sections)
        self.controllability_degree, self.autonomy_degree = (Infinity if x == "oo" else x for x in degrees)

    def __reduce__(self) -> tuple[object, ...]:
        degrees = ["oo" if x is Infinity else x for x in (self.controllability_degree, self.autonomy_degree)]
        return stored(
            "system report", int(self.rank), degrees, self.flat, self.special_values, self._sections
        )

    @classmethod
    def _from_stored(cls, *data: Any) -> SystemReport:
        return cls(*data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SystemReport) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def _repr_(self) -> str:
        return "\n".join("\n  ".join([sentence, *_lines(shown)]) for sentence, shown in self._sections)

    def _latex_(self) -> str:
        lines = []
        for sentence, shown in self._sections:
            below = (
                [shown._latex_()] if isinstance(shown, Equations) and shown else list(map(_typeset, shown))
            )
            lines += ["&" + _typeset(sentence), *(rf"&\quad {x}" for x in below)]
        return aligned(lines)


def _typeset(text: str) -> str:
    return r"\text{" + text.replace("_", r"\_").replace("^", r"\^{}") + "}"


def _lines(shown: Equations | Sequence[str]) -> Sequence[str]:
    return shown.lines() if isinstance(shown, Equations) else shown


def _section(sentence: str, shown: Equations | Sequence[str], method: str) -> Section:
    if sum(map(len, _lines(shown))) > _MOST_CHARACTERS:
        return f"{sentence}: see {method}()", []
    return sentence + ":" * bool(shown), shown


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _controllability(module: PresentedModule, degree: Degree, autonomy: Degree) -> Iterator[Section]:
    if degree is None:
        yield (
            f"{'Projective' if module.is_projective() else 'Not projective'}; controllability needs a domain",
            [],
        )
    elif module.is_zero():
        yield "Only the zero solution", []
    elif not module.rank():
        yield f"Autonomous, of degree {autonomy}; not controllable", []
    elif degree == 1:
        shown: Equations | list[str]
        if module._naming:
            shown = module.autonomous_equations()
        else:
            shown = [
                f"{m}, killed by {', '.join(map(str, killers))}"
                for m, killers in module.autonomous_elements()
            ]
        yield _section("Not controllable; autonomous elements", shown, "autonomous_elements")
    elif degree is Infinity:
        yield "Controllable, of infinite degree: projective", []
    else:
        yield (
            f"Controllable, of degree {degree}: {'reflexive' if degree != 2 else 'not reflexive'}, not projective",
            [],
        )


def _output(module: PresentedModule, sentence: str, T: Matrix, method: str) -> Section:
    if module._naming:
        return _section(sentence, module.flat_output_equations(), "flat_output_equations")
    return _section(sentence, [str(module(T[i : i + 1])) for i in range(T.nrows())], method)


def _flatness(module: PresentedModule, flat: bool | None) -> Section:
    if flat is None:
        return "Whether it is flat is not decided", []
    if flat:
        plain = module._plain_basis()
        return _output(module, "Flat", plain[0], "flat_output") if plain else ("Flat: see flat_output()", [])
    if module.rank() and module._delays():
        try:
            T = module.flat_output_with_advances().output
        except NoSolutionError:
            return "Not flat, even with advances", []
        except NotImplementedError:
            return "Not flat without advances", []
        return _output(module, "Not flat, but flat with advances", T, "flat_output_with_advances")
    return "Not flat", []


def _special_values(module: PresentedModule) -> tuple[SpecialValues | None, list[Section]]:
    try:
        with allowance(_SECONDS_FOR_VALUES):
            found = module.special_values()
    except OutOfTime:
        return None, [("Special parameter values take long: see special_values()", [])]
    except (NotImplementedError, LimitError) as error:
        return None, [(f"Special parameter values are not known: {error}", [])]
    lines = [f"{p} = 0" for p in found.polynomials()] + list(map(str, found.integer_conditions()))
    sections = [_section("Special parameter values", lines, "special_values")] if lines else []
    return found, sections + [("Assumed besides:", found.provisos)] * bool(found.provisos)


def report_on(module: PresentedModule) -> SystemReport:
    """Examine a module."""
    R, rank = module.relations(), module.rank()
    domain = module._backend.is_domain
    degrees = (module.controllability_degree(), module.autonomy_degree()) if domain else (None, None)
    try:
        flat = module.is_free()
    except NotImplementedError:
        flat = None
    sections: list[Section] = [
        (
            f"{_counted(R.nrows(), 'equation')} in {_counted(R.ncols(), 'unknown')}, over {module.base_ring()}",
            [],
        ),
        (f"Rank {rank}: {_counted(rank, 'free function') if rank else 'no free function'}", []),
        *_controllability(module, *degrees),
        *([] if module.is_zero() else [_flatness(module, flat)]),
    ]
    special, remarks = _special_values(module)
    return SystemReport(rank, degrees, flat, special, sections + remarks)
