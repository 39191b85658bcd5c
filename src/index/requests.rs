//! What is asked of an index beside the uploads: its list of files, and a token for this job.

use base64::prelude::{BASE64_STANDARD, Engine};
use http::{Method, header};
use serde_json::{Value, json};
use url::Url;

use super::Access;
use crate::config::Network;
use crate::environment::variable;
use crate::error::{Error, Result};
use crate::net::{Failure, Http, Request, is_handshake_failure, retry};
use crate::report::console;
use crate::stamp::normalized_name;

const IDENTITY_URL: &str = "ACTIONS_ID_TOKEN_REQUEST_URL";
pub(super) const IDENTITY_TOKEN: &str = "ACTIONS_ID_TOKEN_REQUEST_TOKEN";

/// False also when the list is not where such lists usually are.
pub fn lists(network: &Network, access: &Access, project: &str, file_name: &str) -> Result<bool, Failure> {
    let Some((upload, http)) = access.url.as_ref().zip(Http::new(network).ok()) else { return Ok(false) };
    let base = upload.as_str().trim_end_matches('/').trim_end_matches("/legacy");
    let Ok(url) = format!("{base}/simple/{}/", normalized_name(project)).parse() else { return Ok(false) };
    let mut request = Request::new(Method::GET, url, "");
    if let Some(password) = &access.password {
        let login = BASE64_STANDARD.encode(format!("{}:{password}", access.username));
        request = request.header(header::AUTHORIZATION, &format!("Basic {login}"));
    }
    let page = match http.fetch(&request) {
        Err(Failure::Passing { cause, .. }) if access.has_own_certificates() && is_handshake_failure(&cause) => {
            console::warn(&format!(
                "cannot ask the index whether it has `{file_name}`, so the upload must tell: {cause}"
            ));
            Vec::new()
        }
        Err(failure @ Failure::Passing { .. }) => return Err(failure),
        reply => reply.map(|reply| reply.body).unwrap_or_default(),
    };
    Ok(String::from_utf8_lossy(&page).split(['>', '<', '"']).any(|part| part.trim() == file_name))
}

pub fn has_job_identity() -> bool {
    variable(IDENTITY_URL).and(variable(IDENTITY_TOKEN)).is_some()
}

/// Trades the runner's proof of this job for a short-lived upload token. Each proof works once, so a retry starts over.
pub fn mint_token(network: &Network, index: &Url) -> Result<String> {
    let http = Http::new(network)?;
    let field = |request: Request, name: &str| -> Result<String, Failure> {
        let reply: Value = http.fetch(&request)?.json()?;
        let value = reply[name].as_str().ok_or_else(|| Error::remote(format!("{} gives no `{name}`", request.url)))?;
        Ok(value.to_owned())
    };
    let at_index = |path: &str| index.join(path).map_err(Error::usage);
    let minted = retry(network, "get a token by trusted publishing", |_| {
        let audience = field(Request::new(Method::GET, at_index("/_/oidc/audience")?, ""), "audience")?;
        let mut url = Url::parse(&variable(IDENTITY_URL).unwrap_or_default()).map_err(Error::usage)?;
        url.query_pairs_mut().append_pair("audience", &audience);
        let bearer = format!("Bearer {}", variable(IDENTITY_TOKEN).unwrap_or_default());
        let proof = field(Request::new(Method::GET, url, "").header(header::AUTHORIZATION, &bearer), "value")?;
        console::mask(&proof);
        field(Request::json(Method::POST, at_index("/_/oidc/mint-token")?, &json!({"token": proof})), "token")
    });
    let help = "register this workflow as a trusted publisher at the index, or give a token as `index_token`";
    minted.inspect(|token| console::mask(token)).map_err(|error| error.help(help))
}
