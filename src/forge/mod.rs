//! The only user of octocrab: where the repository is hosted, and GitHub's tags, releases and pull requests.

mod address;
mod checks;
mod client;
mod pulls;
mod releases;
mod tags;

pub use address::{Address, Trust, site};
pub use client::GitHub;
pub use releases::{HostedRelease, NewRelease, Reach};
