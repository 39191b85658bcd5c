//! carthorse's configurations, through its own command line and through ours.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::recorded::{Case, compare};
use crate::support::{Checkout, World};

/// Adds the tag's name, and which tags exist by then, to the file `log`.
const LOG: &str = "{run = 'echo $TAG [$(git tag --points-at HEAD)] >> log'}";

fn pyproject(source: &str, rest: &str) -> String {
    format!(
        "[project]\nname = 'demo'\nversion = '1.2.3'\n[tool.poetry]\nversion = '0.9'\n[tool.carthorse]\nversion-from = {source}\n{rest}\n"
    )
}

/// Names become tables, since the real tool loses part of a TOML list that has both.
fn actions(list: &str) -> String {
    let list = ["'create-tag'", "'update-major-tag'"].iter().fold(list.to_owned(), |list, name| {
        format!(", {list}").replace(&format!(", {name}"), &format!(", {{name = {name}}}"))[2..].to_owned()
    });
    format!("when = ['version-not-tagged']\nactions = [{}]", list.replace("LOG", LOG))
}

#[derive(Default)]
struct Scene {
    files: Vec<(&'static str, String)>,
    steps: &'static [&'static str],
    flags: &'static str,
    /// Refs that the remote refuses.
    protected: Option<&'static str>,
}

impl Scene {
    fn new(source: &str, rest: &str) -> Self {
        Self::default().with("pyproject.toml", &pyproject(source, rest))
    }

    fn sourced(source: &str) -> Self {
        Self::new(source, &actions("LOG, 'create-tag'"))
    }

    fn acting(list: &str) -> Self {
        Self::new("'pyproject'", &actions(list))
    }

    fn with(mut self, path: &'static str, content: &str) -> Self {
        self.files.push((path, content.to_owned()));
        self
    }

    fn world(&self) -> World {
        let files: Vec<(&str, &str)> = self.files.iter().map(|(path, content)| (*path, content.as_str())).collect();
        let world = World::new(&files, self.steps);
        self.protected.into_iter().for_each(|pattern| world.protect(pattern));
        world
    }

    fn play(&self, real: Option<&Path>) -> Value {
        let world = self.world();
        let checkout = world.clone_with("-q --no-tags");
        checkout.git("remote set-url origin ../remote.git");
        checkout.git("clone -q --bare --no-tags . ../mirror.git");
        checkout.git("remote add mirror ../mirror.git");
        // The tests need no Python: this one runs `setup.py` as a shell script.
        let python = checkout.write(".git/bin/python", "#!/bin/sh\nexec sh \"$@\"").path.join(".git/bin/python");
        std::fs::set_permissions(&python, PermissionsExt::from_mode(0o755)).unwrap();
        let path = format!("{}:{}", python.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let job = checkout.job_as(real, "carthorse", self.flags).offline().env("PATH", &path);
        let run = job.env("VERSION", "4.5.6").env("OTHER", "7.8").env("GITHUB_TOKEN", "for-my-commands").run();
        let tags = |remote: &str| {
            checkout.git(&format!("-C {remote} tag --format=%(refname:strip=2)=%(objecttype):%(subject)"))
        };
        let said = |line: &&str| (line.starts_with("$ ") && !line.starts_with("$ git ")) || line.starts_with("said");
        json!({
            "exit": run.code,
            "log": std::fs::read_to_string(checkout.path.join("log")).ok(),
            "tags": tags("../remote.git"),
            "mirror": tags("../mirror.git"),
            "said": run.stdout.lines().filter(said).filter(|line| !line.contains(">> log")).collect::<Vec<_>>(),
        })
    }
}

fn outcome(exit: i32, log: &str, tags: &str) -> Option<Value> {
    Some(json!({"exit": exit, "log": (!log.is_empty()).then_some(log), "tags": tags, "mirror": "", "said": []}))
}

fn case(name: &str, scene: Scene, corrected: Option<Value>) -> Case<'static> {
    Case { name: name.to_owned(), trial: Box::new(move |real| scene.play(real)), corrected }
}

