//! How tagwright reaches its users: the project's own release, and each way to install it.
//! `.ci/run` and `.ci/install` start these tests.

#[path = "../support/mod.rs"]
mod support;

#[allow(dead_code)]
#[path = "../python/index.rs"]
mod index;
mod installed;
mod own_release;
mod workflow;
