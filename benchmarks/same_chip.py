"""What one chip for each die costs, beside chips of any size and exact chips."""

from collections.abc import Iterator

from common import QUICK, pack, print_table
from orders import orders_of

LISTS = [(kind, count) for count in (3, 6, 10) for kind in ("uniform", "slots", "slender")]
SECONDS = 0.1 if QUICK else 10


def rows() -> Iterator[list[str]]:
    for kind, count in LISTS[:1] if QUICK else LISTS:
        dies, orders = orders_of(kind, count)
        cells = [kind, str(count)]
        for rule in ([], ["--same-chip"], ["--max-oversize", "0"]):
            flags = ["--wafer", "200mm", "--fewest-wafers", "--time-limit", str(SECONDS), *rule]
            _, result = pack(dies, *flags, orders=orders)
            cells.append(f"{result['goals'][1]['value']:.2f}")
        yield cells


if __name__ == "__main__":
    print_table(["List", "Kinds", "Any chips", "`same_chip`", "Exact chips"], rows())
