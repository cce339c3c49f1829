//! What a check or a repair has found.

use std::path::PathBuf;

use serde::Serialize;

use crate::{
    Address, Check, Cycle, Error, Findings, Mode, Repair,
    session::{Exit, json},
};

/// The verdict on a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Soundness {
    Ok,
    Repaired,
    /// Nothing is known to be wrong, but some facts could be neither confirmed nor refuted.
    Unconfirmed,
    Damaged,
}

impl Soundness {
    pub fn exit(self) -> Exit {
        match self {
            Soundness::Ok | Soundness::Repaired => Exit::Done,
            Soundness::Unconfirmed => Exit::Stopped,
            Soundness::Damaged => Exit::Failed,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    pub status: Soundness,
    pub nodes: u64,
    pub confirmed: Option<u64>,
    pub damage: Findings,
    pub damage_count: u64,
    pub unconfirmed: Findings,
    pub unconfirmed_count: u64,
    pub cycles: Vec<CycleReport>,
    pub cycle_count: u64,
    pub notes: Vec<String>,
}

impl From<Check> for CheckReport {
    fn from(check: Check) -> CheckReport {
        CheckReport {
            status: match (check.damage.count(), check.unconfirmed.count()) {
                (0, 0) => Soundness::Ok,
                (0, _) => Soundness::Unconfirmed,
                _ => Soundness::Damaged,
            },
            nodes: check.nodes,
            confirmed: check.confirmed,
            damage_count: check.damage.count(),
            damage: check.damage,
            unconfirmed_count: check.unconfirmed.count(),
            unconfirmed: check.unconfirmed,
            cycles: check.cycles.into_iter().map(CycleReport::from).collect(),
            cycle_count: check.cycle_count,
            notes: check.notes,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CycleReport {
    pub length: u64,
    pub terms: Vec<String>,
    pub mode: Option<Mode>,
    pub through_part: bool,
    pub jobs: Vec<CycleJob>,
}

/// A job that runs into a cycle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CycleJob {
    pub address: Address,
    pub label: String,
}

impl From<Cycle> for CycleReport {
    fn from(Cycle { length, terms, mode, passes_through_part, jobs, .. }: Cycle) -> CycleReport {
        let jobs = jobs.into_iter().map(|(address, label)| CycleJob { address, label }).collect();
        CycleReport { length, terms, mode, through_part: passes_through_part, jobs }
    }
}

/// The check of a store that is too damaged to open.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct UnopenedReport {
    pub status: Soundness,
    pub damage: [String; 1],
    pub damage_count: u64,
}

impl From<Error> for UnopenedReport {
    fn from(error: Error) -> UnopenedReport {
        let damage = [error.detail().to_owned()];
        UnopenedReport { status: Soundness::Damaged, damage, damage_count: 1 }
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RepairReport {
    pub status: Soundness,
    pub damage: Findings,
    pub damage_count: u64,
    pub dropped: Findings,
    pub dropped_count: u64,
    pub unconfirmed: Findings,
    pub unconfirmed_count: u64,
    #[serde(serialize_with = "json::path")]
    pub kept_files: Option<PathBuf>,
}

impl From<Repair> for RepairReport {
    fn from(Repair { damage, dropped, unconfirmed, kept_files, .. }: Repair) -> RepairReport {
        RepairReport {
            status: match (damage.count() + dropped.count(), unconfirmed.count()) {
                (0, 0) => Soundness::Ok,
                (_, 0) => Soundness::Repaired,
                _ => Soundness::Unconfirmed,
            },
            damage_count: damage.count(),
            damage,
            dropped_count: dropped.count(),
            dropped,
            unconfirmed_count: unconfirmed.count(),
            unconfirmed,
            kept_files,
        }
    }
}
