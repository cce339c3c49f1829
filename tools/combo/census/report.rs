//! What a census prints.

use combo::{Census, Tally};
use serde_json::{Number, Value, json};

use crate::common::output::grouped;

pub struct Report<'a> {
    pub census: &'a Census,
    pub tally: &'a Tally,
    pub lists_undecided: bool,
}

impl Report<'_> {
    fn champion(&self) -> Option<String> {
        self.census.text(self.tally.champion?)
    }

    fn undecided(&self) -> impl Iterator<Item = String> {
        self.tally.undecided.iter().filter_map(|&index| self.census.text(index))
    }

    pub fn json(&self) -> Value {
        let tally = self.tally;
        let mut object = json!({
            "terms": tally.terms(),
            "normal": tally.normal,
            "cyclic": tally.cyclic,
            "suspended": tally.undecided.len(),
            "largest": tally.largest.to_string().parse::<Number>().ok(),
            "champion": self.champion(),
            "champion_index": tally.champion,
            "complete": tally.stop.is_none(),
            "steps": tally.statistics.steps(),
            "new_nodes": tally.new_nodes,
        });
        if self.lists_undecided {
            object["undecided"] = self.undecided().collect();
        }
        object
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        let tally = self.tally;
        let of_all = tally.stop.map(|_| format!(" of {}", grouped(self.census.terms())));
        let counts = [
            ("terms", grouped(tally.terms()) + &of_all.unwrap_or_default()),
            ("normal", grouped(tally.normal)),
            ("cyclic", grouped(tally.cyclic)),
            ("suspended", grouped(tally.undecided.len() as u64)),
        ];
        let largest = tally.largest.to_u64().map_or_else(|| tally.largest.to_string(), grouped);
        let leaves = if largest == "1" { "leaf" } else { "leaves" };
        let champion = self
            .champion()
            .map(|term| [("largest", format!("{largest} {leaves}")), ("champion", term)]);
        let undecided = self.undecided().take_while(|_| self.lists_undecided);
        (counts.into_iter().chain(champion.into_iter().flatten()))
            .chain(undecided.map(|term| ("undecided", term)))
            .map(|(name, value)| format!("{name:<11}{value}"))
    }
}
