//! Paths stay in the repository, tokens with their host, and foreign text stays text.

use std::os::unix::fs::symlink;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::{Checkout, Fault, Response, TOKEN, World, pyproject};

/// Would pass as a version file, a changelog and a template. No run may show or change it.
const PRIVATE: &str = "V = \"1.0.0\" # not-for-the-log\n";

/// Each names the file `@/file.j2` or the directory `@`.
const PATH_SETTINGS: [&str; 13] = [
    "changelog-file = '@/file.j2'",
    "changelog-file = '@/new.md'",
    "notes-template = '@/file.j2'",
    "changelog-template = '@/file.j2'",
    "layout.template-dir = '@'\nconvention = 'conventional'",
    "version-files = [{ path = '@/file.j2', variable = 'V' }]",
    "replacements = [{ path = '@/file.j2' }]",
    "assets = ['@/file.j2']",
    "assets = ['@/**']",
    "dist-files = ['@/*']",
    "commit-files = ['@/file.j2']",
    "commit-files = ['@']",
    "clean = '@'\nbuild-command = 'true'",
];

fn plant(directory: &Path) {
    std::fs::create_dir_all(directory).unwrap();
    std::fs::write(directory.join("file.j2"), PRIVATE).unwrap();
}

fn files_below(directory: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = walkdir::WalkDir::new(directory).sort_by_file_name().into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.map(|it| (it.path().display().to_string(), std::fs::read(it.path()).unwrap())).collect()
}

/// The run is refused, and neither shows nor changes what `private` holds.
#[track_caller]
fn assert_kept_out(checkout: &Checkout, line: &str, private: &Path, case: &str) {
    let before = files_below(private);
    let run = checkout.run(line);
    assert!(run.code == Some(2) && !format!("{run:?}").contains("not-for-the-log"), "{case}: {run:?}");
    let causes = ["leads out of the repository or into `.git`", "does not exist"];
    assert!(causes.iter().any(|cause| run.stderr.contains(cause)), "{case}: {}", run.stderr);
    assert_eq!(files_below(private), before, "{case}");
}

#[test]
fn no_setting_leads_out_of_the_repository_or_into_git() {
    let world = World::released("", &[]);
    let outside = world.scratch.path().join("outside");
    plant(&outside);
    symlink("../outside", world.author.0.join("tracked")).unwrap();
    world.author.play(&["fix: a"]);
    let (checkout, before) = (world.clone_with("-q"), world.remote_state());
    let (in_git, in_capitals) = (checkout.path.join(".git/private"), checkout.path.join("sub/.GIT"));
    [&in_git, &in_capitals].into_iter().for_each(|directory| plant(directory));
    symlink(&outside, checkout.path.join("untracked")).unwrap();
    symlink(".git/private", checkout.path.join("to-git")).unwrap();
    for (way, private) in [
        ("work/../../outside", &outside),
        (outside.to_str().unwrap(), &outside),
        ("tracked", &outside),
        ("untracked", &outside),
        ("to-git", &in_git),
        ("sub/.GIT", &in_capitals),
    ] {
        for setting in PATH_SETTINGS.map(|setting| setting.replace('@', way)) {
            checkout.write("../own.toml", &setting);
            assert_kept_out(&checkout, "release --config ../own.toml", private, &setting);
        }
    }
    assert_eq!(world.remote_state(), before);
}

