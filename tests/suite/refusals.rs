//! Bad input and refused writes: one clear message, the right exit code, and nothing changed.

use crate::support::{Checkout, Job, Response, World, git, pyproject};

/// Runs `job`, which must fail with `code` and `phrases`, and leave checkout and remote as they were.
#[track_caller]
fn assert_refused(checkout: &Checkout, job: Job, code: i32, phrases: &[&str]) {
    let state = || {
        (
            checkout.git("rev-parse HEAD"),
            checkout.git("status --porcelain"),
            checkout.git("diff"),
            checkout.world.remote_state(),
        )
    };
    let before = state();
    let run = job.run().exits(code).says(phrases);
    assert_eq!(
        run.stderr
            .lines()
            .filter(|line| line.starts_with("error: ") && !line.contains("GH006") && !line.contains("pull request"))
            .count(),
        1,
        "{}",
        run.stderr
    );
    assert!(run.stderr.contains("\nhelp: "), "{}", run.stderr);
    assert_eq!(state(), before);
}

#[test]
fn without_a_usable_repository() {
    let world = World::empty(None);
    let nowhere = Checkout { world: &world, path: world.new_directory() };
    nowhere.run("release").exits(2).says(&["not in a git repository", "actions/checkout"]);
    nowhere.run("-C missing plan").exits(2).says(&["cannot enter `missing`"]);
    nowhere.run("-C ../remote.git plan").exits(2).says(&["bare"]);
    nowhere.run("-C ../author plan").exits(2).says(&["no commits"]);
    nowhere.run("-C ../author lint").exits(2).says(&["no commits"]);
}

#[test]
fn without_a_usable_token() {
    let world = World::released("", &["fix: a"]);
    let checkout = world.checkout();
    assert_refused(&checkout, checkout.job("release").without("GH_TOKEN"), 2, &["no token", "GH_TOKEN"]);
    assert_refused(&checkout, checkout.action(&[("github_token", "")]), 2, &["no token", "github_token"]);
    assert_refused(&checkout, checkout.job("release").env("GH_TOKEN", "two\nlines"), 2, &["line break"]);
    assert_eq!(world.github.take_requests().len(), 0);
    assert_refused(&checkout, checkout.job("release").env("GH_TOKEN", "expired-one"), 3, &["401", "expired"]);
    assert_eq!(world.github.take_requests().len(), 1);
    world.github.fail(
        "POST /git-receive-pack",
        1,
        Response { body: "Write access not granted.".into(), ..Response::empty(403) },
    );
    assert_refused(&checkout, checkout.job("release"), 3, &["Write access not granted", "contents: write"]);
}

#[test]
fn a_plan_needs_no_token() {
    let world = World::released("", &["fix: a"]);
    let job = world.clone_with("-q").job("plan").without("GH_TOKEN");
    job.run().ok().says(&["1.0.0 → 1.0.1", "Create the release", "a release would stop here: there is no token"]);
}

#[test]
fn a_broken_file() {
    for (path, content, place) in [
        ("pyproject.toml", "[project]\nname = \"demo\"\nversion = \"1.0.0\n", "pyproject.toml:3"),
        ("pyproject.toml", "[project]\nversion = \"one\"\n", "pyproject.toml:2"),
        ("pyproject.toml", "[project]\nversion = 1.0\n", "pyproject.toml:2"),
        ("package.json", "{\n  \"name\": \"demo\"\n  \"version\": \"1.0.0\"\n}", "package.json:3"),
        ("package.json", "", "holds no JSON"),
        ("uv.lock", "version = 1\n<<<<<<< HEAD\n", "uv.lock:2"),
        ("CHANGELOG.md", "#\0 \0C\0", "UTF-16 without a byte-order mark"),
    ] {
        let world = World::released("", &[]);
        world.author.write(path, content).play(&["fix: a"]);
        let checkout = world.checkout();
        assert_refused(&checkout, checkout.job("release"), 2, &[place]);
    }
}

#[test]
fn a_failed_build() {
    let settings = "build-command = '''echo new >made.js\necho oops\nfalse\ntrue'''\ncommit-files = ['made.js']";
    let world = World::released(settings, &[]);
    world.author.write("made.js", "old").play(&["fix: a"]);
    let checkout = world.checkout();
    assert_refused(&checkout, checkout.job("release"), 1, &["oops", "the build command failed", "pyproject.toml:7"]);
}

