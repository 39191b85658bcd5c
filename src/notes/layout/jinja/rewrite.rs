//! Gives a template Python's meaning where minijinja has no hook for it: literals that can be changed,
//! versions that compare with text, and `%` on a string. Each becomes a call; no line moves.

use minijinja::formatting::{FormatStyle, format};
use minijinja::machinery::{Token, tokenize};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::ValueKind;
use minijinja::{Environment, Value};

use super::Rendered;
use super::collections::{Dict, List};
use super::record::comparable;
use crate::stamp::Span;

/// What a token means for the extent of an operand.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Or a part of one, such as a dot or a filter's bar.
    Operand,
    Opening,
    Closing,
    Arithmetic,
    Comparison,
    /// A keyword, a comma or the end of the expression.
    Boundary,
}

struct Piece<'a> {
    token: Token<'a>,
    role: Role,
    span: Span,
}

pub fn add_operators(environment: &mut Environment) {
    environment.add_function("__list", |items: Vec<Value>| List::of(items));
    environment.add_function("__dict", |table: Value| Dict::copy_of(&table));
    environment.add_function("__compare", |left: Value, operator: &str, right: Value| {
        let (left, right) = comparable(left, right);
        match operator {
            "==" => left == right,
            "!=" => left != right,
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            _ => left >= right,
        }
    });
    environment.add_function("__format", |pattern: &str, given: Value| -> Rendered<String> {
        let is_tuple = given.kind() == ValueKind::Seq && given.downcast_object_ref::<List>().is_none();
        format(FormatStyle::Printf, pattern, &if is_tuple { given.try_iter()?.collect() } else { vec![given] })
    });
}

/// A template that does not tokenize is left to the parser to refuse.
pub fn for_python(source: &str, syntax: &SyntaxConfig) -> String {
    let Some(pieces) = pieces(source, syntax) else { return source.to_owned() };
    // At one offset, the lower rank goes first: closing brackets, then the calls from the outside in.
    let mut edits: Vec<(Span, u8, String)> = Vec::new();
    for (at, piece) in pieces.iter().enumerate() {
        let follows_value = at > 0 && is_value_end(&pieces[at - 1]);
        let (name, rank, operands) = match piece.token {
            Token::BracketOpen if !follows_value => ("__list", 3, closing_of(&pieces, at).map(|last| (at, last))),
            Token::BraceOpen => ("__dict", 3, closing_of(&pieces, at).map(|last| (at, last))),
            Token::Mod if at > 0 && matches!(pieces[at - 1].token, Token::Str(_) | Token::String(_)) => {
                let stops = |role| !matches!(role, Role::Operand);
                (
                    "__format",
                    2,
                    Some((at - 1, operand_end(&pieces, at + 1..pieces.len(), Role::Opening, stops).0))
                        .filter(|it| it.1 > at),
                )
            }
            _ if piece.role == Role::Comparison => ("__compare", 1, compared(&pieces, at)),
            _ => continue,
        };
        let Some((first, last)) = operands else { continue };
        let (start, end) = (pieces[first].span.start, pieces[last].span.end);
        edits.extend([(start..start, rank, format!(" {name}(")), (end..end, 0, ")".to_owned())]);
        match rank {
            1 => edits.push((piece.span.clone(), 4, format!(", '{}', ", &source[piece.span.clone()]))),
            2 => edits.push((piece.span.clone(), 4, ", ".to_owned())),
            _ => {}
        }
    }
    edits.sort_by_key(|(span, rank, _)| (span.start, *rank));
    let (mut rewritten, mut copied) = (String::new(), 0);
    for (span, _, text) in edits {
        rewritten.extend([&source[copied..span.start], &text]);
        copied = span.end;
    }
    rewritten + &source[copied..]
}

fn pieces<'a>(source: &'a str, syntax: &SyntaxConfig) -> Option<Vec<Piece<'a>>> {
    let mut pieces: Vec<Piece> = Vec::new();
    for found in tokenize(source, false, syntax.clone()) {
        let (token, span) = found.ok()?;
        let role = match (&token, pieces.last().map(|piece| &piece.token)) {
            (Token::Ident(_), Some(Token::Dot | Token::Pipe | Token::Ident("is"))) => Role::Operand,
            (Token::Ident(_), Some(Token::BlockStart)) => Role::Boundary,
            (Token::Ident("and" | "or" | "not" | "if" | "else" | "in" | "recursive"), _) => Role::Boundary,
            (Token::ParenOpen | Token::BracketOpen | Token::BraceOpen, _) => Role::Opening,
            (Token::ParenClose | Token::BracketClose | Token::BraceClose, _) => Role::Closing,
            (Token::Eq | Token::Ne | Token::Lt | Token::Lte | Token::Gt | Token::Gte, _) => Role::Comparison,
            (
                Token::Plus
                | Token::Minus
                | Token::Mul
                | Token::Div
                | Token::FloorDiv
                | Token::Pow
                | Token::Mod
                | Token::Tilde,
                _,
            ) => Role::Arithmetic,
            (
                Token::Ident(_)
                | Token::Str(_)
                | Token::String(_)
                | Token::Int(_)
                | Token::Int128(_)
                | Token::Float(_)
                | Token::Dot
                | Token::Pipe,
                _,
            ) => Role::Operand,
            _ => Role::Boundary,
        };
        pieces.push(Piece { token, role, span: span.start_offset as usize..span.end_offset as usize });
    }
    Some(pieces)
}

fn is_value_end(piece: &Piece) -> bool {
    matches!(piece.role, Role::Operand | Role::Closing)
}

fn closing_of(pieces: &[Piece], opening: usize) -> Option<usize> {
    let (last, stop) = operand_end(pieces, opening + 1..pieces.len(), Role::Opening, |role| role == Role::Closing);
    stop.map(|_| last.max(opening) + 1)
}

/// Walks over whole brackets, which start with `entering`, up to a piece that `stops`.
/// Gives the last piece before that, or 0, and the role of the one that stopped the walk.
fn operand_end(
    pieces: &[Piece],
    way: impl Iterator<Item = usize>,
    entering: Role,
    stops: impl Fn(Role) -> bool,
) -> (usize, Option<Role>) {
    let (mut depth, mut last) = (0_usize, 0);
    for at in way {
        match pieces[at].role {
            role if role == entering => depth += 1,
            Role::Opening | Role::Closing if depth > 0 => depth -= 1,
            role if depth == 0 && stops(role) => return (last, Some(role)),
            _ => {}
        }
        last = at;
    }
    (last, None)
}

/// The first and the last piece of a comparison. A chain such as `a < b < c` stays as it is.
fn compared(pieces: &[Piece], operator: usize) -> Option<(usize, usize)> {
    let stops = |role| !matches!(role, Role::Operand | Role::Arithmetic);
    let (first, before) = operand_end(pieces, (0..operator).rev(), Role::Closing, stops);
    let (last, after) = operand_end(pieces, operator + 1..pieces.len(), Role::Opening, stops);
    let is_test = (first.max(1) - 1..=last)
        .any(|at| matches!(pieces[at].token, Token::Ident("is" | "not")) && at >= first)
        || (first > 1 && matches!(pieces[first - 2].token, Token::Ident("is")));
    let is_simple = first > 0 && last > 0 && !is_test && ![before, after].contains(&Some(Role::Comparison));
    is_simple.then_some((first, last))
}
