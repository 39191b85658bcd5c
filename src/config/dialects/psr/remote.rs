//! The forge, its addresses and its token.

use super::Translator;
use crate::error::Result;

impl Translator<'_> {
    pub(super) fn v7_remote(&mut self) -> Result<()> {
        let keys = self.keys;
        let is_github = self.forge("hvcs")?;
        ["gitlab_token_var", "gitea_token_var"].iter().for_each(|key| _ = keys.get(key));
        self.token_variables(
            keys.text("github_token_var")?.filter(|_| is_github).into_iter().collect(),
            "github_token_var",
        );
        self.address("server-url", "hvcs_domain", true)?;
        self.address("api-url", "hvcs_api_domain", true)?;
        self.set("push-with-token", !keys.switch("ignore_token_for_push", false)?, "ignore_token_for_push");
        Ok(())
    }

    pub(super) fn v8_remote(&mut self) -> Result<()> {
        let keys = self.keys;
        self.forge("remote.type")?;
        self.set("remote", keys.text("remote.name")?.unwrap_or("origin"), "remote.name");
        let names = [keys.text("remote.token.env")?, keys.text("remote.token.default_env")?];
        let written = ["remote.token.default", "remote.token"]
            .into_iter()
            .find(|key| keys.get(key).is_some_and(|it| it.value.as_str().is_some_and(|it| !it.is_empty())));
        if let Some(key) = written {
            self.warn(key, "a token that stands in a file is not used: put it into `GH_TOKEN`");
        }
        self.token_variables(names.into_iter().flatten().collect(), "remote");
        let url = self.text_or_variable("remote.url")?.filter(|url| !url.is_empty());
        self.set("remote-url", url, "remote");
        let is_insecure = keys.switch("remote.insecure", false)?;
        self.address("server-url", "remote.domain", is_insecure)?;
        self.address("api-url", "remote.api_domain", is_insecure)?;
        self.set("push-with-token", !keys.switch("remote.ignore_token_for_push", false)?, "remote");
        Ok(())
    }

    /// Says whether it is GitHub.
    fn forge(&mut self, key: &str) -> Result<bool> {
        let name = self.keys.text(key)?.unwrap_or("github").to_lowercase();
        if name != "github" {
            self.out.omissions.push(format!(
                "on {name}, the commit and the tag are pushed with git's credentials, and no release page is made"
            ));
            self.set("forge", name.as_str(), key);
        }
        Ok(name == "github")
    }

    fn token_variables(&mut self, mut names: Vec<&str>, source: &str) {
        // It is read anyway, and must not come before the Action's input.
        names.retain(|name| *name != "GH_TOKEN");
        self.set("token-env", names, source);
    }

    fn address(&mut self, native: &'static str, key: &str, allows_http: bool) -> Result<()> {
        let Some(written) = self.text_or_variable(key)?.filter(|it| !it.is_empty()) else { return Ok(()) };
        if written.starts_with("http://") && !allows_http {
            return Err(self
                .keys
                .nearest(key)
                .error(format!("`{key}` is not encrypted"))
                .help("use `https`, or set `remote.insecure = true`"));
        }
        let mut url = if written.contains("://") { written } else { format!("https://{written}") };
        let rest = url.split_once("://").map_or("", |(_, rest)| rest.trim_end_matches('/'));
        if native == "api-url" && !rest.contains('/') && !rest.starts_with("api.") {
            url = format!("{}/api/v3", url.trim_end_matches('/'));
        }
        self.set(native, url, key);
        Ok(())
    }
}
