//! With the real Python tools: twine, uv, pip, the build backends, the validators, and an index on loopback.
//! `.ci/python` installs them and starts these tests.

#[path = "../support/mod.rs"]
mod support;

mod index;
mod projects;
mod publishing;
