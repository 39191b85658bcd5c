"""The tools that are compared: how each is installed, configured and asked."""

import shutil
import subprocess
import sys
from pathlib import Path

FROM_CARGO = {"cog": "cocogitto@7.0.0", "knope": "knope@0.23.2"}
FROM_PIP = ["commitizen==4.20.1", "git-cliff==2.14.2", "python-semantic-release==10.7.0"]

# tagwright reads none of these names.
SETTINGS = {
    "cog.toml": 'tag_prefix = "v"\nignore_merge_commits = true\n',
    "knope.toml": (
        '[package]\nversioned_files = ["pyproject.toml"]\n'
        '[[workflows]]\nname = "next"\nsteps = [{ type = "PrepareRelease" }]\n'
    ),
    ".cz.toml": '[tool.commitizen]\nversion_provider = "pep621"\ntag_format = "v$version"\n',
    "psr.toml": "[semantic_release]\n",
}
NEXT = {
    "tagwright": "tagwright next",
    "cocogitto": "cog bump --auto --dry-run",
    "knope": "knope next --dry-run",
    "git-cliff": "git-cliff --bumped-version --unreleased",
    "commitizen": "cz bump --get-next --yes",
    "python-semantic-release": "semantic-release --config psr.toml version --print",
}
# knope writes only the newest section.
CHANGELOG = {
    "tagwright": "tagwright changelog --stdout",
    "cocogitto": "cog changelog",
    "git-cliff": "git-cliff",
    "commitizen": "cz changelog --dry-run",
    "python-semantic-release": "semantic-release --config psr.toml changelog",
}
PLAN = {"tagwright": "tagwright plan --json", "git": "git log --name-only -1000"}


def install(project: Path, home: Path) -> list[Path]:
    """Builds tagwright and the stand-in, and installs the peers once. Returns the directories of their programs."""
    subprocess.run(["cargo", "build", "--locked", "--release"], cwd=project, check=True)
    subprocess.run(["cargo", "build", "--locked", "--example", "standin"], cwd=project, check=True)
    for program, crate in FROM_CARGO.items():
        if not (home / "bin" / program).exists():
            subprocess.run(["cargo", "install", "--locked", "--root", home, crate], check=True)
    if not (home / "venv").exists():
        subprocess.run([sys.executable, "-m", "venv", home / "venv"], check=True)
    subprocess.run([home / "venv/bin/pip", "install", "--quiet", *FROM_PIP], check=True)
    if not shutil.which("time"):
        sys.exit("GNU time measures the memory: install the package `time`")
    return [project / "target/release", project / "target/debug/examples", home / "bin", home / "venv/bin"]


def configure(repository: Path) -> None:
    for name, text in SETTINGS.items():
        (repository / name).write_text(text)
    (repository / ".git/info/exclude").write_text("\n".join([*SETTINGS, "CHANGELOG.md"]))
