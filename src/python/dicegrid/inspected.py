"""The report on a job's layouts, with the fields of `dicegrid inspect --json`."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class FindingPlace:
    """The place of one occurrence of a finding.

    The boxes are left, bottom, right and top: in the cell's own coordinates, and in the top cell's.
    """

    cell: str
    layer: str | None = None
    box_nm: list[int] | None = None
    box_in_top_nm: list[int] | None = None


@dataclass(frozen=True)
class Finding:
    """All occurrences of one kind of doubt under one cell.

    `name` is the kind's stable name, such as `off-grid`. `harm` is `high` if the chips may be wrong, `medium` if a mask
    shop may refuse the file, or `low`.
    """

    name: str
    top_cell: str
    count: int
    message: str
    places: list[FindingPlace]
    harm: str = "high"


@dataclass(frozen=True)
class JobFinding:
    """A finding that is about dies, such as `missing-layout`. `dies` names them all."""

    name: str
    message: str
    dies: list[str]
    harm: str = "high"


@dataclass(frozen=True)
class InspectedLayout:
    """The report on one layout file. `errors` are the reasons for which `pack` would refuse it."""

    file: str
    format: str | None
    unit_nm: float | None
    top_cells: list[str]
    cells: list[str]
    extent_nm: list[int] | None
    layers: list[str]
    findings: list[Finding]
    errors: list[str]


@dataclass(frozen=True)
class Inspected:
    """The report on a job's layouts.

    `accepted` tells whether `pack` would take them all. `errors` and `findings` are those that belong to no single
    file.
    """

    accepted: bool
    layouts: list[InspectedLayout]
    errors: list[str]
    warnings: list[str] = field(compare=False)
    findings: list[JobFinding] = field(default_factory=list)

    @classmethod
    def parse(cls, text: str, warnings: list[str]) -> Inspected:
        """Builds the report from its JSON."""
        report = json.loads(text)
        layouts = [_layout(**layout) for layout in report["layouts"]]
        findings = [JobFinding(**finding) for finding in report["findings"]]
        return cls(report["accepted"], layouts, report["errors"], warnings, findings)


def _layout(findings: list[Any], **rest: Any) -> InspectedLayout:
    return InspectedLayout(findings=[_finding(**finding) for finding in findings], **rest)


def _finding(places: list[Any], **rest: Any) -> Finding:
    return Finding(places=[FindingPlace(**place) for place in places], **rest)
