"""What the two example objectives that see whole packings gain and cost, beside the same jobs without them."""

import math
import random
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import QUICK, ROOT, dies_of, own_area, pack, print_table

DIES = 5 if QUICK else 40
SECONDS = 0.2 if QUICK else 10
KINDS = ["uniform"] if QUICK else ["uniform", "slots", "slender"]
# The distances, as fractions of the side of a square with the dies' own area.
DISTANCES = [0.3] if QUICK else [0.5, 0.9]
MASK_PRICES = [100] if QUICK else [10, 100]
WAFER_PRICE = 2500
ORDER = 200


def build_plugins(folder: Path) -> None:
    plugins = ROOT / "examples/plugins"
    built = ROOT / "target/apart"
    cargo = ["cargo", "build", "--quiet", "--release", "--manifest-path", plugins / "apart/Cargo.toml"]
    subprocess.run([*map(str, cargo), "--target-dir", built], check=True)
    shutil.copy(built / "release/libapart.so", folder)
    cc = ["cc", "-shared", "-fPIC", "-O2", "-I", ROOT / "plugins/sdk/include", plugins / "price/price.c"]
    subprocess.run([*map(str, cc), "-o", folder / "price.so"], check=True)


def area_mm2(result: dict[str, Any]) -> float:
    return float(sum(plate["width_nm"] * plate["height_nm"] for plate in result["plates"]) / 1e12)


def wafers_of(result: dict[str, Any]) -> int:
    return int(result["plates"][0]["wafer"]["wafers_needed"])


def held_apart(plugins: Path) -> Iterator[list[object]]:
    """The further area that it takes to hold three pairs apart in the standard field, or the wafers under plans."""
    for kind in KINDS:
        dies = dies_of(kind, DIES)
        rows: list[list[object]] = [[kind, f"{part * math.sqrt(own_area(dies)) / 1e3:.1f}"] for part in DISTANCES]
        for dicing in ("grid", "blocks", "free", "plans"):
            flags = ["--dicing", dicing, "--plate", "26x33mm", "--time-limit", SECONDS]
            flags += ["--wafer", "200mm"] if dicing == "plans" else []
            orders = [ORDER] * DIES if dicing == "plans" else []
            _, plain = pack(dies, *flags, orders=orders)
            for row in rows:
                pairs = ";".join(f"d{one},d{(one + 1) % DIES},{row[1]}" for one in (0, 2, 4))
                objective = ["--plugin-dir", plugins, "--objective=apart", f"--param=pairs={pairs}"]
                _, apart = pack(dies, *flags, *objective, orders=orders)
                more_area = f"{area_mm2(apart) / area_mm2(plain) - 1:+.1%}"
                row.append(f"{wafers_of(apart)} for {wafers_of(plain)}" if orders else more_area)
        yield from rows


def priced(plugins: Path) -> Iterator[list[object]]:
    """The price of masks and wafers for seven orders: at the fewest wafers, at the least area, and by `price`."""
    dies = dies_of("uniform", 3 if QUICK else 7)
    rng = random.Random(1)
    orders = [rng.randint(2, 40) * 100 for _ in dies]
    flags = ["--wafer", "200mm", "--time-limit", SECONDS]
    for dicing in ("grid", "plans", "blocks", "free"):
        _, fewest = pack(dies, *flags, "--dicing", dicing, "--fewest-wafers", orders=orders)
        _, smallest = pack(dies, *flags, "--dicing", dicing, orders=orders)
        for mask in MASK_PRICES:
            params = [f"--param=mask={mask}", f"--param=wafer={WAFER_PRICE}", "--param=saw=0"]
            objective = ["--plugin-dir", plugins, "--objective", "price", *params]
            _, cheapest = pack(dies, *flags, "--dicing", dicing, "--fewest-wafers", *objective, orders=orders)
            row: list[object] = [dicing, mask]
            for result in (fewest, smallest, cheapest):
                row.append(f"{mask * area_mm2(result) + WAFER_PRICE * wafers_of(result):,.0f}")
            yield row


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        build_plugins(Path(temporary))
        header = ["List", "Distance, mm", "One grid", "Blocks", "Free", "Wafers under plans"]
        print_table(header, held_apart(Path(temporary)))
        header = ["Dicing", "Price of a mm²", "Fewest wafers", "Fewest copies", "`price`"]
        print_table(header, priced(Path(temporary)))
