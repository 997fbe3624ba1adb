"""Draws a few ring resonators as KLayout cells, and packs them for a 100 mm wafer. Needs dicegrid and klayout.

A gdsfactory component goes the same way: give the path that `component.write_gds()` returns as a die's `gds`.
"""

import sys
from pathlib import Path

import dicegrid
import klayout.db as db

WAVEGUIDE = db.LayerInfo(1, 0)
WIDTH_UM = 2.0
# Each ring's radius in µm, and the chips that are wanted of it.
ORDERS = {400: 600, 650: 300, 900: 150, 1200: 60}


def ring(layout: db.Layout, radius: float) -> db.Cell:
    """A ring above its bus."""
    cell = layout.create_cell(f"RING_{radius}")
    shapes = cell.shapes(layout.layer(WAVEGUIDE))
    outer = db.DBox(-radius, -radius, radius, radius)
    shape = db.DPolygon.ellipse(outer, 256)
    shape.insert_hole(list(db.DPolygon.ellipse(outer.enlarged(-WIDTH_UM), 256).each_point_hull()))
    shapes.insert(shape)
    shapes.insert(db.DBox(-radius - 500, -radius - 1 - WIDTH_UM, radius + 500, -radius - 1))
    return cell


def show(progress: dicegrid.Progress) -> None:
    for goal in progress.goals[:1]:
        print(f"{goal.name}: {goal.value:g}, and no fewer than {goal.bound:g}")


def main(out: Path) -> None:
    layout = db.Layout()
    orders = {ring(layout, radius).name: order for radius, order in ORDERS.items()}
    # The result refers to this file, so that `export` can merge it again.
    library = out / "rings.gds"
    out.mkdir(parents=True, exist_ok=True)
    layout.write(str(library))

    dies = [{"name": name, "gds": library, "cell": name, "order": order} for name, order in orders.items()]
    packed = dicegrid.pack(
        {"dies": dies, "wafer": "4in", "fewest_wafers": True, "street": "200um", "snap": "1nm"},
        out,
        time_limit=1,
        progress=show,
    )
    print(packed)

    mask = db.Layout()
    mask.read(str(out / "plate-1.gds"))
    print(f"{out / 'plate-1.gds'} holds {len(packed.plates[0].dies)} rings in the cell {mask.top_cell().name}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "dicegrid-out/rings"))
