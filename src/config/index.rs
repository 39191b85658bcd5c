//! The table `index`: which built files go to which package index.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Glob;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Index {
    /// Unset, a release uploads if a setting or an input names an index or gives its token; `publish` also if the
    /// variables or `~/.pypirc` do. `true` and `false` decide for both.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upload: Option<bool>,
    /// `"pypi"`, `"testpypi"`, a name in `~/.pypirc`, or an upload address. Unset, `"pypi"`, unless there is a test
    /// index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repository: Option<String>,
    /// As `repository`, for builds that are no release. Unset, `"testpypi"` for `--to test` if the index is `pypi`. See
    /// docs/publishing.md#the-test-index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_repository: Option<String>,
    /// Prereleases go to `repository` although there is a test index.
    pub prereleases: bool,
    /// Of what matches, the `.whl` and `.tar.gz` files are uploaded.
    pub files: Vec<Glob>,
    /// Variables that win over `repository`.
    pub repository_env: Vec<String>,
    /// Variables that hold the user's name.
    pub username_env: Vec<String>,
    /// Variables that hold the token or the password.
    pub password_env: Vec<String>,
    /// As `password-env`, for the test index, where they come first; it otherwise gets the same credentials.
    pub test_password_env: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Main,
    Test,
}

impl Default for Index {
    fn default() -> Self {
        let names = |text: &str| text.split(' ').map(str::to_owned).collect();
        Self {
            upload: None,
            repository: None,
            test_repository: None,
            prereleases: false,
            files: "dist/*".to_owned().try_into().into_iter().collect(),
            repository_env: names("TWINE_REPOSITORY_URL TWINE_REPOSITORY"),
            username_env: names("TWINE_USERNAME REPOSITORY_USERNAME PYPI_USERNAME"),
            password_env: names("TWINE_PASSWORD REPOSITORY_PASSWORD PYPI_PASSWORD PYPI_TOKEN"),
            test_password_env: names("TEST_PYPI_TOKEN"),
        }
    }
}

impl Index {
    /// Variables alone do not ask for it, as they may be meant for a later step.
    pub fn is_part_of_release(&self) -> bool {
        self.upload.unwrap_or(self.repository.is_some() || self.test_repository.is_some())
    }

    /// The variables that may hold a secret.
    pub fn secret_variables(&self) -> impl Iterator<Item = &String> {
        self.password_env.iter().chain(&self.test_password_env)
    }
}
