//! The steps of a release, in order. A resumed release gets those that the remote still lacks.

use super::choose::Choice;
use super::follow_ups::{FollowUps, floating_tags, gates, is_due, is_upload_due};
use super::proposal::{Proposal, without_skip_marks};
use super::publication::{check_step, upload_step};
use super::{Destination, Edit, Known, Label, Planner, Rank, Release, RemoteBranch, State, Step, TagState};
use crate::commits::{DECLARED_TRAILER, OMITS_TRAILER, RELEASE_TRAILER};
use crate::config::{Config, Glob, Mode, Strategy};
use crate::error::Result;
use crate::history::CommitId;
use crate::notes::shortened;
use crate::version::Version;

/// More packages than this are counted, and only the trailers list them.
const MOST_IN_A_SUBJECT: usize = 3;
/// Of the notes in a commit message, which a workflow's event carries too.
const NOTES_BYTES: usize = 50_000;

/// A new release's part in the one commit.
pub(super) struct Share {
    pub edits: Vec<Edit>,
    /// False for a release that tags the commit as it is.
    pub makes_edits: bool,
    /// A command or an asset needs them, even where they are not committed.
    uses_edits: bool,
    /// The files whose uncommitted changes go into the commit, where any do.
    drafted: Option<Vec<String>>,
    extra: Vec<Glob>,
    /// The files that get the version but stay out of the commit.
    uncommitted: Vec<String>,
}

