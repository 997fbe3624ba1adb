"""Packs the dies of a multi-project wafer into a grid that a saw can cut.

import dicegrid
packed = dicegrid.pack("dies.csv", out="run7", street="60um", plate="26x33mm")
packed.goals[0].proven, packed.plates[0].dies[0].x_nm
"""

import os as _os
import pkgutil as _pkgutil
import sys as _sys

from . import _native
from .calls import Progress, Server
from .commands import check, compare, export, freeze, info, inspect, pack, recut
from .compared import Compared, Way
from .errors import (
    CheckError,
    DicegridWarning,
    Error,
    Fault,
    ImpossibleError,
    InputError,
    IoError,
    NoPackingError,
    NotFoundError,
    PluginError,
)
from .inspected import Finding, FindingPlace, Inspected, InspectedLayout, JobFinding
from .packed import (
    Block,
    Cost,
    DicingPlan,
    File,
    FilledLayer,
    Goal,
    Guarantee,
    MountedBlock,
    Order,
    Packed,
    PlacedDie,
    PlacedLayout,
    Plate,
    Record,
    Room,
    Shot,
    Unplaced,
    Wafer,
)

__version__ = _native.VERSION
__all__ = [
    "Block",
    "CheckError",
    "Compared",
    "Cost",
    "DicingPlan",
    "DicegridWarning",
    "Error",
    "Fault",
    "File",
    "FilledLayer",
    "Finding",
    "FindingPlace",
    "Goal",
    "Guarantee",
    "ImpossibleError",
    "InputError",
    "Inspected",
    "InspectedLayout",
    "IoError",
    "JobFinding",
    "MountedBlock",
    "NoPackingError",
    "NotFoundError",
    "Order",
    "Packed",
    "PlacedDie",
    "PlacedLayout",
    "Plate",
    "PluginError",
    "Progress",
    "Record",
    "Room",
    "Server",
    "Shot",
    "Unplaced",
    "Wafer",
    "Way",
    "check",
    "compare",
    "export",
    "freeze",
    "info",
    "inspect",
    "pack",
    "recut",
]

# gRPC clients generate `dicegrid.v1` into a folder of their own, which this package must not hide.
__path__ = _pkgutil.extend_path(__path__, __name__)

# Workers are the command run again. With -I and -S they import nothing from the working folder.
_home = _os.path.dirname(_os.path.dirname(_os.path.abspath(__file__)))
_start = f"import sys; sys.path.append({_home!r}); from dicegrid.__main__ import main; main()"
_native.set_command_line([_sys.executable or "python3", "-I", "-S", "-c", _start])
