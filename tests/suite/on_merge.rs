//! The strategies `declared` and `date`, which tag a commit as it is.

use std::time::Duration;

use crate::support::{Response, World, pyproject};

const DATE: (&str, &str) = ("strategy", "date");

/// In UTC. Shortly before midnight it waits for the next day, so that a test sees only one.
fn today(format: &str) -> String {
    let left = 86_400 - jiff::Timestamp::now().as_second().unsigned_abs() % 86_400;
    std::thread::sleep(Duration::from_secs(if left < 120 { left + 1 } else { 0 }));
    jiff::Timestamp::now().strftime(format).to_string()
}

fn commit_of(world: &World, tag: &str) -> String {
    world.on_remote(&format!("rev-parse refs/tags/{tag}^{{commit}}"))
}

#[test]
fn each_commit_of_a_day_gets_the_next_suffix_and_no_file_changes() {
    let (world, day) = (World::released("", &["Old work"]), today("%Y.%m.%d"));
    for suffix in ["", ".1", ".2"] {
        let (head, tag) = (world.author.play(&[&format!("Work{suffix}")]).head(), format!("v{day}{suffix}"));
        let outputs = [("released", "true"), ("tag", &tag), ("version", &tag[1..]), ("commit_sha", &head)];
        // Far enough from UTC to be on another date for half of the day each.
        let zone = if suffix.is_empty() { "XYZ-14" } else { "XYZ+12" };
        world.checkout().action(&[DATE]).env("TZ", zone).run().ok().sets(&outputs);
        world.checkout().action(&[DATE]).rerun().run().ok().sets(&outputs);
        world
            .checkout()
            .action(&[DATE])
            .env("GITHUB_RUN_ID", "2")
            .run()
            .ok()
            .sets(&[("released", "false"), ("tag", &tag)]);
        let release = world.published(&tag);
        assert!(
            release.body.contains(&format!("- Work{suffix} (")) && !release.body.contains("start"),
            "{}",
            release.body
        );
        assert_eq!((release.body.contains("Old work"), release.name), (suffix.is_empty(), tag));
        assert_eq!(world.on_remote("rev-parse main"), head);
    }
    assert_eq!(world.github.releases().len(), 3);
}

#[test]
fn the_next_date_follows_the_format_and_the_tags() {
    for (settings, steps, format) in [
        ("", &["@v2020.01.05.3", "a"][..], "v%Y.%m.%d"),
        ("", &["@2020.01.05", "a"], "%Y.%m.%d"),
        ("", &["@9.0.0", "a"], "v%Y.%m.%d"),
        ("", &["@v2020.01.05"], ""),
        ("", &[">beta", "a"], ""),
        ("date-format = '%y.%-m'", &["@v20.1.7", "a"], "v%y.%-m"),
        ("date-format = '%d-%m-%Y'\ntag-format = '{name}/{version}'", &["@demo/31-12-2020", "a"], "demo/%d-%m-%Y"),
        ("date-format = '%Y%m%d'", &["a"], "v%Y%m%d"),
    ] {
        let world =
            World::new(&[("pyproject.toml", &pyproject("1.0.0", &format!("strategy = 'date'\n{settings}")))], steps);
        let tag = today(format);
        assert_eq!(world.checkout().run("next --tag").ok().stdout.trim_end(), tag, "{settings} {steps:?}");
        if !tag.is_empty() {
            world.author.play(&[&format!("@{tag}"), "b", &format!("@{tag}.9"), "c"]);
            assert_eq!(world.checkout().run("next --tag").ok().stdout, format!("{tag}.10\n"));
        }
    }
    let world = World::new(&[], &["@v9999.01.01", "a"]);
    let checkout = world.clone_with("-q");
    checkout.run("next --strategy date").exits(1).says(&["would go backwards from `v9999.01.01`"]);
    checkout.run("next --strategy date --force minor").exits(2);
    for format in ["%m.%d", "%Y %m", "%Y.%b", "v%Y", "%Y%-m%-d", "%"] {
        checkout
            .write("tagwright.toml", &format!("\ndate-format = '{format}'"))
            .run("next")
            .exits(2)
            .says(&["tagwright.toml:2", "not a date format"]);
    }
}

#[test]
fn a_merged_pull_request_tags_its_merge_commit_wherever_the_branch_and_the_checkout_are() {
    for (strategy, tag) in [("date", today("v%Y.%m.%d")), ("declared", "v1.1.0".to_owned())] {
        for is_at_tip in [false, true] {
            let world = World::released("", &[">topic"]);
            world.author.write("pyproject.toml", pyproject("1.1.0", "")).play(&["Raise"]);
            let (pull, inputs) = (world.propose("Raise"), [("strategy", strategy)]);
            pull.closed_job_in(&pull.checkout(), None, &inputs).run().ok().sets(&[("released", "false")]);
            let merge = pull.merge();
            let tip = world.author.write("pyproject.toml", pyproject("1.2.0", "")).play(&["Later"; 20]).head();
            for attempt in ["1", "2"] {
                let checkout = world.checkout_at(if is_at_tip { &tip } else { &merge });
                let job = pull.closed_job_in(&checkout, Some(&merge), &inputs).env("GITHUB_RUN_ATTEMPT", attempt);
                // The payload decides, whichever ref the event comes with.
                let job = if is_at_tip { job.env("GITHUB_REF", "refs/pull/1/merge") } else { job };
                job.run().ok().sets(&[("released", "true"), ("tag", &tag), ("commit_sha", &merge)]);
                checkout.assert_clean_at(&tag);
            }
            world.published(&tag);
            assert_eq!((commit_of(&world, &tag), world.on_remote("rev-parse main")), (merge, tip));
            assert_eq!(world.on_remote("tag").lines().count(), 2);
        }
    }
}

