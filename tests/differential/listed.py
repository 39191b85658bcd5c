"""The deliberate differences, as docs/python-semantic-release.md lists them.

None is excused by its look alone. Either the cause is taken out of the case, and the two tools must then agree, or
both answers must be exactly those of the difference.
"""

import copy
import itertools
import re
from collections.abc import Callable

from cases import Case

Outcome = dict[str, str]
FOOTER_LISTS = re.compile(
    r"\n(### )?(Breaking Changes|Additional Release Information)\n(-+\n)?(\n[-*] .*(\n[- ] .*)*\n?)+"
)


def reworded(old: str, new: str) -> Callable[[Case], None]:
    def change(case: Case) -> None:
        for commit in case.commits:
            commit.message = re.sub(old, new, commit.message)

    return change


def without_other_types(case: Case) -> None:
    case.config.get("commit_parser_options", {}).pop("other_allowed_tags", None)


def with_another_token(case: Case) -> None:
    if any("-a." in version for version in case.versions()):
        case.flags = [flag.replace("alpha", "gamma") for flag in case.flags]


def without_unreachable_tags(case: Case) -> None:
    reached = case.ancestry(case.tips[case.branch])
    case.tags = [tag for tag in case.tags if tag[2] in reached]


def without_parallel_tags(case: Case) -> None:
    """Drops each tag that git's order puts above a commit which it does not contain."""
    head = case.tips[case.branch]
    waiting = {at: sum(at in case.commits[it].parents for it in case.ancestry(head)) for at in case.ancestry(head)}
    ready, above = [head], None
    while ready:
        at = ready.pop()
        above = at if any(version and own == at for _, version, own in case.tags) else above
        if above is not None and at not in case.ancestry(above):
            case.tags = [tag for tag in case.tags if tag[2] != above]
            return without_parallel_tags(case)
        for parent in case.commits[at].parents:
            waiting[parent] -= 1
            ready += [parent] * (waiting[parent] == 0)


CAUSES: dict[str, Callable[[Case], None]] = {
    "a scope ends at its own bracket": reworded(r"\(x\)!:|\(http[^)]*\)", ""),
    "a squashed change of one word counts": reworded("pagination", "more pages"),
    "other_allowed_tags are allowed": without_other_types,
    "a tag outside the branch is no base, and a taken prerelease number is passed": without_unreachable_tags,
    "a change is listed as it is counted": lambda case: reworded(r"\A +", "")(case) if case.major == 7 else None,
    "a and alpha are one series": with_another_token,
    "commits are filed by ancestry": without_parallel_tags,
}


def answered(case: Case, wanted: Outcome, got: Outcome) -> str | None:
    """The differences that show in the answers alone."""
    rest = {name for name in wanted | got if wanted.get(name) != got.get(name)}
    is_idle = got["exit"] == "0" and got.get("output released") == "false"
    reached = case.versions(case.tips[case.branch])
    options = case.config.get("commit_parser_options", {})
    if (
        is_idle
        and all("-" in it for it in reached)
        and got["version"] == "0.0.0"
        and wanted["version"].split("+")[0] == "0.0.0"
    ):
        return "with no tag and nothing due, 0.0.0 is not released"
    if is_idle and wanted["version"] == got["version"] + "+b.7":
        return "build metadata alone is no release"
    if (
        is_idle
        and wanted["exit"] == "1"
        and 1 in (options.get("default_bump_level"), options.get("default_level_bump"))
    ):
        return "a prerelease's revision after a final release is no release"
    is_forced = {"--minor", "--patch", "--prerelease"} & set(case.flags)
    leaves_zero = not case.config.get("allow_zero_version", case.major < 10)
    if (
        is_forced
        and leaves_zero
        and not reached
        and got["version"].startswith("1.0.0")
        and wanted["version"].startswith("0.")
    ):
        return "a forced first release respects allow_zero_version"
    if all(lacks_only_footers(wanted.get(name, ""), got.get(name, "")) for name in rest):
        return "all breaking changes and notices are listed"
    return None


def lacks_only_footers(wanted: str, got: str) -> bool:
    def bare(text: str) -> str:
        return re.sub(r"\n+", "\n", FOOTER_LISTS.sub("\n", text)).strip()

    return bare(wanted) == bare(got) and len(got) > len(wanted) and set(wanted.split("\n")) <= set(got.split("\n"))


def explain(
    case: Case, wanted: Outcome, got: Outcome, outcomes: Callable[[Case], tuple[Outcome, Outcome]]
) -> list[str]:
    """The names of the differences that the case shows; none if they do not explain it."""
    if name := answered(case, wanted, got):
        return [name]
    present = [name for name, remove in CAUSES.items() if changed(case, [remove]) != case]
    for count in range(1, len(present) + 1):
        for names in itertools.combinations(present, count):
            other = changed(case, [CAUSES[name] for name in names])
            wanted, got = outcomes(other)
            if wanted == got:
                return list(names)
            if name := answered(other, wanted, got):
                return [*names, name]
    return []


def changed(case: Case, removals: list[Callable[[Case], None]]) -> Case:
    other = copy.deepcopy(case)
    for remove in removals:
        remove(other)
    return other
