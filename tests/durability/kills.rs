//! SIGKILL at seeded random moments. `COMBO_KILLS` sets how many, and `COMBO_SEED` the seed.

use std::{
    io::Write,
    os::unix::process::ExitStatusExt,
    path::PathBuf,
    process::Stdio,
    thread,
    time::{Duration, Instant},
};

use combo::{ErrorKind, Goal, Store, Term};
use fastrand::Rng;
use rustix::process::Signal;
use tempfile::TempDir;

use crate::support::{Ended, Process, Sum, combo, node_bytes, run, saved_steps, wait_until};

/// Each store is killed this often, so that kills also fall in the recovery from others.
const KILLS_A_STORE: u64 = 5;
/// A long run commits when this has passed.
const BETWEEN_COMMITS: Duration = Duration::from_millis(3100);

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

struct Victim {
    store: PathBuf,
    rng: Rng,
    /// Kills fall within this time from the start. It follows the time that a run takes.
    window: Duration,
    asked: Vec<Sum>,
    reported: Vec<Sum>,
    kills: u64,
    late_kills: u64,
    _folder: TempDir,
}

impl Victim {
    fn new(seed: u64) -> Victim {
        let folder = tempfile::tempdir().unwrap();
        let started = Instant::now();
        Sum { first: 0, count: 500 }.is_given_by(&folder.path().join("trial"), "reduce");
        Victim {
            store: folder.path().join("store"),
            rng: Rng::with_seed(seed),
            window: started.elapsed(),
            asked: Vec::new(),
            reported: Vec::new(),
            kills: 0,
            late_kills: 0,
            _folder: folder,
        }
    }

    /// A new sum, or one that goes on from another, which may have been cut off.
    fn sum(&mut self, count: u64) -> Sum {
        let sum = match self.asked.last() {
            Some(last) if self.rng.bool() => {
                Sum { first: last.first - count, count: last.count + count }
            }
            _ => Sum { first: self.rng.u64(1 << 24..1 << 30), count },
        };
        self.asked.push(sum);
        sum
    }

