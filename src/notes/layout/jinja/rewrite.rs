//! Gives a template Python's meaning where minijinja has no hook for it: lists that can be changed, versions that
//! compare with text, `%` on a string, and includes with a scope of their own. No line moves.

use minijinja::formatting::{FormatStyle, format};
use minijinja::machinery::{Token, tokenize};
use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, State, Value};

use super::Rendered;
use super::collections::{Dict, List, contains, kept, literal};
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

/// The order of the edits at one offset: what closes, then the calls from the outside in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Closing,
    Statement,
    Comparison,
    Format,
    Literal,
    Operator,
}

struct Rewriter<'a> {
    source: &'a str,
    pieces: Vec<Piece<'a>>,
    edits: Vec<(Span, Layer, String)>,
}

pub fn add_operators(environment: &mut Environment) {
    environment.add_function("__list", |items: Vec<Value>| literal(List::of(items)));
    environment.add_function("__dict", |table: Value| literal(Dict::copy_of(&table)));
    environment.add_function("__kept", kept);
    environment.add_function("__compare", compare);
    environment.add_function("__format", |pattern: &str, given: Value| -> Rendered<String> {
        let is_tuple = given.downcast_object_ref::<minijinja::value::Tuple>().is_some();
        format(FormatStyle::Printf, pattern, &if is_tuple { given.try_iter()?.collect() } else { vec![given] })
    });
}

fn compare(state: &mut State, left: Value, operator: &str, right: Value) -> Rendered<bool> {
    let (left, right) = comparable(left, right);
    Ok(match operator {
        "==" => left == right,
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        ">=" => left >= right,
        _ => contains(state, left, right)? == (operator == "in"),
    })
}

/// A template that does not tokenize is left to the parser to refuse.
pub fn for_python(source: &str, syntax: &SyntaxConfig) -> String {
    let Some(pieces) = pieces(source, syntax) else { return source.to_owned() };
    let mut rewriter = Rewriter { source, pieces, edits: Vec::new() };
    (1..rewriter.pieces.len()).for_each(|at| _ = rewriter.rewrite(at, syntax.block_delimiters()));
    rewriter.edits.sort_by_key(|(span, layer, _)| (span.start, *layer));
    let (mut rewritten, mut copied) = (String::new(), 0);
    for (span, _, text) in rewriter.edits {
        rewritten.extend([&source[copied.min(span.start)..span.start], &text]);
        copied = copied.max(span.end);
    }
    rewritten + &source[copied..]
}

fn pieces<'a>(source: &'a str, syntax: &SyntaxConfig) -> Option<Vec<Piece<'a>>> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut awaits_loops_in = false;
    for found in tokenize(source, false, syntax.clone()) {
        let (token, span) = found.ok()?;
        let span = span.start_offset as usize..span.end_offset as usize;
        let (previous, after) = (pieces.last().map(|piece| &piece.token), pieces.last().map(|piece| piece.role));
        let role = match (&token, previous) {
            (Token::Ident(_), Some(Token::Dot | Token::Pipe | Token::Ident("is"))) => Role::Operand,
            (Token::Ident(_), Some(Token::Ident("not"))) if after == Some(Role::Operand) => Role::Operand,
            (Token::Ident(word), Some(Token::BlockStart)) => {
                awaits_loops_in = *word == "for";
                Role::Boundary
            }
            (Token::Ident("in"), _) if std::mem::take(&mut awaits_loops_in) => Role::Boundary,
            (Token::Ident("in"), Some(Token::Ident("not"))) => {
                let start = pieces.pop()?.span.start;
                pieces.push(Piece { token, role: Role::Comparison, span: start..span.end });
                continue;
            }
            (Token::Ident("and" | "or" | "not" | "if" | "else" | "recursive"), _) => Role::Boundary,
            (Token::ParenOpen | Token::BracketOpen | Token::BraceOpen, _) => Role::Opening,
            (Token::ParenClose | Token::BracketClose | Token::BraceClose, _) => Role::Closing,
            (Token::Eq | Token::Ne | Token::Lt | Token::Lte | Token::Gt | Token::Gte | Token::Ident("in"), _) => {
                Role::Comparison
            }
            (Token::Plus | Token::Minus | Token::Mul | Token::Div | Token::FloorDiv, _) => Role::Arithmetic,
            (Token::Pow | Token::Mod | Token::Tilde, _) => Role::Arithmetic,
            (Token::Ident(_) | Token::Str(_) | Token::String(_) | Token::Dot | Token::Pipe, _) => Role::Operand,
            (Token::Int(_) | Token::Int128(_) | Token::Float(_), _) => Role::Operand,
            _ => Role::Boundary,
        };
        pieces.push(Piece { token, role, span });
    }
    Some(pieces)
}

