"""What the files for customers and machines add to a run of 100 customers and 50,000 chips."""

import json
import statistics
import tempfile
from pathlib import Path

from common import BINARY, QUICK, dies_of, print_table, timed

RUNS = 1 if QUICK else 5
CUSTOMERS = 4 if QUICK else 100
USUAL = "gds,svg,yaml,csv,html"
ALL = f"{USUAL},customers,sinf,g85,e142,shipping,placement,stepper"
# By how much the dies' sides are shrunk, and each customer's order. The chips lie on one wafer, or on many.
JOBS = [(1.0, 20)] if QUICK else [(5.5, 450), (2.5, 500), (1.1, 500)]


def write_list(path: Path, shrink: float, order: int) -> None:
    rows = [
        f"design_{index},Customer {index},{width / shrink:.0f},{height / shrink:.0f},{order}"
        for index, (width, height) in enumerate(dies_of("uniform", CUSTOMERS))
    ]
    path.write_text("\n".join(["name,customer,width,height,order qty", *rows]))


def row(shrink: float, order: int) -> list[str]:
    """Packs once, and then times `export`, so that the search's time does not blur the difference."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_list(folder / "dies.csv", shrink, order)
        flags = ["--wafer", "200mm", "--objective", "aspect", "--wafer-price", 2500, "--time-limit", 1]
        timed(BINARY, "pack", folder / "dies.csv", "--out", folder / "run", "--formats", "none", *flags)

        def export(formats: str, out: Path) -> float:
            return timed(BINARY, "export", folder / "run", "--out", out, "--formats", formats).seconds

        pairs = [(export(USUAL, folder / f"usual-{run}"), export(ALL, folder / f"all-{run}")) for run in range(RUNS)]
        usual, everything = (statistics.median(times) for times in zip(*pairs, strict=True))
        last = folder / f"all-{RUNS - 1}"
        replacing = statistics.median(export(ALL, last) for _ in range(RUNS))
        checking = timed(BINARY, "check", last).seconds
        result = json.loads((last / "result.json").read_text())
    wafer = result["plates"][0]["wafer"]
    counts = [wafer["wafers_needed"], wafer["wafers_needed"] * sum(wafer["good"].values()), len(result["files"])]
    times = [usual, everything, replacing, checking]
    return [*(f"{count:,}" for count in counts), *(f"{seconds:.2f} s" for seconds in times)]


def main() -> None:
    header = ["Wafers", "Good chips", "Files", "Usual formats", "With all of these", "Again, in place", "`check`"]
    print_table(header, (row(*job) for job in JOBS))


if __name__ == "__main__":
    main()
