//! `combo export`, `combo import` and `combo prune`, run as a user runs them.

use std::fs;

use crate::{
    forge::{Forge, STRONG_FORM, claiming},
    process::Sandbox,
    stores::{TOWER, files},
    support::term,
};

fn with_two_jobs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "S K K a"]).gives("a");
    sandbox.run(&["reduce", "--max-steps", "20", TOWER]).exits(4);
    sandbox
}

#[test]
fn a_suspended_job_is_resumed_elsewhere() {
    let sandbox = with_two_jobs();
    let whole = sandbox.run(&["reduce", "--memory", "--json", TOWER]).json()["steps"].as_u64();
    let sent = sandbox.run(&["export", "--json", "-o", "x.pack", TOWER]).exits(0).json();
    assert_eq!(sent["bytes"], fs::metadata(sandbox.path("x.pack")).unwrap().len());
    let taken = sandbox.run(&["import", "--json", "--store", "b", "--verify", "x.pack"]).json();
    assert_eq!((&taken["packs"][0], &taken["new_jobs"]), (&sent, &1.into()));
    let rest = sandbox.run(&["resume", "--json", "--store", "b"]).exits(0).json();
    assert_eq!(rest["result"], "16");
    assert_eq!(rest["steps"].as_u64().map(|steps| steps + 20), whole);
}

#[test]
fn verifying_says_that_it_drops_a_checkpoint() {
    let sandbox = Sandbox::new();
    sandbox.write("x.pack", include_bytes!("wrong-checkpoint.pack"));
    let taken = sandbox.run(&["import", "--verify", "--json", "x.pack"]).exits(0);
    assert_eq!(taken.says("warning: dropped 1 checkpoint").json()["dropped_checkpoints"], 1);
    sandbox.run(&["reduce", "K yes no"]).exits(0).prints("yes\n");
}

#[test]
fn a_pack_goes_through_a_pipe() {
    let sandbox = with_two_jobs();
    sandbox.shell("combo export --results -o - | combo import --store b -").exits(0).says("1 job");
    sandbox.run(&["query", "--store", "b", "S K K a"]).exits(0).prints("a\n");
    assert_eq!(sandbox.run(&["jobs", "--json", "--store", "b"]).objects().len(), 1);
}

#[test]
fn a_failed_export_leaves_the_old_file_and_no_draft() {
    let sandbox = with_two_jobs();
    fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.write("out/x.pack", "combo\0pk old");
    sandbox
        .shell("ulimit -f 1; combo export -o out/x.pack")
        .exits(1)
        .says("cannot write out/x.pack");
    sandbox.run(&["export", "-o", "out/x.pack", "("]).exits(1);
    assert_eq!(files(&sandbox.path("out")), [("x.pack".into(), b"combo\0pk old".into())].into());
    sandbox.run(&["export", "-o", "missing/x.pack"]).exits(1).says("cannot write missing/x.pack");
    sandbox.run(&["export", "-o", "store/header"]).exits(1).says("inside the store");
    sandbox.run(&["export", "-o", "x.pack", "--results", "a"]).exits(2);
}

#[test]
fn a_bad_pack_is_named_with_its_cause() {
    let sandbox = with_two_jobs();
    let before = files(&sandbox.path("store"));
    sandbox.write("lie.pack", claiming(&[("Kc.b.", STRONG_FORM, "b")]));
    sandbox.write("cut.pack", &claiming(&[])[..70]);
    let cut = sandbox.run(&["import", "--json", "lie.pack", "cut.pack"]).exits(1);
    assert_eq!(cut.says("cannot import cut.pack: the pack is cut").json()["status"], "error");
    sandbox.run(&["import", "--verify", "lie.pack"]).exits(1).says("fails verification");
    assert!(files(&sandbox.path("store")) == before);
}

#[test]
fn a_job_from_the_far_future_upsets_no_command() {
    let sandbox = Sandbox::new();
    sandbox.write("x.pack", Forge::default().run("Ia.", &term("I a"), [0, 4]).seal());
    sandbox.run(&["import", "x.pack"]).exits(0);
    sandbox.run(&["reduce", "--max-steps", "20", TOWER]).exits(4);
    for command in ["jobs", "jobs --json", "info", "dot --all", "check --deep", "prune"] {
        sandbox.shell(&format!("combo {command}")).exits(0);
    }
    // What ran here is still the latest.
    sandbox.run(&["resume"]).exits(0).prints("16\n");
    sandbox.run(&["resume"]).exits(0).prints("a\n");
    assert_eq!(sandbox.run(&["jobs", "--json"]).objects()[1]["steps"], u64::MAX);
}

#[test]
fn a_slip_makes_no_store() {
    let sandbox = Sandbox::new();
    sandbox.run(&["import", "missing.pack"]).exits(1).says("cannot read missing.pack");
    sandbox.run(&["export", "-o", "x.pack"]).exits(1).says("there is no store");
    sandbox.run(&["prune"]).exits(1).says("there is no store");
    assert!(!sandbox.path("store").exists() && !sandbox.path("x.pack").exists());
}

#[test]
fn prune_reports_what_it_frees() {
    let sandbox = with_two_jobs();
    let address = sandbox.run(&["resume", "--json"]).json()["address"].as_str().unwrap().to_owned();
    let before = files(&sandbox.path("store"));
    let foretold =
        sandbox.run(&["prune", "--json", "--dry-run", "--forget", &address[..12]]).json();
    sandbox.run(&["prune", "--forget", "00000000"]).exits(1).says("no job @00000000");
    sandbox.run(&["prune", "--forget", "abc"]).exits(2);
    assert!(files(&sandbox.path("store")) == before);
    let pruned = sandbox.run(&["prune", "--json", "--forget", &address[..12]]).json();
    assert_eq!(pruned["after"]["nodes"], foretold["after"]["nodes"]);
    assert_eq!((&pruned["before"]["jobs"], &pruned["after"]["jobs"]), (&2.into(), &1.into()));
    assert!(pruned["freed_bytes"].as_u64() > Some(1000));
    sandbox.run(&["query", TOWER]).exits(5);
    sandbox.run(&["check", "--deep"]).exits(0);
}
