//! Puts a proof in words. The terms in them are those that the checker has worked out.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Checker, Refusal,
    checker::{Checked, Ending, Walk},
    proof::{ANY, Claim, Grammar, Move, Number, Proof, ProofKind, Reason, VARIABLE},
};
use crate::{
    budget::Budget,
    term::{Id, Mode, Term},
};

/// A set that has one member of up to this many leaves is written out, and gets no name.
const MOST_WRITTEN_OUT: u64 = 6;

type Show<'a> = &'a dyn Fn(&Term) -> String;

impl fmt::Display for ProofKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["loop", "grammar", "model"][*self as usize])
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.explain(&in_combinators, &Budget::default()) {
            Ok(lines) => formatter.write_str(&lines.join("\n")),
            Err(refusal) => write!(formatter, "{refusal}"),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Wrong(flaw) => write!(formatter, "the proof is wrong: {flaw}"),
            Refusal::TooLong => formatter.write_str("the proof is too long to check"),
            Refusal::Stopped(stop) => write!(formatter, "checking the proof was {stop}"),
        }
    }
}

impl Proof {
    /// Checks the proof, and gives its lines. `show` writes a term.
    pub(crate) fn explain(&self, show: Show, budget: &Budget) -> Result<Vec<String>, Refusal> {
        let Checked { walk, ending } = Checker::default().check(self, budget)?;
        let text = |id: Id| show(&walk.terms.term(id));
        let mut lines = vec![format!("The term is  {}", text(walk.start))];
        lines.extend(tell(&walk.moves[..self.evidence.lead.moves.len()], &text));
        match (ending, &self.evidence.reason) {
            (Ending::Loop { pattern, first_move }, _) => {
                let (any, form) =
                    (walk.terms.term(walk.leaves[usize::from(ANY)]), walk.terms.term(pattern));
                let is_exact = !form.distinct_leaves().contains(&any.distinct_leaves()[0]);
                lines.push(match is_exact {
                    true => "Call that L. Then".to_owned(),
                    false => format!(
                        "That has this form, where each {any} is any term:  {}",
                        show(&form)
                    ),
                });
                lines.push(if is_exact { "L" } else { "Every term of that form" }.to_owned());
                lines.extend(tell(&walk.moves[first_move..], &text));
                let again = if is_exact { "is L" } else { "has the same form" };
                lines.push(format!("That {again} again, so the reduction never ends."));
            }
            (Ending::Grammar { set }, Reason::Grammar(grammar)) => {
                let names = Names::new(grammar, &walk, show);
                lines.extend(names.tell(grammar, set, self.evidence.lead.is_weak));
            }
            (Ending::Model { parts, normal }, Reason::Model(table)) => {
                lines.extend(tell_model(table, parts, &normal));
            }
            _ => {}
        }
        if self.evidence.lead.is_weak && self.mode != Mode::Weak {
            let mode = self.mode;
            lines.push(format!(
                "The term has no K to erase anything, so this holds in {mode} mode too."
            ));
        }
        Ok(lines)
    }
}

/// The names of the shared form look like wildcards, so a short term is written out in full.
pub(crate) fn in_combinators(term: &Term) -> String {
    const MOST_BYTES: u64 = 300;
    term.render_unshared(MOST_BYTES).unwrap_or_else(|_| term.to_string())
}

/// A line for each run of moves of one kind. Of very many, only the first and the last are shown.
fn tell(moves: &[(Move, Id)], text: &dyn Fn(Id) -> String) -> Vec<String> {
    const MOST_AT_EACH_END: usize = 12;
    let is_alike = |one: &(Move, Id), other: &(Move, Id)| {
        std::mem::discriminant(&one.0) == std::mem::discriminant(&other.0)
    };
    let runs = Vec::from_iter(moves.chunk_by(is_alike));
    let hidden = MOST_AT_EACH_END..runs.len().saturating_sub(MOST_AT_EACH_END + 1);
    let line = |(place, run): (usize, &&[(Move, Id)])| {
        let (last, term) = run[run.len() - 1];
        let words = match last {
            _ if place == hidden.end && !hidden.is_empty() => {
                let count: usize = runs[hidden.start..=place].iter().map(|run| run.len()).sum();
                format!("leads, by {count} more such moves, to")
            }
            Move::Step if run.len() == 1 => "reduces in 1 step to".to_owned(),
            Move::Step => format!("reduces in {} steps to", run.len()),
            Move::Simplify(_) => "reduces, within its arguments, to".to_owned(),
            Move::Argument(_) => "needs the normal form of its part".to_owned(),
            Move::Function => "needs a head normal form of its function".to_owned(),
            Move::Variable => "is a function, with the body".to_owned(),
        };
        format!("  {words}  {}", text(term))
    };
    runs.iter().enumerate().filter(|(place, _)| !hidden.contains(place)).map(line).collect()
}

fn tell_model(table: &[Vec<u8>], [function, argument]: [u8; 2], normal: &[u8]) -> Vec<String> {
    let value = table[usize::from(function)][usize::from(argument)];
    let row = |values: &[u8]| String::from_iter(values.iter().map(|value| format!("{value:3}")));
    let others = Vec::from_iter((0..=u8::MAX).take(table.len()).filter(|it| !normal.contains(it)));
    let others = Vec::from_iter(others.iter().map(u8::to_string)).join(", ");
    let mut lines = vec![
        "Give S the value 0, and `f a` the value in row f and column a of the table below."
            .to_owned(),
        "For all values, S x y z = x z (y z), so no step changes the value of a term.".to_owned(),
        format!("A normal form is S, S x or S x y, and never has any of these values: {others}."),
        format!(
            "The term's function has {function} and its argument {argument}, so it has {value}."
        ),
        format!("     {}", row(&Vec::from_iter((0..=u8::MAX).take(table.len())))),
    ];
    lines.extend(table.iter().enumerate().map(|(number, it)| format!("{number:4}:{}", row(it))));
    lines
}

