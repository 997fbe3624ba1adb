"""The check for circles of imports must find one, however it is spelt."""

import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parent.parent / "scripts" / "import_circles.py"


@pytest.mark.parametrize(
    ("second", "has_circle"),
    [
        ("use crate::first::First;", True),
        ("use super::{First, second::{self}};", True),
        ("fn make() -> crate::first::First {}", True),
        ("// use crate::first::First;", False),
        ("#[cfg(test)]\nmod tests {\n    use crate::first::First;\n}", False),
    ],
)
def test_a_circle_fails_the_check(tmp_path, second, has_circle):
    source = tmp_path / "src" / "sample" / "src"
    source.mkdir(parents=True)
    (source / "lib.rs").write_text("mod first;\nmod second;\npub use first::First;\n")
    (source / "first.rs").write_text("use crate::second::Second;\npub struct First(Second);\n")
    (source / "second.rs").write_text(f"pub struct Second;\n{second}\n")
    run = subprocess.run([SCRIPT, tmp_path], capture_output=True, text=True, check=False)
    assert run.returncode == has_circle, run.stderr
    assert ("first.rs" in run.stdout) == has_circle
