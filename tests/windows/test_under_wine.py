"""The Windows zip under Wine, beside the Linux build. scripts/test-windows builds both, and sets Wine up."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import time
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LINUX = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/dicegrid"
WINE = Path(os.environ["WINEPREFIX"])
HARD_LIST = "name,w,h\n" + "".join(f"d{i},{900 + i * 7},{4000 - i * 9}\n" for i in range(300))
LONG_SEARCH = ["pack", "hard.csv", "--time-limit", "250", "--out", "out"]
ALL_FORMATS = "gds,oas,svg,yaml,csv,html"
EXAMPLES = [
    *(f"examples/{job.name}" for job in sorted((ROOT / "examples").glob("*.yaml"))),
    "examples/run/job.yaml",
    f"examples/layouts --formats {ALL_FORMATS} --wafer 2in --full-wafer",
    "examples/cleanroom.csv --street 200um --wafer 4in --no-stepping",
    "examples/dies.csv --street 60um --plate 26x33mm --wafer 200mm",
    "examples/dies.csv --plate 6x6mm --max-plates any",
    "examples/dies.csv --method gridpack --epsilon 0.25",
    "examples/free_sizes.yaml --dicing blocks --max-blocks 2",
    "examples/free_sizes.yaml --dicing free",
]


def run(*command, status=0, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, timeout=200, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def processes(word):
    """The living processes that have this word in their command lines."""
    found = []
    for command_line in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if word.encode() in command_line.read_bytes():
                found.append(int(command_line.parent.name))
    return found


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """The unpacked zip, in a folder with a space and an umlaut."""
    [archive] = (ROOT / "dist").glob("dicegrid-*-x86_64-windows.zip")
    folder = tmp_path_factory.mktemp("zip") / "Jörg Müller"
    zipfile.ZipFile(archive).extractall(folder)
    return folder / archive.stem


@pytest.fixture
def dicegrid(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hard.csv").write_text(HARD_LIST)
    shutil.copytree(home / "examples", "examples")
    return ["wine", str(home / "bin/dicegrid.exe")]


@pytest.fixture(scope="session")
def noisy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("noisy")
    source = Path(__file__).with_name("noisy.c")
    compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-I", ROOT / "plugins/sdk/include", source]
    run(*compiler, "-DHELPER", "-o", folder / "helper.dll")
    run(*compiler, folder / "helper.dll", "-o", folder / "noisy.dll")
    return ["--plugin-dir", f"Z:{folder / 'noisy.dll'}"]


@pytest.fixture
def serve(dicegrid, tmp_path):
    """Starts a daemon in a session of its own, which stands for its console. Returns it, and the flags that call it."""
    daemons = []

    def serve(*flags):
        log = tmp_path / f"daemon-{len(daemons)}.log"
        command = [*dicegrid, "serve", "--listen", "127.0.0.1:0", *flags]
        with log.open("w") as output:
            daemons.append(subprocess.Popen(command, stderr=output, start_new_session=True))
        eventually(lambda: re.search(r"listening on \S+\n", log.read_text()))
        return daemons[-1], ["--server", "http://" + re.search(r"listening on (\S+)", log.read_text())[1]]

    yield serve
    for daemon in daemons:
        daemon.kill()
        daemon.wait()


def start(*command):
    """Starts a run, and waits until it has its hidden folder. Its handlers are in place by then."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen(command, text=True, start_new_session=True, **pipes)
    eventually(lambda: list(Path("out").glob("*/new")))
    return process


def press_ctrl_c(home):
    """A console sends Ctrl-C to every process in it. Wine turns SIGINT into that event."""
    for process in processes(f"{home.name}\\bin\\dicegrid.exe") + processes(str(home / "bin/dicegrid.exe")):
        os.kill(process, signal.SIGINT)


def call_folders():
    return list(WINE.glob("drive_c/users/*/**/Temp/dicegrid-call-*"))


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_gives_the_same_bytes_as_on_linux(dicegrid, example):
    run(LINUX, "pack", *example.split(), "--out", "linux")
    run(*dicegrid, "pack", *example.split(), "--out", "windows")
    linux, windows = files(Path("linux")), files(Path("windows"))
    assert any(name.endswith(".gds") for name in linux) and linux.keys() == windows.keys()
    assert [name for name in linux if linux[name] != windows[name]] == []
    run(*dicegrid, "check", "linux")


