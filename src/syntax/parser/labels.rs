//! The labels of one input: each is defined once, before or after its uses.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::problem::{Problem, Warnings, quote};
use crate::syntax::span::Span;
use crate::syntax::tree::{Label, Node, NodeId, Symbol, Tree};

#[derive(Default)]
pub(super) struct Labels {
    named: FxHashMap<Symbol, Mention>,
    doubtful: Vec<Symbol>,
    /// The labels that start a line, as definitions do.
    line_starts: FxHashSet<Symbol>,
}

struct Mention {
    label: Label,
    /// Its definition, or else its first use.
    span: Span,
    defined: bool,
    used: bool,
}

impl Labels {
    pub(super) fn unnamed(tree: &mut Tree) -> Label {
        tree.labelled.push(NodeId::default());
        Label::at(tree.labelled.len() - 1)
    }

    pub(super) fn refer(&mut self, name: Symbol, span: Span, tree: &mut Tree) -> Label {
        let mention = self.mention(name, span, tree);
        mention.used = true;
        mention.label
    }

    pub(super) fn define(
        &mut self,
        name: Symbol,
        span: Span,
        tree: &mut Tree,
    ) -> Result<Label, Problem> {
        let mention = self.mention(name, span, tree);
        if mention.defined {
            let message = format!("the label {} is defined twice", quote(tree.name(name)));
            return Err(Problem::new(span, message).related(mention.span, "it is first defined"));
        }
        (mention.span, mention.defined) = (span, true);
        Ok(mention.label)
    }

    pub(super) fn check_all_defined(&self, tree: &Tree) -> Result<(), Problem> {
        let unknown = self.named.iter().filter(|(_, mention)| !mention.defined);
        let Some((&name, mention)) = unknown.min_by_key(|(_, mention)| mention.span.start) else {
            return Ok(());
        };
        Err(Problem::new(mention.span, format!("unknown label {}", quote(tree.name(name))))
            .help("`L: e` defines the label L, and needs brackets between `?` and `:`"))
    }

    /// Notes a label that may not be meant as one: `a ? L: b : c` makes `b` the label of `c`.
    pub(super) fn doubt(&mut self, name: Symbol) {
        self.doubtful.push(name);
    }

    pub(super) fn note_line_start(&mut self, name: Symbol) {
        self.line_starts.insert(name);
    }

    pub(super) fn warn_of_doubtful(&mut self, tree: &Tree, warnings: &mut Warnings) {
        self.line_starts.retain(|name| !self.named[name].used);
        for node in tree.nodes().iter().take_while(|_| !self.named.is_empty()) {
            if let Node::Name { name, .. } = node
                && self.line_starts.remove(name)
            {
                let message =
                    format!("{} is read as a label, and is not defined", quote(tree.name(*name)));
                let remedy = "to define a name, write `name = value`";
                warnings.push(
                    "unused-label",
                    Problem::new(self.named[name].span, message).help(remedy),
                );
            }
        }
        for name in self.doubtful.iter().filter(|name| !self.named[name].used) {
            let message =
                format!("{} is read as a label, which no `goto` names", quote(tree.name(*name)));
            let remedy = "between `?` and `:`, a label needs brackets";
            warnings
                .push("unused-label", Problem::new(self.named[name].span, message).help(remedy));
        }
    }

    fn mention(&mut self, name: Symbol, span: Span, tree: &mut Tree) -> &mut Mention {
        let first = || Mention { label: Labels::unnamed(tree), span, defined: false, used: false };
        self.named.entry(name).or_insert_with(first)
    }
}
