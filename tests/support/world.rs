//! A scenario's cast: an author's clone, the bare remote, and the stand-in that serves it.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustix::fs::{StatVfs, StatVfsMountFlags, statvfs};

use super::standin::{Protection, REPOSITORY, Release, StandIn};
use super::{Checkout, git};

pub struct World {
    pub scratch: tempfile::TempDir,
    pub author: Author,
    pub remote: PathBuf,
    pub github: StandIn,
    made: AtomicUsize,
}

#[derive(Clone)]
pub struct Author(pub PathBuf);

/// A Python project called `demo`, whose retries take no time, with more settings if given.
pub fn pyproject(version: &str, settings: &str) -> String {
    format!(
        "[project]\nname = \"demo\"\nversion = \"{version}\"\n\n[tool.tagwright]\nnetwork.retry-delay-ms = 1\n{settings}\n"
    )
}

/// In memory where there is room and hooks may run, as git's many small files halve the tests' speed on a disk.
fn scratch() -> tempfile::TempDir {
    let suits = |it: StatVfs| it.f_bavail * it.f_frsize > 1 << 31 && !it.f_flag.contains(StatVfsMountFlags::NOEXEC);
    match std::env::var_os("TMPDIR") {
        None if statvfs("/dev/shm").is_ok_and(suits) => tempfile::tempdir_in("/dev/shm").unwrap(),
        _ => tempfile::tempdir().unwrap(),
    }
}

impl Author {
    #[track_caller]
    pub fn git(&self, line: &str) -> String {
        git::run(&self.0, line)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let file = self.0.join(path);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, content).unwrap();
        self
    }

    /// Acts out `steps`, then pushes everything. A step is a commit message, or one of:
    ///
    /// - `@NAME`: an annotated tag
    /// - `>NAME`: a switch to that branch, created if need be
    /// - `<NAME MESSAGE`: a merge of that branch
    /// - `+PATH,PATH MESSAGE`: a commit that changes those files and no others
    /// - `!ARGUMENTS`: any git command
    #[track_caller]
    pub fn play(&self, steps: &[&str]) -> &Self {
        steps.iter().for_each(|step| self.act(step));
        self.git("push -q --force origin refs/heads/*:refs/heads/* refs/tags/*:refs/tags/*");
        self
    }

    #[track_caller]
    fn act(&self, step: &str) {
        let run = |arguments: &[&str], input: &str| drop(git::bytes(&self.0, arguments, input.as_bytes()));
        match step.split_at_checked(1) {
            Some(("@", name)) => run(&["tag", "-m", name, name], ""),
            Some((">", name)) if self.git(&format!("branch --list {name}")).is_empty() => {
                run(&["switch", "-c", name], "")
            }
            Some((">", name)) => run(&["switch", name], ""),
            Some(("<", rest)) => {
                let (name, message) = rest.split_once(' ').unwrap();
                run(&["merge", "--no-ff", "-X", "theirs", "-m", message, name], "");
            }
            Some(("+", rest)) => {
                let (paths, message) = rest.split_once(' ').unwrap();
                let content = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), step);
                paths.split(',').for_each(|path| _ = self.write(path, format!("# {content}\n")));
                run(&["add", "-A"], "");
                run(&["commit", "-q", "--cleanup=verbatim", "-F", "-"], message);
            }
            Some(("!", line)) => drop(self.git(line)),
            _ => {
                // Each commit changes a file of its own, so that it can be reverted.
                let name = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), step);
                self.write(&format!("work/{name:x}"), "x");
                run(&["add", "-A"], "");
                run(&["commit", "-q", "--allow-empty-message", "--cleanup=verbatim", "-F", "-"], step);
            }
        }
    }

    /// Catches up with what tagwright pushed.
    pub fn pull(&self) -> &Self {
        self.git(&format!("pull -q --ff-only --tags origin {}", self.branch()));
        self
    }

    /// Empty when HEAD is detached.
    pub fn branch(&self) -> String {
        let head = std::fs::read_to_string(self.0.join(".git/HEAD")).unwrap();
        head.trim_end().strip_prefix("ref: refs/heads/").unwrap_or_default().to_owned()
    }

    pub fn head(&self) -> String {
        self.git("rev-parse HEAD")
    }
}

impl World {
    /// A first commit with `files`, then `steps` as `Author::play` takes them.
    #[track_caller]
    pub fn new(files: &[(&str, &str)], steps: &[&str]) -> Self {
        let world = Self::empty(None);
        files.iter().for_each(|(path, content)| _ = world.author.write(path, content));
        world.author.play(&[&["chore: start"], steps].concat());
        world
    }

    /// A Python project released as `v1.0.0`, then `steps`.
    #[track_caller]
    pub fn released(settings: &str, steps: &[&str]) -> Self {
        Self::new(
            &[("pyproject.toml", &pyproject("1.0.0", settings)), (".gitignore", "dist/\n")],
            &[&["@v1.0.0"], steps].concat(),
        )
    }

