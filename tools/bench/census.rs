//! The census: in one process and in two that each take a shard, on one core and on two, and with proofs.

use crate::process::{Cost, alternate, count, measure};
use crate::report::{at_most, bytes, digits, grouped, table, time, verdict};
use crate::subject::{Store, UNLIMITED};
use crate::{Arguments, Result};

const FIELDS: [&str; 4] = ["terms", "normal", "cyclic", "suspended"];

type Counts = [u64; FIELDS.len()];

pub fn run(arguments: &Arguments) -> Result<()> {
    let leaves = if arguments.quick { 7 } else { 9 };
    eprintln!("census of {leaves} leaves");
    // A Catalan number of shapes, with S or K at each leaf.
    let terms = (1..leaves).fold(1, |shapes, n| shapes * (4 * n - 2) / (n + 1)) << leaves;
    let mut counts = [Counts::default(); 2];
    let costs = alternate(arguments.runs(), |which| {
        let cost;
        (cost, counts[which]) = census(arguments, leaves, which + 1)?;
        let [found, normal, cyclic, suspended] = counts[which];
        if found != terms || normal + cyclic + suspended != terms {
            return Err(format!("the census of {terms} terms counted {:?}", counts[which]).into());
        }
        Ok(cost)
    })?;
    let row = |which: usize| {
        let Cost { seconds, peak_bytes } = costs[which];
        let mut row = vec![(which + 1).to_string()];
        row.extend(counts[which].map(grouped));
        row.extend([time(seconds), bytes(peak_bytes), grouped((terms as f64 / seconds) as u64)]);
        row.push(digits(costs[0].seconds / seconds));
        row
    };
    let columns = [
        "Processes",
        "Terms",
        "Normal",
        "Cyclic",
        "Suspended",
        "Time",
        "Peak",
        "Terms a second",
        "Speed-up",
    ];
    table(
        &format!("The weak census of SK at {leaves} leaves, on disk"),
        &columns,
        &[row(0), row(1)],
    );
    on_cores(arguments)?;
    with_proofs(arguments)
}

/// `--jobs 2` against `--jobs 1`, for each kind of term at several sizes.
fn on_cores(arguments: &Arguments) -> Result<()> {
    let [leaves, bits]: [&[&str]; 2] = match arguments.quick {
        true => [&["7"], &["24"]],
        false => [&["8", "9", "10"], &["30", "32", "33"]],
    };
    let weak = leaves.iter().map(|size| ["--weak", "--size", size]);
    let mut rows = Vec::new();
    for kind in weak.chain(bits.iter().map(|size| ["--lambda", "--size", size])) {
        let mut normal = [0; 2];
        let [one, two] = alternate(arguments.runs(), |which| {
            let flags = [&kind[..], &["--json", "--jobs", ["1", "2"][which]], &UNLIMITED].concat();
            let folder = arguments.folder()?;
            let outcome = arguments.combo.run("census", Store::Disk(folder.path()), &flags)?;
            let outcome = outcome.succeeded()?;
            normal[which] = count(&outcome.json()?, "normal")?;
            Ok(outcome.cost)
        })?;
        // A rare term needs about as many steps as the limit, and may be decided in only one of the two.
        if normal[0].abs_diff(normal[1]) > normal[0] / 1_000_000 {
            return Err(format!("one core and two found {normal:?} normal forms").into());
        }
        let speed_up = one.seconds / two.seconds;
        let speed_up = format!("{}, {}", digits(speed_up), verdict(speed_up >= 1.6));
        rows.push(vec![kind.join(" "), time(one.seconds), time(two.seconds), speed_up]);
    }
    let columns = ["Census", "One core", "Two cores", "Speed-up (target: 1.6)"];
    table("A census on two cores, on disk", &columns, &rows);
    Ok(())
}

/// The lambda terms of one size under `--prove`, beside BB.lhs or else beside a census with no proofs.
fn with_proofs(arguments: &Arguments) -> Result<()> {
    let (bits, halting) = if arguments.quick { ("24", 8549) } else { ("32", 975_507) };
    let (peer, mut open) = (arguments.bb.as_ref().filter(|_| !arguments.quick), [0; 2]);
    let [own, other] = alternate(arguments.runs(), |which| {
        if let Some(line) = peer.filter(|_| which == 1) {
            let words = Vec::from_iter(line.split_whitespace().map(str::to_owned));
            let outcome = measure(&words, None, None)?.succeeded()?;
            if !String::from_utf8_lossy(&outcome.output).contains(&format!(",{halting})")) {
                return Err(format!("{line} has not counted {halting} normal forms").into());
            }
            return Ok(outcome.cost);
        }
        let flags = ["--prove", "--lambda", "--size", bits, "--json"];
        let flags = [&flags[which..], &UNLIMITED].concat();
        let outcome = arguments.combo.run("census", Store::Memory, &flags)?.succeeded()?;
        let report = outcome.json()?;
        if count(&report, "normal")? != halting {
            return Err(format!("the census of {bits} bits counted {report}").into());
        }
        open[which] = count(&report, "suspended")?;
        Ok(outcome.cost)
    })?;
    let ratio = own.seconds / other.seconds;
    let (name, ratio) = match peer {
        Some(_) => ("BB.lhs", at_most(ratio, 0.25)),
        None => ("Without proofs", digits(ratio)),
    };
    let row =
        vec![bits.to_owned(), grouped(open[0]), time(own.seconds), time(other.seconds), ratio];
    let columns = ["Bits", "Undecided", "With proofs", name, "Ratio"];
    table("A census of lambda terms with proofs, on one core, in memory", &columns, &[row]);
    Ok(())
}

/// Runs all the shards at once. The time is the slowest one's; memory and counts are added up.
fn census(arguments: &Arguments, leaves: u64, shards: usize) -> Result<(Cost, Counts)> {
    let shard = |number: usize| {
        let folder = arguments.folder()?;
        let (size, shard) = (leaves.to_string(), format!("{number}/{shards}"));
        let flags = ["--basis", "SK", "--size", &size, "--weak", "--json", "--shard", &shard];
        let flags = [&flags[..], &UNLIMITED].concat();
        arguments.combo.run("census", Store::Disk(folder.path()), &flags)?.succeeded()
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            (1..=shards).map(|number| scope.spawn(move || shard(number))).collect();
        let (mut cost, mut counts) = (Cost { seconds: 0.0, peak_bytes: 0.0 }, Counts::default());
        for thread in threads {
            let outcome = thread.join().map_err(|_| "a shard's thread panicked")??;
            cost.seconds = cost.seconds.max(outcome.cost.seconds);
            cost.peak_bytes += outcome.cost.peak_bytes;
            let report = outcome.json()?;
            for (total, field) in counts.iter_mut().zip(FIELDS) {
                *total += count(&report, field)?;
            }
        }
        Ok((cost, counts))
    })
}
