//! Runs that meet a limit, and what is then said to be saved.

use std::time::Duration;

use super::*;
use crate::{ErrorKind, Io, Program, Stop, Store};

/// All that it makes stays live.
const GROWING: &str = r"Y (\r n. r (succ n)) zero";

#[test]
fn the_growth_limit_bounds_the_live_heap_and_not_the_garbage() {
    let options =
        Options { max_growth: Some(1 << 20), ..collecting(INTERPRETED, Mode::Strong, 5_000_000) };
    let stop =
        |text| Store::in_memory().unwrap().reduce(&with_prelude(text), &options).unwrap().stop;
    assert_eq!(stop(GROWING), Some(Stop::Growth));
    assert_eq!(stop(r"Y (\r i. i < 0 ? a : r (i + 1)) 0"), Some(Stop::Steps));
}

#[test]
fn a_run_that_is_not_to_be_saved_adds_no_nodes_and_no_steps_to_its_job() {
    let (term, mut store) = (with_prelude(GROWING), Store::in_memory().unwrap());
    let saving = collecting(INTERPRETED, Mode::Strong, 1000);
    assert_eq!(store.reduce(&term, &saving).unwrap().unsaved_steps, 0);
    let stopped = store.reduce(&term, &Options { save_when_stopped: false, ..saving }).unwrap();
    assert_eq!(
        (stopped.stop, stopped.unsaved_steps, stopped.new_nodes),
        (Some(Stop::Steps), 1000, 0)
    );
    assert_eq!(store.jobs().unwrap()[0].steps, 1000);
}

#[test]
fn a_resume_with_no_time_to_reach_its_place_says_so() {
    let engines = [Remember::All, Remember::Results];
    for (first, second) in engines.into_iter().flat_map(|first| engines.map(|it| (first, it))) {
        let (term, mut store) = (with_prelude(GROWING), Store::in_memory().unwrap());
        let options = collecting(INTERPRETED, Mode::Strong, 20_000);
        let late = Options { remember: second, timeout: Some(Duration::ZERO), ..options.clone() };
        let fresh = Store::in_memory().unwrap().reduce(&term, &late).unwrap();
        assert_eq!(fresh.time_to_resume, None);
        store.reduce(&term, &Options { remember: first, ..options }).unwrap();
        let resumed = store.reduce(&term, &late).unwrap();
        assert_eq!(resumed.stop, Some(Stop::Timeout));
        assert!(resumed.time_to_resume.is_some(), "{first:?} {second:?}");
        assert_eq!(resumed.statistics.steps(), 0);
    }
}

#[test]
fn a_program_with_no_time_to_be_loaded_stays_as_it_was() {
    let options = collecting(INTERPRETED, Mode::Strong, 1000);
    let mut program = Program::new(with_prelude(GROWING), Io::Bytes, b"", &options).unwrap();
    let mut store = Store::in_memory().unwrap();
    program.run(&b""[..], Vec::new()).unwrap();
    program.save(&mut store).unwrap();
    let job = store.jobs().unwrap().remove(0);
    let late = Options { timeout: Some(Duration::ZERO), ..options.clone() };
    let error = Program::resume(&store, &job, &late).unwrap_err();
    assert_eq!((error.kind(), error.stop()), (ErrorKind::Stopped, Some(Stop::Timeout)));
    assert!(error.to_string().contains("it needs a limit of about"), "{error}");
    assert!(Program::resume(&store, &job, &options).is_ok());
}
