//! Finds where a manifest or a lock file speaks of another package's version.

mod cargo;
mod npm;
mod python;
mod yarn;

use super::{Span, Text, normalized_name};
use crate::error::Result;
use crate::version::{Notation, Version};

pub use yarn::tidy as tidy_yarn_lock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ecosystem {
    Python,
    Cargo,
    Npm,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A requirement that the package's users install too.
    Needed,
    /// Any other requirement, or a lock file's copy of one.
    Incidental,
    /// The version itself, in a lock file.
    Locked,
}

#[derive(Clone, Debug)]
pub struct Mention {
    /// As `Ecosystem::compared` gives it.
    pub name: String,
    /// Empty where the requirement names no version.
    pub span: Span,
    pub notation: Notation,
    pub role: Role,
    /// It means the repository's own copy, whatever its version.
    pub is_local: bool,
}

impl Mention {
    /// Whether it means the workspace's member of its name, which has `version`, and not a published one.
    pub fn takes(&self, file: &Text, version: Option<&Version>) -> bool {
        let allows = |version| self.notation.allows(&file.content[self.span.clone()], version) == Some(true);
        self.is_local || version.is_none_or(allows)
    }
}

impl Ecosystem {
    pub const ALL: [Self; 3] = [Self::Python, Self::Cargo, Self::Npm];

    pub fn of(notation: Notation) -> Self {
        match notation {
            Notation::Pep440 | Notation::Poetry => Self::Python,
            Notation::Cargo => Self::Cargo,
            Notation::Npm => Self::Npm,
        }
    }

    pub fn manifest(self) -> &'static str {
        match self {
            Self::Python => "pyproject.toml",
            Self::Cargo => "Cargo.toml",
            Self::Npm => "package.json",
        }
    }

    pub fn locks(self) -> &'static [&'static str] {
        match self {
            Self::Python => &["uv.lock"],
            Self::Cargo => &["Cargo.lock"],
            Self::Npm => &["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock"],
        }
    }

    /// Whether `path` is a manifest or a lock file of any.
    pub fn has_file(path: &str) -> bool {
        Self::is_lock(path) || Self::ALL.iter().any(|it| path.rsplit('/').next() == Some(it.manifest()))
    }

    pub fn is_lock(path: &str) -> bool {
        Self::ALL.iter().flat_map(|it| it.locks()).any(|name| path.rsplit('/').next() == Some(name))
    }

    /// A package's name as this ecosystem compares it.
    pub fn compared(self, name: &str) -> String {
        if self == Self::Python { normalized_name(name) } else { name.to_owned() }
    }
}

/// `cargo_root` is the manifest from which a Cargo workspace's members inherit.
pub fn find(file: &Text, cargo_root: Option<&Text>) -> Result<Vec<Mention>> {
    let text = &file.content;
    let found = match file.path.rsplit('/').next().unwrap_or_default() {
        "pyproject.toml" => python::in_manifest(text),
        "uv.lock" => python::in_lock(text),
        "Cargo.toml" => cargo::in_manifest(text, cargo_root.map(|root| root.content.as_str())),
        "Cargo.lock" => cargo::in_lock(text),
        "package.json" => npm::in_manifest(text),
        "package-lock.json" | "npm-shrinkwrap.json" => npm::in_lock(text),
        "pnpm-lock.yaml" => npm::in_pnpm_lock(text),
        "yarn.lock" => Ok(yarn::in_lock(text)),
        _ => Ok(Vec::new()),
    };
    found.map_err(|fault| fault.in_file(file))
}
