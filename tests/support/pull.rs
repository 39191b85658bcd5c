//! A pull request's life on the stand-in, and the jobs that it starts.

use serde_json::json;

use super::standin::{End, Pull, REPOSITORY};
use super::{Checkout, Job, World, git};

pub struct PullRequest<'a> {
    world: &'a World,
    pub number: u64,
}

impl World {
    /// Proposes the author's branch to `main`, with the refs that GitHub makes, and goes back to `main`.
    pub fn propose(&self, title: &str) -> PullRequest<'_> {
        let end = |branch: String| End {
            repository: REPOSITORY.into(),
            commit: self.author.git(&format!("rev-parse {branch}")),
            branch,
        };
        let (head, base) = (end(self.author.git("branch --show-current")), end("main".into()));
        let number = self.github.state().pulls.len() as u64 + 1;
        self.github.state().pulls.push(Pull { number, title: title.into(), head, base, ..Pull::default() });
        self.pull_request(number).with_refs()
    }

    /// One that is there, brought up to date with its branch.
    pub fn pull_request(&self, number: u64) -> PullRequest<'_> {
        let pull = PullRequest { world: self, number };
        let branch = pull.get().head.branch;
        if !branch.starts_with("tagwright/") {
            return pull;
        }
        self.author.git(&format!("fetch -q origin {branch}"));
        pull.edit(|pull| pull.head.commit = self.author.git("rev-parse FETCH_HEAD"))
    }
}

/// GitHub's three ways to merge.
#[derive(Clone, Copy, Debug)]
pub enum Way {
    Merge,
    /// With the title alone for a message, which leaves the least trace.
    Squash,
    Rebase,
}

impl<'a> PullRequest<'a> {
    /// With the refs that GitHub makes. The author ends on `main`.
    pub fn with_refs(self) -> Self {
        let (author, number, tip) = (&self.world.author, self.number, self.get().head.commit);
        author.git(&format!("push -q --force origin {tip}:refs/pull/{number}/head"));
        author.git("switch -q --detach main");
        author.git(&format!("merge -q --no-ff -X theirs -m Merge {tip}"));
        author.git(&format!("push -q --force origin HEAD:refs/pull/{number}/merge"));
        author.git("switch -q main");
        self
    }

    /// Merges and closes it, and gives the new tip of `main`.
    pub fn merge_by(&self, way: Way) -> String {
        let (author, Pull { number, title, head, .. }) = (&self.world.author, self.get());
        let run = |arguments: &[&str]| drop(git::bytes(&author.0, arguments, b""));
        match way {
            Way::Merge => run(&[
                "merge",
                "--no-ff",
                "-m",
                &format!("Merge pull request #{number} from acme/{}\n\n{title}", head.branch),
                &head.commit,
            ]),
            Way::Squash => {
                run(&["merge", "--squash", &head.commit]);
                run(&["commit", "--allow-empty", "-m", &format!("{title} (#{number})")]);
            }
            Way::Rebase => run(&["cherry-pick", &format!("main..{}", head.commit)]),
        }
        let merge = author.play(&[]).head();
        let pull = &mut self.world.github.state().pulls[number as usize - 1];
        (pull.is_closed, pull.merge_commit) = (true, Some(merge.clone()));
        merge
    }

    pub fn get(&self) -> Pull {
        self.world.github.state().pulls[self.number as usize - 1].clone()
    }

    pub fn edit(self, change: impl FnOnce(&mut Pull)) -> Self {
        change(&mut self.world.github.state().pulls[self.number as usize - 1]);
        self
    }

    /// Its branch is then not on the remote.
    pub fn moved_to_a_fork(self) -> Self {
        let branch = self.get().head.branch;
        self.world.author.git(&format!("branch -D {branch}"));
        self.world.on_remote(&format!("update-ref -d refs/heads/{branch}"));
        self.edit(|pull| pull.head.repository = "stranger/demo".into())
    }

    /// The trial merge, as `actions/checkout` leaves it: one commit, detached.
    pub fn checkout(&self) -> Checkout<'a> {
        self.detached(&format!("refs/pull/{}/merge", self.number))
    }

    fn detached(&self, name: &str) -> Checkout<'a> {
        let checkout = self.world.checkout_at(&self.world.on_remote(&format!("rev-parse {name}")));
        ["checkout -q --detach", "branch -D main", "update-ref -d refs/remotes/origin/main"]
            .iter()
            .for_each(|line| _ = checkout.git(line));
        checkout
    }

    pub fn job(&self, inputs: &[(&str, &str)]) -> Job {
        self.job_in(&self.checkout(), inputs)
    }

    pub fn job_in(&self, checkout: &Checkout, inputs: &[(&str, &str)]) -> Job {
        self.with_event(checkout.action(inputs), "pull_request", &format!("refs/pull/{}/merge", self.number))
    }

    /// Under `pull_request_target`, whose commit is the default branch's tip.
    pub fn privileged_job_in(&self, checkout: &Checkout, inputs: &[(&str, &str)]) -> Job {
        let job = checkout.action(inputs).env("GITHUB_SHA", &self.world.on_remote("rev-parse main"));
        self.with_event(job, "pull_request_target", "refs/heads/main")
    }

    fn with_event(&self, job: Job, event: &str, git_ref: &str) -> Job {
        let pull = self.get();
        let job = job.event(event, git_ref, pull.event(self.world.github.url(), "synchronize"));
        job.env("GITHUB_BASE_REF", &pull.base.branch).env("GITHUB_HEAD_REF", &pull.head.branch)
    }

    /// Puts it into the merge queue, on top of the ref `ahead`; gives the entry's ref and its job.
    pub fn enqueue(&self, ahead: &str, inputs: &[(&str, &str)]) -> (String, Job) {
        let (author, base) = (&self.world.author, self.world.on_remote(&format!("rev-parse {ahead}")));
        let name = format!("refs/heads/gh-readonly-queue/main/pr-{}-{base}", self.number);
        author.git(&format!("switch -q --detach {base}"));
        author.git(&format!("merge -q --no-ff -X theirs -m Merge {}", self.get().head.commit));
        author.git(&format!("push -q --force origin HEAD:{name}"));
        let group =
            json!({"head_sha": author.head(), "head_ref": name, "base_sha": base, "base_ref": "refs/heads/main"});
        author.git("switch -q main");
        let repository = self.get().event(self.world.github.url(), "")["repository"].take();
        let payload = json!({"action": "checks_requested", "merge_group": group, "repository": repository});
        (name.clone(), self.detached(&name).action(inputs).event("merge_group", &name, payload))
    }

    /// Merges it, and gives the merge commit.
    pub fn merge(&self) -> String {
        self.world.author.play(&[&format!("<{} Merge pull request #{}", self.get().head.commit, self.number)]).head()
    }

    /// The job of the `closed` event; `merge` is `None` when it was closed without one.
    pub fn closed_job_in(&self, checkout: &Checkout, merge: Option<&str>, inputs: &[(&str, &str)]) -> Job {
        let mut payload = self.get().event(self.world.github.url(), "closed");
        for (key, value) in
            [("state", json!("closed")), ("merged", json!(merge.is_some())), ("merge_commit_sha", json!(merge))]
        {
            payload["pull_request"][key] = value;
        }
        let git_ref = merge.map_or(format!("refs/pull/{}/merge", self.number), |_| self.get().base.branch);
        let job = checkout.action(inputs).event("pull_request", &git_ref, payload);
        merge.into_iter().fold(job, |job, merge| job.env("GITHUB_SHA", merge))
    }
}
