//! Signed commits and tags. The `git` program makes them, as it knows the user's keys and their formats.

use std::io::Write;

use super::command::git;
use super::{Identity, Repo, oid, parse_id};
use crate::error::{Error, Result};
use crate::history::CommitId;

pub struct Signing<'a> {
    pub signs_commits: bool,
    pub signs_tags: bool,
    /// A private SSH key. Without one, git's settings name the key.
    pub key: Option<&'a str>,
}

impl Repo {
    pub fn is_set(&self, setting: &str) -> bool {
        self.inner.config().and_then(|config| config.get_bool(setting)).unwrap_or(false)
    }

    pub(super) fn signed_commit(
        &self,
        tree: CommitId,
        parent: CommitId,
        message: &str,
        people: [&Identity; 2],
        signing: &Signing,
    ) -> Result<CommitId> {
        let printed =
            self.sign(&["commit-tree", "-S", "-p", &parent.to_string(), &tree.to_string()], message, people, signing)?;
        parse_id(printed.trim())
            .ok_or_else(|| Error::usage("git names no commit that it signed").help("check which `git` is on the PATH"))
    }

    /// A signed tag's object, with no ref to it yet.
    pub fn signed_tag(
        &self,
        name: &str,
        commit: CommitId,
        message: &str,
        tagger: &Identity,
        signing: &Signing,
    ) -> Result<CommitId> {
        let full_name = format!("refs/tags/{name}");
        let before = self.inner.refname_to_id(&full_name).ok();
        self.sign(
            &["tag", "--sign", "--force", "--cleanup=verbatim", "--file=-", "--", name, &oid(commit).to_string()],
            message,
            [tagger; 2],
            signing,
        )?;
        let object = self.inner.refname_to_id(&full_name)?;
        match before {
            Some(before) => drop(self.inner.reference(&full_name, before, true, "tagwright")?),
            None => self.inner.find_reference(&full_name)?.delete()?,
        }
        Ok(super::id(object))
    }

    fn sign(&self, arguments: &[&str], message: &str, people: [&Identity; 2], signing: &Signing) -> Result<String> {
        let mut command = git(&self.root);
        // Only its owner can read the file, and it goes when the signature is made.
        let mut key_file = tempfile::NamedTempFile::new()?;
        if let Some(key) = signing.key {
            writeln!(key_file, "{}", key.replace("\\n", "\n").replace('\r', "").trim())?;
            command.args(["-c", "gpg.format=ssh", "-c"]).arg(format!("user.signingKey={}", key_file.path().display()));
        }
        command.envs(people[0].variables("AUTHOR")).envs(people[1].variables("COMMITTER"));
        let output = command
            .args(arguments)
            .stdin(super::command::temporary(message)?)
            .output()
            .map_err(super::command::cannot_start)?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        let help = match signing.key {
            Some(_) => "give the whole private key, which must have no passphrase; `ssh-keygen` must be installed",
            None => "check git's `user.signingKey` and `gpg.format`, or give the input `ssh_private_signing_key`",
        };
        Err(Error::usage(format!("cannot sign: {}", String::from_utf8_lossy(&output.stderr).trim())).help(help))
    }
}
