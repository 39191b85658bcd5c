//! What the test programs share. Each uses a part of it.
#![allow(dead_code, unused_imports)]

pub mod git;
mod job;
pub mod manual;
mod pull;
pub mod recorded;
pub mod standin;
mod tls;
mod world;

pub use job::{Checkout, Finished, Job, parse_outputs};
pub use pull::{PullRequest, Way};
pub use standin::http::Response;
pub use standin::{Fault, READ_TOKEN, TOKEN};
pub use tls::self_signed;
pub use world::{Author, World, pyproject};
