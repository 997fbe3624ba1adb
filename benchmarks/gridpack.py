"""GridPack beside the search: its linear time at a large epsilon, and how far it reaches at a small one."""

from collections.abc import Iterator

from common import QUICK, dies_of, own_area, pack, print_table


def linear_time() -> Iterator[list[str]]:
    for count in [100] if QUICK else [10_000, 100_000, 1_000_000]:
        dies = dies_of("uniform", count)
        run, result = pack(dies, "--method", "gridpack", "--epsilon", 400)
        if "guarantee" not in result:
            raise RuntimeError(f"the walk did not finish for {count} dies")
        search, other = pack(dies, "--epsilon", 400)
        ours, theirs = (each["goals"][0]["value"] / own_area(dies) for each in (result, other))
        per_die = f"{1e6 * run.seconds / count:.1f} µs"
        yield [f"{count:,}", f"{run.seconds:.2f} s", per_die, f"{ours:.2f}", f"{search.seconds:.2f} s, {theirs:.2f}"]


def reach() -> Iterator[list[str]]:
    for epsilon in [1] if QUICK else [0.1, 0.25, 1, 3, 10, 50]:
        last = None
        for count in [5] if QUICK else [5, 8, 12, 16, 24, 40, 100, 1_000, 10_000]:
            dies = dies_of("uniform", count)
            run, result = pack(dies, "--method", "gridpack", "--epsilon", epsilon, "--time-limit", 5)
            if "guarantee" not in result:
                break
            last = dies, run, result
        if last:
            dies, run, result = last
            excess = result["goals"][0]["value"] / pack(dies, "--time-limit", 1)[1]["goals"][0]["value"] - 1
            yield [str(epsilon), f"{len(dies):,}", f"{run.seconds:.2f} s", f"{excess:+.1%}"]


if __name__ == "__main__":
    print_table(["Dies", "Time", "Per die", "Area ÷ own area", "The search's first packing"], linear_time())
    print_table(["ε", "Longest list finished in 5 s", "Its time", "Area over the search's"], reach())
