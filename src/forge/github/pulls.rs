//! A pull request's present state, and its labels.

use http::Method;
use serde_json::{Value, json};

use super::GitHub;
use crate::error::Result;
use crate::net::retry;

impl GitHub {
    pub fn pull_request(&self, number: u64) -> Result<Option<Value>> {
        retry(&self.api.network, &format!("read the pull request #{number}"), |_| {
            self.api.get(&["pulls", &number.to_string()])
        })
    }

    /// Both writes can be repeated safely.
    pub fn relabel(&self, number: u64, add: &[String], remove: &[String]) -> Result<()> {
        let (task, number) = (format!("label the pull request #{number}"), number.to_string());
        for name in remove {
            retry(&self.api.network, &task, |_| self.api.delete(&["issues", &number, "labels", name]))?;
        }
        if !add.is_empty() {
            let body = json!({"labels": add});
            retry(&self.api.network, &task, |_| {
                self.api.write::<Value>(Method::POST, &["issues", &number, "labels"], &body)
            })?;
        }
        Ok(())
    }
}
