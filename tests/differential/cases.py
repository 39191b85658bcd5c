"""Seeded histories and configurations for python-semantic-release."""

import random
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit

TYPES = {
    "conventional": ["feat", "feat", "fix", "fix", "perf", "docs", "chore", "ci", "refactor", "deps", "Feat", "wip"],
    "emoji": [":sparkles:", ":bug:", ":bug:", ":memo:", ":boom:", ":lipstick:", ":recycle:", ":tada:", "✨", "🐛"],
    "scipy": ["ENH", "BUG", "BUG", "MAINT", "DOC", "API", "DEP", "DEV", "REV", "TST", "FEAT", "NEW"],
    "tag": [":sparkles:", ":nut_and_bolt:", ":wrench:", "[minor]", "[fix]", ""],
}
SCOPES = ["cli", "core-api", "core-", "Web UI", "io", "数据"]
SUBJECTS = [
    "add a flag",
    "handle `None` and _empty_ input",
    "Keep the order of API keys",
    "pagination",
    'read it\'s <b> & "quoted"  text',
    "see [the guide](http://127.0.0.1/guide) now",
    "émettre un avertissement",
    "accept vec(x)!: syntax",
    "make the retry loop wait longer between its attempts when the server asks for it, and say so in the log",
]
PARAGRAPHS = [
    "It was slow.\nNow it is well-\nbehaved.",
    "It was slow.\nNow it is not.",
    "- one\n- two\n  wrapped",
    "BREAKING CHANGE: the key is gone",
    "BREAKING-CHANGE:\nthe Old names go",
    "Some prose\nBREAKING CHANGE: missed",
    "Reviewed-by: A <a@example.com>\nBREAKING CHANGE: under a trailer",
    "BREAKING CHANGE:",
    "NOTICE: this goes away soon",
    "Closes: #12, #3 and ABC-7",
    "fix: #482",
    "Resolves #4",
    "Signed-off-by: Dev <dev@example.com>\nRefs: #9",
]
PATHS = [
    "packages/core/a.py",
    "packages/core/tests/t.py",
    "packages/core-extras/b.py",
    "packages/web/c.py",
    "README.md",
]
BRANCHES = ["main", "main", "main", "main", "beta", "beta", "feat/x", "release/1", "1.x", "topic", "maintenance"]
GROUPS = {
    "main": {"match": "main$"},
    "beta": {"match": "beta", "prerelease": True, "prerelease_token": "beta"},
    "rc": {"match": "release/.*", "prerelease": True},
    "dev": {"match": "feat/", "prerelease": True, "prerelease_token": "dev"},
    "short": {"match": "topic", "prerelease": True, "prerelease_token": "a"},
    "old": {"match": r"\d+\.x"},
    "rest": {"match": "(?!main$)", "prerelease": True, "prerelease_token": "my-try"},
}
TOKENS = {"beta": "beta", "release/1": "rc", "feat/x": "dev", "topic": "a"}
TEMPLATE = """{% for version, release in context.history.released.items() %}
# {{ version }} {{ version.as_tag() }} {{ version > "1.0.0" }} {{ version.is_prerelease }} {{ release.tagger.name }}
{%- set seen = {} %}
{% for type_, commits in release["elements"].items() %}{% for commit in commits %}
{%- if commit.error is undefined %}{% set _ = seen.setdefault(commit.scope or "-", []).append(commit.short_hash) %}
{{ type_ }}|{{ commit.bump }}|{{ commit.descriptions | join("¶") }}|{{ commit.breaking_descriptions | join("¶") }}|
{{- commit.linked_issues | join(",") }}|{{ commit.linked_merge_request }}|{{ commit.release_notices | join("¶") }}
{%- endif %}
{{ "%s by %s" % (commit.commit.summary, commit.commit.author.email) }} {{ commit.message | length }}
{% endfor %}{% endfor %}
{%- for scope, hashes in seen | dictsort %}{{ scope.rjust(9) }}: {{ hashes | join(" ") }}
{% endfor %}{% endfor %}"""


@dataclass
class Commit:
    message: str
    parents: list[int]
    paths: list[str]


