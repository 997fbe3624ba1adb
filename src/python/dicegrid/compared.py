"""What `compare` returns."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Way:
    """What one way of dicing takes and gives. If it has no packing, `error` says why, and the figures are None."""

    dicing: str
    error: str | None = None
    area_um2: float | None = None
    plates: int | None = None
    dies: int | None = None
    wafers: int | None = None
    """None if the job has no wafer."""
    set_ups: int | None = None
    blocks_to_mount: int | None = None
    saw_time_s: float | None = None
    """None if no saw is used."""
    largest_oversize_nm: int | None = None
    cost: float | None = None
    """None if the job has no prices."""
    packing_cost: float | None = None
    """None unless the objective's cost of the whole packing is a goal."""


@dataclass(frozen=True)
class Compared:
    """One job in each way of dicing. `print` gives the table, and a notebook shows the picture too."""

    ways: list[Way]
    table: str = field(repr=False)
    svg: str = field(repr=False)
    warnings: list[str] = field(compare=False, repr=False)

    @classmethod
    def parse(cls, text: str, warnings: list[str]) -> Compared:
        """Builds the comparison from the JSON that the native module returns."""
        ways, table, svg = json.loads(text)
        return cls([Way(**way) for way in ways], table, svg, warnings)

    def __str__(self) -> str:
        return self.table.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>{self.svg}"
