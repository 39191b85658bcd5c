//! The package index. The only user of twine, which does the uploads.

mod access;
mod archive;
mod requests;
mod twine;

use std::path::Path;

use crate::config::{Config, Stage};
use crate::error::Result;
use crate::net::retry;
use crate::python::distribution::Identity;

use access::Access;
use twine::Twine;

pub use access::{Login, is_offered, mask_secrets};
pub use archive::check;

pub struct Uploader<'a> {
    config: &'a Config,
    access: Access,
    twine: Twine,
}

impl<'a> Uploader<'a> {
    /// Fails if twine or the credentials are missing, so that a release can stop before its first write.
    pub fn new(config: &'a Config, stage: Stage, login: &Login, directory: &Path) -> Result<Self> {
        let access = Access::find(&config.index, stage, login).map_err(|error| error.setting("index"))?;
        Ok(Self { config, access, twine: Twine::find(config, directory)? })
    }

    /// Says whether that took an upload. A file of that name is left as it is.
    pub fn upload(&mut self, file: &Path) -> Result<bool> {
        let (name, network) = (file.file_name().unwrap_or_default().to_string_lossy(), &self.config.network);
        let project = Identity::of_file_name(&name).map_or("", |it| it.name);
        self.access.mint_token(network)?;
        let task = format!("upload `{name}` to `{}`", self.access.shown());
        let mut was_sent = false;
        retry(network, &task, |_| {
            // Some indexes would take a second upload in place of the first.
            if requests::lists(network, &self.access, project, &name)? {
                return Ok(was_sent);
            }
            let is_repeat = std::mem::replace(&mut was_sent, true);
            Ok(self.twine.upload(self.config, &self.access, file, &task)? || is_repeat)
        })
    }
}
