//! The library with no system under it. `.ci/other-systems` runs these tests as WebAssembly, under
//! Node. A plain `cargo test` runs them natively.

use std::{cell::Cell, sync::Arc, time::Duration};

use combo::{
    Budget, CheckOptions, Compiler, Contents, Ending, ImportOptions, Io, Options, Outcome, Pack,
    Program, PruneOptions, Remember, Source, Status, Stop, Store, Term,
};
#[cfg(target_family = "wasm")]
use wasm_bindgen_test::wasm_bindgen_test as test;

const ENGINES: [Remember; 2] = [Remember::All, Remember::Results];
/// It grows for ever, on either engine.
const RUNAWAY: &str = r"Y (\r x. r (x x)) a";

fn term(text: &str) -> Term {
    let mut compiler = Compiler::new();
    compiler.load_prelude().unwrap();
    compiler.compile(&Source::text("test", text), &combo::NoStore).unwrap().term
}

fn on(remember: Remember) -> Options {
    let mut options = Options::default();
    options.remember = remember;
    options
}

fn sum(count: u32) -> Term {
    term(&format!(r"Y (\s n. n == 0 ? 0 : n * 4294967297 + s (n - 1)) {count}"))
}

fn sum_result(count: u32) -> Outcome {
    let total = u128::from(count) * u128::from(count + 1) / 2 * 4_294_967_297;
    Outcome::Normal(term(&total.to_string()))
}

#[test]
fn both_engines_reduce_and_remember() {
    for remember in ENGINES {
        let (mut store, options) = (Store::in_memory().unwrap(), on(remember));
        let square = term(r"two = \f x. f (f x), two two");
        let four = store.reduce(&term(r"\f x. f (f (f (f x)))"), &options).unwrap().outcome;
        assert_eq!(store.reduce(&square, &options).unwrap().outcome, four);
        assert_eq!(store.reduce(&sum(20_000), &options).unwrap().outcome, sum_result(20_000));
        assert_eq!(store.reduce(&sum(20_000), &options).unwrap().statistics.steps(), 0);
        assert_eq!(store.reduce(&term("Y I"), &options).unwrap().outcome, Outcome::Cyclic);
        assert_eq!(store.jobs().unwrap().len(), 4);
    }
}

#[test]
fn a_stopped_job_travels_as_bytes_and_goes_on_with_either_engine() {
    for (first, second) in ENGINES.into_iter().flat_map(|one| ENGINES.map(|other| (one, other))) {
        let (mut here, mut options) = (Store::in_memory().unwrap(), on(first));
        options.max_steps = Some(500);
        assert_eq!(here.reduce(&sum(300), &options).unwrap().stop, Some(Stop::Steps));
        let mut pack = Vec::new();
        here.export(Contents::Everything, &mut pack).unwrap();

        let mut there = Store::in_memory().unwrap();
        there.import([Pack::stream("pack", &pack[..])], &ImportOptions::default()).unwrap();
        assert_eq!(there.jobs().unwrap()[0].status, Status::Suspended);
        assert_eq!(there.reduce(&sum(300), &on(second)).unwrap().outcome, sum_result(300));
        let mut deeply = CheckOptions::default();
        deeply.deep = true;
        assert!(there.check(&deeply).unwrap().damage.is_empty());
    }
}

#[test]
fn a_released_pack_imports() {
    let pack = include_bytes!("fixtures/released/format-2/jobs.pack");
    let mut store = Store::in_memory().unwrap();
    let imported = store.import([Pack::stream("pack", &pack[..])], &ImportOptions::default());
    assert!(imported.unwrap().new_jobs > 0);
    assert!(store.check(&CheckOptions::default()).unwrap().damage.is_empty());
}

#[test]
fn the_clock_stops_a_run() {
    for remember in ENGINES {
        let mut options = on(remember);
        options.timeout = Some(Duration::from_millis(30));
        let reduction = Store::in_memory().unwrap().reduce(&term(RUNAWAY), &options).unwrap();
        assert_eq!(reduction.stop, Some(Stop::Timeout));
    }
}

#[test]
fn a_poll_interrupts_a_run() {
    // The other tests' threads never say yes.
    thread_local!(static POLLS_LEFT: Cell<u64> = const { Cell::new(u64::MAX) });
    Budget::poll_for_interrupts(|| POLLS_LEFT.replace(POLLS_LEFT.get().wrapping_sub(1)) == 0);
    for remember in ENGINES {
        POLLS_LEFT.set(5);
        let options = on(remember).with_interrupt(Arc::default());
        let reduction = Store::in_memory().unwrap().reduce(&term(RUNAWAY), &options).unwrap();
        assert_eq!(reduction.stop, Some(Stop::Interrupt));
    }
}

/// Past a million nodes a prune's scratch arrays would move to files, if there were any.
#[test]
fn a_store_grows_large_and_is_pruned() {
    let (mut store, mut options) = (Store::in_memory().unwrap(), Options::default());
    options.max_growth = Some(48 << 20);
    assert_eq!(store.reduce(&term(RUNAWAY), &options).unwrap().stop, Some(Stop::Growth));
    let pruned = store.prune(&PruneOptions::default()).unwrap();
    assert!(pruned.after.nodes > 1 << 20, "{pruned:?}");
}

#[test]
fn a_program_reads_and_writes_and_is_saved() {
    let tail = term(r"\input. input (\head tail. tail)");
    let mut program = Program::new(tail, Io::Bytes, b"", &Options::default()).unwrap();
    let (mut output, mut store) = (Vec::new(), Store::in_memory().unwrap());
    assert_eq!(program.run(&b"abc"[..], &mut output).unwrap(), Ending::Finished(0));
    assert_eq!(output, b"bc");
    program.save(&mut store).unwrap();
    assert_eq!(store.jobs().unwrap()[0].status, Status::Finished);
}

#[cfg(target_family = "wasm")]
#[test]
fn there_are_no_files() {
    assert_eq!(Store::open("store").unwrap_err().kind(), combo::ErrorKind::Io);
}

/// All but some 500 MiB of the address space is taken beforehand, so that the test is quick.
#[cfg(target_family = "wasm")]
#[test]
fn a_runaway_stops_when_the_memory_is_full() {
    let taken = [0; 7].map(|_| std::hint::black_box(Vec::<u8>::with_capacity(500 << 20)));
    for remember in ENGINES {
        let mut store = Store::in_memory().unwrap();
        let reduction = store.reduce(&term(RUNAWAY), &on(remember)).unwrap();
        assert_eq!(reduction.stop, Some(Stop::Memory));
        assert!(remember == Remember::Results || store.bytes() > 100 << 20, "{}", store.bytes());
    }
    drop(taken);
}