    /// Either engine, each as often as the other.
    fn engine(&mut self) -> &'static str {
        let learn = ["--learn=auto", "--learn=always", "--learn=never"][self.rng.usize(..3)];
        if self.rng.bool() { learn } else { "--remember=results" }
    }

    fn kill_within(&mut self, mut process: Process, window: Duration) -> Ended {
        thread::sleep(window.mul_f64(self.rng.f64()));
        process.signal(Signal::KILL);
        process.finish()
    }

    /// Takes each whole line of output as a report, and checks the store if the kill came in time.
    fn examine(&mut self, ended: &Ended, sums: &[Sum]) {
        let lines = ended.output.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
        for (line, sum) in lines.zip(sums) {
            assert_eq!(line, sum.answer());
            self.reported.push(*sum);
        }
        if ended.status.signal() != Some(Signal::KILL.as_raw()) {
            assert!(ended.status.success(), "{ended:?}");
            self.window = self.window.mul_f64(0.7);
            return;
        }
        (self.kills, self.window) = (self.kills + 1, self.window.mul_f64(1.15));
        let reader = match Store::open_reader(&self.store) {
            Err(error) if error.kind() == ErrorKind::Missing && self.reported.is_empty() => return,
            reader => reader.unwrap(),
        };
        run(&self.store, &["check"]).succeeds();
        assert!(self.reported.iter().all(|sum| sum.is_in(&reader, Goal::Normal)));
        self.asked.iter().for_each(|sum| _ = sum.is_in(&reader, Goal::Normal));
        let first = sums.first().map(|sum| sum.term().address());
        let has_committed = reader.jobs().unwrap().iter().any(|job| Some(job.address) == first);
        self.late_kills += u64::from(has_committed);
    }

    fn one_term(&mut self) {
        let (sum, engine) = (self.sum(500), self.engine());
        let process = Process::start(&mut combo(&self.store, &["reduce", engine, &sum.text()]));
        let ended = self.kill_within(process, self.window);
        self.examine(&ended, &[sum]);
    }

    fn lines(&mut self) {
        let sums: Vec<Sum> = (0..40).map(|_| self.sum(30)).collect();
        let arguments = ["reduce", "--lines", self.engine()];
        let mut process = Process::start(combo(&self.store, &arguments).stdin(Stdio::piped()));
        let (mut input, pause) = (process.child.stdin.take().unwrap(), self.window / 3);
        let bursts = sums.chunks(8).map(|sums| sums.iter().map(|sum| sum.text() + "\n"));
        let waits_for_output = self.kills.is_multiple_of(2);
        let ended = thread::scope(|scope| {
            // The pauses make it commit and print several batches.
            let writer = scope.spawn(move || {
                let mut write = |burst: String| input.write_all(burst.as_bytes());
                let written = bursts.map_while(|burst| write(burst.collect()).ok());
                written.for_each(|()| thread::sleep(pause));
                // Left open, or a short run would end as it prints and could never be killed.
                waits_for_output.then_some(input)
            });
            if waits_for_output {
                wait_until("it prints", || !process.output().is_empty() || !process.is_running());
            }
            let ended = self.kill_within(process, 2 * self.window);
            drop(writer.join().unwrap());
            ended
        });
        self.examine(&ended, &sums);
    }

    /// A run that is frozen for a while commits as soon as it goes on, however little it has done.
    fn mid_run(&mut self) {
        // Recovery would shorten the file whose growth shows that the run is under way.
        drop(Store::open(&self.store).unwrap());
        let (sum, before) = (self.sum(20_000), node_bytes(&self.store));
        let arguments = ["reduce", "--learn=never", &sum.text()];
        let mut process = Process::start(&mut combo(&self.store, &arguments));
        process.freeze_at_work(&self.store, before + (128 << 10));
        thread::sleep(BETWEEN_COMMITS);
        process.signal(Signal::CONT);
        let (store, address) = (self.store.clone(), sum.term().address());
        let saved_steps = || saved_steps(&store, address);
        // Half of the kills fall about the commit, and the rest after it.
        if self.kills.is_multiple_of(2) {
            wait_until("it has committed", || saved_steps() > 0 || !process.is_running());
        }
        let seen = saved_steps();
        let ended = self.kill_within(process, self.window / 2);
        self.examine(&ended, &[sum]);
        assert!(saved_steps() >= seen);
    }

    /// The collecting engine would take days over this term, and saves checkpoints meanwhile. The
    /// other finishes it at once, from the last of them.
    fn checkpoints(&mut self) {
        let addend = self.kills / 2;
        let text = format!(r"(L: \n. n < 2 ? n : goto L (n - 1) + goto L (n - 2)) 70 + {addend}");
        let (store, address) = (self.store.clone(), text.parse::<Term>().unwrap().address());
        let before = saved_steps(&store, address);
        let arguments = ["reduce", "--remember=results", "--checkpoint-every=0", &text];
        let mut process = Process::start(&mut combo(&store, &arguments));
        if self.rng.bool() {
            wait_until("it saves", || {
                saved_steps(&store, address) > before || !process.is_running()
            });
        }
        let seen = saved_steps(&store, address);
        let ended = self.kill_within(process, self.window);
        self.examine(&ended, &[]);
        assert!(saved_steps(&store, address) >= seen);
        self.late_kills += u64::from(saved_steps(&store, address) > before);
        if self.kills.is_multiple_of(2) {
            let answer = format!("{}\n", 190_392_490_709_135 + addend);
            assert_eq!(run(&store, &["reduce", "--remember=all", &text]).succeeds(), answer);
        }
    }

    /// A prune or an import, each of which swaps in new files.
    fn swap(&mut self) {
        let (sum, pack) = (self.sum(300), self.store.with_file_name("pack"));
        let (pack, other) = (pack.to_str().unwrap(), self.store.with_file_name("other"));
        let is_import = self.rng.bool();
        sum.is_given_by(if is_import { &other } else { &self.store }, "reduce");
        if is_import {
            run(&other, &["export", "-o", pack, &sum.text()]).succeeds();
        } else {
            self.reported.push(sum);
        }
        let arguments = if is_import { &["import", pack][..] } else { &["prune"] };
        let ended =
            self.kill_within(Process::start(&mut combo(&self.store, arguments)), self.window);
        self.reported.extend(ended.status.success().then_some(sum));
        // What these print is no answer.
        self.examine(&Ended { output: String::new(), ..ended }, &[sum][..usize::from(is_import)]);
    }

    /// Two or three writers take turns, with a prune among them. One is killed, and the others must
    /// finish rightly.
    fn one_of_several(&mut self) {
        Sum { first: 1, count: 1 }.is_given_by(&self.store, "reduce");
        let sums: Vec<Sum> = (0..self.rng.u8(2..=3)).map(|_| self.sum(12_000)).collect();
        let start = |sum: &Sum| {
            let arguments = ["reduce", self.engine(), "--checkpoint-every=0", &sum.text()];
            Process::start(&mut combo(&self.store, &arguments))
        };
        let mut processes: Vec<Process> = sums.iter().map(start).collect();
        // A frozen writer keeps the others in the queue, and gives way as soon as it goes on.
        thread::sleep(self.window.mul_f64(self.rng.f64()));
        processes.iter_mut().for_each(|process| process.signal(Signal::STOP));
        processes.push(Process::start(&mut combo(&self.store, &["prune"])));
        thread::sleep(Duration::from_millis(150));
        processes.iter_mut().for_each(|process| process.signal(Signal::CONT));
        // Half of the kills are of a writer that has had a turn, and the rest are of anybody.
        let victim = if self.kills.is_multiple_of(2) {
            let victim = self.rng.usize(..sums.len());
            let address = sums[victim].term().address();
            wait_until("it has had a turn", || {
                saved_steps(&self.store, address) > 0 || !processes[victim].is_running()
            });
            victim
        } else {
            thread::sleep(self.window.mul_f64(2.0 * self.rng.f64()));
            self.rng.usize(..processes.len())
        };
        processes[victim].signal(Signal::KILL);
        let ended: Vec<Ended> = processes.into_iter().map(Process::finish).collect();
        for (number, ended) in ended.into_iter().enumerate() {
            // What a prune prints is no answer.
            self.examine(&ended, sums.get(number..=number).unwrap_or_default());
        }
        // Those that were not killed say nothing of how long the window should be.
        self.window = self.window.div_f64(0.7_f64.powi(sums.len() as i32));
    }

    /// Every term can still be finished, and every link is right.
    fn finish(&self) {
        let input = self.store.with_file_name("asked");
        std::fs::write(&input, self.asked.iter().map(|sum| sum.text() + "\n").collect::<String>())
            .unwrap();
        let output = run(&self.store, &["reduce", "--lines", "-f", input.to_str().unwrap()]);
        assert!(output.succeeds().lines().eq(self.asked.iter().map(|sum| sum.answer())));
        run(&self.store, &["check", "--deep"]).succeeds();
    }
}

