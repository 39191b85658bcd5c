//! Looks into a wheel or an sdist.

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::python::distribution::{Identity, Planned};
use crate::python::file_name;

/// The name and the version come first, and the rest may be any size.
const HEAD_BYTES: u64 = 256 * 1024;

/// Fails unless both the file's name and its metadata are as planned. `path` is what messages show.
pub fn check(file: &Path, path: &str, planned: &Planned) -> Result<()> {
    let broken = |cause: &dyn std::fmt::Display| {
        Error::refused(format!("`{path}` is no sound wheel or sdist: {cause}"))
            .help("build it again, or leave it out of `index.files`")
    };
    let named = Identity::of_file_name(file_name(path)).ok_or_else(|| broken(&"its name holds no version"))?;
    planned.check(path, &named)?;
    let text = metadata(file).map_err(|error| broken(&error))?.unwrap_or_default();
    planned.check(path, &Identity::of_metadata(&text).ok_or_else(|| broken(&"it has no metadata"))?)
}

fn metadata(file: &Path) -> std::io::Result<Option<String>> {
    let head = |entry: &mut dyn Read| {
        let mut bytes = Vec::new();
        entry.take(HEAD_BYTES).read_to_end(&mut bytes).map(|_| Some(String::from_utf8_lossy(&bytes).into_owned()))
    };
    let is_at_top =
        |path: &str, end: &str| path.ends_with(end) && path.trim_start_matches("./").matches('/').count() == 1;
    let opened = fs_err::File::open(file)?;
    if file.extension().is_some_and(|extension| extension == "whl") {
        let mut archive = zip::ZipArchive::new(opened)?;
        let name =
            archive.file_names().flatten().find(|name| is_at_top(name, ".dist-info/METADATA")).map(|it| it.to_string());
        return name.map_or(Ok(None), |name| head(&mut archive.by_name(&name)?));
    }
    for entry in tar::Archive::new(flate2::read::GzDecoder::new(opened)).entries()? {
        let mut entry = entry?;
        if is_at_top(&String::from_utf8_lossy(&entry.path_bytes()), "/PKG-INFO") {
            return head(&mut entry);
        }
    }
    Ok(None)
}
