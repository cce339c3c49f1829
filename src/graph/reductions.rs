//! The graph of all reductions in DOT.

use rustc_hash::FxHashSet;

use super::dot::{document, escaped};
use crate::beta::ReductionGraph;
use crate::print::{shorten, with_lambda_signs};

/// The most characters of a term that its box shows.
const LONGEST_LABEL: usize = 80;
const PATH_COLOUR: &str = "#d9480f";

impl ReductionGraph {
    /// In Graphviz's DOT language. Terms have the class `term`, and perhaps `normal` or `cut`. Steps
    /// have the class `step`, and `path` if the strategy takes them.
    pub fn to_dot(&self) -> String {
        let mut body = String::new();
        for (index, term) in self.terms.iter().enumerate() {
            let label = escaped(&shorten(with_lambda_signs(&term.to_string()), LONGEST_LABEL), "");
            let (class, look) = if self.normal.binary_search(&index).is_ok() {
                (" normal", "fillcolor=\"#cdeccd\", peripheries=2")
            } else if self.cut.binary_search(&index).is_ok() {
                (" cut", "fillcolor=\"#ffffff\", style=\"filled,dotted\"")
            } else {
                ("", "fillcolor=\"#ffffff\"")
            };
            body += &format!(
                "    {index} [class=\"term{class}\", label=\"{label}\", shape=box, {look}]\n"
            );
        }
        let path: FxHashSet<_> = self.path.windows(2).map(|step| (step[0], step[1])).collect();
        for &(from, to) in &self.edges {
            let look = match path.contains(&(from, to)) {
                true => format!("class=\"step path\", color=\"{PATH_COLOUR}\", penwidth=2.4"),
                false => "class=\"step\"".to_owned(),
            };
            body += &format!("    {from} -> {to} [{look}]\n");
        }
        let cut = format!(
            "    label=\"cut at {} terms; a dotted one has further steps\"\n",
            self.terms.len()
        );
        document(if self.cut.is_empty() { "" } else { &cut }, &body)
    }
}
