//! `release`.

use super::{Format, make_plan};
use crate::apply::{Narrator, Outcome, Streams, apply};
use crate::error::{Error, Result};
use crate::gather::{Packages, Purpose};
use crate::plan::Plan;
use crate::report::{Report, Slot, console, json, text, transcript};

/// A lost race calls for a new plan, and so does an earlier release that the remote refuses.
const MAX_PLANS: usize = 4;

pub fn run(packages: &Packages, format: Format, slot: &mut Slot) -> Result<()> {
    let (mut refused_tag, mut has_printed) = (None::<String>, false);
    for _ in 0..MAX_PLANS {
        let mut report = Report::new(make_plan(packages, Purpose::Release, refused_tag.as_deref())?);
        let narrator = if format == Format::Transcript {
            console::data(&transcript::opening(&report.plan))?;
            Narrator { announce: |_, step| _ = console::data(&transcript::step(step)), streams: Streams::Stdout }
        } else {
            console::tell(&text::plan(&report.plan));
            if !has_printed {
                has_printed = print_version_first(&report.plan, format)?;
            }
            Narrator {
                announce: match packages.is_workspace() {
                    true => |release, step| {
                        console::step(
                            if step.is_shared() { "workspace" } else { &release.label.tag },
                            &step.to_string(),
                        )
                    },
                    false => |release, step| console::step(&release.label.tag, &step.to_string()),
                },
                streams: if format == Format::VersionFirst { Streams::AsTheyAre } else { Streams::Stderr },
            }
        };
        let ending = match apply(packages.all(), &report.plan, &narrator) {
            Ok(Outcome::BranchMoved) => {
                console::note("the remote has changed meanwhile; looking again\n");
                None
            }
            Ok(Outcome::Refused { tag, cause }) => {
                console::warn(&cause);
                refused_tag = Some(tag);
                None
            }
            Ok(Outcome::Applied(done)) => {
                report.done = Some(done);
                Some(announce(&report, format))
            }
            Err(error) => Some(Err(error)),
        };
        *slot = report.into();
        if let Some(ending) = ending {
            return ending;
        }
    }
    Err(Error::remote("the branch keeps moving on the remote").help("run the job again"))
}

/// Says whether there was one to print.
pub(super) fn print_version_first(plan: &Plan, format: Format) -> Result<bool> {
    let release = plan.releases.last().filter(|_| format == Format::VersionFirst);
    release.map_or(Ok(false), |release| console::data(&format!("{}\n", release.label.version)).map(|()| true))
}

fn announce(report: &Report, format: Format) -> Result<()> {
    for (release, done) in report.releases().into_iter().filter(|_| format != Format::Transcript) {
        let link = done.and_then(|done| done.link.as_ref()).map(|link| format!(": {link}")).unwrap_or_default();
        console::note(&format!("Released {}{link}", release.label.tag));
    }
    report
        .pull_request()
        .iter()
        .for_each(|(number, link)| console::note(&format!("The release pull request is #{number}: {link}")));
    match (format, report.releases().last()) {
        (Format::Json, _) => console::data(&json::text(&json::report(report))),
        (Format::Text, _) if report.plan.idle.is_some() => console::data(
            &report.releases().iter().map(|(release, _)| format!("{}\n", release.label.tag)).collect::<String>(),
        ),
        (Format::Text, Some((release, _))) => console::data(&format!("{}\n", release.label.version)),
        _ => Ok(()),
    }
}
