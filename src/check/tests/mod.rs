//! Tests of checking, and what they share.

mod cycles;
mod damage;
mod engines;
mod hints;
mod honest;
mod moved;
mod planted;
mod repairs;

use fastrand::Rng;

use crate::{
    Check, CheckOptions, Compiler, Goal, Learn, Mode, NoStore, Options, Source, Store, Term,
    check::deep::{Fact, Verification},
    store::{RuleRecord, Run},
    term::Id,
};

const FIXED_POINT: &str = r"(\f. (\x. f (x x)) (\x. f (x x)))";

/// Programs that use recursion, data, integers and sharing.
const PROGRAMS: [&str; 6] = [
    r"two = \f x. f (f x), two two two",
    r"two = \f x. f (f x), three = \f x. f (f (f x)), mul = \m n f. m (n f), mul three (two three)",
    r"y = \f. (\x. f (x x)) (\x. f (x x)), y (\r n. n < 2 ? n : r (n - 1) + r (n - 2)) 9",
    r"pair = \a b s. s a b, swap = \p. p (\a b. pair b (f a)), (\f x. f (f x)) (B D) I swap (pair x y)",
    r"y = \f. (\x. f (x x)) (\x. f (x x)), z = \a b. a, s = \n a b. b n,
      add = y (\r m n. m n (\p. s (r p n))), add (s (s (s z))) (add (s z) (s (s z)))",
    r"y = \f. (\x. f (x x)) (\x. f (x x)), y (\r n. n ? 3000000000 * r (n - 1) : 1) 4",
];

fn term(text: &str) -> Term {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

fn workload(name: &str) -> Term {
    let path = format!("{}/data/workloads/{name}.combo", env!("CARGO_MANIFEST_DIR"));
    let source = Source::text(name, std::fs::read_to_string(path).unwrap());
    Compiler::new().compile(&source, &NoStore).unwrap().term
}

fn id_of(store: &mut Store, text: &str) -> Id {
    store.arena.insert(&term(text)).unwrap()
}

/// Raise `COMBO_TEST_SCALE` for a longer search.
pub(crate) fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let scale = std::env::var("COMBO_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(|seed| (seed, Rng::with_seed(seed)))
}

pub(crate) fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn random_text(random: &mut Rng, size: usize, leaves: &[&str], bound: usize) -> String {
    if size <= 1 {
        let is_variable = bound > 0 && random.u8(..3) > 0;
        return if is_variable {
            format!("v{}", random.usize(..bound))
        } else {
            pick(random, leaves).into()
        };
    }
    if random.u8(..5) == 0 {
        return format!(r"(\v{bound}. {})", random_text(random, size - 1, leaves, bound + 1));
    }
    let right = random.usize(1..size.min(if size.is_multiple_of(2) { 4 } else { size }));
    let function = random_text(random, size - right, leaves, bound);
    format!("({function} {})", random_text(random, right, leaves, bound))
}

pub(crate) fn random_term(random: &mut Rng) -> Term {
    let leaves: &[&str] = match random.u8(..9) {
        0 => return term(pick(random, &PROGRAMS)),
        1 | 2 => &["S", "S", "K", "I", "a"],
        3 | 4 => &[FIXED_POINT, "(B C T)", "K", "(K I)", "(W B)", "D", "a", "b"],
        5 => {
            &["if", "(+)", "(<)", "((/) 1)", "0", "1", "2", "true", "K", "I", "W", "(B I)", "(D D)"]
        }
        _ => &["I", "K", "D", "T", "W", "U", "B", "C", "S", "F", "a", "b"],
    };
    let size = random.usize(2..22);
    term(&random_text(random, size, leaves, 0))
}

fn limited(mode: Mode, learn: Learn, steps: u64) -> Options {
    Options { mode, learn, max_steps: Some(steps), max_growth: Some(1 << 20), ..Options::default() }
}

fn fill(store: &mut Store, random: &mut Rng, count: usize) -> Vec<Term> {
    let terms: Vec<Term> = (0..count).map(|_| random_term(random)).collect();
    reduce_at_random(store, random, &terms);
    terms
}

/// In every way there is, and some of them in pieces.
fn reduce_at_random(store: &mut Store, random: &mut Rng, terms: &[Term]) {
    for _ in 0..2 * terms.len() {
        let (mode, learn) =
            (pick(random, &Mode::ALL), pick(random, &[Learn::Never, Learn::Always]));
        let mut options = limited(mode, learn, pick(random, &[3, 20, 300, 300]));
        options.goal = pick(random, &[Goal::Normal, Goal::Normal, Goal::Head, Goal::Rational]);
        options.defer_commit = true;
        store.reduce(&terms[random.usize(..terms.len())], &options).unwrap();
    }
    store.commit().unwrap();
}

fn deep_options(max_steps: u64) -> CheckOptions {
    CheckOptions { deep: true, max_steps: Some(max_steps), ..CheckOptions::default() }
}

fn deep(store: &Store) -> Check {
    store.check(&deep_options(1 << 20)).unwrap()
}

fn verified<'a>(
    store: &Store,
    rules: &'a [RuleRecord],
    jobs: &'a [Run],
    steps: u64,
) -> Verification<'a> {
    let options = deep_options(steps);
    super::verify(&store.arena, rules, jobs, &options, &mut super::Reporter::new(&mut |_| {}))
        .unwrap()
}

fn rules_of(store: &Store) -> Vec<RuleRecord> {
    store.arena.rules().map(Result::unwrap).collect()
}

fn passes(check: &Check) -> bool {
    check.damage.is_empty() && check.unconfirmed.is_empty()
}
