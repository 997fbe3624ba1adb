"""Rewrites the command's messages for the dialog, so that they name its controls and no flags or job files."""

import re
from typing import List, Match

# The label of the control that sets each key of the job. A key's inner keys have its control, unless they are listed.
CONTROLS = {
    "dicing_marks": "Dicing marks",
    "dies": "Dies",
    "dummy_fill": "Dummy fill",
    "dummy_fill.clearance": "clear by",
    "dummy_fill.pitch": "pitch",
    "dummy_fill.size": "Fill squares",
    "labels": "Labels",
    "labels.height": "height",
    "labels.text": "Label text",
    "marks": "Alignment marks",
    "masks": "Masks and files",
    "out": "Keep files in",
    "plate": "Field",
    "rotate": "Cells may turn by 90°",
    "run": "Run’s name",
    "saw.blade": "Blade",
    "saw.blade_height": "its height",
    "saw.tape": "tape",
    "stepping": "One grid across the wafer",
    "street": "Street",
    "wafer": "Wafer",
    "wafer.edge": "edge exclusion",
    "wafer.piece": "Piece",
    "wafer.thickness": "Thickness",
}
# The flags that have a control, but another name than its key.
KEYS_OF_FLAGS = {
    "blade": "saw.blade",
    "dicing-marks": "dicing_marks",
    "edge": "wafer.edge",
    "mask": "masks",
    "no-stepping": "stepping",
}
# Text between backticks, or a flag with the brackets around it.
WORDS = re.compile(r"`(?P<quoted>[^`]*)`|(?P<open> \()?(?<![^ (])--(?P<flag>[a-z][a-z-]*)(?(open)\))")


def with_controls(message: str, cells: List[str]) -> str:
    """Replaces the flags and the keys in a message by the labels of their controls. The cells' names stay."""

    def replacement(found: Match[str]) -> str:
        if found["flag"] is None:
            is_key = found["quoted"] in CONTROLS and found["quoted"] not in cells
            return f"“{CONTROLS[found['quoted']]}”" if is_key else found[0]
        control = CONTROLS.get(KEYS_OF_FLAGS.get(found["flag"], found["flag"]))
        words = f"“{control}”" if control else f"the command line’s option {found['flag']}"
        if not found["open"]:
            return words
        # In "a `wafer` (--wafer)", the brackets would only repeat the control.
        return "" if control and message[: found.start()].endswith("`") else f" ({words})"

    return WORDS.sub(replacement, message)


def control_at(job_text: str, line: int) -> str:
    """Returns the label of the control behind a line of the job file, or an empty text. The file is indented JSON."""
    path: List[str] = []
    depth = len(job_text)
    for text in reversed(job_text.splitlines()[:line]):
        indent = len(text) - len(text.lstrip())
        key = re.match(r' *"([^"]*)":', text)
        if indent < depth and key:
            path.insert(0, key[1])
        depth = min(depth, indent)
    return CONTROLS.get(".".join(path[:2])) or CONTROLS.get("".join(path[:1]), "")
