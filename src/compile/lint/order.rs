//! Warns of a name that is used before its definition, or inside it. In many languages a definition
//! holds throughout its file, but here it holds only after its value.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::input::{Input, Names, Outer};
use crate::syntax::{Event, Node, Problem, Scope, Span, Symbol, Warnings, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Binding {
    Variable,
    /// A definition, with the index of the finding about it if there is one.
    Definition(Option<usize>),
}

/// A use of a name that does not mean the definition of that name at `definition`.
struct Finding {
    name: Symbol,
    span: Span,
    definition: Span,
    is_inside: bool,
    /// What the use means, unless that is an earlier definition in the input.
    outer: Option<Outer>,
    defines_lambda: bool,
    is_definition_used: bool,
}

/// `undefined` has the names that loaded definitions use and no earlier one defined.
pub(super) fn check(
    input: &Input,
    names: &Names,
    undefined: &FxHashSet<Arc<str>>,
    warnings: &mut Warnings,
) {
    if input.tree.defined_at.is_empty() {
        return;
    }
    check_loaded(input, names, undefined, warnings);
    let is_defined_once =
        names.usage.iter().filter(|usage| usage.is_defined).count() == input.tree.defined_at.len();
    if is_defined_once && !names.unbound.iter().any(|used| names.of(used.name).is_defined) {
        return;
    }
    let findings = find(input, names);
    // Whoever writes `x = x + 1` or `S = S S` knows that definitions are made in turn.
    let is_in_turn = findings.iter().any(|finding| {
        finding.is_inside && !finding.defines_lambda && finding.outer != Some(Outer::Free)
    });
    for finding in input.meter.limit(findings.into_iter()) {
        let is_surely_wrong =
            finding.defines_lambda || !finding.is_inside && !finding.is_definition_used;
        let is_redefinition = finding.is_inside && finding.outer != Some(Outer::Free);
        if is_surely_wrong && finding.outer.is_some() || !is_in_turn && !is_redefinition {
            let (kind, problem) = finding.describe(&quote(input.tree.name(finding.name)));
            warnings.push(kind, problem);
        }
    }
}

fn check_loaded(
    input: &Input,
    names: &Names,
    undefined: &FxHashSet<Arc<str>>,
    warnings: &mut Warnings,
) {
    let (tree, mut id) = (input.tree, input.tree.root());
    while let Node::Define { name, value, body } = tree.node(id) {
        id = body;
        let (kind, what) = match names.of(name).outer {
            _ if !undefined.contains(tree.name(name)) => continue,
            Outer::Loaded => continue,
            Outer::Free => ("used-before-definition", "stays a free name"),
            Outer::Predefined => ("old-meaning", "keeps its predefined meaning"),
        };
        let message =
            format!("{} {what} in the earlier definitions that use it", quote(tree.name(name)));
        let remedy = "define it ahead of those, or give those again after it";
        warnings.push(kind, Problem::new(tree.defined_at[&value], message).help(remedy));
    }
}

fn find(input: &Input, names: &Names) -> Vec<Finding> {
    let tree = input.tree;
    let mut unbound = names.unbound.iter().map(|used| used.span).peekable();
    let (mut scope, mut findings) = (Scope::new(), Vec::<Finding>::new());
    // The definitions whose values are open, and for each name its first use in such a value.
    let (mut open, mut open_count) = (Scope::<(Span, bool)>::new(), 0);
    let mut early_uses: Vec<Option<Span>> = vec![None; tree.symbol_count()];
    let finding = |name, span, (definition, defines_lambda), is_inside, outer| Finding {
        name,
        span,
        definition,
        is_inside,
        outer,
        defines_lambda,
        is_definition_used: false,
    };
    for event in input.walk() {
        match event {
            Event::Enter(Node::Lambda { name, .. }) => scope.bind(name, Binding::Variable),
            Event::Enter(Node::Define { name, value, .. }) => {
                let is_lambda = matches!(tree.node(value), Node::Lambda { .. });
                open.bind(name, (tree.defined_at[&value], is_lambda));
                open_count += 1;
            }
            Event::Between(Node::Define { name, .. }) => {
                open_count -= 1;
                let early = early_uses[name.index()].take().zip(open.unbind());
                scope.bind(name, Binding::Definition(early.map(|_| findings.len())));
                if let Some((span, definition)) = early {
                    findings.push(finding(
                        name,
                        span,
                        definition,
                        false,
                        Some(names.of(name).outer),
                    ));
                }
            }
            Event::Leave(Node::Lambda { .. } | Node::Define { .. }) => _ = scope.unbind(),
            Event::Leaf(Node::Name { name, span, .. }) => {
                let outer = unbound.next_if_eq(&span).map(|_| names.of(name).outer);
                let meaning = scope.meaning(name);
                if let Some(Binding::Definition(Some(index))) = meaning {
                    findings[index].is_definition_used = true;
                }
                match open.meaning(name) {
                    Some(definition)
                        if outer.is_some() || matches!(meaning, Some(Binding::Definition(_))) =>
                    {
                        findings.push(finding(name, span, definition, true, outer));
                    }
                    None if outer.is_some() && open_count > 0 => {
                        early_uses[name.index()].get_or_insert(span);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    findings
}

impl Finding {
    fn describe(&self, name: &str) -> (&'static str, Problem) {
        let at = |message: &str| Problem::new(self.span, format!("{name} {message}"));
        let recursion = "to recurse, write `let rec f x = … in …`, or use a label or a fixed point";
        let meaning = if self.outer == Some(Outer::Loaded) { "earlier" } else { "predefined" };
        let (kind, problem) = match (self.is_inside, self.outer) {
            (true, Some(Outer::Free)) => {
                let message = "is a free name in its own definition: definitions are not recursive";
                return ("not-recursive", at(message).help(recursion));
            }
            (true, _) => {
                let message = format!(
                    "has its {meaning} meaning in its own definition: definitions are not recursive"
                );
                return ("not-recursive", at(&message).help(recursion));
            }
            (false, Some(Outer::Free)) => (
                "used-before-definition",
                at("is used before its definition, so it is a free name here"),
            ),
            (false, _) => (
                "old-meaning",
                at(&format!("has its {meaning} meaning here, before its new definition")),
            ),
        };
        (
            kind,
            problem
                .related(self.definition, "it is defined")
                .help("move the definition up, or rename it"),
        )
    }
}
