//! The version files of Rust and npm projects, and a plain `VERSION`.

use super::{Search, join, key, lookup, read_values};
use crate::error::Result;
use crate::stamp::{Locator, Text};
use crate::version::Spelling::Semver;
use crate::version::Version;

const FOREIGN_MANIFESTS: [&str; 6] =
    ["go.mod", "pom.xml", "build.gradle", "build.gradle.kts", "Gemfile", "composer.json"];

pub fn cargo(search: &mut Search) -> Result<()> {
    let Some(text) = search.read("Cargo.toml")? else { return Ok(()) };
    let document = text.toml()?;
    let root = document.as_item();
    let name = lookup(root, "package.name").and_then(|name| name.as_str());
    search.identify(name, Semver);
    let inherits = lookup(root, "package.version.workspace").is_some();
    if !inherits {
        let has_version = search.add_declared(&text, &Locator::Toml(key("package.version")), Semver)?;
        return if has_version { search.add_lock_entry("Cargo.lock", name, Semver) } else { Ok(()) };
    }
    let members = lookup(root, "workspace.members").and_then(|members| members.as_array());
    let is_alone = root.get("workspace").is_some()
        && members.is_none_or(|members| members.iter().all(|it| it.as_str() == Some(".")));
    if !is_alone && !search.is_member {
        let warning =
            format!("`{}` is left alone: it shares its version with a workspace, which is not read", text.path);
        search.project.warnings.extend(search.detects.then_some(warning));
        return Ok(());
    }
    for directory in std::path::Path::new(&search.project.directory.clone()).ancestors() {
        let Some(root) = search.snapshot.text(&join(&directory.to_string_lossy(), "Cargo.toml")?)? else { continue };
        if search.add_declared(&root, &Locator::Toml(key("workspace.package.version")), Semver)? {
            return search.add_lock_entry("Cargo.lock", name, Semver);
        }
    }
    Ok(())
}

pub fn npm(search: &mut Search) -> Result<()> {
    let Some(text) = search.read("package.json")? else { return Ok(()) };
    let parsed = read_values(&text);
    let manifest = parsed.clone().unwrap_or_default();
    let is_foreign = search
        .snapshot
        .files_in(&search.project.directory)
        .iter()
        .any(|name| FOREIGN_MANIFESTS.contains(&name.as_str()));
    let belongs_to_another = is_foreign || search.project.name.is_some() || !search.project.files.is_empty();
    if belongs_to_another && search.detects && parsed.is_err() && text.content.contains("\"version\"") {
        // Only the rest of it could tell whether that version is the project's.
        return parsed.map(drop);
    }
    if belongs_to_another && manifest["private"] == true {
        // A private package with a number of its own only holds the project's tooling.
        let own = manifest["version"].as_str().and_then(|version| version.parse().ok());
        if own.is_none() || !search.project.files.iter().any(|file| file.version() == own) {
            return Ok(());
        }
    }
    search.identify(manifest["name"].as_str(), Semver);
    if manifest.get("version").is_some_and(|it| it.is_null())
        || !search.add_declared(&text, &Locator::Json(key("version")), Semver)?
    {
        return Ok(());
    }
    for name in ["package-lock.json", "npm-shrinkwrap.json"] {
        let Some(lock) = search.read_lock(name)? else { continue };
        let lock_directory = lock.path.strip_suffix(name).unwrap_or_default().trim_end_matches('/');
        let member = search.project.directory.strip_prefix(lock_directory).unwrap_or_default().trim_start_matches('/');
        let entry = ["packages", member, "version"].map(str::to_owned).to_vec();
        if member.is_empty() {
            search.add_lock(&lock, &Locator::Json(key("version")), Semver)?;
        }
        search.add_lock(&lock, &Locator::Json(entry), Semver)?;
    }
    Ok(())
}

pub fn version_file(search: &mut Search) -> Result<()> {
    let names = search.snapshot.files_in(&search.project.directory);
    // In another letter case it may well be a program.
    let other = || search.read(names.iter().find(|name| name.eq_ignore_ascii_case("VERSION"))?).ok()?;
    let holds_version = |text: &Text| Version::parse_dotted(text.content.trim()).is_some();
    let text = search.read("VERSION")?.or_else(|| other().filter(holds_version));
    let Some(text) = text.filter(|_| search.detects) else { return Ok(()) };
    let is_known = search.project.files.iter().any(|file| file.text.path == text.path);
    if !is_known && !search.add_likely(&text, Locator::WholeFile.locate(&text).unwrap_or_default(), None) {
        search.project.warnings.push(format!("`{}` is left alone: it does not hold just a version", text.path));
    }
    Ok(())
}
