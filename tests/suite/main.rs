//! The real binary, on real repositories, against the stand-in.

#[path = "../support/mod.rs"]
mod support;

mod action;
mod around_the_tag;
mod boundaries;
mod breaks;
mod build_id;
mod bump;
mod carthorse;
mod changelog;
mod check;
mod checkouts;
mod commisery;
mod completions;
mod configuration;
mod contracts;
mod conventions;
mod costs;
mod forges;
mod init;
mod limits;
mod lint;
mod maintenance;
mod manual;
mod network;
mod odd_checkouts;
mod on_merge;
mod properties;
mod protected;
mod psr;
mod races;
mod refusals;
mod release;
mod resume;
mod saved_files;
mod semantic_release;
mod setup;
mod stamping;
mod versions;
mod workspace;
