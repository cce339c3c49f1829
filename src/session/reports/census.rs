//! What a census has counted.

use serde::Serialize;

use crate::{Census, Natural, Tally};

/// The counts for one size. The last four fields are for the caller to fill, if they are wanted.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CensusReport {
    pub terms: u64,
    pub normal: u64,
    pub cyclic: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub divergent: Option<u64>,
    pub suspended: u64,
    pub largest: Natural,
    pub champion: Option<String>,
    pub champion_index: Option<u64>,
    pub complete: bool,
    pub steps: u64,
    pub new_nodes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undecided: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cyclic_terms: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub divergent_terms: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<usize>,
}

impl CensusReport {
    pub fn new(census: &Census, tally: &Tally) -> CensusReport {
        CensusReport {
            terms: tally.terms(),
            normal: tally.normal,
            cyclic: tally.cyclic,
            divergent: tally.divergent_count(),
            suspended: tally.undecided.len() as u64,
            largest: tally.largest.clone(),
            champion: tally.champion.and_then(|index| census.text(index)),
            champion_index: tally.champion,
            complete: tally.stop.is_none(),
            steps: tally.statistics.steps(),
            new_nodes: tally.new_nodes,
            undecided: None,
            cyclic_terms: None,
            divergent_terms: None,
            size: None,
        }
    }
}
