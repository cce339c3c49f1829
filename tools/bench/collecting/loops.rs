//! Loops on integers under `--remember results`, beside the same loops in CPython.

use crate::process::{alternate, measure};
use crate::report::{at_most, bytes, grouped, table, time, verdict};
use crate::subject::Store;
use crate::{Arguments, Result};

const MOST_BYTES: f64 = 30e6;

/// Each loop's name, its text with `N` for the rounds, and the same in Python.
const LOOPS: [[&str; 3]; 4] = [
    [
        "A sum, by `while`",
        "i = 0, s = 0, while (i < N) (i = i + 1, s = s + i, ()) s",
        "i = s = 0\nwhile i < N: i = i + 1; s = s + i\nprint(s)",
    ],
    [
        "A sum, by `Y`",
        r"Y (\r i s. i == 0 ? s : r (i - 1) (s + i)) N 0",
        "i, s = N, 0\nwhile i != 0: i, s = i - 1, s + i\nprint(s)",
    ],
    [
        "A conditional sum, modulo a prime",
        "i = 0, s = 0, while (i < N) (i = i + 1, s = (i % 3 ? s * 7 + i : s) % 1000003, ()) s",
        "i = s = 0\nwhile i < N: i = i + 1; s = (s * 7 + i if i % 3 else s) % 1000003\nprint(s)",
    ],
    [
        "A sum of squares, which outgrows 64 bits",
        "i = 0, s = 0, while (i < N) (i = i + 1, s = s + i * i, ()) s",
        "i = s = 0\nwhile i < N: i = i + 1; s = s + i * i\nprint(s)",
    ],
];

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for [name, text, python] in LOOPS {
        for rounds in [1_000_000, 10_000_000].map(|rounds| arguments.scaled(rounds)) {
            let [text, python] = [text, python].map(|it| it.replace('N', &rounds.to_string()));
            let python = ["python3".to_owned(), "-c".to_owned(), python];
            let Ok(answer) = measure(&python, None, None) else {
                println!("The loops on integers were left out, as there is no `python3`.");
                return Ok(());
            };
            let answer =
                String::from_utf8_lossy(answer.succeeded()?.output.trim_ascii()).into_owned();
            let flags = ["--prelude", "--remember", "results", &text];
            let [own, other] = alternate(arguments.runs(), |case| match case {
                0 => arguments.combo.run("reduce", Store::Memory, &flags)?.answering(&answer),
                _ => measure(&python, None, None)?.answering(&answer),
            })?;
            rows.push(vec![
                name.to_owned(),
                grouped(rounds),
                time(own.seconds),
                time(other.seconds),
                at_most(own.seconds / other.seconds, 0.25),
                format!("{}, {}", bytes(own.peak_bytes), verdict(own.peak_bytes <= MOST_BYTES)),
            ]);
        }
    }
    let columns = ["Loop", "Rounds", "combo", "CPython", "Ratio", "Peak, combo"];
    table("Loops on integers under `--remember results`", &columns, &rows);
    Ok(())
}
