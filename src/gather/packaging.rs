//! The facts for `setup`.

use std::ops::RangeInclusive;

use http::Method;
use serde::Deserialize;

use crate::config::{Python, Setup};
use crate::error::{Error, Kind, Result};
use crate::git::Snapshot;
use crate::net::{Http, Request};
use crate::python::{self, Declarations, PYPROJECT, Package, Packaging, Repository};
use crate::session::Session;
use crate::stamp::Text;
use crate::workspace::join;

const LICENSE_NAMES: [&str; 5] = ["LICENSE", "LICENSE.txt", "LICENSE.md", "LICENCE", "COPYING"];

pub fn packaging(
    session: &Session,
    snapshot: &Snapshot,
    default_branch: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Packaging> {
    let (setup, directory) = (&session.config().setup, &session.directory);
    let read = |name: &str| snapshot.text(&join(directory, name)?);
    if read("setup.cfg")?
        .is_some_and(|file| file.content.lines().any(|it| ["[metadata]", "[options]"].contains(&it.trim())))
    {
        return Err(Error::usage("`setup.cfg` describes the package too, and `pyproject.toml` would silently win")
            .help("move its `[metadata]` and `[options]` into `pyproject.toml` first"));
    }
    let pyproject = read(PYPROJECT)?.unwrap_or(Text::empty(&join(directory, PYPROJECT)?));
    let names = snapshot.files_in(directory);
    let readme = names.iter().filter(|name| python::is_readme(name)).min_by_key(|name| !name.ends_with(".md"));
    let declared = Declarations::of(&pyproject)?;
    let (source_root, packages) = packages(snapshot, directory, setup, declared.source_root.clone())?;
    Ok(Packaging {
        readme: readme.map_or(Ok(None), |name| read(name))?,
        readme_name: readme.cloned(),
        license_file: LICENSE_NAMES
            .into_iter()
            .find(|name| names.iter().any(|own| own == name))
            .map(|it| join(directory, it))
            .transpose()?,
        setup_py: read("setup.py")?,
        has_modules: snapshot.files_in(&join(directory, &source_root)?).iter().any(|name| name.ends_with(".py")),
        pythons: pythons(session, &declared, warnings).map_err(|error| error.setting("setup"))?,
        repository: repository(session, default_branch, warnings)?,
        index_site: session.config().index_site.clone(),
        has_circleci: snapshot.text(".circleci/config.yml")?.is_some(),
        stated_version: declared.version,
        pyproject,
        source_root,
        packages,
    })
}

/// With the directory that holds them.
fn packages(
    snapshot: &Snapshot,
    directory: &str,
    setup: &Setup,
    named_root: Option<String>,
) -> Result<(String, Vec<Package>)> {
    let is_wanted = |name: &String| {
        let is_named = setup.package_dirs.iter().any(|it| python::file_name(it) == name);
        let is_auxiliary = !setup.overwrite && python::AUXILIARY.contains(&name.as_str());
        is_named || !(setup.exclude_dirs.contains(name) || is_auxiliary || name.contains(['.', '-']))
    };
    let has_flat_src = snapshot.text(&join(directory, "src/__init__.py")?)?.is_some();
    let usual = ["src", "."].into_iter().skip(has_flat_src.into()).map(str::to_owned).collect();
    let roots: Vec<String> = named_root.map_or(usual, |root| vec![root]);
    for root in roots.clone() {
        let (base, mut packages) = (join(directory, &root)?, Vec::new());
        for name in snapshot.directories_in(&base).into_iter().filter(is_wanted) {
            let Some(init) = snapshot.text(&join(&base, &format!("{name}/__init__.py"))?)? else { continue };
            let marker = join(&base, &format!("{name}/py.typed"))?;
            packages.push(Package { missing_marker: snapshot.text(&marker)?.is_none().then_some(marker), name, init });
        }
        packages.sort_by(|a, b| a.name.cmp(&b.name));
        let has = |wanted: &String| packages.iter().any(|package| package.name == python::file_name(wanted));
        if !packages.is_empty() && setup.package_dirs.iter().all(has) {
            return Ok((root, packages));
        }
    }
    if setup.package_dirs.is_empty() && !setup.overwrite {
        return Ok((".".to_owned(), Vec::new()));
    }
    let wanted = if setup.package_dirs.is_empty() {
        "any package".to_owned()
    } else {
        format!("all of `{}`", setup.package_dirs.join("`, `"))
    };
    Err(Error::usage(format!("none of `{}` holds {wanted}", roots.join("`, `")))
        .help("a package is a directory with `__init__.py`; check `package-dirs` and `exclude-dirs`")
        .setting("setup"))
}

fn pythons(session: &Session, declared: &Declarations, warnings: &mut Vec<String>) -> Result<RangeInclusive<Python>> {
    let setup = &session.config().setup;
    let unknown = || {
        Error::usage("nothing says which Python the project needs")
            .help("give `python_min`, or write `requires-python`")
    };
    let lowest = setup.python_min.or(declared.lowest_python).ok_or_else(unknown)?;
    // A failed lookup must not take back what an earlier one found.
    let known = declared.highest_python.into_iter().chain([Python::NEWEST_KNOWN, lowest]).max().unwrap_or(lowest);
    let highest = match setup.python_max {
        Some(highest) => highest,
        None if setup.python_manifest.is_empty() => known,
        None => match newest_python(session) {
            Err(error) if error.kind != Kind::Interrupted => {
                warnings.push(format!("{}; taking {known} as the newest Python", error.message));
                known
            }
            newest => newest?,
        },
    };
    if highest < lowest {
        return Err(Error::usage(format!("the lowest Python, {lowest}, is above the highest, {highest}"))
            .help("correct `python_min` or `python_max`"));
    }
    Ok(lowest..=highest)
}

fn newest_python(session: &Session) -> Result<Python> {
    #[derive(Deserialize)]
    struct Build {
        version: String,
        stable: bool,
    }
    let (address, task) = (&session.config().setup.python_manifest, "look up Python's versions");
    let url = address.parse().map_err(|_| Error::usage(format!("`{address}` is no web address")))?;
    let reply = Http::new(&session.config().network)?.fetch(&Request::new(Method::GET, url, ""));
    let builds: Vec<Build> = reply.and_then(|reply| reply.json()).map_err(|failure| failure.into_error(task))?;
    let stable = builds.iter().filter(|build| build.stable).filter_map(|build| Python::at_start_of(&build.version));
    stable
        .filter(|python| python.0 < 99)
        .max()
        .ok_or_else(|| Error::remote(format!("cannot {task}: the list has none")))
}

fn repository(
    session: &Session,
    default_branch: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Option<Repository>> {
    let Some(address) = &session.address else { return Ok(None) };
    let mut about = session.environment.job.payload["repository"].clone();
    if !session.config().setup.pypi_name.is_empty() && session.can_use_github() {
        match session.github()?.repository() {
            Err(error) if error.kind != Kind::Interrupted => warnings.push(error.message),
            found => about = found?,
        }
    }
    let text = |key: &str| about[key].as_str().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
    let usual = || session.repo.branch().filter(|name| name == "master").unwrap_or("main".to_owned());
    let links = address.links();
    Ok(Some(Repository {
        path: address.repository.clone(),
        issues_url: links.issues(),
        url: links.repository,
        default_branch: text("default_branch").or(default_branch.map(str::to_owned)).unwrap_or_else(usual),
        description: text("description"),
        is_on_github: session.is_on_github(),
    }))
}
