//! The workloads, on empty stores with default options, beside the peers.

pub mod auto;
pub mod beta;
mod learning;

use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::peer::Peer;
use crate::process::{Cost, Outcome, count, measure, median};
use crate::report::{Ratio, bytes, digits, grouped, table, time};
use crate::subject::{Combo, Store};
use crate::{Arguments, Result};

const PLACES: [&str; 2] = ["in memory", "on disk"];

pub struct Workload {
    pub name: String,
    pub group: String,
    pub file: PathBuf,
    /// The SHA-256 of what `combo reduce` prints.
    digest: String,
}

impl Workload {
    pub fn all(arguments: &Arguments) -> Result<Vec<Workload>> {
        let path = arguments.workloads.join("answers.tsv");
        let answers = fs::read_to_string(&path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let mut workloads = Vec::new();
        for line in answers.lines().skip(1) {
            let [name, group, _, digest] = line.split('\t').collect::<Vec<_>>()[..] else {
                return Err(format!("{}: `{line}` is not four fields", path.display()).into());
            };
            let file = arguments.workloads.join(format!("{name}.combo"));
            workloads.push(Workload {
                name: name.into(),
                group: group.into(),
                file,
                digest: digest.into(),
            });
        }
        let only = &arguments.only;
        if let Some(name) =
            only.iter().find(|&name| workloads.iter().all(|each| each.name != *name))
        {
            return Err(format!("there is no workload `{name}`").into());
        }
        workloads.retain(|workload| only.is_empty() || only.contains(&workload.name));
        Ok(workloads)
    }

    pub fn is_answer(&self, output: &[u8]) -> bool {
        format!("{:x}", Sha256::digest(output)) == self.digest
    }

    fn reduce(&self, combo: &Combo, store: Store<'_>) -> Result<Cost> {
        self.cost_of(combo.reduce(store, &self.file, &[])?)
    }

    /// The cost of a run, if its answer is right.
    fn cost_of(&self, outcome: Outcome) -> Result<Cost> {
        if !self.is_answer(&outcome.output) {
            return Err(format!("{}, but its answer is wrong", outcome.account).into());
        }
        Ok(outcome.cost)
    }
}

/// How another program fares on a workload. It gets no more runs after one that fails.
enum Showing {
    Answered(Vec<Cost>),
    TimedOut(f64),
    Failed(&'static str),
}

struct Measured {
    workload: Workload,
    memory: Cost,
    disk: Cost,
    disk_bytes: f64,
    steps: u64,
    nodes: u64,
    peers: Vec<Showing>,
    /// In memory, and on disk.
    baseline: Option<[Cost; 2]>,
}

impl Measured {
    fn disk_ratio(&self) -> Option<Ratio> {
        Some(Ratio { value: self.disk.seconds / self.memory.seconds, is_bound: false })
    }

    /// Our time as a multiple of the baseline's, in one of the [`PLACES`].
    fn baseline_ratio(&self, place: usize) -> Option<Ratio> {
        let value = [self.memory, self.disk][place].seconds / self.baseline?[place].seconds;
        Some(Ratio { value, is_bound: false })
    }

