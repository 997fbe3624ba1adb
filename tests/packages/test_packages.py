"""The packages in dist/, far from the checkout. These tests need only pytest, so that they run on every system."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
IS_WINDOWS = sys.platform == "win32"
# No program is found but the system's own, so there is no Rust.
BARE = {**os.environ, "PATH": os.environ["SYSTEMROOT"] if IS_WINDOWS else os.defpath}


def run(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_runs_the_main_job(command, folder):
    shutil.copy(ROOT / "examples/orders.yaml", folder)
    assert "wafers     5" in run(command, "pack", "orders.yaml", cwd=folder, env=BARE)
    assert "65 copies is valid, and 9 files agree" in run(command, "check", "dicegrid-out", cwd=folder, env=BARE)
    assert (folder / "dicegrid-out/plate-1.svg").read_bytes() == (ROOT / "docs/orders.svg").read_bytes()


@pytest.fixture
def home(tmp_path):
    """The unpacked archive."""
    [archive] = (ROOT / "dist").glob("dicegrid-*.zip" if IS_WINDOWS else "dicegrid-*.tar.gz")
    shutil.unpack_archive(archive, tmp_path / "unpacked")
    [home] = (tmp_path / "unpacked").iterdir()
    return home.resolve()


def test_the_wheel_runs_the_main_job(tmp_path):
    [wheel] = (ROOT / "dist").glob("dicegrid-*.whl")
    run(sys.executable, "-m", "venv", tmp_path / "environment")
    programs = tmp_path / "environment" / ("Scripts" if IS_WINDOWS else "bin")
    run(programs / "python", "-m", "pip", "install", "--no-index", wheel)
    assert_runs_the_main_job(programs / "dicegrid", tmp_path)
    assert "area" in run(programs / "dicegrid", "objectives", cwd=tmp_path, env=BARE)


def test_the_archive_runs_the_main_job_with_its_plugins(home, tmp_path):
    assert run(home / "bin/dicegrid", "objectives", cwd=tmp_path).count(str(home / "lib/dicegrid")) == 4
    assert_runs_the_main_job(home / "bin/dicegrid", tmp_path)


def test_the_archive_has_all_that_a_plugins_author_needs(home, tmp_path):
    parts = ["include/dicegrid_plugin.h", "proto/dicegrid/v1/dicegrid.proto"]
    of_unix = ["share/man/man1/dicegrid.1", "share/completions/dicegrid.bash"]
    parts += ["share/completions/dicegrid.ps1"] if IS_WINDOWS else of_unix
    assert all((home / part).stat().st_size for part in parts)
    run("cargo", "build", "--target-dir", tmp_path / "built", cwd=home / "examples/plugins/blend")


def test_the_klayout_package_starts_its_own_binary(tmp_path):
    # KLayout's package manager does not keep permissions either.
    shutil.copytree(ROOT / "dist/klayout/dicegrid", tmp_path / "package", copy_function=shutil.copyfile)
    arguments = ["pack", str(ROOT / "examples/dies.csv")]
    program = f"from dicegrid_klayout.command import run; print(ascii(run({arguments!r}, lambda: False)))"
    assert "proven optimal" in run(sys.executable, "-c", program, cwd=tmp_path / "package/python", env=BARE)
