//! The built-in layouts, and template directories.

use regex::Regex;

use super::{pyproject, released, released_with};
use crate::support::{Checkout, World};

/// Without dates, and with `#` for a commit's link or label.
fn bare(text: &str) -> String {
    let rules = [
        (r" \(\d{4}-\d\d-\d\d\)", ""),
        (r"\s+\(\[`[0-9a-f]{7}`\]\([^)]*\)\)", " #"),
        (r"(\b|_)[0-9a-f]{7,40}\b", "$1#"),
        (r"http://[\d.:]+", ""),
    ];
    rules.iter().fold(text.to_owned(), |text, (pattern, new)| {
        Regex::new(pattern).unwrap().replace_all(&text, *new).into_owned()
    })
}

fn changelog(checkout: &Checkout) -> String {
    bare(&checkout.run("changelog --stdout").ok().stdout)
}

#[test]
fn update_adds_one_sorted_section_below_the_flag_and_keeps_the_line_ends() {
    let steps =
        ["fix(b): z\n\nBREAKING CHANGE: older", "fix: y\n\nNOTICE: mind this", "ci: hidden", "Unknown", "fix(a): x"];
    let old = "Title\r\n\r\n<!-- version list -->\r\n\r\n## v1.4.2 by hand\r\n";
    let world = released_with(&[("CHANGELOG.md", old)], "changelog.exclude_commit_patterns = ['ci|fix']", &steps);
    world.checkout().run("release").ok();
    let section = "## v2.0.0\n\n### Bug Fixes\n\n- Y #\n\n- **a**: X #\n\n- **b**: Z #\n\n### Breaking Changes\n\n- **b**: Older\n\n\
        ### Additional Release Information\n\n- Mind this\n";
    assert_eq!(
        bare(&world.file("CHANGELOG.md")),
        old.replace("## v1", &format!("{section}\n\n## v1").replace('\n', "\r\n"))
    );
    let ending = "\n---\n\n**Detailed Changes**: [v1.4.2...v2.0.0](/acme/demo/compare/v1.4.2...v2.0.0)";
    assert_eq!(bare(&world.published("v2.0.0").body), format!("{section}{ending}"));
    world.author.pull();
    world.checkout().run("changelog").ok().says(&["Nothing to add"]);
}

#[test]
fn update_without_its_flag_warns_and_changes_nothing() {
    let world = released_with(&[("CHANGELOG.md", "Mine\n")], "", &["fix: a"]);
    world.checkout().run("release").ok().says(&["lacks the line `<!-- version list -->`"]);
    assert_eq!(world.file("CHANGELOG.md"), "Mine\n");
}

#[test]
fn commits_are_filed_by_ancestry_and_no_release_is_lost() {
    let steps = [">beta", "feat: of beta", ">main", "fix: of main", "@v1.4.3-rc.1", "@v1.4.3", ">beta", "<main Merge"];
    let wanted = "# CHANGELOG\n\n\n## Unreleased\n\n### Features\n\n- Of beta #\n\n\n## v1.4.3\n\n\n## v1.4.3-rc.1\n\n### Bug Fixes\n\n\
        - Of main #\n\n\n## v1.4.2\n\n- Initial Release\n";
    assert_eq!(changelog(&released("changelog.mode = 'init'", &steps).checkout()), wanted);
}

#[test]
fn each_generation_and_format_has_its_layout() {
    let table = "version_source = 'tag_only'\n\
        changelog_components = 'semantic_release.changelog.changelog_table,semantic_release.changelog.compare_url'";
    let rows = [
        (
            "psr10",
            "changelog.changelog_file = 'NEWS.rst'",
            "\n.. _changelog-v1.5.0:\n\nv1.5.0\n===================\n\nFeatures\n--------\n\n* Use ``x`` here (`#`_)\n\n.. _#: /acme/demo/commit/#\n",
        ),
        ("psr9", "", "\n## v1.5.0\n\n### Features\n\n- Use `x` here #\n\nIt's new.\n\n\n## v1.4.2\n\n### Chores\n"),
        ("psr8", "", "\n## v1.5.0\n\n### Feature\n\n* feat: use `x` here\n\nIt&#39;s new. #\n"),
        (
            "psr7",
            table,
            "\n## v1.5.0\n\n| Type | Change |\n| --- | --- |\n| Feature | Use `x` here # |\n\n**[See all commits in this version](/acme/demo/compare/v1.4.2...v1.5.0)**\n",
        ),
    ];
    for (compat, settings, part) in rows {
        let world = World::new(
            &[("pyproject.toml", &pyproject(compat, settings))],
            &["@v1.4.2", "feat: use `x` here\n\nIt's new.", "@v1.5.0"],
        );
        let text = changelog(&world.checkout());
        assert!(text.contains(part), "{compat}: {text}");
    }
}