    pub fn empty(tls: Option<native_tls::TlsAcceptor>) -> Self {
        let scratch = scratch();
        let (author, remote) = (Author(scratch.path().join("author")), scratch.path().join("remote.git"));
        git::init(&remote, "[uploadpack]\nallowFilter = true\nallowAnySHA1InWant = true\n[receive]\nautogc = false\n");
        git::init(&author.0.join(".git"), &git::origin("../remote.git"));
        Self { github: StandIn::start(&remote, tls), scratch, author, remote, made: AtomicUsize::new(0) }
    }

    pub fn new_directory(&self) -> PathBuf {
        let directory = self.scratch.path().join(format!("run-{}", self.made.fetch_add(1, Ordering::SeqCst)));
        std::fs::create_dir(&directory).unwrap();
        directory
    }

    pub fn git_url(&self) -> String {
        format!("{}/{REPOSITORY}", self.github.url())
    }

    /// The tip of the author's branch on the remote, as `actions/checkout` leaves it: one commit, no tags.
    pub fn checkout(&self) -> Checkout<'_> {
        let branch = self.author.branch();
        self.checkout_at(&self.on_remote(&format!("rev-parse refs/heads/{branch}")))
    }

    pub fn checkout_at(&self, commit: &str) -> Checkout<'_> {
        let branch = self.author.branch();
        let checkout = Checkout { world: self, path: self.new_directory() };
        git::init(&checkout.path.join(".git"), &git::origin(&self.git_url()));
        checkout.git(&format!("fetch -q --no-tags --depth=1 ../remote.git +{commit}:refs/remotes/origin/{branch}"));
        checkout.git(&format!("checkout -q -B {branch} refs/remotes/origin/{branch}"));
        checkout
    }

    /// A clone with all history and tags, unless `options` say otherwise.
    pub fn clone_with(&self, options: &str) -> Checkout<'_> {
        let checkout = Checkout { world: self, path: self.new_directory() };
        let branch = self.author.branch();
        checkout.git(&format!("clone --template= -b {branch} {options} file://{} .", self.remote.display()));
        checkout.git(&format!("remote set-url origin {}", self.git_url()));
        checkout
    }

    #[track_caller]
    pub fn on_remote(&self, line: &str) -> String {
        git::run(&self.remote, line)
    }

    /// A file at the tip of the remote's `main`.
    #[track_caller]
    pub fn file(&self, path: &str) -> String {
        String::from_utf8(self.file_bytes(path)).unwrap()
    }

    #[track_caller]
    pub fn file_bytes(&self, path: &str) -> Vec<u8> {
        git::bytes(&self.remote, &["show", &format!("main:{path}")], b"")
    }

    /// All that the remote holds, to compare before and after.
    pub fn remote_state(&self) -> String {
        format!("{}\n{:?}", self.on_remote("for-each-ref"), self.github.releases())
    }

    /// Installs a hook that refuses the refs that match a shell pattern, in GitHub's words.
    pub fn protect(&self, pattern: &str) {
        self.refuse(pattern, "true", Protection::Classic);
    }

    /// Protects `main` against the token, over git and the API. The author's pushes stand for merges, and pass.
    pub fn guard_main(&self, protection: Protection) {
        self.github.state().protection = Some(protection);
        self.refuse("refs/heads/main", "[ -n \"$REMOTE_USER\" ]", protection);
    }

    fn refuse(&self, pattern: &str, condition: &str, protection: Protection) {
        let hook = self.remote.join("hooks/update");
        let refusal = format!(
            "echo \"error: GH006: Protected branch update failed for $1.\"; echo 'error: {}'; exit 1",
            protection.refusal()
        );
        std::fs::create_dir_all(hook.parent().unwrap()).unwrap();
        std::fs::write(&hook, format!("#!/bin/sh\n{condition} || exit 0\ncase $1 in {pattern}) {refusal};; esac\n"))
            .unwrap();
        std::fs::set_permissions(hook, PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// The one published release of `tag`, which has one annotated tag and no draft beside it.
    #[track_caller]
    pub fn published(&self, tag: &str) -> Release {
        let releases: Vec<Release> = self.github.releases().into_iter().filter(|release| release.tag == tag).collect();
        assert!(releases.len() == 1 && !releases[0].draft, "{tag} has {releases:?}");
        assert_eq!(self.on_remote(&format!("cat-file -t refs/tags/{tag}")), "tag");
        releases[0].clone()
    }

    /// The subjects on the remote's `main` after `commit`, newest first.
    pub fn subjects_since(&self, commit: &str) -> String {
        self.on_remote(&format!("log --format=%s {commit}..main"))
    }
}
