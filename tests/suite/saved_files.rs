//! Files as people save them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::support::{World, git};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
}

#[test]
fn each_format_in_each_form_changes_only_in_its_version() {
    let formats = [
        ("pyproject.toml", "# é\nproject = { name = 'demo', version = '1.0.0' }\n"),
        ("setup.cfg", "# é\n[metadata]\nname = demo\nversion = 1.0.0\n"),
        ("Cargo.toml", "# é\npackage.name = \"demo\"\npackage.version\t=\t\"1.0.0\"\n"),
        ("package.json", "{\n\t\"name\": \"demo\",\n\t\"author\": \"é\",\n\t\"version\": \"1.0.0\"\n}\n"),
        ("VERSION", "1.0.0\n"),
    ];
    let forms: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replacen('\n', "\r\n", 1).into(),
        |text| text.trim_end().into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ];
    let world = World::new(&[], &[]);
    let checkout = world.clone_with("-q");
    for (path, text) in formats {
        let file = checkout.path.join(path);
        for (number, form) in forms.iter().enumerate() {
            std::fs::write(&file, form(text)).unwrap();
            checkout.run("bump 1.2.3").ok();
            assert_eq!(std::fs::read(&file).unwrap(), form(&text.replace("1.0.0", "1.2.3")), "{path}, form {number}");
        }
        std::fs::remove_file(file).unwrap();
    }
}

#[test]
fn a_setting_in_a_code_page_is_refused_at_its_line() {
    let world = World::new(&[], &[]);
    let checkout = world.clone_with("-q");
    let formats = [
        ("tagwright.toml", "# ~\n\ncommit-message = \"~ {version}\"\n"),
        (".tagwright.yml", "# ~\n\ncommit-message: \"~ {version}\"\n"),
        ("pyproject.toml", "# ~\n[tool.semantic_release]\ncommit_message = \"~ {version}\"\n"),
    ];
    // cp1251, GBK, and cp932 with a backslash as its second byte.
    let words: [&[u8]; 3] = [b"\xE2\xFB\xEF", b"\xB7\xA2\xB2\xBC", b"\x95\x5C\x8E\xA6"];
    for (path, text) in formats {
        for word in words {
            let parts: Vec<&[u8]> = text.split('~').map(str::as_bytes).collect();
            std::fs::write(checkout.path.join(path), parts.join(word)).unwrap();
            checkout.run("config").exits(2).says(&["not UTF-8", &format!("{path}:3")]);
        }
        std::fs::remove_file(checkout.path.join(path)).unwrap();
    }
}

#[test]
fn a_stray_byte_in_a_comment_leaves_the_settings_whole() {
    let world = World::new(&[("VERSION", "1.0.0\n")], &["@v1.0.0"]);
    let setting = "commit-message = 'выпуск {version}'\n".as_bytes();
    world.author.write("tagwright.toml", [b"\xEF\xBB\xBF# caf\xE9\n", setting].concat()).play(&["fix: a"]);
    world.checkout().run("release").ok();
    assert_eq!(world.subjects_since(&world.author.head()), "выпуск 1.0.1");
}

#[test]
fn names_and_messages_that_are_not_utf8_do_not_disturb_a_release() {
    let world = World::released("", &[]);
    let author = &world.author;
    std::fs::write(author.0.join(OsStr::from_bytes(b"caf\xE9")), "x").unwrap();
    author.git("add -A");
    git::bytes(&author.0, &["-c", "i18n.commitEncoding=cp1251", "commit", "-F", "-"], b"fix: \xE2\xFB\xEF");
    git::bytes(
        &author.0,
        &["update-ref", "--stdin"],
        b"create refs/heads/caf\xE9 HEAD\ncreate refs/tags/v2.0.0\xE9 HEAD\n",
    );
    author.play(&[]);
    world.checkout().run("release").ok();
    world.published("v1.0.1");
    assert!(world.file("CHANGELOG.md").contains("ып"));
    assert_eq!(world.on_remote("diff --name-only main~ main"), "CHANGELOG.md\npyproject.toml");
}

