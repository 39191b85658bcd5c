//! The changelog and the release notes.

use regex::Regex;

use crate::checkouts::import;
use crate::support::{World, git, pyproject};

/// Without what differs from run to run: dates, hashes and links.
fn steady(text: &str) -> String {
    let replacements = [
        (r"\[([^\[\]]+)\]\(http://127[^)]+\)", "$1"),
        (r"`(\w+) <http://127[^>]+>`__", "$1"),
        (r" \([0-9a-f]{7}\)|, [0-9a-f]{7}", ""),
        (r"20[2-9]\d-\d\d-\d\d", "DATE"),
        (r"unedited: \w+", "unedited"),
    ];
    replacements
        .iter()
        .fold(text.to_owned(), |text, (from, to)| Regex::new(from).unwrap().replace_all(&text, *to).into())
}

fn notes_of(steps: &[&str]) -> String {
    let plan = World::released("", steps).checkout().run("plan --json").ok().json();
    steady(plan["releases"][0]["notes"].as_str().unwrap()).split("\n\n**Full").next().unwrap().to_owned()
}

#[test]
fn the_new_section_finds_its_place_and_all_else_stays() {
    let new = "## 1.0.1 - DATE\n\n### Bug fixes\n\n- a\n";
    let added = Regex::new("(?s)«.*»").unwrap();
    // `«…»` is what the release adds, and `§` its section.
    for (path, picture) in [
        ("CHANGELOG.md", "# Changelog\n\nAbout.\n\n«§\n»## 1.0.0\n\n- Old\n"),
        (
            "CHANGELOG.md",
            "# Demo 1.0 changes\n\n## [Unreleased]\n\n### Added\n\n- Mine\n\n«§\n»## [1.0.0] - 2001-01-01\n\n### Python 3.7\n\n[1.0.0]: x\n",
        ),
        ("changes.md", "«§\n»<a name=\"1.0.0\"></a>\n## v1.0.0 (2001-01-01)\nOld"),
        ("HISTORY.md", "History\n=======\n\n«§\n»Version 1.0\n-----------\n"),
        ("CHANGELOG.md", "# Changelog\n\n```\n## 1.0.1\n```\n\nNo releases yet.«\n\n§»"),
        ("CHANGELOG.md", "# Changelog\n\n<!-- version list -->\n«\n§»\nFooter\n"),
        ("CHANGELOG.md", "# Changelog\n\n«§\n»## Spring 2001\n\nThings.\n"),
        ("CHANGELOG.md", "# Changelog\n\n«§\n»**1.0.0** (2001)\n\n- Old\n"),
        ("NEWS", "«§\n»Version 1.0.0 (2001-01-01)\n  * Old\n"),
        ("CHANGELOG.md", "# Changelog\n\n## [Unreleased]\n\n«§\n»[Unreleased]: x\n"),
        ("CHANGELOG.md", "## Upgrading to 1.0.1\n\nDo this.\n\n«§\n»## 1.0.0\n"),
        ("CHANGELOG.md", "«§\n»### [0.9.2](x)\n\n### [0.9.1](x)\n\n## [0.9.0](x)\n"),
        ("CHANGELOG", "«§\n»1.0.0: the first one\n"),
        ("CHANGELOG.md", "## 0.9.0\n\nFirst.\n\n## 1.0.0\n\nSecond.\n«\n§»"),
        ("CHANGELOG.md", "«# 1.0.1 - DATE\n\n## Bug fixes\n\n- a\n\n»# 1.0.0\n"),
        ("CHANGELOG.md", "# Changelog\n\n## 1.0.1\n\nWritten ahead.\n"),
        (
            "CHANGES.rst",
            "=======\nChanges\n=======\n\n«1.0.1 (DATE)\n~~~~~~~~~~~~~~~~~~\n\n**Bug fixes**\n\n- a\n\n».. _v1:\n\n1.0.0\n~~~~~\n",
        ),
    ] {
        for line_end in ["\n", "\r\n"] {
            let before = added.replace(picture, "").replace('\n', line_end);
            let world = World::new(&[("VERSION", "1.0.0"), (path, &before)], &["@v1.0.0", "fix: a"]);
            world.checkout().run("release").ok();
            assert_eq!(
                steady(&world.file(path)),
                picture.replace(['«', '»'], "").replace('§', new).replace('\n', line_end)
            );
        }
    }
}

#[test]
fn a_correction_between_two_releases_is_kept() {
    let world = World::released("", &["fix: teh parser"]);
    world.checkout().run("release").ok();
    let corrected = world.file("CHANGELOG.md").replace("teh", "the");
    world.author.pull().write("CHANGELOG.md", &corrected).play(&["feat: b"]);
    world.checkout().run("release").ok();
    let expected =
        "# Changelog\n\n## 1.1.0 - DATE\n\n### Features\n\n- b\n\n## 1.0.1 - DATE\n\n### Bug fixes\n\n- the parser\n";
    assert_eq!(steady(&world.file("CHANGELOG.md")), expected);
}

