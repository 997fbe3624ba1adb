"""A result, with the fields of `result.json`. Lengths are whole nanometres; x runs right, and y up."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _native
from .errors import input_error

RESULT = "result.json"
MAPS_SHOWN = 6


class Record(dict[str, Any]):
    """A dict whose entries are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(frozen=True)
class Goal:
    """A figure that was optimised. No packing is better than `bound`. `proven` means that the value equals it."""

    name: str
    unit: str
    value: float
    bound: float
    proven: bool
    packing_cost: bool = False
    """Whether the value is an objective's cost of the whole packing."""


@dataclass(frozen=True)
class Guarantee:
    """The approximation scheme's promise about a packing. `source` is the result of the paper that it rests on."""

    source: str
    factor: float
    statement: str


@dataclass(frozen=True)
class PlacedLayout:
    """The layout of a placed die. `origin_nm` is where the cell's (0, 0) lands, after it is turned."""

    file: str
    cell: str
    origin_nm: list[int]


@dataclass(frozen=True)
class PlacedDie:
    """One copy of a die: its lower left corner, and its size as placed. `rotated` means by 90° anticlockwise."""

    name: str
    x_nm: int
    y_nm: int
    width_nm: int
    height_nm: int
    rotated: bool
    spare: bool = False
    layout: PlacedLayout | None = None


@dataclass(frozen=True)
class Shot:
    """One exposure of a plate, at the position of the grid's lower left corner from the wafer's centre."""

    x_nm: int
    y_nm: int
    complete: bool


@dataclass(frozen=True)
class DicingPlan:
    """One set of cuts, from the wafer's centre, for so many wafers. `good` has the chips that one such wafer gives."""

    wafers: int
    x_cuts_nm: list[int] = field(repr=False)
    y_cuts_nm: list[int] = field(repr=False)
    good: dict[str, int]


@dataclass(frozen=True)
class MountedBlock:
    """A place whose block is taken from the first so many wafers. `shot` and `block` are numbers from 1."""

    shot: int
    block: int
    wafers: int


@dataclass(frozen=True)
class Wafer:
    """A plate stepped across a wafer. `good` has the number of good chips of each die on one wafer.

    With dicing plans, `good` counts the dies in the usable area, and each plan says which it wins.
    """

    diameter_nm: int
    edge_nm: int
    flat_nm: int
    shots: list[Shot] = field(repr=False)
    good: dict[str, int]
    wafers_needed: int
    notch_nm: int | None = None
    pitch_nm: list[int] | None = None
    piece_nm: list[int] | None = None
    """The width and the height of a rectangular piece."""
    piece: str | None = None
    """`half` or `quarter` for such a piece."""
    plans: list[DicingPlan] = field(default_factory=list, repr=False)
    mounted_blocks: list[MountedBlock] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class FilledLayer:
    """The dummy fill of one layer. `density` is the part of the filled area that its squares cover."""

    layer: str
    squares: int
    area_um2: float
    density: float


@dataclass(frozen=True)
class Block:
    """A cell of a plate's grid that is mounted again, with its lower left corner and the lines that divide it."""

    x_nm: int
    y_nm: int
    columns_nm: list[int]
    rows_nm: list[int]


@dataclass(frozen=True)
class Plate:
    """A reticle field, from its lower left corner. Under `dicing: plans` and `free` it has no columns and no rows."""

    width_nm: int
    height_nm: int
    columns_nm: list[int]
    rows_nm: list[int]
    dies: list[PlacedDie] = field(repr=False)
    margin_nm: list[int] | None = None
    wafer: Wafer | None = None
    dummy_fill: list[FilledLayer] = field(default_factory=list, repr=False)
    blocks: list[Block] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Unplaced:
    """A die with the number of its copies that are left out, or in `unfilled_orders` with its order."""

    name: str
    count: int


@dataclass(frozen=True)
class Order:
    """The chips of one die: those that must work, the good ones that this takes at its yield, and those it gets."""

    name: str
    ordered: int
    needed: int
    delivered: int


@dataclass(frozen=True)
class Cost:
    """One customer's share of the price. A die without a customer pays under its own name."""

    customer: str
    amount: float


@dataclass(frozen=True)
class Room:
    """The largest further die that fits at one place on the plate of this number."""

    plate: int
    x_nm: int
    y_nm: int
    width_nm: int
    height_nm: int


