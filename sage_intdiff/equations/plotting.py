r"""
Graphs of solutions
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage.all import CBF, QQ, RR
from sage.misc.latex import latex_variable_name

from ..notation.statement import read_number
from ..notation.syntax import Node, number
from .exact.certified.evaluators import SeriesValues
from .exact.certified.given_numbers import Number
from .exact.exponential.family import Family, chosen_constants, combined

_PRECISION = 40
_DEFAULT_LENGTH = 5.0
_COLORS = ("#1f77b4", "#d62728", "#2ca02c", "#9467bd", "#ff7f0e", "#8c564b")


def _interval(family: Family, given: Sequence[Any]) -> list[float]:
    """Read ``a, b``, ``(a, b)`` or ``(t, a, b)``, as distances from the base point."""
    ends = list(given[0]) if len(given) == 1 and isinstance(given[0], (tuple, list)) else list(given)
    if len(ends) == 3 and str(ends[0]) == family.statement.variable:
        del ends[0]
    if len(ends) != 2:
        raise ValueError(
            f"the range of a plot is a, b or ({family.statement.variable}, a, b), not {tuple(given)}"
        )
    distances = [family.distance(read_number(end, "an end of the range")) for end in ends]
    if not all(x.is_real() for x in distances):
        raise ValueError("the range of a plot must be real")
    return sorted(float(x.ball(CBF).real().mid()) for x in distances)


def _default_interval(family: Family, evaluator: Any) -> list[float]:
    """Return the interval of the points of the problem, or else one from the base point on."""
    problem = family.closed.problem
    points = [float(problem.field.ball(atom.place.value, CBF).real().mid()) for atom in problem.distant()]
    if points:
        return [min(0, *points), max(0, *points)]
    return [
        0,
        min(_DEFAULT_LENGTH, 0.9 * evaluator.reach(1))
        if isinstance(evaluator, SeriesValues)
        else _DEFAULT_LENGTH,
    ]


def graph(
    family: Family, interval: Sequence[Any], constants: Mapping[str, Node], options: dict[str, Any]
) -> Any:
    """Return the graphs of the unknowns; of complex ones, the real and the imaginary part."""
    from sage.plot.graphics import Graphics
    from sage.plot.line import line

    statement, problem = family.statement, family.closed.problem
    count = int(options.pop("plot_points", 200))
    if count < 2:
        raise ValueError("plot_points must be at least 2")

    def sample(evaluator: Any, names: list[str]) -> tuple[list[float], list[list[Any]]]:
        chosen = chosen_constants(evaluator, names, constants)
        low, high = _interval(family, interval) if interval else _default_interval(family, evaluator)
        xs = [low + (high - low) * k / (count - 1) for k in range(count)]
        numbers = [Number(number(QQ(RR(x).exact_rational()))) for x in xs]
        unknowns = range(len(statement.unknowns))
        return xs, [[combined(evaluator.value(j, x), chosen, precision) for x in numbers] for j in unknowns]

    for precision in (_PRECISION, 4 * _PRECISION, 16 * _PRECISION):
        xs, curves = family.with_evaluator(precision, False, sample)
        sizes = [max(abs(ball.mid()) for ball in balls) for balls in curves]
        if all(ball.rad() <= 1e-4 * size for size, balls in zip(sizes, curves) for ball in balls if size):
            break
    base, picture = float(problem.field.ball(problem.base, CBF).real().mid()), Graphics()
    variable = latex_variable_name(statement.variable)
    for j, (name, balls) in enumerate(zip(statement.unknowns, curves)):
        label = f"{latex_variable_name(name)}({variable})"
        parts = [(label, "-", [ball.real() for ball in balls])]
        if any(abs(ball.imag().mid()) > 1e-6 * sizes[j] for ball in balls):
            imaginary = [ball.imag() for ball in balls]
            parts = [
                (rf"\mathrm{{Re}}\,{label}", "-", parts[0][2]),
                (rf"\mathrm{{Im}}\,{label}", "--", imaginary),
            ]
        for text, style, ys in parts:
            defaults = {"color": _COLORS[j % len(_COLORS)], "linestyle": style, "legend_label": f"${text}$"}
            picture += line([(base + x, float(y.mid())) for x, y in zip(xs, ys)], **{**defaults, **options})
    if "axes_labels" not in options:
        picture.axes_labels([f"${variable}$", ""])
    return picture