#[test]
fn a_built_file_whose_name_is_not_utf8_is_committed_or_refused() {
    let build = r#"build-command = '''mkdir -p out; echo x >"out/$(printf 'caf\351')"; git add out'''"#;
    let world = World::released(&format!("{build}\ncommit-files = ['out']"), &["fix: a"]);
    let before = world.remote_state();
    world.checkout().run("release").exits(2).says(&["out/caf", "not UTF-8"]);
    assert_eq!(world.remote_state(), before);

    let world = World::released(&format!("{build}\ncommit-staged = true"), &["fix: a"]);
    let checkout = world.checkout();
    checkout.action(&[("verified_commits", "true")]).run().exits(2).says(&["out/caf", "not UTF-8"]);
    checkout.assert_clean_at(&world.author.head());
    checkout.run("release").ok();
    assert_eq!(world.on_remote("ls-tree -r --name-only main out"), r#""out/caf\351""#);
    checkout.assert_clean_at(&world.on_remote("rev-parse main"));
}

#[test]
fn a_changelog_in_a_code_page_keeps_its_bytes_and_gains_only_ascii() {
    let world = World::released("", &[]);
    let old = b"## 1.0.0\n\n- \xE2\xFB\xEF\n";
    world.author.write("Changelog.md", old).play(&["fix: café ж"]);
    world.checkout().run("release").ok();
    let new = world.file_bytes("Changelog.md");
    let added = str::from_utf8(new.strip_suffix(old).unwrap()).unwrap();
    assert!(added.is_ascii() && added.contains("&#233; &#1078;"), "{added}");
}

#[test]
fn a_template_in_a_code_page_is_refused_at_its_line() {
    let world = World::released("notes-template = 'notes.j2'", &[]);
    world.author.write("notes.j2", b"{{ version }}\n\xc2\xfb\xef\xf3\xf1\xea\n").play(&["fix: a"]);
    world.checkout().run("release").exits(2).says(&["notes.j2:2", "not UTF-8"]);
}

#[test]
fn inputs_mean_the_same_however_they_are_typed() {
    let world = World::new(&[("VERSION", "1.0.0"), ("a", "x"), ("b", "x")], &["@v1.0.0", "fix: a"]);
    let checkout = world.clone_with("-q");
    for (yes, list) in
        [("true", "a\nb"), ("True", "a, b"), (" TRUE\n", " a b "), ("true\r\n", "a\r\n b\r\n"), ("True ", "- a\n- b")]
    {
        let run = checkout.action(&[("dry_run", yes), ("prerelease", yes), ("assets", list)]).run().ok();
        run.sets(&[("released", "false"), ("version", "1.0.1-rc.1")]).says(&["Find the assets `a`, `b`\n"]);
    }
}

#[test]
fn notes_from_a_code_page_are_read_as_western_text_with_a_warning() {
    let sections: [(&[u8], &str, bool); 2] =
        [(b"\x93caf\xe9\x94", "“café”", true), ("voilà".as_bytes(), "voilà", false)];
    for (section, notes, warns) in sections {
        let world = World::new(&[("VERSION", "1.1.0\n")], &[]);
        world.author.write("CHANGELOG.md", [b"## 1.1.0\n\n", section, b"\n\n## 1.0.0\n\n\xe9\n"].concat());
        world.author.play(&["docs: tell of it"]);
        let run = world.checkout().run("release --strategy declared").ok();
        assert_eq!(run.stderr.contains("`CHANGELOG.md` is not UTF-8"), warns);
        assert_eq!(world.published("v1.1.0").body, notes);
    }
}

type Files<'a> = &'a [(&'a str, &'a [u8])];

/// A world with these files and one commit, `feat: a`.
fn with_bytes(files: Files) -> World {
    let world = World::new(&[], &[]);
    files.iter().for_each(|(path, bytes)| _ = world.author.write(path, bytes));
    world.author.play(&["feat: a"]);
    world
}

#[test]
fn a_version_is_found_however_it_is_laid_out() {
    let world = World::new(&[("pyproject.toml", "[project]\nname = 'demo'\ndynamic = ['version']\n")], &[]);
    let checkout = world.clone_with("-q");
    for (path, text) in [
        ("setup.cfg", " [metadata]\n  summary = a\n    version = 0.3\n  Version: @\n"),
        ("setup.cfg", "[metadata]\nversion =\n    @\n[b]\nversion = 0.3\n"),
        ("demo.py", "__version__ = (\n    r'@'\n)\n"),
        ("demo.py", "\"\"\"a \\\"\"\" b\"\"\"\n__version__ = \"\"\"@\"\"\"\n\"\"\"c\"\"\"\n"),
        ("version", "@\n"),
    ] {
        checkout.write(path, &text.replace('@', "1.0.0")).run("bump minor").ok();
        assert_eq!(checkout.read(path), text.replace('@', "1.1.0"));
        std::fs::remove_file(checkout.path.join(path)).unwrap();
    }
}

#[test]
fn a_member_is_released_or_named_in_a_warning() {
    let member = |name: &str| format!("[package]\nname = '{name}'\nversion = '2.0.0'\n");
    let root = [b"# \xe9\n", r"workspace.members = ['é', 'p\a', 'gone', 'q/*']".as_bytes()].concat();
    let world = with_bytes(&[
        ("Cargo.toml", &root),
        ("é/Cargo.toml", member("e").as_bytes()),
        ("p/a/Cargo.toml", member("a").as_bytes()),
    ]);
    let unspellable = world.author.0.join(OsStr::from_bytes(b"q/\xe9"));
    std::fs::create_dir_all(&unspellable).unwrap();
    std::fs::write(unspellable.join("Cargo.toml"), member("q")).unwrap();
    world.author.play(&["feat: b"]);
    let run = world.checkout().run("release").ok().says(&["`gone` in `Cargo.toml`", "its name is not UTF-8"]);
    assert_eq!(run.stdout, "a-v2.0.0\ne-v2.0.0\n");
}

#[test]
fn a_form_that_cannot_be_kept_is_named() {
    let project = "[project]\nname = 'demo'\nversion = '1.0.0'\n".as_bytes();
    let stray = [b"# \xe9\n", project].concat();
    let author = "setup = { python-min = '3.12', python-max = '3.12', author = 'Ж' }".as_bytes();
    let phrase =
        "replacements = [{ path = 'a', search = 'é {current_version}', replace = '{new_version}' }]".as_bytes();
    let cases: [(Files, &str, &str); 4] = [
        (&[("pyproject.toml", &stray), ("tagwright.toml", author), ("demo.py", b"")], "setup", "would be garbled"),
        (&[("pyproject.toml", project), ("tagwright.toml", phrase), ("a", b"\xe9 1.0.0")], "bump minor", "not UTF-8"),
        (&[("setup.cfg", b"[metadata]\rname = a\rsummary = b\rversion = 1.0.0\n")], "plan", "bare CR"),
        (&[("pyproject.toml", project), ("package.json", br#"{"private":true,"version":"9.0.0",}"#)], "plan", "comma"),
    ];
    for (files, line, cause) in cases {
        with_bytes(files).clone_with("-q").run(line).exits(2).says(&[cause]);
    }
    let world = with_bytes(&[("CHANGES.rst", b"Log \xe9\n=====\n")]);
    world.author.play(&["fix: café"]);
    world.checkout().run("plan").ok().says(&["`CHANGES.rst` is not UTF-8"]);
}

#[test]
fn an_indented_heading_counts_unless_it_is_in_an_entry() {
    let old = "  ## 1.0.0\n\n- old\n\n  ## 2.0.0\n";
    let world = World::new(&[("CHANGELOG.md", &format!("# Log\n\n{old}"))], &["@v1.0.0", "feat!: a"]);
    world.checkout().run("release").ok();
    let changelog = world.file("CHANGELOG.md");
    assert!(
        changelog.starts_with("# Log\n\n## [2.0.0]") && changelog.trim_end().ends_with(old.trim_end()),
        "{changelog}"
    );
}

#[test]
fn a_glob_in_a_checkout_whose_name_is_not_utf8_is_refused() {
    let world = World::released("build-command = 'touch built'\ncommit-files = ['b*']", &["fix: a"]);
    let (mut checkout, before) = (world.checkout(), world.remote_state());
    let renamed = world.new_directory().join(OsStr::from_bytes(b"caf\xe9"));
    std::fs::rename(std::mem::replace(&mut checkout.path, renamed.clone()), renamed).unwrap();
    checkout.run("release").exits(2).says(&["whose name is not UTF-8"]);
    assert_eq!(world.remote_state(), before);
}
