//! The syntax tree that every format is read into. It is flat, so dropping it does not recurse.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Problem;
use super::span::Span;
use crate::term::{AddressPrefix, Builder, Builtin, Leaf, Term, TooLarge};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            /// No table has more rows than the input has bits, and 32 bits count those.
            pub(crate) fn at(index: usize) -> $name {
                $name(u32::try_from(index).unwrap_or(u32::MAX))
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A node of a [`Tree`].
    NodeId
);
index_type!(
    /// A name. Equal names have equal symbols.
    Symbol
);
index_type!(
    /// A label of the input, or the unnamed one of a `while`.
    Label
);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Name {
        name: Symbol,
        span: Span,
        quoted: bool,
    },
    /// Written as an operator or in bits, so that no binder or definition can shadow it.
    Builtin(Builtin),
    /// An index into [`Tree::integers`].
    Integer(usize),
    /// An index into [`Tree::addresses`].
    Address(usize),
    /// An index into [`Tree::terms`].
    Term(usize),
    Apply(NodeId, NodeId),
    Lambda {
        name: Symbol,
        start: u32,
        body: NodeId,
    },
    Define {
        name: Symbol,
        value: NodeId,
        body: NodeId,
    },
    /// `L: e`. The text `e` is in [`Tree::labelled`].
    Labelled(Label),
    Goto(Label),
    /// Means `first`. The equation is there for a `goto` to reach.
    System {
        first: NodeId,
        equation: Label,
    },
    /// Stands for the term in an input that has definitions alone.
    End,
}

/// A point in a walk through a [`Tree`].
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Leaf(Node),
    Enter(Node),
    /// After the first of two parts.
    Between(Node),
    Leave(Node),
}

/// The root is the last node.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    names: Vec<Arc<str>>,
    symbols: FxHashMap<Arc<str>, Symbol>,
    pub(crate) integers: Vec<(BigInt, Span)>,
    pub(crate) addresses: Vec<(AddressPrefix, Span)>,
    /// Parts that have no names to look up, and were built as they were read.
    pub(crate) terms: Vec<Term>,
    /// The text of each label.
    pub(crate) labelled: Vec<NodeId>,
    /// By its value, where the name of each definition stands.
    pub(crate) defined_at: FxHashMap<NodeId, Span>,
    /// The names that are defined as bare digits, which are then no integer.
    pub(crate) numerals: FxHashSet<Symbol>,
    pub(super) has_equations: bool,
    /// Whether it was read so that a line end can end a definition.
    pub(crate) has_layout: bool,
    /// Whether it was read as the pure lambda calculus, where no name is predefined.
    pub(crate) is_pure: bool,
}

impl Tree {
    /// The first name, applied to the others in turn.
    pub(crate) fn application(names: &[Arc<str>]) -> Result<Tree, Problem> {
        let (mut tree, mut function) = (Tree::default(), None);
        for name in names {
            let name = tree.intern(name);
            let argument = tree.push(Node::Name { name, span: Span::default(), quoted: true })?;
            function = Some(tree.extend(function, argument)?);
        }
        Ok(tree)
    }

    pub(crate) fn root(&self) -> NodeId {
        NodeId::at(self.nodes.len() - 1)
    }

    pub(crate) fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &Arc<str> {
        &self.names[symbol.index()]
    }

    /// In the order of their symbols.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }

    /// The combinator or constant that a name stands for where nothing binds it.
    pub(crate) fn builtin(&self, name: &str) -> Option<Builtin> {
        Builtin::named(name).filter(|_| !self.is_pure)
    }

    /// What a name stands for where nothing binds it.
    pub(crate) fn leaf(&self, name: Symbol) -> Leaf {
        let name = self.name(name);
        self.builtin(name).map_or_else(|| Leaf::Name(Arc::clone(name)), Leaf::Builtin)
    }

    pub(crate) fn binder_span(&self, name: Symbol, start: u32) -> Span {
        Span::new(start as usize, start as usize + self.name(name).len())
    }

    /// Visits every node, in the order of the input. A label's text is visited where it stands.
    pub(crate) fn walk(&self) -> impl Iterator<Item = Event> {
        self.walk_from(self.root())
    }

