//! Versions that are dates, such as `2026.01.05` and its second release `2026.01.05.1`.

use regex::Regex;
use serde::{Deserialize, Serialize};

use super::Version;

/// The directives of strftime that give a number, most significant first, with their widths.
const FIELDS: [(char, usize); 12] = [
    ('Y', 4),
    ('G', 4),
    ('y', 2),
    ('g', 2),
    ('m', 2),
    ('V', 2),
    ('W', 2),
    ('j', 3),
    ('d', 2),
    ('H', 2),
    ('M', 2),
    ('S', 2),
];
const YEARS: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct DateFormat {
    source: String,
    /// A group for each field, and a last one for the serial number.
    pattern: String,
    /// Each group's place in `FIELDS`.
    ranks: Vec<usize>,
}

impl DateFormat {
    /// The release with this serial number on that date, in UTC; the first has number 0.
    pub fn text(&self, time: i64, serial: u64) -> String {
        let date = jiff::Timestamp::from_second(time).unwrap_or_default().strftime(&self.source).to_string();
        if serial == 0 { date } else { format!("{date}.{serial}") }
    }

    pub fn reader(&self) -> DateReader {
        DateReader { regex: Regex::new(&self.pattern).ok(), ranks: self.ranks.clone() }
    }
}

#[derive(Clone, Debug)]
pub struct DateReader {
    regex: Option<Regex>,
    ranks: Vec<usize>,
}

impl DateReader {
    /// Such versions are ordered by time, whatever the order of their fields.
    pub fn version(&self, text: &str) -> Option<Version> {
        let captures = self.regex.as_ref()?.captures(text)?;
        let values = captures.iter().skip(1).map(|group| group.map_or(Some(0), |group| group.as_str().parse().ok()));
        let ranks = self.ranks.iter().copied().chain([usize::MAX]);
        let mut fields: Vec<(usize, u64)> =
            ranks.zip(values).map(|(rank, it)| Some((rank, it?))).collect::<Option<_>>()?;
        fields.sort_unstable();
        let number = |place: usize| fields.get(place).map_or(0, |(_, number)| *number);
        let length = fields.iter().rposition(|(_, number)| *number != 0).map_or(0, |last| last + 1);
        let (core, extra) = ([0, 1, 2].map(number), (3..length).map(number).collect());
        Some(Version { core, extra, numbers: Some(text.to_owned()), ..Version::default() })
    }
}

impl Default for DateFormat {
    fn default() -> Self {
        Self::of("%Y.%m.%d").unwrap_or(Self { source: String::new(), pattern: String::new(), ranks: Vec::new() })
    }
}

impl DateFormat {
    fn of(source: &str) -> Option<Self> {
        let (mut pattern, mut ranks) = (String::from("^"), Vec::new());
        let mut rest = source.strip_prefix('%')?.split('%').peekable();
        while let Some(part) = rest.next() {
            let directive = part.strip_prefix('-').unwrap_or(part);
            let rank = FIELDS.iter().position(|(letter, _)| directive.starts_with(*letter))?;
            let (width, separator) = (FIELDS[rank].1, &directive[1..]);
            let is_padded = directive.len() == part.len();
            let is_last = rest.peek().is_none();
            // `%-m%-d` would give 111 twice a year.
            let is_clear = if is_last { separator.is_empty() } else { is_padded || !separator.is_empty() };
            if !is_clear || !["", ".", "-", "_", "T", "W", "-W", ".W"].contains(&separator) {
                return None;
            }
            let least = if is_padded { width } else { 1 };
            pattern += &format!("([0-9]{{{least},{width}}}){}", regex::escape(separator));
            ranks.push(rank);
        }
        pattern += r"(?:\.([0-9]{1,9}))?$";
        ranks.iter().any(|&rank| rank < YEARS).then(|| Self { source: source.to_owned(), pattern, ranks })
    }
}

impl TryFrom<String> for DateFormat {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        Self::of(&source).ok_or_else(|| {
            format!(
                "`{source}` is not a date format: use a year (%Y, %y, %G, %g) and any of %m, %d, %V, %W, %j, %H, %M \
                 and %S, with `.`, `-` or `_` between them; `%-m` drops the zero, and a prefix belongs in `tag-format`"
            )
        })
    }
}

impl From<DateFormat> for String {
    fn from(format: DateFormat) -> Self {
        format.source
    }
}
