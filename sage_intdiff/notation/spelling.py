r"""
How names are spelled, and what is known of the names of a system
"""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
#: The name of each Greek letter that LaTeX has a command for.
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", f"{_LOWER} {_UPPER}".split()))
GREEK_NAMES = frozenset(GREEK.values())
#: The names that are more often a variable than a constant.
VARIABLE_LIKE = frozenset({*"txyzrsτξηθ", "tau", "xi", "eta", "theta"})


class Names(NamedTuple):
    """
    What is known of the names of a system while it is read.

    A text is read twice. The first reading is not ``final``: it finds the variable, the unknowns and the
    ``factors``, which are the names that a bracket multiplies, and it lets pass what only they can decide.
    """

    variables: tuple[str, ...] = ()
    functions: frozenset[str] = frozenset()
    parameters: frozenset[str] = frozenset()
    factors: frozenset[str] = frozenset()
    final: bool = True

    def declared(self) -> frozenset[str]:
        """Return the names whose meaning is settled."""
        return self.functions | self.parameters | frozenset(self.variables)


def spelling_key(name: str) -> str:
    """Return what the spellings of a name share: ``φ_1``, ``varphi1`` and ``phi1`` have one key."""
    name = "".join(GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name))
    return re.sub(r"^var(?=phi|epsilon|theta|rho)|_", "", name)


def is_letter(name: str) -> bool:
    """Tell whether a name is one Latin or Greek letter, perhaps with a subscript."""
    stem = re.split(r"[_\d]", name)[0]
    return len(stem) == 1 or stem in GREEK_NAMES
