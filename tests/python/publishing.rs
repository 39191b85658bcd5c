//! Uploads through twine.

use serde_json::json;

use crate::index::{Index, PASSWORD, offline, path_that_kills, path_with, shell};
use crate::support::{Checkout, Fault, Response, World, pyproject, self_signed};

/// Makes the least wheel and sdist, with other bytes each time: `NAME VERSION [VERSION INSIDE]`.
const BUILD: &str = r#"import io, os, sys, tarfile, zipfile
name, version, inner = (sys.argv[1:] + sys.argv[2:])[:3]
text = f"Metadata-Version: 2.1\nName: {name}\nVersion: {inner}\nSummary: {os.urandom(8).hex()}\n".encode()
os.makedirs("dist", exist_ok=True)
with zipfile.ZipFile(f"dist/{name}-{version}-py3-none-any.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
    wheel.writestr(f"{name}-{version}.dist-info/METADATA", text)
with tarfile.open(f"dist/{name}-{version}.tar.gz", "w:gz") as sdist:
    for file in ["PKG-INFO", "pyproject.toml"]:
        entry = tarfile.TarInfo(f"{name}-{version}/{file}")
        entry.size = len(text)
        sdist.addfile(entry, io.BytesIO(text))
"#;
const UPLOADS: &str = "build-command = 'python build.py demo $NEW_VERSION'\nindex.upload = true";

fn project(settings: &str, steps: &[&str]) -> World {
    let files =
        [("pyproject.toml", &pyproject("1.0.0", settings)[..]), ("build.py", BUILD), (".gitignore", "dist/\nseen\n")];
    World::new(&files, &[&["@v1.0.0"], steps].concat())
}

fn built<'a>(world: &'a World, words: &str) -> Checkout<'a> {
    let checkout = world.clone_with("-q");
    shell(&checkout.path, &format!("python build.py {words}"));
    checkout
}

#[test]
fn each_source_of_credentials_serves_and_no_file_is_ever_replaced() {
    let world = project("", &[]);
    let index = Index::start(&world, "--overwrite");
    let home = world.new_directory();
    let url = &index.url;
    let pypirc = format!(
        "[distutils]\nindex-servers = a\n[own]\n  repository = {url}\n  username = me\n  password = {PASSWORD}\n"
    );
    std::fs::write(home.join(".pypirc"), pypirc).unwrap();
    let with_login = url.replace("//", &format!("//me:{PASSWORD}@"));
    let sources: [&[(&str, &str)]; 5] = [
        &[("TWINE_REPOSITORY_URL", url), ("PYPI_TOKEN", PASSWORD)],
        &[("TWINE_REPOSITORY_URL", url), ("TWINE_USERNAME", "me"), ("TWINE_PASSWORD", PASSWORD)],
        &[("TWINE_REPOSITORY_URL", &with_login)],
        &[("TWINE_REPOSITORY", "own"), ("HOME", home.to_str().unwrap())],
        &[("INPUT_INDEX", url), ("INPUT_INDEX_TOKEN", PASSWORD), ("TWINE_REPOSITORY_URL", "http://127.0.0.1:9/")],
    ];
    let wheel = index.directory.join("demo-1.0.0-py3-none-any.whl");
    let mut first = None;
    for variables in sources {
        let job = built(&world, "demo 1.0.0").action(&[("command", "publish")]);
        let run = variables.iter().fold(job, |job, (name, value)| job.env(name, value)).run().ok();
        assert!(!format!("{run:?}").contains(PASSWORD));
        assert_eq!(first.get_or_insert(std::fs::read(&wheel).unwrap()), &std::fs::read(&wheel).unwrap());
        std::fs::remove_file(index.directory.join("demo-1.0.0.tar.gz")).unwrap();
    }
    let job = index.give(built(&world, "demo 1.0.0").job("publish"));
    job.env("TWINE_PASSWORD", "a wrong one").run().exits(3).says(&["403", "check the index's credentials"]);
}

#[test]
fn an_index_that_shows_no_list_says_itself_that_it_has_the_file() {
    let world = project("", &[]);
    let answers = [
        (400, "File already exists", 0),
        (409, "", 0),
        (403, "Not enough permissions to overwrite artifact", 0),
        (400, "This filename has already been used", 3),
    ];
    for (status, text, code) in answers {
        world.github.fail("POST /legacy/", usize::MAX, Response { body: text.into(), ..Response::empty(status) });
        let job = built(&world, "demo 1.0.0").job("publish").env("TWINE_PASSWORD", PASSWORD);
        job.env("TWINE_REPOSITORY_URL", &format!("{}/legacy/", world.github.url())).run().exits(code);
    }
}

