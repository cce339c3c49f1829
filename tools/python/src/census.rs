//! The arguments of a census, and its reports.

use combo::{
    BadCensus, Census, Tally,
    session::{Result, reports::CensusReport, text::named},
};
use pyo3::prelude::*;

use crate::{front::Front, reply::Reply, requests::usage, session::Request};

/// The kinds of term that can be listed.
const KINDS: &[&str] = &["cyclic", "divergent", "undecided"];

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Sweep {
    /// With none, the terms are lambda terms.
    basis: Option<String>,
    sizes: Vec<usize>,
    shard: (u64, u64),
    jobs: usize,
    resume_at: u64,
    list: Vec<String>,
}

impl Sweep {
    /// The terms of a size that an earlier run has given their steps.
    fn done_before(&self, index: usize) -> u64 {
        if index == 0 { self.resume_at } else { 0 }
    }

    fn census(&self, index: usize) -> Result<Census, BadCensus> {
        let whole = match &self.basis {
            Some(basis) => Census::new(basis, self.sizes[index])?,
            None => Census::of_lambda_terms(self.sizes[index])?,
        };
        let part = whole.shard(self.shard.0, self.shard.1)?;
        Ok(part.on_cores(self.jobs).resume_at(self.done_before(index)))
    }

    fn reply(&self, index: usize, census: &Census, tally: &Tally) -> Reply {
        let (mut report, size) = (CensusReport::new(census, tally), self.sizes[index]);
        let listed = |kind: &str, indices: &[u64]| {
            let texts = indices.iter().filter_map(|&index| census.text(index));
            self.list.iter().any(|it| it.eq_ignore_ascii_case(kind)).then(|| texts.collect())
        };
        report.undecided = listed("undecided", &tally.undecided);
        report.cyclic_terms = listed("cyclic", &tally.cyclic_terms);
        report.divergent_terms = listed("divergent", &tally.divergent);
        report.size = Some(size);
        let done = tally.terms().max(self.done_before(index));
        let way_on = |stop| format!("{stop}; to go on, start at size {size} with resume_at={done}");
        Reply::new("Census", &report)
            .saying(tally.stop.map(|it| way_on(it).into()), &Front::default())
    }

    pub fn take(&self, it: &mut Request<'_>) -> Result<Vec<Reply>> {
        if let Some(cause) = self.list.iter().find_map(|word| named(KINDS, |it| it, word).err()) {
            return Err(usage(format_args!("bad value for list: {cause}")));
        } else if !(1..=1024).contains(&self.jobs) {
            return Err(usage("bad value for jobs: expected 1 to 1024"));
        }
        let censuses = (0..self.sizes.len()).map(|index| self.census(index).map_err(usage));
        let (censuses, mut replies) = (censuses.collect::<Result<Vec<_>>>()?, Vec::new());
        it.session.census(&censuses, &it.settings, |index, tally| {
            replies.push(self.reply(index, &censuses[index], &tally));
            Ok(())
        })?;
        Ok(replies)
    }
}
