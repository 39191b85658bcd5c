//! The inputs of python-semantic-release's Actions.

use std::ffi::OsString;

use super::inputs::{boolean, input};
use crate::cli::psr::{Arguments, Flags};
use crate::config::{Clues, Person};
use crate::error::{Error, Result};
use crate::report::console;

const INDEX_SECRETS: [&str; 5] =
    ["pypi_token", "pypi_username", "pypi_password", "repository_username", "repository_password"];
const OF_V10: [&str; 3] = ["no_operation_mode", "strict", "verbosity"];
/// Each with the command that its flags belong to.
const FLAG_LISTS: [(&str, &str); 2] = [("additional_options", "publish"), ("root_options", "version")];

pub struct Inputs {
    pub clues: Clues,
    pub flags: Flags,
    pub signing_key: Option<String>,
}

pub fn is_any_given() -> bool {
    INDEX_SECRETS.into_iter().chain(OF_V10).chain(FLAG_LISTS.map(|(name, _)| name)).any(|name| input(name).is_some())
}

pub fn read() -> Result<Inputs> {
    let signing_key = input("ssh_private_signing_key");
    signing_key
        .iter()
        .flat_map(|key| key.split(['\n', '\\']))
        .filter(|line| !line.contains("---"))
        .for_each(|line| console::mask(line.trim()));
    let is_given = |names: &[&str]| names.iter().any(|name| input(name).is_some());
    let majors = match () {
        () if is_given(&OF_V10) => Some(10..=10),
        () if is_given(&["root_options"]) => Some(8..=9),
        () if is_given(&INDEX_SECRETS) || is_given(&["additional_options"]) => Some(7..=7),
        () => None,
    };
    let words = FLAG_LISTS.into_iter().filter_map(|(name, command)| Some((name, command, input(name)?)));
    let mut flags =
        words.map(|(name, command, text)| parse_flags(name, command, &text)).next().transpose()?.unwrap_or_default();
    flags.noop |= boolean("no_operation_mode")?.unwrap_or(false);
    flags.strict |= boolean("strict")?.unwrap_or(false);
    if let Some(text) = input("verbosity") {
        flags.verbose = text
            .parse()
            .map_err(|_| Error::usage(format!("the input `verbosity` is `{text}`")).help("use 0, 1 or 2"))?;
    }
    let committer =
        input("git_committer_name").zip(input("git_committer_email")).map(|(name, email)| Person { name, email });
    let clues = Clues { majors, defines: flags.define.clone(), committer, is_action: true, ..Clues::default() };
    Ok(Inputs { clues, flags, signing_key })
}

fn parse_flags(name: &str, command: &str, text: &str) -> Result<Flags> {
    let bad = |cause: &str| {
        Error::usage(format!("the input `{name}`: {cause}"))
            .help("`tagwright as semantic-release --help` lists the flags")
    };
    let words = shlex::split(text).ok_or_else(|| bad("a quote is not closed"))?;
    let parsed = Arguments::read([command.to_owned()].into_iter().chain(words).map(OsString::from).collect());
    Ok(parsed
        .map_err(|error| bad(error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ")))?
        .flags)
}
