//! The only writer to stdout and stderr. All that passes here loses its secrets, and its power to
//! steer a terminal or a runner.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicI8, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use super::diagnostic;
use crate::environment::variable;
use crate::error::{Error, Result};

/// Masking something shorter would garble ordinary words, and no real token is that short.
const SHORTEST_SECRET: usize = 6;
pub const DIM: Style = Style::new().dimmed();

static SECRETS: Mutex<Vec<String>> = Mutex::new(Vec::new());
static VERBOSITY: AtomicI8 = AtomicI8::new(0);
static ANNOTATES: AtomicBool = AtomicBool::new(false);

/// Below 0 only warnings and errors show; above it, requests and whole lists do.
pub fn set_verbosity(level: i8) {
    VERBOSITY.store(level, Relaxed);
}

pub fn is_verbose() -> bool {
    VERBOSITY.load(Relaxed) > 0
}

/// From here on, warnings and errors also become the runner's annotations.
pub fn annotate() {
    ANNOTATES.store(true, Relaxed);
}

fn secrets() -> MutexGuard<'static, Vec<String>> {
    SECRETS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn mask(secret: &str) {
    secrets().extend((secret.len() >= SHORTEST_SECRET).then(|| secret.to_owned()));
}

pub fn holds_secret(text: &str) -> bool {
    secrets().iter().any(|secret| text.contains(secret))
}

pub fn masked(text: &str) -> String {
    secrets().iter().fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
}

/// Text from a file or a server, without control characters.
pub fn plain(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), " ")
}

/// The runner obeys `::` at the start of a line and `##[` anywhere.
fn disarmed(text: &str) -> String {
    // Styles are taken out after this, where the log has no colour.
    let is_command = |line: &str| {
        line.contains("::")
            && [line, &anstream::adapter::strip_str(line).to_string()]
                .iter()
                .any(|it| it.trim_start().starts_with("::"))
    };
    let disarm = |line: &str| if is_command(line) { line.replacen("::", ": :", 1) } else { line.to_owned() };
    text.replace("##[", "## [").split_inclusive(['\n', '\r']).map(disarm).collect()
}

/// The command's result for other programs, on stdout.
pub fn data(text: &str) -> Result<()> {
    let is_watched = ANNOTATES.load(Relaxed) || variable("GITHUB_ACTIONS").is_some();
    let text = masked(text);
    to_stdout(std::io::stdout(), &if is_watched { disarmed(&text) } else { text })
}

/// The command's result for people, on stdout.
pub fn show(text: &str) -> Result<()> {
    to_stdout(anstream::stdout(), &disarmed(&masked(text)))
}

fn to_stdout(mut stdout: impl Write, text: &str) -> Result<()> {
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::usage(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

fn to_stderr(text: &str) {
    // There is nowhere left to report a failure of this.
    _ = writeln!(anstream::stderr(), "{}", disarmed(&masked(text)));
}

/// Text that a renderer has styled, on stderr.
pub fn tell(text: &str) {
    if VERBOSITY.load(Relaxed) >= 0 {
        to_stderr(text);
    }
}

pub fn note(text: &str) {
    tell(&plain(text));
}

pub fn step(tag: &str, text: &str) {
    tell(&format!("{DIM}{tag}{DIM:#} {}", plain(text)));
}

pub fn debug(text: &str) {
    if is_verbose() {
        to_stderr(&format!("{DIM}{}{DIM:#}", plain(text)));
    }
}

pub fn warn(text: &str) {
    if ANNOTATES.load(Relaxed) {
        return annotation("warning", "", text);
    }
    let style = AnsiColor::Yellow.on_default().bold();
    to_stderr(&format!("{style}warning{style:#}: {}", plain(text)));
}

pub fn warn_all<'a>(warnings: impl IntoIterator<Item = &'a String>) {
    warnings.into_iter().for_each(|warning| warn(warning));
}

pub fn fail(error: &Error) {
    error.each().for_each(fail_with);
}

fn fail_with(error: &Error) {
    to_stderr(&diagnostic::render(error));
    if ANNOTATES.load(Relaxed) {
        let property = |text: &str| escaped(text).replace(':', "%3A").replace(',', "%2C");
        let place = error.place.as_ref().map(|place| format!(" file={},line={}", property(&place.path), place.line));
        annotation("error", &place.unwrap_or_default(), &diagnostic::sentence(error));
    }
}

fn annotation(kind: &str, properties: &str, text: &str) {
    _ = writeln!(std::io::stdout(), "::{kind}{properties}::{}", escaped(&disarmed(&masked(&plain(text)))));
}

fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

/// Drawn only on a terminal.
pub fn progress(name: &str, size: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("  {msg} {bar:30.cyan/blue} {bytes}/{total_bytes}");
    match style {
        Ok(style) if VERBOSITY.load(Relaxed) >= 0 && std::io::stderr().is_terminal() => {
            ProgressBar::new(size).with_style(style).with_message(plain(name))
        }
        _ => ProgressBar::hidden(),
    }
}
