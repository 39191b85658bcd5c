"""Compares `tagwright as semantic-release` with the python-semantic-release that this Python has.

    run.py TAGWRIGHT [COUNT [FIRST_SEED]]

Each case makes a local release with both. Exits 1 on any difference that `listed.py` does not explain.
"""

import difflib
import importlib.metadata
import multiprocessing
import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import listed
from cases import Case, Maker, build

MAJOR = int(importlib.metadata.version("python-semantic-release").split(".")[0])
ENV = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "TZ": "UTC", "GIT_CONFIG_NOSYSTEM": "1", "HOME": "/nonexistent"}
OUTPUTS = ["released", "version", "tag", "is_prerelease"] + ["previous_version", "release_notes"] * (MAJOR >= 10)


def real(arguments: list[str], root: Path, env: dict[str, str]) -> tuple[int, str]:
    """In a fork, which saves the time of its imports."""
    with tempfile.TemporaryFile() as stdout:
        if (child := os.fork()) == 0:
            code = 1
            try:
                os.chdir(root)
                os.environ.clear()
                os.environ.update(env)
                os.dup2(stdout.fileno(), 1)
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                sys.argv = ["semantic-release", *arguments]
                runpy.run_module("semantic_release", run_name="__main__")
                code = 0
            except SystemExit as end:
                code = int(end.code or 0)
            finally:
                sys.stdout.flush()
                os._exit(code)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        stdout.seek(0)
        return code, stdout.read().decode()


def ours(arguments: list[str], root: Path, env: dict[str, str]) -> tuple[int, str]:
    command = [Path(sys.argv[1]).resolve(), "as", "semantic-release", *arguments]
    done = subprocess.run(command, cwd=root, env=env, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout


def outcome(tool, case: Case, root: Path) -> dict[str, str]:
    """All that a user could see of the run, by name."""

    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=root, env=ENV, capture_output=True, text=True, check=True).stdout

    outputs = root.with_suffix(".outputs")
    outputs.touch()
    seen = {}
    if MAJOR == 7:
        seen["notes"] = tool(["changelog", "--unreleased"], root, ENV)[1]
        code, version = tool(["print-version", *case.flags], root, ENV)
        tool(["version", *case.flags], root, ENV)
    else:
        code, version = tool(["version", "--no-push", *case.flags], root, ENV | {"GITHUB_OUTPUT": str(outputs)})
    seen |= {"exit": str(code), "version": version.strip(), "tags": git("tag", "--points-at", "HEAD")}
    seen["commit"] = re.sub(r"\s*Tagwright-Release: .*", "", git("log", "-1", "--format=%an <%ae>%n%B")).strip()
    seen["status"] = git("status", "--porcelain") * (MAJOR >= 10)
    for name in git("ls-files", "--cached", "--others").splitlines():
        text = (root / name).read_text()
        # Generation 9 puts a second space after a subject of one word.
        seen[f"file {name}"] = re.sub(r"(?<=\S)  \(", " (", text) if MAJOR == 9 else text
    pairs = re.findall(r"(?ms)^(\w+)(?:=([^\n]*)|<<(\w+)\n(.*?)\n\3)$", outputs.read_text())
    return seen | {f"output {name}": line or lines for name, line, _, lines in pairs if name in OUTPUTS}


def outcomes(case: Case) -> tuple[dict[str, str], dict[str, str]]:
    """The real tool's, and ours."""
    with tempfile.TemporaryDirectory() as scratch:
        theirs, own = Path(scratch, "theirs"), Path(scratch, "ours")
        build(case, theirs, ENV)
        shutil.copytree(theirs, own)
        return outcome(real, case, theirs), outcome(ours, case, own)


def compare(seed: int) -> tuple[list[str], str]:
    """What the case shows, and a report of what is not explained."""
    case = Maker(seed).case(MAJOR)
    wanted, got = outcomes(case)
    if wanted == got:
        is_released = wanted["version"] and wanted.get("output released") != "false"
        return ["the same, with a release" if is_released else "the same, with none"], ""
    if names := listed.explain(case, wanted, got, outcomes):
        return names, ""
    lines = [f"seed {seed}: {case.branch} {case.flags} {case.config}", f"  {case.tags}"]
    lines += [f"  {number} {commit}" for number, commit in enumerate(case.commits)]
    for name in sorted(name for name in wanted | got if wanted.get(name) != got.get(name)):
        lines += [
            name,
            *difflib.unified_diff(*(it.get(name, "").split("\n") for it in (wanted, got)), n=1, lineterm=""),
        ]
    return ["NOT LISTED"], "\n".join(lines)


def main() -> int:
    count, first = (int(number) for number in [*sys.argv[2:], *["1000", "0"][len(sys.argv) - 2 :]])
    # Generation 7 reads its configuration as it is imported.
    for module in (
        ["git", "requests", "gitlab", "twine.commands.upload"]
        if MAJOR == 7
        else ["semantic_release.cli.commands.version"]
    ):
        importlib.import_module(module)
    tally: Counter[str] = Counter()
    with multiprocessing.get_context("fork").Pool() as pool:
        for names, report in pool.imap(compare, range(first, first + count)):
            tally.update(names)
            if report:
                print(report, end="\n\n", flush=True)
    print(
        f"{count} cases against generation {MAJOR}:",
        *(f"{number:6} {name}" for name, number in tally.most_common()),
        sep="\n",
    )
    return int("NOT LISTED" in tally or not tally["the same, with a release"])


if __name__ == "__main__":
    sys.exit(main() if len(sys.argv) > 1 else __doc__)
