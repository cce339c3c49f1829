//! `combo check`.

use std::{fs, os::unix::fs::PermissionsExt};

use rustix::process::Signal;
use serde_json::json;

use crate::support::{ENDLESS, Place, TOWER};

/// A node has 24 bytes, and its link is its third word.
fn link_of_node(number: usize) -> usize {
    24 * number + 8
}

fn overwrite(place: &Place, name: &str, at: usize, bytes: &[u8]) {
    let mut file = fs::read(place.path(name)).unwrap();
    file[at..at + bytes.len()].copy_from_slice(bytes);
    place.write(name, file);
}

#[test]
fn a_cycle_is_a_finding_and_no_damage() {
    let place = Place::new();
    let address = place.run(&["reduce", "--json", "f (D D)"]).exits(3).json()["address"].clone();
    let report = place.run(&["check", "--deep", "--json"]).exits(0).json();
    assert_eq!((&report["status"], &report["cycle_count"]), (&json!("ok"), &json!(1)));
    let cycle = &report["cycles"][0];
    assert_eq!((&cycle["terms"], &cycle["length"]), (&json!(["D D"]), &json!(1)));
    assert_eq!(cycle["jobs"], json!([{ "address": address, "label": "f (D D)" }]));
    let brief = place.run(&["check", "--max-listed", "0"]).exits(0);
    assert!(brief.out.starts_with("cycles: … and 1 more\nno damage found"), "{brief:?}");
}

#[test]
fn a_wrong_link_is_found_by_a_deep_check_and_dropped_by_a_repair() {
    let place = Place::new();
    place.run(&["reduce", "--head", "I a"]).gives("a");
    overwrite(&place, "store/1.nodes", link_of_node(26), &[2, 0, 0, 0x80]);
    place.run(&["query", "--head", "I a"]).gives("K");
    place.run(&["check"]).exits(0);
    let claim = "that `I a` (node 26) reduces to `K`";
    (place.run(&["check", "--deep"]).exits(1).says("combo check --repair"))
        .prints(&format!("damage: it is wrong {claim}\nthe store is damaged: 1 finding\n"));
    let repair = place.run(&["check", "--repair", "--json"]).exits(0).json();
    assert_eq!(repair["status"], "repaired");
    assert_eq!(repair["dropped"][0], format!("the wrong claim {claim}"));
    place.run(&["resume"]).gives("a");
    place.run(&["check", "--deep"]).exits(0);
}

#[test]
fn a_store_that_does_not_open_is_named_as_damaged_and_is_repaired() {
    let place = Place::new();
    place.run(&["reduce", TOWER]).gives("16");
    place.write("store/1.index-9", "");
    let report = place.run(&["check", "--json"]).exits(1).json();
    assert_eq!((&report["status"], &report["damage_count"]), (&json!("damaged"), &json!(1)));
    assert!(report["damage"][0].as_str().unwrap().ends_with("is cut: 0 bytes of 4096"));
    let repair = place.run(&["check", "--repair"]).exits(0);
    assert!(repair.out.ends_with("repaired, with nothing dropped\n"), "{repair:?}");
    place.run(&["query", TOWER]).gives("16");
    place.run(&["check", "--repair"]).gives("no damage found: nothing to repair");
}

#[test]
fn a_fact_past_the_budget_is_reported_as_unconfirmed() {
    let place = Place::new();
    place.run(&["reduce", TOWER]).gives("16");
    place.run(&["prune"]).exits(0);
    let short = place.run(&["check", "--deep", "--max-steps", "3", "--json"]);
    assert_eq!(short.exits(4).says("raise --max-steps").json()["status"], "unconfirmed");
    place.run(&["check", "--deep"]).exits(0);
}

#[test]
fn a_check_runs_beside_a_writer_and_after_its_death_and_a_repair_waits() {
    let place = Place::new();
    place.run(&["reduce", "--max-steps", "500", ENDLESS]).exits(4);
    let writer = place.start_endless();
    writer.signal(Signal::STOP);
    assert!(place.run(&["check", "--deep"]).exits(0).out.contains("note: a writer"));
    place.run(&["check", "--repair", "--no-wait"]).exits(1).says("another process");
    let repair = place.start(&["check", "--repair"]);
    assert!(repair.note().contains("waiting"));
    drop(writer);
    repair.close().exits(0).prints("no damage found: nothing to repair\n");
    place.run(&["check", "--deep"]).exits(0);
}

#[test]
fn a_read_only_store_can_be_checked() {
    let place = Place::new();
    place.run(&["reduce", TOWER]).gives("16");
    fs::remove_file(place.path("store/lock")).unwrap();
    let allow = |path: &std::path::Path, mode| {
        fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    };
    fs::read_dir(place.path("store")).unwrap().for_each(|file| allow(&file.unwrap().path(), 0o444));
    allow(&place.path("store"), 0o555);
    let ran = place.run(&["check", "--deep"]);
    allow(&place.path("store"), 0o755);
    ran.exits(0);
    assert!(!place.path("store/lock").exists());
}

#[test]
fn no_store_is_made_and_bad_usage_is_refused() {
    let place = Place::new();
    place.run(&["check"]).exits(1).says("there is no store");
    place.run(&["check", "--repair"]).exits(1).says("there is no store");
    assert!(!place.path("store").exists());
    place.run(&["check", "--memory", "--deep"]).exits(0);
    place.run(&["check", "--memory", "--repair"]).exits(2);
    place.run(&["check", "--drop-unconfirmed"]).exits(2).says("--repair");
    place.run(&["check", "--max-steps", "5"]).exits(2).says("--deep");
}
