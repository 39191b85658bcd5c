//! Retries, rate limits, timeouts, redirects, TLS and proxies.

use std::io::Write;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use crate::support::standin::http::Request;
use crate::support::{Fault, Response, World, pyproject, self_signed};

#[test]
fn a_rate_limit_is_waited_out() {
    let limit = |status| Response::error(status, "API rate limit exceeded");
    for (request, response, phrase) in [
        ("POST /releases", limit(403).with("Retry-After", "2"), "trying again in 2.0 s"),
        ("POST /git-receive-pack", limit(429).with("Retry-After", "1"), "trying again in 1.0 s"),
        (
            "POST /git/refs",
            limit(403).with("x-ratelimit-remaining", "0").with("x-ratelimit-reset", "1"),
            "trying again in 1.0 s",
        ),
    ] {
        let world = World::released("", &["fix: a"]);
        world.github.fail(request, 1, response);
        world.checkout().run("release").ok().says(&[phrase]);
        world.published("v1.0.1");
    }
}

#[test]
fn a_limit_that_lasts_too_long_ends_the_run() {
    for (response, phrase) in [
        (Response::error(403, "slow down").with("Retry-After", "3600"), "a pause of 60 min"),
        (Response::error(403, "You have exceeded a secondary rate limit"), "a pause of 1 min"),
    ] {
        let world = World::released("network.max-wait-seconds = 30", &["fix: a"]);
        world.github.fail("POST /releases", 1, response);
        world.checkout().run("release").exits(3).says(&[phrase]);
    }
}

#[test]
fn retries_are_bounded_and_a_refusal_is_not_repeated() {
    for (status, tries) in [(500, 3), (403, 1)] {
        let world = World::released("network.retries = 2", &["fix: a"]);
        world.github.fail("POST /releases", usize::MAX, Response::error(status, "no"));
        world.checkout().run("release").exits(3);
        assert_eq!(world.github.take_requests().iter().filter(|request| request.is("POST /releases")).count(), tries);
    }
}

#[test]
fn a_write_that_was_carried_out_is_never_sent_again() {
    for misleading in [Response::error(502, "Bad Gateway"), Response::empty(200)] {
        let world = World::released("assets = ['pyproject.toml']", &["fix: a"]);
        world.github.intercept(
            move |request, _| if request.is_write() { Fault::Mislead(misleading.clone()) } else { Fault::None },
        );
        world.checkout().run("release").ok();
        assert_eq!(world.published("v1.0.1").assets.len(), 1);
        assert_eq!(world.github.take_requests().iter().filter(|request| request.is_write()).count(), 6);
    }
}

#[test]
fn a_server_that_says_nothing_is_given_up_on() {
    for pattern in ["POST /git-upload-pack", "POST /git/tags"] {
        let world = World::released("network.timeout-seconds = 2\nnetwork.retries = 0", &["fix: a"]);
        world.github.intercept(move |request, _| if request.is(pattern) { Fault::Stall } else { Fault::None });
        world.checkout().run("release").exits(3).says(&["no answer within 2 s"]);
    }
}

#[test]
fn a_git_program_that_stalls_is_given_up_on() {
    let world = World::released("network.timeout-seconds = 2\nnetwork.retries = 0", &["fix: a"]);
    let checkout = world.checkout();
    checkout.git("remote set-url origin ssh://127.0.0.1/acme/demo");
    let job = checkout.job("next").offline().env("GIT_SSH_VARIANT", "simple");
    job.env("GIT_SSH_COMMAND", "sleep 10 #").run().exits(3).says(&["no answer within 2 s"]);
}

#[test]
fn a_users_name_in_the_remotes_address_is_no_secret() {
    let world = World::released("build-command = 'test -n \"$MINE\"'", &["fix: a"]);
    let checkout = world.checkout();
    checkout.git(&format!("remote set-url origin {}", world.git_url().replace("://", "://somebody@")));
    checkout.job("release").env("MINE", "/home/somebody").run().ok();
}

#[test]
fn a_renamed_repository_is_followed_with_its_writes() {
    let world = World::released("", &["fix: a"]);
    world.github.intercept(|request, _| match request.path.contains("/old-name") {
        true => {
            let target = format!("{}?{}", request.path.replace("/old-name", "/demo"), request.query);
            Fault::Reply(Response::empty(if request.method == "GET" { 301 } else { 307 }).with("Location", &target))
        }
        false => Fault::None,
    });
    let checkout = world.checkout();
    checkout.git(&format!("remote set-url origin {}", world.git_url().replace("/demo", "/old-name")));
    checkout.run("release").ok();
    world.published("v1.0.1");
}

