//! What a verified import drops, because it cannot be derived again.

use combo::{
    CheckOptions, Contents, Dropped, Ending, Io, Learn, Options, Outcome, Program, Remember,
    Status, Store,
};

use crate::{stores::*, support::*};

/// Its job's checkpoint says that `K yes no` has come to `no`.
const WRONG_CHECKPOINT: &[u8] = include_bytes!("wrong-checkpoint.pack");

fn import_verified(store: &mut Store, pack: &[u8]) -> Dropped {
    import_with(store, &[pack], &verifying(None)).unwrap().dropped
}

fn remembering(remember: Remember) -> Options {
    let mut options = strong(Learn::Never);
    options.remember = remember;
    options
}

fn result_of(store: &mut Store, text: &str, remember: Remember) -> String {
    shown(&store.reduce(&term(text), &remembering(remember)).unwrap().outcome)
}

#[test]
fn a_wrong_checkpoint_is_dropped_unless_the_pack_is_trusted() {
    for remember in [Remember::All, Remember::Results] {
        let mut store = empty_store();
        assert_eq!(import_verified(&mut store, WRONG_CHECKPOINT).checkpoints, 1);
        assert_eq!(store.jobs().unwrap()[0].status, Status::Suspended);
        assert_eq!(result_of(&mut store, "K yes no", remember), "yes");
        assert_eq!(result_of(&mut imported(&[WRONG_CHECKPOINT]), "K yes no", remember), "no");
    }
}

#[test]
fn a_repair_drops_the_checkpoint_that_led_to_a_wrong_result() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder).unwrap();
    import(&mut store, &[WRONG_CHECKPOINT]).unwrap();
    assert_eq!(result_of(&mut store, "K yes no", Remember::All), "no");
    drop(store);
    let repair = Store::repair(&folder, &CheckOptions::default(), &mut |_| {}).unwrap();
    assert!(repair.dropped.listed().iter().any(|line| line.contains("checkpoints")), "{repair:?}");
    assert_eq!(result_of(&mut Store::open(&folder).unwrap(), "K yes no", Remember::All), "yes");
}

#[test]
fn steps_go_with_their_checkpoint_and_a_plain_import_brings_both_back() {
    let task = (term(TOWER), limited(&remembering(Remember::Results), 10));
    let source = work(empty_store(), std::slice::from_ref(&task));
    let (pack, mut store) = (export(&source, Contents::Everything), empty_store());
    let steps_saved = |store: &Store| store.jobs().unwrap()[0].steps;
    for _ in 0..2 {
        assert_eq!(import_verified(&mut store, &pack).checkpoints, 1);
        assert_eq!(steps_saved(&store), 0);
    }
    assert!(store.info().unwrap().nodes < source.info().unwrap().nodes);

    import(&mut store, &[&pack]).unwrap();
    import_verified(&mut store, &pack);
    assert_eq!(steps_saved(&store), 10);
    let [here, there] = [store, source].map(|mut store| {
        store.reduce(&task.0, &remembering(Remember::Results)).unwrap().statistics.steps()
    });
    assert_eq!(here, there);
}

#[test]
fn a_finished_job_keeps_its_steps_and_nothing_is_reported() {
    let whole = remembering(Remember::Results);
    let tasks = [(term(TOWER), limited(&whole, 10)), (term(TOWER), whole)];
    let (source, mut store) = (work(empty_store(), &tasks), empty_store());
    let dropped = import_verified(&mut store, &export(&source, Contents::Everything));
    assert_eq!((dropped, store.jobs().unwrap()), (Dropped::default(), source.jobs().unwrap()));
    assert_eq!(answer(&store, &tasks[1]), Outcome::Normal(term("16")));
}

#[test]
fn the_runs_of_a_program_are_dropped() {
    let (mut source, mut store) = (empty_store(), empty_store());
    for (steps, is_finished) in [(2, false), (1000, true)] {
        let options = limited(&Options::default(), steps);
        let mut program = Program::new(term("I"), Io::Bytes, b"", &options).unwrap();
        let ending = program.run(&b"abcdef"[..], Vec::new()).unwrap();
        assert_eq!(ending == Ending::Finished(0), is_finished);
        program.save(&mut source).unwrap();
    }
    let pack = export(&source, Contents::Everything);
    assert_eq!(import_verified(&mut store, &pack).programs, 2);
    assert_eq!((store.jobs().unwrap().len(), imported(&[&pack]).jobs().unwrap().len()), (0, 2));
}
