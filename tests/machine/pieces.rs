//! Runs that are stopped, and go on.

use std::{path::Path, sync::Arc};

use combo::{Goal, Learn, Mode, Options, Outcome, Reduction, Statistics, Stop, Store, Term};
use fastrand::Rng;

use crate::{generate, support::*};

/// A store that is opened anew for each piece, if it is on disk.
struct Pieces<'a> {
    folder: Option<&'a Path>,
    store: Option<Store>,
    statistics: Statistics,
    count: usize,
}

impl Pieces<'_> {
    fn new(folder: Option<&Path>) -> Pieces<'_> {
        Pieces { folder, store: None, statistics: Statistics::default(), count: 0 }
    }

    fn run(&mut self, input: &Term, options: &Options) -> Reduction {
        if let Some(folder) = self.folder {
            self.store = None;
            self.store = Some(Store::open(folder).unwrap());
        }
        let reduction = self.store.get_or_insert_with(empty_store).reduce(input, options).unwrap();
        self.statistics += &reduction.statistics;
        self.count += 1;
        reduction
    }

    /// Goes on in pieces of at most `longest` steps. Each but the last takes all that it may.
    fn finish(
        &mut self,
        random: &mut Rng,
        input: &Term,
        options: &Options,
        longest: u64,
    ) -> Outcome {
        loop {
            let steps = random.u64(1..=longest);
            let piece = self.run(input, &limited(options, steps));
            if piece.outcome != Outcome::Suspended {
                assert!(piece.statistics.steps() <= steps, "{}", case(input, options));
                return piece.outcome;
            }
            assert_eq!((piece.stop, piece.statistics.steps()), (Some(Stop::Steps), steps));
            assert!(self.count < 10_000, "no end to {}", case(input, options));
        }
    }
}

/// A random run that ends within a hundred steps.
fn short_run(random: &mut Rng, learn: Learn) -> Option<(Term, Options, Reduction)> {
    let tree =
        if random.u8(..4) == 0 { generate::recursive(random) } else { generate::any(random) };
    let goal = pick(random, &[Goal::Normal, Goal::Normal, Goal::Head, Goal::Rational]);
    let options = options(pick(random, &[Mode::Weak, Mode::Strong, Mode::Beta]), goal, learn);
    let whole = reduce_afresh(&tree.term(), &limited(&options, 100));
    (whole.outcome != Outcome::Suspended).then(|| (tree.term(), options, whole))
}

fn check_sums(seed: u64, count: u64, is_on_disk: bool) -> usize {
    let mut cycles = 0;
    for mut random in cases(seed, count) {
        let Some((input, options, whole)) = short_run(&mut random, Learn::Never) else { continue };
        let folder = is_on_disk.then(|| tempfile::tempdir().unwrap());
        let mut pieces = Pieces::new(folder.as_ref().map(|folder| folder.path()));
        let third = whole.statistics.steps() / 3 + 1;
        let longest = if is_on_disk { third } else { pick(&mut random, &[1, 1, 4, third]) };
        let outcome = pieces.finish(&mut random, &input, &options, longest);
        let case = case(&input, &options);
        assert_eq!(shown(&outcome), shown(&whole.outcome), "{case}");
        assert_eq!(pieces.statistics, whole.statistics, "{case}");
        let jobs = pieces.store.unwrap().jobs().unwrap();
        let jobs: Vec<_> = jobs.iter().map(|job| (job.status, job.steps)).collect();
        assert_eq!(jobs, [(outcome.status(), whole.statistics.steps())], "{case}");
        cycles += usize::from(outcome == Outcome::Cyclic);
    }
    cycles
}

#[test]
fn the_steps_of_pieces_add_up_to_those_of_one_run() {
    let cycles = check_sums(20, 1500, false);
    assert!(cycles > 100, "{cycles}");
}

#[test]
fn they_add_up_when_the_store_is_opened_again_for_each() {
    assert!(check_sums(21, 40, true) > 0);
}

#[test]
fn under_learned_rules_pieces_reach_the_same_result() {
    let mut checked = 0;
    for mut random in cases(22, 1500) {
        let Some((input, options, whole)) = short_run(&mut random, Learn::Always) else { continue };
        let longest = pick(&mut random, &[1, 5]);
        let outcome = Pieces::new(None).finish(&mut random, &input, &options, longest);
        assert_eq!(outcome.status(), whole.outcome.status(), "{}", case(&input, &options));
        // How far the arguments of a head normal form are reduced depends on the rules at hand.
        if options.goal != Goal::Head {
            assert_eq!(shown(&outcome), shown(&whole.outcome), "{}", case(&input, &options));
        }
        checked += 1;
    }
    assert!(checked > 1000, "{checked}");
}

#[test]
fn a_cycle_is_found_at_one_step_a_run() {
    let cycles = [
        "D D",
        "W W W",
        "W D (W D)",
        "S I I (S I I)",
        "Y f",
        "Y K",
        "1 + D D",
        "L: 1 + goto L",
        "x = 0, while true (x = (x + 1) % 20, x < 0 ? a : ()) x",
    ];
    for (text, (mode, learn)) in cycles.iter().flat_map(|text| settings().map(move |s| (text, s))) {
        let options = options(mode, Goal::Normal, learn);
        let outcome = Pieces::new(None).finish(&mut Rng::new(), &with_prelude(text), &options, 1);
        assert_eq!(outcome, Outcome::Cyclic, "{text} ({mode}, {learn:?})");
    }
}

const LONG_RUN: &str = "map fromScott (map (scottMul (toScott (mul ten nine))) \
                        (take (add ten ten) (iterate scottSucc scottZero)))";

#[test]
fn a_long_run_is_cut_by_any_limit() {
    let input = with_prelude(LONG_RUN);
    let whole = reduce_afresh(&input, &strong(Learn::Never));
    assert!(whole.statistics.steps() > 3 * LONG_RUN_STEPS, "{}", whole.statistics);
    for (mut random, learn) in cases(23, 3).zip(LEARN.into_iter().cycle()) {
        let folder = tempfile::tempdir().unwrap();
        let mut pieces = Pieces::new(Some(folder.path()));
        let outcome = loop {
            let mut options = options(Mode::Strong, Goal::Normal, learn);
            match pieces.count % 3 {
                0 => options.interrupt = Some(Arc::new(true.into())),
                1 => options.max_growth = Some(random.u64(..1 << 16)),
                _ => options.max_steps = Some(random.u64(1..2 * LONG_RUN_STEPS)),
            }
            let piece = pieces.run(&input, &options);
            let Some(stop) = piece.stop else { break piece.outcome };
            assert_eq!(stop, [Stop::Steps, Stop::Interrupt, Stop::Growth][pieces.count % 3]);
        };
        assert!(outcome == whole.outcome && pieces.count > 2, "{learn:?}, {}", pieces.count);
        if learn != Learn::Always {
            assert_eq!(pieces.statistics, whole.statistics);
        }
    }
}
