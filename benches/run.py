"""Times tagwright and its peers on synthetic histories, checks every answer, and prints Markdown tables.

python3 benches/run.py [WORD…]    only the tables whose titles hold one of the words
"""

import json
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import histories
import scaling
import tools
from histories import Shape

PROJECT = Path(__file__).resolve().parent.parent
GIVE_UP_SECONDS = 60
# A tool gets at most this many runs, and no new one once it has used this much time.
MOST_RUNS, SECONDS_EACH = 100, 4

# Whether a tool's output, or the changelog that it wrote, is right.
Check = Callable[[Shape, str, str], bool]


def has_next_version(shape: Shape, _tool: str, output: str) -> bool:
    found = re.findall(r"(?<![\d.])(\d+)\.(\d+)\.(\d+)", output)
    highest = max((tuple(map(int, parts)) for parts in found if parts[0] == "1"), default=())
    return ".".join(map(str, highest)) == histories.next_versions(shape)["demo"]


def has_every_change(shape: Shape, _tool: str, output: str) -> bool:
    changes = {int(number) for number in re.findall(r"[Cc]hange number (\d+)", output)}
    minors = {int(minor) for minor in re.findall(r"^#+ \[?v?1\.(\d+)\.0", output, re.MULTILINE)}
    first = next(commit.number for commit in histories.commits(shape) if commit.release)
    # python-semantic-release sums up the first release in one line.
    notable = {it.number for it in histories.commits(shape) if it.type in ("feat", "fix") and it.number > first}
    return notable <= changes and set(range(shape.tags)) <= minors


def has_every_release(shape: Shape, tool: str, output: str) -> bool:
    if tool == "git":
        return len(re.findall("^commit ", output, re.MULTILINE)) == 1000
    planned = {release["package"]: release["version"] for release in json.loads(output)["releases"]}
    return planned == histories.next_versions(shape)


WORKS: list[tuple[str, Shape, dict[str, str], Check]] = [
    ("next", Shape(2_000, 200), tools.NEXT, has_next_version),
    ("next", Shape(100_000, 5_000), tools.NEXT, has_next_version),
    ("changelog", Shape(20_000, 1_000), tools.CHANGELOG, has_every_change),
    ("plan", Shape(20_000, 2_000, packages=100), tools.PLAN, has_every_release),
]


@dataclass
class Figures:
    peak_kib: int
    seconds: list[float] = field(default_factory=list)


