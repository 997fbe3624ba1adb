"""Reads the commands of the manual's pages, and compares the output that a page shows with the real one."""

import re


def commands_with_output(page):
    """Each block of commands, with the block of text that follows it before any other block."""
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    following = [*blocks[1:], ("", "")]
    return [
        (commands, after if kind_after == "text" else "")
        for (kind, commands), (kind_after, after) in zip(blocks, following, strict=False)
        if kind == "sh"
    ]


def assert_shows(shown, printed):
    """Each line that is shown must be printed, in that order. A `…` stands for any text."""
    lines = iter(printed.splitlines())
    for line in shown.splitlines():
        pattern = ".*".join(map(re.escape, line.split("…")))
        assert line == "…" or any(re.fullmatch(pattern, real) for real in lines), f"{line}\nis not in\n{printed}"
