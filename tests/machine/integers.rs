//! Integers and the strict operators.

use combo::{ErrorKind, Goal, Learn, Mode, Notation, Outcome, Store};
use fastrand::Rng;
use num_bigint::BigInt;

use crate::{
    answers::check_normal,
    rewriter::{OPERATORS, computed},
    support::*,
    tree::{Tree, apply, atom},
};

/// Often beside a power of two, where a store may change how it holds an integer.
fn integer(random: &mut Rng) -> Tree {
    let magnitude = match random.u8(..4) {
        0 => BigInt::from(random.u8(..4)),
        1 => (0..random.u8(1..8)).fold(BigInt::ZERO, |high, _| (high << 48) + random.u64(..)),
        _ => {
            (BigInt::from(1) << pick(random, &[7, 15, 30, 31, 32, 63, 64, 128])) + random.i8(-1..2)
        }
    };
    Tree::Integer(if random.bool() { magnitude } else { -magnitude })
}

/// An expression as infix text, and what num-bigint makes of it.
fn expression(random: &mut Rng, depth: u32) -> (String, Tree) {
    if depth == 0 || random.u8(..5) == 0 {
        let value = integer(random);
        return (value.to_string(), value);
    }
    let operators = if random.u8(..6) == 0 { &OPERATORS[5..] } else { &OPERATORS[..5] };
    let operator = pick(random, operators);
    let (left, a) = expression(random, depth - 1);
    let (right, b) =
        if random.u8(..8) == 0 { (left.clone(), a.clone()) } else { expression(random, depth - 1) };
    let value = computed(operator, &[a.clone(), b.clone()]);
    let text = format!("({left} {} {right})", operator.trim_matches(['(', ')']));
    (text, value.unwrap_or_else(|| apply(atom(operator), [a, b])))
}

#[test]
fn arithmetic_agrees_with_num_bigint() {
    let (mut store, mut numbers) = (empty_store(), 0);
    for mut random in cases(30, 3000) {
        let depth = random.u32(1..4);
        let (text, value) = expression(&mut random, depth);
        let options = options(pick(&mut random, &MODES), Goal::Normal, pick(&mut random, &LEARN));
        check_normal(&mut store, &term(&text), &options, &value.term());
        if let Tree::Integer(number) = &value {
            assert_eq!(value.term().render(Notation::Number, 0), Ok(number.to_string()));
            numbers += 1;
        }
    }
    assert!(numbers > 1500, "{numbers}");
}

#[test]
fn integers_outlast_the_process_that_stored_them() {
    let folder = tempfile::tempdir().unwrap();
    let expressions: Vec<_> = cases(31, 50).map(|mut random| expression(&mut random, 2)).collect();
    let mut options = strong(Learn::Auto);
    options.defer_commit = true;
    let mut writer = Store::open(&folder).unwrap();
    for (text, _) in &expressions {
        writer.reduce(&term(text), &options).unwrap();
    }
    drop(writer);
    let reader = Store::open_reader(&folder).unwrap();
    for (text, value) in expressions {
        let outcome = reader.query(&term(&text), Mode::Strong, Goal::Normal).unwrap();
        assert_eq!(outcome, Outcome::Normal(value.term()), "{text}");
    }
}

#[test]
fn the_doubly_recursive_fib_takes_linear_steps() {
    let by_label = r"(Fib: \n. n < 2 ? n : goto Fib (n - 1) + goto Fib (n - 2))";
    let by_fixed_point = r"Y (\fib n. n < 2 ? n : fib (n - 1) + fib (n - 2))";
    for (fib, (mode, learn)) in
        settings().flat_map(|setting| [(by_label, setting), (by_fixed_point, setting)])
    {
        let [short, long] = [500, 5000].map(|n| {
            let input = with_prelude(&format!("{fib} {n}"));
            let reduction = reduce_afresh(&input, &options(mode, Goal::Normal, learn));
            let start = (BigInt::ZERO, BigInt::from(1));
            let (expected, _) = (0..n).fold(start, |(a, b), _| (b.clone(), a + b));
            assert_eq!(shown(&reduction.outcome), expected.to_string());
            reduction.statistics.steps()
        });
        assert!(short < 40 * 500 && long < 40 * 5000, "{fib} ({learn:?}): {short}, {long}");
    }
}

/// Each would take far more steps if equal calls did not meet.
#[test]
fn learned_rules_keep_recursive_calls_shared() {
    for (text, expected) in [
        (r"(A: \m n. m == 0 ? n + 1 : goto A (m - 1) (n == 0 ? 1 : goto A m (n - 1))) 3 9", "4093"),
        (
            r"(A: \m n. m == 0 ? n + 1 : n == 0 ? goto A (m - 1) 1 : goto A (m - 1) (goto A m (n - 1))) 3 9",
            "4093",
        ),
        (
            r"(Y (\c n k. k == 0 ? 1 : k == n ? 1 : c (n - 1) (k - 1) + c (n - 1) k) 200 100) % 1000",
            "320",
        ),
        (
            r"(L: \n. n < 3 ? 1 : (goto L (n - 1) + goto L (n - 2) + goto L (n - 3)) % 1000) 5000",
            "745",
        ),
        ("n = 5000, L: n < 2 ? n : ((n = n - 1, goto L) + (n = n - 2, goto L)) % 1000", "125"),
    ] {
        let input = with_prelude(text);
        let steps = reduce_afresh(&input, &strong(Learn::Never)).statistics.steps();
        for learn in [Learn::Auto, Learn::Always] {
            let outcome = reduce_afresh(&input, &limited(&strong(learn), 2 * steps)).outcome;
            assert_eq!(shown(&outcome), expected, "{text} ({learn:?})");
        }
    }
}

#[test]
fn an_integer_past_the_limit_stops_the_run_and_keeps_its_work() {
    // Squaring 2 for the 22nd time makes an integer one bit too long.
    let squares = |count| term(&format!("x = 2, {} x", "x = x * x, ".repeat(count)));
    let largest = term(&format!("x = ({}), ((x - 1) * (x + 1)) % 1000", squares(21)));
    for learn in [Learn::Never, Learn::Always] {
        let mut store = empty_store();
        let error = store.reduce(&squares(22), &strong(learn)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert!(error.to_string().contains("4194304"), "{error}");
        assert_eq!(store.reduce(&squares(21), &strong(learn)).unwrap().statistics.steps(), 0);
        let expected = BigInt::from(2).modpow(&BigInt::from(1 << 22), &BigInt::from(1000)) - 1;
        check_normal(&mut store, &largest, &strong(learn), &Tree::Integer(expected).term());
    }
}
