//! The image, run as GitHub's runner runs it. `.ci/image` builds it and starts these tests.

mod support;

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use support::standin::REPOSITORY;
use support::{Checkout, Response, TOKEN, World, git, parse_outputs};

const RUNNER: u32 = 1001;
const SETTINGS: &str = "assets = ['dist/*']
build-command = '''mkdir -p dist
{ git log -1 --format=%s; python -V; pip -V; uv -V; release-flow --version; twine --no-color --version | head -1; pip list | grep ^setuptools; } >dist/tools-$NEW_VERSION.txt'''";

fn setting(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set: run these tests through .ci/image"))
}

#[track_caller]
fn expect(output: Output, code: i32) -> String {
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(code), "{log}");
    log
}

fn entries(directory: &Path) -> impl Iterator<Item = PathBuf> {
    walkdir::WalkDir::new(directory).into_iter().map(|entry| entry.unwrap().into_path())
}

fn runners(checkout: Checkout) -> Checkout {
    entries(&checkout.path).for_each(|path| std::os::unix::fs::lchown(path, Some(RUNNER), None).unwrap());
    checkout
}

type Outputs = std::collections::BTreeMap<String, String>;

#[track_caller]
fn run_step(checkout: &Checkout, attempt: &str, code: i32) -> Outputs {
    run_step_with(&[], checkout, attempt, code)
}

