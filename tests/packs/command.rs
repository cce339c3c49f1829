//! `combo export`, `combo import` and `combo prune`, run as a user runs them.

use std::fs;

use crate::{
    forge::{Forge, STRONG_FORM, claiming},
    process::Place,
    stores::{TOWER, files},
    support::term,
};

fn with_two_jobs() -> Place {
    let place = Place::new();
    place.run(&["reduce", "S K K a"]).gives("a");
    place.run(&["reduce", "--max-steps", "20", TOWER]).exits(4);
    place
}

#[test]
fn a_suspended_job_is_resumed_elsewhere() {
    let place = with_two_jobs();
    let whole = place.run(&["reduce", "--memory", "--json", TOWER]).json()["steps"].as_u64();
    let sent = place.run(&["export", "--json", "-o", "x.pack", TOWER]).exits(0).json();
    assert_eq!(sent["bytes"], fs::metadata(place.path("x.pack")).unwrap().len());
    let taken = place.run(&["import", "--json", "--store", "b", "--verify", "x.pack"]).json();
    assert_eq!((&taken["packs"][0], &taken["new_jobs"]), (&sent, &1.into()));
    let rest = place.run(&["resume", "--json", "--store", "b"]).exits(0).json();
    assert_eq!(rest["result"], "16");
    assert_eq!(rest["steps"].as_u64().map(|steps| steps + 20), whole);
}

#[test]
fn a_pack_goes_through_a_pipe() {
    let place = with_two_jobs();
    place.shell("combo export --results -o - | combo import --store b -").exits(0).says("1 job");
    place.run(&["query", "--store", "b", "S K K a"]).exits(0).prints("a\n");
    assert_eq!(place.run(&["jobs", "--json", "--store", "b"]).objects().len(), 1);
}

#[test]
fn a_failed_export_leaves_the_old_file_and_no_draft() {
    let place = with_two_jobs();
    fs::create_dir(place.path("out")).unwrap();
    place.write("out/x.pack", "combo\0pk old");
    place.shell("ulimit -f 1; combo export -o out/x.pack").exits(1).says("cannot write out/x.pack");
    place.run(&["export", "-o", "out/x.pack", "("]).exits(1);
    assert_eq!(files(&place.path("out")), [("x.pack".into(), b"combo\0pk old".into())].into());
    place.run(&["export", "-o", "missing/x.pack"]).exits(1).says("cannot write missing/x.pack");
    place.run(&["export", "-o", "store/header"]).exits(1).says("inside the store");
    place.run(&["export", "-o", "x.pack", "--results", "a"]).exits(2);
}

#[test]
fn a_bad_pack_is_named_with_its_cause() {
    let place = with_two_jobs();
    let before = files(&place.path("store"));
    place.write("lie.pack", claiming(&[("Kc.b.", STRONG_FORM, "b")]));
    place.write("cut.pack", &claiming(&[])[..70]);
    let cut = place.run(&["import", "--json", "lie.pack", "cut.pack"]).exits(1);
    assert_eq!(cut.says("cannot import cut.pack: the pack is cut").json()["status"], "error");
    place.run(&["import", "--verify", "lie.pack"]).exits(1).says("fails verification");
    assert!(files(&place.path("store")) == before);
}

#[test]
fn a_job_from_the_far_future_upsets_no_command() {
    let place = Place::new();
    place.write("x.pack", Forge::default().run("Ia.", &term("I a"), [0, 4]).seal());
    place.run(&["import", "x.pack"]).exits(0);
    place.run(&["reduce", "--max-steps", "20", TOWER]).exits(4);
    for command in ["jobs", "jobs --json", "info", "dot --all", "check --deep", "prune"] {
        place.shell(&format!("combo {command}")).exits(0);
    }
    // What ran here is still the latest.
    place.run(&["resume"]).exits(0).prints("16\n");
    place.run(&["resume"]).exits(0).prints("a\n");
    assert_eq!(place.run(&["jobs", "--json"]).objects()[1]["steps"], u64::MAX);
}

#[test]
fn a_slip_makes_no_store() {
    let place = Place::new();
    place.run(&["import", "missing.pack"]).exits(1).says("cannot read missing.pack");
    place.run(&["export", "-o", "x.pack"]).exits(1).says("there is no store");
    place.run(&["prune"]).exits(1).says("there is no store");
    assert!(!place.path("store").exists() && !place.path("x.pack").exists());
}

#[test]
fn prune_reports_what_it_frees() {
    let place = with_two_jobs();
    let address = place.run(&["resume", "--json"]).json()["address"].as_str().unwrap().to_owned();
    let before = files(&place.path("store"));
    let foretold = place.run(&["prune", "--json", "--dry-run", "--forget", &address[..12]]).json();
    place.run(&["prune", "--forget", "00000000"]).exits(1).says("no job @00000000");
    place.run(&["prune", "--forget", "abc"]).exits(2);
    assert!(files(&place.path("store")) == before);
    let pruned = place.run(&["prune", "--json", "--forget", &address[..12]]).json();
    assert_eq!(pruned["after"]["nodes"], foretold["after"]["nodes"]);
    assert_eq!((&pruned["before"]["jobs"], &pruned["after"]["jobs"]), (&2.into(), &1.into()));
    assert!(pruned["freed_bytes"].as_u64() > Some(1000));
    place.run(&["query", TOWER]).exits(5);
    place.run(&["check", "--deep"]).exits(0);
}
