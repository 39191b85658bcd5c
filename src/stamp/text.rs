//! The one place where a file's bytes become text and go back, whatever the encoding.

use crate::error::{Error, Result};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16 {
        big_endian: bool,
    },
    /// Some single-byte code page. Each byte stands for itself, so all survive without a guess.
    Legacy,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub path: String,
    /// Without the byte-order mark, and with LF or CRLF where the file has them.
    pub content: String,
    encoding: Encoding,
    /// Lines end in a bare CR, which `content` has as LF.
    has_cr_lines: bool,
    /// A UTF-8 byte-order mark leads, which bytes further on belie.
    has_false_mark: bool,
}

impl Text {
    pub fn empty(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            content: String::new(),
            encoding: Encoding::Utf8,
            has_cr_lines: false,
            has_false_mark: false,
        }
    }

    pub fn decode(path: &str, bytes: &[u8]) -> Result<Self> {
        let unreadable = |cause: &str| Error::usage(format!("cannot read `{path}`: {cause}")).help("save it as UTF-8");
        let unmarked = bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes);
        let (content, encoding) = match bytes {
            [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..] => {
                let big_endian = bytes[0] == 0xFE;
                let (pairs, odd) = rest.as_chunks::<2>();
                let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
                let content = String::from_utf16(&units).ok().filter(|_| odd.is_empty());
                (content.ok_or_else(|| unreadable("it is broken UTF-16"))?, Encoding::Utf16 { big_endian })
            }
            _ => match std::str::from_utf8(bytes).map(|text| (text, text.strip_prefix('\u{FEFF}'))) {
                Ok((_, Some(unmarked))) => (unmarked.to_owned(), Encoding::Utf8WithMark),
                Ok((text, None)) => (text.to_owned(), Encoding::Utf8),
                Err(_) => (unmarked.iter().map(|&byte| char::from(byte)).collect(), Encoding::Legacy),
            },
        };
        if content.contains('\0') {
            return Err(unreadable("it is binary, UTF-32, or UTF-16 without a byte-order mark"));
        }
        let has_cr_lines = content.contains('\r') && !content.contains('\n');
        if !has_cr_lines && content.matches('\r').count() > 2 * content.matches('\n').count() {
            return Err(
                unreadable("most of its lines end in a bare CR, and some in LF").help("save it with LF or CRLF")
            );
        }
        let content = if has_cr_lines { content.replace('\r', "\n") } else { content };
        let has_false_mark = encoding == Encoding::Legacy && bytes.starts_with(UTF8_MARK);
        Ok(Self { path: path.to_owned(), content, encoding, has_cr_lines, has_false_mark })
    }

    /// The first line is 1.
    pub fn rest_from_line(&self, line: usize) -> super::Span {
        self.content.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()..self.content.len()
    }

    /// For reading values, and not for writing back: U+FFFD stands for what is not UTF-8. `None` if nothing is amiss.
    pub fn with_strays_marked(&self) -> Option<Self> {
        (self.encoding == Encoding::Legacy).then(|| {
            let bytes: Vec<u8> = self.content.chars().filter_map(|c| u8::try_from(c).ok()).collect();
            Self { content: String::from_utf8_lossy(&bytes).into_owned(), ..Self::empty(&self.path) }
        })
    }

    /// False where the file's code page is unknown, and `new` is more than ASCII.
    pub fn can_hold(&self, new: &str) -> bool {
        self.encoding != Encoding::Legacy || new.is_ascii()
    }

    /// A part of `content` as its writer most likely meant it, and whether that is a guess.
    pub fn as_meant(&self, part: &str) -> (String, bool) {
        if self.encoding != Encoding::Legacy {
            return (part.to_owned(), false);
        }
        let bytes: Vec<u8> = part.chars().filter_map(|c| u8::try_from(c).ok()).collect();
        String::from_utf8(bytes)
            .map_or_else(|other| (encoding_rs::WINDOWS_1252.decode(other.as_bytes()).0.into(), true), |it| (it, false))
    }

    /// The bytes of this file with `content` in it.
    pub fn encode(&self, content: &str) -> Vec<u8> {
        let content = if self.has_cr_lines { content.replace('\n', "\r") } else { content.to_owned() };
        match self.encoding {
            Encoding::Utf8 => content.into(),
            Encoding::Utf8WithMark => format!("\u{FEFF}{content}").into(),
            Encoding::Utf16 { big_endian } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                [0xFEFF].into_iter().chain(content.encode_utf16()).flat_map(bytes).collect()
            }
            Encoding::Legacy => {
                let mark = if self.has_false_mark { UTF8_MARK } else { &[] };
                let bytes = |c: char| u8::try_from(c).map_or_else(|_| reference(c).into_bytes(), |byte| vec![byte]);
                mark.iter().copied().chain(content.chars().flat_map(bytes)).collect()
            }
        }
    }

    pub fn with_own_line_ends(&self, new: &str) -> String {
        let is_crlf = self.content.matches("\r\n").count() * 2 > self.content.matches('\n').count();
        if is_crlf { new.replace("\r\n", "\n").replace('\n', "\r\n") } else { new.to_owned() }
    }

    /// New text as this file can hold it: with its line ends and, where the code page is unknown,
    /// with character references for all but ASCII.
    pub fn adapt(&self, new: &str) -> String {
        let new = self.with_own_line_ends(new);
        if self.encoding != Encoding::Legacy {
            return new;
        }
        new.chars().map(|c| if c.is_ascii() { c.to_string() } else { reference(c) }).collect()
    }
}

fn reference(c: char) -> String {
    format!("&#{};", u32::from(c))
}