impl Planner<'_> {
    pub(super) fn hosts(&self) -> bool {
        self.config.hosts_release() && self.facts.destination.has_releases()
    }

    pub(super) fn is_unfinished(&self, known: &Known) -> bool {
        let lacks_follow_ups = (known.commit == self.facts.head && is_due(self.config, &known.due))
            || is_upload_due(self.config, &known.due);
        known.is_ours
            && (self.is_unpushed(known.commit)
                || self.lacks_tag(known)
                || self.lacks_release(known)
                || lacks_follow_ups)
    }

    pub(super) fn is_unpushed(&self, commit: CommitId) -> bool {
        let is_missing_from = |tip| !self.facts.history.ancestry([tip]).contains(commit);
        self.pushes() && matches!(self.facts.remote_branch, RemoteBranch::Behind(tip) if is_missing_from(tip))
    }

    fn lacks_tag(&self, known: &Known) -> bool {
        let needed = if self.pushes() { TagState::Present } else { TagState::LocalOnly };
        self.config.tag && known.tag_state < needed
    }

    fn lacks_release(&self, known: &Known) -> bool {
        self.hosts() && (self.lacks_tag(known) || !known.is_published)
    }

    pub(super) fn pushes(&self) -> bool {
        self.facts.destination != Destination::Local
    }

    fn follow_ups(&self, version: &Version, label: &Label) -> Result<FollowUps> {
        let releases = self.facts.releases.iter().map(|known| (known.tag.as_str(), &known.version));
        let floating = floating_tags(self.config, &self.facts.tag_format, (version, &label.version), releases);
        let rank = Rank { format: self.facts.tag_format.clone(), version: version.clone() };
        let follow_ups = FollowUps::new(self.config, label, Some(rank), floating, self.pushes())?;
        Ok(follow_ups.after_upload(upload_step(self.config, label).filter(|_| !self.hosts())))
    }

    /// Gives a new release the steps that are its own, and returns its part in those of all.
    pub(super) fn add_own_steps(&self, release: &mut Release, choice: &Choice, edits: Vec<Edit>) -> Result<Share> {
        let (config, label, project) = (self.config, &release.label, self.facts.editable());
        let mut checks = gates(config, label, self.pushes())?;
        if release.state == State::Proposed {
            checks.retain(|step| matches!(step, Step::Run { .. }));
            // The merge's run builds what is released.
            let needs_build = !checks.is_empty() || !config.commit_files.is_empty() || config.commit_staged;
            release.steps = if needs_build { self.preparation(checks, false) } else { Vec::new() };
            release.preparation = release.steps.len();
        } else {
            let follow_ups = self.follow_ups(&choice.version, label)?;
            checks.extend(check_step(config, label));
            let mut steps = self.preparation(checks, self.hosts());
            release.preparation = steps.len();
            steps.extend(follow_ups.record());
            steps.extend(config.tag.then(|| self.tag_step()));
            steps.extend(self.hosts().then(|| hosting_steps(config, label, true)).into_iter().flatten());
            steps.extend(follow_ups.steps());
            release.steps = steps;
        }
        let makes_edits = !choice.cause.makes_no_edits();
        let extra =
            config.commit_files.iter().filter(|_| makes_edits).map(|glob| glob.seen_from_root(&project.directory));
        Ok(Share {
            // What an earlier command of the job wrote needs no edit now, but belongs to the release.
            drafted: (self.facts.draft.is_some() && makes_edits).then(|| self.drafted_paths()),
            extra: extra.collect::<Result<_>>().map_err(|error| error.setting("commit-files"))?,
            uncommitted: project
                .files
                .iter()
                .filter(|file| !file.is_committed)
                .map(|file| file.text.path.clone())
                .collect(),
            uses_edits: release.preparation > 0 || !config.after_tag.is_empty(),
            makes_edits,
            edits,
        })
    }

    /// Gives the first of `releases`, which is this package's, the steps that serve all of them.
    /// `pushed` is a commit that an earlier release of this plan pushes.
    pub(super) fn land(
        &self,
        mut releases: Vec<&mut Release>,
        shares: &[Share],
        edits: Vec<Edit>,
        pushed: Option<CommitId>,
    ) {
        let drafted = || shares.iter().filter_map(|share| share.drafted.clone());
        let mut paths: Vec<String> = edits.iter().map(|edit| edit.path.clone()).chain(drafted().flatten()).collect();
        paths.retain(|path| !shares.iter().any(|share| share.uncommitted.contains(path)));
        let extra: Vec<Glob> = shares.iter().flat_map(|share| share.extra.clone()).collect();
        let takes_drafts = drafted().next().is_some();
        let commits = self.config.commits() && (!paths.is_empty() || !extra.is_empty() || takes_drafts);
        let with = |makes_edits: bool| {
            let alike = releases.iter().zip(shares).filter(|(_, share)| share.makes_edits == makes_edits);
            alike.map(|(release, _)| &**release).collect::<Vec<_>>()
        };
        let message = self.commit_message(&with(true), &with(false));
        let (branch, from) = (self.branch(), pushed.unwrap_or(self.remote_tip()));
        let is_proposed = releases.iter().any(|release| release.state == State::Proposed);
        let mut steps = Vec::new();
        if is_proposed {
            let own = self.facts.release_branch.clone().unwrap_or_default();
            let proposal = Box::new(Proposal::new(own, branch.clone(), &message, &with(true)));
            let commit = Step::Commit { message: without_skip_marks(&message), paths, extra };
            steps.extend([Step::ConfirmBranch { branch }, commit, Step::Propose(proposal)]);
        } else {
            if commits {
                steps.push(Step::Commit { message, paths, extra });
            } else if takes_drafts && self.config.mode != Mode::TagOnly {
                steps.push(Step::Stage { paths, extra });
            }
            if self.pushes() && (commits || from != self.facts.head) {
                steps.push(Step::Push { branch, from });
            } else if self.pushes() && shares.iter().any(|share| share.makes_edits) {
                steps.push(Step::ConfirmBranch { branch });
            }
            steps.extend(commits.then_some(Step::Advance));
        }
        let (writes, restore) = self.writes(edits, is_proposed || shares.iter().any(|share| share.uses_edits));
        // A build may have changed files too.
        let restore = restore.or(is_proposed.then_some(Step::Restore));
        let Some(Release { steps: own, preparation, .. }) = releases.first_mut() else { return };
        own.splice(*preparation..*preparation, steps);
        *preparation += writes.len();
        own.splice(0..0, writes);
        own.extend(restore);
    }

    /// In a workspace each version comes with its package's name.
    fn commit_message(&self, releases: &[&Release], declared: &[&Release]) -> String {
        let list = |part: &dyn Fn(&Release) -> String| match releases.len() {
            ..=MOST_IN_A_SUBJECT => releases.iter().map(|release| part(release)).collect::<Vec<_>>().join(", "),
            count => format!("{count} packages"),
        };
        let is_named = self.facts.is_member && (releases.len() > 1 || !self.config.commit_message.names_package());
        let text = self.config.commit_message.fill(|field| match field {
            "version" if is_named => list(&|it| format!("{} {}", it.package.name, it.label.version)),
            "version" => list(&|it| it.label.version.clone()),
            "tag" => list(&|it| it.label.tag.clone()),
            "name" => list(&|it| it.package.name.clone()),
            "previous" => list(&|it| it.previous.clone().unwrap_or_default()),
            "branch" => self.branch(),
            _ => shortened(
                &releases.iter().map(|it| it.notes.as_str()).collect::<Vec<_>>().join("\n\n"),
                NOTES_BYTES,
                "…",
            ),
        });
        let Config { git_committer_name: name, git_committer_email: email, signoff, tag, strategy, .. } = self.config;
        let signoff = if *signoff { format!("Signed-off-by: {name} <{email}>\n") } else { String::new() };
        let omits = if !tag && *strategy == Strategy::Tags { format!("{OMITS_TRAILER}: tag\n") } else { String::new() };
        let kinds = [(RELEASE_TRAILER, releases), (DECLARED_TRAILER, declared)];
        let trailers: String = kinds
            .iter()
            .flat_map(|(name, all)| all.iter().map(move |it| format!("{name}: {}\n", it.label.tag)))
            .collect();
        format!("{}\n\n{signoff}{trailers}{omits}", text.trim_end())
    }

    fn drafted_paths(&self) -> Vec<String> {
        let (project, templates) =
            (self.facts.editable(), self.facts.archive.as_ref().and_then(|it| it.templates.as_ref()));
        let outputs = templates.into_iter().flat_map(|it| &it.outputs).map(|output| &output.present);
        let pages = outputs
            .chain(project.has_changelog.then_some(&project.changelog))
            .filter(|_| self.config.changelog != Some(false));
        project.texts().chain(pages).map(|text| text.path.clone()).collect()
    }

    /// `is_last` when no new release follows, so that later workflow steps work on this one.
    pub(super) fn resumed_steps(&self, known: &Known, is_last: bool) -> Result<Vec<Step>> {
        let config = self.facts.earlier_config.as_ref().unwrap_or(self.config);
        let is_in_place = is_last && known.commit == self.facts.head;
        let lacks_release = self.lacks_release(known);
        // Without its stamps, an earlier commit would build as another version.
        let is_stamped = known.is_release_commit
            || self.config.proposes()
            || self.was_declared(known)
            || self.facts.project.files.is_empty();
        let rebuild = || build_steps(config).into_iter().filter(|_| is_stamped);
        let label = self.label_of(known);
        let mut follow_ups = self.follow_ups(&known.version, &label)?;
        if !self.lacks_tag(known) {
            follow_ups = follow_ups.only(&known.due);
        }
        let check = check_step(config, &label).filter(|_| lacks_release || follow_ups.uploads());
        let (mut steps, mut restore) = (Vec::new(), None);
        if is_in_place {
            let stamps = if self.was_declared(known) { Vec::new() } else { self.stamps(&known.version)?.edits };
            let users = self.preparation(Vec::from_iter(check), lacks_release);
            (steps, restore) = self.writes(stamps, !users.is_empty() || !self.config.after_tag.is_empty());
            steps.extend(users);
        } else if (lacks_release && config.attaches_files()) || check.is_some() {
            steps.push(Step::CheckOutCopy);
            steps.extend(rebuild());
            // What a build that cannot be repeated would have made is missing, and not optional.
            let patterns = [&config.assets, config.attached_dist_files()].concat();
            let is_unbuilt = !is_stamped && config.active_build_command().is_some();
            steps.extend(
                is_unbuilt
                    .then(|| Step::FindAssets { patterns, optional: Vec::new() })
                    .or(find_assets(config))
                    .filter(|_| lacks_release && config.attaches_files())
                    .into_iter()
                    .chain(check),
            );
        }
        steps.extend(
            self.is_unpushed(known.commit).then(|| Step::Push { branch: self.branch(), from: self.remote_tip() }),
        );
        if self.lacks_tag(known) {
            // The commands among them ran for the pull request.
            let waiting = if self.config.proposes() { gates(config, &label, true)? } else { Vec::new() };
            steps.extend(waiting.into_iter().filter(|step| !matches!(step, Step::Run { .. })));
            steps.extend(follow_ups.record().into_iter().chain([self.tag_step()]));
        }
        steps.extend(self.hosts().then(|| hosting_steps(config, &label, lacks_release)).into_iter().flatten());
        steps.extend(if is_in_place { follow_ups } else { follow_ups.without_actions() }.steps());
        if is_last && !is_in_place && self.facts.is_job {
            steps.extend([Step::Detach].into_iter().chain(rebuild()));
        }
        steps.extend(restore);
        Ok(steps)
    }

    /// The steps between the edits and the first write to the remote.
    fn preparation(&self, gates: Vec<Step>, uploads: bool) -> Vec<Step> {
        build_steps(self.config).into_iter().chain(gates).chain(find_assets(self.config).filter(|_| uploads)).collect()
    }

    /// The steps that make the edits, and the one that undoes them, if any.
    fn writes(&self, edits: Vec<Edit>, are_used: bool) -> (Vec<Step>, Option<Step>) {
        // With no commit on this branch, the edits serve only the commands, the assets and the pull request.
        let is_temporary = self.config.mode == Mode::TagOnly || self.config.proposes();
        let edits = if is_temporary && !are_used { Vec::new() } else { edits };
        let restore = (is_temporary && !edits.is_empty()).then_some(Step::Restore);
        let check_out = self.facts.needs_checkout.then_some(Step::Detach);
        (check_out.into_iter().chain(edits.into_iter().map(Step::Write)).collect(), restore)
    }

    fn tag_step(&self) -> Step {
        match self.facts.destination {
            Destination::Local => Step::TagLocally,
            Destination::Git | Destination::Forge => Step::TagByPush,
            // The API takes no signature.
            Destination::GitHub if self.facts.signs_tag => Step::TagByPush,
            Destination::GitHub => Step::TagByApi,
        }
    }

    fn branch(&self) -> String {
        self.facts.position.branch().unwrap_or("HEAD").to_owned()
    }

    fn remote_tip(&self) -> CommitId {
        match self.facts.remote_branch {
            RemoteBranch::Behind(tip) => tip,
            _ => self.facts.head,
        }
    }
}

