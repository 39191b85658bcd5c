//! Serves a bare repository as a stand-in GitHub, for trying tagwright by hand:
//! `cargo run --example standin -- PATH.git`. It prints the variables to set, then each new state.
#![allow(dead_code, unused_imports)]

#[path = "."]
mod support {
    pub mod git;
    pub mod standin;
}

use support::standin::{REPOSITORY, StandIn, TOKEN};

fn main() {
    let Some(path) = std::env::args().nth(1).and_then(|path| std::fs::canonicalize(path).ok()) else {
        eprintln!("usage: standin PATH.git, where that is a bare repository");
        std::process::exit(2);
    };
    let github = StandIn::start(&path, None);
    let url = github.url();
    println!(
        "export GITHUB_SERVER_URL={url} GITHUB_API_URL={url}/api/v3 GITHUB_REPOSITORY={REPOSITORY} GH_TOKEN={TOKEN}"
    );
    println!("# git remote set-url origin {url}/{REPOSITORY}");
    let mut shown = Vec::new();
    loop {
        std::thread::sleep(std::time::Duration::from_millis(200));
        let describe = |release: &support::standin::Release| {
            let assets: Vec<&String> = release.assets.iter().map(|asset| &asset.name).collect();
            format!(
                "# release {}, draft: {}, assets: {assets:?}, notes: {:?}",
                release.tag, release.draft, release.body
            )
        };
        let now: Vec<String> = github.releases().iter().map(describe).collect();
        now.iter().filter(|line| !shown.contains(*line)).for_each(|line| println!("{line}"));
        shown = now;
    }
}
