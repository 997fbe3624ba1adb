#!/usr/bin/env python3
"""Fails if source files of a crate import each other in a circle.

    scripts/import_circles.py [FOLDER]

Each Rust file is a node of a graph. A path in it, such as `crate::common::Budget`, is an edge to the file that defines
the item, followed through any `pub use`. Declaring a module or re-exporting its items is no edge, and tests have none.
Nor is it an edge when a file uses what a `mod.rs` or `lib.rs` above it defines, since it is a part of that module.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# The names that lead from a crate's root to a module or an item.
RustPath = tuple[str, ...]

COMMENTS_AND_STRINGS = re.compile(r"""//[^\n]*|'\\?"'|r#".*?"#|"(?:\\.|[^"\\])*\"""", re.DOTALL)
TESTS = re.compile(r"^#\[cfg\(test\)\]\nmod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE)
USE = re.compile(r"\b(pub(?:\(\w+\))? )?use (\w[^;]*);")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")
INNERMOST_GROUP = re.compile(r"([\w:]*)\{([^{}]*)\}")


def paths_in_use(tree: str) -> list[RustPath]:
    """Expands the braces of a `use`, so that `a::{b, c as d}` gives `a::b` and `a::c`."""

    def expand(group: re.Match[str]) -> str:
        return ",".join(group[1] + member for member in group[2].split(",") if member)

    tree = re.sub(r"\s+as\s+\w+|\s", "", tree)
    while "{" in tree:
        tree = INNERMOST_GROUP.sub(expand, tree)
    return [tuple(path.removesuffix("::self").split("::")) for path in tree.split(",")]


class Crate:
    """The modules of one crate, with the paths that each of them mentions."""

    def __init__(self, source: Path) -> None:
        self.files: dict[RustPath, Path] = {}
        for file in sorted(source.rglob("*.rs")):
            names = file.relative_to(source).with_suffix("").parts
            if names != ("main",) and "tests" not in names:
                self.files[names[:-1] if names[-1] in ("mod", "lib") else names] = file
        self.imports: dict[RustPath, dict[str, RustPath]] = {}
        self.mentions: dict[RustPath, list[RustPath]] = {}
        for module, file in self.files.items():
            self.read(module, TESTS.sub("", COMMENTS_AND_STRINGS.sub("", file.read_text(encoding="utf-8"))))

    def read(self, module: RustPath, code: str) -> None:
        rest = USE.sub("", code)
        words = set(re.findall(r"\w+", rest))
        self.imports[module] = {}
        self.mentions[module] = [tuple(path.split("::")) for path in PATH.findall(rest)]
        for is_public, tree in USE.findall(code):
            for path in paths_in_use(tree):
                self.imports[module][path[-1]] = path
                if not is_public or path[-1] in words:
                    self.mentions[module].append(path)

    def definer(self, module: RustPath, path: RustPath) -> RustPath | None:
        """The module that defines what `path` means within `module`, or None if another crate does."""
        name, rest = path[0], path[1:]
        imported = self.imports[module].get(name, (name,))
        if name in ("crate", "super", "self"):
            module = {"crate": (), "super": module[:-1], "self": module}[name]
        elif (*module, name) in self.files:
            module = (*module, name)
        elif imported[0] != name:
            return self.definer(module, imported + rest)
        else:
            return None
        found = self.definer(module, rest) if rest else None
        return module if found is None else found

    def dependencies(self, module: RustPath) -> set[RustPath]:
        """The modules whose items `module` uses, but for itself and those that it is a part of."""
        definers = (self.definer(module, path) for path in self.mentions[module])
        return {found for found in definers if found is not None and found != module[: len(found)]}

    def circles(self) -> Iterator[list[Path]]:
        """Finds a circle, takes one of its edges away, and repeats that until none is left."""
        graph = {module: self.dependencies(module) for module in self.files}
        while True:
            try:
                TopologicalSorter(graph).prepare()
                return
            except CycleError as error:
                circle = error.args[1][::-1]
                graph[circle[0]].remove(circle[1])
                yield [self.files[module] for module in circle]


def main() -> int:
    root = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent.parent)
    sources = [lib.parent for folder in ("src", "exporters", "plugins") for lib in (root / folder).rglob("src/lib.rs")]
    circles = [circle for source in sorted(sources) for circle in Crate(source).circles()]
    for circle in circles:
        print("a circle of imports:", " -> ".join(str(file.relative_to(root)) for file in circle))
    return 1 if circles or not sources else 0


if __name__ == "__main__":
    sys.exit(main())
