//! Seeded properties of the pure modules, and random input for the parsers that are our own.

use fastrand::Rng;

use crate::fuzzing;
use crate::stamp::{self, Locator, Text};
use crate::version::{Level, Version};

/// Each case has its number as its seed, so a longer run repeats a shorter one and goes on.
fn cases() -> impl Iterator<Item = Rng> {
    (0..std::env::var("PROPERTY_CASES").map_or(300, |count| count.parse().unwrap())).map(Rng::with_seed)
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn pep440(rng: &mut Rng) -> String {
    let parts: [&[&str]; 5] = [
        &["", "", "", "1!"],
        &["1.0", "1.0.0", "1.0.0.1", "1.2.9", "1.2.10"],
        &["", "", "a0", "a2", "a10", "b1", "rc1"],
        &["", "", ".post0", ".post2"],
        &["", "", ".dev0", ".dev11"],
    ];
    parts.map(|choices| pick(rng, choices)).concat()
}

fn semver(rng: &mut Rng) -> String {
    let parts: [&[&str]; 3] =
        [&["1.0.0", "1.0.0", "0.9.10"], &["-alpha", "-beta", "-rc", "-next", "-7"], &["", ".1", ".2", ".11", ".x"]];
    let count = if rng.u8(..4) == 0 { 1 } else { 3 };
    parts[..count].iter().map(|choices| pick(rng, choices)).collect()
}

fn version(text: &str) -> Version {
    text.parse().unwrap()
}

#[test]
fn order_agrees_with_pep_440_and_semver() {
    for mut rng in cases() {
        let (a, b) = (pep440(&mut rng), pep440(&mut rng));
        let theirs = |text: &str| text.parse::<pep440_rs::Version>().unwrap();
        assert_eq!(version(&a).cmp(&version(&b)), theirs(&a).cmp(&theirs(&b)), "{a} {b}");
        let (a, b) = (semver(&mut rng), semver(&mut rng));
        let theirs = |text: &str| text.parse::<semver::Version>().unwrap();
        assert_eq!(version(&a).cmp(&version(&b)), theirs(&a).cmp(&theirs(&b)), "{a} {b}");
    }
}

#[test]
fn a_bump_is_higher() {
    for mut rng in cases() {
        for old in [pep440(&mut rng), semver(&mut rng)].map(|text| version(&text)) {
            for level in [Level::Patch, Level::Minor, Level::Major] {
                assert!(old.bumped(level) > old, "{old} {level:?}");
            }
        }
    }
}

/// Each with a file in which `@` is the version, and `%` is where a comment or a string holds other text.
fn formats() -> [(Locator, &'static str); 7] {
    let key = || vec!["a".to_owned(), "version".to_owned()];
    [
        (Locator::Toml(key()), "# %\nversion = '1.0.0'\n[a]\nversion  = \"@\" # %\n"),
        (Locator::Json(key()), "{\"b\": \"%\",\n \"a\": {\"version\" : \"@\"}, \"version\": \"1.0.0\"}"),
        (Locator::Yaml(key()), "# %\nversion: 1.0.0\na:\n  version: '@' # %\n"),
        (Locator::Ini { section: "a", key: "version" }, "# %\n[a]\nversion = @\n[b]\nversion = 1.0.0\n"),
        (Locator::PythonVariable("version".to_owned()), "# %\nversion = '@' # %\n"),
        (Locator::Variable("version".to_owned()), "// %\nconst version = \"@\";\n"),
        (Locator::WholeFile, "# %\n@\n"),
    ]
}

#[test]
fn stamping_changes_only_the_version_and_can_be_undone() {
    // Compiling the locators' regexes takes most of the time.
    for mut rng in cases().step_by(5) {
        let (locator, pattern) = rng.choice(formats()).unwrap();
        let noise: String =
            (0..rng.u8(..6)).map(|_| pick(&mut rng, &["é", "🚀", " ", "version = 1.0.0", "#"])).collect();
        let (mark, end) = (pick(&mut rng, &["", "\u{FEFF}"]), pick(&mut rng, &["\n", "\r\n", "\r"]));
        let file = |version| format!("{mark}{}", pattern.replace('%', &noise).replace('@', version).replace('\n', end));
        let stamped = |bytes: &[u8], new: &str| {
            let text = Text::decode("file", bytes).unwrap();
            let spans = locator.locate(&text).unwrap().into_iter();
            text.encode(&stamp::replace(&text.content, spans.map(|span| (span, new.to_owned())).collect()))
        };
        let (old, new) = (pep440(&mut rng), pep440(&mut rng));
        let after = stamped(file(&old).as_bytes(), &new);
        assert_eq!(String::from_utf8_lossy(&after), file(&new));
        assert_eq!(stamped(&after, &old), file(&old).as_bytes());
    }
}

/// The fuzzer's seeds, which include all that it has found, as they are and with pieces of the others put in.
#[test]
fn parsers_take_any_text() {
    let mut paths: Vec<_> = std::fs::read_dir("fuzz/seeds").unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let seeds: Vec<Vec<u8>> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    seeds.iter().for_each(|seed| fuzzing::feed(seed));
    for mut rng in cases() {
        let [mut input, other] = [(); 2].map(|()| rng.choice(&seeds).unwrap().clone());
        let (at, from) = (rng.usize(..input.len()), rng.usize(..other.len()));
        input.splice(at..rng.usize(at..input.len()).min(at + 4), other[from..].iter().copied().take(8));
        fuzzing::feed(&input);
    }
}