/// Makes `percent` of the kills, but ten at least, on a few stores at a time.
/// Gives the number of kills that came after some of their process's work was saved.
fn kill(percent: u64, at_once: usize, attempt: fn(&mut Victim)) -> u64 {
    let kills = (setting("COMBO_KILLS", 50) * percent).div_ceil(100).max(10);
    let seed = setting("COMBO_SEED", 0) << 32;
    let on_one_store = |&done: &u64| {
        let mut victim = Victim::new(seed + done);
        while victim.kills < KILLS_A_STORE.min(kills - done) {
            attempt(&mut victim);
        }
        victim.finish();
        victim.late_kills
    };
    let stores: Vec<u64> = (0..kills).step_by(KILLS_A_STORE as usize).collect();
    let count = thread::scope(|scope| {
        let shares = stores.chunks(stores.len().div_ceil(at_once).max(1));
        let work = |share: &[u64]| share.iter().map(on_one_store).sum::<u64>();
        let threads: Vec<_> = shares.map(|share| scope.spawn(move || work(share))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).sum()
    });
    println!("{kills} kills, {count} of them after the process had committed");
    count
}

#[test]
fn of_one_reduction() {
    kill(40, 2, Victim::one_term);
}

#[test]
fn of_many_lines() {
    assert!(kill(20, 2, Victim::lines) > 0, "no kill fell after a batch");
}

#[test]
fn about_a_commit_in_mid_run() {
    assert!(kill(2, 8, Victim::mid_run) > 0, "no kill fell after a commit");
}

#[test]
fn about_a_checkpoint() {
    assert!(kill(18, 2, Victim::checkpoints) > 0, "no kill fell after a checkpoint");
}

#[test]
fn of_a_prune_or_an_import() {
    kill(20, 2, Victim::swap);
}

#[test]
fn of_one_of_several_writers() {
    assert!(kill(4, 2, Victim::one_of_several) > 0, "no kill fell after a turn");
}
