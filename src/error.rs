//! The one error type: what went wrong, where, the way out, and the exit code that it earns.

use std::fmt::Display;
use std::ops::Range;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A check, a build or a version rule said no.
    Refused,
    /// Bad usage, configuration or repository.
    Usage,
    /// The remote failed or refused; a re-run goes on from there.
    Remote,
    /// The remote will not have this tag or release, however long we wait.
    Blocked,
    Interrupted,
    /// What another tool's command line would exit with.
    Foreign(u8),
}

impl Kind {
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Refused => 1,
            Self::Usage => 2,
            Self::Remote | Self::Blocked => 3,
            Self::Interrupted => 130,
            Self::Foreign(code) => code,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
    pub help: Option<String>,
    pub place: Option<Box<Place>>,
    /// The configuration key at fault, so that the edge can point at its line.
    pub setting: Option<&'static str>,
    /// The exit status of a user's command that failed.
    pub status: Option<u8>,
    /// The HTTP status with which a server rejected the request.
    pub rejection: Option<u16>,
    /// What else was found at the same time, so that one run reports it all.
    pub others: Vec<Error>,
}

impl Error {
    pub fn new(kind: Kind, message: impl Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
            help: None,
            place: None,
            setting: None,
            status: None,
            rejection: None,
            others: Vec::new(),
        }
    }

    pub fn refused(message: impl Display) -> Self {
        Self::new(Kind::Refused, message)
    }

    pub fn usage(message: impl Display) -> Self {
        Self::new(Kind::Usage, message)
    }

    pub fn remote(message: impl Display) -> Self {
        Self::new(Kind::Remote, message)
    }

    /// Fails with all of `errors`, if there are any. The first one gives the exit code.
    pub fn if_any(errors: impl IntoIterator<Item = Self>) -> Result<()> {
        errors.into_iter().reduce(Self::and).map_or(Ok(()), Err)
    }

    pub fn and(mut self, mut other: Self) -> Self {
        let rest = std::mem::take(&mut other.others);
        for error in [other].into_iter().chain(rest) {
            if self.each().all(|known| known.message != error.message) {
                self.others.push(error);
            }
        }
        self
    }

    pub fn each(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.others)
    }

    pub fn help(mut self, help: impl Display) -> Self {
        self.help = Some(help.to_string());
        self
    }

    pub fn at(mut self, place: Place) -> Self {
        self.place = Some(Box::new(place));
        self
    }

    pub fn exiting_with(self, code: u8) -> Self {
        if self.kind == Kind::Interrupted { self } else { Self { kind: Kind::Foreign(code), ..self } }
    }

    pub fn of_package(self, name: &str) -> Self {
        if self.kind == Kind::Interrupted {
            self
        } else {
            let others = self.others.into_iter().map(|other| other.of_package(name)).collect();
            Self { message: format!("{name}: {}", self.message), others, ..self }
        }
    }

    pub fn setting(mut self, key: &'static str) -> Self {
        self.setting = Some(key);
        self
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::usage(error)
    }
}

/// A stretch of one line in a file.
#[derive(Clone, Debug)]
pub struct Place {
    pub path: String,
    pub line: usize,
    pub text: String,
    /// Bytes of `text`.
    pub columns: Range<usize>,
}

impl Place {
    pub fn new(path: &str, source: &str, span: Range<usize>) -> Self {
        let last = source.trim_end().len();
        let start = source.floor_char_boundary(span.start.min(last));
        let line_start = source[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let text = source[line_start..].lines().next().unwrap_or_default();
        let column = |offset: usize| text.floor_char_boundary(offset - line_start);
        Self {
            path: path.to_owned(),
            line: source[..start].matches('\n').count() + 1,
            text: text.to_owned(),
            columns: column(start)..column(span.end.max(start)),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.path, self.line)
    }
}
