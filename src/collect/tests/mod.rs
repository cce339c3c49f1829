//! Native code, the interpreter and the SCD machine are held to the same answers.

mod checkpoints;
mod forgeries;
mod limits;
mod races;
mod reductions;
mod space;
mod streams;

use fastrand::Rng;

use crate::{
    Compiler, Mode, NoStore, Options, Remember, Source, Term,
    check::tests::{pick, random_term},
    reduce::Tuning,
};

const INTERPRETED: Tuning = Tuning {
    least_free: 1 << 12,
    is_tight: false,
    cold_uses: 0,
    waits_for_code: true,
    head_steps: 0,
    head_start: 0,
    uses_threads: true,
    always_gives_way: false,
    shortens_proofs: true,
};
const COMPILED: Tuning = Tuning { cold_uses: 1, ..INTERPRETED };
/// It collects at almost every step.
const CRAMPED: Tuning = Tuning { least_free: 8, is_tight: true, ..INTERPRETED };
/// Native code and the interpreter take turns.
const MIXED: Tuning = Tuning { least_free: 40, cold_uses: 3, ..CRAMPED };
const TUNINGS: [Tuning; 4] = [INTERPRETED, COMPILED, CRAMPED, MIXED];

fn collecting(tuning: Tuning, mode: Mode, steps: u64) -> Options {
    let (remember, max_steps) = (Remember::Results, Some(steps));
    Options { remember, tuning, mode, max_steps, defer_commit: true, ..Options::default() }
}

fn with_prelude(text: &str) -> Term {
    thread_local!(static COMPILER: Compiler = {
        let mut compiler = Compiler::new();
        compiler.load_prelude().unwrap();
        compiler
    });
    let source = Source::text("test", text);
    COMPILER.with(|compiler| compiler.compile(&source, &NoStore)).unwrap().term
}

/// Text for a Church numeral (`N`), a list of them (`L`), a truth (`P`) or an integer (`Z`).
fn typed(random: &mut Rng, kind: char, depth: u32) -> String {
    let forms: &[&str] = match (kind, depth) {
        ('N', 0) => &["zero", "one", "two", "three"],
        ('N', _) => &[
            "add $N $N",
            "pred $N",
            "sub $N $N",
            "mul two $N",
            "length $L",
            "sum $L",
            "$P $N $N",
            r"(\n. add n (pred n)) $N",
            "fromScott (scottAdd (toScott $N) (toScott $N))",
            "church ($Z % 4)",
            "mod $N three",
        ],
        ('L', 0) => &["nil", "cons one nil", "take three (repeat two)"],
        ('L', _) => &[
            "cons $N $L",
            "map succ $L",
            r"filter (\n. lt n $N) $L",
            "reverse $L",
            r"(\l. append l l) $L",
            "take $N (iterate succ $N)",
            r"take $N (Y (\l. cons one (zipWith add l (cons $N l))))",
            r"take $N (Y (\l. cons $N (cons $N l)))",
        ],
        ('P', 0) => &["True", "False"],
        ('P', _) => {
            &["isZero $N", "eq $N $N", "isNil $L", "xor $P $P", "if ($Z < $Z)", "K $P omega"]
        }
        (_, 0) => &["0", "3", "0 - 7", "9223372036854775807"],
        _ => &["toInt $N", "$Z * $Z", "$Z - $Z", "$Z / $Z", "$Z == $Z ? $Z : 1", r"(\i. i + i) $Z"],
    };
    let mut pieces = pick(random, forms).split('$');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let depth = random.u32(..depth);
        text += &(typed(random, piece.chars().next().unwrap(), depth) + &piece[1..]);
    }
    format!("({text})")
}

/// Half are well-typed programs, and half take no notice of types.
fn any_term(random: &mut Rng) -> Term {
    if random.bool() {
        return random_term(random);
    }
    let kind = pick(random, &['N', 'L', 'P', 'Z']);
    let arguments = pick(random, &["", "", " f", " f x"]);
    with_prelude(&(typed(random, kind, 4) + arguments))
}
