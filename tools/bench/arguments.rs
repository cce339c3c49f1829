//! The benchmark's command line.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::{Parser, ValueEnum};

use crate::Result;
use crate::peer::Peer;
use crate::process::Limits;
use crate::subject::Combo;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Section {
    /// The workloads, in memory, on disk and on the peers
    Workloads,
    /// The fresh workloads under `--remember results`, and the cost of checkpoints
    Collecting,
    /// The workloads under `--remember auto`, beside each engine alone
    Auto,
    /// Large numerals and trees: normalising, comparing and printing them, beside the baseline
    NormalForms,
    /// The workloads in beta mode, beside strong mode
    Beta,
    /// Programs that read and write, beside their own interpreters; memory and start-up
    Streams,
    /// Time and memory for ten times the work
    Scaling,
    /// Queries on a store of 50 million nodes and on a small one
    Query,
    /// Finding one job among a million and among a thousand
    Jobs,
    /// Disk bytes for each node
    Size,
    /// Terms a million deep, and a loop of a million rounds
    Depth,
    /// Terms a second, the speed-up on two cores, and the time for proofs
    Census,
    /// The time to grade a class's homework
    Grading,
    /// A small reduction from Python, beside the same from Rust
    Python,
    /// One run of over 200 million nodes, which needs about 10 GiB of disk
    Huge,
    /// Every section but `huge`
    All,
}

impl Section {
    /// The sections that it stands for.
    pub fn parts(self) -> impl Iterator<Item = Section> {
        Section::value_variants().iter().copied().filter(move |&part| match self {
            Section::All => !matches!(part, Section::All | Section::Huge),
            _ => part == self,
        })
    }
}

/// Measures combo, checks its answers and prints Markdown tables.
///
/// A wrong answer from combo ends the run with exit code 1. A missed target is only marked.
/// Command lines are split at spaces.
#[derive(Parser)]
#[command(name = "bench")]
pub struct Arguments {
    /// What to measure
    #[arg(default_value = "workloads")]
    pub sections: Vec<Section>,
    /// The binary to measure, and any flags for its reductions
    #[arg(long, value_name = "COMMAND")]
    pub combo: Combo,
    /// Another binary, or the same with other flags, to compare with on the workloads and normal forms
    #[arg(long, value_name = "COMMAND")]
    pub baseline: Option<Combo>,
    /// A program to compare with, which reads a term on standard input
    ///
    /// KIND is `blc` (reads bits, and prints de Bruijn terms as nf.c does) or `text` (reads and
    /// prints combo's language, without comments). The names `nf` and `paper` have targets, as in
    /// `--peer 'nf:blc:./nf -b' --peer 'paper:text:./combo_c -e'`.
    #[arg(long = "peer", value_name = "NAME:KIND:COMMAND")]
    pub peers: Vec<Peer>,
    /// A folder of programs that read and write, with their list programs.tsv
    #[arg(long, value_name = "DIR")]
    pub programs: Option<PathBuf>,
    /// Tromp's interpreter for those in BLC, as in `--uni './uni -xx'`
    #[arg(long, value_name = "COMMAND")]
    pub uni: Option<String>,
    /// An interpreter for those in Lazy K, which takes the program's file
    #[arg(long, value_name = "COMMAND")]
    pub lazyk: Option<String>,
    /// A Python that has the package combo_scd
    #[arg(long, value_name = "PROGRAM")]
    pub python: Option<String>,
    /// Tromp's BB.lhs, built to take only the terms of 32 bits, to compare a census with
    #[arg(long, value_name = "COMMAND")]
    pub bb: Option<String>,
    /// Also compare with the lambda_calculus crate
    #[arg(long)]
    pub lambda_calculus: bool,
    /// The time that a peer gets for a run [default: 60s, or 5s with --quick]
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    pub timeout: Option<Duration>,
    /// The address space that a peer gets
    #[arg(long, value_name = "SIZE", default_value = "12GiB")]
    pub peer_memory: ByteSize,
    /// How many runs each median is taken over [default: 5, or 1 with --quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub runs: Option<u32>,
    /// Only these workloads
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub only: Vec<String>,
    /// A hundredth of the work outside the workloads: a trial, whose figures mean little
    #[arg(long)]
    pub quick: bool,
    /// The folder with the workloads and their answers.tsv
    #[arg(long, value_name = "DIR", hide_default_value = true)]
    #[arg(default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/data/workloads"))]
    pub workloads: PathBuf,
    /// Where the temporary stores go; it should be on a real disk [default: the system's choice]
    #[arg(long, value_name = "DIR")]
    pub scratch: Option<PathBuf>,
}

impl Arguments {
    pub fn runs(&self) -> u32 {
        self.runs.unwrap_or(if self.quick { 1 } else { 5 })
    }

    pub fn scaled(&self, size: u64) -> u64 {
        if self.quick { size / 100 } else { size }
    }

    pub fn peer_limits(&self) -> Limits {
        let time = Duration::from_secs(if self.quick { 5 } else { 60 });
        Limits { time: self.timeout.unwrap_or(time), memory: self.peer_memory.0 }
    }

    /// A new empty folder, which lasts as long as the value.
    pub fn folder(&self) -> Result<tempfile::TempDir> {
        let parent = self.scratch.clone().unwrap_or_else(std::env::temp_dir);
        let folder = tempfile::Builder::new().prefix("combo-bench-").tempdir_in(parent)?;
        // Otherwise the next run's first sync would also pay for freeing the last run's store.
        std::fs::File::open(folder.path())?.sync_all()?;
        Ok(folder)
    }
}
