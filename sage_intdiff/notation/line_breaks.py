r"""
Lines of LaTeX, one under the other, with long sums broken to fit a page
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

# In visible characters.
_WIDTH = 70
_DEPTH = re.compile(r"\\left\b.|\\right\b.|\\begin|\\end|\\[{}]|[{}()]| [-+=] ")
_OPENING, _CLOSING = ("\\left", "\\begin", "{", "("), ("\\right", "\\end", "}", ")")


def _width(text: str) -> int:
    visible = re.sub(r"\\(left|right|frac|mathit|mathrm|operatorname|text)\b|\\,|[{}^_ &]", "", text)
    return len(re.sub(r"\\[a-zA-Z]+", "xx", visible))


def _terms(line: str) -> Iterator[str]:
    """Split a line before each sign that is outside all brackets."""
    depth = start = 0
    for mark in _DEPTH.finditer(line):
        depth += mark[0].startswith(_OPENING) - mark[0].startswith(_CLOSING)
        if not depth and mark[0][0] == " " and not line[: mark.start()].endswith("&="):
            yield line[start : mark.start()]
            start = mark.start()
    yield line[start:]


def _broken(line: str) -> list[str]:
    lines = [""]
    for term in _terms(line):
        if lines[-1] and _width(lines[-1] + term) > _WIDTH:
            lines.append(r"&\quad")
        lines[-1] += term
    return lines


def aligned(lines: Sequence[str]) -> str:
    """Return the LaTeX of lines that are aligned at their ``&``, or else at their start if left sides are long."""
    if any(_width(line) > _WIDTH < 3 * _width(line.partition("&")[0]) for line in lines):
        lines = ["&" + line.replace("&", "", 1) for line in lines]
    return (
        r"\begin{aligned} "
        + r" \\ ".join(part for line in lines for part in _broken(line))
        + r" \end{aligned}"
    )
