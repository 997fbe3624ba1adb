"""What the user chooses in the dialog, and the job that it stands for. There is no user interface here."""

import re
from typing import Dict, List, NamedTuple, Tuple

CELLS = "cells.gds"


class UserError(Exception):
    """A failure whose message is shown to the user."""


class Choices(NamedTuple):
    """The user's choices. An empty text means that something is not wanted."""

    copies: Dict[str, int]
    """The number of copies of each cell to pack, by the cell's name. In one grid, they are the chips wanted."""
    street_um: float
    field_mm: Tuple[float, float]
    may_turn: bool
    wafer: str
    """The wafer's size, such as 200mm, or a rectangular piece's, such as 20x20mm."""
    folder: str
    """The folder to keep the files in."""
    one_grid: bool
    values: Dict[str, str]
    """Further keys of the job with their values, such as `wafer.edge` or `labels.layer`."""
    mark_cell: str
    """The cell of the alignment marks."""
    mark_places: str
    """Their places in mm, such as `-38, 0; 38, 0`."""
    fill_layers: str
    fill: Dict[str, str]
    """The keys that the fill of all those layers has."""
    masks: Dict[str, List[str]]
    """The layers of each mask, by its name."""
    mask_order: Dict[str, str]
    """The `tone` and the `reading` of all masks."""

    def cells(self) -> List[str]:
        """Returns the names of all cells that go on the mask."""
        return [*self.copies, *([self.mark_cell] if self.mark_cell else [])]

    def verify(self) -> None:
        """Raises `UserError` if the choices do not go together."""
        if not self.copies:
            raise UserError("Tick the cells to pack.")
        if not self.wafer and (self.one_grid or self.mark_cell):
            raise UserError("One grid and alignment marks need a wafer. Give its size, such as 4in or 20x20mm.")
        if self.masks and not self.folder:
            raise UserError("The masks are files, so they need a folder. Choose one under “Keep files in”.")

    def job(self, cells: Dict[str, str]) -> Dict[str, object]:
        """Returns the content of the job file. `cells` has each cell's name in the GDSII file."""
        job: Dict[str, object] = {"street": f"{self.street_um:.3f}um", "rotate": self.may_turn}
        if self.one_grid:
            job["stepping"] = False
        else:
            job["plate"] = [f"{side:.3f}mm" for side in self.field_mm]
        maps: Dict[str, Dict[str, str]] = {"wafer": {"diameter": self.wafer}} if self.wafer else {}
        for path, value in self.values.items():
            outer, _, inner = path.partition(".")
            if inner:
                maps.setdefault(outer, {})[inner] = value
            else:
                job[outer] = value
        job.update(maps)
        if self.mark_cell:
            job["marks"] = [{"gds": CELLS, "cell": cells[self.mark_cell], "at": at} for at in places(self.mark_places)]
            job["full_wafer"] = True
        if self.fill_layers:
            job["dummy_fill"] = [{"layer": layer.strip(), **self.fill} for layer in self.fill_layers.split(",")]
        if self.masks:
            job["masks"] = {name: {"layers": layers, **self.mask_order} for name, layers in self.masks.items()}
        job["dies"] = [
            {"name": name, "gds": CELLS, "cell": cells[name], "count": count} for name, count in self.copies.items()
        ]
        return job


def places(text: str) -> List[List[str]]:
    """Reads places such as `-38, 0; 38, 0`, in mm."""
    number = r"\s*([-+]?\d+(?:\.\d+)?)\s*"
    found = [re.fullmatch(f"{number},{number}", place) for place in text.replace("−", "-").split(";")]
    if not all(found):
        raise UserError("Give the x and y of each alignment mark in mm, such as: -38, 0; 38, 0")
    return [[f"{length}mm" for length in place.groups()] for place in found if place]
