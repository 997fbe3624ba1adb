"""What the user chooses in the dialog, and the job that it stands for. There is no user interface here."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

CELLS = "cells.gds"


class UserError(Exception):
    """A failure whose message is shown to the user."""


@dataclass(frozen=True)
class Choices:
    """The user's choices. An empty text means that something is not wanted."""

    copies: dict[str, int]
    """The number of copies of each cell to pack, by the cell's name. In one grid, they are the chips wanted."""
    street_um: float
    field_mm: tuple[float, float]
    may_turn: bool
    wafer: str
    """The wafer's size, such as 200mm, or a rectangular piece's, such as 20x20mm."""
    folder: str
    """The folder to keep the files in."""
    one_grid: bool = False
    values: dict[str, str] = field(default_factory=dict)
    """Further keys of the job with their values, such as `wafer.edge` or `labels.layer`."""
    mark_cell: str = ""
    """The cell of the alignment marks."""
    mark_places: str = ""
    """Their places in mm, such as `-38, 0; 38, 0`."""
    fill_layers: str = ""
    fill: dict[str, str] = field(default_factory=dict)
    """The keys that the fill of all those layers has."""
    masks: dict[str, list[str]] = field(default_factory=dict)
    """The layers of each mask, by its name."""
    mask_order: dict[str, str] = field(default_factory=dict)
    """The `tone` and the `reading` of all masks."""

    def cells(self) -> list[str]:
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

    def job(self, cells: dict[str, str]) -> dict[str, object]:
        """Returns the content of the job file. `cells` has each cell's name in the GDSII file."""
        job: dict[str, object] = {"street": f"{self.street_um:.3f}um", "rotate": self.may_turn}
        if self.one_grid:
            job["stepping"] = False
        else:
            job["plate"] = [f"{side:.3f}mm" for side in self.field_mm]
        maps: dict[str, dict[str, str]] = {"wafer": {"diameter": self.wafer}} if self.wafer else {}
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


def places(text: str) -> list[list[str]]:
    """Reads places such as `-38, 0; 38, 0`, in mm."""
    number = r"\s*([-+]?\d+(?:\.\d+)?)\s*"
    found = [re.fullmatch(f"{number},{number}", place) for place in text.replace("−", "-").split(";")]
    if not all(found):
        raise UserError("Give the x and y of each alignment mark in mm, such as: -38, 0; 38, 0")
    return [[f"{length}mm" for length in place.groups()] for place in found if place]
