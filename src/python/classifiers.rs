//! The classifiers that follow the version and the Pythons. All others stay where they are.

use crate::config::Python;
use crate::version::Version;

const STATUS: &str = "Development Status :: ";
const PYTHON: &str = "Programming Language :: Python :: ";

pub fn python_of(classifier: &str) -> Option<Python> {
    Python::at_start_of(classifier.strip_prefix(PYTHON)?)
}

pub fn updated(mut all: Vec<String>, overwrites: bool, coming: &Version, pythons: &[String]) -> Vec<String> {
    let status = match (coming.major(), coming.minor(), coming.patch()) {
        (0, 0, 0) => "2 - Pre-Alpha",
        (0, 0, _) => "3 - Alpha",
        (0, ..) => "4 - Beta",
        _ => "5 - Production/Stable",
    };
    // No version tells these.
    let is_chosen =
        !overwrites && all.iter().any(|it| it.ends_with(":: 6 - Mature") || it.ends_with(":: 7 - Inactive"));
    let mut replace = |is_old: &dyn Fn(&str) -> bool, new: Vec<String>, usual: usize| {
        let position = all.iter().position(|it| is_old(it)).unwrap_or(usual.min(all.len()));
        all.retain(|it| !is_old(it));
        all.splice(position..position, new);
    };
    if !is_chosen {
        replace(&|it| it.starts_with(STATUS), vec![format!("{STATUS}{status}")], 0);
    }
    replace(&|it| python_of(it).is_some(), pythons.iter().map(|it| format!("{PYTHON}{it}")).collect(), usize::MAX);
    all
}
