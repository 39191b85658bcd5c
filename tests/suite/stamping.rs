//! Only the version's bytes change. In these files `§` is 2.1.0 before the release and 2.1.1 after it.

use crate::support::World;

#[track_caller]
fn check_encoded(files: &[(&str, &str)], encode: fn(&str) -> Vec<u8>) {
    let world = World::empty(None);
    files.iter().for_each(|(path, content)| _ = world.author.write(path, encode(&content.replace('§', "2.1.0"))));
    world.author.play(&["start", "@v2.1.0", "fix: a"]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    for (path, content) in files {
        let (found, expected) = (world.file_bytes(path), encode(&content.replace('§', "2.1.1")));
        assert!(found == expected, "{path} holds:\n{}", String::from_utf8_lossy(&found));
    }
    checkout.assert_clean_at("v2.1.1");
}

#[track_caller]
fn check(files: &[(&str, &str)]) {
    check_encoded(files, |text| text.into());
}

const PYPROJECT: &str = r#"# café
[project]
name = "Data_Kit"
version   =   '§'  # was 2.1.0
dependencies = ["lib==2.1.0", "other>=12.1.0"]

[tool.other]
pin = { version = "2.1.0" }
"#;

const UV_LOCK: &str = r#"version = 1

[[package]]
name = "data-kit"
version = "2.1.0"
source = { registry = "http://127.0.0.1/simple" }

[[package]]
name = "data-kit"
version = "§"
source = { editable = "." }

[[package]]
name = "lib"
version = "2.1.0"
source = { editable = "lib" }
"#;

const INIT: &str = "\"\"\"Say:\n__version__ = '2.1.0'\n\"\"\"\n# it's __version__ = '2.1.0'\n__version__: str = \"§\"  # here\n\
    if old:\n    __version__ = '2.1.0'\n";

#[test]
fn a_uv_project() {
    check(&[
        ("pyproject.toml", PYPROJECT),
        ("uv.lock", UV_LOCK),
        ("src/data_kit/__init__.py", INIT),
        ("src/vendored/__init__.py", "__version__ = '2.1.0'\n"),
        ("CITATION.cff", "version: 2.1.0\n"),
    ]);
}

#[test]
fn other_python_layouts() {
    let dynamic = |tool: &str| format!("[project]\nname = 'demo'\ndynamic = ['version']\n{tool}");
    check(&[
        (
            "pyproject.toml",
            "[tool.poetry]\nname = 'a'\nversion = '§'\n[tool.poetry.dependencies]\nb = { version = '2.1.0' }",
        ),
        ("lone/__init__.py", ""),
        ("lone/_version.py", "__version__ = version = '§'"),
    ]);
    check(&[
        ("pyproject.toml", "project = { name = 'demo', \"version\" = \"\"\"§\"\"\" }"),
        ("demo.py", "__version__ = '§'\n"),
    ]);
    check(&[
        ("pyproject.toml", &dynamic("[tool.hatch.version]\npath = 'x/about.py'")),
        ("x/about.py", "VERSION = '§'\n"),
    ]);
    check(&[
        ("pyproject.toml", &dynamic("[tool.setuptools.dynamic]\nversion.attr = 'a.b.V'")),
        ("src/a/b.py", "V = '§'\n"),
    ]);
    check(&[
        ("pyproject.toml", &dynamic("[tool.setuptools.dynamic]\nversion = { file = ['v.txt'] }")),
        ("v.txt", "§\n"),
    ]);
    check(&[(
        "setup.cfg",
        "[tool]\nversion = 2.1.0\n[metadata]\nname = demo\nVersion: §\n[options]\nversion = 2.1.0\n",
    )]);
    check(&[
        ("setup.cfg", "[metadata]\nname = demo\nversion = attr: demo.__version__\n"),
        ("demo/__init__.py", "__version__ = '§'\n"),
    ]);
    check(&[(
        "setup.py",
        "setup(\n    name='demo',\n    # version='2.1.0',\n    version=\"§\",\n    python_version='2.1.0',\n)\n",
    )]);
}

#[test]
fn a_python_version_is_followed_to_its_file_or_missed_aloud() {
    let dynamic = |tool: &str| format!("[project]\nname = 'demo'\ndynamic = ['version']\n{tool}");
    check(&[("setup.py", "V = '§'\ndef f(version='2.1.0'): pass\nsetup(name='demo', version=V)\n")]);
    check(&[("setup.py", "setup(\n    options=dict(version='2.1.0'),\n    version='§',\n)\n")]);
    let hatch = dynamic("[tool.hatch.version]\npath = 'a.py'\npattern = 'REL = \"(?P<version>.+)\"'");
    check(&[("pyproject.toml", &hatch), ("a.py", "REL = \"§\"\n")]);
    check(&[("pyproject.toml", &dynamic("")), ("hatch.toml", "version.path = 'a.py'"), ("a.py", "VERSION = '§'")]);
    check(&[("pyproject.toml", &dynamic("[tool.flit.module]\nname = 'other'")), ("other.py", "__version__ = '§'")]);
    for file in [("pyproject.toml", &*dynamic("")), ("setup.py", "setup(version=compute())")] {
        World::new(&[file], &["fix: a"]).checkout().run("plan").ok().says(&["was not found in its files"]);
    }
}

#[test]
fn a_variable_is_found_in_many_languages_and_nowhere_else() {
    for (name, content) in [
        ("VERSION", "pub const VERSION: &'static str = \"§\"; // was VERSION = 2.1.0\n"),
        ("VERSION", "#define VERSION \"§\"\n# VERSION = 2.1.0\n"),
        ("VERSION", "VERSION ?= §\nexport VERSION=§\n"),
        ("VERSION", "define('VERSION', '§');\nprint(\"VERSION: 2.1.0\");\n"),
        ("version", "static const char version[] = \"§\";\n"),
        ("version", "plugins { id \"x\" version \"3.0.0\" }\nversion '§'\n"),
        ("version", "<?xml version=\"1.0\"?>\n  \"version\": \"§\",\n"),
        ("version", "version: §\nneeds:\n  - name: x\n    version: 2.1.0\n"),
    ] {
        let settings = format!("version-files = [{{ path = 'source', variable = '{name}' }}]");
        check(&[("tagwright.toml", &settings), ("source", content)]);
    }
}

#[test]
fn rust_npm_and_plain_projects() {
    let lock = "[[package]]\nname = \"demo\"\nversion = \"§\"\n\n[[package]]\nname = \"demo\"\nversion = \"2.1.0\"\nsource = \"registry+x\"\n";
    check(&[
        ("Cargo.toml", "[package]\nname = 'demo'\nversion = '§'\n[dependencies]\nx = { version = '2.1.0' }\n"),
        ("Cargo.lock", lock),
    ]);
    check(&[
        ("Cargo.toml", "[package]\nname = 'demo'\nversion.workspace = true\n[workspace.package]\nversion = '§'\n"),
        ("Cargo.lock", lock),
    ]);
    check(&[
        ("package.json", "{\n\t\"engines\": {\"version\": \"2.1.0\"},\n\t\"name\": \"é\", \"version\" : \"§\"}"),
        (
            "package-lock.json",
            r#"{"version": "§", "packages": {"": {"version": "§"}, "node_modules/x": {"version": "2.1.0"}}}"#,
        ),
    ]);
    check(&[("VERSION", "v§")]);
    check(&[("pyproject.toml", PYPROJECT), ("package.json", r#"{"private": true, "version": "7.0.0"}"#)]);
}

const CONFIGURED: [(&str, &str); 9] = [
    (
        "tagwright.toml",
        r#"version-files = [
  { path = "CITATION.cff", key = "version" },
  { path = "Chart.yaml", key = "images.1.tag" },
  { path = "app.json", key = 'a."b.c"' },
  { path = "conf", key = "app.release", format = "toml" },
  { path = "main.go", variable = "Version" },
  { path = "README.md", regex = 'demo==({version})$' },
  { path = "README.md", regex = '(?<=demo@v){version}' },
  { path = "docs/v.txt" },
]"#,
    ),
    ("CITATION.cff", "cff-version: 2.1.0\ntitle: café # é\nversion: §\nreferences:\n  - version: 2.1.0\n"),
    ("Chart.yaml", "images:\n  - tag: 2.1.0\n  - {name: x, tag: \"v§\"}\n"),
    ("app.json", "{\"a\": {\"b\": {\"c\": \"2.1.0\"}, \"b.c\": \"§\"}}\n"),
    ("conf", "[app]\nrelease = \"§\"\n"),
    (
        "main.go",
        "// Version = \"2.1.0\"\nconst Version = \"§\"\nconst APIVersion = \"2.1.0\"\nif Version == \"2.1.0\" {}\n",
    ),
    ("README.md", "pip install demo==§\nUse demo@v§. Not lib==2.1.0\n"),
    ("docs/v.txt", "§\n"),
    ("src/data_kit/__init__.py", INIT),
];

#[test]
fn configured_places_in_every_encoding_and_line_end() {
    let files = [
        &CONFIGURED[..],
        &[("pyproject.toml", PYPROJECT), ("uv.lock", UV_LOCK), ("package.json", r#"{"version": "§"}"#)],
    ]
    .concat();
    let encodings: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{}", text.trim_end()).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    encodings.into_iter().for_each(|encode| check_encoded(&files, encode));
}

#[test]
fn a_file_that_lags_is_found_by_position_and_each_gets_its_own_spelling() {
    let files = [
        ("pyproject.toml", "[project]\nname = 'demo'\nversion = '2.0.0b1'\n"),
        ("demo/__init__.py", "__version__ = '1.2.0'\n"),
        ("package.json", r#"{"version": "2.0.0-beta.1"}"#),
        ("VERSION", "2.0.0b1\n"),
    ];
    let world = World::new(&files, &["@v2.0.0b1", "fix: a"]);
    world.checkout().run("release --prerelease").ok();
    assert_eq!(
        files.map(|(path, _)| world.file(path)),
        [
            "[project]\nname = 'demo'\nversion = '2.0.0b2'\n",
            "__version__ = '2.0.0b2'\n",
            r#"{"version": "2.0.0-beta.2"}"#,
            "2.0.0b2\n",
        ]
    );
    assert!(world.published("v2.0.0b2").prerelease);
}

#[test]
fn a_configured_place_that_matches_nothing_is_an_error() {
    for (entry, phrase) in [
        ("{ path = 'gone.py', variable = 'V' }", "`gone.py` does not exist, or is not in the commit"),
        ("{ path = 'a.json', variable = 'V' }", "has no version assigned to `V`"),
        ("{ path = 'a.json', key = 'verison' }", "has no key `verison`"),
        ("{ path = 'a.json', regex = 'v={version}' }", "has no match for `v={version}`"),
        ("{ path = 'a.json', key = 'count' }", "a.json:2"),
        ("{ path = 'b.yml', key = 'image' }", "`app:1.0.0` in `b.yml` is more than a version"),
        ("{ path = 'b.yml', key = 'tag' }", "b.yml:2"),
        ("{ path = 'b.yml', variable = 'V' }", "two different versions"),
        ("{ path = 'a.json' }", "holds more than a version"),
        ("{ path = '../a.json' }", "out of the repository"),
        ("{ path = 'link' }", "out of the repository"),
        ("{ path = 'a.json', regex = 'plain' }", "does not mark the version"),
        ("{ path = 'a.json', varaible = 'V' }", "did you mean `variable`?"),
    ] {
        let world = World::released(&format!("version-files = [{entry}]"), &[]);
        std::os::unix::fs::symlink("../outside", world.author.0.join("link")).unwrap();
        world.author.write("b.yml", "image: app:1.0.0\ntag: 1.0.0-alpine\nV: 1.0.0\nV: 2.0.0\n");
        world.author.write("a.json", "{\"version\": \"1.0.0\",\n\"count\": 1}").play(&["fix: a"]);
        let before = world.remote_state();
        world.checkout().run("release").exits(2).says(&[phrase]);
        assert_eq!(world.remote_state(), before);
    }
}

#[test]
fn modes_and_links_survive() {
    let world = World::released("version-files = [{ path = 'run.sh', variable = 'V' }]", &[]);
    world.author.write("run.sh", "V=1.0.0\n").write("docs/changes.md", "# Changes\n");
    std::fs::set_permissions(world.author.0.join("run.sh"), std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .unwrap();
    std::os::unix::fs::symlink("docs/changes.md", world.author.0.join("CHANGELOG.md")).unwrap();
    world.author.play(&["fix: a"]);
    let checkout = world.checkout();
    checkout.run("release").ok();
    assert_eq!(world.on_remote("diff --summary --name-only main~1 main"), "docs/changes.md\npyproject.toml\nrun.sh");
    assert_eq!(world.on_remote("ls-tree --format=%(objectmode) main CHANGELOG.md run.sh"), "120000\n100755");
    checkout.assert_clean_at("v1.0.1");
}
