//! A study that is cut into shards gives exactly the single run's cells.

use std::process::Command;

const XTASK: &str = env!("CARGO_BIN_EXE_xtask");
const STUDY: [&str; 4] = ["study", "missing-prices", "--replications", "7"];

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn check(run_shards: impl Fn(&std::path::Path) -> String) {
    let folder = tempfile::tempdir().unwrap();
    let files = run_shards(folder.path());
    let cells =
        |command: &mut Command| output(command.arg("--json").arg("--pages").arg(folder.path()));
    let single = cells(Command::new(XTASK).args(STUDY).arg("--journals").arg(folder.path()));
    assert!(single.contains("\"cell\":\"n=1050 k=1 quasi omega mse\""));
    assert_eq!(cells(Command::new(XTASK).arg("merge").args(files.lines())), single);
    assert!(
        !Command::new(XTASK)
            .arg("merge")
            .args(files.lines().skip(1))
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn shards_merge_exactly() {
    check(|folder| {
        ["1/2", "2/2"]
            .map(|shard| {
                output(
                    Command::new(XTASK)
                        .args(STUDY)
                        .args(["--shard", shard, "--journals"])
                        .arg(folder),
                )
            })
            .concat()
    });
}

#[test]
#[ignore = "needs GNU parallel"]
fn shards_merge_exactly_under_gnu_parallel() {
    check(|folder| {
        output(
            Command::new("parallel")
                .arg(XTASK)
                .args(STUDY)
                .arg("--journals")
                .arg(folder)
                .args(["--shard", "{}/3", ":::", "1", "2", "3"]),
        )
    });
}