    /// Our time in memory as a multiple of a peer's.
    fn ratio(&self, peer: usize) -> Option<Ratio> {
        let (seconds, is_bound) = match &self.peers[peer] {
            Showing::Answered(costs) => (Cost::median(costs).seconds, false),
            Showing::TimedOut(seconds) => (*seconds, true),
            Showing::Failed(_) => return None,
        };
        Some(Ratio { value: self.memory.seconds / seconds, is_bound })
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut peers = arguments.peers.clone();
    if arguments.lambda_calculus {
        peers.push(Peer::lambda_calculus()?);
    }
    let names: Vec<&str> = peers.iter().map(|peer| peer.name.as_str()).collect();
    let mut results = Vec::new();
    for workload in Workload::all(arguments)? {
        eprintln!("workload {}", workload.name);
        results.push(compare(arguments, &peers, workload)?);
    }
    let mut groups: Vec<&str> = results.iter().map(|each| each.workload.group.as_str()).collect();
    groups.sort_unstable();
    groups.dedup();
    for group in groups {
        let members = in_group(&results, group);
        print_costs(group, &members);
        print_comparison(group, &members, &names);
        if arguments.baseline.is_some() {
            print_baseline(group, &members);
        }
    }
    print_targets(&results, &names);
    learning::run(arguments)
}

fn compare(arguments: &Arguments, peers: &[Peer], workload: Workload) -> Result<Measured> {
    let combo = &arguments.combo;
    // The counts do not vary, so one run that is not timed gives them, and warms the caches.
    let counts_of =
        |combo: &Combo| combo.reduce(Store::Memory, &workload.file, &["--json"])?.json();
    let counts = counts_of(combo)?;
    let steps = count(&counts, "steps")?;
    if let Some(baseline) = &arguments.baseline
        && count(&counts_of(baseline)?, "steps")? != steps
    {
        eprintln!("  the baseline does not take the same {} steps", grouped(steps));
    }
    let (mut memory, mut disk, mut disk_bytes) = (Vec::new(), Vec::new(), Vec::new());
    let mut baseline = [Vec::new(), Vec::new()];
    let mut showings: Vec<Showing> = peers.iter().map(|_| Showing::Answered(Vec::new())).collect();
    for _ in 0..arguments.runs() {
        let folder = arguments.folder()?;
        memory.push(workload.reduce(combo, Store::Memory)?);
        if let Some(other) = &arguments.baseline {
            baseline[0].push(workload.reduce(other, Store::Memory)?);
            baseline[1].push(workload.reduce(other, Store::Disk(arguments.folder()?.path()))?);
        }
        disk.push(workload.reduce(combo, Store::Disk(folder.path()))?);
        disk_bytes.push(combo.info(folder.path())?.disk_bytes as f64);
        for (peer, showing) in peers.iter().zip(&mut showings) {
            run_peer(arguments, peer, &workload, arguments.folder()?.path(), showing)?;
        }
    }
    Ok(Measured {
        workload,
        memory: Cost::median(&memory),
        disk: Cost::median(&disk),
        disk_bytes: median(disk_bytes),
        steps,
        nodes: count(&counts, "new_nodes")?,
        peers: showings,
        baseline: arguments.baseline.as_ref().map(|_| baseline.map(|costs| Cost::median(&costs))),
    })
}

fn run_peer(
    arguments: &Arguments,
    peer: &Peer,
    workload: &Workload,
    folder: &Path,
    showing: &mut Showing,
) -> Result<()> {
    let Showing::Answered(costs) = showing else { return Ok(()) };
    let limits = arguments.peer_limits();
    let input = peer.input(&arguments.combo, &workload.file, folder)?;
    let outcome = measure(&peer.words, Some(&input), Some(limits))?;
    if outcome.timed_out {
        *showing = Showing::TimedOut(limits.time.as_secs_f64());
    } else if outcome.code != Some(0) {
        eprintln!("  {}", outcome.account);
        *showing = Showing::Failed("failed");
    } else if peer
        .answer(&arguments.combo, &outcome.output, folder)?
        .is_some_and(|answer| workload.is_answer(&answer))
    {
        costs.push(outcome.cost);
    } else {
        *showing = Showing::Failed("wrong answer");
    }
    Ok(())
}

fn in_group<'a>(results: &'a [Measured], group: &str) -> Vec<&'a Measured> {
    results.iter().filter(|each| each.workload.group == group).collect()
}

fn mean(members: &[&Measured], ratio: impl Fn(&Measured) -> Option<Ratio>) -> Option<Ratio> {
    Ratio::geometric_mean(&members.iter().map(|each| ratio(each)).collect::<Vec<_>>())
}

/// The highest ratio with its workload, or the first that is unknown.
fn worst<'a>(
    members: &[&'a Measured],
    ratio: impl Fn(&Measured) -> Option<Ratio>,
) -> Option<(&'a str, Option<Ratio>)> {
    let height = |ratio: &Option<Ratio>| ratio.map_or(f64::INFINITY, |ratio| ratio.value);
    let each = members.iter().map(|each| (each.workload.name.as_str(), ratio(each)));
    each.max_by(|a, b| height(&a.1).total_cmp(&height(&b.1)))
}

fn print_costs(group: &str, members: &[&Measured]) {
    let row = |each: &&Measured| {
        vec![
            each.workload.name.clone(),
            grouped(each.steps),
            grouped(each.nodes),
            time(each.memory.seconds),
            bytes(each.memory.peak_bytes),
            time(each.disk.seconds),
            bytes(each.disk.peak_bytes),
            bytes(each.disk_bytes),
            Ratio::text(each.disk_ratio()),
        ]
    };
    let columns = [
        "Workload",
        "Steps",
        "Nodes",
        "In memory",
        "Peak",
        "On disk",
        "Peak",
        "Disk use",
        "Disk ÷ memory",
    ];
    let mut rows: Vec<Vec<String>> = members.iter().map(row).collect();
    let mut means = vec![String::new(); columns.len()];
    means[0] = "geometric mean".to_owned();
    means[columns.len() - 1] = Ratio::text(mean(members, Measured::disk_ratio));
    rows.push(means);
    table(&format!("The `{group}` workloads"), &columns, &rows);
}

fn print_comparison(group: &str, members: &[&Measured], names: &[&str]) {
    if names.is_empty() {
        return;
    }
    let mut columns = vec!["Workload".to_owned(), "combo".to_owned()];
    let mut means = vec!["geometric mean".to_owned(), String::new()];
    for (other, name) in names.iter().enumerate() {
        columns.extend([(*name).to_owned(), format!("combo ÷ {name}")]);
        means.extend([String::new(), Ratio::text(mean(members, |each| each.ratio(other)))]);
    }
    let cost = |cost: Cost| format!("{}, {}", time(cost.seconds), bytes(cost.peak_bytes));
    let row = |each: &&Measured| {
        let mut row = vec![each.workload.name.clone(), cost(each.memory)];
        for (other, showing) in each.peers.iter().enumerate() {
            let shown = match showing {
                Showing::Answered(costs) => cost(Cost::median(costs)),
                Showing::TimedOut(seconds) => format!("over {}", time(*seconds)),
                Showing::Failed(how) => (*how).to_owned(),
            };
            row.extend([shown, Ratio::text(each.ratio(other))]);
        }
        row
    };
    let rows: Vec<Vec<String>> = members.iter().map(row).chain([means]).collect();
    table(&format!("The `{group}` workloads in memory, beside other programs"), &columns, &rows);
}

fn print_baseline(group: &str, members: &[&Measured]) {
    let row = |each: &&Measured| {
        let mut row = vec![each.workload.name.clone()];
        for (place, cost) in each.baseline.iter().flatten().enumerate() {
            row.extend([time(cost.seconds), Ratio::text(each.baseline_ratio(place))]);
        }
        row
    };
    let mut means = vec!["geometric mean".to_owned()];
    for place in 0..PLACES.len() {
        means.extend([String::new(), Ratio::text(mean(members, |it| it.baseline_ratio(place)))]);
    }
    let rows: Vec<Vec<String>> = members.iter().map(row).chain([means]).collect();
    let columns = ["Workload", "In memory", "combo ÷ that", "On disk", "combo ÷ that"];
    table(&format!("The baseline on the `{group}` workloads"), &columns, &rows);
}

fn print_targets(results: &[Measured], names: &[&str]) {
    let mut rows = Vec::new();
    let mut target = |what: String, ratio: Option<Ratio>, most: f64| {
        rows.push(vec![what, Ratio::text(ratio), digits(most), Ratio::verdict(ratio, most).into()]);
    };
    let position = |name: &str| names.iter().position(|each| *each == name);
    let all: Vec<&Measured> = results.iter().collect();
    if let Some(nf) = position("nf") {
        let (fresh, ratio) = (in_group(results, "fresh"), |each: &Measured| each.ratio(nf));
        if let Some((name, highest)) = worst(&fresh, ratio) {
            let what = format!("combo ÷ nf, geometric mean of {} `fresh`", fresh.len());
            target(what, mean(&fresh, ratio), 2.0);
            target(format!("combo ÷ nf, the worst `fresh`: {name}"), highest, 5.0);
        }
        for each in in_group(results, "repeating") {
            target(format!("combo ÷ nf, {}", each.workload.name), ratio(each), 1.0);
        }
    }
    let ackermann = results.iter().find(|each| each.workload.name == "ackermann");
    if let (Some(paper), Some(each)) = (position("paper"), ackermann) {
        target("combo ÷ paper, ackermann".to_owned(), each.ratio(paper), 1.0 / 200.0);
    }
    target("disk ÷ memory, geometric mean".to_owned(), mean(&all, Measured::disk_ratio), 1.5);
    if let Some((name, highest)) = worst(&all, Measured::disk_ratio) {
        target(format!("disk ÷ memory, the worst: {name}"), highest, 1.5);
    }
    let has_baseline = results.iter().any(|each| each.baseline.is_some());
    for (place, name) in PLACES.into_iter().enumerate().filter(|_| has_baseline) {
        let (fresh, ratio) = (in_group(results, "fresh"), |it: &Measured| it.baseline_ratio(place));
        if !fresh.is_empty() {
            let what =
                format!("combo ÷ baseline {name}, geometric mean of {} `fresh`", fresh.len());
            target(what, mean(&fresh, ratio), 0.6);
        }
        if let Some((workload, highest)) = worst(&in_group(results, "repeating"), ratio) {
            let what = format!("combo ÷ baseline {name}, the worst `repeating`: {workload}");
            target(what, highest, 1.0);
        }
    }
    table("Targets for the workloads", &["Ratio of times", "Measured", "At most", "Target"], &rows);
}
