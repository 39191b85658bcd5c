//! After a release, each package manager finds its own lock file up to date.

use crate::index::shell;
use crate::support::World;

/// `core` gets a breaking change, which `api` and through it `cli` have to follow.
#[track_caller]
fn assert_lock_follows(files: &[(&str, String)], lock: &str, check: &str) {
    let world = World::empty(None);
    let run = |directory: &std::path::Path, script: &str| {
        let tools = std::path::Path::new(env!("CARGO")).parent().unwrap().display();
        let home = world.new_directory();
        shell(directory, &format!("export HOME={} PATH={tools}:$PATH; {script}", home.display()))
    };
    files.iter().for_each(|(path, text)| _ = world.author.write(path, text));
    world.author.write(".gitignore", "node_modules/\n.yarn/\n.pnp.*\n");
    run(&world.author.0, lock);
    world.author.play(&["chore: start"]);
    assert_eq!(world.checkout().run("release").ok().stdout.lines().count(), 3);
    for (flags, wanted) in [("--prerelease", ["2.0.0", "rc"]), ("", ["2.0.0\n", "1.0.1\n"])] {
        world.author.pull().play(&["+packages/core/a feat!: a"]);
        let checkout = world.checkout();
        let tags = checkout.run(&format!("release {flags}")).ok().says(&wanted).stdout;
        assert_eq!(tags.lines().count(), 3, "{tags}");
        run(&checkout.path, check);
        assert_eq!(checkout.git("status --porcelain"), "");
        // The check can fail: it does with the lock file from before.
        checkout.git("checkout HEAD~1 -- *lock*");
        run(&checkout.path, &format!("if {check}; then exit 1; fi"));
    }
}

#[test]
fn uv_takes_its_lock_file() {
    let member = |name: &str, rest: &str| {
        let text = format!("[project]\nname = '{name}'\nversion = '1.0.0'\nrequires-python = '>=3.9'\n{rest}\n");
        text + "[build-system]\nrequires = ['hatchling']\nbuild-backend = 'hatchling.build'\n"
    };
    let root = "[dependency-groups]\ndev = ['My_Core~=1.0']\n[tool.uv]\nconstraint-dependencies = ['my-core>=1,<2']\n\
                [tool.uv.workspace]\nmembers = ['packages/*']\n[tool.uv.sources]\nmy-core.workspace = true\napi.workspace = true\n";
    let files = [
        ("pyproject.toml", root.to_owned()),
        ("packages/core/pyproject.toml", member("My_Core", "")),
        (
            "packages/api/pyproject.toml",
            member("api", "dependencies = ['my-core (>=1.0.0, <2) ; python_version > \"3\"']"),
        ),
        ("packages/cli/pyproject.toml", member("cli", "optional-dependencies.all = ['api==1.0.0']")),
    ];
    assert_lock_follows(&files, "uv lock --offline", "uv lock --check --offline");
}

#[test]
fn cargo_takes_its_lock_file() {
    let member = |name: &str, rest: &str| {
        format!("[package]\nname = '{name}'\nedition = '2021'\n{rest}\n[lib]\npath = '../../lib.rs'\n")
    };
    let root = "[workspace]\nresolver = '2'\nmembers = ['packages/*']\npackage.version = '1.0.0'\n\
                [workspace.dependencies]\nkernel = { package = 'core1', path = 'packages/core', version = '1' }\n";
    let files = [
        ("Cargo.toml", root.to_owned()),
        ("lib.rs", String::new()),
        (
            "packages/core/Cargo.toml",
            member("core1", "version = '1.0.0'\n[dev-dependencies]\napi = { path = '../api', version = '=1.0.0' }"),
        ),
        ("packages/api/Cargo.toml", member("api", "version.workspace = true\n[dependencies]\nkernel.workspace = true")),
        (
            "packages/cli/Cargo.toml",
            member(
                "cli",
                "version.workspace = true\n[target.'cfg(unix)'.dependencies.api]\npath = '../api'\nversion = '1.0'",
            ),
        ),
        ("packages/xtask/Cargo.toml", member("xtask", "version.workspace = true\npublish = false")),
    ];
    assert_lock_follows(
        &files,
        "cargo generate-lockfile --offline",
        "cargo metadata --locked --offline --format-version 1",
    );
}

fn javascript(root: &str, protocol: &str) -> Vec<(&'static str, String)> {
    let member = |name: &str, rest: &str| format!("{{\n  \"name\": \"{name}\",\n  \"version\": \"1.0.0\"{rest}\n}}\n");
    let needs = |kind: &str, name: &str, range: &str| {
        format!(",\n  \"{kind}\": {{\n    \"{name}\": \"{protocol}{range}\"\n  }}")
    };
    vec![
        (
            "package.json",
            format!(
                "{{\n  \"name\": \"root\",\n  \"private\": true{root}{}\n}}\n",
                needs("devDependencies", "@acme/core", "~1.0.0")
            ),
        ),
        ("packages/core/package.json", member("@acme/core", "")),
        ("packages/api/package.json", member("api", &needs("dependencies", "@acme/core", "^1.0.0"))),
        ("packages/cli/package.json", member("cli", &needs("dependencies", "api", "1.0.0"))),
    ]
}

const WORKSPACES: &str = ",\n  \"workspaces\": [\n    \"packages/*\"\n  ]";

#[test]
fn npm_takes_its_lock_file() {
    for version in [2, 3] {
        let flags = "--offline --no-audit --no-fund --no-update-notifier";
        // `npm ci` alone does not compare the copies of the ranges.
        let check = format!("npm ci {flags} && npm install {flags} && git diff --exit-code");
        assert_lock_follows(
            &javascript(WORKSPACES, ""),
            &format!("npm install {flags} --lockfile-version {version}"),
            &check,
        );
    }
}

#[test]
fn pnpm_takes_its_lock_file() {
    let mut files = javascript("", "workspace:");
    files.push(("pnpm-workspace.yaml", "packages: ['packages/*']\nupdateNotifier: false\n".to_owned()));
    assert_lock_follows(&files, "pnpm install --offline", "pnpm install --offline --frozen-lockfile");
}

#[test]
fn yarn_takes_its_lock_file() {
    for protocol in ["", "workspace:"] {
        let mut files = javascript(WORKSPACES, protocol);
        files.push((".yarnrc.yml", "enableNetwork: false\nenableTelemetry: false\n".to_owned()));
        assert_lock_follows(&files, "yarn install", "yarn install --immutable");
    }
}
