//! Cyclic link chains.

use super::*;
use crate::{Cycle, Status, term::Builtin};

fn cycles_of(texts: &[&str], mode: Mode) -> Vec<Cycle> {
    let mut store = Store::in_memory().unwrap();
    for &text in texts {
        let options = Options { mode, label: Some(text.into()), ..Options::default() };
        store.reduce(&term(text), &options).unwrap();
    }
    let check = deep(&store);
    assert!(passes(&check), "{check:#?}");
    assert_eq!(check.cycle_count, check.cycles.len() as u64);
    check.cycles
}

fn labels(cycle: &Cycle) -> Vec<&str> {
    cycle.jobs.iter().map(|job| job.1.as_str()).collect()
}

#[test]
fn a_cycle_has_its_terms_and_the_jobs_that_run_into_it() {
    let cycles = cycles_of(&["D D", "K a (D D)", "I (D D) a", "f (D D)", "W W W"], Mode::Strong);
    let [omega, w] = &cycles[..] else { panic!("{cycles:#?}") };
    assert_eq!((omega.length, omega.mode, omega.passes_through_part), (1, None, false));
    assert_eq!(
        (&omega.terms[..], labels(omega)),
        (&["D D".into()][..], vec!["D D", "I (D D) a", "f (D D)"])
    );
    assert_eq!((&w.terms[..], labels(w)), (&["W W W".into()][..], vec!["W W W"]));
}

#[test]
fn a_cycle_may_pass_through_a_head() {
    let cycles = cycles_of(&["W D (W D)"], Mode::Weak);
    assert_eq!(cycles[0].terms, ["W D (W D)", "D (W D) (W D)", "D (W D)"]);
    assert!(cycles.len() == 1 && cycles[0].passes_through_part && cycles[0].mode.is_none());
}

#[test]
fn normalising_has_cycles_of_its_own() {
    for mode in Mode::ALL {
        for function in ["f", "K", r"(\r x. x r)"] {
            let text = format!("{FIXED_POINT} {function}");
            let cycles = cycles_of(&[&text], mode);
            let [cycle] = &cycles[..] else { panic!("{text}: {cycles:#?}") };
            assert_eq!((cycle.mode, labels(cycle)), (Some(mode), vec![&text[..]]));
        }
    }
}

#[test]
fn a_term_that_holds_itself_and_drops_it_is_no_cycle() {
    let text = format!(r"{FIXED_POINT} (\p z. z a (p K))");
    assert_eq!(cycles_of(&[&text, &format!("{FIXED_POINT} (K a)")], Mode::Strong), []);
}

#[test]
fn cyclic_jobs_and_no_finished_ones_run_into_cycles() {
    let mut cyclic = 0;
    for (seed, mut random) in seeds(1500) {
        let mut store = Store::in_memory().unwrap();
        let (mode, learn) =
            (pick(&mut random, &Mode::ALL), pick(&mut random, &[Learn::Never, Learn::Always]));
        let term = random_term(&mut random);
        let status = store.reduce(&term, &limited(mode, learn, 300)).unwrap().outcome.status();
        let cycles = store.check(&CheckOptions::default()).unwrap().cycles;
        let is_listed = cycles.iter().any(|cycle| !cycle.jobs.is_empty());
        if status != Status::Suspended {
            assert_eq!(
                is_listed,
                status == Status::Cyclic,
                "seed {seed}: {term}, {mode}, {learn:?}"
            );
        }
        cyclic += u32::from(is_listed);
    }
    assert!(cyclic > 50);
}

/// `I (I (… (D D)))` has a link for each `I`. `COMBO_TEST_SCALE=50` makes them ten million.
#[test]
fn a_long_chain_needs_no_stack() {
    let mut store = Store::in_memory().unwrap();
    let (omega, length) = (id_of(&mut store, "D D"), seeds(200_000).count() as u64);
    let arena = &mut store.arena;
    let mut outermost = omega;
    for _ in 0..length {
        let inner = outermost;
        outermost = arena.apply(Builtin::I.id(), inner).unwrap();
        arena.record_step(outermost, inner).unwrap();
    }
    let job = arena.term(outermost).unwrap();
    assert_eq!(store.reduce(&job, &Options::default()).unwrap().statistics.steps(), 1);
    let check = deep(&store);
    assert!(passes(&check) && check.confirmed > Some(length));
    assert_eq!((check.cycle_count, check.cycles[0].length, check.cycles[0].jobs.len()), (1, 1, 1));

    // Closing the whole chain makes a cycle that is well formed, and is false.
    store.arena.record_step(omega, outermost).unwrap();
    let check = store.check(&CheckOptions::default()).unwrap();
    assert_eq!((check.cycle_count, check.cycles[0].length), (1, length + 1));
    assert_eq!(deep(&store).damage.count(), 1);
}
