//! The `console` blocks of the README and the docs.
//!
//! The commands of one page run in order, on one new store, in an empty folder with `data` in it.
//! `[STORE]` stands for the store's path, and `[..]` for any text on a line. `COMBO_PAGE=repl` runs
//! one page. The tutorial follows the README on its store, as a new user's does.

use std::{env, fs, os::unix::fs::symlink, path::Path, thread};

use crate::support::{BINARY, Sandbox, project};

/// trycmd takes a backslash in a command's output for that of a path, and turns it round.
fn as_trycmd_sees_it(page: &str) -> String {
    let is_command = |line: &str| line.starts_with("$ ") || line.starts_with("> ");
    let turn =
        |line: &str| if is_command(line) { line.to_owned() } else { line.replace('\\', "/") };
    page.split_inclusive('\n').map(turn).collect()
}

fn run_page(page: &Path) {
    let before = page.ends_with("tutorial.md").then(|| project("README.md"));
    let pages = before.as_deref().into_iter().chain([page]);
    let text = String::from_iter(pages.map(|page| fs::read_to_string(page).unwrap()));
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join(page.file_name().unwrap());
    fs::write(&copy, as_trycmd_sees_it(&text)).unwrap();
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

#[test]
fn the_backup_recipe_finds_the_default_store() {
    let page = fs::read_to_string(project("docs/store.md")).unwrap();
    let after = page.split_once("## Backups").unwrap().1.split_once("```sh\n").unwrap().1;
    let recipe = after.split_once("```").unwrap().0;
    let script = format!("unset COMBO_STORE; set -e; combo reduce 'K a b'\n{recipe}");
    let sandbox = Sandbox::new();
    sandbox.shell(&script).exits(0);
    sandbox.run(&["query", "--store", "backup", "K a b"]).gives("a");
}
