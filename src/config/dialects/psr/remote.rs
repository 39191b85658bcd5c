//! The forge, its addresses and its token.

use super::Translator;
use crate::error::Result;

impl Translator<'_> {
    pub(super) fn v7_remote(&mut self) -> Result<()> {
        let keys = self.keys;
        let forge = self.forge("hvcs")?;
        let mut names = Vec::new();
        for name in ["github", "gitlab", "gitea"] {
            names.extend(keys.text(&format!("{name}_token_var"))?.filter(|_| name == forge));
        }
        self.token_variables(names, &forge, "github_token_var");
        self.addresses(&forge, ["hvcs_domain", "hvcs_api_domain"], true)?;
        self.set("push-with-token", !keys.switch("ignore_token_for_push", false)?, "ignore_token_for_push");
        Ok(())
    }

    pub(super) fn v8_remote(&mut self) -> Result<()> {
        let keys = self.keys;
        let forge = self.forge("remote.type")?;
        self.set("remote", keys.text("remote.name")?.unwrap_or("origin"), "remote.name");
        let names = [keys.text("remote.token.env")?, keys.text("remote.token.default_env")?];
        let written = ["remote.token.default", "remote.token"]
            .into_iter()
            .find(|key| keys.get(key).is_some_and(|it| it.value.as_str().is_some_and(|it| !it.is_empty())));
        if let Some(key) = written {
            self.warn(key, "a token that stands in a file is not used: put it into `GH_TOKEN`");
        }
        self.token_variables(names.into_iter().flatten().collect(), &forge, "remote");
        let url = self.text_or_variable("remote.url")?.filter(|url| !url.is_empty());
        self.set("remote-url", url, "remote");
        let is_insecure = keys.switch("remote.insecure", false)?;
        self.addresses(&forge, ["remote.domain", "remote.api_domain"], is_insecure)?;
        self.set("push-with-token", !keys.switch("remote.ignore_token_for_push", false)?, "remote");
        Ok(())
    }

    fn forge(&mut self, key: &str) -> Result<String> {
        let name = self.keys.text(key)?.unwrap_or("github").to_lowercase();
        if name != "github" {
            self.set("forge", name.as_str(), key);
        }
        Ok(name)
    }

    fn token_variables(&mut self, mut names: Vec<&str>, forge: &str, source: &str) {
        // It is read anyway, and must not come before the Action's input.
        names.retain(|name| *name != "GH_TOKEN" || forge != "github");
        self.set("token-env", names, source);
    }

    fn addresses(&mut self, forge: &str, [server, api]: [&str; 2], allows_http: bool) -> Result<()> {
        let api_path = match forge {
            "gitlab" => "/api/v4",
            "gitea" => "/api/v1",
            _ => "/api/v3",
        };
        self.address("server-url", server, "", allows_http)?;
        self.address("api-url", api, api_path, allows_http)
    }

    /// `usual_path` goes after a bare host.
    fn address(&mut self, native: &'static str, key: &str, usual_path: &str, allows_http: bool) -> Result<()> {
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
        let is_githubs_own = rest.starts_with("api.") && usual_path == "/api/v3";
        if !rest.contains('/') && !is_githubs_own {
            url = format!("{}{usual_path}", url.trim_end_matches('/'));
        }
        self.set(native, url, key);
        Ok(())
    }
}