#[test]
fn the_real_tool_gives_the_same_results() {
    const RELEASED: &str = "v1.2.3=commit:chore: start";
    let yaml = "carthorse:\n  version-from: {file: VERSION}\n  when: [version-not-tagged]\n  actions:\n    - run: echo $TAG >> log\n    - create-tag\n";
    let yaml_scene = |path, flags| Scene { flags, ..Scene::default().with(path, yaml).with("VERSION", "2.0\n") };
    let changelog = r"{name = 'file', path = 'CHANGES', pattern = '## (?P<version>[\d.]+)'}";
    let formatted = |source, format: &str| {
        Scene::new(source, &format!("tag-format = '{format}'\n{}", actions("LOG, 'create-tag'")))
    };
    let checked = |list: &str| Scene::new("'pyproject'", &format!("when = [{list}]\nactions = [{LOG}]"));
    let tagged = |scene| Scene { steps: &["!tag v1.2.3", "docs: later"], ..scene };
    let same = [
        ("pyproject", Scene::sourced("'pyproject'")),
        ("poetry, with two numbers", Scene::sourced("'poetry'")),
        ("setup.py", Scene::sourced("'setup.py'").with("setup.py", "test $1 = --version && echo 3.1.0rc1")),
        (
            "setup.py with a python",
            Scene::sourced("{name = 'setup.py', python = 'sh'}").with("setup.py", "echo ' 3.2 '"),
        ),
        ("setup.py that fails", Scene::sourced("'setup.py'").with("setup.py", "exit 7")),
        ("flit package", Scene::sourced("{flit = 'pkg'}").with("pkg/__init__.py", "'''Doc.'''\n__version__='2.1.0'\n")),
        ("flit module", Scene::sourced("{flit = {module = 'mod'}}").with("mod.py", "__version__ = \"2.2.0.post1\"\n")),
        ("file, its first line", Scene::sourced("{file = 'V'}").with("V", " 2024.01.05 \r\nmore\r\n")),
        ("file, its first match", Scene::sourced(changelog).with("CHANGES", "# Log\n## 1.10.0\n## 2.0.0\n")),
        (
            "file, across lines",
            Scene::sourced(r"{file = {path = 'V', pattern = '(?P<version>\S+)\n-+'}}")
                .with("V", "Log\r\n===\r\n1.4\r\n---\r\n"),
        ),
        (
            "file, to its end",
            Scene::sourced(r"{file = {path = 'V', pattern = '(?P<version>[\d.]+)$'}}").with("V", "1.1\n1.2\n"),
        ),
        (
            "file, by lines",
            Scene::sourced(r"{file = {path = 'V', pattern = '(?m)^(?P<version>[\d.]+)$'}}")
                .with("V", "x 1.0\n1.1\n1.2\n"),
        ),
        ("file with a v", formatted("{file = 'V'}", "{version}").with("V", "v1.0.0-beta1")),
        ("file with no match", Scene::sourced(changelog).with("CHANGES", "nothing")),
        ("file that is missing", Scene::sourced("{file = 'V'}")),
        ("env", Scene::sourced("'env'")),
        ("env by name", Scene::sourced("{env = 'OTHER'}")),
        ("env that is unset", Scene::sourced("{name = 'env', variable = 'UNSET'}")),
        ("none", formatted("'none'", "build{version}")),
        ("a format with a slash", formatted("'pyproject'", "release/{version}-final")),
        ("a format with the time", formatted("'none'", "century-{now:%C}")),
        ("a format with an unknown field", formatted("'pyproject'", "{verison}")),
        ("already tagged", tagged(Scene::acting("LOG, 'create-tag'"))),
        ("a lower version", Scene { steps: &["!tag v9.0.0", "docs: later"], ..Scene::acting("LOG, 'create-tag'") }),
        ("another branch", Scene { steps: &[">topic", "wip"], ..Scene::acting("'create-tag'") }),
        ("no checks", tagged(checked(""))),
        ("always", tagged(checked("'always'"))),
        ("never", checked("'always', 'never', 'version-not-tagged'")),
        ("another remote's tags", tagged(checked("{version-not-tagged = 'mirror'}"))),
        ("actions in order", Scene::acting("LOG, 'create-tag', LOG, 'update-major-tag', LOG")),
        (
            "commands see the remote's tags",
            Scene { steps: &["@v1.0.0", "a"], ..Scene::acting("{run = 'git describe --abbrev=0 > log'}") },
        ),
        ("another manifest is broken", Scene::acting("'create-tag'").with("package.json", "{")),
        ("no actions", Scene::acting("")),
        ("output", Scene::acting("{run = 'echo said $GITHUB_TOKEN | cut -c-11; echo said err >&2'}")),
        ("a script goes on after a failure", Scene::acting("{name = 'run', command = 'false; echo said on'}")),
        ("a failure before the tag", Scene::acting("{run = 'exit 42'}, LOG, 'create-tag'")),
        ("a failure after the tag", Scene::acting("'create-tag', {run = 'exit 3'}, LOG")),
        (
            "a command that commits",
            Scene::acting("{run = 'git -c user.name=a -c user.email=a@b commit -qm new --allow-empty'}, 'create-tag'"),
        ),
        ("two remotes", Scene::acting("{create-tag = 'mirror'}, {create-tag = {update = true}}")),
        ("update", tagged(Scene::new("'pyproject'", "when = []\nactions = [{name = 'create-tag', update = true}]"))),
        (
            "a major tag moves",
            Scene { steps: &["@v1", "fix: later"], ..Scene::acting("'create-tag', 'update-major-tag'") },
        ),
        (
            "a major tag's pattern",
            Scene::acting(r"'create-tag', {update-major-tag = {pattern = 'v\d+\.\d+', remote = 'mirror'}}"),
        ),
        ("a dry run", Scene { flags: "--dry-run", ..Scene::acting("{run = 'echo said'}, LOG, 'create-tag'") }),
        ("a dry run, tagged", Scene { flags: "--dry", ..tagged(Scene::acting("{run = 'echo said'}")) }),
        ("a refused tag", Scene { protected: Some("refs/tags/*"), ..Scene::acting("'create-tag', LOG") }),
        ("yml", yaml_scene(".carthorse.yml", "--config .carthorse.yml")),
        ("yaml of any name", yaml_scene("ci/release.yaml", "--config=ci/release.yaml")),
        ("no configuration", Scene::default().with("pyproject.toml", "[project]\n")),
        ("no when", Scene::new("'pyproject'", "actions = []")),
        ("an unknown source", Scene::sourced("'plugin'")),
        ("an unknown option", Scene::acting("{create-tag = {sign = true}}")),
        ("an unknown flag", Scene { flags: "--force", ..Scene::acting("LOG") }),
    ];
    let spelled = format!("when = ['version_not_tagged']\nactions = [{LOG}, 'create_tag', 'update_major_tag']");
    let bugs = [
        (
            "its manual's spellings",
            Scene::new("'pyproject.toml'", &spelled),
            outcome(0, "v1.2.3 []\n", &format!("v1=commit:chore: start\n{RELEASED}")),
        ),
        (
            "a branch named like the tag",
            Scene { steps: &[">v1.2.3"], ..Scene::acting("LOG, 'create-tag'") },
            outcome(0, "v1.2.3 []\n", RELEASED),
        ),
        (
            "a tag is not shell code",
            Scene::new("'pyproject'", &format!("tag-format = 'v{{version}}$(true>log)'\n{}", actions("'create-tag'"))),
            outcome(0, "", "v1.2.3$(true>log)=commit:chore: start"),
        ),
        (
            "a list of tables and names",
            Scene::new("'pyproject'", &format!("when = []\nactions = [{LOG}, 'create-tag']")),
            outcome(0, "v1.2.3 []\n", RELEASED),
        ),
        ("found unaided", yaml_scene(".carthorse.yaml", ""), outcome(0, "v2.0\n", "v2.0=commit:chore: start")),
        (
            "a pattern that cannot match stops all",
            Scene::acting("LOG, 'create-tag', {update-major-tag = {pattern = 'x'}}"),
            outcome(1, "", ""),
        ),
        ("no version stops all", Scene::sourced("{file = 'V'}").with("V", "banana"), outcome(1, "", "")),
    ];
    let same = same.into_iter().map(|(name, scene)| case(name, scene, None));
    compare("carthorse", same.chain(bugs.into_iter().map(|(name, scene, ours)| case(name, scene, ours))).collect());
}

