//! Renders templates that were written for Jinja in Python.

mod builtins;
mod collections;
mod context;
mod filters;
mod record;
mod rewrite;
mod strings;

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, ErrorKind, Value};

use super::{Pages, Reader, TemplateDir, text};
use crate::config::layout;
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::stamp::Text;
use crate::workspace::join;

pub use rewrite::for_python;

pub struct Engine {
    environment: Environment<'static>,
    directory: String,
    read: Reader,
}

type Rendered<T = Value> = std::result::Result<T, minijinja::Error>;

fn fault(cause: impl ToString) -> minijinja::Error {
    minijinja::Error::new(ErrorKind::InvalidOperation, cause.to_string())
}

/// With LF line ends.
fn read_text(read: &Reader, directory: &str, name: &str) -> Result<Option<Text>> {
    let path = join(directory, name)?;
    let file = read(&path)?.map(|bytes| Text::decode(&path, &bytes)).transpose()?;
    Ok(file.map(|mut file| {
        file.content = file.content.replace("\r\n", "\n");
        file
    }))
}

impl Engine {
    pub fn for_files(pages: &Pages, templates: &TemplateDir) -> Result<Self> {
        let mut engine = Self::new(pages, templates, &pages.layout.environment)?;
        context::add_for_files(&mut engine.environment, pages);
        Ok(engine)
    }

    /// `position` is the release's. Notes go by Jinja's defaults, whatever the settings say.
    pub fn for_notes(pages: &Pages, templates: &TemplateDir, position: usize) -> Result<Self> {
        let mut engine = Self::new(pages, templates, &layout::Environment::default())?;
        context::add_for_notes(&mut engine.environment, pages, position);
        Ok(engine)
    }

    fn new(pages: &Pages, templates: &TemplateDir, options: &layout::Environment) -> Result<Self> {
        let bad = |error| {
            Error::usage(format!("the templates' delimiters cannot be used: {error}"))
                .help("make them differ")
                .setting("layout")
        };
        let syntax = syntax(options).map_err(bad)?;
        let mut environment = Environment::new();
        environment.set_syntax(syntax.clone());
        environment.set_fuel(Some(limits::layout_fuel(pages.archive.details.len())));
        let escapes = options.autoescape;
        environment.set_auto_escape_callback(move |_| if escapes { AutoEscape::Html } else { AutoEscape::None });
        environment.set_formatter(|output, state, value| {
            let is_raw = value.is_safe() || *state.auto_escape() == AutoEscape::None;
            Ok(output.write_str(&if is_raw { value.to_string() } else { text::html_escaped(&value.to_string()) })?)
        });
        environment.set_path_join_callback(|name, parent| {
            let directory = parent.rsplit_once('/').map_or("", |(directory, _)| directory);
            join(if name.starts_with('/') { "" } else { directory }, name.trim_start_matches('/'))
                .unwrap_or(name.to_owned())
                .into()
        });
        let (directory, read) = (templates.path.clone(), pages.archive.read.clone());
        environment.set_loader(move |name| {
            let file = read_text(&read, &directory, name).map_err(|error| fault(error.message))?;
            file.iter()
                .try_for_each(|file| crate::notes::template_source::check(file, &syntax))
                .map_err(|error| fault(error.message))?;
            Ok(file.map(|file| for_python(&file.content, &syntax)))
        });
        environment.set_unknown_method_callback(|state, value, method, arguments| match value.as_str() {
            Some(text) => strings::call(state, text, method, arguments),
            None => collections::call(state, value, method, arguments),
        });
        rewrite::add_operators(&mut environment);
        builtins::add(&mut environment);
        filters::add(&mut environment, pages);
        Ok(Self { environment, directory: templates.path.clone(), read: pages.archive.read.clone() })
    }

    pub fn render(&self, name: &str) -> Result<String> {
        let rendered = self
            .environment
            .get_template(name)
            .and_then(|template| crate::notes::render_limited(&template, Value::UNDEFINED));
        rendered.map_err(|error| self.explain(&error, name))
    }

    /// Blames the innermost of the templates that include each other.
    fn explain(&self, error: &minijinja::Error, name: &str) -> Error {
        let causes = std::iter::successors(Some(error), |error| std::error::Error::source(*error)?.downcast_ref());
        let error = causes.filter(|error| error.name().is_some()).last().unwrap_or(error);
        let name = error.name().unwrap_or(name);
        let explained = crate::notes::unrendered(&format!("{}/{name}", self.directory), error, "docs/layouts.md");
        let (Ok(Some(file)), Some(line)) = (read_text(&self.read, &self.directory, name), error.line()) else {
            return explained;
        };
        explained.at(Place::new(&file.path, &file.content, file.rest_from_line(line)))
    }
}

fn syntax(options: &layout::Environment) -> Rendered<SyntaxConfig> {
    SyntaxConfig::builder()
        .block_delimiters(options.block_start_string.clone(), options.block_end_string.clone())
        .variable_delimiters(options.variable_start_string.clone(), options.variable_end_string.clone())
        .comment_delimiters(options.comment_start_string.clone(), options.comment_end_string.clone())
        .line_statement_prefix(options.line_statement_prefix.clone())
        .line_comment_prefix(options.line_comment_prefix.clone())
        .trim_blocks(options.trim_blocks)
        .lstrip_blocks(options.lstrip_blocks)
        .keep_trailing_newline(options.keep_trailing_newline)
        .build()
}