@dataclass
class Case:
    """`tags` holds each tag's name, its version if it has one, and its commit."""

    major: int
    config: dict[str, Any] = field(default_factory=dict)
    project: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    commits: list[Commit] = field(default_factory=list)
    tags: list[tuple[str, str | None, int]] = field(default_factory=list)
    tips: dict[str, int] = field(default_factory=dict)
    branch: str = "main"
    flags: list[str] = field(default_factory=list)

    def pyproject(self) -> str:
        pin = {"dev": [f"python-semantic-release>={self.major},<{self.major + 1}"]}
        return tomlkit.dumps(
            {"project": self.project, "dependency-groups": pin, "tool": {"semantic_release": self.config}}
        )

    def ancestry(self, tip: int) -> set[int]:
        found, stack = set(), [tip]
        while stack:
            if (commit := stack.pop()) not in found:
                found.add(commit)
                stack += self.commits[commit].parents
        return found

    def versions(self, tip: int | None = None) -> list[str]:
        """Those that `tip` descends from, or all."""
        reached = None if tip is None else self.ancestry(tip)
        return [version for _, version, at in self.tags if version and (reached is None or at in reached)]


def core(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in version.split("+")[0].split("-")[0].split("."))


class Maker(random.Random):
    def chance(self, share: float) -> bool:
        return self.random() < share

    def maybe(self, table: dict[str, Any], share: float, **choices: list[Any]) -> dict[str, Any]:
        table.update({key: self.choice(values) for key, values in choices.items() if self.chance(share)})
        return table

    def case(self, major: int) -> Case:
        case = Case(major)
        names = ["conventional"] * 4 + ["angular", "emoji", "scipy", "tag"] + ["conventional-monorepo"] * (major == 10)
        self.parser = self.choice(names)
        self.family = self.parser if self.parser in TYPES else "conventional"
        case.config = self.config_7() if major == 7 else self.config(case)
        self.add_files(case)
        self.add_history(case)
        flags = [[]] * 12 + [["--major"], ["--minor"], ["--patch"], ["--prerelease"], ["--prerelease"]]
        newer = [["--as-prerelease"]] * 2 + [["--minor", "--as-prerelease"], ["--build-metadata", "b.7"]]
        newer += [["--as-prerelease", "--prerelease-token", "alpha"], ["--no-changelog"], ["--no-commit"]]
        older = [["--prerelease", "--no-prerelease-patch"], ["--prerelease", "--minor"]]
        case.flags = self.choice(flags + (older if major == 7 else newer))
        return case

    def config(self, case: Case) -> dict[str, Any]:
        switch, types = [True, False], TYPES[self.family]
        config = {"commit_parser": self.parser, "version_toml": ["pyproject.toml:project.version"]}
        self.maybe(config, 0.5, allow_zero_version=[True, True, False], major_on_zero=switch)
        self.maybe(config, 0.25, tag_format=["{version}", "pkg-v{version}", "release/{version}", "v{version}-py"])
        self.maybe(config, 0.2, commit_message=["chore(release): {version} [skip ci]", "Release v{version}\n\n{{x}}"])
        self.maybe(config, 0.2, commit_author=["Bot <bot@example.com>", {"env": "NOBODY", "default": "D <d@e.f>"}])
        config["version_variables"] = ["pkg/__init__.py:__version__", "deploy.yml:image" + self.choice(["", ":tf"])]
        if self.chance(0.7):
            config["branches"] = {name: group for name, group in GROUPS.items() if name == "main" or self.chance(0.7)}
        options: dict[str, Any] = {}
        if self.parser == "tag":
            self.maybe(options, 0.4, minor_tag=["[minor]"], patch_tag=["[fix]", ":wrench:"])
        else:
            self.maybe(options, 0.3, parse_squash_commits=switch, ignore_merge_commits=switch)
            lists = [self.sample(sorted(set(types)), count) for count in (1, 2, 3, 7)]
            self.maybe(options, 0.15, minor_tags=lists[:2], patch_tags=lists[1:3], allowed_tags=lists[3:])
            self.maybe(options, 0.04, other_allowed_tags=lists[:2])
            self.maybe(
                options,
                0.15,
                **{"default_level_bump" if self.parser == "scipy" else "default_bump_level": [0, 1, 2, 3]},
            )
        if self.parser == "emoji":
            self.maybe(options, 0.3, parse_linked_issues=switch, major_tags=[["✨"], [":boom:", ":tada:"]])
        if self.parser == "conventional-monorepo":
            filters = [["packages/core"], ["packages/core", "!packages/core/tests"], ["packages/*/a.py", "README.md"]]
            self.maybe(options, 0.7, path_filters=filters, scope_prefix=["core-", "(core|io)-?"])
        changelog = self.maybe(
            {}, 0.4, mode=["init", "update"], exclude_commit_patterns=[["chore", r"fix\(c"], ["Merge"]]
        )
        templates = self.maybe({}, 0.3, mask_initial_release=switch, changelog_file=["CHANGELOG.rst", "NEWS.md"])
        if self.chance(0.25):
            case.files["templates/HISTORY.txt.j2"] = TEMPLATE
        return config | {"commit_parser_options": options, "changelog": changelog | {"default_templates": templates}}

    def config_7(self) -> dict[str, Any]:
        parser = "angular" if self.parser == "conventional" else self.parser
        config = {"commit_parser": f"semantic_release.history.{parser}_parser", "branch": "main"}
        config |= {
            "version_source": self.choice(["tag", "tag_only"]),
            "version_variable": "pkg/__init__.py:__version__",
        }
        self.maybe(
            config, 0.3, major_on_zero=[False], patch_without_tag=[True], tag_format=["{version}", "pkg-v{version}"]
        )
        self.maybe(config, 0.2, parser_angular_patch_types=["fix,docs"], parser_angular_default_level_bump=["patch"])
        self.maybe(
            config, 0.3, minor_tag=["[minor]"], fix_tag=["[fix]"], changelog_scope=[False], changelog_capitalize=[False]
        )
        components = [f"semantic_release.changelog.{name}" for name in ("changelog_table", "changelog_headers")]
        return self.maybe(config, 0.2, changelog_components=components, use_textual_changelog_sections=[True])

    def add_files(self, case: Case) -> None:
        case.project = self.maybe({"name": "demo", "version": "0.0.1"}, 0.3, license=["MIT", {"text": "BSD"}])
        tag = case.config.get("tag_format", "v{version}").format(version="0.0.1")
        case.files["pkg/__init__.py"] = self.choice(['__version__ = "0.0.1"\n', "__version__: str = '0.1.0-rc.1'\n"])
        case.files["deploy.yml"] = f"base-image: 3.1.4\nuses: image@0.0.1\n\n'image': \"{tag}\"\n"
        name = case.config.get("changelog", {}).get("default_templates", {}).get("changelog_file", "CHANGELOG.md")
        marker = "..\n    version list" if name.endswith(".rst") else "<!-- version list -->"
        if self.chance(0.5):
            case.files[name] = self.choice([f"Title\n\n\n{marker}\n\nOlder text\n", f"{marker}\n", "", "No marker\n"])

    def header(self) -> str:
        kind, subject, scope = self.choice(TYPES[self.family]), self.choice(SUBJECTS), self.choice(SCOPES)
        forms = {
            "conventional": ["{k}: {s}"] * 8 + ["{k}({c}): {s}"] * 6 + ["{k}!: {s}", "{k}:{s}", "{k} {s}", " {k}: {s}"],
            "emoji": ["{k} {s}"] * 4 + ["{k}({c}): {s}", "{s} {k}", "{k}{s}"],
            "scipy": ["{k}: {s}"] * 4 + ["{k}: {c}: {s}", "{k}({c}): {s}", "{k} {s}"],
            "tag": ["{k} {s}", "{s} {k}", "{s}\n\n{k}"],
        }
        return self.choice(forms[self.family]).format(k=kind, s=subject, c=scope)

    def message(self) -> str:
        paragraphs = [self.choice([self.header()] * 9 + ["Update the README"]) + self.choice([""] * 4 + [" (#12)"])]
        if self.chance(0.15):
            bullet = self.choice(["* ", "- ", "", "    "])
            paragraphs += [bullet + self.header() for _ in range(self.randint(1, 3))]
        elif self.chance(0.04):
            paragraphs = ["Squashed commit of the following:"]
            for number in range(2):
                paragraphs += [
                    f"commit abc{number}\nAuthor: A <a@b.c>\nDate:   Mon",
                    f"    {self.header()}",
                    "    Its\n    body",
                ]
        paragraphs += [self.choice(PARAGRAPHS) for _ in range(self.choice([0, 0, 0, 0, 1, 1, 2]))]
        return self.choice(["\n\n"] * 19 + ["\n"]).join(paragraphs) + self.choice(["\n", "\n", ""])

    def add_history(self, case: Case) -> None:
        case.commits, case.tips = [Commit("Start\n", [], [])], {"main": 0}
        if self.chance(0.85):
            self.add_tag(case, self.choice(["0.3.1", "1.4.2", "1.4.2", "1.9.9"]))
        for _ in range(self.randint(0, 12)):
            roll, tip = self.random(), case.tips[case.branch]
            others = [name for name, at in case.tips.items() if at not in case.ancestry(tip)]
            if roll < 0.15 and case.major > 7:
                case.branch = self.choice(BRANCHES)
                case.tips.setdefault(case.branch, tip)
            elif roll < 0.35 and others:
                other = self.choice(others)
                message = self.choice(
                    [f"Merge branch '{other}'\n", f"Merge pull request #3\n\n{self.header()}\n", self.message()]
                )
                self.add_commit(case, Commit(message, [tip, case.tips[other]], []))
            else:
                self.add_commit(case, Commit(self.message(), [tip], self.sample(PATHS, self.choice([0, 1, 1, 2]))))
                if self.chance(0.22):
                    self.add_release(case)
        for _ in range(self.choice([0, 1, 1, 2])):
            self.add_commit(case, Commit(self.message(), [case.tips[case.branch]], self.sample(PATHS, 2)))

    def add_commit(self, case: Case, commit: Commit) -> None:
        case.tips[case.branch] = len(case.commits)
        case.commits.append(commit)

    def add_release(self, case: Case) -> None:
        tip = case.tips[case.branch]
        major, minor, patch = max((core(it) for it in case.versions(tip) if "-" not in it), default=(0, 0, 0))
        target = ".".join(map(str, self.choice([(major, minor, patch + 1), (major, minor + 1, 0), (major + 1, 0, 0)])))
        if token := TOKENS.get(case.branch) or (self.chance(0.15) and ("beta" if case.major == 7 else "rc")):
            running = [it for it in case.versions(tip) if f"-{token}." in it and core(it) > (major, minor, patch)]
            target = max(running, key=core).split("-")[0] if running else target
            target += f"-{token}.{1 + sum(it.startswith(f'{target}-{token}.') for it in case.versions())}"
        if target not in case.versions():
            self.add_tag(case, target)
        if self.chance(0.2) and case.major > 7:
            noise = self.choice(["nightly", "v9.0.0rc1", "v9.1.0-beta", "v9.2", "other-9.3.0"])
            case.tags += [(noise, None, tip)] * all(name != noise for name, _, _ in case.tags)

    def add_tag(self, case: Case, version: str) -> None:
        name = case.config.get("tag_format", "v{version}").format(version=version)
        case.tags.append((name, version, case.tips[case.branch]))