@dataclass(frozen=True)
class File:
    """An output file with its checksum."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Packed:
    """A verified packing. `print` gives its summary, and a notebook shows its maps too."""

    format: int
    status: str
    goals: list[Goal]
    guarantee: Guarantee | None
    street_nm: int
    streets_nm: list[int] | None
    plates: list[Plate] = field(repr=False)
    unplaced: list[Unplaced]
    unfilled_orders: list[Unplaced]
    job: Record = field(repr=False)
    files: list[File] = field(repr=False)
    folder: Path | None = field(compare=False)
    """The folder that the files were written into, or None if none were."""
    warnings: list[str] = field(compare=False, repr=False)
    _json: str = field(compare=False, repr=False)
    # The folder that the layouts' paths start from, even after the working folder has changed.
    _base: Path = field(compare=False, repr=False)
    orders: list[Order] = field(default_factory=list, repr=False)
    costs: list[Cost] = field(default_factory=list, repr=False)
    room: list[Room] = field(default_factory=list, repr=False)
    changes: list[str] = field(default_factory=list, repr=False)
    ended_by: str | None = None
    """Why the search has ended: `proof`, `work`, `time_limit` or `stop`."""
    plate_cost: Goal | None = field(default=None, repr=False)
    job_warnings: list[str] = field(default_factory=list, compare=False, repr=False)

    @classmethod
    def parse(cls, text: str, folder: Path | None, warnings: list[str]) -> Packed:
        """Builds the result from the text of `result.json`."""
        result = json.loads(text)
        guarantee = result.get("guarantee")
        return cls(
            format=result["format"],
            status=result["status"],
            goals=[Goal(**goal) for goal in result["goals"]],
            guarantee=guarantee and Guarantee(**guarantee),
            street_nm=result["street_nm"],
            streets_nm=result.get("streets_nm"),
            plates=[_plate(**plate) for plate in result["plates"]],
            unplaced=[Unplaced(**die) for die in result["unplaced"]],
            unfilled_orders=[Unplaced(**die) for die in result.get("unfilled_orders", [])],
            job=_records(result["job"]),
            files=[File(**file) for file in result["files"]],
            folder=folder,
            warnings=warnings,
            _json=text,
            _base=Path(folder or "").resolve(),
            orders=[Order(**order) for order in result.get("orders", [])],
            costs=[Cost(**cost) for cost in result.get("costs", [])],
            room=[Room(**room) for room in result.get("room", [])],
            changes=result.get("changes", []),
            ended_by=result.get("ended_by"),
            job_warnings=result.get("job_warnings", []),
            plate_cost=Goal(**result["plate_cost"]) if "plate_cost" in result else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Returns the content of `result.json`."""
        return dict(json.loads(self._json))

    def is_stored(self) -> bool:
        """Returns whether this result's folder still holds it."""
        stored = self._base / RESULT
        return self.folder is not None and stored.is_file() and stored.read_bytes().rstrip() == self._json.encode()

    def stored_in(self) -> Path:
        """Returns this result's folder. Raises `InputError` if there is none, or it no longer holds the result."""
        if not self.is_stored():
            raise input_error("result", "it lies in no folder, or has been replaced there; export it with an `out`")
        return self._base

    def __str__(self) -> str:
        return _native.summary(self._json).rstrip()

    def _repr_svg_(self) -> str:
        return _native.maps(self._json, 1)[0]

    def _repr_html_(self) -> str:
        shrinking = '<svg style="max-width:100%;height:auto" '
        maps = [svg.replace("<svg ", shrinking, 1) for svg in _native.maps(self._json, MAPS_SHOWN)]
        rest = sum(2 + len(plate.wafer.plans) if plate.wafer else 1 for plate in self.plates) - len(maps)
        note = f"<p>Maps not shown: {rest}</p>" if rest else ""
        return f"<pre>{html.escape(str(self))}</pre>{''.join(maps)}{note}"


def _plate(dies: list[Any], wafer: Any = None, dummy_fill: Any = (), made_with: Any = None, **rest: Any) -> Plate:
    filled = [FilledLayer(**layer) for layer in dummy_fill]
    blocks = [Block(**block) for block in rest.get("blocks", [])]
    rest = {"columns_nm": [], "rows_nm": [], **rest, "blocks": blocks}
    return Plate(dies=[_die(**die) for die in dies], wafer=wafer and _wafer(**wafer), dummy_fill=filled, **rest)


def _die(layout: Any = None, **rest: Any) -> PlacedDie:
    return PlacedDie(layout=layout and PlacedLayout(**layout), **rest)


def _wafer(shots: list[Any], plans: Any = (), mounted_blocks: Any = (), **rest: Any) -> Wafer:
    return Wafer(
        shots=[Shot(**shot) for shot in shots],
        plans=[DicingPlan(**plan) for plan in plans],
        mounted_blocks=[MountedBlock(**mounted) for mounted in mounted_blocks],
        **rest,
    )


def _records(value: Any) -> Any:
    """Converts every dict within a JSON value to a `Record`."""
    if isinstance(value, dict):
        return Record({key: _records(entry) for key, entry in value.items()})
    return [_records(item) for item in value] if isinstance(value, list) else value
