"""The tables on closed forms and eigenvalues."""

import json
from pathlib import Path

from measure import Result, peak_megabytes, run, timed
from sage.all import SR
from tables import cost, table

import sage_intdiff as si

PUBLIC = json.loads((Path(__file__).parent.parent / "tests/data/equations.json").read_text())
CLASSES = {
    "Convolution": "u = t^3 + integrate((s - t)*u(s), s, 0, t)",
    "Parameter with a special value": "u = t + k*integrate(t*s*u(s), s, 0, 1)",
    "Separable kernel": "u = 1 + integrate(cos(s)*u(s), s, 0, t)",
    "Kernel with min": "u = t + integrate(min(t, s)*u(s), s, 0, 1)",
    "Step": "u' + u = heaviside(t - 1), u(0) = 0",
    "Abel": "u = 1 - integrate(u(s)/sqrt(t - s), s, 0, t)",
    "Condition at infinity": "u'' = u, u(0) = 1, u(oo) = 0",
    "Hyperexponential": "u' = (2*t - 1)*u, u(0) = u(1)",
    "Hypergeometric": "u = 1 + integrate(t*s*u(s), s, 0, t)",
    "Scaled argument": "integrate(u(t*s), s, 0, 1) = t",
    **{f"Rate {x}": f"u'' = u + exp({x}*t), u(0) = 0, u(1) = 0" for x in ("0.333", "0.12345", "1e-6")},
    "periodic-volterra": next(case["equations"] for case in PUBLIC if case["id"] == "periodic-volterra"),
}


def _printed(equations):
    seconds, text = timed(lambda: str(si.intdiff_solve(equations, "u", "t")), 1e-9)
    return Result(seconds, peak_megabytes(), len(text))


def _eigenvalues(case):
    system = si.IntDiffSystem(case["equations"], "u", "t").subs(case.get("parameters"))
    seconds, values = timed(lambda: system.eigenvalues("k", 4), 1e-9)
    error = max(abs(complex(x) / complex(SR(y)) - 1) for x, y in zip(values, case["eigenvalues"]))
    return Result(seconds, peak_megabytes(), ("exact" if values.exact else "numerical", f"{error:.0e}"))


def closed_forms(limit):
    results = ((name, run(_printed, equations, limit=limit)) for name, equations in CLASSES.items())
    rows = ([name, *cost(result), result.output if result else ""] for name, result in results)
    table(
        "Reading, solving and printing, in a new process", ["Equation", "Time", "Memory", "Characters"], rows
    )


def spectra(limit):
    results = ((case["id"], run(_eigenvalues, case, limit=limit)) for case in PUBLIC if "eigenvalues" in case)
    rows = ([name, *cost(result), *(result.output if result else ["", ""])] for name, result in results)
    table(
        "Four eigenvalues, in a new process",
        ["Problem", "Time", "Memory", "Kind", "Relative difference"],
        rows,
    )


GROUPS = [closed_forms, spectra]