#[test]
fn each_change_is_listed_once() {
    assert_eq!(
        notes_of(&["Parser work (#7)\n\n* feat: a\n* fix: b\n* fix: b"]),
        "### Features\n\n- a (#7)\n\n### Bug fixes\n\n- b (#7)"
    );
    let merged = [">topic", "feat: a", ">main", "<topic Merge pull request #3 from x/topic\n\nfeat: a"];
    assert_eq!(notes_of(&merged), "### Features\n\n- a (#3)");
    let breaking = "feat(api)!: a\n\nBREAKING CHANGE: use b\ninstead\nCo-authored-by: A <a@example.com>";
    assert_eq!(
        notes_of(&["fix: z", breaking]),
        "### Breaking changes\n\n- **api:** a\n\n  use b instead\n\n### Bug fixes\n\n- z"
    );
}

#[test]
fn a_breaking_note_keeps_its_paragraphs_lists_and_code() {
    let message = "fix: a\n\n**BREAKING CHANGE**: it\nmoved:\n- <one>\n* two\n\n# Do this\n~~~sh\nmv `a` b\n~~~\nDone.\n\nRefs: x";
    let note = "it moved:\n\n  - &lt;one&gt;\n  - two\n\n  \\# Do this\n\n  ```\n  mv `a` b\n  ```\n\n  Done.";
    assert_eq!(notes_of(&[message]), format!("### Breaking changes\n\n- a\n\n  {note}"));
    assert!(notes_of(&["fix: a\n\nBREAKING CHANGE: b\n```\nleft open"]).ends_with("  left open\n  ```"));
}

#[test]
fn reverted_work_is_not_announced() {
    let revert = "!revert --no-edit HEAD";
    assert_eq!(notes_of(&["feat: a", revert, "fix: b"]), "### Bug fixes\n\n- b");
    assert_eq!(notes_of(&["feat: a", "@v1.1.0", revert]), "### Reverts\n\n- feat: a");
    assert_eq!(notes_of(&["feat: a", revert, revert]), "### Features\n\n- a");
}

#[test]
fn commit_text_stays_text() {
    let rows = [
        ("keep `@cache` and ``a`<b>``", "keep `@cache` and ``a`<b>``"),
        ("return List<Item> & more", "return List&lt;Item&gt; & more"),
        ("call __init__ of snake_case", "call \\_\\_init\\_\\_ of snake_case"),
        ("ask @octo-cat, not a@example.com", "ask `@octo-cat`, not a@example.com"),
        ("![x](y) *a* ~b~ &amp; ` \\", "!\\[x\\](y) \\*a\\* \\~b\\~ &amp;amp; \\` \\\\"),
        ("# 1. see https://example.com/a_b_", "\\# 1. see https://example.com/a_b_"),
        ("1. no list", "1\\. no list"),
        ("bell\x07 \x1b[31m", "bell   \\[31m"),
    ];
    let steps = rows.map(|(subject, _)| format!("fix: {subject}"));
    let expected: String = rows.iter().map(|(_, entry)| format!("\n- {entry}")).collect();
    assert_eq!(notes_of(&steps.each_ref().map(String::as_str)), format!("### Bug fixes\n{expected}"));
}

#[test]
fn messages_and_changelogs_in_other_encodings() {
    let world = World::released("", &["fix: 🎉 修复"]);
    git::bytes(
        &world.author.0,
        &["-c", "i18n.commitEncoding=ISO-8859-1", "commit", "--allow-empty", "-F", "-"],
        b"fix: caf\xe9",
    );
    world.author.write("CHANGELOG.md", b"# Journal\r\n\r\n## 1.0.0\r\n\r\n\xe9t\xe9\r\n").play(&["docs: a"]);
    world.checkout().run("release").ok();
    assert!(steady(&world.published("v1.0.1").body).starts_with("### Bug fixes\n\n- 🎉 修复\n- café\n"));
    let changelog = world.file_bytes("CHANGELOG.md");
    assert!(changelog.ends_with(b"\r\n\r\n## 1.0.0\r\n\r\n\xe9t\xe9\r\n"));
    assert!(steady(&String::from_utf8_lossy(&changelog)).contains("- &#127881; &#20462;&#22797;\r\n- caf&#233;\r\n"));
}

