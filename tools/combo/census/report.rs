//! What a census prints.

use clap::ValueEnum;
use combo::{Census, Tally, session::reports::CensusReport};

use crate::common::{
    Result,
    output::{self, grouped},
};

/// The kinds of term that can be listed.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Listed {
    Cyclic,
    Divergent,
    #[value(alias = "suspended", alias = "unfinished")]
    Undecided,
}

impl Listed {
    pub fn name(self) -> &'static str {
        match self {
            Listed::Cyclic => "cyclic",
            Listed::Divergent => "divergent",
            Listed::Undecided => "undecided",
        }
    }
}

pub struct Report<'a> {
    pub size: usize,
    pub census: &'a Census,
    pub tally: &'a Tally,
    pub is_one_of_several: bool,
    /// Among the counts.
    pub lists_undecided: bool,
    /// In place of the counts.
    pub listed: &'a [Listed],
}

impl Report<'_> {
    pub fn print(&self, json: bool) -> Result<()> {
        if json {
            return output::json(&self.typed());
        } else if self.listed.is_empty() {
            return output::lines(self.lines());
        }
        self.lines().for_each(output::note);
        let kinds = Listed::value_variants().iter().filter(|kind| self.listed.contains(kind));
        output::lines(kinds.flat_map(|&kind| self.terms(kind)))
    }

    fn champion(&self) -> Option<String> {
        self.census.text(self.tally.champion?)
    }

    fn terms(&self, kind: Listed) -> impl Iterator<Item = String> {
        let indices = match kind {
            Listed::Cyclic => &self.tally.cyclic_terms,
            Listed::Divergent => &self.tally.divergent,
            Listed::Undecided => &self.tally.undecided,
        };
        indices.iter().filter_map(|&index| self.census.text(index))
    }

    fn typed(&self) -> CensusReport {
        let mut report = CensusReport::new(self.census, self.tally);
        let listed = |kind, is_wanted| {
            (is_wanted || self.listed.contains(&kind)).then(|| self.terms(kind).collect())
        };
        report.undecided = listed(Listed::Undecided, self.lists_undecided);
        report.cyclic_terms = listed(Listed::Cyclic, false);
        report.divergent_terms = listed(Listed::Divergent, false);
        report.size = self.is_one_of_several.then_some(self.size);
        report
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        let tally = self.tally;
        let of_all = tally.stop.map(|_| format!(" of {}", grouped(self.census.terms())));
        let counts = [
            ("terms", grouped(tally.terms()) + &of_all.unwrap_or_default()),
            ("normal", grouped(tally.normal)),
            ("cyclic", grouped(tally.cyclic)),
        ];
        let divergent = tally.divergent_count().map(|count| ("divergent", grouped(count)));
        let suspended = ("suspended", grouped(tally.undecided.len() as u64));
        let counts = counts.into_iter().chain(divergent).chain([suspended]);
        let largest = tally.largest.to_u64().map_or_else(|| tally.largest.to_string(), grouped);
        let leaves = if largest == "1" { "leaf" } else { "leaves" };
        let unit = if self.census.is_of_lambda_terms() { "bits" } else { leaves };
        let champion = self
            .champion()
            .map(|term| [("largest", format!("{largest} {unit}")), ("champion", term)]);
        let undecided = self.terms(Listed::Undecided).take_while(|_| self.lists_undecided);
        let size = self.is_one_of_several.then(|| ("size", self.size.to_string()));
        (size.into_iter().chain(counts).chain(champion.into_iter().flatten()))
            .chain(undecided.map(|term| ("undecided", term)))
            .map(|(name, value)| format!("{name:<11}{value}"))
    }
}
