//! Keeps every configured path inside the repository and out of `.git`.

use std::path::{Path, PathBuf};

use crate::config::{self, Glob};
use crate::error::{Error, Result};

const MANIFESTS: [&str; 5] = ["setup.cfg", "setup.py", "Cargo.toml", "package.json", "VERSION"];

/// The nearest directory from `start` up to `root` that has a manifest or a configuration.
pub fn package_directory(root: &Path, start: &Path) -> String {
    let is_package =
        |directory: &&Path| config::file_names().chain(MANIFESTS).any(|name| directory.join(name).is_file());
    let directory = start.ancestors().take_while(|directory| directory.starts_with(root)).find(is_package);
    relative(root, directory.unwrap_or(root))
}

pub fn relative(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Without the `\\?\` of Windows's canonical paths, whose `?` is a wildcard to whatever expands patterns.
pub fn plain(path: &Path) -> PathBuf {
    let text = path.to_str().filter(|_| cfg!(windows)).unwrap_or_default();
    match (text.strip_prefix(r"\\?\UNC\"), text.strip_prefix(r"\\?\")) {
        (Some(share), _) => format!(r"\\{share}").into(),
        (None, Some(local)) => local.into(),
        (None, None) => path.to_owned(),
    }
}

/// Whether `path` is `directory` or lies below it.
pub fn is_within(path: &str, directory: &str) -> bool {
    directory.is_empty() || path.strip_prefix(directory).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// What to put before a path that starts at the directory `to`, so that it starts at `from`.
pub fn way(from: &str, to: &str) -> String {
    let down = to.split('/').filter(|part| !part.is_empty()).map(|part| format!("{part}/"));
    "../".repeat(from.split('/').filter(|part| !part.is_empty()).count()) + &down.collect::<String>()
}

/// The globs that one with `{a,b}` in it stands for.
pub fn without_braces(glob: &str) -> Vec<String> {
    match glob.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?))) {
        Some((before, (choices, after))) => {
            choices.split(',').flat_map(|it| without_braces(&format!("{before}{it}{after}"))).collect()
        }
        None => vec![glob.to_owned()],
    }
}

fn outside(path: &str) -> Error {
    Error::usage(format!("`{path}` leads out of the repository or into `.git`"))
        .help("use a relative path that stays among the repository's files")
}

/// `path` as seen from the repository's root, given that it starts at `directory`.
pub fn join(directory: &str, path: &str) -> Result<String> {
    if Path::new(path).has_root() {
        return Err(outside(path));
    }
    let mut parts = Vec::new();
    for part in directory.split('/').chain(path.split('/')).filter(|part| !["", "."].contains(part)) {
        match part {
            ".." => drop(parts.pop().ok_or_else(|| outside(path))?),
            _ if part.eq_ignore_ascii_case(".git") => return Err(outside(path)),
            _ => parts.push(part),
        }
    }
    Ok(parts.join("/"))
}

/// The file system's path for `path`, unless links lead it astray. It need not exist yet.
pub fn inside(root: &Path, path: &str) -> Result<PathBuf> {
    let full = root.join(path);
    let existing = full.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok()).unwrap_or(root);
    let real = fs_err::canonicalize(existing).map_err(|error| match existing.is_symlink() {
        true => Error::usage(format!("the link `{}` leads to nothing, or in a circle", relative(root, existing)))
            .help("point it at a file of the repository, or remove it"),
        false => error.into(),
    })?;
    if !real.starts_with(root) || join("", &relative(root, &real)).is_err() {
        return Err(outside(path));
    }
    Ok(full)
}

/// Whether one of `patterns`, which start at `directory`, covers `path`.
pub fn matches_any(directory: &str, patterns: &[Glob], path: &str) -> bool {
    let from_root = patterns.iter().filter_map(|it| join(&glob::Pattern::escape(directory), it.as_str()).ok());
    from_root.filter_map(|pattern| glob::Pattern::new(&pattern).ok()).any(|pattern| pattern.matches(path))
}

/// The files that `pattern` matches from `directory`, as paths from `root`.
pub fn expand(root: &Path, directory: &str, pattern: &Glob) -> Result<Vec<String>> {
    let mut pattern = join(&glob::Pattern::escape(directory), pattern.as_str())?;
    // To the glob crate a final `**` means directories only; people mean the files in them.
    if pattern.ends_with("**") {
        pattern.push_str("/*");
    }
    refuse_unspellable(root, &pattern)?;
    let top = plain(root);
    let spelled = top.to_str().ok_or_else(|| {
        Error::usage(format!("`{pattern}` cannot be matched in `{}`, whose name is not UTF-8", top.display()))
            .help("rename that directory")
    });
    let full = format!("{}/{pattern}", glob::Pattern::escape(spelled?));
    let mut files = Vec::new();
    for found in glob::glob(&full).map_err(Error::usage)? {
        let found = found.map_err(Error::usage)?;
        let path = relative(&top, &found);
        // As in a shell, `dist/*` leaves out `dist/.gitignore`.
        let is_hidden = |part: &str| part.starts_with('.') && !pattern.split('/').any(|it| it.starts_with('.'));
        let below = path.strip_prefix(directory).unwrap_or(&path);
        if found.is_file() && !below.split('/').any(is_hidden) && join("", &path).is_ok() {
            inside(root, &path)?;
            files.push(path);
        }
    }
    Ok(files)
}

/// The glob crate passes over names that are not UTF-8 without a word.
fn refuse_unspellable(root: &Path, pattern: &str) -> Result<()> {
    let parts: Vec<&str> = pattern.split('/').collect();
    let literal = parts.iter().take_while(|part| !part.contains(['*', '?', '['])).count();
    let depth = if parts.contains(&"**") { usize::MAX } else { parts.len() - literal };
    let matcher = glob::Pattern::new(pattern).map_err(Error::usage)?;
    let options =
        glob::MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: true };
    for entry in walkdir::WalkDir::new(root.join(parts[..literal].join("/"))).max_depth(depth).into_iter().flatten() {
        let is_unspellable = entry.path().strip_prefix(root).is_ok_and(|path| path.to_str().is_none());
        let path = relative(root, entry.path());
        if is_unspellable && !entry.file_type().is_dir() && matcher.matches_with(&path, options) {
            let error = Error::usage(format!("`{pattern}` matches `{path}`, whose name is not UTF-8"));
            return Err(error.help("rename the file, or narrow the pattern"));
        }
    }
    Ok(())
}
