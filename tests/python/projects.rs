//! What `init` and `setup` write, as the real tools take it.

use crate::index::{Index, offline, path_that_kills, shell};
use crate::support::{Checkout, World};

#[test]
fn a_new_project_reaches_pip_although_its_release_is_killed_between_two_uploads() {
    let world = World::empty(None);
    let (index, new) = (Index::start(&world, ""), Checkout { world: &world, path: world.new_directory() });
    new.run("init my-tool").ok();
    world.author.git(&format!("pull -q {}/my-tool main", new.path.display()));
    world.author.play(&[]);
    let manifest = format!("{}/no-pythons.json", world.github.url());
    let job = |checkout: &Checkout, command: &str| {
        index.give(checkout.action(&[("command", command), ("python_manifest", &manifest)]))
    };
    job(&world.checkout(), "setup").run().ok();
    assert!(world.file("pyproject.toml").contains("Development Status :: 4 - Beta"));
    let original = world.on_remote("rev-parse main");

    assert_eq!(job(&world.checkout(), "release").env("PATH", &path_that_kills(&world)).run().code, None);
    assert_eq!(
        (index.files(), world.github.releases()[0].draft),
        (vec!["my_tool-0.1.0-py3-none-any.whl".to_owned()], true)
    );
    let checkout = world.checkout_at(&original);
    job(&checkout, "release").rerun().run().ok().sets(&[("released", "true")]).says(&[".whl is already on the index"]);
    assert_eq!((index.files().len(), world.published("v0.1.0").assets.len()), (2, 2));
    assert_eq!(world.subjects_since(&original), "chore(release): 0.1.0");
    checkout.assert_clean_at("v0.1.0");

    let install = format!(
        "pip --isolated install -q --disable-pip-version-check --target . --index-url {}simple/ my-tool",
        index.url
    );
    let user = world.new_directory();
    assert_eq!(shell(&user, &format!("{install}; python -c 'import my_tool; print(my_tool.__version__)'")), "0.1.0\n");
    let gates = "ruff format --check; ruff check; mypy src/my_tool; pytest -q --cov=my_tool --cov-fail-under=80";
    shell(&checkout.path, &format!("export PYTHONPATH={}; {gates}", user.display()));
}

#[test]
fn what_setup_writes_is_valid_and_builds() {
    let layouts: [&[&str]; 3] = [&["flat"], &["src/inner"], &["one", "two"]];
    for packages in layouts {
        let inits: Vec<String> =
            packages.iter().flat_map(|it| [format!("{it}/__init__.py"), format!("{it}/sub/__init__.py")]).collect();
        let files = [
            ("pyproject.toml", "[project]\nversion = '1.2.3'\n"),
            ("README.md", "# Demo\n"),
            ("LICENSE", "Free"),
            ("tests/__init__.py", ""),
        ];
        let world =
            World::new(&files.into_iter().chain(inits.iter().map(|path| (path.as_str(), ""))).collect::<Vec<_>>(), &[]);
        let pythons = [("python_min", "3.10"), ("python_max", "3.14")];
        let published =
            [("pypi_name", "demo"), ("author", "A"), ("author_email", "a@example.com"), ("keywords", "a b")];
        for inputs in [&pythons[..], &[&pythons[..], &published].concat()] {
            world.checkout().action(inputs).run().ok();
            let script =
                "validate-pyproject pyproject.toml; uv build -q; twine check dist/*; python -m zipfile -l dist/*.whl";
            let listing = shell(&world.checkout().path, &format!("export VALIDATE_PYPROJECT_NO_NETWORK=1; {script}"));
            for name in packages.iter().map(|it| it.trim_start_matches("src/")) {
                assert!(
                    [format!("\n{name}/py.typed"), format!("\n{name}/sub/__init__.py")]
                        .iter()
                        .all(|it| listing.contains(it)),
                    "{listing}"
                );
            }
            assert!(!listing.contains("\ntests/"), "{listing}");
        }
    }
}

#[test]
fn what_init_writes_passes_the_schema_and_zizmor() {
    let pinned = "--action me/tagwright@0123456789012345678901234567890123456789";
    let files = [
        ("Cargo.toml", "[workspace]"),
        ("p/pyproject.toml", "[project]\nname = 'p'\nversion = '1.0'"),
        ("p/features/a.feature", ""),
    ];
    let world = World::new(&files, &[]);
    let checkout = world.checkout();
    for line in [format!("init {pinned}"), format!("-C p init --strategy declared {pinned}"), "init new".to_owned()] {
        checkout.run(&line).ok();
    }
    let all = ".github/workflows/* new/.github/workflows/*";
    assert_eq!(shell(&checkout.path, &format!("ls {all}")).lines().count(), 6);
    shell(&checkout.path, &format!("check-jsonschema --builtin-schema github-workflows {all}; zizmor --offline {all}"));
    assert!(!shell(&checkout.path, "cat .github/workflows/*").contains("zizmor"), "a pinned Action needs no waiver");
}

#[test]
fn a_version_that_comes_from_tags_is_the_planned_one_in_the_build() {
    let backends = [
        "requires = ['hatchling', 'hatch-vcs']\nbuild-backend = 'hatchling.build'\n[tool.hatch.version]\nsource = 'vcs'",
        "requires = ['setuptools', 'setuptools-scm']\nbuild-backend = 'setuptools.build_meta'\n[tool.setuptools_scm]\n\
         [tool.setuptools]\npackages = ['demo']",
    ];
    for backend in backends {
        let pyproject = format!(
            "[project]\nname = 'demo'\ndynamic = ['version']\n[tool.tagwright]\nbuild-command = 'uv build --wheel'\n\
             assets = ['dist/*.whl']\n[build-system]\n{backend}"
        );
        let world = World::new(&[("pyproject.toml", &pyproject), ("demo/__init__.py", "")], &["@v1.0.0", "feat: a"]);
        offline(world.checkout().job("release --prerelease")).run().ok();
        assert!(world.published("v1.1.0rc1").assets[0].name.starts_with("demo-1.1.0rc1-py"));
    }
}
