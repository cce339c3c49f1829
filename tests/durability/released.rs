//! A store and a pack of each format, as the release that introduced it wrote them.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

use crate::support::{copy_of, files_in, run};

fn formats() -> Vec<PathBuf> {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released");
    let folders: Vec<_> = fs::read_dir(released).unwrap().map(|e| e.unwrap().path()).collect();
    assert!(!folders.is_empty());
    folders
}

struct Row<'a> {
    /// The flags, and then the term.
    input: Vec<&'a str>,
    status: &'a str,
    /// When it is finished.
    result: &'a str,
    address: &'a str,
}

fn rows(table: &str) -> Vec<Row<'_>> {
    let row = |line| {
        let [flags, term, status, result, address] = Vec::from_iter(str::split(line, '\t'))[..]
        else {
            panic!("{line}")
        };
        Row { input: flags.split_whitespace().chain([term]).collect(), status, result, address }
    };
    table.lines().skip(1).map(row).collect()
}

fn ask(store: &Path, command: &str, row: &Row) -> Value {
    serde_json::from_str(&run(store, &[&[command, "--json"], &row.input[..]].concat()).output)
        .unwrap()
}

fn assert_holds(store: &Path, rows: &[Row]) {
    run(store, &["check", "--deep"]).succeeds();
    let jobs = run(store, &["jobs", "--json"]).succeeds();
    assert_eq!(jobs.lines().count(), rows.len());
    for (job, row) in jobs.lines().zip(rows) {
        let job: Value = serde_json::from_str(job).unwrap();
        assert!(job["address"] == row.address && job["status"] == row.status, "{job}");
        let known = ask(store, "query", row);
        let result = if row.status == "suspended" { "" } else { row.result };
        assert!(known["address"] == row.address && known["status"] == row.status, "{known}");
        assert_eq!(known["result"].as_str().unwrap_or_default(), result);
    }
}

/// Finished jobs take no step, and suspended ones go on to their results.
fn assert_goes_on(store: &Path, rows: &[Row]) {
    for row in rows {
        let report = if row.status == "suspended" {
            serde_json::from_str(&run(store, &["resume", "--json", row.address]).output).unwrap()
        } else {
            ask(store, "reduce", row)
        };
        assert_eq!(report["result"].as_str().unwrap_or_default(), row.result, "{report}");
        assert!(row.status == "suspended" || report["steps"] == 0, "{report}");
    }
    run(store, &["check", "--deep"]).succeeds();
}

#[test]
fn each_format_has_its_fixtures() {
    let latest = combo::Store::in_memory().unwrap().info().unwrap().format;
    for format in 1..=latest {
        let name = format!("format-{format}");
        let folder = formats().into_iter().find(|folder| folder.ends_with(&name)).expect(&name);
        for file in ["store/header", "jobs.pack"] {
            assert_eq!(fs::read(folder.join(file)).unwrap()[8..16], format.to_le_bytes(), "{file}");
        }
    }
}

#[test]
fn each_store_is_read_as_it_is_and_resumed_with_or_without_a_prune() {
    for format in formats() {
        let table = fs::read_to_string(format.join("jobs.tsv")).unwrap();
        let (rows, original) = (rows(&table), format.join("store"));
        let [plain, pruned] = [(); 2].map(|()| copy_of(&original));
        assert_holds(plain.path(), &rows);
        assert!(files_in(plain.path()) == files_in(&original));
        assert_goes_on(plain.path(), &rows);

        run(pruned.path(), &["prune"]).succeeds();
        assert_holds(pruned.path(), &rows);
        assert_goes_on(pruned.path(), &rows);
    }
}

#[test]
fn each_store_takes_beta_results_beside_its_own() {
    for format in formats() {
        let table = fs::read_to_string(format.join("jobs.tsv")).unwrap();
        let store = copy_of(&format.join("store"));
        let beta = |command| run(store.path(), &[command, "--beta", r"I (\x. g x)"]);
        assert!(beta("query").output.is_empty());
        for command in ["reduce", "query"] {
            assert_eq!(beta(command).succeeds().trim_end(), r"\x. g x");
        }
        assert_goes_on(store.path(), &rows(&table));
    }
}

#[test]
fn each_pack_is_verified_imported_and_resumed() {
    for format in formats() {
        let table = fs::read_to_string(format.join("jobs.tsv")).unwrap();
        let (rows, store) = (rows(&table), tempfile::tempdir().unwrap());
        run(store.path(), &["import", "--verify", format.to_str().unwrap()]).succeeds();
        assert_holds(store.path(), &rows);
        assert_goes_on(store.path(), &rows);
    }
}
