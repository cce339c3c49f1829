//! Thunks that are finished early keep loops small, and change no result, error or ending.

use super::{
    reductions::{STEPS, assert_agree, on_scd, outcome},
    *,
};
use crate::{Ending, Goal, Io, Outcome, Program, Store, check::tests::seeds};

/// Text for an expression in `i` and `s`. It may overflow 64 bits, be stuck or never end.
fn expression(random: &mut Rng, depth: u32) -> String {
    let operands = ["i", "s", "i", "s", "i", "s", "0", "1", "3", "(0 - 1)", "9223372036854775807"];
    let oddities = ["(0 - 9223372036854775807 - 1)", "a", "true", "K", "omega", "(i < 2)"];
    let forms = ["$ + $", "$ - $", "$ * $", "$ / $", "$ % $", "$ ? $ : $", r"(\x. x + x) $"];
    let tests = ["$ < $ ? $ : $", "$ == $ ? $ : $", "$ >= $ ? $ : $", "fst (pair $ $)", "$ != $"];
    let form = match (depth, random.u8(..12)) {
        (0, 0) => return pick(random, &oddities).to_owned(),
        (0, _) => return pick(random, &operands).to_owned(),
        (_, ..9) => pick(random, &forms),
        _ => pick(random, &tests),
    };
    let mut pieces = form.split('$');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let depth = random.u32(..depth);
        text += &(expression(random, depth) + piece);
    }
    format!("({text})")
}

/// A loop with an accumulator, which is not always wanted in the end.
pub(super) fn random_loop(random: &mut Rng) -> Term {
    let (step, rounds) = (expression(random, 2), random.u32(..7));
    let (first, end) =
        (pick(random, &["0", "1", "2 * 3"]), pick(random, &["s", "s", "f i s", "i"]));
    with_prelude(&match random.u8(..3) {
        0 => {
            format!("i = 0, s = {first}, while (i < {rounds}) (i = i + 1, s = {step}, ()) ({end})")
        }
        1 => format!(r"Y (\r i s. i == 0 ? {end} : r (i - 1) {step}) {rounds} ({first})"),
        _ => format!(
            r"(\p. (\i s. {end}) (fst p) (snd p))
                (church {rounds} (\p. (\i s. pair (i + 1) {step}) (fst p) (snd p)) (pair 0 ({first})))"
        ),
    })
}

#[test]
fn loops_on_integers_end_as_they_do_on_the_scd_machine() {
    let mut normal = 0;
    for (seed, mut random) in seeds(200) {
        let (term, mode) = (random_loop(&mut random), pick(&mut random, &Mode::ALL));
        let expected = on_scd(&term, mode, Goal::Normal);
        normal += u32::from(expected.term().is_some());
        let steps = if expected.term().is_some() { 50 * STEPS } else { 300 };
        for tuning in [CRAMPED, pick(&mut random, &[COMPILED, MIXED])] {
            assert_agree(&term, &expected, &outcome(&term, &collecting(tuning, mode, steps)), seed);
        }
    }
    assert!(normal > 150, "{normal}");
}

#[test]
fn an_integer_that_is_too_large_is_an_error_only_if_it_is_needed() {
    let squares = r"Y (\r i s. i == 0 ? $ : r (i - 1) (s * s)) 40 3";
    let reduce = |end| {
        let term = with_prelude(&squares.replace('$', end));
        Store::in_memory().unwrap().reduce(&term, &collecting(CRAMPED, Mode::Strong, STEPS))
    };
    assert_eq!(reduce("a").unwrap().outcome, Outcome::Normal(with_prelude("a")));
    assert!(reduce("s").unwrap_err().to_string().contains("too large"));
}

#[test]
fn a_thunk_that_selects_itself_is_cyclic() {
    for text in [r"fst (Y (\p. pair (fst p) a))", r"fst (Y (\p. pair (snd p) (fst p)))"] {
        let options = collecting(CRAMPED, Mode::Strong, 2000);
        assert!(outcome(&with_prelude(text), &options).term().is_none(), "{text}");
    }
}

fn in_little_space(tuning: Tuning) -> Options {
    Options { max_growth: Some(200_000), ..collecting(tuning, Mode::Strong, u64::MAX) }
}

#[test]
fn loops_with_integer_accumulators_run_in_constant_space() {
    let loops = [
        (
            r"Y (\r i s. i == 0 ? s : i % 2 == 0 ? r (i - 1) (s + i) : r (i - 1) s) 60000 0",
            "900030000",
        ),
        (
            r"max = \a b. a < b ? b : a, Y (\r i m. i ? r (i - 1) (max m (i % 1001)) : m) 60000 0",
            "1000",
        ),
        (
            "a = 0, b = 1, n = 0, while (n < 60000) (t = (a + b) % 10, a = b, b = t, n = n + 1, ()) b",
            "1",
        ),
        ("i = 0, s = 0, while (i < 60000) (i = i + 1, s = s + i, ()) s", "1800030000"),
        (r"Y (\r i s. i == 0 ? s : r (i - 1) (s + i)) 60000 (2 * 3)", "1800030006"),
        (r"Y (\r i s. i == 0 ? s : r (i - 1) (i % 2 ? s : s + 1)) 60000 0", "30000"),
        (r"twice = \x. x + x, Y (\r i s. i ? r (i - 1) (s + twice i) : s) 60000 0", "3600060000"),
        (
            r"Y (\r i p s. i ? r (i - 1) (p ? false : true) (p ? s + 1 : s) : s) 60000 true 0",
            "30000",
        ),
        (
            r"Y (\r i s. i ? r (i - 1) (s + 9223372036854775807) : s) 60000 0",
            "553402322211286548420000",
        ),
    ];
    for (text, result) in loops {
        for tuning in [INTERPRETED, COMPILED] {
            let found = outcome(&with_prelude(text), &in_little_space(tuning));
            assert_eq!(found, Outcome::Normal(with_prelude(result)), "{text}");
        }
    }
}

#[test]
fn a_stream_that_is_split_and_joined_again_runs_in_constant_space() {
    let term = with_prelude(
        r"span = Y (\span l. l (\h t d. head h true false ? (r = span t, pair (cons h (fst r)) (snd r))
                                              : pair nil l) (pair nil nil)),
          \input. (p = span input, append (fst p) (snd p))",
    );
    let input = [&[b'a'; 150_000][..], &[200, b'b']].concat();
    let options = Options { max_growth: Some(1 << 20), ..in_little_space(INTERPRETED) };
    let (mut program, mut output) =
        (Program::new(term, Io::Bytes, b"", &options).unwrap(), Vec::new());
    assert_eq!(program.run(&input[..], &mut output).unwrap(), Ending::Finished(0));
    assert!(output == input);
}
