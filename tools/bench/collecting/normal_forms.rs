//! Large normal forms under `--remember results`, beside the baseline. The numerals and trees are
//! built as in AndrasKovacs/normalization-bench.

use std::fs;
use std::path::Path;

use crate::process::{Cost, Outcome, alternate};
use crate::report::{bytes, digits, grouped, table, time, verdict};
use crate::subject::{Combo, Store};
use crate::{Arguments, Result};

/// The names that end in `b` are the same numbers, multiplied in another order.
const DEFINITIONS: &str = r"
    two = \s z. s (s z), five = \s z. s (s (s (s (s z)))), mul = \a b s z. a (b s) z,
    n10 = mul two five, n100 = mul n10 n10, n10k = mul n100 n100, n1M = mul n10k n100,
    n10b = mul five two, n100b = mul n10b n10b, n10kb = mul n100b n100b, n1Mb = mul n10kb n100b,
    leaf = \l n. l, node = \a b l n. n a b, full = \n. n (\t. node t t) leaf,";

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Numeral,
    /// A full binary tree, whose size is its depth.
    Tree,
}

/// Each with its size, and that number's text with `@` where a name may end in `b`.
const TERMS: [(Shape, u64, &str); 7] = [
    (Shape::Numeral, 100_000, "mul n10k@ n10@"),
    (Shape::Numeral, 1_000_000, "n1M@"),
    (Shape::Numeral, 5_000_000, "mul n1M@ five"),
    (Shape::Numeral, 10_000_000, "mul n1M@ n10@"),
    (Shape::Tree, 20, "mul two n10@"),
    (Shape::Tree, 10_000, "n10k@"),
    (Shape::Tree, 100_000, "mul n10k@ n10@"),
];
/// The numeral that has a target: at most a third of the baseline's time.
const TARGET_SIZE: u64 = 5_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Normalise,
    Equal,
    Lambda,
}

const TASKS: [(Task, &str); 3] =
    [(Task::Normalise, "normalise"), (Task::Equal, "`equal`"), (Task::Lambda, "`--as lambda`")];

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut rows = [Vec::new(), Vec::new()];
    for (shape, size, number) in TERMS.into_iter().filter(|it| !arguments.quick || it.1 <= 100_000)
    {
        let (kind, wrap) = match shape {
            Shape::Numeral => ("Numeral", ""),
            Shape::Tree => ("Tree of depth", "full"),
        };
        let name = format!("{kind} {}", grouped(size));
        eprintln!("{name}");
        let texts = ["", "b"].map(|b| format!("{DEFINITIONS} {wrap} ({})", number.replace('@', b)));
        for (task, task_name) in TASKS {
            let mut answer = None;
            for (is_on_disk, rows) in [false, true].into_iter().zip(&mut rows) {
                let mut time_of = |combo: &Combo| -> Result<Cost> {
                    let folder = arguments.folder()?;
                    let store = if is_on_disk { Store::Disk(folder.path()) } else { Store::Memory };
                    let outcome = perform(combo, store, task, &texts)?;
                    if answer.as_ref() != Some(&outcome.output) {
                        if !is_right(combo, (shape, size), task, &outcome.output, folder.path())? {
                            return Err(
                                format!("{name}: the answer to {task_name} is wrong").into()
                            );
                        }
                        answer = Some(outcome.output);
                    }
                    Ok(outcome.cost)
                };
                let baseline = arguments.baseline.as_ref();
                let combos = [&arguments.combo, baseline.unwrap_or(&arguments.combo)];
                let [own, other] = alternate(arguments.runs(), |case| time_of(combos[case]))?;
                let mut row =
                    vec![name.clone(), task_name.into(), time(own.seconds), bytes(own.peak_bytes)];
                if baseline.is_some() {
                    let ratio = own.seconds / other.seconds;
                    let target = (size == TARGET_SIZE).then(|| verdict(3.0 * ratio <= 1.0));
                    let target = target.map(|it| format!(", {it}")).unwrap_or_default();
                    row.extend([
                        time(other.seconds),
                        bytes(other.peak_bytes),
                        digits(ratio) + &target,
                    ]);
                }
                rows.push(row);
            }
        }
    }
    let columns = ["Term", "Task", "Time", "Peak", "Baseline's time", "Baseline's peak", "Ratio"];
    let columns = &columns[..if arguments.baseline.is_some() { columns.len() } else { 4 }];
    for (place, rows) in ["in memory", "on disk"].into_iter().zip(&rows) {
        table(&format!("Large normal forms under `--remember results`, {place}"), columns, rows);
    }
    Ok(())
}

fn perform(combo: &Combo, store: Store<'_>, task: Task, texts: &[String; 2]) -> Result<Outcome> {
    let (command, words) = match task {
        Task::Normalise => ("reduce", vec![&*texts[0]]),
        Task::Equal => ("equal", vec![&*texts[0], &*texts[1]]),
        Task::Lambda => ("reduce", vec![&*texts[0], "--as", "lambda"]),
    };
    combo.run(command, store, &[&words[..], &super::RESULTS].concat())?.succeeded()
}

/// A numeral's text is known. A tree's must compile to what the tree does when it is written out.
fn is_right(
    combo: &Combo,
    (shape, size): (Shape, u64),
    task: Task,
    output: &[u8],
    folder: &Path,
) -> Result<bool> {
    let (output, size) = (output.trim_ascii_end(), usize::try_from(size)?);
    let nested = |start: &str, level: &str, end: &str, count: usize| {
        output == [start, &level.repeat(count), end, &")".repeat(count)].concat().as_bytes()
    };
    let compiled = |text: &[u8]| -> Result<Vec<u8>> {
        let file = folder.join("tree.combo");
        fs::write(&file, text)?;
        Ok(combo.compile(&file, &[])?.succeeded()?.output)
    };
    Ok(match (task, shape) {
        (Task::Equal, _) => output == b"equal",
        (Task::Normalise, Shape::Numeral) => nested("_0 = S B, ", "_0 (", "W B", size - 2),
        (Task::Lambda, Shape::Numeral) => nested(r"\x y. ", "x (", "x y", size - 1),
        (_, Shape::Tree) => {
            let level = |depth| format!(r"t{} = \l n. n t{depth} t{depth}, ", depth + 1);
            let levels: String = (0..size).map(level).collect();
            compiled(output)? == compiled(format!(r"t0 = \l n. l, {levels} t{size}").as_bytes())?
        }
    })
}
