//! What `generate-config` prints.

use serde_json::{Value, json};

use super::{AUTHOR, COMMIT_BODY};
use crate::config::layout::Environment;

/// Generation 10's defaults, by its own names.
pub fn default_configuration() -> Value {
    let (minor, patch, other) =
        (["feat"], ["fix", "perf"], ["build", "chore", "ci", "docs", "style", "refactor", "test"]);
    let native = json!(Environment::default());
    let given = native.as_object().into_iter().flatten().filter(|(_, value)| *value != "");
    let environment: Value = given
        .map(|(key, value)| (key.replace('-', "_"), value.clone()))
        .chain([("extensions".to_owned(), json!([]))])
        .collect();
    let changelog = json!({
        "changelog_file": "",
        "default_templates": {"changelog_file": "CHANGELOG.md", "output_format": "md", "mask_initial_release": true},
        "environment": environment,
        "exclude_commit_patterns": [],
        "mode": "update",
        "insertion_flag": "<!-- version list -->",
        "template_dir": "templates",
    });
    let allowed = [&minor[..], &patch, &other].concat();
    let options = json!({
        "minor_tags": minor,
        "patch_tags": patch,
        "other_allowed_tags": other,
        "allowed_tags": allowed,
        "default_bump_level": 0,
        "parse_squash_commits": true,
        "ignore_merge_commits": true,
    });
    json!({
        "assets": [],
        "branches": {"main": {"match": "(main|master)", "prerelease_token": "rc", "prerelease": false}},
        "build_command_env": [],
        "changelog": changelog,
        "commit_author": AUTHOR,
        "commit_message": format!("{{version}}\n\n{COMMIT_BODY}"),
        "commit_parser": "conventional",
        "commit_parser_options": options,
        "logging_use_named_masks": false,
        "major_on_zero": true,
        "allow_zero_version": false,
        "repo_dir": ".",
        "remote": {"name": "origin", "type": "github", "ignore_token_for_push": false, "insecure": false},
        "no_git_verify": false,
        "signoff_commit": false,
        "tag_format": "v{version}",
        "add_partial_tags": false,
        "publish": {"dist_glob_patterns": ["dist/*"], "upload_to_vcs_release": true},
    })
}
