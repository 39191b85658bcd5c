//! GitHub: releases as on any forge, and the tags, checks and pull requests that only it is asked about.

mod checks;
mod commits;
mod protection;
mod pulls;
mod releases;
mod tags;

use serde_json::Value;

use super::{Address, Client};
use crate::config::Network;
use crate::environment::Secret;
use crate::error::Result;
use crate::net::retry;

pub use pulls::NewPull;

pub struct GitHub {
    pub(super) api: Client,
}

impl GitHub {
    pub fn new(address: &Address, token: &Secret, network: Network) -> Result<Self> {
        Ok(Self { api: Client::new(address.clone(), token.clone(), network)? })
    }

    pub fn repository(&self) -> Result<Value> {
        retry(&self.api.network, "read the repository's description", |_| Ok(self.api.get(&[])?.unwrap_or_default()))
    }
}
