//! The manual's examples, and the workflows that `init` writes.

use regex::Regex;
use serde_json::{Value, json};

use super::action::manifest;
use crate::support::World;
use crate::support::manual::{Kind, examples, files, read};

/// Each input and output of ours that a workflow names, and whether it exists.
fn names_in(workflow: &str) -> Vec<(String, bool)> {
    let (action, workflow) = (manifest(), serde_yaml::from_str::<Value>(workflow).unwrap());
    let jobs = if workflow.is_array() { json!({"job": {"steps": workflow}}) } else { workflow["jobs"].clone() };
    let reference = Regex::new(r"\b(steps|needs)\.([\w-]+)\.outputs\.([\w-]+)").unwrap();
    let is_ours = |step: &Value| step["uses"].as_str().is_some_and(|it| it.contains("tagwright"));
    let mut names = Vec::new();
    for job in jobs.as_object().unwrap().values() {
        let steps = job["steps"].as_array().unwrap();
        let inputs = steps.iter().filter(|step| is_ours(step)).filter_map(|step| step["with"].as_object()).flatten();
        names.extend(inputs.map(|(name, _)| (name.clone(), action["inputs"].get(name).is_some())));
        for (whole, [context, id, name]) in reference.captures_iter(&job.to_string()).map(|it| it.extract()) {
            let outputs = match (context, steps.iter().find(|step| step["id"] == id)) {
                ("needs", _) => &jobs[id]["outputs"],
                (_, Some(step)) if is_ours(step) => &action["outputs"],
                (_, Some(_)) => continue,
                (_, None) => &Value::Null,
            };
            names.push((whole.to_owned(), outputs.get(name).is_some()));
        }
    }
    names
}

/// Gives the number of names that it checked.
#[track_caller]
fn check(place: &str, workflow: &str) -> usize {
    let names = names_in(workflow);
    names.iter().for_each(|(name, exists)| assert!(exists, "{place}: there is no `{name}`"));
    names.len()
}

#[test]
fn a_wrong_input_output_or_step_is_noticed() {
    let workflow = "jobs:
      a:
        outputs: {tag: '${{ steps.it.outputs.tag }}'}
        steps:
          - {uses: OWNER/tagwright@v0, id: it, with: {mode: push, mood: push}}
          - {if: steps.it.outputs.release || steps.other.outputs.tag}
      b: {if: needs.a.outputs.tag || needs.a.outputs.version, steps: []}";
    let wrong: Vec<String> = names_in(workflow).into_iter().filter(|it| !it.1).map(|it| it.0).collect();
    assert_eq!(wrong, ["mood", "steps.it.outputs.release", "steps.other.outputs.tag", "needs.a.outputs.version"]);
}

#[test]
fn the_manuals_workflows_fit_action_yml() {
    let workflows = examples().into_iter().filter(|it| it.kind == Kind::Workflow);
    let counts: Vec<usize> = workflows.map(|it| check(&it.page, &it.text)).collect();
    assert!(counts.len() >= 14 && counts.iter().sum::<usize>() >= 24, "{counts:?}");
    assert_eq!(manifest()["inputs"]["github_token"]["default"], "${{ github.token }}");
}

#[test]
fn the_workflows_of_init_fit_action_yml() {
    let project = "[project]\nname = 'p'\nversion = '1.0.0'";
    let world = World::new(&[("p/pyproject.toml", project), ("p/test_p.py", "")], &[]);
    let checkout = world.clone_with("-q");
    // With a directory, gates and an index, the templates leave nothing out.
    checkout.run("-C p init --index pypi").ok();
    let mut count = 0;
    for template in files("src/scaffold/templates", ".yml.j2") {
        let name = template.rsplit('/').next().unwrap().replace(".yml.j2", "-p.yml");
        count += check(&template, &checkout.read(&format!(".github/workflows/{name}")));
    }
    assert!(count >= 3, "{count}");
}

#[test]
fn the_manuals_configurations_are_accepted() {
    let member = |name: &str| format!("[project]\nname = '{name}'\nversion = '1.0.0'\n");
    let named_in_them = [
        ("VERSION", "1.0.0\n"),
        ("CITATION.cff", "version: 1.0.0\n"),
        ("chart/values.yaml", "images:\n  - tag: 1.0.0\n"),
        ("cmd/main.go", "const Version = \"1.0.0\"\n"),
        ("README.md", "pip install demo==1.0.0\n"),
        ("docs/version.txt", "1.0.0\n"),
        ("schemas/VERSION", "1.0.0\n"),
        ("plugins/core/pyproject.toml", &member("core")),
        ("plugins/extra/pyproject.toml", &member("core-extra")),
        ("packages/api/pyproject.toml", &member("api")),
    ];
    let world = World::new(&named_in_them, &[]);
    let checkout = world.clone_with("-q");
    let mut count = 0;
    for example in examples() {
        let Kind::Settings(file) = example.kind else { continue };
        let run = checkout.write(file, &example.text).run("config --json");
        assert!(run.code == Some(0) && run.stderr.is_empty(), "{}: {}", example.page, run.stderr);
        assert_eq!(run.json()["file"], file, "{}", example.page);
        std::fs::remove_file(checkout.path.join(file)).unwrap();
        count += 1;
    }
    assert!(count >= 13, "{count}");
}

#[test]
fn each_pre_commit_hook_is_in_the_manual_and_passes_only_what_it_should() {
    let hooks: Vec<Value> = serde_yaml::from_str(&read(".pre-commit-hooks.yaml")).unwrap();
    let ids: Vec<&str> = hooks.iter().map(|hook| hook["id"].as_str().unwrap()).collect();
    assert!(ids.iter().all(|id| read("docs/git-hooks.md").contains(&format!("| `{id}` |"))));
    let example = examples().into_iter().find(|it| it.kind == Kind::PreCommit).unwrap();
    assert_eq!(serde_yaml::from_str::<Value>(&example.text).unwrap()["repos"][0]["hooks"][0]["id"], ids[0]);

    for (message, version, code) in [("fix: a", "1.0.1", 0), ("Fixed it", "1.0.0", 1)] {
        let world = World::new(&[("VERSION", "1.0.0\n")], &[">topic"]);
        world.author.write("VERSION", version).play(&[message]);
        let checkout = world.clone_with("-q");
        checkout.write(".git/COMMIT_EDITMSG", message);
        for hook in &hooks {
            let line = hook["entry"].as_str().unwrap().strip_prefix("tagwright ").unwrap();
            let file = if hook["pass_filenames"] == false { "" } else { ".git/COMMIT_EDITMSG" };
            checkout.job(&format!("{line} {file}")).offline().run().exits(code);
        }
    }
}