#[test]
fn the_token_goes_to_no_other_host() {
    let other = World::empty(None);
    let elsewhere = other.github.url().replace("127.0.0.1", "localhost");

    let world = World::released("", &["fix: a"]);
    world.github.fail("POST /git/tags", 1, Response::empty(307).with("Location", &elsewhere));
    world.checkout().run("release").exits(3).says(&["which the token was not given for"]);

    let world = World::released("assets = ['pyproject.toml']", &["fix: a"]);
    world.github.state().upload_server = Some(elsewhere);
    world.checkout().run("release").exits(3).says(&["which the token was not given for"]);
    assert_eq!(other.github.take_requests().len(), 0);
}

#[test]
fn a_password_in_the_remotes_address_is_never_shown() {
    let world = World::released("", &["fix: a"]);
    let checkout = world.checkout();
    checkout.git(&format!("remote set-url origin {}", world.git_url().replace("://", "://me:hunter2hunter2@")));
    let refused = checkout.job("-v plan").offline().run().exits(3);
    let released = checkout.run("-v release").ok();
    assert!(!format!("{refused:?}{released:?}{}", world.file("CHANGELOG.md")).contains("hunter2"));
}

/// A proxy that forwards to loopback only. Returns its address and the requests that it saw.
fn start_proxy(port: u16) -> (String, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, seen) = (format!("http://{}", listener.local_addr().unwrap()), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&seen);
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let request = Request::read(&mut client).unwrap();
            log.lock().unwrap().push(request.method.clone());
            let mut server = TcpStream::connect(("127.0.0.1", port)).unwrap();
            if request.method == "CONNECT" {
                client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
            } else {
                let path = url::Url::parse(&request.path).unwrap().path().to_owned();
                let headers: String =
                    request.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
                write!(server, "{} {path}?{} HTTP/1.1\r\n{headers}\r\n", request.method, request.query).unwrap();
                server.write_all(&request.body).unwrap();
            }
            for (mut from, mut to) in [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)] {
                std::thread::spawn(move || (std::io::copy(&mut from, &mut to), to.shutdown(Shutdown::Write)));
            }
        }
    });
    (address, seen)
}

#[test]
fn every_request_goes_through_the_proxy_unless_it_is_excepted() {
    for exceptions in ["", "127.0.0.1"] {
        let world = World::released("assets = ['pyproject.toml']", &["fix: a"]);
        let (proxy, seen) = start_proxy(world.github.port);
        world.checkout().job("release").env("http_proxy", &proxy).env("NO_PROXY", exceptions).run().ok();
        world.published("v1.0.1");
        let expected = if exceptions.is_empty() { world.github.take_requests().len() } else { 0 };
        assert_eq!(seen.lock().unwrap().len(), expected);
    }
}

#[test]
fn enterprise_is_found_from_the_remote_over_tls_and_a_proxy() {
    let keys = tempfile::tempdir().unwrap();
    let world = World::empty(Some(self_signed(keys.path(), "127.0.0.1")));
    world
        .author
        .write("pyproject.toml", pyproject("1.0.0", "assets = ['pyproject.toml']"))
        .play(&["start", "@v1.0.0", "fix: a"]);
    let (proxy, seen) = start_proxy(world.github.port);
    let checkout = world.checkout();
    let job = |line| checkout.job(line).offline().env("GH_TOKEN", crate::support::TOKEN).env("HTTPS_PROXY", &proxy);
    job("release").run().exits(3).says(&["certificate"]);

    // Only the remote's address says that this is GitHub, which is not enough for a mere look.
    let certificate = keys.path().join("cert.pem").display().to_string();
    job("plan").env("GIT_SSL_CAINFO", &certificate).run().exits(3);
    assert!(world.github.take_requests().iter().map(|request| request.header("authorization")).eq([None]));

    seen.lock().unwrap().clear();
    job("release").env("SSL_CERT_FILE", &certificate).run().ok();
    assert_eq!(world.published("v1.0.1").assets.len(), 1);
    assert_eq!(*seen.lock().unwrap(), vec!["CONNECT"; world.github.take_requests().len()]);
}

#[test]
fn a_trusted_certificate_vouches_only_for_its_own_key_and_name() {
    let [served, other] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    self_signed(other.path(), "127.0.0.1");
    for (address, trusted) in [("127.0.0.2", &served), ("127.0.0.1", &other)] {
        let world = World::empty(Some(self_signed(served.path(), address)));
        world.author.write("pyproject.toml", pyproject("1.0.0", "")).play(&["start"]);
        let trusted = trusted.path().join("cert.pem").display().to_string();
        world.checkout().job("release").env("SSL_CERT_FILE", &trusted).run().exits(3).says(&["certificate"]);
        assert!(world.github.take_requests().is_empty());
    }
}
