"""Packs cells of an open layout into a reticle, with the `dicegrid` command. There is no user interface here."""

import json
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Callable, Dict, List, Match, NamedTuple

import pya

from .choices import CELLS, Choices, UserError
from .command import run
from .wording import control_at, with_controls

JOB = "job.json"
# The characters that KLayout replaces in a cell's name as it writes GDSII.
NOT_IN_GDSII = r"[^!-~]"
LAYER_NUMBERS = range(1 << 16)


class Reticle(NamedTuple):
    """The mask of a packed reticle or of a whole wafer, with the command's summary and warnings."""

    name: str
    layout: pya.Layout
    summary: str
    warnings: List[str]


def pack(layout: pya.Layout, choices: Choices, wants_result: Callable[[], bool]) -> Reticle:
    """Writes the chosen cells and a job to files, runs `dicegrid pack` on them, and reads the mask back.

    `wants_result` is asked ten times a second whether to end the search with the best packing so far.
    """
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(os.path.expanduser(choices.folder or temporary))
        # An earlier result in the folder needs its own cells, so each run's cells get a new folder.
        sources = Path(tempfile.mkdtemp(prefix="cells-", dir=created(folder)))
        job_text = ""
        try:
            cells = write_cells(layout, choices.cells(), sources / CELLS)
            job_text = json.dumps(choices.job(cells), indent=2)
            (sources / JOB).write_text(job_text, encoding="utf-8")
            summary, warnings = run(["pack", str(sources / JOB), "--out", str(folder)], wants_result)
        except BaseException as error:
            shutil.rmtree(sources)
            if isinstance(error, UserError):
                raise UserError(for_the_dialog(str(error), sources, job_text, choices)) from None
            raise
        is_whole_wafer = choices.one_grid or bool(choices.mark_cell)
        mask = pya.Layout()
        mask.read(str(folder / ("wafer-1.gds" if is_whole_wafer else "plate-1.gds")))
    # The hint is about another command, and the files are gone unless they have a folder.
    hidden = ("hint ",) if choices.folder else ("hint ", "files ")
    lines = [with_controls(line, choices.cells()) for line in summary.splitlines() if not line.startswith(hidden)]
    warnings = [for_the_dialog(line, sources, job_text, choices) for line in warnings]
    return Reticle("wafer" if is_whole_wafer else "reticle", mask, "\n".join(lines), warnings)


def for_the_dialog(message: str, sources: Path, job_text: str, choices: Choices) -> str:
    """Rewrites a message so that it names controls, and not the files in `sources`, which the user has never seen."""

    def control_of(place: Match[str]) -> str:
        control = control_at(job_text, int(place[1])) if place[1] else ""
        return f"“{control}”: " if control else ""

    message = re.sub(f"{re.escape(str(sources / JOB))}(?::([0-9]+))?: ", control_of, message)
    return with_controls(message.replace(f"{sources / CELLS}: ", ""), choices.cells())


def created(folder: Path) -> Path:
    """Creates the folder if it is missing, and returns it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"Cannot use the folder {folder}: {error.strerror}") from None
    return folder


def write_cells(layout: pya.Layout, names: List[str], path: Path) -> Dict[str, str]:
    """Writes the named cells to a GDSII file. Returns each one's name in the file, by its name in the layout."""
    odd_names = [name for name in names if re.search(NOT_IN_GDSII, name)]
    layout = layout.dup() if odd_names else layout
    cells = [layout.cell(name) for name in names]
    for name in odd_names:
        layout.cell(name).name = layout.unique_cell_name(re.sub(NOT_IN_GDSII, "_", name))
    for index in layout.layer_indexes():
        layer = layout.get_info(index)
        # Without a word, KLayout would leave such a layer out or give it another number.
        has_number = layer.layer in LAYER_NUMBERS and layer.datatype in LAYER_NUMBERS
        if not has_number and any(not cell.bbox_per_layer(index).empty() for cell in cells):
            raise UserError(f"The layer {layer} has no number up to 65535, so GDSII cannot hold it. Give it one.")
    options = pya.SaveLayoutOptions()
    options.format = "GDS2"
    options.write_context_info = False
    options.gds2_write_timestamps = False
    options.clear_cells()
    for cell in cells:
        options.add_cell(cell.cell_index())
    layout.write(str(path), options)
    return {name: cell.name for name, cell in zip(names, cells)}
