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


GROUPS = [kernels, squares, papers, legendre, products, others]
#: Parts of groups that can be asked for by name.
PARTS = {name: lambda limit, name=name: kernels(limit, [name]) for name in jobs.MATRICES}
