//! Commits through the API, which GitHub signs as long as the request names no author and no committer.

use base64::prelude::{BASE64_STANDARD, Engine};
use http::Method;
use serde_json::{Value, json};

use super::GitHub;
use crate::error::{Error, Result};
use crate::git::{Patch, Pushed, parse_id};
use crate::history::CommitId;
use crate::net::{Failure, retry};

/// With more files than this, text goes within the tree's request, as each blob would be a write of its own.
const MOST_BLOBS: usize = 20;
const SUBMODULE: u32 = 0o160_000;

pub struct Made {
    pub id: CommitId,
    pub is_verified: bool,
}

impl GitHub {
    /// The same change as a new commit. No ref leads to it yet, so a repeated write does no harm.
    pub fn commit(&self, patch: &Patch) -> Result<Made> {
        let create = |kind: &str, body: Value| {
            let reply: Value = retry(&self.api.network, "make the commit through GitHub", |_| {
                self.api.write(Method::POST, &["git", kind], &body)
            })?;
            let id = reply["sha"]
                .as_str()
                .and_then(parse_id)
                .ok_or_else(|| Error::remote("GitHub's reply names no object"))?;
            Ok::<_, Error>((id, reply))
        };
        let mut entries = Vec::new();
        for file in &patch.files {
            let kind = if file.mode == SUBMODULE { "commit" } else { "blob" };
            let mut entry = json!({"path": file.path, "mode": format!("{:06o}", file.mode), "type": kind});
            match (&file.content, file.id) {
                (Some(content), _) => {
                    match str::from_utf8(content).ok().filter(|it| patch.files.len() > MOST_BLOBS && !it.contains('\0'))
                    {
                        Some(text) => entry["content"] = text.into(),
                        None => {
                            let blob = json!({"content": BASE64_STANDARD.encode(content), "encoding": "base64"});
                            entry["sha"] = create("blobs", blob)?.0.to_string().into();
                        }
                    }
                }
                (None, id) => entry["sha"] = json!(id.map(|id| id.to_string())),
            }
            entries.push(entry);
        }
        if !entries.is_empty() {
            let (tree, _) = create("trees", json!({"base_tree": patch.base_tree.to_string(), "tree": entries}))?;
            if tree != patch.tree {
                return Err(Error::remote("GitHub made other files of the release commit than the checkout has")
                    .help("nothing was released; report this, and release without `verified-commits`"));
            }
        }
        let body =
            json!({"message": patch.message, "tree": patch.tree.to_string(), "parents": [patch.parent.to_string()]});
        let (id, reply) = create("commits", body)?;
        Ok(Made { id, is_verified: reply["verification"]["verified"] == true })
    }

    /// Only with `is_forced` may the branch be new, or go anywhere but forward.
    pub fn set_branch(&self, branch: &str, commit: CommitId, exists: bool, is_forced: bool) -> Result<Pushed> {
        let path: Vec<&str> = ["git", "refs", "heads"].into_iter().chain(branch.split('/')).collect();
        let sha = commit.to_string();
        retry(&self.api.network, &format!("move `{branch}`"), |_| {
            let written = match exists {
                true => self.api.write::<Value>(Method::PATCH, &path, &json!({"sha": sha, "force": is_forced})),
                false => self.api.write(
                    Method::POST,
                    &["git", "refs"],
                    &json!({"ref": format!("refs/heads/{branch}"), "sha": sha}),
                ),
            };
            match written {
                Err(Failure::Rejected { status, message }) if [403, 409, 422].contains(&status.as_u16()) => {
                    Ok(Pushed::Refused(message))
                }
                written => written.map(|_| Pushed::Accepted),
            }
        })
    }
}