def first_run(command: str, repository: Path) -> tuple[str, int] | None:
    """Its output and peak memory; `None` if it takes too long. A child of this process would inherit our peak."""
    peak = repository.parent / "peak"
    words = ["time", "--format=%M", f"--output={peak}", *command.split()]
    pipe = subprocess.PIPE
    with subprocess.Popen(words, cwd=repository, stdout=pipe, stderr=pipe, text=True, start_new_session=True) as child:
        try:
            output, errors = child.communicate(timeout=GIVE_UP_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(child.pid, signal.SIGKILL)
            return None
    if child.returncode:
        sys.exit(f"`{command}` failed:\n{errors}")
    return output, int(peak.read_text())


def take_changelog(repository: Path) -> str:
    """python-semantic-release writes a file, which must not serve the next run."""
    changelog = repository / "CHANGELOG.md"
    text = changelog.read_text() if changelog.exists() else ""
    changelog.unlink(missing_ok=True)
    return text


def timed_run(command: str, repository: Path) -> float:
    start = time.perf_counter()
    subprocess.run(command.split(), cwd=repository, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def compare(shape: Shape, commands: dict[str, str], is_right: Check, repository: Path) -> None:
    histories.make(shape, repository)
    tools.configure(repository)
    all_figures: dict[str, Figures] = {}
    for tool, command in commands.items():
        if answer := first_run(command, repository):
            if not is_right(shape, tool, answer[0] + take_changelog(repository)):
                sys.exit(f"`{command}` gave a wrong answer:\n{answer[0][:2000]}")
            all_figures[tool] = Figures(peak_kib=answer[1])
    # In turns, so that a busy moment of the machine costs all alike.
    for _ in range(MOST_RUNS):
        for tool, figures in all_figures.items():
            if sum(figures.seconds) < SECONDS_EACH:
                figures.seconds.append(timed_run(commands[tool], repository))
                take_changelog(repository)
    ours = statistics.median(all_figures["tagwright"].seconds)
    print("| Tool | Time | Times tagwright's | Peak memory |\n|---|--:|--:|--:|")
    for tool, figures in sorted(all_figures.items(), key=lambda item: statistics.median(item[1].seconds)):
        median = statistics.median(figures.seconds)
        print(f"| {tool} | {median * 1000:,.1f} ms | {median / ours:,.2f} | {figures.peak_kib / 1024:,.0f} MiB |")
    for tool in sorted(commands.keys() - all_figures.keys()):
        print(f"| {tool} | over {GIVE_UP_SECONDS} s | | |")


def show_growth(scratch: Path) -> None:
    def measure(content: scaling.Content) -> tuple[float, int]:
        command, repository = "tagwright plan --json --no-push", Path(tempfile.mkdtemp(dir=scratch)) / "grown"
        scaling.make(content, repository)
        answer = first_run(command, repository)
        if not answer or [it["version"] for it in json.loads(answer[0])["releases"]] != ["1.0.1"]:
            sys.exit(f"`{command}` gave no answer, or a wrong one, in {repository}")
        return statistics.median(timed_run(command, repository) for _ in range(5)), answer[1]

    print("| Input | Time | With ten times as many | Growth | Peak memory then |\n|---|--:|--:|--:|--:|")
    for name, (content, size) in scaling.INPUTS.items():
        (small, _), (large, peak) = measure(content(size)), measure(content(10 * size))
        times = f"{small * 1000:,.0f} ms | {large * 1000:,.0f} ms | {large / small:.1f}"
        print(f"| {size:,} {name} | {times} | {peak / 1024:,.0f} MiB |")


def count_release(shape: Shape, scratch: Path) -> None:
    def shell(script: str) -> str:
        done = subprocess.run(["sh", "-ec", script], cwd=scratch, capture_output=True, text=True, check=False)
        return done.stdout + done.stderr if done.returncode == 0 else sys.exit(f"`{script}` failed:\n{done.stderr}")

    histories.make(shape, scratch / "origin")
    shell('git clone -q --bare origin origin.git; git clone -q --depth 1 --no-tags "file://$PWD/origin.git" checkout')
    with subprocess.Popen(["standin", "origin.git"], cwd=scratch, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            setup = server.stdout.readline() + server.stdout.readline().removeprefix("# ")
            log = shell(f"cd checkout\n{setup}tagwright release --verbose")
        finally:
            server.kill()
    if shell("git -C origin.git describe --exact-match main").strip() != f"v{histories.next_versions(shape)['demo']}":
        sys.exit(f"the release is not on the remote:\n{log}")
    requests = len(re.findall(r"^(?:GET|POST|PATCH|PUT|DELETE) http", log, re.MULTILINE))
    fetched = shell("git -C checkout cat-file --batch-all-objects --batch-check").count(" commit ") - 2
    print("| Requests | Unreleased commits | Commits fetched |\n|--:|--:|--:|")
    print(f"| {requests} | {histories.UNRELEASED} | {fetched} |")


def main() -> None:
    def announce(title: str) -> bool:
        if is_wanted := any(word in title for word in sys.argv[1:] or [""]):
            print(f"\n### {title}\n", flush=True)
        return is_wanted

    programs = tools.install(PROJECT, PROJECT / "target/peers")
    path = os.pathsep.join([*map(str, programs), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as name:
        # No token, proxy or setting of the user's reaches a tool.
        os.environ.clear()
        os.environ.update(PATH=path, HOME=name, LANG="C.UTF-8")
        for number, (work, shape, commands, is_right) in enumerate(WORKS):
            if announce(f"`{work}`, {shape}"):
                compare(shape, commands, is_right, Path(name) / str(number))
        if announce(f"`release` from a shallow checkout, {(shape := Shape(20_000, 1_000))}"):
            count_release(shape, Path(name))
        if announce("Growth of `plan`"):
            show_growth(Path(name))


if __name__ == "__main__":
    main()
