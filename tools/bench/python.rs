//! What a small reduction in memory costs from Python, beside the same from Rust.

use std::time::Instant;

use combo::{Options, Store, Term};

use crate::process::{measure, median};
use crate::report::{at_most, digits, table};
use crate::{Arguments, Result};

const CALLS: u64 = 20_000;
/// Each run's time is the median of its batches, most of which the system does not interrupt.
const BATCH: usize = 20;
const MOST_MICROSECONDS: f64 = 20.0;

/// Each case's name, its term, and whether that is compiled beforehand. `N` counts the calls, so a
/// term that has it is new each time. The result is always `a`.
const CASES: [(&str, &str, bool); 3] = [
    ("A known term, as text", "S K K a", false),
    ("A new term, as text", r"(\x y. x) (S K K a) N", false),
    ("A new term, compiled", r"(\x y. x) (S K K a) N", true),
];

const SCRIPT: &str = r#"
import statistics, sys, time, combo_scd
text, calls, batch, is_compiled = sys.argv[1], *map(int, sys.argv[2:])
terms = [text.replace("N", str(call)) for call in range(calls)]
terms = [combo_scd.Term(term) for term in terms] if is_compiled else terms
store, times = combo_scd.Store(), []
for first in range(0, calls, batch):
    started = time.perf_counter()
    for term in terms[first : first + batch]:
        result = store.reduce(term, max_steps=1000).result
    times.append((time.perf_counter() - started) / batch * 1e6)
print(statistics.median(times))
assert str(result) == "a"
"#;

/// The microseconds of a call of `Store::reduce`, which has none of a session's work.
fn from_rust(text: &str, calls: u64, is_compiled: bool) -> Result<f64> {
    let texts = Vec::from_iter((0..calls).map(|call| text.replace('N', &call.to_string())));
    let terms = texts.iter().map(|text| Ok(text.parse()?)).collect::<Result<Vec<Term>>>()?;
    let (mut store, options) = (Store::in_memory()?, Options::default().with_max_steps(1000));
    let (wanted, mut times) = (Term::name("a")?, Vec::new());
    for (texts, terms) in texts.chunks(BATCH).zip(terms.chunks(BATCH)) {
        let started = Instant::now();
        for (text, term) in texts.iter().zip(terms) {
            let term = if is_compiled { term } else { &text.parse()? };
            if store.reduce(term, &options)?.outcome.term() != Some(&wanted) {
                return Err(format!("{text} has a wrong result").into());
            }
        }
        times.push(started.elapsed().as_secs_f64() / BATCH as f64 * 1e6);
    }
    Ok(median(times))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Some(python) = &arguments.python else {
        println!("\nPython was left out, as there is no --python.");
        return Ok(());
    };
    let (calls, mut rows) = (arguments.scaled(CALLS), Vec::new());
    for (name, text, is_compiled) in CASES {
        let words = [
            python,
            "-c",
            SCRIPT,
            text,
            &calls.to_string(),
            &BATCH.to_string(),
            &u8::from(is_compiled).to_string(),
        ];
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..arguments.runs() {
            times[0].push(from_rust(text, calls, is_compiled)?);
            let output = measure(&words.map(str::to_owned), None, None)?.succeeded()?.output;
            times[1].push(String::from_utf8(output)?.trim().parse()?);
        }
        let [rust, python] = times.map(median);
        let more = at_most(python - rust, MOST_MICROSECONDS);
        rows.push(vec![name.to_owned(), digits(rust), digits(python), more]);
    }
    let columns = ["Term", "Rust", "Python", "Difference, at most 20"];
    table("Microseconds for a small reduction in memory, within one process", &columns, &rows);
    Ok(())
}