impl Rewriter<'_> {
    /// `None` leaves the piece at `at` as it is.
    fn rewrite(&mut self, at: usize, (block_start, block_end): (&str, &str)) -> Option<()> {
        let (previous, piece, end) = (&self.pieces[at - 1], &self.pieces[at], self.pieces.len());
        let (span, starts_statement) = (piece.span.clone(), matches!(previous.token, Token::BlockStart));
        let statement_end = || (at..end).find(|&it| matches!(self.pieces[it].token, Token::BlockEnd));
        match piece.token {
            Token::BracketOpen if matches!(previous.role, Role::Operand | Role::Closing) => {}
            Token::BracketOpen | Token::BraceOpen => {
                let call = if matches!(piece.token, Token::BraceOpen) { " __dict(" } else { " __list(" };
                let closing = self.walk(at + 1..end, Role::Opening, |role| role == Role::Closing)?;
                self.wrap(at, closing, Layer::Literal, call, ")");
            }
            Token::Mod if matches!(previous.token, Token::Str(_) | Token::String(_)) => {
                let stop = self
                    .walk(at + 1..end, Role::Opening, |role| role != Role::Operand)
                    .filter(|&stop| stop > at + 1)?;
                self.wrap(at - 1, stop - 1, Layer::Format, " __format(", ")");
                self.edits.push((span, Layer::Operator, ", ".to_owned()));
            }
            Token::Ident("set") if starts_statement => {
                let last = statement_end()? - 1;
                let assign = (at..last)
                    .take_while(|&it| self.pieces[it].role != Role::Opening)
                    .find(|&it| matches!(self.pieces[it].token, Token::Assign))?;
                self.wrap(assign + 1, last, Layer::Statement, " __kept((", "))");
            }
            // A line statement has no room for a second one.
            Token::Ident("include") if starts_statement && self.source[previous.span.clone()].contains(block_start) => {
                let between = format!("{block_end}{block_start}");
                let stop = self.pieces[statement_end()?].span.start;
                self.edits.push((span.start..span.start, Layer::Statement, format!("with {between} ")));
                self.edits.push((stop..stop, Layer::Statement, format!(" {between} endwith ")));
            }
            _ if piece.role == Role::Comparison => {
                let stops = |role| !matches!(role, Role::Operand | Role::Arithmetic);
                let (before, after) =
                    (self.walk((0..at).rev(), Role::Closing, stops)?, self.walk(at + 1..end, Role::Opening, stops)?);
                // A chain such as `a < b < c` stays as it is.
                let is_chain = [before, after].iter().any(|&stop| self.pieces[stop].role == Role::Comparison);
                (before + 1 < at && at + 1 < after && !is_chain).then_some(())?;
                self.wrap(before + 1, after - 1, Layer::Comparison, " __compare(", ")");
                self.edits.push((span.clone(), Layer::Operator, format!(", '{}', ", &self.source[span])));
            }
            _ => {}
        }
        Some(())
    }

    fn wrap(&mut self, first: usize, last: usize, layer: Layer, before: &str, after: &str) {
        let (start, end) = (self.pieces[first].span.start, self.pieces[last].span.end);
        self.edits.extend([(start..start, layer, before.to_owned()), (end..end, Layer::Closing, after.to_owned())]);
    }

    /// The first piece on `way` that `stops`, passing over whole brackets, which start with `entering`.
    fn walk(
        &self,
        mut way: impl Iterator<Item = usize>,
        entering: Role,
        stops: impl Fn(Role) -> bool,
    ) -> Option<usize> {
        let mut depth = 0_usize;
        way.find(|&at| {
            match self.pieces[at].role {
                role if role == entering => depth += 1,
                Role::Opening | Role::Closing if depth > 0 => depth -= 1,
                role => return depth == 0 && stops(role),
            }
            false
        })
    }
}