#[test]
fn a_template_directory_is_mirrored_into_the_root_and_committed() {
    let files = [
        ("templates/docs/news.md.j2", "<% include '../.parts/list.j2' %>\n\n\n"),
        ("templates/.parts/list.j2", "<% for version in ctx.history.released %>\n{{ version }}\n<% endfor %>"),
        ("templates/docs/logo.bin", "\0\u{1}"),
        (
            "templates/.release_notes.md.j2",
            "{% if true %}{{ repo_owner }} {{ release.version.as_tag() }}{% endif %} {{ repo_name | create_pypi_url }}.",
        ),
    ];
    let world = released_with(
        &files,
        "changelog.environment = { block_start_string = '<%', block_end_string = '%>', trim_blocks = true }",
        &["fix: a"],
    );
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert_eq!(world.on_remote("diff --name-only main~1 main"), "docs/logo.bin\ndocs/news.md\npyproject.toml");
    assert_eq!(
        (world.file("docs/news.md"), world.file("docs/logo.bin")),
        ("1.4.3\n1.4.2\n".to_owned(), "\0\u{1}".to_owned())
    );
    assert_eq!(world.published("v1.4.3").body, "acme v1.4.3 .");
    checkout.write(
        "pyproject.toml",
        &checkout.read("pyproject.toml").replace("compat", "index-site = 'http://127.0.0.1/'\ncompat"),
    );
    assert_eq!(checkout.run("notes").ok().stdout, "acme v1.4.3 http://127.0.0.1/project/demo.\n");
}

#[test]
fn an_applications_templates_are_left_alone() {
    let world = released_with(&[("templates/page.html.j2", "{{ user.name }}")], "", &["fix: a"]);
    world.checkout().run("release").ok().says(&["`templates/page.html.j2` is no changelog template"]);
    assert_eq!(world.on_remote("diff --name-only main~1 main"), "CHANGELOG.md\npyproject.toml");
}

/// The answers are Jinja 3.1's, with the real tool's objects.
#[test]
fn templates_have_pythons_ways() {
    let start = "{% set r = ctx.history.released.values() | first %}{% set v = r.version %}{% set c = r.elements.features[0] %}";
    let rows = [
        (
            "{{ v > '1.4.10' }} {{ v == '1.5.0' }} {{ v not in ['1.5.0'] }} {{ v.as_tag() < 'v1.10' }} {{ v.prerelease_revision }}",
            "True True False False None",
        ),
        (
            "{{ c.bump }} {{ c.bump >= 3 }} {{ c.linked_issues | join(',') }} {{ c.linked_merge_request | pull_request_url }}",
            "minor True #9,#10 /acme/demo/pull/4",
        ),
        (
            "{{ c.descriptions }} {{ c.commit.author.email }} {{ c.commit.stats.files | length }}",
            "['a', 'Some body'] dev@example.com 1",
        ),
        (
            "{% set d = {} %}{% for x in 'aba' %}{% set _ = d.setdefault(x, []).append(loop.index) %}{% endfor %}{{ d }}",
            "{'a': [1, 3], 'b': [2]}",
        ),
        (
            "{% set l = c.descriptions[1:] %}{% do l.extend('a b c'.split(maxsplit=1)) %}{{ l }} {{ l.index('a') }}",
            "['Some body', 'a', 'b c'] 1",
        ),
        (
            "{{ (r.elements.none + r.elements.features) | length }} {{ 'none' in r.elements }} {{ r.elements.get('none') }}",
            "1 False None",
        ),
        (
            "{{ '%s-%d' % ('a', 2) }} {{ 'x' | int }} {{ 'a'.rjust(3, '.') }} {{ 'a,b,c'.rsplit(',', 1)[0] }} {{ 7 % 4 }}",
            "a-2 0 ..a a,b 3",
        ),
        (
            "{% set x = 1 %}{% include '.sets.j2' %}{{ x }} {{ [1, 2] | sort(true) }} {{ 'aaa bbb' | wordwrap(3, true, '|') }}",
            "21 [2, 1] aaa|bbb",
        ),
        (
            "{{ r.tagged_date.strftime('%Y') | int == r.tagged_date.year }} {{ 'notes.txt' | read_file }}{{ 'none' | read_file }}",
            "True mine",
        ),
        (
            "{{ 'aa bb cc' | autofit_text_width(5, indent_size=1) }} {{ '- use `x`' | convert_md_to_rst }}",
            "aa bb\n cc * use ``x``",
        ),
    ];
    let world = released_with(
        &[("templates/.sets.j2", "{% set x = 2 %}{{ x }}"), ("notes.txt", "mine")],
        "",
        &["feat: a (#4)\n\nSome\nbody\n\nCloses: #10, #9", "@v1.5.0"],
    );
    let checkout = world.checkout();
    for (template, wanted) in rows {
        assert_eq!(
            changelog(checkout.write("templates/CHANGELOG.md.j2", &format!("{start}{template}"))),
            format!("{wanted}\n")
        );
    }
}

#[test]
fn a_broken_template_stops_the_release_at_its_line() {
    let world = released_with(&[("templates/CHANGELOG.md.j2", "{% include '.part.j2' %}")], "", &["fix: a"]);
    let (checkout, before) = (world.checkout(), world.remote_state());
    for (template, words) in [
        ("{{ [1] | nonsense }}", "nonsense is unknown"),
        ("{% if %}", "syntax error"),
        ("{{ '../outside' | read_file }}", "leads out of the repository"),
        ("{{ '.git/config' | read_file }}", "into `.git`"),
        ("{% set l = [] %}{{ l.append([l]) }}", "cannot hold itself"),
    ] {
        checkout
            .write("templates/.part.j2", &format!("fine\n{template}"))
            .run("release")
            .exits(2)
            .says(&[words, "templates/.part.j2:2"]);
    }
    assert_eq!(world.remote_state(), before);
}
