//! Input past a limit, with 1 GiB of memory.

use std::path::Path;

use crate::support::{Finished, World, pyproject};

fn capped(world: &World, line: &str) -> Finished {
    let job = world.checkout().job_as(Some(Path::new("prlimit")), "", "--as=1073741824");
    line.split(' ').fold(job.argument(env!("CARGO_BIN_EXE_tagwright")), |job, word| job.argument(word)).run()
}

#[track_caller]
fn refuses(settings: &str, (path, content): (&str, &str), line: &str, phrases: &[&str]) {
    let subject = format!("fix: {}", "a".repeat(60));
    let world =
        World::new(&[("pyproject.toml", &pyproject("1.0.0", settings)), (path, content)], &["@v1.0.0", &subject]);
    let before = world.remote_state();
    capped(&world, line).exits(2).says(phrases);
    assert_eq!(world.remote_state(), before);
}

fn nested(open: &str, close: &str) -> String {
    format!("{}1{}", open.repeat(20_000), close.repeat(20_000))
}

#[test]
fn a_huge_file_is_refused() {
    refuses("", ("CHANGELOG.md", &"a\n".repeat(9 << 20)), "release", &["CHANGELOG.md", "larger than 16 MiB"]);
}

#[test]
fn a_huge_message_keeps_its_subject_and_its_footers() {
    let world = World::released("", &[&format!("fix: a\n\n{}\nBREAKING CHANGE: b", "some words\n".repeat(200_000))]);
    assert_eq!(capped(&world, "next").ok().says(&["only its start and its end"]).stdout, "2.0.0\n");
}

#[test]
fn deep_settings_are_refused() {
    let deep = nested("[", "]");
    let json = format!("{{\"a\": {deep}}}");
    refuses("", (".releaserc.json", &json), "release --compat semantic-release", &[".releaserc.json"]);
    for (path, content) in [
        ("a.toml", format!("a = {deep}")),
        ("a.yml", format!("a: {deep}")),
        ("b.yml", format!("a:\n {}1", "- ".repeat(20_000))),
    ] {
        refuses("", (path, &content), &format!("release --config {path}"), &[path]);
    }
}

#[test]
fn a_deep_version_file_is_refused() {
    let deep = format!("{{\"version\": \"1.0.0\", \"a\": {}}}", nested("[", "]"));
    refuses("", ("package.json", &deep), "release", &["package.json"]);
}

#[test]
fn a_deep_glob_is_refused() {
    let rules = serde_json::json!({"plugins": [["@semantic-release/commit-analyzer", {"releaseRules": [{"type": nested("@(", ")"), "release": "patch"}]}]]});
    refuses("", (".releaserc.json", &rules.to_string()), "release --compat semantic-release", &["a glob can have"]);
}

#[test]
fn an_alias_bomb_is_refused() {
    let level = |n: usize| format!("a{}: &a{0} [{}]\n", n + 1, format!("*a{n}, ").repeat(9));
    let bomb = format!("a0: &a0 x\n{}", (0..12).map(level).collect::<String>());
    refuses("", ("a.yml", &bomb), "release --config a.yml", &["a.yml", "aliases written out"]);
}

#[test]
fn a_regex_that_gives_up_is_an_error() {
    let settings = r"convention = { regex = '(?P<type>fix): (?P<subject>(a|a(?=a)|aa)+)\1!', patch = ['fix'] }";
    refuses(settings, ("a", ""), "release", &["gave up", "simplify"]);
}

#[test]
fn a_runaway_template_is_refused() {
    for (template, phrase) in [
        ("{% for a in range(9999) %}{{ 'a' * 999999 }}{% endfor %}".to_owned(), "more than 16 MiB"),
        ("{% macro a() %}{{ a() }}{% endmacro %}{{ a() }}".to_owned(), "recursion"),
        (format!("{{{{ {}1{} }}}}", "(".repeat(400), ")".repeat(400)), "recursion"),
    ] {
        refuses("notes-template = 'a.j2'", ("a.j2", &template), "release", &["a.j2", phrase]);
    }
}

#[test]
fn a_template_that_grows_or_loops_without_output_is_refused() {
    let repeated = |start: &str, step: &str| {
        format!(
            "{{% if context is defined %}}{{{{ context.repo_name }}}}{{% endif %}}{{% set n = namespace(a={start}) %}}\n\
             {{% for i in range(9999) %}}{{% {step} %}}{{% endfor %}}"
        )
    };
    let [text, list] = [repeated("'a'", "set n.a = n.a ~ n.a"), repeated("[1]", "set n.a = (n.a + n.a) | list")];
    let silent = repeated("1", "for j in range(9999) %}{% endfor");
    for template in [&text, &list, &silent] {
        refuses("notes-template = 'a.j2'", ("a.j2", template), "release", &["a.j2:2", "too many steps"]);
    }
    for (template, phrase) in [
        (text, "more than 32 MiB"),
        (list, "too many steps"),
        (silent, "too many steps"),
        (repeated("[1]", "set _ = n.a.extend(n.a[:])"), "more than 1000000 items"),
        (repeated("[1]", "set n.a = [n.a, n.a]"), "more than 1000000 items"),
        (repeated("[1]", "set n.a = {'a': n.a}"), "more than 64 deep"),
    ] {
        let layout = "convention = 'conventional'\nlayout.template-dir = 'templates'";
        refuses(layout, ("templates/NEWS.md.j2", &template), "release", &["NEWS.md.j2:2", phrase]);
    }
}

#[test]
fn a_long_chain_in_a_template_is_refused_and_the_longest_allowed_one_works() {
    let chain = |terms: usize| {
        format!(
            "{{% if context is defined %}}{{{{ context.repo_name }}}}{{% endif %}}\n{{{{ 1{} }}}}",
            "+1".repeat(terms)
        )
    };
    let layout = "convention = 'conventional'\nlayout.template-dir = 'templates'";
    for (settings, path) in [("notes-template = 'notes.j2'", "notes.j2"), (layout, "templates/NEWS.md.j2")] {
        refuses(settings, (path, &chain(100_000)), "release", &[&format!("{path}:2"), "more than 1000"]);
        let world = World::new(
            &[("pyproject.toml", &pyproject("1.0.0", settings)), (path, &chain(499))],
            &["@v1.0.0", "fix: a"],
        );
        capped(&world, "plan --json").ok().says(&["500"]);
    }
}
