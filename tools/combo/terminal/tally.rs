//! Counting the warnings of many lines, so that they do not drown the answers.

use combo::Warning;

use crate::common::output::counted;

/// How many lines of `--lines` show a warning of one kind, before the rest are only counted.
const MOST_ALIKE: u64 = 3;

/// Counts the lines that have warnings of each kind.
#[derive(Default)]
pub struct Tally(Vec<Alike>);

struct Alike {
    first: Warning,
    lines: u64,
}

impl Tally {
    /// Counts one line's warnings, and gives those that are still worth showing.
    pub fn count<'w>(&mut self, warnings: &'w [Warning]) -> Vec<&'w Warning> {
        let is_alike = |alike: &Alike, warning: &Warning| alike.first.kind() == warning.kind();
        for warning in warnings {
            if !self.0.iter().any(|alike| is_alike(alike, warning)) {
                self.0.push(Alike { first: warning.clone(), lines: 0 });
            }
        }
        for alike in &mut self.0 {
            alike.lines += u64::from(warnings.iter().any(|warning| is_alike(alike, warning)));
        }
        let is_shown = |warning: &&Warning| {
            self.0.iter().any(|alike| is_alike(alike, warning) && alike.lines <= MOST_ALIKE)
        };
        warnings.iter().filter(is_shown).collect()
    }

    /// A note for each kind of which some were not shown.
    pub fn summary(self) -> impl Iterator<Item = String> {
        self.0.into_iter().filter(|alike| alike.lines > MOST_ALIKE).map(|Alike { first, lines }| {
            let more = counted(lines - MOST_ALIKE, "more line");
            format!("warning: {more} had a warning like this: {}", first.message())
        })
    }
}
