//! Acts out the jobs of `.github/workflows/release.yml` with their real scripts, each in a fresh checkout.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::index::shell;
use crate::support::standin::REPOSITORY;
use crate::support::{Checkout, Finished, READ_TOKEN, TOKEN, World, git, parse_outputs};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
/// The smallest wheel and sdist that twine takes.
const MAKE_DISTRIBUTIONS: &str = r#"name=tagwright-$(echo $VERSION | sed s/-rc./rc/)
mkdir -p $name $name.dist-info dist
printf 'Metadata-Version: 2.1\nName: tagwright\nVersion: %s\n' $VERSION | tee $name/PKG-INFO >$name.dist-info/METADATA
touch $name/pyproject.toml
tar -czf dist/$name.tar.gz $name
python3 -m zipfile -c dist/$name-py3-none-any.whl $name.dist-info"#;

/// The project's own files in a scratch repository, as they were before its first release: at 0.1.0, with no image.
pub fn project() -> World {
    let world = World::empty(None);
    let files = "tagwright.toml action.yml Cargo.toml Cargo.lock pyproject.toml .gitignore .ci/release";
    shell(Path::new(PROJECT), &format!("cp -r --parents {files} '{}'", world.author.0.display()));
    shell(
        &world.author.0,
        r#"sed -i '/^name = "tagwright"/{n;s/^version = .*/version = "0.1.0"/}' Cargo.toml Cargo.lock
        sed -i 's/^  image: .*/  image: Dockerfile/' action.yml
        echo 'network.retry-delay-ms = 1' >>tagwright.toml"#,
    );
    world.author.play(&["+src/main.rs Start the program"]);
    std::fs::create_dir(registry(&world)).unwrap();
    world
}

pub fn registry(world: &World) -> PathBuf {
    world.scratch.path().join("registry")
}

pub fn digest(digit: char) -> String {
    format!("sha256:{}", digit.to_string().repeat(64))
}

/// One run of the workflow, on the commit that `main` was at when it started.
pub struct Run<'a> {
    world: &'a World,
    commit: String,
    variables: BTreeMap<&'static str, String>,
    /// The plan's checkout, from which the builds get the Cargo files.
    stamped: PathBuf,
}

impl<'a> Run<'a> {
    /// Its images get the digest of `digit`.
    pub fn start(world: &'a World, digit: char) -> Self {
        let (commit, url) = (world.on_remote("rev-parse main"), world.github.url());
        let programs = Path::new(env!("CARGO_BIN_EXE_tagwright")).parent().unwrap().display();
        let variables = BTreeMap::from([
            ("PATH", format!("{programs}:{PROJECT}/tests/delivery:{}", std::env::var("PATH").unwrap())),
            ("REGISTRY", registry(world).display().to_string()),
            ("DIGEST", digest(digit)),
            ("CONTAINER_REGISTRY", "LocalHost".to_owned()),
            ("GITHUB_ACTIONS", "true".to_owned()),
            ("GITHUB_SERVER_URL", url.to_owned()),
            ("GITHUB_API_URL", format!("{url}/api/v3")),
            ("GITHUB_REPOSITORY", REPOSITORY.to_owned()),
            ("GITHUB_EVENT_NAME", "push".to_owned()),
            ("GITHUB_REF", "refs/heads/main".to_owned()),
            ("GITHUB_SHA", commit.clone()),
            ("GITHUB_RUN_ID", u32::from(digit).to_string()),
            ("GITHUB_RUN_ATTEMPT", "1".to_owned()),
        ]);
        let mut run = Self { world, commit, variables, stamped: PathBuf::new() };
        // As the runner passes what is not set.
        for name in ["FORCE", "TWINE_REPOSITORY", "TWINE_REPOSITORY_URL", "TWINE_USERNAME", "TWINE_PASSWORD"] {
            run.set(name, "");
        }
        run
    }

    pub fn set(&mut self, name: &'static str, value: &str) -> &mut Self {
        self.variables.insert(name, value.to_owned());
        self
    }

    /// Whatever is pushed from here on has another digest.
    pub fn again(&mut self, digit: char) -> &mut Self {
        self.set("GITHUB_RUN_ATTEMPT", "2").set("DIGEST", &digest(digit))
    }

    pub fn checkout(&self) -> Checkout<'a> {
        self.world.checkout_at(&self.commit)
    }

    pub fn script(&self, checkout: &Checkout, line: &str, token: &str) -> Finished {
        let home = self.world.new_directory();
        let mut command = Command::new("sh");
        git::isolate(&mut command).current_dir(&checkout.path).args(["-c", &format!(".ci/release/{line}")]);
        command.envs(&self.variables).env("HOME", &home).env("GH_TOKEN", token);
        let output = command.env("GITHUB_OUTPUT", home.join("output")).output().unwrap();
        Finished {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
            outputs: parse_outputs(&std::fs::read_to_string(home.join("output")).unwrap_or_default()),
            ..Finished::default()
        }
    }

    pub fn plan(&mut self) -> Finished {
        let checkout = self.checkout();
        let finished = self.script(&checkout, "plan", READ_TOKEN);
        self.stamped = checkout.path;
        for (variable, output) in [("VERSION", "version"), ("IMAGE", "image")] {
            self.set(variable, finished.outputs.get(output).map_or("", String::as_str));
        }
        finished
    }

    /// All jobs before the last, which must find `version` due.
    #[track_caller]
    pub fn build(&mut self, version: &str) -> &mut Self {
        self.plan().ok().sets(&[("version", version)]);
        let checkout = self.checkout();
        for file in ["Cargo.toml", "Cargo.lock"] {
            std::fs::copy(self.stamped.join(file), checkout.path.join(file)).unwrap();
        }
        for line in ["image amd64", "image arm64"] {
            self.script(&checkout, line, "").ok();
        }
        let built = self.world.new_directory();
        shell(&built, &format!("VERSION={version}\n{MAKE_DISTRIBUTIONS}"));
        self.set("DISTRIBUTIONS", built.join("dist").to_str().unwrap())
    }

    pub fn release(&self) -> Finished {
        self.script(&self.checkout(), "publish", TOKEN)
    }
}