def build(case: Case, root: Path, env: dict[str, str]) -> None:
    """Every other tag is annotated, and each commit is a day later than the last."""

    def data(text: str) -> str:
        return f"data {len(text.encode())}\n{text}\n"

    def person(number: int) -> str:
        return f"Dev <dev@example.com> {1_700_000_000 + 86_400 * number} +0200\n"

    stream = []
    for number, commit in enumerate(case.commits):
        stream += [f"commit refs/work\nmark :{number + 1}\ncommitter {person(number)}", data(commit.message)]
        stream += [f"{word} :{parent + 1}\n" for word, parent in zip(["from", "merge"], commit.parents, strict=False)]
        files = (
            case.files | {"pyproject.toml": case.pyproject()}
            if number == 0
            else dict.fromkeys(commit.paths, f"# {number}\n")
        )
        stream += [f"M 100644 inline {path}\n{data(text)}" for path, text in files.items()]
    stream += [f"reset refs/heads/{name}\nfrom :{tip + 1}\n" for name, tip in case.tips.items()]
    for position, (name, _, at) in enumerate(case.tags):
        annotated = f"tag {name}\nfrom :{at + 1}\ntagger {person(at + 1)}{data(name)}"
        stream.append(annotated if position % 2 else f"reset refs/tags/{name}\nfrom :{at + 1}\n")

    def git(*arguments: str, given: str = "") -> None:
        subprocess.run(["git", "-C", root, *arguments], env=env, input=given.encode(), check=True, capture_output=True)

    root.mkdir()
    git("init", "--template=", "-b", case.branch)
    git("fast-import", given="".join(stream))
    git("reset", "--hard")
    with (root / ".git/config").open("a") as config:
        config.write(
            '[remote "origin"]\nurl = http://127.0.0.1:9/acme/demo.git\n[user]\nname = Dev\nemail = dev@example.com\n'
        )
