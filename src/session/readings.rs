//! What a result stands for. One lambda term may be a number, a boolean and a list at once, and may
//! equal several definitions.

use std::fmt;

use serde::Serialize;

use super::{Answer, FrontEnd, Printer, Session, Settings, Subject, text::shorten};
use crate::{Builtin, Mode, Notation, Outcome, Term, syntax::words};

/// The most bytes of a list that is worth showing beside the term.
const LONGEST_LIST: u64 = 200;
/// The most names that one remark lists, and the most remarks on one result.
const MOST_NAMES: usize = 6;

/// The ways to read a result. It prints as a phrase: `the number 0, or false; named zero, False`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Readings {
    /// As a Church numeral, in decimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<String>,
    /// As a Church boolean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boolean: Option<bool>,
    /// As a list that is not empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<String>,
    /// The definitions that it equals, the likeliest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
}

fn listed(names: &[String]) -> String {
    let more = if names.len() > MOST_NAMES { ", …" } else { "" };
    names[..names.len().min(MOST_NAMES)].join(", ") + more
}

impl fmt::Display for Readings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = [
            self.number.as_ref().map(|number| format!("the number {number}")),
            self.boolean.map(|truth| truth.to_string()),
            self.list.as_ref().map(|list| format!("the list {list}")),
        ];
        let values = Vec::from_iter(values.into_iter().flatten()).join(", or ");
        let names = (!self.names.is_empty()).then(|| format!("named {}", listed(&self.names)));
        let parts = (!values.is_empty()).then_some(values).into_iter().chain(names);
        formatter.write_str(&Vec::from_iter(parts).join("; "))
    }
}

impl<F: FrontEnd> Session<F> {
    /// Gives a normal form its readings if those are wanted, and says so where the notation has had
    /// to choose among names.
    pub(super) fn add_readings(
        &mut self,
        answer: &mut Answer,
        subject: &Subject,
        settings: &Settings,
        printer: &Printer,
    ) {
        let (Some(Outcome::Normal(result)), Some(text)) = (&answer.outcome, &answer.result) else {
            return;
        };
        let (mut remarks, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        for name in words(if printer.names.is_empty() { "" } else { text }) {
            let others = if seen.insert(name) { printer.names.synonyms(name) } else { Vec::new() };
            // The readings name the whole result already.
            if !(others.is_empty() || settings.readings && name == text)
                && remarks.len() < MOST_NAMES
            {
                let mut name = name.to_owned();
                shorten(&mut name, 40);
                remarks.push(format!("note: {name} is the same term as {}", listed(&others)));
            }
        }
        if settings.readings {
            let budget = self.budget(settings);
            let read = |notation| result.render_within(notation, LONGEST_LIST, &budget).ok();
            // The result stands without its names, so a failure to find them is none of the request's.
            let names = self.find_names(subject, settings).unwrap_or_default();
            self.spent = Default::default();
            let readings = Readings {
                // Without eta, the identity is not the numeral one.
                number: read(Notation::Number)
                    .filter(|_| settings.mode != Mode::Beta || *result != Term::from(Builtin::I)),
                boolean: read(Notation::Bool).map(|truth| truth == "true"),
                list: read(Notation::List).filter(|list| list != "[]"),
                names: names.of_whole(result),
            };
            answer.readings = Some(readings).filter(|found| *found != Readings::default());
        }
        if !remarks.is_empty() {
            answer.say(remarks.join("\n"));
        }
    }
}
