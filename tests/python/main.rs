//! With the real Python tools: twine, uv, pip, the build backends, the validators, and an index on loopback;
//! and with the package managers whose lock files a workspace has.
//! `.ci/python` installs them and starts these tests.

#[path = "../support/mod.rs"]
mod support;

mod index;
mod projects;
mod publishing;
mod schema;
mod versions;
mod workspaces;