#[test]
fn no_link_to_a_file_leads_out() {
    let extends = (".releaserc.json", r#"{"extends": "./base.json"}"#);
    let project = pyproject("1.0.0", "");
    let python = ("pyproject.toml", project.as_str());
    let readme = (
        "pyproject.toml",
        "[project]\nname = 'demo'\nversion = '1.0.0'\nrequires-python = '>=3.11'\nreadme = 'README.md'\n",
    );
    for (link, file, line) in [
        ("pyproject.toml", ("a", ""), "plan"),
        ("tagwright.toml", ("a", ""), "config"),
        (".tagwright.yml", ("a", ""), "config"),
        ("named.toml", python, "config --config named.toml"),
        ("base.json", extends, "release"),
        ("CHANGELOG.md", python, "release"),
        ("CHANGELOG.md", python, "changelog"),
        ("VERSION", ("a", ""), "id --write"),
        ("VERSION", python, "bump patch"),
        ("README.md", readme, "setup"),
    ] {
        let world = World::new(&[file], &["@v1.0.0"]);
        let outside = world.scratch.path().join("outside");
        plant(&outside);
        let untracked = world.clone_with("-q");
        symlink("../outside/file.j2", world.author.0.join(link)).unwrap();
        symlink("../outside/file.j2", untracked.path.join(link)).unwrap();
        untracked.git("commit -q --allow-empty -m fix:a");
        world.author.play(&["fix: a"]);
        assert_kept_out(&world.clone_with("-q"), line, &outside, &format!("{line} with {link}"));
        // A release reads the commit, which an untracked link is no part of.
        if line != "release" {
            assert_kept_out(&untracked, line, &outside, &format!("{line} with untracked {link}"));
        }
    }
}

#[test]
fn a_link_to_nothing_makes_no_file_outside() {
    let world = World::released("", &["fix: a"]);
    let checkout = world.checkout();
    symlink("../new.md", checkout.path.join("CHANGELOG.md")).unwrap();
    checkout.run("changelog").exits(2).says(&["the link `CHANGELOG.md` leads to nothing"]);
    checkout.run("release").exits(2);
    assert!(!world.scratch.path().join("new.md").exists());
}

#[test]
fn a_linked_worktrees_git_file_is_not_written() {
    let world = World::released("", &["fix: a"]);
    let main = world.clone_with("-q");
    main.git("checkout -q --detach");
    main.git("worktree add -q ../linked main");
    let linked = Checkout { world: &world, path: world.scratch.path().join("linked") };
    symlink(".git", linked.path.join("link")).unwrap();
    let before = linked.read(".git");
    for setting in
        ["changelog-file = '.git'", "changelog-file = 'link'", "notes-template = 'link'", "assets = ['link']"]
    {
        linked.write("../own.toml", setting);
        linked.run("release --config ../own.toml").exits(2);
        assert_eq!(linked.read(".git"), before);
    }
}

#[test]
fn a_package_outside_is_not_released() {
    for settings in
        ["packages.'../outside' = {}", "packages.link = {}", "[tool.uv.workspace]\nmembers = ['../outside', 'link']"]
    {
        let world = World::released(settings, &[]);
        let outside = world.scratch.path().join("outside");
        plant(&outside);
        std::fs::write(outside.join("pyproject.toml"), "[project]\nname = 'not-for-the-log'\nversion = '1.0.0'\n")
            .unwrap();
        symlink("../outside", world.author.0.join("link")).unwrap();
        world.author.play(&["fix: a"]);
        let before = files_below(&outside);
        let run = world.checkout().run("release");
        assert!(!format!("{run:?}{}", world.remote_state()).contains("not-for-the-log"), "{settings}: {run:?}");
        assert_eq!(files_below(&outside), before);
    }
}

#[test]
fn clean_spares_tracked_files_behind_a_link_and_other_repositories() {
    for (directory, kept) in [("here/source", "source/a"), ("other/source", "other/source/a")] {
        let world = World::released(&format!("clean = '{directory}'\nbuild-command = 'true'"), &["+source/a fix: a"]);
        let checkout = world.checkout();
        symlink(".", checkout.path.join("here")).unwrap();
        checkout.git("init -q --template= other");
        checkout.write("other/source/a", "theirs").write("source/stale", "").run("release").ok();
        assert!(checkout.path.join(kept).exists(), "{kept}");
        assert_eq!(checkout.path.join("source/stale").exists(), directory != "here/source");
    }
}

#[test]
fn the_git_program_takes_the_token_through_no_redirect() {
    let (world, other) = (World::released("", &["fix: a"]), World::released("", &[]));
    other.github.state().is_public = true;
    let elsewhere = other.github.url().to_owned();
    // A filtered clone is what makes the `git` program carry the token.
    let checkout = world.clone_with("--filter=blob:none");
    world.github.intercept(move |request, _| match request.path.ends_with("/info/refs") {
        true => Fault::Reply(
            Response::empty(301).with("Location", &format!("{elsewhere}{}?{}", request.path, request.query)),
        ),
        false => Fault::None,
    });
    let run = checkout.run("release");
    assert!(other.github.take_requests().iter().all(|request| request.header("authorization").is_none()));
    run.exits(3).says(&["use its new address"]);
}

#[test]
fn a_reply_cannot_send_the_token_to_another_port() {
    let (world, other) = (World::released("assets = ['pyproject.toml']", &["fix: a"]), World::empty(None));
    let next = format!("<{}/api/v3/repos/acme/demo/releases?page=2>; rel=\"next\"", other.github.url());
    world.github.state().upload_server = Some(other.github.url().to_owned());
    world.checkout().run("release").exits(3).says(&["which the token was not given for"]);

    let page = serde_json::json!([{"id": 9, "tag_name": "other", "draft": false, "html_url": ""}]);
    world.github.fail("GET /releases", usize::MAX, Response::json(200, page).with("Link", &next));
    world.checkout().run("release").exits(3).says(&["which the token was not given for"]);
    assert_eq!(other.github.take_requests().len(), 0);
}

#[test]
fn the_token_is_in_no_file_and_none_of_gits_arguments() {
    let world = World::released("build-command = 'env > ../environment'", &["fix: a"]);
    let checkout = world.clone_with("--filter=blob:none");
    let trace = world.scratch.path().join("trace");
    world.github.fail("POST /releases", 1, Response::error(500, &format!("bad header: {TOKEN}")));
    let run = checkout.action(&[]).env("GIT_TRACE", trace.to_str().unwrap()).run().ok().says(&["bad header: ***"]);
    assert!(std::fs::read_to_string(trace).unwrap().contains("git push"));
    let mut places = files_below(world.scratch.path());
    places.push(("the log".to_owned(), format!("{run:?}").into()));
    for secret in [TOKEN.to_owned(), BASE64_STANDARD.encode(format!("x-access-token:{TOKEN}"))] {
        let holder = places.iter().find(|(_, content)| String::from_utf8_lossy(content).contains(&secret));
        assert_eq!(holder.map(|(path, _)| path), None);
    }
}

/// Outside code, which a Markdown reader shows as it is.
fn prose(markdown: &str) -> String {
    let code = fancy_regex::Regex::new(r"(?s)(?<![\\`])(`+)(?!`).*?(?<!`)\1(?!`)").unwrap();
    code.replace_all(markdown, "").into_owned()
}

#[test]
fn odd_branch_and_tag_names_stay_text() {
    let branch = "a$(>ran)`>ran`<img>#%2F&b";
    for prefix in ["|;", "a#%2F&<img>)$(>ran)/"] {
        let settings = format!(
            "branches = ['{branch}']\ntag-format = 'x{prefix}{{version}}'\n\
             build-command = 'printf \"%s %s\" \"$RELEASE_BRANCH\" \"$NEW_TAG\" > seen'"
        );
        let world = World::new(&[("pyproject.toml", &pyproject("1.0.0", &settings))], &[&format!("@x{prefix}1.0.0")]);
        world.author.play(&[&format!(">{branch}"), "fix: $(>ran) <img> @everybody"]);
        let (checkout, tag) = (world.checkout(), format!("x{prefix}1.0.1"));
        let run = checkout.action(&[]).run().ok().sets(&[("tag", &tag)]);
        assert_eq!(checkout.read("seen"), format!("{branch} {tag}"));
        assert!(!checkout.path.join("ran").exists());
        // The link is the stand-in's own, which encodes nothing.
        let summary = run.summary.replace(&run.outputs["link"], "");
        for text in [summary, world.published(&tag).body, checkout.read("CHANGELOG.md")].map(|it| prose(&it)) {
            assert!(!text.contains("<img>") && !text.contains("@everybody") && !text.contains("#%2F&<"), "{text}");
        }
        checkout.action(&[]).rerun().run().ok();
        world.published(&tag);
    }
}

#[test]
fn commit_text_stays_text_in_pull_requests_and_comments() {
    let hostile = "fix!: <img> @everybody --> [a](b)\n\nBREAKING CHANGE: <!-- </details> <img>";
    let world = World::released("mode = 'pull-request'", &[hostile]);
    world.checkout().action(&[]).run().ok();
    let description = world.pull_request(1).get().body.unwrap();
    world.author.play(&[">topic", "wip"]);
    let pull = world.propose(&format!("feat: <img> @everybody {TOKEN}"));
    let run = pull.job(&[("command", "plan"), ("comment", "true")]).run().ok();
    for text in [description, run.summary, pull.get().comments.remove(0).1] {
        assert!(text.contains("&lt;img&gt;") && !text.contains(TOKEN), "{text}");
        assert!(["<img>", "@everybody", "[a](b)", "<!-- <"].iter().all(|it| !prose(&text).contains(it)), "{text}");
    }
}

#[test]
fn a_name_that_starts_with_a_dash_is_no_option_to_git() {
    let option = "--upload-pack=touch${IFS}ran;";
    let world = World::released("", &["fix: a"]);
    world.on_remote(&format!("update-ref refs/tags/{option} main"));
    world.on_remote(&format!("update-ref refs/heads/{option} main"));
    for (settings, code) in [
        (format!("remote-url = '{option}'"), 3),
        (format!("remote = '{option}'"), 2),
        ("tag-format = '--force{version}'".to_owned(), 2),
        (String::new(), 0),
    ] {
        let checkout = world.checkout();
        checkout.git("remote set-url origin ../remote.git");
        checkout.write("../own.toml", &settings).job("release --config ../own.toml").offline().run().exits(code);
        assert!(!checkout.path.join("ran").exists(), "{settings}");
    }
}

#[test]
fn files_behind_a_link_to_a_directory_of_the_repository_are_edited() {
    let world = World::released("changelog-file = 'docs/CHANGELOG.md'\nversion-files = [{ path = 'docs/v' }]", &[]);
    world.author.write("site/v", "1.0.0\n");
    symlink("site", world.author.0.join("docs")).unwrap();
    world.author.write("site/CHANGELOG.md", "# Changes\n\n## 1.0.0\n\n- old\n").play(&["fix: a"]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert!(["- old", "- a"].iter().all(|entry| world.file("site/CHANGELOG.md").contains(entry)));
    assert_eq!(world.file("site/v"), "1.0.1\n");
    checkout.assert_clean_at("v1.0.1");
}
