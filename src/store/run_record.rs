//! A run as the log and packs hold it. Every number here is part of both formats.

use rkyv::rancor;

use super::{Checkpoint, Goal, LoggedRun, Mode, Remember, Run, Status, log::Record};
use crate::term::{Address, Id};

const GOALS: [Goal; 4] = [Goal::Normal, Goal::Head, Goal::Rational, Goal::Stream];
const STATUSES: [Status; 7] = [
    Status::Normal,
    Status::Head,
    Status::Rational,
    Status::Cyclic,
    Status::Suspended,
    Status::Finished,
    Status::Divergent,
];

// The flags. Format 1 has only the first.
const IMPORTED: u8 = 1;
const HAS_ADDITIONS: u8 = 1 << 1;
const REMEMBERS_RESULTS: u8 = 1 << 2;
const CHECKPOINT_IS_HEAP: u8 = 1 << 3;
const IS_RACED: u8 = 1 << 4;

/// The whole of a record in format 1, and the end of one in format 2.
#[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub(crate) struct FirstFields {
    term: u32,
    address: [u8; 32],
    mode: u8,
    goal: u8,
    status: u8,
    steps: u64,
    microseconds: u64,
    ended: u64,
    stamp: u64,
    nodes_end: u32,
    flags: u8,
    label: String,
}

#[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub(crate) struct RunRecord {
    /// 0 for none.
    checkpoint: u32,
    name: String,
    notation: String,
    first: FirstFields,
}

impl From<FirstFields> for RunRecord {
    fn from(first: FirstFields) -> RunRecord {
        RunRecord { checkpoint: 0, name: String::new(), notation: String::new(), first }
    }
}

impl RunRecord {
    pub(crate) fn of(logged: LoggedRun) -> RunRecord {
        let LoggedRun { run, stamp, nodes_end, is_imported } = logged;
        let flags = [
            (is_imported, IMPORTED),
            (true, HAS_ADDITIONS),
            (run.remember == Remember::Results, REMEMBERS_RESULTS),
            (matches!(run.checkpoint, Some(Checkpoint::Heap(_))), CHECKPOINT_IS_HEAP),
            (run.is_raced, IS_RACED),
        ];
        let first = FirstFields {
            term: run.term.0,
            address: run.address.0,
            mode: run.mode as u8,
            goal: run.goal as u8,
            status: STATUSES.iter().take_while(|&&status| status != run.status).count() as u8,
            steps: run.steps,
            microseconds: run.microseconds,
            ended: run.ended,
            stamp,
            nodes_end,
            flags: flags.into_iter().map(|(is_set, flag)| u8::from(is_set) * flag).sum(),
            label: run.label,
        };
        let checkpoint = run.checkpoint.map_or(0, |checkpoint| checkpoint.term().0);
        RunRecord { checkpoint, name: run.name, notation: run.notation, first }
    }

    /// `None` unless it is well formed where the nodes are those below `end`.
    pub(crate) fn checked(self, end: u32) -> Option<LoggedRun> {
        let RunRecord { checkpoint, name, notation, first } = self;
        let node = |number: u32| (1..end).contains(&number).then_some(Id(number));
        let has = |flag: u8| first.flags & flag != 0;
        let run = Run {
            term: node(first.term)?,
            address: Address(first.address),
            mode: *Mode::ALL.get(usize::from(first.mode))?,
            goal: *GOALS.get(usize::from(first.goal))?,
            status: *STATUSES.get(usize::from(first.status))?,
            steps: first.steps,
            microseconds: first.microseconds,
            ended: first.ended,
            remember: if has(REMEMBERS_RESULTS) { Remember::Results } else { Remember::All },
            is_raced: has(IS_RACED),
            checkpoint: match checkpoint {
                0 => None,
                number if has(CHECKPOINT_IS_HEAP) => Some(Checkpoint::Heap(node(number)?)),
                number => Some(Checkpoint::Term(node(number)?)),
            },
            name,
            notation,
            label: first.label,
        };
        let FirstFields { stamp, nodes_end, flags, .. } = first;
        let can_end_so = match run.status {
            Status::Suspended | Status::Cyclic => true,
            Status::Divergent => run.goal == Goal::Normal,
            status => (status == Status::Finished) == (run.goal == Goal::Stream),
        };
        let is_known = flags < 2 * IS_RACED
            && (flags & HAS_ADDITIONS != 0 || flags <= IMPORTED && run.goal != Goal::Stream);
        let is_well_formed = nodes_end <= end && can_end_so && is_known;
        is_well_formed.then_some(LoggedRun { run, stamp, nodes_end, is_imported: has(IMPORTED) })
    }
}

/// A record in the log, which may be of either format. An archive is read from its end.
pub(crate) struct LogRecord(pub(crate) RunRecord);

impl Record for LogRecord {
    fn encode(&self) -> Result<Vec<u8>, rancor::Error> {
        self.0.encode()
    }

    fn decode(bytes: &[u8]) -> Result<LogRecord, rancor::Error> {
        let first = FirstFields::decode(bytes)?;
        let is_whole = first.flags & HAS_ADDITIONS == 0;
        Ok(LogRecord(if is_whole { first.into() } else { RunRecord::decode(bytes)? }))
    }
}
