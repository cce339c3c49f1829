//! The names of files and jobs stay text wherever a message or a report shows them.

use crate::support::{Ran, Sandbox};

/// It would ring the bell, clear the screen, and start a line that looks like another message.
const NAME: &str = "a\x07\x1b[2J\u{9b}\nerror: b";

#[track_caller]
fn assert_escaped(ran: &Ran) {
    let text = [&*ran.out, &ran.err].concat();
    assert!(text.contains(r"a\u{7}") || text.contains(r"printf '\7'"), "{text:?}");
    assert!(!text.contains(|letter: char| letter.is_control() && letter != '\n'), "{text:?}");
    assert!(!text.contains("\nerror: b"), "{text:?}");
}

#[test]
fn names_of_what_is_missing_are_escaped() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "I a"]).exits(0);
    for command in [
        &["reduce", "-f"][..],
        &["reduce", "a", "--load"],
        &["run"],
        &["resume"],
        &["prune", "--forget"],
        &["import"],
        &["jobs", "--store"],
        &["check", "--store"],
        &["info", "--store"],
    ] {
        assert_escaped(&sandbox.run(&[command, &[NAME]].concat()));
    }
    assert_escaped(&sandbox.run(&["reduce", "a", "--name", NAME]).exits(2));
    assert_escaped(&sandbox.run(&["jobs", NAME]).exits(2));
}

#[test]
fn names_of_files_that_are_there_are_escaped() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "I a"]).exits(0);
    assert_escaped(&sandbox.run(&["export", "-o", NAME]).exits(0));
    assert_escaped(&sandbox.run(&["import", NAME]).exits(0));
    assert_eq!(sandbox.run(&["import", "--json", NAME]).json()["packs"][0]["pack"], NAME);
    sandbox.write(NAME, "(a");
    for command in [&["reduce", "-f"][..], &["export", "-o"], &["dot", "a", "-o"], &["import"]] {
        assert_escaped(&sandbox.run(&[command, &[NAME]].concat()).exits(1));
    }
}

#[test]
fn the_command_that_goes_on_finds_a_store_with_any_name() {
    let sandbox = Sandbox::new();
    let store = ["--store", "a\x07\x1b[2J b"];
    let ran = sandbox.run(&[&["reduce", "--max-steps", "1", "S K I x"][..], &store].concat());
    assert_escaped(&ran);
    sandbox.shell(ran.way_on()).gives("x");
}
