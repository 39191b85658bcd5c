//! What goes into the release commit: stamps, what the build stages, hooks, the author and signatures.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::{released, released_with};
use crate::support::{Checkout, git};

fn install_hook(checkout: &Checkout, name: &str, script: &str) {
    let path = format!(".git/hooks/{name}");
    checkout.write(&path, &format!("{script}\n"));
    std::fs::set_permissions(checkout.path.join(path), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn only_the_version_changes_in_each_form_of_place() {
    let rows = [
        ("Chart.yaml:version", "version: 1.4.2\r\nappVersion: 3.0.0\r\n", "version: 1.5.0\r\nappVersion: 3.0.0\r\n"),
        (
            "a.py:__version__",
            "__version__: str = \"1.4.2rc1\"\nmy__version__ = '1.0.0'\n",
            "__version__: str = \"1.5.0\"\nmy__version__ = '1.0.0'\n",
        ),
        (
            "r.txt:demo:nf",
            "demo == 1.4.2-my-try.1\nother-demo==1.0.0\ndemo 1.4.2\n",
            "demo == 1.5.0\nother-demo==1.0.0\ndemo 1.5.0\n",
        ),
        (
            "w.yml:acme/demo:tf",
            "uses: acme/demo@v1.4.2 # or acme/demo@1.0.0\n",
            "uses: acme/demo@v1.5.0 # or acme/demo@1.0.0\n",
        ),
        ("TAG:*:tf", "anything\nat all\n", "v1.5.0\n"),
        ("none.py:__version__", "x = 1\n", "x = 1\n"),
    ];
    let path = |place: &'static str| place.split(':').next().unwrap();
    let places: Vec<&str> = rows.iter().map(|row| row.0).chain(["new/VERSION:*"]).collect();
    let world = released_with(
        &rows.map(|(place, before, _)| (path(place), before)),
        &format!("version_variables = {places:?}"),
        &["feat: a"],
    );
    world.checkout().run("release").ok().says(&["`none.py` is left alone"]);
    rows.iter().for_each(|(place, _, after)| assert_eq!(world.file(path(place)), *after));
    assert_eq!(world.file("new/VERSION"), "1.5.0\n");
}

#[test]
fn a_missing_version_file_stops_the_release_but_not_the_question() {
    let world = released("version_variables = ['gone.py:__version__']", &["feat: a"]);
    let checkout = world.checkout();
    assert_eq!(checkout.run("next").ok().stdout, "1.5.0\n");
    checkout.run("release").exits(2).says(&["`gone.py`", "pyproject.toml:10"]);
    checkout.assert_clean_at(&world.author.head());
}

#[test]
fn the_build_has_only_its_own_variables_and_what_it_stages_is_committed() {
    let settings = r#"build_command_env = ["PASSED", "FIXED = a=b"]
        build_command = """false
        echo "$PACKAGE_NAME $NEW_VERSION $PASSED $FIXED [$OTHER$GH_TOKEN] $PSR_DOCKER_GITHUB_ACTION" > uv.lock
        git add uv.lock; git rm -q old.txt; echo later >> uv.lock; touch loose.txt""""#;
    let world = released_with(&[("uv.lock", ""), ("old.txt", "")], settings, &["fix: a"]);
    let checkout = world.checkout();
    checkout.write("early.txt", "x").git("add early.txt");
    checkout.action(&[]).env("PASSED", "yes").env("OTHER", "no").run().ok();
    assert_eq!(world.file("uv.lock"), "demo 1.4.3 yes a=b [] true\n");
    assert_eq!(
        world.on_remote("diff --no-renames --name-status main~1 main"),
        "A\tCHANGELOG.md\nA\tearly.txt\nD\told.txt\nM\tpyproject.toml\nM\tuv.lock"
    );
    assert_eq!(checkout.git("status --porcelain"), " M uv.lock\n?? loose.txt");
}

#[test]
fn a_failed_release_undoes_what_the_build_staged_and_keeps_what_a_person_wrote() {
    let settings = "build_command = 'echo built | tee uv.lock new.txt; git add uv.lock new.txt mine.txt; git rm -q old.txt; exit 3'";
    let world = released_with(&[("uv.lock", "locked"), ("old.txt", "old"), ("mine.txt", "")], settings, &["fix: a"]);
    let checkout = world.checkout();
    checkout.write("mine.txt", "mine").run("release").exits(1);
    assert_eq!(
        (checkout.git("status --porcelain"), checkout.read("mine.txt")),
        (" M mine.txt".to_owned(), "mine".to_owned())
    );
}

#[test]
fn a_failed_build_that_moved_a_persons_edit_keeps_it() {
    let world = released_with(&[("next.md", "")], "build_command = 'git mv next.md news.md; exit 1'", &["fix: a"]);
    let checkout = world.checkout();
    checkout.write("next.md", "mine").run("release").exits(1);
    assert_eq!((checkout.read("news.md"), checkout.git("diff --cached")), ("mine".to_owned(), String::new()));
}

#[test]
fn the_index_counts_as_it_does_for_git_commit() {
    let world = released("", &[">topic", "docs: b", ">main", "fix: a"]);
    let checkout = world.clone_with("-q");
    checkout.git("merge -q --no-ff --no-commit origin/topic");
    checkout.run("release").exits(2).says(&["a merge is under way"]);
    checkout.git("merge --abort");
    checkout.write("wip.txt", "x").git("add -N wip.txt");
    checkout.run("release").ok();
    assert_eq!(world.on_remote("diff --name-only main~1 main"), "CHANGELOG.md\npyproject.toml");
    assert_eq!(checkout.git("status --porcelain"), " A wip.txt");
}

#[test]
fn a_package_commits_assets_from_the_root_and_its_build_can_ask_for_the_token() {
    let settings = "assets = ['uv.lock']\nbuild_command_env = ['GH_TOKEN']\n\
        build_command = 'test -n \"$GH_TOKEN\" && echo $NEW_VERSION > ../uv.lock'";
    let files = [("p/pyproject.toml", &super::pyproject("psr10", settings)[..]), ("uv.lock", "")];
    let world = crate::support::World::new(&files, &["@v1.4.2", "fix: a"]);
    world.checkout().action(&[("directory", "p"), ("vcs_release", "false")]).without("GH_TOKEN").run().ok();
    assert_eq!(world.file("uv.lock"), "1.4.3\n");
}

#[test]
fn a_rendered_file_gets_the_version_too() {
    let files =
        [("README.md", "version = '1.4.2'\n"), ("templates/README.md.j2", "{{ ctx.repo_name }}\nversion = '1.0.0'\n")];
    let world = released_with(&files, "version_variables = ['README.md:version']", &["fix: a"]);
    world.checkout().run("release").ok();
    assert_eq!(world.file("README.md"), "demo\nversion = '1.4.3'\n");
}

#[test]
fn with_nothing_to_commit_only_the_tag_is_made() {
    let world =
        crate::support::World::new(&[("pyproject.toml", &super::pyproject("psr10", ""))], &["@v1.4.2", "fix: a"]);
    world.checkout().action(&[("changelog", "false")]).run().ok().sets(&[("commit_sha", &world.author.head())]);
    assert_eq!(world.subjects_since(&world.author.head()), "");
    world.published("v1.4.3");
}

#[test]
fn the_author_and_the_message_are_the_configurations() {
    let message = "commit_message = \"chore: {{v{version}}} [skip ci]\"\nsignoff_commit = true";
    let (bot, given) =
        ("Bot <bot@example.com>", [("git_committer_name", "In"), ("git_committer_email", "in@example.com")]);
    let rows = [
        ("commit_author = { name = 'Bot', email = 'bot@example.com' }", &[][..], bot, bot),
        ("commit_author = { env = 'UNSET', default = 'Bot <bot@example.com>' }", &[], bot, bot),
        ("commit_author = 'Bot <bot@example.com>'", &given, bot, "In <in@example.com>"),
        ("", &given, "In <in@example.com>", "In <in@example.com>"),
    ];
    for (settings, inputs, author, committer) in rows {
        let world = released(&format!("{message}\n{settings}"), &["fix: a"]);
        world.checkout().action(inputs).run().ok();
        let wanted = format!(
            "{author}\n{committer}\nchore: {{v1.4.3}} [skip ci]\n\nSigned-off-by: {committer}\nTagwright-Release: v1.4.3"
        );
        assert_eq!(world.on_remote("log -1 --format=%an%x20<%ae>%n%cn%x20<%ce>%n%B main"), wanted);
    }
}

#[test]
fn hooks_see_the_release_and_may_change_or_stop_it() {
    let world = released("", &["fix: a"]);
    let (checkout, before) = (world.checkout(), world.remote_state());
    for name in ["pre-commit", "commit-msg", "pre-push"] {
        install_hook(&checkout, name, "exit 1");
        checkout.run("release").exits(1).says(&[&format!("the git hook `{name}` failed"), "no_git_verify"]);
        checkout.assert_clean_at(&world.author.head());
        install_hook(&checkout, name, "");
    }
    assert_eq!(world.remote_state(), before);
    install_hook(
        &checkout,
        "pre-commit",
        "git diff --cached --name-only > seen.txt; echo \"[$GH_TOKEN]\" >> seen.txt; git add seen.txt",
    );
    install_hook(
        &checkout,
        "commit-msg",
        "printf '\\nChange-Id: 1\\n' >> \"$1\"; sed -i 1,3d \"$1\"; sed -i '1i rewritten' \"$1\"",
    );
    install_hook(&checkout, "post-commit", "exit 1");
    checkout.run("release").ok().says(&["`post-commit` failed"]);
    assert_eq!(world.file("seen.txt"), "CHANGELOG.md\npyproject.toml\n[]\n");
    assert_eq!(world.on_remote("log -1 --format=%B main"), "rewritten\n\nChange-Id: 1\nTagwright-Release: v1.4.3");
    checkout.assert_clean_at("v1.4.3");

    let world = released("no_git_verify = true", &["fix: a"]);
    let checkout = world.checkout();
    install_hook(&checkout, "pre-commit", "exit 1");
    checkout.run("release").ok();
}

#[test]
fn an_ssh_key_signs_the_commit_and_the_tag() {
    let world = released("", &["fix: a"]);
    let keys = world.new_directory();
    assert!(
        Command::new("ssh-keygen")
            .args(["-q", "-t", "ed25519", "-N", "", "-f"])
            .arg(keys.join("key"))
            .status()
            .unwrap()
            .success()
    );
    let [private, public] = ["key", "key.pub"].map(|name| std::fs::read_to_string(keys.join(name)).unwrap());
    std::fs::write(keys.join("signers"), format!("bot@example.com {public}")).unwrap();
    let verify = |tag: &str| {
        let signers = format!("gpg.ssh.allowedSignersFile={}", keys.join("signers").display());
        for (verb, name) in [("verify-commit", format!("{tag}^{{}}")), ("verify-tag", tag.to_owned())] {
            git::bytes(&world.remote, &["-c", &signers, verb, &name], b"");
        }
        world.published(tag);
    };
    let before = world.remote_state();
    world
        .checkout()
        .action(&[("ssh_private_signing_key", "no key at all")])
        .run()
        .exits(2)
        .says(&["cannot sign", "passphrase"]);
    assert_eq!(world.remote_state(), before);

    let inputs = [
        ("ssh_private_signing_key", &*private),
        ("ssh_public_signing_key", &public),
        ("git_committer_email", "bot@example.com"),
    ];
    let run = world.checkout().action(&inputs).run().ok();
    assert!(!format!("{run:?}").contains(private.lines().nth(2).unwrap()));
    verify("v1.4.3");

    // On the command line, git's own settings decide.
    world.author.pull().play(&["fix: b"]);
    let checkout = world.checkout();
    let settings = [
        "gpg.format ssh",
        &format!("user.signingKey {}", keys.join("key").display()),
        "commit.gpgSign true",
        "tag.gpgSign true",
    ];
    settings.iter().for_each(|setting| drop(checkout.git(&format!("config {setting}"))));
    checkout.run("as semantic-release version").ok();
    verify("v1.4.4");
}
