//! `migrate`: another tool's configuration in tagwright's own words, tried on the past releases.

use serde_json::{Value, json};

use super::Format;
use crate::config::{Config, Strategy, native_form, parse_native};
use crate::error::{Error, Result};
use crate::gather::{Purpose, gather};
use crate::plan::{Known, replay};
use crate::report::{console, json};
use crate::session::Session;

/// Each replay reads the whole history, so only this many of the highest releases get one.
const REPLAYED: usize = 200;

/// A past release, and what each configuration makes of the commits before it.
struct Trial {
    tag: String,
    released: String,
    foreign: Option<String>,
    native: Option<String>,
}

pub fn run(session: &Session, format: Format) -> Result<()> {
    let settings = &session.settings;
    if !settings.is_translated {
        return Err(Error::usage("there is no configuration of another tool here")
            .help("name its directory with `-C`, or its file with `--config`"));
    }
    let text = native_form(settings)?;
    let native = parse_native(&text)?;
    let undone = settings.obstacles.iter().map(|obstacle| obstacle.message.clone()).collect();
    let left_out = [undone, settings.frozen.clone(), settings.warnings.clone()].concat();
    let trials = trials(session, &native)?;
    if format == Format::Json {
        let trial =
            |it: &Trial| json!({"tag": it.tag, "released": it.released, "foreign": it.foreign, "native": it.native});
        let releases: Value = trials.iter().map(trial).collect();
        console::data(&json::text(
            &json!({"schema": 1, "configuration": text, "not_carried_over": left_out, "releases": releases}),
        ))?;
    } else {
        console::data(&text)?;
        settings
            .generation
            .iter()
            .for_each(|it| console::note(&format!("\nRead as {it} does; `--compat` names another.")));
        console::note(&account(&left_out, &trials));
    }
    match trials.iter().find(|trial| trial.foreign != trial.native) {
        Some(trial) => Err(Error::refused(format!("the two configurations disagree on `{}`", trial.tag))
            .help("keep the present one, and report this")),
        None => Ok(()),
    }
}

fn trials(session: &Session, native: &Config) -> Result<Vec<Trial>> {
    if !matches!(native.strategy, Strategy::Tags | Strategy::Commits | Strategy::Auto) {
        return Ok(Vec::new());
    }
    let mut facts = gather(session, Purpose::Changelog)?;
    let reachable = facts.history.ancestry([facts.head]);
    let releases: Vec<Known> =
        facts.releases.iter().rev().filter(|known| reachable.contains(known.commit)).take(REPLAYED).cloned().collect();
    let trial = |release: &Known| {
        let [foreign, native] =
            [session.config(), native].map(|config| replay(config, &mut facts, release).map(|it| facts.spell(&it)));
        let released = facts.spell(&release.version).split('+').next().unwrap_or_default().to_owned();
        Trial { tag: release.tag.clone(), released, foreign, native }
    };
    Ok(releases.iter().map(trial).collect())
}

fn account(left_out: &[String], trials: &[Trial]) -> String {
    let mut lines =
        vec![if left_out.is_empty() { "\nEverything carried over." } else { "\nNot carried over:" }.to_owned()];
    lines.extend(left_out.iter().map(|item| format!("  - {item}")));
    let count = |holds: fn(&Trial) -> bool| trials.iter().filter(|trial| holds(trial)).count();
    let is_as_released = |trial: &Trial| trial.native.as_ref() == Some(&trial.released);
    lines.push(match trials.len() {
        0 => "\nThere is no past release to replay.".to_owned(),
        all => format!(
            "\nReplayed {all} past release{}: the two configurations agree on {} of them, and for {} they give the version that was released.",
            if all == 1 { "" } else { "s" },
            count(|trial| trial.foreign == trial.native),
            count(is_as_released)
        ),
    });
    for trial in trials.iter().filter(|trial| !is_as_released(trial) || trial.foreign != trial.native) {
        let [foreign, native] =
            [&trial.foreign, &trial.native].map(|version| version.as_deref().unwrap_or("no release"));
        let verdict =
            if foreign == native { format!("both give {native}") } else { format!("{foreign} before, {native} after") };
        lines.push(format!("  {}: {verdict}", trial.tag));
    }
    lines.extend((count(is_as_released) < trials.len()).then(|| {
        "A version that was forced, tagged by hand or made under earlier rules, differs under both.".to_owned()
    }));
    lines.join("\n")
}
