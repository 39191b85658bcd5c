"""Repositories in which one input grows, and all else stays small. Each has 1.0.1 due."""

import subprocess
from collections.abc import Callable
from pathlib import Path

from histories import block, file

MANIFEST = '[project]\nname = "demo"\nversion = "1.0.0"\n'
# Files, and the messages of the unreleased commits.
Content = tuple[dict[str, str], list[str]]


def commits(count: int) -> Content:
    return {}, [f"fix: change {number}" for number in range(count)]


def message(lines: int) -> Content:
    return {}, ["fix: a\n\n" + "A `line` of the body, see #1.\n" * lines]


def changelog(sections: int) -> Content:
    older = (f"## 0.{number}.0 (2020-01-01)\n\n- A change of that release.\n\n" for number in range(sections, 0, -1))
    return {"CHANGELOG.md": "# Changelog\n\n" + "".join(older)}, ["fix: a"]


def lock_file(entries: int) -> Content:
    entry = '[[package]]\nname = "{}"\nversion = "1.0.0"\nsource = {{ editable = "{}" }}\n\n'
    others = "".join(entry.format(f"other{number}", "other") for number in range(entries))
    return {"uv.lock": "version = 1\n\n" + others + entry.format("demo", ".")}, ["fix: a"]


def settings(entries: int) -> Content:
    aliases = "".join("  - *asset\n" for _ in range(entries))
    return {".tagwright.yml": f"assets:\n  - &asset pyproject.toml\n{aliases}"}, ["fix: a"]


# Each with its smaller size.
INPUTS: dict[str, tuple[Callable[[int], Content], int]] = {
    "unreleased commits": (commits, 5_000),
    "lines in a commit message": (message, 3_000),
    "sections in the changelog": (changelog, 20_000),
    "packages in `uv.lock`": (lock_file, 10_000),
    "aliases in YAML settings": (settings, 3_000),
}


def make(content: Content, directory: Path) -> None:
    files, messages = content
    head = "commit refs/heads/main\ncommitter Dev <dev@example.com> 1500000000 +0000\n"
    stream = [head, block("start"), *(file(*entry) for entry in {"pyproject.toml": MANIFEST, **files}.items())]
    stream += ["reset refs/tags/v1.0.0\nfrom refs/heads/main\n", *(head + block(text) for text in messages)]
    directory.mkdir()
    for line in ("init --quiet --initial-branch main", "fast-import --quiet", "reset --quiet --hard"):
        text = "".join(stream) if line.startswith("fast") else None
        subprocess.run(["git", *line.split()], cwd=directory, input=text, text=True, check=True)
