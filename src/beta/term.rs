//! A lambda term, and the definitions that it names.

use std::{convert::Infallible, sync::Arc};

use super::tree::{Node, Part, Shape, Tree, check_size};
use crate::error::Result;
use crate::term::{Builtin, Leaf, Mode};

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: Arc<str>,
    /// It names only earlier definitions.
    pub(crate) value: Tree,
}

/// A lambda term as it was written: with its own names, and with definitions folded.
///
/// [`Compiler::lambda_term`](crate::Compiler::lambda_term) reads one, and
/// [`Term::to_lambda_term`](crate::Term::to_lambda_term) makes one of a result. `to_string` gives
/// text that reads back as the same term, where the same definitions are in scope.
#[derive(Clone, Debug)]
pub struct LambdaTerm {
    pub(crate) tree: Tree,
    /// The combinators come first, in the order of their table.
    pub(crate) definitions: Arc<[Definition]>,
    /// The mode of the compiler that read it, whose bracket abstraction it takes.
    pub(super) mode: Mode,
    /// How many of its lambdas the rules of abstraction have brought in. They are the next to be
    /// abstracted, and their combinators apply them, so dropping one is never an eta step.
    pub(super) lambdas_from_rules: usize,
    /// Whether it was read as pure input, where names such as `+` need no quotes.
    pub(crate) is_pure: bool,
}

impl LambdaTerm {
    /// A term that names no definitions but the combinators.
    pub(crate) fn new(nodes: Vec<Node>) -> LambdaTerm {
        LambdaTerm::with_definitions(nodes, combinators())
    }

    pub(super) fn with_definitions(nodes: Vec<Node>, definitions: Vec<Definition>) -> LambdaTerm {
        let mut term = LambdaTerm {
            tree: Tree::new(nodes),
            definitions: definitions.into(),
            mode: Mode::default(),
            is_pure: false,
            lambdas_from_rules: 0,
        };
        term.rename();
        term
    }

    /// The value of the definition or combinator that the whole term is the name of.
    pub fn definition(&self) -> Option<LambdaTerm> {
        let Shape::Defined(index) = self.tree.root().shape() else { return None };
        let mut value = self.with_tree(self.definitions[index].value.clone());
        value.rename();
        Some(value)
    }

    /// Its size: the number of its variables, constants and folded names.
    pub fn leaves(&self) -> usize {
        self.tree.nodes.iter().filter(|node| !matches!(node, Node::Apply | Node::Lambda(_))).count()
    }

    /// Another term with the same definitions. No lambda is renamed.
    pub(crate) fn with_tree(&self, tree: Tree) -> LambdaTerm {
        let definitions = Arc::clone(&self.definitions);
        LambdaTerm { tree, definitions, lambdas_from_rules: 0, ..*self }
    }

    /// A term of pure input that only holds definitions, for [`with_tree`](Self::with_tree).
    pub(crate) fn pure(definitions: Vec<Definition>) -> LambdaTerm {
        let term = LambdaTerm::with_definitions(vec![Node::Defined(0)], definitions);
        LambdaTerm { mode: Mode::Beta, is_pure: true, ..term }
    }

    /// What a part stands for, if it is a definition's name; or else the part itself.
    pub(crate) fn behind_names<'a>(&'a self, mut part: Part<'a>) -> Part<'a> {
        while let Shape::Defined(index) = part.shape() {
            part = self.definitions[index].value.root();
        }
        part
    }

    /// The term with every definition written out.
    pub(crate) fn unfolded(&self) -> Result<Tree> {
        self.unfolded_where(|_| true)
    }

    /// The term with the definitions written out whose indices are wanted.
    pub(super) fn unfolded_where(&self, is_wanted: impl Fn(usize) -> bool) -> Result<Tree> {
        let mut nodes = Vec::new();
        let mut open = vec![self.tree.nodes.iter()];
        while let Some(rest) = open.last_mut() {
            match rest.next() {
                Some(Node::Defined(index)) if is_wanted(*index) => {
                    open.push(self.definitions[*index].value.nodes.iter())
                }
                Some(node) => nodes.push(node.clone()),
                None => drop(open.pop()),
            }
            check_size(nodes.len())?;
        }
        Ok(Tree::new(nodes))
    }

    /// About the memory that it takes, without its definitions.
    pub(crate) fn bytes(&self) -> usize {
        self.tree.nodes.len() * (size_of::<Node>() + size_of::<usize>())
    }

    /// Puts `nodes` in place of the subterm at `at`.
    pub(super) fn replace(&mut self, at: usize, nodes: &[Node]) -> Result<()> {
        self.tree = self.tree.replaced(at, nodes)?;
        self.lambdas_from_rules = 0;
        self.rename();
        Ok(())
    }
}

impl Node {
    /// A combinator is a definition, so that beta steps can unfold it.
    pub(crate) fn of_leaf(leaf: &Leaf) -> Node {
        match leaf {
            Leaf::Builtin(builtin) if builtin.is_combinator() => Node::Defined(*builtin as usize),
            _ => Node::Constant(Arc::new(leaf.clone())),
        }
    }
}

/// The combinator that the definition with this index is.
pub(super) fn combinator(index: usize) -> Option<Builtin> {
    Builtin::at(index).filter(|builtin| builtin.is_combinator())
}

/// What a combinator's rule makes of its arguments. Those that it does not take are ignored.
pub(super) fn builtin_contractum(builtin: Builtin, arguments: [&[Node]; 3]) -> Vec<Node> {
    let mut parts = Vec::from(arguments.map(<[Node]>::to_vec));
    let Ok(body) = builtin.contract([0, 1, 2], |function: usize, argument: usize| {
        parts.push([&[Node::Apply][..], &parts[function], &parts[argument]].concat());
        Ok::<usize, Infallible>(parts.len() - 1)
    });
    body.map(|body| parts.swap_remove(body)).unwrap_or_default()
}

/// Each combinator is its contractum under a lambda for each argument.
pub(crate) fn combinators() -> Vec<Definition> {
    let define = |builtin: Builtin| {
        let arity = builtin.arity();
        let variables =
            [1, 2, 3].map(|number| [Node::Variable(arity.saturating_sub(number) as u32)]);
        let body = builtin_contractum(builtin, variables.each_ref().map(|node| &node[..]));
        let lambdas = ["x", "y", "z"].map(|name| Node::Lambda(name.into()));
        let value = Tree::new([&lambdas[..arity], &body].concat());
        Definition { name: builtin.spelling().into(), value }
    };
    (0..).map_while(combinator).map(define).collect()
}
