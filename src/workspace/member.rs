//! What the manifests of a workspace's member say about it and about the others.

use serde_json::Value;

use super::{join, read_values};
use crate::error::Result;
use crate::git::Snapshot;
use crate::stamp::Text;
use crate::stamp::mentions::{self, Ecosystem, Mention};
use crate::version::Version;

pub struct Manifest {
    pub file: Text,
    pub ecosystem: Ecosystem,
    /// As the ecosystem compares it; `None` in a manifest that describes no package.
    pub name: Option<String>,
    /// `None` also for a dynamic one.
    pub version: Option<Version>,
    /// It has the version that a Cargo workspace shares.
    pub inherits_version: bool,
    /// It says that the package is not for publishing.
    pub is_private: bool,
    pub mentions: Vec<Mention>,
}

pub fn manifests(snapshot: &Snapshot, directory: &str, cargo_root: Option<&Text>) -> Result<Vec<Manifest>> {
    let mut found = Vec::new();
    for ecosystem in Ecosystem::ALL {
        let Some(file) = snapshot.text(&join(directory, ecosystem.manifest())?)? else { continue };
        let values = read_values(&file)?;
        let package = match ecosystem {
            Ecosystem::Python => values.get("project").unwrap_or(&values["tool"]["poetry"]),
            Ecosystem::Cargo => &values["package"],
            Ecosystem::Npm => &values,
        };
        let inherits = |key: &str| package[key]["workspace"] == true;
        let root = cargo_root.filter(|_| inherits("version") || inherits("publish")).map(read_values).transpose()?;
        let field = |key: &str| {
            root.as_ref().filter(|_| inherits(key)).map_or(&package[key], |it| &it["workspace"]["package"][key])
        };
        let is_private = match ecosystem {
            Ecosystem::Python => {
                let mut classifiers = package["classifiers"].as_array().into_iter().flatten().filter_map(Value::as_str);
                values["tool"]["uv"]["package"] == false || classifiers.any(|it| it.starts_with("Private ::"))
            }
            Ecosystem::Cargo => {
                *field("publish") == false
                    || field("publish").as_array().is_some_and(Vec::is_empty)
                    || field("version").is_null()
            }
            Ecosystem::Npm => package["private"] == true || package["version"].is_null(),
        };
        found.push(Manifest {
            name: package["name"].as_str().map(|name| ecosystem.compared(name)),
            version: field("version").as_str().and_then(|version| version.parse().ok()),
            inherits_version: inherits("version"),
            mentions: mentions::find(&file, cargo_root)?,
            file,
            ecosystem,
            is_private,
        });
    }
    Ok(found)
}