pub(super) fn build_steps(config: &Config) -> Vec<Step> {
    let before =
        config.before_build.iter().map(|command| Step::Run { command: command.clone(), setting: "before-build" });
    let build = config.active_build_command().map(|command| Step::Build { command: command.to_owned() });
    let clean = config.clean.clone().filter(|_| build.is_some()).map(|directory| Step::Clean { directory });
    before.chain(clean).chain(build).collect()
}

pub(super) fn find_assets(config: &Config) -> Option<Step> {
    let (patterns, optional) = (config.assets.clone(), config.attached_dist_files().to_vec());
    config.attaches_files().then_some(Step::FindAssets { patterns, optional })
}

/// A published release may be immutable, so assets go onto a draft, which also says that the index may lack files.
/// The outputs need the notes either way.
pub(super) fn hosting_steps(config: &Config, label: &Label, lacks_release: bool) -> Vec<Step> {
    let uploads: Vec<Step> =
        config.attaches_files().then_some(Step::Upload).into_iter().chain(upload_step(config, label)).collect();
    let hosting = match uploads.is_empty() {
        _ if !lacks_release => Vec::new(),
        true => vec![Step::CreateRelease { as_draft: false }],
        false => [Step::CreateRelease { as_draft: true }].into_iter().chain(uploads).chain([Step::Publish]).collect(),
    };
    config.generate_notes.then_some(Step::GenerateNotes).into_iter().chain(hosting).collect()
}
