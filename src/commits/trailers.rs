//! The trailers that end a message. Ordinary text below a trailer makes it part of the body.

pub const BREAKING: &str = "BREAKING-CHANGE";

pub struct Ending<'a> {
    /// The lines between the subject and the trailers.
    pub body: Vec<&'a str>,
    /// Each name, and the first line of its value.
    pub trailers: Vec<(&'a str, &'a str)>,
}

pub fn ending(message: &str) -> Ending<'_> {
    let lines: Vec<&str> = message.lines().skip(1).collect();
    let (mut trailers, mut body_length, mut follows_rule) = (Vec::new(), 0, false);
    for (position, line) in lines.iter().enumerate() {
        let is_blank = line.trim().is_empty();
        let is_folded = !trailers.is_empty() && (is_blank || line.starts_with(char::is_whitespace));
        // GitHub puts a rule of dashes above the co-authors of a squash.
        let is_rule = line.len() >= 8 && line.bytes().all(|byte| byte == b'-');
        follows_rule = is_rule || (follows_rule && is_blank);
        match trailer(line) {
            Some(trailer) => trailers.push(trailer),
            None if is_folded || follows_rule => {}
            None => (trailers, body_length) = (Vec::new(), position + 1),
        }
    }
    Ending { body: lines[..body_length].to_vec(), trailers }
}

/// `Name: value` or `Name #12`. Of names with a space, only `BREAKING CHANGE` and `… by` are meant as one.
fn trailer(line: &str) -> Option<(&str, &str)> {
    let end = [": ", " #"].iter().filter_map(|separator| line.find(separator)).min()?;
    let (name, value) = (&line[..end], line[end + 1..].trim_start());
    let is_word = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    let is_name = !name.is_empty() && name.chars().all(|c| is_word(c) || (c == ' ' && name.ends_with(" by")));
    if name == "BREAKING CHANGE" { Some((BREAKING, value)) } else { is_name.then_some((name, value)) }
}
