//! The examples in the help and the documents, run by a shell in an empty folder.

use std::path::Path;
use std::process::Command;

use crate::{built_in, run};

/// Runs the lines that call the command, in order, and counts them.
fn run_examples(text: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("prices.csv"), models::samples::ECB).unwrap();
    let is_example = |line: &&str| line.starts_with("scorevol ") || line.contains("| scorevol ");
    let examples: Vec<&str> = text.lines().map(str::trim).filter(is_example).collect();
    for example in &examples {
        let output = Command::new("/bin/sh")
            .args(["-c", example])
            .env("PATH", Path::new(env!("CARGO_BIN_EXE_scorevol")).parent().unwrap())
            .current_dir(folder.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{example}\n{}", String::from_utf8_lossy(&output.stderr));
    }
    examples.len()
}

fn page(name: &str) -> String {
    std::fs::read_to_string(built_in().join("../..").join(name)).unwrap()
}

#[test]
fn every_command_has_examples_that_run() {
    let help = run("--help").out;
    assert!(run_examples(&help) > 5);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 10);
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(run_examples(&run(&format!("{command} --help")).out) > 0, "{command}");
    }
}

#[test]
fn the_commands_in_the_documents_run() {
    for (name, least) in [("README.md", 4), ("docs/guide.md", 4), ("crates/cli/README.md", 3)] {
        assert!(run_examples(&page(name)) >= least, "{name}");
    }
}

#[test]
fn the_readme_shows_real_output() {
    let (readme, printed) = (page("README.md"), run("fit").out);
    let shown = readme.split("```text\n").nth(1).and_then(|rest| rest.split("```").next());
    assert_eq!(shown.map(str::trim), Some(printed.trim()));
}
