r"""
Exact computation with linear integro-differential equations
"""

try:
    import sage.all  # noqa: F401  (Sage's modules only load reliably after this one)
except ImportError as error:
    raise ImportError(
        "sage_intdiff needs SageMath. Install the package into your Sage with 'sage -pip install .', "
        "or get a Sage with it: pip install '.[passagemath]' (which installs passagemath-standard)."
    ) from error

from .algebra.ring import IntDiffAlgebra
from .boundary.problem import BoundaryProblem
from .equations.exact.fractional.functions import mittag_leffler
from .equations.exact.series.solutions import SeriesSolutions
from .equations.matrices import as_equations
from .equations.solution import IntDiffSolution
from .equations.system import IntDiffSystem, intdiff_solve
from .errors import LimitError, NoSolutionError, ParseError, UnsupportedError
from .limits import limits
from .linear.evaluation import evaluation_kernel
from .linear.functions import (
    involution,
    left_inverse,
    left_kernel,
    right_inverse,
    right_kernel,
    solve_left,
    solve_right,
)
from .linear.generators.two import two_generators
from .linear.special.functions import special_values
from .modules.bases.jacobson import jacobson_form
from .modules.calculus import apply_matrix, formal_adjoint
from .modules.coefficients.field import DifferentialField
from .modules.presented import PresentedModule
from .modules.torsion import generalized_inverse, torsion_decomposition
from .moved import keep_earlier_names
from .notation.ambiguity import AmbiguityWarning
from .notation.lists import Equations
from .solutions.polynomial import PolynomialSolutions, polynomial_solutions

__all__ = [
    "AmbiguityWarning",
    "BoundaryProblem",
    "DifferentialField",
    "Equations",
    "IntDiffAlgebra",
    "IntDiffSolution",
    "IntDiffSystem",
    "LimitError",
    "NoSolutionError",
    "ParseError",
    "PolynomialSolutions",
    "PresentedModule",
    "SeriesSolutions",
    "UnsupportedError",
    "apply_matrix",
    "as_equations",
    "evaluation_kernel",
    "formal_adjoint",
    "generalized_inverse",
    "intdiff_solve",
    "involution",
    "jacobson_form",
    "left_inverse",
    "left_kernel",
    "limits",
    "mittag_leffler",
    "polynomial_solutions",
    "right_inverse",
    "right_kernel",
    "solve_left",
    "solve_right",
    "special_values",
    "torsion_decomposition",
    "two_generators",
]

keep_earlier_names()