#[test]
fn a_declared_version_is_released_once_as_it_is_written() {
    let world = World::new(
        &[("pyproject.toml", &pyproject("1.1", "strategy = 'declared'\ntag-format = '{version}'"))],
        &["feat: a"],
    );
    let first = world.author.head();
    world.checkout().action(&[]).run().ok().sets(&[("tag", "1.1"), ("version", "1.1")]);
    world.author.play(&["feat: b"]);
    world.checkout().action(&[]).run().ok().sets(&[("released", "false"), ("version", "1.1")]);
    assert_eq!((commit_of(&world, "1.1"), world.on_remote("tag")), (first, "1.1".to_owned()));
}

#[test]
fn two_merges_close_together_give_no_tag_twice_and_none_out_of_order() {
    let day = today("v%Y.%m.%d");
    for (strategy, earlier_wins, tags) in
        [("date", true, 2), ("date", false, 1), ("declared", true, 1), ("declared", false, 1)]
    {
        let world = World::new(&[("VERSION", "1.1.0")], &["a"]);
        let (earlier, later) = (world.author.head(), world.author.play(&["b"]).head());
        let (winner, loser) = if earlier_wins { (earlier, later) } else { (later, earlier) };
        let (tag, remote) = (if strategy == "date" { day.clone() } else { "v1.1.0".to_owned() }, world.remote.clone());
        let line = format!("tag {tag} {winner}");
        world.github.before("POST /git/refs", move || _ = crate::support::git::run(&remote, &line));
        world
            .checkout_at(&loser)
            .action(&[("strategy", strategy)])
            .run()
            .ok()
            .sets(&[("released", &(tags == 2).to_string())]);
        assert_eq!((commit_of(&world, &tag), world.on_remote("tag").lines().count()), (winner, tags), "{strategy}");
    }
}

#[test]
fn a_rerun_on_a_later_day_finishes_the_earlier_date() {
    let world = World::new(&[], &["a"]);
    crate::support::git::bytes(
        &world.author.0,
        &["tag", "-F", "-", "v2020.01.05"],
        b"x\n\nTagwright-Release: v2020.01.05",
    );
    world.author.play(&[]);
    world.checkout().action(&[DATE]).rerun().run().ok().sets(&[("released", "true"), ("version", "2020.01.05")]);
    world.published("v2020.01.05");
    assert_eq!(world.on_remote("tag"), "v2020.01.05");
}

#[test]
fn github_can_write_the_notes() {
    let world = World::released("", &[]);
    let inputs = [("generate_notes", "true")];
    world.author.write("pyproject.toml", pyproject("1.1.0", "")).play(&["Raise"]);
    let notes = "## What's Changed\n* Raise";
    world.checkout().action(&inputs).run().ok().sets(&[("release_notes", notes)]);
    world.checkout().action(&inputs).rerun().run().ok().sets(&[("release_notes", notes)]);
    assert_eq!(world.published("v1.1.0").body, notes);

    world.author.play(&["fix: a"]);
    world.github.fail("POST /generate-notes", 1, Response::error(404, "Not Found"));
    world.checkout().action(&inputs).run().ok().says(&["::warning::the release gets tagwright's own notes"]);
    assert!(world.published("v1.1.1").body.contains("Bug fixes"));
}

#[test]
fn dates_have_floating_tags_too() {
    let (world, month) = (World::new(&[], &["a"]), today("v%Y.%m"));
    for _ in 0..2 {
        world.author.play(&["b"]);
        world.checkout().action(&[DATE, ("floating_tags", "major, minor")]).run().ok();
    }
    assert_eq!([commit_of(&world, &month), commit_of(&world, &month[..5])], [world.author.head(), world.author.head()]);
}

#[test]
fn no_declared_version_is_lost_behind_an_unfinished_one_or_for_its_form() {
    let world = World::new(&[("package.json", r#"{"version": "1.0.0"}"#)], &[]);
    let inputs = [("strategy", "declared")];
    world.github.fail("POST /releases", 1, Response::error(403, "Forbidden"));
    world.checkout().action(&inputs).run().exits(3);
    let versions = ["1.0.1-0", "2.0.0-M1", "2.0.0"];
    let commits = versions
        .map(|it| world.author.write("package.json", format!(r#"{{"version": "{it}"}}"#)).play(&["Raise"]).head());
    for (version, commit) in versions.iter().zip(&commits) {
        for released in ["true", "false"] {
            world.checkout_at(commit).action(&inputs).run().ok().sets(&[("version", version), ("released", released)]);
        }
        assert_eq!(commit_of(&world, &format!("v{version}")), *commit);
    }
    world.published("v1.0.0");
}
