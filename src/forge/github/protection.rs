//! What GitHub tells beforehand of a branch's protection.

use serde_json::Value;

use super::GitHub;
use crate::plan::Protection;

impl GitHub {
    /// One try, and `None` for no protection and for no answer: the push itself has the last word.
    pub fn protection(&self, branch: &str) -> Option<Protection> {
        let get = |path: &[&str]| self.api.get::<Value>(path).ok().flatten();
        let below = |start: &[&'static str]| start.iter().copied().chain(branch.split('/')).collect::<Vec<_>>();
        get(&below(&["branches"])).filter(|branch| branch["protected"] == true)?;
        let rules = get(&below(&["rules", "branches"])).and_then(|rules| rules.as_array().cloned()).unwrap_or_default();
        let mut rulesets: Vec<String> = rules.iter().map(|rule| rule["ruleset_id"].to_string()).collect();
        rulesets.sort();
        rulesets.dedup();
        rulesets
            .retain(|id| get(&["rulesets", id]).is_some_and(|ruleset| ruleset["current_user_can_bypass"] == "never"));
        let binding = rules.iter().filter(|rule| rulesets.contains(&rule["ruleset_id"].to_string()));
        Some(Protection { binding_rules: binding.filter_map(|rule| Some(rule["type"].as_str()?.to_owned())).collect() })
    }
}
