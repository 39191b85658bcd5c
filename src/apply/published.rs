//! Changes to a release that is already made: more files, or other notes.

use super::assets::{Files, upload};
use super::hosting::NOTES_BYTES;
use crate::error::{Error, Result};
use crate::forge::NewRelease;
use crate::notes;
use crate::report::console;
use crate::session::Session;

/// Attaches the files that the release of `tag` lacks, and says how many files there are.
pub fn attach_files(session: &Session, tag: &str, is_dry: bool) -> Result<usize> {
    let mut files = Files::default();
    files.add_optional(&session.repo.root, &session.directory, &session.config().dist_files)?;
    files.add_optional(&session.repo.root, &session.directory, &session.config().assets)?;
    if is_dry {
        files.0.iter().for_each(|file| {
            console::note(&format!(
                "Would attach `{}` to `{tag}`",
                crate::workspace::relative(&session.repo.root, file)
            ))
        });
    } else if !files.0.is_empty() {
        let missing = || {
            Error::remote(format!("`{tag}` has no GitHub release"))
                .help("make it first, with `release` or `notes --post`")
        };
        let release = session.github()?.release_of(tag)?.ok_or_else(missing)?;
        upload(session, &release, &files).map_err(|error| match error.message.contains("immutable") {
            true => error
                .help("a published release takes no more files: build them before the release or in `build-command`, and leave `attach-dist-files` or `upload_to_vcs_release` on"),
            false => error,
        })?;
    }
    Ok(files.0.len())
}

/// Gives the address of the release, which is made if there is none.
pub fn post_notes(session: &Session, mut release: NewRelease) -> Result<String> {
    // GitHub would put a missing tag on the default branch's tip.
    if !session.remote()?.list()?.tags().contains_key(release.tag) {
        return Err(Error::usage(format!("the remote has no tag `{}`", release.tag)).help("push it first"));
    }
    release.notes = notes::shortened(&release.notes, NOTES_BYTES, "The list goes on in the changelog.");
    Ok(session.github()?.set_notes(&release)?.html_url)
}
