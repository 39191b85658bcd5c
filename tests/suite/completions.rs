//! `completions`.

use std::process::Command;

use crate::support::{Checkout, World, git};

#[test]
fn bash_completes_commands_flags_and_values() {
    let world = World::empty(None);
    let outside = Checkout { world: &world, path: world.new_directory() };
    outside.write("script", &outside.run("completions bash").ok().stdout);
    // Calls the function that the script has registered, as bash does on a tab.
    let tab = r#"source ./script; compopt() { :; }; COMP_WORDS=(tagwright "$@"); COMP_CWORD=$#
        [[ $(complete -p tagwright) =~ -F\ ([^ ]+) ]]
        "${BASH_REMATCH[1]}" tagwright "${COMP_WORDS[$#]}" "${COMP_WORDS[$# - 1]}"; echo "${COMPREPLY[*]}""#;
    for (typed, offered) in [
        ("rel", "release"),
        ("release --no-c", "--no-commit --no-changelog"),
        ("next --pack", "--package"),
        ("config --sch", "--schema"),
        ("release --mode s", "s"),
        ("--config s", "script"),
        ("as car", "carthorse"),
    ] {
        let mut bash = Command::new("bash");
        git::isolate(&mut bash).current_dir(&outside.path).args(["-c", tab, "bash"]).args(typed.split(' '));
        let output = bash.output().unwrap();
        assert_eq!(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim(), offered, "{typed}");
    }
}

#[test]
fn each_shell_gets_its_script_also_in_a_job() {
    let world = World::empty(None);
    let outside = Checkout { world: &world, path: world.new_directory() };
    for (shell, mark) in [
        ("zsh", "#compdef tagwright"),
        ("fish", "complete -c tagwright"),
        ("powershell", "Register-ArgumentCompleter"),
        ("elvish", "arg-completer[tagwright]"),
    ] {
        let line = format!("completions {shell}");
        let script = outside.run(&line).ok().says(&[mark, "dry-run"]).stdout;
        // There the console changes what a runner would take for a command.
        assert_eq!(outside.job(&line).env("GITHUB_ACTIONS", "true").run().ok().stdout, script);
    }
    outside.run("completions csh").exits(2).says(&["bash"]);
}
