//! Release notes and changelog sections, through minijinja.

pub mod changelog;
mod context;
mod escape;
pub mod layout;
mod links;
mod outline;
mod template_source;

use std::borrow::Cow;
use std::sync::LazyLock;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior};

use crate::commits::{Change, Rules};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::stamp::Text;

pub use context::{Dependency, Edition};
pub use escape::{code_span, fenced, markdown};
pub use links::Links;
pub use outline::Style;

const BUILT_IN: [(&str, &str); 4] = [
    ("builtin/changes.md", include_str!("templates/changes.md.j2")),
    ("builtin/notes.md", include_str!("templates/notes.md.j2")),
    ("builtin/changelog.md", include_str!("templates/changelog.md.j2")),
    ("builtin/changelog.rst", include_str!("templates/changelog.rst.j2")),
];
/// Linux allows 128 KiB in one environment variable, which is how commands and later steps get the notes.
pub const VARIABLE_BYTES: usize = 60_000;
pub const CUT_SHORT: &str = "The list goes on in the changelog.";

/// The user's replacements for the built-in templates.
#[derive(Default)]
pub struct Templates {
    pub notes: Option<Text>,
    pub changelog: Option<Text>,
}

pub struct Writer<'a> {
    engine: Cow<'static, Environment<'static>>,
    templates: &'a Templates,
    rules: &'a Rules,
    links: Option<&'a Links>,
}

fn syntax() -> SyntaxConfig {
    SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build().unwrap_or_default()
}

/// Shared by all packages. It compiles each built-in template at its first use.
static ENGINE: LazyLock<Environment> = LazyLock::new(|| {
    let mut engine = Environment::new();
    engine.set_syntax(syntax());
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    engine.set_auto_escape_callback(|_| AutoEscape::None);
    engine.set_unknown_method_callback(minijinja_contrib::pycompat::unknown_method_callback);
    engine.set_debug(true);
    engine.set_formatter(
        |output, state, value| {
            if value.is_none() { Ok(()) } else { minijinja::escape_formatter(output, state, value) }
        },
    );
    engine.add_filter("markdown", |text: &str| markdown(text, None));
    engine.set_loader(|name| Ok(BUILT_IN.iter().find(|(own, _)| *own == name).map(|(_, source)| (*source).to_owned())));
    engine
});

impl<'a> Writer<'a> {
    pub fn new(templates: &'a Templates, rules: &'a Rules, links: Option<&'a Links>) -> Result<Self> {
        let mut writer = Self { engine: Cow::Borrowed(&ENGINE), templates, rules, links };
        for file in writer.own() {
            template_source::check(file, &syntax())?;
            let added = writer.engine.to_mut().add_template_owned(file.path.clone(), file.content.clone());
            added.map_err(|error| writer.explain(&error))?;
        }
        Ok(writer)
    }

    pub fn notes(&self, edition: &Edition, changes: &[Change]) -> Result<String> {
        let name = self.templates.notes.as_ref().map_or("builtin/notes.md", |text| &text.path);
        self.render(name, edition, changes, Style::default())
    }

    pub fn changelog_section(&self, edition: &Edition, changes: &[Change], style: Style) -> Result<String> {
        let built_in = if style.is_rst { "builtin/changelog.rst" } else { "builtin/changelog.md" };
        let name = self.templates.changelog.as_ref().map_or(built_in, |text| &text.path);
        self.render(name, edition, changes, style)
    }

    fn render(&self, name: &str, edition: &Edition, changes: &[Change], style: Style) -> Result<String> {
        let context = context::build(edition, changes, self.rules, self.links, style);
        let mut engine = Cow::Borrowed(&*self.engine);
        if self.own().any(|text| text.path == name) {
            engine.to_mut().set_fuel(Some(limits::section_fuel(changes.len())));
        }
        let text = engine.get_template(name).and_then(|template| render_limited(&template, Serde(&context)));
        Ok(text.map_err(|error| self.explain(&error))?.replace("\r\n", "\n").trim().to_owned())
    }

    fn own(&self) -> impl Iterator<Item = &'a Text> + use<'a> {
        self.templates.notes.iter().chain(&self.templates.changelog)
    }

    fn explain(&self, error: &minijinja::Error) -> Error {
        let explained = unrendered(error.name().unwrap_or("a template"), error, "docs/changelog.md");
        let Some(text) = self.own().find(|text| Some(text.path.as_str()) == error.name()) else { return explained };
        let span = error.range().or_else(|| Some(text.rest_from_line(error.line()?))).unwrap_or_default();
        explained.at(Place::new(&text.path, &text.content, span))
    }
}

fn unrendered(path: &str, error: &minijinja::Error, manual: &str) -> Error {
    if error.kind() == minijinja::ErrorKind::OutOfFuel {
        return Error::usage(format!("cannot render `{path}`: it takes too many steps, or builds too much text"))
            .help("look for a loop within loops, or a variable that keeps growing; docs/guarantees.md has the limits");
    }
    let cause = error.detail().map_or(error.kind().to_string(), |detail| format!("{}: {detail}", error.kind()));
    Error::usage(format!("cannot render `{path}`: {cause}")).help(format!("{manual} lists what a template can use"))
}

/// Stops a template whose output tagwright could not read again.
fn render_limited(
    template: &minijinja::Template,
    context: impl Into<minijinja::Value>,
) -> Result<String, minijinja::Error> {
    struct Output(Vec<u8>);
    impl std::io::Write for Output {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            if self.0.len() + bytes.len() > limits::FILE_BYTES {
                return Err(std::io::ErrorKind::FileTooLarge.into());
            }
            self.0.write(bytes)
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut output = Output(Vec::new());
    match template.render_captured_to(context, &mut output) {
        Err(error) if error.kind() == minijinja::ErrorKind::WriteFailure => {
            let cause = format!("`{}` writes more than {} MiB", template.name(), limits::FILE_BYTES >> 20);
            Err(minijinja::Error::new(error.kind(), cause))
        }
        outcome => outcome.map(|_| String::from_utf8_lossy(&output.0).into_owned()),
    }
}

/// `text` within `limit` bytes, cut between entries and closed with `ending` if it was longer.
pub fn shortened(text: &str, limit: usize, ending: &str) -> String {
    if text.len() <= limit {
        return text.to_owned();
    }
    let room = &text[..text.floor_char_boundary(limit.saturating_sub(ending.len() + 2))];
    let cut = room.rfind("\n- ").or_else(|| room.rfind('\n')).unwrap_or(room.len());
    format!("{}\n\n{ending}", room[..cut].trim_end())
}
