//! The program that `.ci/install` has put outside the checkout.

use std::path::PathBuf;

use crate::support::World;

#[test]
fn it_releases_a_scratch_repository() {
    let program = PathBuf::from(std::env::var_os("INSTALLED").expect("run this test through .ci/install"));
    assert!(!program.starts_with(env!("CARGO_MANIFEST_DIR")));
    let settings = "build-command = 'mkdir dist; echo $NEW_VERSION >dist/built'\nassets = ['dist/*']";
    let world = World::released(settings, &["feat: a"]);
    let checkout = world.checkout();
    let run = |line| checkout.job_as(Some(&program), "", line).run().ok();

    assert_eq!(run("--version").stdout, concat!("tagwright ", env!("CARGO_PKG_VERSION"), "\n"));
    run("release");
    assert_eq!(world.subjects_since(&world.author.head()), "chore(release): 1.1.0");
    assert!(world.file("CHANGELOG.md").contains("### Features"));
    assert_eq!(world.published("v1.1.0").assets[0].content, b"1.1.0\n");
    checkout.assert_clean_at("v1.1.0");
}