#[test]
fn an_upload_that_stalls_is_ended() {
    let world = project("network.timeout-seconds = 1\nnetwork.retries = 0", &[]);
    let index = Index::start(&world, "");
    let path = path_with(&world, "twine", r#"case "$*" in *upload*) sleep 600;; esac"#);
    let job = index.give(built(&world, "demo 1.0.0").job("publish")).env("PATH", &path);
    job.run().exits(3).says(&["twine has not finished within 4 s"]);
}

#[test]
fn twine_gets_the_certificates_and_the_user_that_a_token_needs() {
    let world = project("", &[]);
    let (home, log) = (world.new_directory(), world.new_directory().join("log"));
    let untrusted = World::empty(Some(self_signed(&home, "127.0.0.1")));
    let url = format!("{}/", untrusted.github.url());
    let section =
        format!("repository = {url}\nusername = me\npassword = pypi-secret\nca_cert = a.pem\nclient_cert = b.pem");
    std::fs::write(home.join(".pypirc"), format!("[own]\n{section}\n")).unwrap();
    let path =
        path_with(&world, "twine", &format!(r#"echo "$TWINE_USERNAME $TWINE_REPOSITORY_URL $*" >{}"#, log.display()));
    let job = built(&world, "demo 1.0.0").job("publish").env("HOME", home.to_str().unwrap()).env("PATH", &path);
    job.env("TWINE_REPOSITORY", "own").run().ok().says(&["cannot ask the index"]);
    let call = std::fs::read_to_string(log).unwrap();
    assert!(
        call.starts_with(&format!("__token__ {url} ")) && call.contains("--cert=a.pem --client-cert=b.pem"),
        "{call}"
    );
}

#[test]
fn an_index_that_fails_once_is_asked_again_before_any_upload() {
    let world = project("", &[]);
    let page = "<a>demo-1.0.0-py3-none-any.whl</a> <a>demo-1.0.0.tar.gz</a>";
    let has_failed = std::sync::atomic::AtomicBool::new(false);
    world.github.intercept(move |request, _| match request.path.contains("/simple/") {
        true if has_failed.swap(true, std::sync::atomic::Ordering::SeqCst) => {
            Fault::Reply(Response { body: page.into(), ..Response::empty(200) })
        }
        true => Fault::Reply(Response::empty(503)),
        false => Fault::None,
    });
    let path = path_with(&world, "twine", r#"case "$*" in *upload*) exit 9;; esac"#);
    let job = built(&world, "demo 1.0.0").job("publish").env("PATH", &path).env("TWINE_CERT", "a.pem");
    let run = job.env("TWINE_REPOSITORY_URL", world.github.url()).env("TWINE_PASSWORD", PASSWORD).run().ok();
    assert_eq!(format!("{}{}", run.stdout, run.stderr).matches("already on the index").count(), 2, "{run:?}");
}

#[test]
fn what_would_stop_the_upload_stops_the_release_before_its_first_write() {
    let rows = [
        ("demo 1.0.0", 1, "`dist/demo-1.0.0-py3-none-any.whl` is demo 1.0.0, but demo 1.0.1 is planned"),
        ("other $NEW_VERSION", 1, "is other 1.0.1, but demo 1.0.1"),
        ("demo $NEW_VERSION 1.0.0", 1, "is demo 1.0.0, but demo 1.0.1"),
        ("demo $NEW_VERSION; echo >dist/demo-1.0.1.tar.gz", 1, "is no sound wheel or sdist"),
        ("demo $NEW_VERSION; rm -r dist", 2, "no wheel or sdist matches `dist/*`"),
        ("demo $NEW_VERSION", 2, "there are no credentials"),
    ];
    for (words, code, message) in rows {
        let world = project(&UPLOADS.replace("demo $NEW_VERSION", words), &["fix: a"]);
        let (checkout, before) = (world.checkout(), world.remote_state());
        checkout.job("release").env("TWINE_REPOSITORY_URL", "http://127.0.0.1:9/").run().exits(code).says(&[message]);
        assert_eq!(world.remote_state(), before);
        checkout.assert_clean_at("HEAD");
    }
}

#[test]
fn without_a_draft_a_ref_records_that_the_upload_is_due() {
    let world = project(&format!("{UPLOADS}\nvcs-release = false"), &["fix: a"]);
    let (index, original) = (Index::start(&world, ""), world.author.head());
    assert_eq!(index.give(world.checkout().job("release")).env("PATH", &path_that_kills(&world)).run().code, None);
    assert!(world.on_remote("for-each-ref").contains("refs/tagwright/due/index/v1.0.1"));
    assert_eq!(index.give(world.checkout_at(&original).job("release")).run().ok().stdout, "1.0.1\n");
    assert_eq!((index.files().len(), world.on_remote("for-each-ref refs/tagwright")), (2, String::new()));
}

#[test]
fn a_later_run_uploads_an_earlier_releases_files_first_and_builds_see_no_secret() {
    for hosts in ["true", "false"] {
        let world = project("build-command = 'env >seen; python build.py demo $NEW_VERSION'", &["fix: a"]);
        let index = Index::start(&world, "");
        let job = |checkout: &Checkout, token: &str| {
            index.give(checkout.action(&[("pypi_token", token), ("vcs_release", hosts)]))
        };
        job(&world.checkout(), "a wrong one").run().exits(3);
        world.author.pull().play(&["fix: b"]);
        let checkout = world.checkout();
        job(&checkout, PASSWORD).env("COPY", PASSWORD).env("UV_PUBLISH_TOKEN", "another").run().ok();
        assert_eq!((index.files().len(), world.on_remote("for-each-ref refs/tagwright")), (4, String::new()));
        assert!(world.github.releases().iter().all(|release| !release.draft));
        assert!([PASSWORD, "another"].iter().all(|secret| !checkout.read("seen").contains(secret)));
    }
}

#[test]
fn a_file_that_is_refused_for_good_holds_up_no_later_release() {
    let world = project(UPLOADS, &["fix: a"]);
    let mut listings = 0;
    world.github.intercept(move |request, _| match request.path.as_str() {
        "/simple/demo/" => {
            listings += 1;
            Fault::Reply(Response::empty(if listings == 1 { 503 } else { 404 }))
        }
        "/legacy/" => Fault::Reply(Response::empty(if String::from_utf8_lossy(&request.body).contains("-1.0.1") {
            400
        } else {
            200
        })),
        _ => Fault::None,
    });
    let url = format!("{}/legacy/", world.github.url());
    let run = || world.checkout().action(&[("index", &url), ("index_token", PASSWORD)]).run();
    run().exits(3).says(&["503", "trying again", "mend that in a new commit"]);
    world.author.pull().play(&["fix: the metadata"]);
    run().ok().says(&["`v1.0.1` stays a draft"]).sets(&[("version", "1.0.2")]);
    world.published("v1.0.2");
}

#[test]
fn no_index_gets_what_was_meant_for_another() {
    let world = project("", &[]);
    let (url, checkout) = (format!("{}/legacy/", world.github.url()), built(&world, "demo 1.0.0"));
    // Should a guard fail, this twine takes the upload, and no public index.
    let path = path_with(&world, "twine", "");
    let job = |inputs: &[(&str, &str)]| {
        checkout.action(&[&[("command", "publish"), ("index_token", PASSWORD)], inputs].concat()).env("PATH", &path)
    };
    job(&[("index", &url), ("publish_to", "test")]).run().exits(2).says(&["`index.test-repository`"]);
    job(&[("test_index", &url)]).run().exits(2).says(&["`index.repository`"]);
    job(&[("index", &url)])
        .event("pull_request", "refs/pull/1/merge", json!({}))
        .run()
        .exits(1)
        .says(&["never uploads"]);
    job(&[("index", &url), ("publish_to", "test")])
        .event("pull_request_target", "refs/heads/main", json!({}))
        .run()
        .exits(2)
        .says(&["stranger's"]);

    let test = Index::start(&world, "");
    let inputs =
        [("command", "publish"), ("index_token", "of the main one"), ("test_index", &test.url), ("publish_to", "test")];
    checkout.action(&inputs).env("TEST_PYPI_TOKEN", PASSWORD).run().ok();
    assert_eq!(test.files().len(), 2);
}

#[test]
fn trusted_publishing_trades_the_jobs_proof_for_a_token() {
    let world = project(UPLOADS, &["fix: a"]);
    let mut proofs = 0;
    world.github.intercept(move |request, _| {
        Fault::Reply(match request.path.as_str() {
            "/_/oidc/audience" => Response::json(200, json!({"audience": "the-index"})),
            "/proof"
                if request.query == "v=2&audience=the-index"
                    && request.header("authorization") == Some("Bearer of-runner") =>
            {
                proofs += 1;
                Response::json(200, json!({"value": format!("proof-number-{proofs}")}))
            }
            "/_/oidc/mint-token" if request.json()["token"] == "proof-number-1" => Response::empty(503),
            "/_/oidc/mint-token" => Response::json(200, json!({"success": true, "token": "minted-token"})),
            "/legacy/" => Response::empty(200),
            _ => return Fault::None,
        })
    });
    let url = world.github.url();
    let job = |inputs: &[(&str, &str)]| {
        let job =
            built(&world, "demo 1.0.1").action(inputs).env("ACTIONS_ID_TOKEN_REQUEST_URL", &format!("{url}/proof?v=2"));
        job.env("ACTIONS_ID_TOKEN_REQUEST_TOKEN", "of-runner")
    };
    assert!(!format!("{:?}", job(&[("index", &format!("{url}/legacy/"))]).run().ok()).contains("minted-token"));
    let uploads = world.github.take_requests().into_iter().filter(|it| it.is("POST /legacy/"));
    let login =
        format!("Basic {}", base64::Engine::encode(&base64::prelude::BASE64_STANDARD, "__token__:minted-token"));
    assert_eq!(
        uploads.map(|it| it.header("authorization").unwrap().to_owned()).collect::<Vec<_>>(),
        [login.clone(), login]
    );

    // For the indexes that it knows by name, twine does that itself. Here `uvx` stands in for both.
    let log = world.new_directory().join("log");
    let script = format!(
        "echo \"$1 $3 $TWINE_REPOSITORY [$TWINE_PASSWORD] $ACTIONS_ID_TOKEN_REQUEST_TOKEN\" >>{}",
        log.display()
    );
    let only_uvx = path_with(&world, "uvx", &script).split(':').next().unwrap().to_owned();
    job(&[("command", "publish"), ("index", "testpypi")]).env("PATH", &only_uvx).run().ok();
    assert!(std::fs::read_to_string(log).unwrap().ends_with("twine upload testpypi [] of-runner\n"));
    job(&[("command", "publish"), ("index", "testpypi")]).env("PATH", "/nowhere").run().exits(2).says(&["needs twine"]);
}

#[test]
fn releases_go_to_the_index_and_other_builds_to_the_test_index() {
    let world = project("", &[]);
    let (main, test) = (Index::start(&world, ""), Index::start(&world, ""));
    let rows: [(&[&str], &str, &str, [usize; 2]); 6] = [
        (&[], "1.0.0", "", [2, 0]),
        (&["docs: a"], "1.0.0.post1", "no", [2, 0]),
        (&[], "1.0.0.post1", "", [2, 2]),
        (&["@v1.1.0rc1"], "1.1.0rc1", "", [2, 4]),
        (&[], "1.1.0rc1", "yes", [4, 4]),
        (&["docs: b", "@v1.2.0+dryrun1"], "1.2.0+dryrun1", "", [4, 4]),
    ];
    for (steps, version, target, counts) in rows {
        world.author.play(steps);
        let inputs = [("command", "publish"), ("test_index", &test.url), ("publish_to", target)];
        main.give(built(&world, &format!("demo {version}")).action(&inputs)).run().ok().sets(&[("version", version)]);
        assert_eq!([main.files().len(), test.files().len()], counts, "{version}");
    }
}

#[test]
fn generation_7_uploads_with_its_variables_and_inputs_and_later_ones_never_do() {
    let settings = "[tool.semantic_release]\nbranch = 'main'\nversion_source = 'tag_only'\nrepository_url_var = 'WHERE'\n\
        dist_glob_patterns = '*.whl'\nbuild_command = 'test -z \"$PYPI_TOKEN\" && python build.py demo $NEW_VERSION'";
    let world = World::new(&[("pyproject.toml", settings), ("build.py", BUILD)], &["@v1.0.0", "fix: a"]);
    let index = Index::start(&world, "");
    let inputs = [("repository_username", "me"), ("repository_password", PASSWORD)];
    world.checkout().action(&inputs).env("WHERE", &index.url).run().ok();
    world.author.play(&["fix: b"]);
    offline(world.checkout().job("as semantic-release publish"))
        .env("WHERE", &index.url)
        .env("PYPI_TOKEN", PASSWORD)
        .run()
        .ok();
    assert_eq!(index.files(), ["demo-1.0.1-py3-none-any.whl", "demo-1.0.2-py3-none-any.whl"]);
    assert_eq!(world.published("v1.0.2").assets.len(), 2);

    index.give(built(&world, "demo 1.0.2").job("publish --compat psr10")).run().ok();
    assert_eq!(index.files().len(), 2);
}