#[test]
fn notes_that_are_too_long_are_cut_between_entries() {
    let world = World::new(&[], &[]);
    import(&world, 3000, |n| (format!("fix: entry {n} {}", "längere Zeile 長い ".repeat(4)), 1_700_000_000, None));
    let checkout = world.checkout();
    let run = checkout.action(&[]).run().ok();
    let body = world.published("v0.0.1").body;
    let ending = format!("))\n\nThe list goes on in the [changelog]({}/blob/v0.0.1/CHANGELOG.md).", world.git_url());
    assert!(body.len() > 100_000 && body.ends_with(&ending));
    assert_eq!(world.file("CHANGELOG.md").matches("- entry ").count(), 3000);
    assert_eq!(checkout.read(&run.outputs["release_notes_file"]).matches("- entry ").count(), 3000);
    assert!(
        run.outputs["release_notes"].len() < 65_536 && run.summary.len() < 1 << 20 && run.stderr.lines().count() < 100
    );
}

#[test]
fn templates_can_be_replaced() {
    let world = World::released("notes-template = 'notes.j2'\nchangelog-template = 'log.j2'", &[]);
    let notes = "{{ package }} {{ tag }} after {{ previous_version }}\n{% for change in other_changes %}\n{{ change.raw.description.upper() }} by {{ change.author }}\n{% endfor %}";
    let log = "{{ heading }} Release {{ version }}\n\n{% include 'builtin/changes.md' %}";
    world.author.write("notes.j2", notes).write("log.j2", log).play(&["fix: a", "docs: <b>"]);
    world.checkout().run("release").ok();
    assert_eq!(world.published("v1.0.1").body, "demo v1.0.1 after 1.0.0\n<B> by Dev");
    assert_eq!(steady(&world.file("CHANGELOG.md")), "# Changelog\n\n## Release 1.0.1\n\n### Bug fixes\n\n- a\n");
}

#[test]
fn a_broken_template_is_shown_with_its_line() {
    let world = World::released("changelog-template = 'log.j2'", &["fix: a"]);
    world.checkout().run("plan").exits(2).says(&["`log.j2` does not exist", "pyproject.toml:7"]);
    for (template, phrase) in
        [("## x\n{{ verison }}", "log.j2:2"), ("\n\n{% if %}", "log.j2:3"), ("plain", "no heading with the version")]
    {
        world.checkout().write("log.j2", template).run("plan").exits(2).says(&[phrase]);
    }
}

#[test]
fn the_changelog_command_files_the_whole_history_by_ancestry() {
    let steps = [
        "feat: a",
        "@v0.1.0",
        ">late",
        "fix: late",
        ">main",
        "feat: b",
        "@v0.2.0-rc.1",
        "@v0.2.0",
        "<late Merge",
        "@v0.2.1",
        "feat: c",
    ];
    let world = World::new(&[], &steps);
    let checkout = world.checkout();
    let printed = checkout.run("changelog --stdout").ok().stdout;
    let expected = "# Changelog\n\n<!-- tagwright replaces this section while it is unedited -->\n## Unreleased\n\n### Features\n\n- c\n\n\
        ## 0.2.1 - DATE\n\n### Bug fixes\n\n- late\n\n## 0.2.0 - DATE\n\n### Features\n\n- b\n\n\
        ## 0.2.0-rc.1 - DATE\n\n### Features\n\n- b\n\n## 0.1.0 - DATE\n\n### Features\n\n- a\n";
    assert_eq!(steady(&printed), expected);
    checkout.assert_clean_at(&world.author.head());
    for phrase in ["Wrote `CHANGELOG.md`", "Nothing to add"] {
        checkout.run("changelog").ok().says(&[phrase]);
        assert_eq!(checkout.read("CHANGELOG.md"), printed);
    }

    // A release takes the place of the generated "Unreleased", but not of one that was edited.
    world.author.write("CHANGELOG.md", &printed).play(&["docs: changelog"]);
    let edited = world.checkout();
    edited.write("CHANGELOG.md", &printed.replace("- c (", "- my c (")).git("commit -qam edit");
    edited.run("release --no-push").ok();
    assert!(steady(&edited.read("CHANGELOG.md")).contains("- my c\n\n## 0.3.0 - DATE"));
    world.checkout().run("release").ok();
    assert_eq!(
        steady(&world.file("CHANGELOG.md")),
        Regex::new("<!--.*\n## Unreleased").unwrap().replace(expected, "## 0.3.0 - DATE")
    );
}

#[test]
fn the_changelog_command_adds_only_the_missing_sections() {
    let files = [("pyproject.toml", &*pyproject("1.2.0", "")), ("CHANGELOG.md", "# Log\n\n## 1.1.0\n\nBy hand.\n")];
    let world = World::new(&files, &["fix: a", "@v1.0.0", "feat: b", "@v1.1.0", "docs: c", "@v1.2.0"]);
    let expected = "# Log\n\n## 1.2.0 - DATE\n\nNo notable changes.\n\n## 1.1.0\n\nBy hand.\n\n## 1.0.0 - DATE\n\n### Bug fixes\n\n- a\n";
    assert_eq!(steady(&world.checkout().run("changelog --stdout").ok().stdout), expected);
}
