//! The conventions that have a name, each as a set of options.

use serde_json::{Value, json};

/// The scope ends at the first bracket that lets the header end.
pub const TYPED_HEADER: &str = r"(?P<type>{types})(?:\((?P<scope>[^\n]+?)\))?(?P<breaking>!)?:\s+(?P<subject>[^\n]+)";
const FOOTER: &str = r"BREAKING[ -]CHANGE:\s?(.+)";

/// One for major, six for minor, fourteen for patch, and four for no release.
pub const EMOJI: [&str; 25] = [
    ":boom:",
    ":sparkles:",
    ":children_crossing:",
    ":lipstick:",
    ":iphone:",
    ":egg:",
    ":chart_with_upwards_trend:",
    ":ambulance:",
    ":lock:",
    ":bug:",
    ":zap:",
    ":goal_net:",
    ":alien:",
    ":wheelchair:",
    ":speech_balloon:",
    ":mag:",
    ":apple:",
    ":penguin:",
    ":checkered_flag:",
    ":robot:",
    ":green_apple:",
    ":checkmark:",
    ":memo:",
    ":construction_worker:",
    ":recycle:",
];

pub const SCIPY_CATEGORIES: [(&str, &[&str]); 6] = [
    ("breaking", &["API", "DEP"]),
    ("feature", &["ENH", "FEAT"]),
    ("fix", &["BLD", "BUG", "MAINT"]),
    ("documentation", &["DOC"]),
    ("other", &["REV"]),
    ("none", &["BENCH", "DEV", "STY", "TST", "REL", "TEST"]),
];

/// What a convention with no name starts from.
pub fn custom() -> Value {
    json!({"breaking": FOOTER, "split-trailers": true, "linked-issues": true})
}

pub fn named(name: &str) -> Result<Value, String> {
    let splitting = json!({"split-squashes": true, "ignore-merges": true});
    let layers = match name {
        "conventional" => vec![typed(), splitting],
        "conventional-monorepo" => vec![typed(), splitting, json!({"paths": ["."]})],
        "angular" => vec![typed(), json!({"keep-footers": true})],
        "emoji" => vec![emoji(), splitting],
        "scipy" => vec![scipy(), splitting],
        "tag" => vec![tag()],
        _ => {
            return Err(format!(
                "unknown variant `{name}`, expected one of `angular`, `conventional`, `conventional-monorepo`, \
                 `emoji`, `scipy`, `tag`"
            ));
        }
    };
    let tables = [custom()].into_iter().chain(layers).filter_map(|layer| layer.as_object().cloned());
    Ok(tables.flatten().collect())
}

fn typed() -> Value {
    json!({
        "regex": TYPED_HEADER,
        "minor": ["feat"],
        "patch": ["fix", "perf"],
        "other": ["build", "chore", "ci", "docs", "style", "refactor", "test"],
        "breaking-in-subject": true,
        "categories": {
            "feat": "features", "fix": "bug fixes", "perf": "performance improvements", "docs": "documentation",
            "build": "build system", "ci": "continuous integration", "chore": "chores", "refactor": "refactoring",
            "style": "code style", "test": "testing",
        },
    })
}

fn emoji() -> Value {
    json!({
        "regex": r"(?P<type>{types})(?:\((?P<scope>[^)\n]+)\))?",
        "major": EMOJI[..1],
        "minor": EMOJI[1..7],
        "patch": EMOJI[7..21],
        "other": EMOJI[..],
        "untyped": "Other",
        "breaking": "",
        "linked-issues": false,
    })
}

fn scipy() -> Value {
    let named = SCIPY_CATEGORIES.iter().flat_map(|(category, types)| types.iter().map(move |kind| (*kind, *category)));
    json!({
        "regex": r"(?P<type>{types})(?::[\t ]*(?P<scope>[^:\n]+))?:[\t ]+(?P<subject>[^\n]+)",
        "major": ["API", "DEP"],
        "minor": ["ENH", "FEAT"],
        "patch": ["BLD", "BUG", "MAINT"],
        "other": ["DEV", "BENCH", "DOC", "STY", "TST", "REL", "TEST"],
        "breaking": "",
        "categories": named.chain([("*", "None")]).collect::<Value>(),
    })
}

fn tag() -> Value {
    json!({
        "find": "in-message",
        "minor": [":sparkles:"],
        "patch": [":nut_and_bolt:"],
        "breaking": r"BREAKING[ -]CHANGE:\s?(.*)",
        "keep-footers": true,
        "linked-issues": false,
        "bump-categories": {"major": "breaking", "minor": "feature", "patch": "fix"},
    })
}
