//! `docs/inputs.md` and `docs/outputs.md`, from `action.yml`.

use serde_json::Value;

use super::{header, keep_page, row};
use crate::support::manual::read;

const INPUTS: &str = "# Inputs

All inputs of [the Action](action.md) are optional, and an empty one counts as not given. An input wins over the
[setting](configuration.md) of the same name. A list has one item on each line; a single line is split at commas and spaces.
";
const OUTPUTS: &str = "# Outputs

Every run of [the Action](action.md#outputs-of-each-command) sets all of these.
";

pub fn manifest() -> Value {
    serde_yaml::from_str(&read("action.yml")).unwrap()
}

/// Goes by the file's lines, as its comments are the headings.
fn tables(section: &str, titles: [&str; 2]) -> String {
    let (text, entries) = (read("action.yml"), manifest()[section].take());
    let lines = text.lines().skip_while(|line| *line != format!("{section}:")).skip(1);
    let lines = lines.take_while(|line| line.is_empty() || line.starts_with(' '));
    let (mut page, mut rows, mut comments) = (String::new(), 0, 0);
    for line in lines.filter_map(|line| line.strip_prefix("  ")).filter(|line| !line.starts_with(' ')) {
        if let Some(comment) = line.strip_prefix("# ") {
            page += &format!("\n{}{comment}\n", if comments == 0 { "## " } else { "" });
            comments += 1;
            continue;
        }
        if rows == 0 || comments > 0 {
            page += &header(&titles);
        }
        let name = line.trim_end_matches(':');
        let default = entries[name]["default"].as_str().map(|it| format!(" The default is `{it}`."));
        let meaning = entries[name]["description"].as_str().expect(name).to_owned() + &default.unwrap_or_default();
        page += &row(&[&format!("`{name}`"), &meaning]);
        (rows, comments) = (rows + 1, 0);
    }
    assert_eq!(rows, entries.as_object().unwrap().len());
    page
}

#[test]
fn the_inputs_and_outputs_are_those_of_action_yml() {
    keep_page("inputs", "action.yml", &(INPUTS.to_owned() + &tables("inputs", ["Input", "Meaning"])));
    keep_page("outputs", "action.yml", &(OUTPUTS.to_owned() + &tables("outputs", ["Output", "Value"])));
}
