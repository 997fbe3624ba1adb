"""What one chip for each die costs, beside chips of any size and exact chips."""

from collections.abc import Iterator

from common import QUICK, Dies, pack, print_table
from orders import orders_of

LISTS = [(kind, count) for count in (3, 6, 10) for kind in ("uniform", "slots", "slender")]
RULES = [[], ["--same-chip"], ["--max-oversize", "0"]]
SECONDS = 0.1 if QUICK else 10


def load(dies: Dies, orders: list[int], rule: list[str]) -> str:
    flags = ["--wafer", "200mm", "--fewest-wafers", "--time-limit", str(SECONDS), *rule]
    try:
        _, result = pack(dies, *flags, orders=orders)
    except RuntimeError as error:
        if not str(error).endswith("status 1"):
            raise
        return "no packing"
    return f"{result['goals'][1]['value']:.2f}"


def rows() -> Iterator[list[str]]:
    for kind, count in LISTS[:1] if QUICK else LISTS:
        dies, orders = orders_of(kind, count)
        yield [kind, str(count), *(load(dies, orders, rule) for rule in RULES)]


if __name__ == "__main__":
    print_table(["List", "Kinds", "Any chips", "`same_chip`", "Exact chips"], rows())
