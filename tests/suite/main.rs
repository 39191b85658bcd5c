//! The real binary, on real repositories, against the stand-in.

#[path = "../support/mod.rs"]
mod support;

mod action;
mod changelog;
mod checkouts;
mod configuration;
mod network;
mod refusals;
mod release;
mod resume;
mod stamping;
mod versions;
