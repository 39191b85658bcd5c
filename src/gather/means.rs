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
    let lacks_token = destination(session).has_releases() && session.environment.token.is_none();
    let identity = session.committer().err();
    lacks_token.then(|| session.no_token()).into_iter().chain(missing_remote(session)).chain(identity).collect()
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
        "the remote is not on GitHub or another known forge, or there is no token to suggest it, \
         so a release has no notes page and no assets"
            .to_owned()
    })
}
