"""The tables on products, kernels, inverses and polynomial solutions."""

import importlib.util

import jobs
from measure import run
from tables import cost, seconds, size, speedup, table


def kernel_output(result):
    return [f"{result.output[0]} + {result.output[1]}", size(result.output[2])] if result else ["", ""]


def kernels(limit, names=jobs.MATRICES):
    def row(name):
        ours, peer = (run(job, name, limit=limit) for job in (jobs.kernel, jobs.plural_syzygies))
        theirs = [peer.output[0], size(peer.output[2])] if peer else ["", ""]
        return [
            name,
            *cost(ours),
            *kernel_output(ours),
            *cost(peer),
            *theirs,
            speedup(ours, peer, limit),
        ]

    header = ["Matrix", "Time", "Memory", "Rows", "Text", "Plural", "Memory", "Rows", "Text", "Speedup"]
    table("Left kernels", header, map(row, names))


def squares(limit):
    results = ((n, run(jobs.square_kernel, n, limit=limit)) for n in (10, 20, 30))
    rows = ([f"{n} x {n}", *cost(result), *kernel_output(result)] for n, result in results)
    table("Left kernels of square matrices", ["Matrix", "Time", "Memory", "Rows", "Text"], rows)


def points(limit):
    names = ["3x2-degree-2", "4x3-degree-1", "4x3-degree-2"]
    results = ((name, run(jobs.boundary_kernel, name, limit=limit)) for name in names)
    rows = ([name, *cost(result), *kernel_output(result)] for name, result in results)
    table("Left kernels with two rows at a second point", ["Matrix", "Time", "Memory", "Rows", "Text"], rows)


def parameters(limit):
    def row(name):
        general, special = (run(jobs.pencil_kernel, name, value, limit=limit) for value in (None, 2))
        ratio = f"{general.seconds / special.seconds:.0f}" if general and special else ""
        return [name, *cost(general), *kernel_output(general), cost(special)[0], ratio]

    header = ["Matrix", "Time", "Memory", "Rows", "Text", "At a = 2", "Ratio"]
    table("Left kernels of R + a*S over QQ(a)", header, map(row, ["3x2-degree-2", "4x3-degree-1"]))


def inverses(limit):
    def row(name):
        results = (run(jobs.inverse, name, side, limit=limit) for side in ("left", "right"))
        return [name, *(x for r in results for x in (*cost(r), size(r.output) if r else ""))]

    header = ["Matrix", "Left inverse", "Memory", "Text", "Right inverse of the involution", "Memory", "Text"]
    table("Inverses", header, map(row, ["3x2-degree-1", "4x3-degree-1", "4x3-degree-2"]))


def papers(limit):
    def row(algorithm):
        result = run(jobs.papers, algorithm, limit=limit)
        count, slowest, text = result.output
        return [algorithm, count, *cost(result), seconds(slowest), size(text)]

    header = ["Algorithm", "Examples", "Total time", "Memory", "Slowest", "Text"]
    table("The papers' examples", header, map(row, ["reduction", "singular"]))


def against_ore_algebra(title, job, sizes, limit):
    def row(n):
        ours = run(job, n, False, limit=limit)
        own = [n, *cost(ours), size(ours.output) if ours else ""]
        if not importlib.util.find_spec("ore_algebra"):
            return [*own, "not installed", "", ""]
        peer = run(job, n, True, limit=limit)
        return [*own, *cost(peer), speedup(ours, peer, limit)]

    table(title, ["n", "Time", "Memory", "Text", "ore_algebra", "Memory", "Speedup"], map(row, sizes))


def legendre(limit):
    against_ore_algebra("Legendre's equation", jobs.legendre, (1000, 10000), limit)


def products(limit):
    against_ore_algebra("Products at order and degree n", jobs.product, (10, 30, 60), limit)


def others(limit):
    results = ((name, run(jobs.first_call, name, limit=limit)) for name in jobs.FIRST_CALLS)
    rows = ([name, *cost(result), size(result.output) if result else ""] for name, result in results)
    table("First calls in a new process", ["Job", "Time", "Memory", "Text"], rows)


GROUPS = [kernels, squares, points, parameters, inverses, papers, legendre, products, others]
#: Parts of groups that can be asked for by name.
PARTS = {name: lambda limit, name=name: kernels(limit, [name]) for name in jobs.MATRICES}
