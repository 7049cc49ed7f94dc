r"""
Plots of Green's functions
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from sage.all import QQ, contour_plot, line
from sage.plot.graphics import Graphics
from sage.rings.rational import Rational

# The steps along each side of a square, and along a curve.
_SQUARE, _CURVE = 60, 400


def plotted(
    values: Callable[[Sequence[Rational], Sequence[Rational]], np.ndarray],
    names: Sequence[str],
    start: Rational,
    stop: Rational,
    source: Rational | None,
    options: dict[str, object],
) -> Graphics:
    """Plot the ``values`` over a square, or along the line on which the second variable is the ``source``."""
    options = dict(options)
    count = int(options.pop("plot_points", 1 + (_SQUARE if source is None else _CURVE)))  # type: ignore[call-overload]
    if count < 2:
        raise ValueError("a plot needs at least 2 points")
    step = (stop - start) / (count - 1)
    points = [start + k * step for k in range(count)]
    if source is not None and start < source < stop:
        # The function has a kink or a jump there.
        points = sorted({*points, source, source - min(step, source - start) * QQ((1, 10**6))})
    table = values(points, points if source is None else [source])
    if np.imag(table).any():
        raise ValueError("this Green's function is not real, so it cannot be plotted")
    table = np.real(table)
    labels = [f"${name}$" for name in (names if source is None else (names[0], "g"))]
    if source is not None:
        return line(list(zip(map(float, points), table[:, 0].tolist())), **{"axes_labels": labels, **options})

    def looked_up(*point: float) -> float:
        return float(table[tuple(round((x - float(start)) / float(step)) for x in point)])

    options = {"cmap": "viridis", "colorbar": True, "contours": 20, "axes_labels": labels, **options}
    return contour_plot(looked_up, (start, stop), (start, stop), plot_points=count, **options)
