"""Print measurements as reStructuredText tables."""


def table(title, header, rows):
    print(f"\n.. csv-table:: {title}\n   :header: {', '.join(header)}\n")
    for row in rows:
        print("   " + ", ".join(map(str, row)), flush=True)


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 0.1 else f"{value:.3g} s"


def size(count):
    return f"{count / 1e6:.3g} MB" if count >= 1e6 else f"{count / 1e3:.3g} kB"


def cost(result):
    return [seconds(result.seconds), f"{result.megabytes:.0f} MB"] if result else [result, ""]


def speedup(ours, peer, limit):
    if not ours or not (peer or peer.endswith(" s")):
        return ""
    return f"{peer.seconds / ours.seconds:.3g}" if peer else f"over {limit / ours.seconds:.0f}"