    pub(crate) fn walk_from(&self, root: NodeId) -> impl Iterator<Item = Event> {
        let mut waiting = vec![(root, 0_u8)];
        std::iter::from_fn(move || {
            let (id, parts_done) = waiting.pop()?;
            let node = self.node(id);
            let (first, second) = match node {
                Node::Apply(first, second) | Node::Define { value: first, body: second, .. } => {
                    (first, Some(second))
                }
                Node::System { first, equation } => (first, Some(self.labelled[equation.index()])),
                Node::Lambda { body, .. } => (body, None),
                Node::Labelled(label) => (self.labelled[label.index()], None),
                _ => return Some(Event::Leaf(node)),
            };
            let (next, event) = match (parts_done, second) {
                (0, _) => (first, Event::Enter(node)),
                (1, Some(second)) => (second, Event::Between(node)),
                _ => return Some(Event::Leave(node)),
            };
            waiting.push((id, parts_done + 1));
            waiting.push((next, 0));
            Some(event)
        })
    }

    pub(crate) fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).copied()
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.names.len()
    }

    /// Whether a term follows the leading definitions.
    pub(crate) fn has_term(&self) -> bool {
        let mut id = self.root();
        while let Node::Define { body, .. } = self.node(id) {
            id = body;
        }
        !matches!(self.node(id), Node::End)
    }

    /// Roughly the memory that it holds, without the text of its names and integers.
    pub(crate) fn bytes(&self) -> usize {
        const FOR_NAME: usize = 96;
        const FOR_DEFINITION: usize = 32;
        size_of_val(&*self.nodes)
            + 2 * size_of_val(&*self.integers)
            + size_of_val(&*self.addresses)
            + FOR_NAME * self.names.len()
            + FOR_DEFINITION * self.defined_at.len()
    }

    /// Refuses to add to `count` nodes, or open constructs, once they are at the limit.
    pub(super) fn check_size(count: usize) -> Result<(), TooLarge> {
        if count < Builder::MAX_NODES as usize { Ok(()) } else { Err(TooLarge::Nodes) }
    }

    pub(super) fn push(&mut self, node: Node) -> Result<NodeId, Problem> {
        Tree::check_size(self.nodes.len())?;
        self.nodes.push(node);
        Ok(self.root())
    }

    /// Applies `function` to `argument`, if there is a function.
    pub(super) fn extend(
        &mut self,
        function: Option<NodeId>,
        argument: NodeId,
    ) -> Result<NodeId, Problem> {
        function.map_or(Ok(argument), |function| self.push(Node::Apply(function, argument)))
    }

    pub(super) fn call(&mut self, head: Builtin, arguments: &[NodeId]) -> Result<NodeId, Problem> {
        let head = self.push(Node::Builtin(head))?;
        arguments.iter().try_fold(head, |function, &next| self.push(Node::Apply(function, next)))
    }

    /// `value` made recursive in `name`, with `\f. (\x. x x) (\x. f (x x))`, the shortest in BLC.
    pub(super) fn fixed_point(&mut self, name: Symbol, value: NodeId) -> Result<NodeId, Problem> {
        let (f, x) = (self.intern("f"), self.intern("x"));
        let variable = |name| Node::Name { name, span: Span::default(), quoted: true };
        let lambda = |name, body| Node::Lambda { name, start: 0, body };
        let mut self_application = || {
            let (left, right) = (self.push(variable(x))?, self.push(variable(x))?);
            self.push(Node::Apply(left, right))
        };
        let (first, second) = (self_application()?, self_application()?);
        let duplicate = self.push(lambda(x, first))?;
        let function = self.push(variable(f))?;
        let round = self.push(Node::Apply(function, second))?;
        let round = self.push(lambda(x, round))?;
        let body = self.push(Node::Apply(duplicate, round))?;
        let (fix, function) = (self.push(lambda(f, body))?, self.push(lambda(name, value))?);
        self.push(Node::Apply(fix, function))
    }

    /// The binder of a nameless lambda that has `depth` others around it. No input can spell it.
    pub(super) fn nameless(&mut self, depth: usize) -> Symbol {
        self.intern(&format!("\"{depth}"))
    }

    /// `None` for a nameless lambda's.
    pub(crate) fn binder_name(&self, symbol: Symbol) -> Option<&Arc<str>> {
        Some(self.name(symbol)).filter(|name| !name.starts_with('"'))
    }

    pub(super) fn intern(&mut self, name: &str) -> Symbol {
        self.symbol(name).unwrap_or_else(|| {
            let (name, symbol) = (Arc::<str>::from(name), Symbol::at(self.names.len()));
            self.names.push(Arc::clone(&name));
            self.symbols.insert(name, symbol);
            symbol
        })
    }
}
