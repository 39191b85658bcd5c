//! Annotated tags through the API: first the object, then the ref.

use http::Method;
use serde::Deserialize;
use serde_json::json;

use super::GitHub;
use crate::error::{Error, Result};
use crate::git::{Identity, TagTarget, parse_id};
use crate::history::CommitId;
use crate::net::{Failure, retry};

#[derive(Deserialize)]
struct Object {
    sha: String,
}

#[derive(Deserialize)]
struct Pointer {
    object: Object,
}

impl Object {
    fn id(&self) -> Result<CommitId> {
        parse_id(&self.sha)
            .ok_or_else(|| Error::remote(format!("GitHub names an object `{}`, which is no SHA-1", self.sha)))
    }
}

impl GitHub {
    /// Creates the tag unless it exists, and returns the tag that then has this name.
    /// `wanted.object` is the id that the same tag has when git makes it.
    pub fn create_tag(&self, name: &str, wanted: TagTarget, message: &str, tagger: &Identity) -> Result<TagTarget> {
        let task = format!("create the tag `{name}`");
        let object: Object = retry(&self.api.network, &task, |is_repeat| {
            if is_repeat && let Some(object) = self.api.get(&["git", "tags", &wanted.object.to_string()])? {
                return Ok(object);
            }
            let tagger = json!({"name": tagger.name, "email": tagger.email, "date": tagger.time.to_string()});
            let commit = wanted.commit.to_string();
            let body = json!({"tag": name, "message": message, "object": commit, "type": "commit", "tagger": tagger});
            self.api.write(Method::POST, &["git", "tags"], &body).map_err(awaiting_replication)
        })?;
        retry(&self.api.network, &task, |is_repeat| {
            if is_repeat && let Some(tag) = self.tag(name)? {
                return Ok(tag);
            }
            let body = json!({"ref": format!("refs/tags/{name}"), "sha": object.sha});
            match self.api.write::<Pointer>(Method::POST, &["git", "refs"], &body).map_err(awaiting_replication) {
                Ok(created) => Ok(TagTarget { object: created.object.id()?, commit: wanted.commit }),
                Err(failure) if failure.rejection(422).is_some() => self.tag(name)?.ok_or(failure),
                Err(failure) => Err(failure),
            }
        })
    }

    fn tag(&self, name: &str) -> Result<Option<TagTarget>, Failure> {
        let path: Vec<&str> = ["git", "ref", "tags"].into_iter().chain(name.split('/')).collect();
        let Some(Pointer { object }) = self.api.get(&path)? else { return Ok(None) };
        let annotated: Option<Pointer> = self.api.get(&["git", "tags", &object.sha])?;
        let commit = annotated.as_ref().map_or(&object, |tag| &tag.object).id()?;
        Ok(Some(TagTarget { object: object.id()?, commit }))
    }
}

/// The API may not know a commit yet that was pushed a moment ago.
fn awaiting_replication(failure: Failure) -> Failure {
    match failure.rejection(422) {
        Some(message) if message.contains("does not exist") => Failure::passing(message),
        _ => failure,
    }
}
