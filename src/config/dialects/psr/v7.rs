//! Generation 7.

use serde_json::json;

use super::{AUTHOR, COMMIT_BODY, Translator};
use crate::error::Result;

/// Each list of variables, from the keys that name them and with their defaults.
const INDEX_VARIABLES: [(&str, &[(&str, &str)]); 3] = [
    ("index.repository-env", &[("repository_url_var", "REPOSITORY_URL")]),
    ("index.username-env", &[("repository_user_var", "REPOSITORY_USERNAME"), ("pypi_user_var", "PYPI_USERNAME")]),
    (
        "index.password-env",
        &[
            ("repository_pass_var", "REPOSITORY_PASSWORD"),
            ("pypi_pass_var", "PYPI_PASSWORD"),
            ("pypi_token_var", "PYPI_TOKEN"),
        ],
    ),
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
        let to_index = keys.switch("upload_to_repository", true)? & keys.switch("upload_to_pypi", true)?;
        let to_release = keys.switch("upload_to_release", true)?;
        let usual = keys.peek("build_command").is_none().then_some("python setup.py sdist bdist_wheel");
        let command =
            self.build_command()?.or(usual).filter(|it| !it.is_empty() && (to_index || to_release)).map(str::to_owned);
        let directory = keys.text("dist_path")?.unwrap_or("dist").trim_end_matches('/');
        if keys.switch("remove_dist", true)? && command.is_some() {
            self.set("clean", directory, "dist_path");
        }
        self.set("build-command", command, "build_command");
        self.v7_index(to_index, directory)?;
        self.set("dist-files", Vec::from_iter(to_release.then(|| format!("{directory}/*"))), "dist_path");
        Ok(())
    }

    fn v7_index(&mut self, uploads: bool, directory: &str) -> Result<()> {
        let keys = self.keys;
        self.set("index.upload", uploads, "upload_to_repository");
        let named = [keys.text("repository_url")?, keys.text("repository")?];
        self.set("index.repository", named.into_iter().flatten().find(|it| !it.is_empty()), "repository");
        let patterns = keys.separated("dist_glob_patterns")?.or(keys.separated("upload_to_pypi_glob_patterns")?);
        let files = patterns.unwrap_or(vec!["*"]).into_iter().map(|pattern| format!("{directory}/{pattern}"));
        self.set("index.files", files.collect::<Vec<_>>(), "dist_glob_patterns");
        for (native, variables) in INDEX_VARIABLES {
            let names = variables.iter().map(|(key, usual)| Ok(keys.text(key)?.unwrap_or(usual)));
            self.set(native, names.collect::<Result<Vec<_>>>()?, variables[0].0);
        }
        Ok(())
    }
}