/// How each set of a grammar is written.
struct Names<'a> {
    terms: FxHashMap<Number, Term>,
    /// Each set that has a name, with its members.
    named: Vec<(Term, Vec<Vec<Number>>)>,
    walk: &'a Walk,
    show: Show<'a>,
}

impl<'a> Names<'a> {
    fn new(grammar: &Grammar, walk: &'a Walk, show: Show<'a>) -> Names<'a> {
        let mut names = Names { terms: FxHashMap::default(), named: Vec::new(), walk, show };
        let mut members: FxHashMap<Number, Vec<Vec<Number>>> = FxHashMap::default();
        for &[function, argument, set] in &grammar.productions {
            members.entry(set).or_default().push(vec![function, argument]);
        }
        // The members of a set that has no claim do not matter, so that set is written as any term.
        let mut sets = Vec::from_iter(
            grammar.claims.iter().filter(|it| it.spine.len() == 1).map(|it| it.spine[0]),
        );
        sets.sort_unstable();
        let own = Vec::from_iter(walk.leaves.iter().map(|&leaf| walk.terms.term(leaf)));
        let unused = (1..).filter_map(|number| Term::name(&format!("X{number}")).ok());
        for &set in members.keys() {
            names.terms.insert(set, own[usize::from(ANY)].clone());
        }
        let mut unused = unused.filter(|name| !own.contains(name));
        for set in sets {
            let mut members = members.remove(&set).unwrap_or_default();
            members.splice(..0, (usize::from(set) < own.len()).then(|| vec![set]));
            let only = match &members[..] {
                [only] if only.len() == 1 || only.iter().all(|&part| part < set) => {
                    Some(names.member(only))
                }
                _ => None,
            };
            let short = only.filter(|it| it.leaf_count() <= MOST_WRITTEN_OUT.into());
            let Some(term) = short.clone().or_else(|| unused.next()) else { continue };
            names.named.extend(short.is_none().then(|| (term.clone(), members)));
            names.terms.insert(set, term);
        }
        names
    }

    fn leaf(&self, number: Number) -> Term {
        let leaf = self.walk.leaves.get(usize::from(number));
        self.walk.terms.term(*leaf.unwrap_or(&self.walk.leaves[usize::from(ANY)]))
    }

    fn set(&self, set: Number) -> Term {
        self.terms.get(&set).cloned().unwrap_or_else(|| self.leaf(set))
    }

    fn applied(&self, head: Term, arguments: &[Number]) -> Term {
        head.apply_all(arguments.iter().map(|&set| self.set(set)))
    }

    fn spine(&self, spine: &[Number]) -> Term {
        self.applied(self.set(spine[0]), &spine[1..])
    }

    /// A set's own leaf, or one of its applications.
    fn member(&self, member: &[Number]) -> Term {
        if let [leaf] = member { self.leaf(*leaf) } else { self.spine(member) }
    }

    /// The terms as a list of choices. Sets that are written as any term can make two of them alike.
    fn choices(&self, terms: impl Iterator<Item = Term>) -> Vec<String> {
        let mut seen = FxHashSet::default();
        terms.filter(|term| seen.insert(term.clone())).map(|term| (self.show)(&term)).collect()
    }

    fn forms(&self, claim: &Claim) -> Vec<String> {
        let functions = claim.functions.iter().filter_map(|it| it.split_first());
        let mut forms =
            self.choices(functions.map(|(&head, rest)| self.applied(self.leaf(head), rest)));
        forms.extend(claim.can_stick.then(|| "a stuck term".to_owned()));
        forms
    }

    fn tell(&self, grammar: &Grammar, root: Number, is_weak: bool) -> Vec<String> {
        let (any, variable) = (self.leaf(ANY), self.leaf(VARIABLE));
        let text = |spine: &[Number]| (self.show)(&self.spine(spine));
        let mut lines = vec![
            format!("That has the form  {}", text(&[root])),
            format!("Here {any} is any term, and each of these names is any term of a set:"),
        ];
        for (name, members) in &self.named {
            let members = self.choices(members.iter().map(|member| self.member(member)));
            lines.push(format!("  {name} = {}", members.join("  |  ")));
        }
        lines.push(
            "Terms of these forms can come to no other head normal forms than these, apart from"
                .into(),
        );
        lines.push(
            "stuck terms that have no normal form. Each line follows from the rest in one step:"
                .into(),
        );
        let mut seen = FxHashSet::default();
        for claim in &grammar.claims {
            let (term, forms) = (self.spine(&claim.spine), self.forms(claim));
            let is_plain = forms == [(self.show)(&term)] || term == variable;
            let forms = if forms.is_empty() { "none".to_owned() } else { forms.join("  |  ") };
            let line = format!("  {}  →  {forms}", (self.show)(&term));
            lines.extend((!is_plain && seen.insert(line.clone())).then_some(line));
        }
        let need = if is_weak {
            "has an argument".to_owned()
        } else {
            format!("applied to {variable} is")
        };
        lines.push(format!(
            "So these have no normal form, since each of their head normal forms {need} among them:"
        ));
        let divergent = grammar.claims.iter().filter(|claim| claim.diverges);
        let divergent = self.choices(divergent.map(|claim| self.spine(&claim.spine)));
        lines.push(format!("  {}", divergent.join("  |  ")));
        lines
    }
}
