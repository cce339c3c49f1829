//! The `console` blocks of the README and the docs.
//!
//! The commands of one page run in order, on one new store, in an empty folder with `data` in it.
//! `[STORE]` stands for the store's path, and `[..]` for any text on a line. `COMBO_PAGE=repl` runs
//! one page.

use std::{env, fs, os::unix::fs::symlink, path::Path, thread};

use crate::support::{BINARY, project};

/// trycmd takes a backslash in a command's output for that of a path, and turns it round.
fn as_trycmd_sees_it(page: &str) -> String {
    let is_command = |line: &str| line.starts_with("$ ") || line.starts_with("> ");
    let turn =
        |line: &str| if is_command(line) { line.to_owned() } else { line.replace('\\', "/") };
    page.split_inclusive('\n').map(turn).collect()
}

fn run_page(page: &Path) {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join(page.file_name().unwrap());
    fs::write(&copy, as_trycmd_sees_it(&fs::read_to_string(page).unwrap())).unwrap();
    // trycmd runs the commands of `x.md` in `x.in`.
    fs::create_dir(copy.with_extension("in")).unwrap();
    symlink(project("data"), copy.with_extension("in").join("data")).unwrap();
    let store = folder.path().join("store").display().to_string();
    let cases = trycmd::TestCases::new();
    cases.register_bin("combo", Path::new(BINARY)).env("COMBO_STORE", &store).case(copy);
    cases.insert_var("[STORE]", store).unwrap().run();
}

#[test]
fn the_examples_print_what_they_show() {
    let wanted = env::var_os("COMBO_PAGE");
    let docs = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<_> = (docs.chain([project("README.md")]))
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
        .filter(|page| wanted.as_deref().is_none_or(|name| page.file_stem() == Some(name)))
        .collect();
    assert!(!pages.is_empty());
    let fails = |page: &&_| thread::scope(|scope| scope.spawn(|| run_page(page)).join().is_err());
    let failed: Vec<&Path> = pages.iter().map(|page| page.as_path()).filter(fails).collect();
    assert!(failed.is_empty(), "examples fail in {failed:?}");
}
