"""What a limit on the chips' size costs, beside the same list without one."""

from collections.abc import Iterator

from common import QUICK, dies_of, pack, print_table, standing

KINDS = ["uniform"] if QUICK else ["uniform", "slots"]
COUNTS = [5] if QUICK else [16, 40, 100]
LIMITS = ["2mm", "1mm", "0.5mm"]
SECONDS = 10


def rows() -> Iterator[list[str]]:
    for kind in KINDS:
        for count in COUNTS:
            dies = dies_of(kind, count)
            run, free = pack(dies, "--time-limit", SECONDS)
            row = [kind, str(count), standing(run, free)]
            for limit in LIMITS:
                run, result = pack(dies, "--time-limit", SECONDS, "--max-oversize", limit)
                excess = result["goals"][0]["value"] / free["goals"][0]["value"] - 1
                row.append(f"{excess:+.1%}, {standing(run, result)}")
            yield row


if __name__ == "__main__":
    print_table(["List", "Dies", "No limit", *LIMITS], rows())
