//! lodash's templates, as far as they only name a value.

use std::sync::LazyLock;

use regex::Regex;

static EXPRESSION: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"(?s)\$\{(.*?)\}|<%[=-]?(.*?)%>").ok());

/// Each value, with the variable that a command gets it in and its field in a commit message.
const VALUES: [(&str, &str, Option<&str>); 13] = [
    ("nextRelease.version", "NEW_VERSION", Some("version")),
    ("nextRelease.gitTag", "NEW_TAG", Some("tag")),
    ("nextRelease.name", "NEW_TAG", Some("tag")),
    ("nextRelease.notes", "RELEASE_NOTES", Some("notes")),
    ("nextRelease.type", "RELEASE_BUMP", None),
    ("nextRelease.channel", "RELEASE_CHANNEL", None),
    ("nextRelease.gitHead", "RELEASE_COMMIT", None),
    ("lastRelease.version", "PREVIOUS_VERSION", Some("previous")),
    ("lastRelease.gitTag", "PREVIOUS_TAG", None),
    ("lastRelease.gitHead", "PREVIOUS_COMMIT", None),
    ("branch.name", "RELEASE_BRANCH", Some("branch")),
    ("branch.channel", "RELEASE_CHANNEL", None),
    ("branch", "RELEASE_BRANCH", Some("branch")),
];

/// The error is the first expression that `value` does not know.
pub fn fill(
    template: &str,
    mut text: impl FnMut(&str) -> String,
    mut value: impl FnMut(&str) -> Option<String>,
) -> Result<String, String> {
    let (mut filled, mut copied) = (String::new(), 0);
    for found in EXPRESSION.iter().flat_map(|regex| regex.captures_iter(template)) {
        let (whole, expression) =
            (found.get_match(), found.get(1).or(found.get(2)).map_or("", |it| it.as_str().trim()));
        filled += &text(&template[copied..whole.start()]);
        filled += &value(expression).ok_or(whole.as_str())?;
        copied = whole.end();
    }
    Ok(filled + &text(&template[copied..]))
}

pub fn commit_message(template: &str) -> Result<String, String> {
    let field = |expression: &str| Some(format!("{{{}}}", VALUES.iter().find(|(name, ..)| *name == expression)?.2?));
    fill(template, |text| text.replace('{', "{{").replace('}', "}}"), field)
}

/// A script that takes the values from its variables, so that no commit's text becomes shell code.
pub fn script(template: &str) -> Result<String, String> {
    let quote = std::cell::Cell::new(None);
    let follow_quotes = |text: &str| {
        let mut characters = text.chars();
        while let Some(c) = characters.next() {
            match (quote.get(), c) {
                (None | Some('"'), '\\') => _ = characters.next(),
                (None, '"' | '\'') => quote.set(Some(c)),
                (Some(open), _) if open == c => quote.set(None),
                _ => {}
            }
        }
        text.to_owned()
    };
    let reference = |expression: &str| {
        let bare = expression
            .strip_prefix("JSON.stringify(")
            .and_then(|it| it.strip_suffix(')'))
            .filter(|_| quote.get().is_none());
        let expression = bare.unwrap_or(expression);
        let of_environment = expression.trim_start_matches("process.").strip_prefix("env.");
        let of_environment = of_environment.filter(|name| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'));
        let name = of_environment.or(VALUES.iter().find(|(name, ..)| *name == expression).map(|it| it.1))?;
        match quote.get() {
            // Nothing is expanded in a here-document with a quoted mark.
            _ if ["<<'", "<<\"", "<< '", "<< \""].iter().any(|it| template.contains(it)) => None,
            Some('\'') => Some(format!("'\"${{{name}}}\"'")),
            Some(_) => Some(format!("${{{name}}}")),
            None if template.contains("<<") => Some(format!("${{{name}}}")),
            None => Some(format!("${{{name}:+\"${name}\"}}")),
        }
    };
    fill(template, follow_quotes, reference)
}
