//! Generation 7.

use serde_json::json;

use super::{AUTHOR, COMMIT_BODY, Translator};
use crate::error::Result;

const INDEX_KEYS: [&str; 8] = [
    "repository",
    "repository_url",
    "repository_url_var",
    "repository_user_var",
    "repository_pass_var",
    "pypi_token_var",
    "pypi_user_var",
    "pypi_pass_var",
];

impl Translator<'_> {
    pub(super) fn v7(&mut self) -> Result<()> {
        let keys = self.keys;
        let branch = format!("{}$", regex::escape(keys.text("branch")?.unwrap_or("master")));
        self.set("branch-groups", json!([{"match": branch}]), "branch");
        self.set("prerelease-token", keys.text("prerelease_tag")?.unwrap_or("beta"), "prerelease_tag");
        self.set("numbering.force-from", "final", "");
        self.set("numbering.prerelease-when", "always", "");
        self.set("numbering.any-branch", true, "");
        if keys.switch("patch_without_tag", false)? {
            self.set("commits.default-bump", "patch", "patch_without_tag");
        }
        self.set("require-checks", keys.switch("check_build_status", false)?, "check_build_status");
        self.v7_source()?;
        self.v7_commit()?;
        self.v7_build()?;
        self.v7_convention()?;
        self.v7_layout()?;
        self.v7_remote()
    }

    fn v7_source(&mut self) -> Result<()> {
        let keys = self.keys;
        let source = keys.text("version_source")?.unwrap_or("commit");
        let files = self.v7_version_files()?;
        if !["commit", "tag", "tag_only"].contains(&source) {
            return Err(keys.nearest("version_source").must_be("`commit`, `tag` or `tag_only`"));
        } else if source == "commit" && files.is_empty() {
            let help =
                "add `version_variable`, `version_pattern` or `version_toml`, or set `version_source` to `tag_only`";
            return Err(keys.nearest("").error("no key says which file has the version").help(help));
        }
        let first = ["version_variable", "version_pattern"].into_iter().find(|key| keys.peek(key).is_some());
        self.set(
            "version-files",
            if source == "tag_only" { Vec::new() } else { files },
            first.unwrap_or("version_toml"),
        );
        self.set("numbering.release-commits", source == "commit", "version_source");
        self.set(
            "commit",
            keys.switch("commit_version_number", source == "commit")? && source != "tag_only",
            "commit_version_number",
        );
        self.set("tag", keys.switch("tag_commit", true)? || source != "commit", "tag_commit");
        Ok(())
    }

    fn v7_commit(&mut self) -> Result<()> {
        let keys = self.keys;
        let (subject, body) =
            (keys.text("commit_subject")?.unwrap_or("{version}"), keys.text("commit_message")?.unwrap_or(COMMIT_BODY));
        self.set("commit-message", format!("{subject}\n\n{body}").trim(), "commit_subject");
        self.set(
            "commit-files",
            keys.separated("include_additional_files")?.unwrap_or_default(),
            "include_additional_files",
        );
        self.set("git-hooks", true, "");
        let before = keys.text("pre_commit_command")?.filter(|command| !command.is_empty());
        self.set("before-build", Vec::from_iter(before), "pre_commit_command");
        let author = keys.text("commit_author")?.unwrap_or(AUTHOR);
        // Its Action makes the committer the author, whatever the file says.
        if self.clues.is_action { Ok(()) } else { self.set_author(author) }
    }

    fn v7_build(&mut self) -> Result<()> {
        let keys = self.keys;
        INDEX_KEYS.iter().for_each(|key| _ = keys.get(key));
        let to_index = keys.switch("upload_to_repository", true)? & keys.switch("upload_to_pypi", true)?;
        let to_release = keys.switch("upload_to_release", true)?;
        if to_index {
            self.out.omissions.push(
                "nothing is uploaded to a package index: do that in a later step, and set `upload_to_repository = false`".to_owned(),
            );
        }
        let usual = keys.peek("build_command").is_none().then_some("python setup.py sdist bdist_wheel");
        let command =
            self.build_command()?.or(usual).filter(|it| !it.is_empty() && (to_index || to_release)).map(str::to_owned);
        let directory = keys.text("dist_path")?.unwrap_or("dist").trim_end_matches('/');
        if keys.switch("remove_dist", true)? && command.is_some() {
            self.set("clean", directory, "dist_path");
        }
        self.set("build-command", command, "build_command");
        self.set("build-env", json!(["*"]), "");
        // They narrow only what goes to the index.
        ["dist_glob_patterns", "upload_to_pypi_glob_patterns"].iter().for_each(|key| _ = keys.get(key));
        self.set("dist-files", Vec::from_iter(to_release.then(|| format!("{directory}/*"))), "dist_path");
        Ok(())
    }
}