#[test]
fn a_build_that_commits() {
    let world = World::released("build-command = 'git -c user.name=a -c user.email=b commit -qam mine'", &["fix: a"]);
    let before = world.remote_state();
    world.checkout().run("release").exits(2).says(&["a commit of its own", "commit-files"]);
    assert_eq!(world.remote_state(), before);
}

#[test]
fn assets_that_github_would_not_take() {
    for (settings, phrase) in [
        ("assets = ['dist/*.whl']", "no file matches"),
        ("assets = ['dist/*']\nbuild-command = 'mkdir -p dist; touch dist/a'", "would refuse the asset `dist/a`"),
        (
            "assets = ['dist/**']\nbuild-command = 'mkdir -p dist/b; echo | tee dist/a dist/b/a'",
            "two assets are named `a`",
        ),
        ("assets = ['../*']", "out of the repository"),
        ("assets = ['.git/config']", "into `.git`"),
        ("assets = ['dist/*']\nbuild-command = 'mkdir -p dist; ln -s ../.git/config dist/a'", "into `.git`"),
    ] {
        let world = World::released(settings, &["fix: a"]);
        let checkout = world.checkout();
        assert_refused(&checkout, checkout.job("release"), 2, &[phrase, "pyproject.toml:7"]);
    }
}

#[test]
fn uncommitted_changes_to_a_file_that_the_release_edits() {
    let world = World::released("", &["fix: a"]);
    for path in ["pyproject.toml", "CHANGELOG.md"] {
        let checkout = world.checkout();
        checkout.write(path, &pyproject("1.0.0", "# mine"));
        assert_refused(&checkout, checkout.job("release"), 2, &[&format!("`{path}` has uncommitted changes")]);
        assert!(checkout.read(path).contains("# mine"));
    }
}

#[test]
fn an_edit_that_git_is_told_to_overlook() {
    for flag in ["--assume-unchanged", "--skip-worktree"] {
        let world = World::released("", &["fix: a"]);
        let checkout = world.checkout();
        checkout.git(&format!("update-index {flag} pyproject.toml"));
        checkout.write("pyproject.toml", &pyproject("1.0.0", "# mine"));
        assert_refused(&checkout, checkout.job("release"), 2, &["`pyproject.toml` has uncommitted changes"]);
        assert!(checkout.read("pyproject.toml").contains("# mine"));
        checkout.write("pyproject.toml", &pyproject("1.0.0", "")).run("release").ok();
        assert!(world.file("pyproject.toml").contains("1.0.1"));
    }
}

