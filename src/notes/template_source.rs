//! What a user's template must be like before the engine sees it.

use minijinja::machinery::{Token, tokenize};
use minijinja::syntax::SyntaxConfig;

use crate::error::{Error, Place, Result};
use crate::limits::TAG_TOKENS;
use crate::stamp::Text;

pub fn check(file: &Text, syntax: &SyntaxConfig) -> Result<()> {
    let bad = |source: &str, at: usize, fault: &str| {
        let place = Place::new(&file.path, source, at..at);
        Error::usage(format!("the template at {place} {fault}")).at(place)
    };
    if let Some(marked) = file.with_strays_marked() {
        let at = marked.content.find(char::REPLACEMENT_CHARACTER).unwrap_or_default();
        return Err(bad(&marked.content, at, "is not UTF-8, so its text would be garbled").help("save it as UTF-8"));
    }
    // The engine compiles a chain of operators by recursion, and has no limit for it.
    let mut count = 0;
    for (token, span) in tokenize(&file.content, false, syntax.clone()).map_while(Result::ok) {
        count = if matches!(token, Token::VariableStart | Token::BlockStart | Token::TemplateData(_)) {
            0
        } else {
            count + 1
        };
        if count > TAG_TOKENS {
            let fault = format!("has an expression of more than {TAG_TOKENS} words and signs");
            return Err(bad(&file.content, span.start_offset as usize, &fault).help("split it with `{% set %}`"));
        }
    }
    Ok(())
}
