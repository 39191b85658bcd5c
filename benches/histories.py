"""Synthetic repositories. The same shape always gives the same commits."""

import random
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

TYPES = ("fix", "fix", "feat", "docs", "chore", "refactor", "test", "perf")
UNRELEASED = 20


@dataclass(frozen=True)
class Shape:
    commits: int
    tags: int
    packages: int = 0

    def __str__(self) -> str:
        return f"{self.commits:,} commits, {self.tags:,} tags" + (f", {self.packages} packages" * bool(self.packages))


@dataclass(frozen=True)
class Commit:
    number: int
    package: str
    # Empty for a merge.
    type: str
    path: str
    # The package that is released here, and its minor number.
    release: tuple[str, int] | None


def package_names(shape: Shape) -> list[str]:
    return [f"pkg{number:03}" for number in range(shape.packages)] or ["demo"]


def commits(shape: Shape) -> Iterator[Commit]:
    """Every tenth is a merge, the packages are released in turn, and the last commit is a feature."""
    dice, names = random.Random(7), package_names(shape)
    last_release = shape.commits - UNRELEASED
    gap = last_release // shape.tags
    for number in range(1, shape.commits + 1):
        package = dice.choice(names)
        kind = "feat" if number == shape.commits else "" if number % 10 == 5 else dice.choice(TYPES)
        behind, offset = divmod(last_release - number, gap)
        minor, owner = divmod(shape.tags - 1 - behind, len(names))
        release = (names[owner], minor) if offset == 0 and 0 <= behind < shape.tags else None
        path = f"{home(shape, package)}src/d{dice.randrange(10)}/m{dice.randrange(20)}.py"
        yield Commit(number, package, kind, path, release)


def next_versions(shape: Shape) -> dict[str, str]:
    """What is due, worked out with no release tool."""
    minors: dict[str, int] = {}
    types: dict[str, set[str]] = {name: set() for name in package_names(shape)}
    for commit in commits(shape):
        types[commit.package].add(commit.type)
        if commit.release:
            name, minors[name] = commit.release
            types[name] = set()
    due = {name: found for name, found in types.items() if found & {"feat", "fix", "perf"}}
    return {name: f"1.{minors[name] + 1}.0" if "feat" in due[name] else f"1.{minors[name]}.1" for name in due}


def home(shape: Shape, package: str) -> str:
    return f"packages/{package}/" if shape.packages else ""


def block(text: str) -> str:
    return f"data {len(text)}\n{text}\n"


def file(path: str, text: str) -> str:
    return f"M 644 inline {path}\n{block(text)}"


def manifest(shape: Shape, package: str, minor: int) -> str:
    return file(f"{home(shape, package)}pyproject.toml", f'[project]\nname = "{package}"\nversion = "1.{minor}.0"\n')


def import_stream(shape: Shape) -> Iterator[str]:
    for commit in commits(shape):
        number = commit.number
        author = f"Dev <dev@example.com> {1_500_000_000 + 600 * number} +0000"
        message = f"{commit.type}(core): change number {number}\n\nWhy the change was needed, in a sentence.\n"
        yield f"commit refs/heads/main\nmark :{number}\ncommitter {author}\n"
        if commit.type:
            yield block(message)
        else:
            yield f"{block(f'Merge pull request #{number} from dev/topic')}from :{number - 1}\nmerge :{number - 2}\n"
        yield file(commit.path, f"value = {number}\n")
        if number == 1:
            yield from (manifest(shape, name, 0) for name in package_names(shape))
        if number == 1 and shape.packages:
            yield file("pyproject.toml", '[tool.uv.workspace]\nmembers = ["packages/*"]\n')
        if commit.release:
            name, minor = commit.release
            tag = f"{name}-v1.{minor}.0" if shape.packages else f"v1.{minor}.0"
            yield manifest(shape, name, minor)
            annotated = f"tag {tag}\nfrom :{number}\ntagger {author}\n{block(tag)}"
            yield annotated if minor % 2 else f"reset refs/tags/{tag}\nfrom :{number}\n"


def make(shape: Shape, directory: Path) -> None:
    """Packed as after a clone, with no commit-graph. Nothing listens at the remote's address."""

    def git(line: str, stream: str | None = None) -> None:
        subprocess.run(["git", *line.split()], cwd=directory, input=stream, text=True, check=True)

    directory.mkdir()
    git("init --quiet --initial-branch main")
    git("fast-import --quiet", "".join(import_stream(shape)))
    git("repack -a -d -f -q")
    git("pack-refs --all")
    git("reset --quiet --hard")
    git("remote add origin http://127.0.0.1:9/acme/demo.git")
