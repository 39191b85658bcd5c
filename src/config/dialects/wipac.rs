//! What WIPAC's set-up Action does unasked.

use serde_json::json;

use super::{Document, Translation};

/// `has_own_rules` when tagwright's configuration says how to release.
pub fn translate(has_own_rules: bool) -> Translation {
    let source = Document::of_values("the input `python_min`", "", json!({}));
    let mut translation = Translation::default();
    translation.set("setup.overwrite", true, &source.root());
    translation.set("setup.commit-message", "<bot> {change}", &source.root());
    translation.set("setup.marker-releases", !has_own_rules, &source.root());
    translation
}
