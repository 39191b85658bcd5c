//! Generations 8 to 10.

use serde_json::{Map, Value, json};

use super::{AUTHOR, COMMIT_BODY, Node, Translator, keys, regex};
use crate::environment::variable;
use crate::error::Result;

impl Translator<'_> {
    /// `is_open` when it is not sure that the project wants generation 10's way out of 0.x.
    pub(super) fn v8(&mut self, is_open: bool) -> Result<()> {
        let keys = self.keys;
        let zero = match keys.given_switch("allow_zero_version")? {
            None if self.generation.major < 10 => "allow",
            None if is_open => "keep",
            Some(true) => "allow",
            _ => "leave",
        };
        self.set("numbering.zero", zero, "allow_zero_version");
        self.branch_groups()?;
        self.set(
            "version-files",
            self.v8_version_files()?,
            if keys.peek("version_toml").is_some() { "version_toml" } else { "version_variables" },
        );
        if keys.switch("add_partial_tags", false)? {
            self.set("floating-tags", json!(["major", "minor", "patch"]), "add_partial_tags");
        }
        // Neither changes a release.
        ["logging_use_named_masks", "repo_dir"].iter().for_each(|key| _ = keys.get(key));
        self.v8_commit()?;
        self.v8_build()?;
        self.v8_convention()?;
        self.v8_layout()?;
        self.v8_remote()
    }

    fn branch_groups(&mut self) -> Result<()> {
        let mut groups = Vec::new();
        for (_, group) in self.keys.get("branches").map(|table| table.entries()).transpose()?.unwrap_or_default() {
            group.entries()?;
            self.out.warn_of_unknown_keys(&group, &["match", "prerelease", "prerelease_token"]);
            groups.push(branch_group(&group)?);
        }
        let usual = json!([{"match": "(main|master)"}]);
        self.set("branch-groups", if self.keys.peek("branches").is_some() { groups.into() } else { usual }, "branches");
        Ok(())
    }

    fn v8_commit(&mut self) -> Result<()> {
        let keys = self.keys;
        let message = keys.text("commit_message")?.map_or(format!("{{version}}\n\n{COMMIT_BODY}"), str::to_owned);
        self.set("commit-message", message, "commit_message");
        self.set("signoff", keys.switch("signoff_commit", false)?, "signoff_commit");
        self.set("git-hooks", !keys.switch("no_git_verify", false)?, "no_git_verify");
        let assets = keys.list("assets")?.unwrap_or_default();
        // The tool stages them from the repository's root, and uploads them from its own directory.
        let up = "../".repeat(self.directory.split_terminator('/').count());
        let from_root =
            assets.iter().filter(|it| !up.is_empty() && !it.starts_with("..")).map(|it| format!("{up}{it}"));
        let committed: Vec<String> = assets.iter().map(ToString::to_string).chain(from_root).collect();
        self.set("commit-files", committed, "assets");
        self.set("assets", assets, "assets");
        let author = match (keys.text("commit_author.name")?, keys.text("commit_author.email")?) {
            (Some(name), Some(email)) => Some(format!("{name} <{email}>")),
            _ => self.text_or_variable("commit_author")?,
        };
        let usual = || self.clues.committer.clone().map(String::from).or_else(|| variable("GIT_COMMIT_AUTHOR"));
        self.set_author(&author.or_else(usual).unwrap_or(AUTHOR.to_owned()))
    }

    fn v8_build(&mut self) -> Result<()> {
        let keys = self.keys;
        self.set("build-command", self.build_command()?.map(str::to_owned), "build_command");
        let (mut passed, mut variables) = (Vec::new(), Map::new());
        if self.clues.is_action {
            variables.insert("PSR_DOCKER_GITHUB_ACTION".to_owned(), "true".into());
        }
        for (entry, _) in keys.items("build_command_env")? {
            match entry.split_once('=') {
                Some((name, value)) if !name.trim().is_empty() => {
                    _ = variables.insert(name.trim().to_owned(), value.trim().into())
                }
                None if !entry.trim().is_empty() => passed.push(glob::Pattern::escape(entry.trim())),
                _ => self.warn("build_command_env", &format!("`{entry}` names no variable, and has no effect")),
            }
        }
        self.set("index.upload", false, "");
        self.set("inherit-env", self.generation.major == 8, "");
        self.set("build-env", passed, "build_command_env");
        self.set("build-variables", variables, "build_command_env");
        self.set(
            "dist-files",
            keys.list("publish.dist_glob_patterns")?.unwrap_or(vec!["dist/*"]),
            "publish.dist_glob_patterns",
        );
        self.set(
            "attach-dist-files",
            keys.switch("publish.upload_to_vcs_release", true)?,
            "publish.upload_to_vcs_release",
        );
        Ok(())
    }
}

fn branch_group(group: &Node) -> Result<Value> {
    let source = group.text_at("match")?.unwrap_or("(main|master)");
    let pattern = regex(&group.get("match").unwrap_or(group.clone()), if source == "*" { ".*" } else { source })?;
    let is_prerelease = group.get("prerelease").map_or(Ok(false), |node| keys::switch(&node))?;
    // A group that makes no prerelease may have an empty token.
    let token = group.text_at("prerelease_token")?.filter(|token| !token.is_empty()).unwrap_or("rc");
    Ok(json!({"match": pattern, "prerelease": is_prerelease, "token": token}))
}
