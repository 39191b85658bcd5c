//! The setting `convention` in tagwright's own configuration.

use serde_json::json;

use crate::support::World;

const COMMAND: &str = r#"convention.command = '''sed -n 's/^{"sha":\("[0-9a-f]*"\),"message":"JIRA-.*/{"sha":\1,"bump":"minor","type":"feat"}/p' '''"#;

#[test]
fn a_name_a_regex_or_a_command_decides_what_a_commit_earns() {
    let own = r"convention = { regex = '\[(?P<type>\w+)(?P<breaking>!)?\] (?P<subject>.+)', minor = ['New'], patch = ['Fix'] }";
    let rows = [
        ("convention = 'angular'", "fix: a\n\n* feat: b c", "1.0.1\n"),
        ("convention = 'conventional'", "fix: a\n\n* feat: b c", "1.1.0\n"),
        ("convention = 'conventional-monorepo'", "feat: a", "1.1.0\n"),
        ("convention = { name = 'conventional', paths = ['src'] }", "feat: a", ""),
        ("convention = { name = 'emoji', minor = ['✨'] }", "✨ a", "1.1.0\n"),
        ("convention = 'scipy'", "DEP: a", "2.0.0\n"),
        ("convention = 'tag'", "a\n\n:nut_and_bolt:", "1.0.1\n"),
        ("convention = 'scipy'\ncommits.types.DOC.bump = 'patch'", "DOC: a", "1.0.1\n"),
        ("convention = { find = 'in-subject', major = ['#major'] }", "a #major", "2.0.0\n"),
        (own, "[New] a", "1.1.0\n"),
        (own, "[Fix!] a", "2.0.0\n"),
        (own, "feat: a", ""),
        (COMMAND, "JIRA-1 a", "1.1.0\n"),
        (COMMAND, "feat: a", ""),
    ];
    for (settings, message, wanted) in rows {
        assert_eq!(
            World::released(settings, &[message]).checkout().run("next").ok().stdout,
            wanted,
            "{settings} {message}"
        );
    }
}

#[test]
fn its_changes_go_into_the_usual_notes_and_lint_goes_by_it() {
    let world = World::released(COMMAND, &["JIRA-1 <b>"]);
    let checkout = world.checkout();
    assert!(checkout.run("notes --unreleased").ok().stdout.starts_with("### Features\n\n- JIRA-1 &lt;b&gt; ("));
    checkout.run("lint HEAD").ok();
    checkout.job("lint --title").argument("JIRA-2 c").run().ok();
    checkout.job("lint --title").argument("fix: c").run().exits(1).says(&["outside the convention"]);
    checkout.run("release").ok();
    assert_eq!(checkout.run("notes").ok().stdout.trim(), world.published("v1.1.0").body);

    let world = World::released("convention = 'scipy'", &[]);
    world.checkout().job("lint --title").argument("ENH: a").run().ok();
    world.checkout().job("lint --title").argument("feat: a").run().exits(1).says(&["outside the convention"]);
}

#[test]
fn a_bad_convention_is_an_error_at_its_line() {
    for (settings, code, words) in [
        ("convention = 'emojis'", 2, "did you mean `emoji`?"),
        ("convention = { name = 'emoji', minors = [] }", 2, "did you mean `minor`?"),
        ("convention = { name = 'emoji', minor = 'a' }", 2, "`minor`: invalid type"),
        ("convention = { minor = ['a'] }", 2, "needs a `name`, a `regex` or a `command`"),
        ("convention = { regex = '(a)' }", 2, "needs a group"),
        ("convention = { command = 'echo hello' }", 2, "line 1 of the convention command's output"),
        ("convention = { command = 'exit 4' }", 1, "the convention's command failed"),
        ("layout = {}", 2, "needs a `convention`"),
    ] {
        World::released(settings, &["a"]).checkout().run("next").exits(code).says(&[words, "pyproject.toml:7"]);
    }
}

#[test]
fn a_command_never_runs_for_a_strangers_pull_request_in_a_privileged_job() {
    let world = World::released("convention.command = 'touch ran'", &["a"]);
    let checkout = world.checkout();
    checkout.action(&[("command", "plan")]).event("pull_request_target", "refs/heads/main", json!({})).run().exits(2);
    assert!(!checkout.path.join("ran").exists());
}