#[test]
fn a_manifest_inside_the_project_does_not_take_its_tags() {
    let site = |version| format!(r#"{{"name": "site", "private": true, "version": "{version}"}}"#);
    let files = [("pyproject.toml", &*pyproject("1.0.0", "")), ("docs/package.json", &site("0.0.0"))];
    let world = World::new(&files, &["@v1.0.0", "feat: a"]);
    let checkout = world.checkout();
    let phrases = ["`v1.0.0` is a release of the project in the repository's root", "tag-format"];
    assert_refused(&checkout, checkout.job("-C docs release"), 2, &phrases);
    assert_eq!(checkout.run("-C docs release --tag-format site-{version}").ok().stdout, "0.1.0\n");

    // Here the outer manifest has the number by chance.
    let world = World::new(&[("package.json", &site("1.0.0")), ("lib/VERSION", "1.0.0\n")], &["@v1.0.0", "feat: a"]);
    assert_eq!(world.checkout().run("-C lib release").ok().stdout, "1.1.0\n");
}

#[test]
fn version_files_that_disagree_about_a_declared_version() {
    let files = [("pyproject.toml", &*pyproject("1.3.0", "")), ("demo/__init__.py", "\n__version__ = '1.2.0'\n")];
    let world = World::new(&files, &["@v1.2.0", "fix: a"]);
    let checkout = world.checkout();
    assert_refused(&checkout, checkout.job("release"), 1, &["disagree", "demo/__init__.py:2", "--force 1.3.0"]);
    checkout.run("release --force 1.3.0").ok();
    assert_eq!(world.file("demo/__init__.py"), "\n__version__ = '1.3.0'\n");
}

#[test]
fn a_protected_branch_lets_no_tag_through() {
    let world = World::released("", &["feat: a"]);
    world.protect("refs/heads/main");
    let checkout = world.checkout();
    let phrases = ["GH006", "Changes must be made through a pull request", "tag-only"];
    assert_refused(&checkout, checkout.action(&[]), 3, &phrases);
    checkout.action(&[]).run().sets(&[("released", "false"), ("version", "1.0.0"), ("releases", "[]")]);
    checkout.git(&format!("remote set-url origin {}", world.remote.display()));
    assert_refused(&checkout, checkout.job("release").offline(), 3, &phrases);
    assert_eq!(checkout.git("tag"), "v1.0.0");

    world.protect("nothing");
    world.checkout().run("release").ok();
    world.published("v1.1.0");
}

#[test]
fn a_refused_tag_is_added_by_the_rerun() {
    let world = World::released("forge = 'none'", &["feat: a"]);
    let run = || {
        let checkout = world.checkout_at(&world.author.head());
        checkout.git(&format!("remote set-url origin {}", world.remote.display()));
        checkout.run("release")
    };
    world.protect("refs/tags/*");
    run().exits(3).says(&["the remote refused `v1.1.0`"]);
    world.protect("nothing");
    run().ok();
    assert_eq!(world.subjects_since(&world.author.head()), "chore(release): 1.1.0");
    assert_eq!(world.on_remote("describe --exact-match main"), "v1.1.0");
}

#[test]
fn a_tag_name_that_is_blocked_for_good_can_be_passed() {
    for way in ["force from the tip", "force from the original", "footer"] {
        let world = World::released("", &["fix: a"]);
        world.github.state().burnt_tags.push("v1.0.1".into());
        let run = world.checkout().run("release").exits(3).says(&["deleted immutable release", "--force"]);
        assert!(!run.stderr.contains("delete the tag"));
        let original = world.author.head();
        match way {
            "force from the tip" => world.checkout().run("release --force 1.0.2"),
            "force from the original" => world.checkout_at(&original).run("release --force 1.0.2"),
            _ => {
                world.author.pull().play(&["chore: move on\n\nRelease-As: 1.0.2"]);
                world.checkout().run("release")
            }
        }
        .ok()
        .says(&["`v1.0.1` stays unfinished"]);
        let notes = world.published("v1.0.2").body;
        assert!(notes.contains("- a (") && notes.contains("v1.0.0...v1.0.2"), "{notes}");

        let before = world.remote_state();
        world.checkout_at(&original).run("release --force 1.0.2").ok();
        assert_eq!(world.checkout().run("release").ok().stdout, "");
        assert_eq!(world.remote_state(), before, "{way}");
    }
}

#[test]
fn a_tag_that_appears_meanwhile_is_never_moved() {
    let world = World::released("", &["fix: a"]);
    let remote = world.remote.clone();
    world.github.before("POST /git/refs", move || _ = git::run(&remote, "tag v1.0.1 main~1"));
    world.checkout().run("release").exits(1).says(&["`v1.0.1` has appeared"]);
    assert_eq!(world.on_remote("rev-parse v1.0.1"), world.author.head());
    assert!(world.github.releases().is_empty());
}

#[test]
fn a_taken_version_is_refused_before_any_write() {
    let world = World::released("", &["fix: a", "@v1.0.1", "!commit --amend -m amended", "fix: b"]);
    let checkout = world.checkout();
    assert_refused(&checkout, checkout.job("release"), 1, &["`v1.0.1` is already on", "git merge v1.0.1"]);
}

#[test]
fn a_commit_that_is_not_on_the_branch_is_never_pushed_from_a_detached_checkout() {
    let world = World::released("", &[">stranger", "feat: unreviewed"]);
    let checkout = world.checkout();
    checkout.git("checkout -q --detach");
    let job = checkout.action(&[]).event("workflow_run", "refs/heads/main", serde_json::json!({}));
    assert_refused(&checkout, job, 2, &["is not on the remote's `main`"]);
}
