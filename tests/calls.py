"""Jobs to send to a daemon, and ways to read its answers."""

import queue
import random
import time

import grpc
import pytest
from dicegrid.v1 import dicegrid_pb2 as pb
from google.rpc import error_details_pb2, status_pb2

EASY = pb.Job(dies=[pb.Die(name="secret", width_nm=920_000, height_nm=1_920_000, count=2)])
HARD_LIST = "name,w,h\n" + "".join(f"d{i},{900 + i * 7},{4000 - i * 9}\n" for i in range(300))


def hard_job():
    """Far too long to prove while a test waits."""
    rng = random.Random(1)
    sides = [(rng.randint(800, 6000) * 1000, rng.randint(800, 6000) * 1000) for _ in range(300)]
    dies = [pb.Die(name=f"d{index}", width_nm=w, height_nm=h) for index, (w, h) in enumerate(sides)]
    return pb.Job(dies=dies, search=pb.Search(time_limit_s=250))


def with_vice(vice):
    """For the plugin in unruly.c."""
    return pb.PackRequest(job=pb.Job(dies=EASY.dies, objective="unruly", params={"vice": vice}))


def start_search(daemon):
    """The answers of a search that is under way, and a queue for further requests."""
    steps = queue.Queue()
    steps.put(pb.PackStreamRequest(task=pb.Task(job=hard_job())))
    answers = daemon.stub.PackStream(iter(steps.get, None), timeout=120)
    assert next(answers).event.HasField("improvement")
    return answers, steps


def result_of(answers):
    [result] = [answer.event.result for answer in answers if answer.event.HasField("result")]
    return result


def refusal(call, *arguments, **options):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, **options)
    return caught.value


def detail(error, message):
    status = status_pb2.Status.FromString(dict(error.trailing_metadata())["grpc-status-details-bin"])
    assert any(each.Unpack(message) for each in status.details)
    return message


def fields(error):
    return [violation.field for violation in detail(error, error_details_pb2.BadRequest()).field_violations]


def reason(error):
    return detail(error, error_details_pb2.ErrorInfo()).reason


def eventually(holds):
    for _ in range(1200):
        if holds():
            return
        time.sleep(0.05)
    raise AssertionError("it never came true")
