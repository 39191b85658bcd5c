//! Changes to a release that is already made: more files, or other notes.

use super::assets::{Files, upload};
use super::hosting::NOTES_BYTES;
use crate::error::{Error, Kind, Result};
use crate::forge::{NewRelease, Reach};
use crate::notes;
use crate::python::distribution::Planned;
use crate::report::console;
use crate::session::Session;

/// The built files for the release of `tag`.
pub struct Attachments<'a> {
    session: &'a Session,
    tag: &'a str,
    files: Files,
    /// No setting names them, and the index is what `publish` is there for.
    is_courtesy: bool,
}

impl<'a> Attachments<'a> {
    pub fn find(session: &'a Session, tag: &'a str, planned: &Planned, has_index: bool) -> Result<Self> {
        let config = session.config();
        let named = [&config.dist_files[..], &config.assets].concat();
        let can_host = config.vcs_release && session.has_releases();
        let patterns = if has_index && !can_host {
            &[][..]
        } else if named.is_empty() {
            &config.index.files
        } else {
            &named
        };
        let mut files = Files::default();
        files.add_optional(session, &session.repo.root, patterns, planned)?;
        Ok(Self { session, tag, files, is_courtesy: has_index && named.is_empty() })
    }

    pub fn count(&self) -> usize {
        self.files.0.len()
    }

    pub fn describe(&self) {
        for file in &self.files.0 {
            let path = crate::workspace::relative(&self.session.repo.root, file);
            console::note(&format!("Would attach `{path}` to `{}`", self.tag));
        }
    }

    /// Attaches those that the release lacks.
    pub fn attach(&self) -> Result<()> {
        match self.upload() {
            Err(error) if self.is_courtesy && error.kind != Kind::Interrupted => {
                console::warn(&format!("the files go to the index alone: {}", error.message));
                Ok(())
            }
            Err(error) if error.message.contains("immutable") => Err(error.help(
                "a published release takes no more files: build them before the release or in `build-command`, \
                 and leave `attach-dist-files` or `upload_to_vcs_release` on",
            )),
            outcome => outcome,
        }
    }

    fn upload(&self) -> Result<()> {
        if self.files.0.is_empty() {
            return Ok(());
        }
        let missing = || {
            Error::remote(format!("`{}` has no release page", self.tag))
                .help("make it first, with `release` or `notes --post`")
        };
        upload(self.session, &self.session.forge()?.release_of(self.tag)?.ok_or_else(missing)?, &self.files)
    }
}

/// Gives the address of the release, which is made if there is none.
pub fn post_notes(session: &Session, mut release: NewRelease) -> Result<String> {
    // GitHub would put a missing tag on the default branch's tip.
    if !session.remote()?.list()?.tags().contains_key(release.tag) {
        return Err(Error::usage(format!("the remote has no tag `{}`", release.tag)).help("push it first"));
    }
    release.notes = notes::shortened(&release.notes, NOTES_BYTES, notes::CUT_SHORT);
    let forge = session.forge()?;
    let hosted = forge.find_or_create(&release, false, Reach::All)?;
    if hosted.body.as_ref() != Some(&release.notes) {
        forge.rewrite_notes(&hosted, &release.notes)?;
    }
    Ok(hosted.html_url)
}
