//! Python's regexes and format strings, in our notation.

/// The same regex for text that may have CRLF line ends, which Python would have read as LF.
pub fn regex(source: &str) -> String {
    let flags = source.strip_prefix("(?").and_then(|rest| rest.split(|c: char| !c.is_ascii_lowercase()).next());
    let is_multiline = flags.is_some_and(|flags| flags.contains('m'));
    let mut translated = String::new();
    // How many characters a class has had so far.
    let mut class: Option<usize> = None;
    let mut rest = source.chars();
    while let Some(c) = rest.next() {
        let token =
            if c == '\\' { format!("\\{}", rest.next().map(String::from).unwrap_or_default()) } else { c.into() };
        let escaped = format!("\\{c}");
        translated += match (token.as_str(), class) {
            ("\\<" | "\\>", _) => &token[1..],
            ("[" | "&" | "~", Some(_)) | ("]", Some(0)) => &escaped,
            ("\\n" | "\n", None) => r"(?:\r?\n)",
            ("\\Z", None) => r"\z",
            ("^", None) if !is_multiline => r"\A",
            ("$", None) if !is_multiline => r"(?=(?:\r?\n)?\z)",
            _ => &token,
        };
        class = match (token.as_str(), class) {
            ("[", None) => Some(0),
            ("^", Some(0)) if translated.ends_with("[^") => Some(0),
            ("]", Some(1..)) | (_, None) => None,
            (_, Some(length)) => Some(length + 1),
        };
    }
    translated
}

/// A format string with `now` as a `datetime`: its attributes and `%f` become strftime's directives.
pub fn tag_format(source: &str) -> String {
    let attributes = [("year", 'Y'), ("month", 'm'), ("day", 'd'), ("hour", 'H'), ("minute", 'M'), ("second", 'S')];
    let mut format =
        source.replace("%f", "%6f").replace("{version!s}", "{version}").replace("{version:s}", "{version}");
    for (name, letter) in attributes {
        for (width, flag) in [("", "-"), (":d", "-"), (":02", ""), (":02d", ""), (":04", ""), (":04d", "")] {
            format = format.replace(&format!("{{now.{name}{width}}}"), &format!("{{now:%{flag}{letter}}}"));
        }
    }
    format
}
