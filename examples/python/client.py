"""Packs a few dies on a dicegrid daemon, shows its progress, and saves the map.

Needs grpcio, and the stubs generated from proto/ on the Python path. See docs/tutorials/daemon.md.
"""

import argparse
from pathlib import Path

import grpc
from dicegrid.v1 import dicegrid_pb2 as pb
from dicegrid.v1 import dicegrid_pb2_grpc as rpc

UM = 1_000
DIES = [("adc", 2400, 1800, 2), ("pll", 1250, 1100, 1), ("lna", 770, 1070, 3), ("mcu", 3100, 3000, 1)]


def pack(stub: rpc.DicegridServiceStub, out: Path) -> None:
    job = pb.Job(
        dies=[pb.Die(name=name, width_nm=w * UM, height_nm=h * UM, count=count) for name, w, h, count in DIES],
        street_nm=60 * UM,
        plate=pb.Size(width_nm=26_000 * UM, height_nm=33_000 * UM),
    )
    task = pb.PackStreamRequest(task=pb.Task(job=job, output=pb.Output(formats=[pb.FORMAT_SVG])))
    files: dict[str, bytes] = {}
    # The deadline ends the search in time to answer with the best packing so far.
    for answer in stub.PackStream(iter([task]), timeout=30, wait_for_ready=True):
        event = answer.event
        match event.WhichOneof("kind"):
            case "improvement":
                goal = event.improvement.goals[0]
                print(f"best so far: {goal.name} {goal.value:,.0f} {goal.unit}")
            case "warning":
                print("warning:", event.warning)
            case "result":
                print("proven optimal" if event.result.optimal else "not proven")
                for die in event.result.plates[0].dies:
                    print(f"{die.name} at ({die.x_nm / UM}, {die.y_nm / UM}) um{', turned' if die.rotated else ''}")
            case "chunk":
                files[event.chunk.name] = files.get(event.chunk.name, b"") + event.chunk.data
    out.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (out / Path(name).name).write_bytes(data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default="127.0.0.1:50051")
    parser.add_argument("--out", type=Path, default=Path("dicegrid-out/client"))
    args = parser.parse_args()
    with grpc.insecure_channel(args.server) as channel:
        pack(rpc.DicegridServiceStub(channel), args.out)


if __name__ == "__main__":
    main()
