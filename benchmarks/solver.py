"""dicegrid, CP-SAT and a sorted table on the same lists, with the same time.

It also draws docs/developers/solver.png.
"""

from collections.abc import Iterator

import matplotlib.pyplot as plt
from common import QUICK, ROOT, dies_of, pack, print_table, standing
from peers import area_of, cp_sat, sorted_table

KINDS = ["uniform"] if QUICK else ["uniform", "slots", "slender"]
COUNTS = [5] if QUICK else [8, 16, 40, 100]
SECONDS = 10


def rows(excess: dict[tuple[str, str], dict[int, float]]) -> Iterator[list[str]]:
    for kind in KINDS:
        for count in COUNTS:
            dies = dies_of(kind, count)
            run, result = pack(dies, "--time-limit", SECONDS)
            goal, peer = result["goals"][0], cp_sat(dies, SECONDS)
            if peer and (peer.area < goal["bound"] or (peer.proven and peer.area > goal["value"] and goal["proven"])):
                raise RuntimeError(f"CP-SAT and dicegrid contradict each other on {kind} {count}")
            areas = {"sorted table": float(area_of(sorted_table(dies)))} | ({"CP-SAT": peer.area} if peer else {})
            for name, area in areas.items():
                excess.setdefault((kind, name), {})[count] = 100 * (area / goal["value"] - 1)
            theirs = f"{excess[kind, 'CP-SAT'][count]:+.1f}%{', proven' if peer.proven else ''}" if peer else "nothing"
            yield [kind, str(count), standing(run, result), theirs, f"{excess[kind, 'sorted table'][count]:+.1f}%"]


def main() -> None:
    excess: dict[tuple[str, str], dict[int, float]] = {}
    print_table(["List", "Dies", "dicegrid", "CP-SAT's area", "Sorted table's area"], rows(excess))
    figure, plots = plt.subplots(1, len(KINDS), figsize=(10, 3.2), sharey=True, squeeze=False, layout="constrained")
    for kind, plot in zip(KINDS, plots[0], strict=True):
        plot.plot(COUNTS, [0] * len(COUNTS), "o-", color="#117733", label="dicegrid")
        for name, style, colour in [("sorted table", "s--", "#cc6677"), ("CP-SAT", "^-", "#332288")]:
            points = excess.get((kind, name), {})
            plot.plot(list(points), list(points.values()), style, color=colour, label=name)
        plot.set(title=kind, xlabel="dies", xscale="log")
        plot.set_xticks(COUNTS, [str(count) for count in COUNTS])
        plot.minorticks_off()
    plots[0][0].set_ylabel("more area than dicegrid, %")
    plots[0][0].legend()
    if not QUICK:
        figure.savefig(ROOT / "docs/developers/solver.png", dpi=90)


if __name__ == "__main__":
    main()