def test_the_zip_loads_its_dll_plugins(dicegrid):
    listed = run(*dicegrid, "objectives").stdout
    assert len(re.findall(r"\(Z:\\\S+\\Jörg Müller\\\S+\\lib\\dicegrid\\dicegrid_\w+_plugin.dll", listed)) == 4


def test_a_plugin_may_print_and_its_crash_is_named(dicegrid, noisy):
    pack = [*dicegrid, "pack", "examples/dies.csv", *noisy, "--objective", "noisy", "--json"]
    done = run(*pack)
    assert json.loads(done.stdout)["goals"][0]["proven"]
    assert all(f"printed with {way}" in done.stderr for way in ["msvcrt, which read -1", "ucrt", "WriteFile"])
    before = files(Path("dicegrid-out"))
    assert "`noisy` crashed (an access violation)" in run(*pack, "--param", "vice=crash", status=2).stderr
    assert files(Path("dicegrid-out")) == before


def test_ctrl_c_keeps_the_best_so_far(dicegrid, home):
    process = start(*dicegrid, *LONG_SEARCH)
    press_ctrl_c(home)
    summary, messages = process.communicate(timeout=60)
    assert process.returncode == 0 and "300 placed" in summary and "interrupted by Ctrl-C" in messages


def test_the_daemon_serves_linux_and_outlives_its_plugins(serve, noisy):
    _, server = serve(*noisy, "--max-jobs", "1", "--max-hang-time", "3")
    pack = [LINUX, "pack", "examples/dies.csv", "--objective", "noisy", *server]
    assert "an access violation" in run(*pack, "--param", "vice=crash", status=2).stderr
    hanging = subprocess.Popen([*pack, "--param", "vice=spawn"], stderr=subprocess.PIPE, text=True)
    eventually(lambda: processes("child-of-a-plugin"))
    assert "hung" in hanging.communicate(timeout=60)[1]
    eventually(lambda: not processes("child-of-a-plugin"))
    run(*pack)
    run(LINUX, "pack", "examples/merge.yaml", "--out", "here")
    run(LINUX, "pack", "examples/merge.yaml", "--out", "there", *server)
    assert files(Path("here")) == files(Path("there"))
    eventually(lambda: not call_folders())


def test_ctrl_c_lets_the_daemon_finish_its_calls(serve, home):
    daemon, server = serve("--drain-time", "3")
    client = start(LINUX, *LONG_SEARCH, *server)
    eventually(call_folders)
    press_ctrl_c(home)
    summary, messages = client.communicate(timeout=120)
    assert client.returncode == 0 and "300 placed" in summary, messages
    assert daemon.wait(timeout=60) == 0


def test_a_killed_daemon_leaves_no_customers_files(serve):
    daemon, server = serve()
    client = start(LINUX, *LONG_SEARCH, *server, "--retry-time", "0")
    eventually(call_folders)
    daemon.kill()
    client.communicate(timeout=60)
    eventually(lambda: not call_folders())


@pytest.fixture
def drive(tmp_path):
    """Maps a folder to the drive Y:, and to the share \\\\server\\masks."""
    folder = tmp_path / "drive"
    shutil.copytree(ROOT / "examples/layouts", folder / "layouts")
    links = [WINE / "dosdevices/y:", WINE / "dosdevices/unc/server/masks"]
    for link in links:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(folder)
    yield folder
    for link in links:
        link.unlink()


@pytest.mark.parametrize(
    ("layouts", "out", "label"),
    [
        ("Y:\\layouts", "out", "Y:/layouts/"),
        ("Y:\\layouts", "Y:\\runs\\1", "../../layouts/"),
        # Wine resolves a share to the drive that leads to the same folder.
        ("\\\\server\\masks\\layouts", "out", "Y:/layouts/"),
        ("\\\\server\\masks\\layouts", "\\\\server\\masks\\run", "../layouts/"),
    ],
)
def test_layouts_on_another_drive_or_a_share_are_found_again(dicegrid, drive, layouts, out, label):
    result = json.loads(run(*dicegrid, "pack", layouts, "--out", out, "--json").stdout)
    assert {die["layout"]["file"].rpartition("/")[0] + "/" for die in result["plates"][0]["dies"]} == {label}
    run(*dicegrid, "export", out, "--formats", "oas")
    run(*dicegrid, "check", out)