fn log(checkout: &Checkout) -> String {
    std::fs::read_to_string(checkout.path.join("log")).unwrap_or_default()
}

#[test]
fn the_action_releases_from_a_shallow_detached_checkout_without_reading_history() {
    let world =
        Scene { steps: &["@v1.2.2", "wip", "wip"], ..Scene::acting("LOG, 'create-tag', 'update-major-tag'") }.world();
    let checkout = world.checkout();
    checkout.git("checkout -q --detach");
    assert_eq!(checkout.run("next").ok().stdout, "1.2.3\n");
    let kinds = checkout.run("plan --json").ok().json()["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["kind"].clone())
        .collect::<Value>();
    assert_eq!(kinds, json!(["run", "record-due", "tag", "move-tag", "record-done"]));
    let outputs =
        [("released", "true"), ("tag", "v1.2.3"), ("previous_version", "1.2.2"), ("bump", "patch"), ("link", "")];
    checkout.action(&[]).run().ok().sets(&outputs);
    assert_eq!(log(&checkout), "v1.2.3 []\n");
    assert_eq!(checkout.git("rev-list --count HEAD"), "1");
    assert_eq!(
        world.on_remote("for-each-ref --points-at main --format=%(refname)"),
        "refs/heads/main\nrefs/tags/v1\nrefs/tags/v1.2.3"
    );
    assert!(world.github.releases().is_empty());

    let again = world.checkout();
    again.action(&[]).rerun().run().ok().sets(&outputs);
    again.action(&[]).run().ok().sets(&[("released", "false"), ("version", "1.2.3")]);
    assert_eq!((log(&again), again.run("next").stdout), (String::new(), String::new()));
}

#[test]
fn a_refused_push_leaves_no_tag_to_hide_the_retry() {
    let world = Scene { protected: Some("refs/tags/*"), ..Scene::acting("'create-tag'") }.world();
    let checkout = world.checkout();
    checkout.run("release").exits(3).says(&["the remote refused `v1.2.3`"]);
    assert_eq!(checkout.git("tag"), "");
    world.protect("nothing");
    checkout.git("tag v1.2.3");
    checkout.run("release").ok().says(&["`v1.2.3` is only a local tag"]);
    checkout.git("tag -d v1.2.3");
    checkout.run("release").ok();
    assert_eq!(world.on_remote("tag"), "v1.2.3");
}

#[test]
fn a_rerun_goes_on_with_the_action_that_failed() {
    let list = "{run = 'echo a >> log'}, 'create-tag', {run = 'echo b >> log'}, {run = 'test $FINE && echo c >> log'}, 'update-major-tag'";
    let world = Scene::acting(list).world();
    let (first, second, third) = (world.checkout(), world.checkout(), world.checkout());
    first.run("release").exits(1).says(&["the command `test $FINE", "pyproject.toml:9"]);
    world.author.play(&["later"]);
    world.checkout().run("release").ok().says(&["the steps after the tag `v1.2.3` are not done"]);
    world
        .author
        .write("pyproject.toml", pyproject("'env'", &actions("'create-tag', 'update-major-tag'")))
        .play(&["next"]);
    world.checkout().job("release").env("VERSION", "1.3.0").run().ok();

    second.job("release").env("FINE", "1").run().ok();
    third.run("release").ok().says(&["nothing to release"]);
    assert_eq!([log(&first), log(&second), log(&third)], ["a\nb\n", "c\n", ""]);
    assert_eq!(world.on_remote("rev-parse v1"), world.on_remote("rev-parse v1.3.0"), "the old job leaves `v1` alone");
    assert_eq!(world.on_remote("for-each-ref refs/tagwright"), "");
}

#[test]
fn a_pull_request_only_ever_sees_what_would_happen() {
    let world = Scene { steps: &[">topic", "wip"], ..Scene::acting("LOG, 'create-tag'") }.world();
    let pull = world.propose("wip");
    let checkout = pull.checkout();
    pull.job_in(&checkout, &[]).run().ok().says(&["a pull request never releases"]);
    let as_carthorse =
        |flags| checkout.job(&format!("as carthorse {flags}")).event("pull_request", "refs/pull/1/merge", json!({}));
    let path = world.remote.to_str().unwrap();
    checkout.git(&format!("remote set-url origin {path}"));
    as_carthorse("").run().ok().says(&["a pull request never releases"]);
    as_carthorse("--dry-run").run().ok().says(&["No tag found.\n$ echo $TAG", "$ git push origin tag v1.2.3"]);
    assert_eq!((log(&checkout), world.on_remote("tag")), (String::new(), String::new()));
}

#[test]
fn the_time_in_a_tag_is_local_and_the_version_may_be_generated() {
    let world =
        Scene::new("{file = 'V'}", &format!("tag-format = '{{version}}_{{now:%z}}_{{now.year}}'\n{}", actions("")))
            .with(".gitignore", "V")
            .world();
    let year = jiff::Timestamp::now().as_second() / 31_556_952 + 1970;
    let tag = world.clone_with("-q").write("V", "1.0").job("next --tag").env("TZ", "XYZ-5:30").run().ok().stdout;
    assert!((year - 1..=year + 1).any(|year| tag == format!("1.0_+0530_{year}\n")), "{tag}");
}

#[test]
fn a_fault_is_shown_with_its_line_and_the_way_out() {
    let world = World::new(&[("V", "\n# 1.x\n")], &[]);
    let yaml = |source: &str, action: &str| {
        format!("carthorse:\n  version-from: {source}\n  when: []\n  actions:\n    - create-tag\n    - {action}\n")
    };
    for (content, phrases) in [
        (yaml("none", "my-plugin"), [".carthorse.yml:6", "plugins cannot be loaded"]),
        (yaml("none", "run"), [".carthorse.yml:6", "`run` lacks its `command`"]),
        (yaml("none", "{run: [a]}"), [".carthorse.yml:6", "write it as text"]),
        (yaml("env", "{run: a}"), [".carthorse.yml:2", "`VERSION` is not set"]),
        (yaml("{file: {path: V, pattern: '# (.*)'}}", "{run: a}"), ["V:2", "`1.x` in `V` is not a version"]),
        (yaml("{file: {path: V, pattern: '('}}", "{run: a}"), [".carthorse.yml:2", "is not a regex"]),
        (yaml("{file: ../V}", "{run: a}"), [".carthorse.yml:2", "out of the repository"]),
        ("version-from: none\n".to_owned(), [".carthorse.yml:1", "`carthorse` is missing"]),
    ] {
        world.clone_with("-q").write(".carthorse.yml", &content).run("plan").exits(2).says(&phrases);
    }
    let checkout = world.clone_with("-q");
    checkout.write(".carthorse.yml", &(yaml("none", "{create-tag: nowhere}") + "  colour: red\n"));
    checkout.run("release").exits(2).says(&["no remote `nowhere`", ".carthorse.yml:7: the key `colour` is unknown"]);
    assert_eq!(world.on_remote("tag"), "");
}

#[test]
fn a_link_with_the_tools_name_is_that_tool() {
    let world = Scene::acting("{run = 'echo $TAG'}").world();
    let checkout = world.clone_with("-q");
    let link = world.scratch.path().join("carthorse");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_tagwright"), &link).unwrap();
    checkout.git("remote remove origin");
    assert_eq!(checkout.job_as(Some(&link), "", "").run().ok().stdout, "No tag found.\n$ echo $TAG\nv1.2.3\n");
}

#[test]
fn its_configuration_can_have_a_github_release_too() {
    let world = Scene::acting("'create-tag'").with("CHANGELOG.md", "## 1.2.3\n\nAll new.\n").world();
    let inputs = [("vcs_release", "true")];
    world.github.fail("POST /releases", 1, crate::support::Response::error(403, "Forbidden"));
    world.checkout().action(&inputs).run().exits(3);
    world.checkout().action(&inputs).run().ok().sets(&[("released", "true"), ("release_notes", "All new.")]);
    assert_eq!(
        world.github.releases().iter().map(|it| (&*it.tag, &*it.body)).collect::<Vec<_>>(),
        [("v1.2.3", "All new.")]
    );
}

#[test]
fn no_way_to_the_tag_lets_a_rerun_skip_a_gate_or_an_action() {
    let gate = "{run = 'test $FINE && echo $TAG >> log'}";
    let timed = format!("tag-format = 'r{{now:%s%f}}'\n{}", actions(&format!("'create-tag', {gate}")));
    for scene in [
        Scene::acting(&format!("{{create-tag = 'mirror'}}, {gate}, 'create-tag'")),
        Scene::acting(&format!("{{create-tag = {{update = true}}}}, {gate}")),
        Scene::new("'none'", &timed),
    ] {
        let world = scene.world();
        let checkout = world.clone_with("-q");
        ["init -q --bare ../mirror.git", "remote add mirror ../mirror.git"]
            .iter()
            .for_each(|line| _ = checkout.git(line));
        (0..2).for_each(|_| _ = checkout.run("release").exits(1));
        checkout.job("release").env("FINE", "1").run().ok();
        assert_eq!(log(&checkout), world.on_remote("tag") + "\n");
    }
}

#[test]
fn settings_for_the_checks_go_beside_it_and_any_other_replaces_it_with_a_warning() {
    let setup = "setup(name='demo', version=open(os.path.join(here, 'demo', 'version.txt')).read())";
    let scene = Scene::default().with("setup.py", setup).with("demo/version.txt", "1.0.0\n");
    let world = scene
        .with(
            "pyproject.toml",
            &format!("[tool.carthorse]\nversion-from = {{file = 'demo/version.txt'}}\n{}", actions("LOG")),
        )
        .world();
    let checkout = world.clone_with("-q");
    checkout.write("tagwright.toml", "check.paths = ['demo']").run("plan").ok().says(&["Run `echo $TAG"]);
    let run = checkout.write("tagwright.toml", "mode = 'push'").run("plan").ok();
    run.says(&["its actions do not run", "`demo/version.txt` declares it"]);
}