#[track_caller]
fn run_step_with(given: &[String], checkout: &Checkout, attempt: &str, code: i32) -> Outputs {
    let (world, temp) = (checkout.world, checkout.world.new_directory());
    let mut command = Command::new(setting("ENGINE"));
    command.args(["run", "--rm", "--network", "host", "--workdir", "/github/workspace"]);
    for (host, inside) in [
        (temp.clone(), "runner_temp"),
        (temp.join("_github_home"), "home"),
        (temp.join("_github_workflow"), "workflow"),
        (temp.join("_runner_file_commands"), "file_commands"),
        (checkout.path.clone(), "workspace"),
    ] {
        std::fs::create_dir_all(&host).unwrap();
        command.arg("-v").arg(format!("{}:/github/{inside}", host.display()));
    }
    std::fs::write(temp.join("_github_workflow/event.json"), r#"{"repository": {"default_branch": "main"}}"#).unwrap();
    let manifest: serde_json::Value = serde_yaml::from_str(include_str!("../action.yml")).unwrap();
    let inputs = manifest["inputs"].as_object().unwrap().keys().map(|name| format!("INPUT_{}=", name.to_uppercase()));
    let url = world.github.url();
    let variables = format!(
        "INPUT_GITHUB_TOKEN={TOKEN} HOME=/github/home CI=true GITHUB_ACTIONS=true GITHUB_WORKSPACE=/github/workspace \
         GITHUB_SERVER_URL={url} GITHUB_API_URL={url}/api/v3 GITHUB_REPOSITORY={REPOSITORY} GITHUB_EVENT_NAME=push \
         GITHUB_EVENT_PATH=/github/workflow/event.json GITHUB_REF=refs/heads/main GITHUB_SHA={} GITHUB_RUN_ID=7 \
         GITHUB_RUN_ATTEMPT={attempt} GITHUB_OUTPUT=/github/file_commands/output RUNNER_TEMP=/github/runner_temp \
         GITHUB_STEP_SUMMARY=/github/file_commands/summary",
        checkout.git("rev-parse HEAD")
    );
    for variable in inputs.chain(variables.split(' ').map(str::to_owned)).chain(given.iter().cloned()) {
        command.arg("-e").arg(variable);
    }
    let arguments = manifest["runs"]["args"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap());
    let log = expect(command.arg(setting("IMAGE")).args(arguments).output().unwrap(), code);
    assert!(!log.contains(TOKEN));

    let strays: Vec<PathBuf> =
        entries(&checkout.path).filter(|path| path.symlink_metadata().unwrap().uid() != RUNNER).collect();
    assert!(strays.is_empty(), "not the runner's: {strays:?}");
    parse_outputs(&std::fs::read_to_string(temp.join("_runner_file_commands/output")).unwrap())
}

#[track_caller]
fn assert_released(world: &World, original: &str) {
    assert_eq!(world.subjects_since(original), "chore(release): 1.1.0");
    assert_eq!(world.on_remote("describe --exact-match main"), "v1.1.0");
    let tools = String::from_utf8(world.published("v1.1.0").assets.remove(0).content).unwrap();
    let first_words: Vec<&str> = tools.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(first_words[1..], ["Python", "pip", "uv", "release-flow", "twine", "setuptools"]);
}

#[test]
fn runner_releases_and_gets_its_checkout_back() {
    let world = World::released(SETTINGS, &["feat: a"]);
    let checkout = runners(world.checkout());
    let outputs = run_step(&checkout, "1", 0);
    assert_eq!((&*outputs["released"], &*outputs["tag"]), ("true", "v1.1.0"));
    assert!(checkout.read(&outputs["release_notes_file"]).contains("### Features"));
    assert_released(&world, &world.author.head());
    checkout.assert_clean_at("v1.1.0");

    for line in ["commit --allow-empty -m later", "fetch . HEAD:refs/heads/other", "clean -fdx"] {
        let mut later_step = git::command(&checkout.path, &line.split(' ').collect::<Vec<_>>());
        expect(later_step.uid(RUNNER).output().unwrap(), 0);
    }
}

#[test]
fn runner_gets_its_checkout_back_from_a_failure_and_reruns() {
    let world = World::released(SETTINGS, &["feat: a"]);
    let original = world.author.head();
    world.github.fail("POST /assets", usize::MAX, Response::error(502, "Bad Gateway"));
    assert_eq!(run_step(&runners(world.checkout_at(&original)), "1", 3)["released"], "false");
    world.github.heal();
    assert_eq!(run_step(&runners(world.checkout_at(&original)), "2", 0)["released"], "true");
    assert_released(&world, &original);
}

#[test]
fn runner_gets_a_clean_checkout_back_from_a_cancelled_step() {
    for signal in ["INT", "TERM"] {
        let world = World::released(&format!("build-command = 'mkdir dist; kill -{signal} 1; sleep 60'"), &["feat: a"]);
        let checkout = runners(world.checkout());
        assert_eq!(run_step(&checkout, "1", 130)["released"], "false");
        checkout.assert_clean_at(&world.author.head());
    }
}

#[test]
fn runner_releases_a_sparse_and_filtered_checkout() {
    let world = World::released(SETTINGS, &["feat: a"]);
    let checkout = runners(world.clone_with("--sparse --filter=blob:none --depth=1"));
    assert_eq!(run_step(&checkout, "1", 0)["released"], "true");
    assert_released(&world, &world.author.head());
    assert_eq!(world.on_remote("diff --name-status main~1 main"), "A\tCHANGELOG.md\nM\tpyproject.toml");
}

#[test]
fn runner_signs_a_release_of_python_semantic_releases_configuration() {
    let settings = "[tool.semantic_release]\nassets = ['tools.txt']\n\
        build_command = '{ semantic-release version --print-last-released; git lfs version; } >tools.txt'";
    let world = World::new(&[("pyproject.toml", settings)], &["@v1.0.0", "feat: a"]);
    let key = world.new_directory().join("key");
    expect(Command::new("ssh-keygen").args(["-t", "ed25519", "-N", "", "-f"]).arg(&key).output().unwrap(), 0);
    let input = format!("INPUT_SSH_PRIVATE_SIGNING_KEY={}", std::fs::read_to_string(key).unwrap());
    assert_eq!(run_step_with(&[input], &runners(world.clone_with("-q")), "1", 0)["tag"], "v1.1.0");
    assert!(world.file("tools.txt").starts_with("1.0.0\ngit-lfs/"));
    for object in ["commit main", "tag v1.1.0"] {
        assert!(world.on_remote(&format!("cat-file {object}")).contains("BEGIN SSH SIGNATURE"));
    }
}

#[test]
fn act_runs_it_as_a_step_whose_outputs_a_later_step_reads() {
    let workflow = r#"on: push
jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: ./tagwright
        id: release
      - if: steps.release.outputs.released == 'true'
        env:
          TAG: ${{ steps.release.outputs.tag }}
          FIRST: ${{ fromJSON(steps.release.outputs.releases)[0].package }}
          NOTES: ${{ steps.release.outputs.release_notes }}
          FILE: ${{ steps.release.outputs.release_notes_file }}
        run: test "$NOTES" = "$(cat "$FILE")" && echo "later step saw $FIRST $TAG"
"#;
    let (world, image) = (World::released(SETTINGS, &[]), setting("IMAGE"));
    // After a release, the manifest names that release's image.
    let manifest = regex::Regex::new("(?m)^  image: .*").unwrap();
    let manifest = manifest.replace(include_str!("../action.yml"), "  image: Dockerfile");
    world.author.write(".github/workflows/release.yml", workflow).write("tagwright/action.yml", &*manifest);
    world.author.write("tagwright/Dockerfile", format!("FROM {image}\n")).play(&["feat: a"]);
    let (checkout, url) = (world.checkout(), world.github.url());
    let arguments = format!(
        "push --bind --pull=false --action-offline-mode --no-cache-server --artifact-server-addr 127.0.0.1 \
         --cache-server-addr 127.0.0.1 --container-daemon-socket - -P ubuntu-latest={image} -s GITHUB_TOKEN={TOKEN} \
         --env GITHUB_SERVER_URL={url} --env GITHUB_API_URL={url}/api/v3 --env GITHUB_REPOSITORY={REPOSITORY}"
    );
    let mut act = Command::new("act");
    let log = expect(
        act.current_dir(&checkout.path)
            .env("ACT_DISABLE_VERSION_CHECK", "1")
            .args(arguments.split(' '))
            .output()
            .unwrap(),
        0,
    );
    println!("{log}");
    assert!(log.contains("| later step saw demo v1.1.0"));
    assert_released(&world, &world.author.head());
}
