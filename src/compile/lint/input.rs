//! The input as the warnings see it: its tree, its text, and what its names mean outside it.

use std::sync::LazyLock;

use crate::syntax::{
    self, Context, Event, Format, Node, Problem, Scope, SharedMeter, Source, Span, Symbol, Tree,
};

pub(in crate::compile) const PRELUDE: &str = include_str!("../../../data/prelude.combo");

/// The names that the prelude defines.
pub(super) fn prelude_names() -> &'static [String] {
    static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
        let (never, meter) = (&|_: &str| false, &SharedMeter::default());
        let context = Context {
            definitions_suffice: true,
            is_loaded: never,
            is_numeral: never,
            is_pure: false,
            meter,
        };
        let (tree, _) = syntax::parse(&Source::text("", PRELUDE), context).unwrap_or_default();
        let defined = tree.nodes().iter().filter_map(|node| match node {
            Node::Define { name, .. } => Some(tree.name(*name).to_string()),
            _ => None,
        });
        let mut names = Vec::from_iter(defined);
        names.sort_unstable();
        names
    });
    &NAMES
}

pub(super) fn is_in_prelude(name: &str) -> bool {
    prelude_names().binary_search_by(|known| known.as_str().cmp(name)).is_ok()
}

/// The prelude's spelling of `name`, if it differs: `add` for `plus`, or `succ` for `SUCC`.
pub(super) fn prelude_spelling(name: &str) -> Option<&'static str> {
    const SYNONYMS: [(&str, &str); 4] =
        [("plus", "add"), ("minus", "sub"), ("mult", "mul"), ("times", "mul")];
    // A name in mixed case, such as `Succ` or `Nil`, is more likely meant as a constructor.
    let has_one_case = !name.contains(char::is_lowercase) || !name.contains(char::is_uppercase);
    let same = prelude_names().iter().map(|known| (known.as_str(), known.as_str()));
    let mut spellings = same.chain(SYNONYMS).filter(|_| has_one_case && name.len() > 2);
    spellings
        .find(|(other, _)| other.eq_ignore_ascii_case(name))
        .map(|(_, ours)| ours)
        .filter(|ours| *ours != name)
}

pub(in crate::compile) struct Input<'a> {
    pub(in crate::compile) tree: &'a Tree,
    pub(in crate::compile) source: &'a Source,
    pub(in crate::compile) is_loaded: &'a dyn Fn(&str) -> bool,
    /// Whether its definitions may stay in scope for later inputs.
    pub(in crate::compile) may_define: bool,
    pub(in crate::compile) meter: &'a SharedMeter,
}

/// What a name means where the input does not bind it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outer {
    Loaded,
    Predefined,
    Free,
}

/// What the input as a whole does with a name.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub(super) outer: Outer,
    pub(super) is_defined: bool,
    pub(super) is_variable: bool,
    /// Whether the name occurs in any term, bound or not.
    pub(super) is_named: bool,
    /// The offset of the last unbound use of the name, or 0 if there is none.
    pub(super) last_unbound: u32,
}

/// The use of a name.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) name: Symbol,
    pub(super) span: Span,
    pub(super) is_applied: bool,
    pub(super) is_under_lambda: bool,
}

pub(super) struct Names<'a> {
    pub(super) usage: Vec<Usage>,
    /// The uses that nothing in the input binds, in order. Names in quotes are left out.
    pub(super) unbound: Vec<Use>,
    meter: &'a SharedMeter,
}

impl Names<'_> {
    pub(super) fn of(&self, name: Symbol) -> Usage {
        self.usage[name.index()]
    }

    /// The uses of names that mean nothing, and that no definition elsewhere accounts for.
    pub(super) fn free(&self) -> impl Iterator<Item = Use> {
        let is_free = |usage: Usage| usage.outer == Outer::Free && !usage.is_defined;
        self.meter
            .limit(self.unbound.iter().copied())
            .filter(move |used| is_free(self.of(used.name)))
    }
}

impl Input<'_> {
    pub(super) fn format(&self) -> Format {
        self.source.format()
    }

    pub(super) fn text(&self) -> &str {
        self.source.content()
    }

    pub(super) fn outer(&self, name: &str) -> Outer {
        match self.tree.builtin(name) {
            _ if (self.is_loaded)(name) => Outer::Loaded,
            Some(_) => Outer::Predefined,
            None => Outer::Free,
        }
    }

    /// Walks the tree for as long as the budget lasts.
    pub(super) fn walk(&self) -> impl Iterator<Item = Event> {
        self.meter.limit(self.tree.walk())
    }

    pub(super) fn survey(&self) -> Result<Names<'_>, Problem> {
        let tree = self.tree;
        let unused = |name| Usage {
            outer: self.outer(name),
            is_defined: false,
            is_variable: false,
            is_named: false,
            last_unbound: 0,
        };
        let mut usage: Vec<Usage> = self.meter.limit(tree.names()).map(unused).collect();
        self.meter.check()?;
        for node in tree.nodes() {
            match node {
                Node::Lambda { name, .. } => usage[name.index()].is_variable = true,
                Node::Define { name, .. } => usage[name.index()].is_defined = true,
                Node::Name { name, .. } => usage[name.index()].is_named = true,
                _ => {}
            }
        }
        let (mut scope, mut unbound) = (Scope::new(), Vec::new());
        let (mut lambdas, mut labels, mut is_applied) = (0, 0, false);
        for event in self.walk() {
            match event {
                Event::Enter(Node::Lambda { name, .. }) => {
                    scope.bind(name, ());
                    lambdas += 1;
                }
                Event::Between(Node::Define { name, .. }) => scope.bind(name, ()),
                Event::Leave(node @ (Node::Lambda { .. } | Node::Define { .. })) => {
                    scope.unbind();
                    lambdas -= usize::from(matches!(node, Node::Lambda { .. }));
                }
                Event::Enter(Node::Labelled(_)) | Event::Between(Node::System { .. }) => {
                    labels += 1
                }
                Event::Leave(Node::Labelled(_) | Node::System { .. }) => labels -= 1,
                Event::Leaf(Node::Name { name, span, quoted: false }) => {
                    let Usage { is_defined, is_variable, .. } = usage[name.index()];
                    // Inside a label, the name may be bound at a `goto` that jumps here.
                    let may_be_bound = labels > 0 && (is_defined || is_variable);
                    if scope.meaning(name).is_none() && !may_be_bound {
                        usage[name.index()].last_unbound = span.start;
                        self.meter.spend(1, size_of_val(&*unbound))?;
                        unbound.push(Use { name, span, is_applied, is_under_lambda: lambdas > 0 });
                    }
                }
                _ => {}
            }
            is_applied = matches!(event, Event::Enter(Node::Apply(..)));
        }
        self.meter.check()?;
        Ok(Names { usage, unbound, meter: self.meter })
    }
}
