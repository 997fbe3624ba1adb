"""Sends a layout's top cells to a dicegrid daemon, and places them in a new cell RETICLE as the answer says.

As a macro in KLayout it works on the open layout. From a shell: place_cells.py IN.gds OUT.gds
Needs grpcio, and the stubs generated from proto/ on the Python path. DICEGRID_SERVER names the daemon.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import grpc
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc

if TYPE_CHECKING or "pya" not in sys.modules:
    import klayout.db as db
else:
    # KLayout itself has loaded `pya`, and its older versions have nothing else.
    import pya as db

CHUNK = 1 << 20


def requests(layout: db.Layout) -> Iterator[pb.PackStreamRequest]:
    with tempfile.TemporaryDirectory() as folder:
        layout.write(f"{folder}/open.gds")
        data = Path(folder, "open.gds").read_bytes()
    for start in range(0, len(data), CHUNK):
        yield pb.PackStreamRequest(chunk=pb.Chunk(name="open.gds", data=data[start : start + CHUNK]))
    dies = [pb.Die(name=cell.name, layout=pb.Layout(file="open.gds", cell=cell.name)) for cell in layout.top_cells()]
    # Origins must land on the layout's own grid.
    snap_nm = max(5, round(layout.dbu * 1000))
    yield pb.PackStreamRequest(task=pb.Task(job=pb.Job(dies=dies, objective="aspect", snap_nm=snap_nm)))


def place(layout: db.Layout) -> db.Cell:
    # gRPC would run the generator on a thread of its own, where KLayout's objects are not safe.
    steps = list(requests(layout))
    with grpc.insecure_channel(os.environ.get("DICEGRID_SERVER", "127.0.0.1:50051")) as channel:
        answers = rpc.DicegridServiceStub(channel).PackStream(iter(steps), timeout=60, wait_for_ready=True)
        [result] = [answer.event.result for answer in answers if answer.event.HasField("result")]
    reticle = layout.create_cell("RETICLE")
    for die in result.plates[0].dies:
        move = db.DTrans(int(die.rotated), False, die.origin_x_nm / 1000, die.origin_y_nm / 1000)
        reticle.insert(db.DCellInstArray(layout.cell(die.layout.cell).cell_index(), move))
    return reticle


def main() -> None:
    if "pya" in sys.modules:
        view = sys.modules["pya"].CellView.active()
        view.cell = place(view.layout())
    elif len(sys.argv) == 3:
        layout = db.Layout()
        layout.read(sys.argv[1])
        place(layout)
        layout.write(sys.argv[2])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main()
