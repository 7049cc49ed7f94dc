r"""
Graphs of functions, sampled by their resolution
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from sage.misc.latex import latex_variable_name

from ...notation.statement import read_number
from ...notation.syntax import Node
from .arithmetic import Array

if TYPE_CHECKING:
    from sage.plot.graphics import Graphics

Function = Callable[[Array], Array]

_COLORS = ("#1f77b4", "#d62728", "#2ca02c", "#9467bd", "#ff7f0e", "#8c564b")
_MOST_POINTS = 40_000
_DEPTH = 12
_DEVIATION = 2e-3


def read_range(given: Sequence[object], variable: str) -> tuple[Node, Node]:
    """Read ``a, b``, ``(a, b)`` or ``(t, a, b)``."""
    ends = list(given[0]) if len(given) == 1 and isinstance(given[0], (tuple, list)) else list(given)
    if len(ends) == 3 and str(ends[0]) == variable:
        del ends[0]
    if len(ends) != 2:
        raise ValueError(f"the range of a plot is a, b or ({variable}, a, b), not {tuple(given)}")
    return read_number(ends[0], "an end of the range"), read_number(ends[1], "an end of the range")


def sampled(function: Function, low: float, high: float, count: int) -> tuple[Array, Array]:
    """Return points and values, so dense that straight lines between them follow the function."""
    xs = np.linspace(low, high, count)
    # Uneven steps cannot all hit the same phase of an oscillation.
    xs[1:-1] += (high - low) / count * 0.4 * np.sin(np.arange(1.0, count - 1) ** 2)
    ys = function(xs)
    suspect = np.ones(count - 1, bool)
    for _ in range(_DEPTH):
        index = np.flatnonzero(suspect)
        if not len(index) or len(xs) + len(index) > _MOST_POINTS:
            break
        middles = (xs[index] + xs[index + 1]) / 2
        values = function(middles)
        known = ys[np.isfinite(ys)]
        height = max(np.ptp(known.real), np.ptp(known.imag), 1e-12 * np.abs(known).max()) if len(known) else 0
        bent = np.abs(values - (ys[index] + ys[index + 1]) / 2) > _DEVIATION * height
        suspect[index] = bent | (np.isfinite(ys[index]) != np.isfinite(ys[index + 1]))
        # A step around a point of inflection looks straight, but its neighbours do not.
        suspect |= np.append(suspect[1:], False) & np.append(False, suspect[:-1])
        suspect = np.insert(suspect, index + 1, suspect[index])
        xs, ys = (
            np.insert(xs, index + 1, middles),
            np.insert(ys + 0 * values[:1].dtype.type(0), index + 1, values),
        )
    return xs, np.where(np.isfinite(ys), ys, np.nan)


def graph(
    functions: Sequence[Function],
    low: float,
    high: float,
    names: Sequence[str],
    variable: str,
    options: Mapping[str, object],
) -> Graphics:
    r"""
    Return the graphs of vectorised functions; of complex ones, the real and the imaginary part.

    The option ``plot_points`` is the number of points to start from. The others are those of ``line``.

    EXAMPLES::

        sage: import numpy
        sage: from sage_intdiff.equations.numerical.plotting import graph
        sage: len(graph([lambda t: numpy.sin(10*t)], 0, 125, ['u'], 't', {})[0]) > 4000
        True
    """
    from sage.plot.graphics import Graphics

    options = dict(options)
    count = int(options.pop("plot_points", 200))  # type: ignore[call-overload]
    low, high = sorted((float(low), float(high)))
    if count < 2:
        raise ValueError("plot_points must be at least 2")
    if not np.isfinite(high - low):
        raise ValueError("the range of a plot must be finite")
    picture, variable = Graphics(), latex_variable_name(variable)
    for j, (name, function) in enumerate(zip(names, functions)):
        with np.errstate(all="ignore"):
            xs, ys = sampled(function, low, high, count)
        if not np.isfinite(ys).any():
            raise ValueError(f"{name} has no finite values between {low} and {high}")
        label = f"{latex_variable_name(name)}({variable})"
        parts = [(label, "-", ys.real)]
        if np.nanmax(np.abs(ys.imag)) > 1e-6 * np.nanmax(np.abs(ys)):
            parts = [(rf"\mathrm{{Re}}\,{label}", "-", ys.real), (rf"\mathrm{{Im}}\,{label}", "--", ys.imag)]
        for text, style, values in parts:
            defaults = {"color": _COLORS[j % len(_COLORS)], "linestyle": style, "legend_label": f"${text}$"}
            picture += _line(xs, values, {**defaults, **options})
    if "axes_labels" not in options:
        picture.axes_labels([f"${variable}$", ""])
    return picture


def _line(xs: Array, ys: Array, options: Mapping[str, object]) -> Graphics:
    from sage.plot.line import line

    defined = np.flatnonzero(np.isfinite(ys))
    kept = slice(defined[0], defined[-1] + 1)
    return line(list(zip(xs[kept].tolist(), ys[kept].tolist())), **options)
