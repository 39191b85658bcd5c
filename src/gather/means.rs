//! Where a release goes, and what this run lacks to get it there.

use crate::config::{Action, ForgeChoice, Strategy};
use crate::error::Error;
use crate::plan::Destination;
use crate::session::Session;

pub fn destination(session: &Session) -> Destination {
    let config = session.config();
    match () {
        _ if !config.pushes() => Destination::Local,
        _ if session.is_on_github() && (config.hosts_release() || session.environment.token.is_some()) => {
            Destination::GitHub
        }
        _ if session.has_releases() && config.hosts_release() => Destination::Forge,
        _ => Destination::Git,
    }
}

/// What any release with these settings needs, but this run lacks.
pub fn missing_means(session: &Session) -> Vec<Error> {
    let config = session.config();
    let needs_github = match () {
        () if config.proposes() => Some(("mode", "the mode `pull-request`", "use `mode = \"push\"` or `\"tag-only\"`")),
        () if config.verified_commits && config.commits() && config.push => {
            Some(("verified-commits", "`verified-commits`", "take it out, and sign with a key by the setting `sign`"))
        }
        () => None,
    };
    let lacks_github = needs_github.filter(|_| !session.is_on_github()).map(|(key, what, way_out)| {
        Error::usage(format!("{what} needs a remote on GitHub, and a token for it")).help(way_out).setting(key)
    });
    let needs_token = destination(session).has_releases() || (needs_github.is_some() && session.is_on_github());
    let lacks_token = (needs_token && session.environment.token.is_none()).then(|| session.no_token());
    [lacks_token, missing_remote(session), lacks_github, session.committer().err()].into_iter().flatten().collect()
}

pub fn missing_remote(session: &Session) -> Option<Error> {
    let config = session.config();
    let named = config.before_tag.iter().chain(&config.after_tag).filter_map(|action| match action {
        Action::Run(_) => None,
        Action::PushTag(remote) => Some(remote),
        Action::MoveTag { remote, .. } => Some(remote.as_ref().unwrap_or(&config.remote)),
    });
    let own = if config.strategy == Strategy::Verbatim { config.tag } else { config.pushes() };
    let mut all = own.then_some(&config.remote).into_iter().chain(named).filter(|_| config.push);
    all.find_map(|name| session.require_remote(name).err())
}

/// The warning for a release that can have no page.
pub fn missing_forge(session: &Session) -> Option<String> {
    let config = session.config();
    let expects_forge = config.hosts_release()
        && ![ForgeChoice::None, ForgeChoice::Bitbucket].contains(&config.forge)
        && session.has_remote();
    (expects_forge && session.address.is_none()).then(|| {
        "the remote is not on GitHub or another known forge, so a release has no notes page and no assets; \
         for a server of your own, set `forge` and give its token"
            .to_owned()
    })
}
