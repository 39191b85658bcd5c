//! What holds for any history, tried on seeded ones.

use crate::support::World;

fn history(seed: u64) -> World {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut steps = Vec::new();
    for number in 1..rng.u8(3..7) {
        let commit = format!("{}: change {number}", rng.choice(["fix", "feat", "feat!", "docs"]).unwrap());
        match rng.u8(..3) {
            0 => steps.extend([format!(">b{number}"), commit, ">main".to_owned(), format!("<b{number} Merge")]),
            1 => steps.extend([commit, format!("@v1.{number}.0")]),
            _ => steps.push(commit),
        }
    }
    steps.push("fix: last".to_owned());
    World::released("", &steps.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn any_checkout_plans_the_same_higher_version_and_a_second_run_changes_nothing() {
    for seed in 0..4 {
        let world = history(seed);
        let (full, start) = (world.clone_with("-q"), world.author.head());
        let plan = full.run("plan --json").ok().json();
        assert_eq!(world.checkout().run("plan --json").ok().json(), plan, "seed {seed}");

        let version = |text: &str| semver::Version::parse(text.trim().trim_start_matches('v')).unwrap();
        let next = version(&full.run("next").ok().stdout);
        assert!(world.on_remote("tag").lines().all(|tag| version(tag) < next), "seed {seed}");

        full.run("release").ok();
        world.published(&format!("v{next}"));
        let once = world.remote_state();
        full.run("release").ok();
        world.checkout_at(&start).run("release").ok();
        assert_eq!(world.remote_state(), once, "seed {seed}");
    }
}
