//! Terms as plain trees, for the tests' own evaluators.

use std::{collections::HashMap, fmt, iter::Peekable, rc::Rc, str::SplitWhitespace};

use combo::Term;
use num_bigint::BigInt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree {
    /// A combinator, a primitive or a name, as it is written.
    Atom(Rc<str>),
    Integer(BigInt),
    Apply(Rc<(Tree, Tree)>),
}

pub fn atom(text: &str) -> Tree {
    Tree::Atom(text.into())
}

pub fn apply(function: Tree, arguments: impl IntoIterator<Item = Tree>) -> Tree {
    arguments.into_iter().fold(function, |left, right| Tree::Apply(Rc::new((left, right))))
}

impl Tree {
    pub fn term(&self) -> Term {
        crate::support::term(&self.to_string())
    }

    pub fn name(&self) -> Option<&str> {
        if let Tree::Atom(name) = self { Some(name) } else { None }
    }

    /// The head, and its arguments from the left.
    pub fn spine(&self) -> (Tree, Vec<Tree>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Tree::Apply(parts) = head {
            arguments.push(parts.1.clone());
            head = &parts.0;
        }
        arguments.reverse();
        (head.clone(), arguments)
    }

    pub fn subterms(&self) -> Vec<Tree> {
        let Tree::Apply(parts) = self else { return vec![self.clone()] };
        [vec![self.clone()], parts.0.subterms(), parts.1.subterms()].concat()
    }

    /// `\variable. self`, by the paper's ten rules.
    pub fn abstracted(&self, variable: &str) -> Tree {
        self.abstraction(variable).unwrap_or_else(|| apply(atom("K"), [self.clone()]))
    }

    /// `None` if the variable does not occur.
    fn abstraction(&self, variable: &str) -> Option<Tree> {
        let is_variable = |tree: &Tree| tree.name() == Some(variable);
        let Tree::Apply(parts) = self else { return is_variable(self).then(|| atom("I")) };
        let (a, b) = (parts.0.clone(), parts.1.clone());
        Some(match (a.abstraction(variable), b.abstraction(variable)) {
            (None, None) => return None,
            _ if is_variable(&a) && is_variable(&b) => atom("D"),
            (None, _) if is_variable(&b) => a,
            (_, None) if is_variable(&a) => apply(atom("T"), [b]),
            (Some(u), _) if is_variable(&b) => apply(atom("W"), [u]),
            (_, Some(v)) if is_variable(&a) => apply(atom("U"), [v]),
            (None, Some(v)) => apply(atom("B"), [a, v]),
            (Some(u), None) => apply(atom("C"), [u, b]),
            (Some(u), Some(v)) => apply(atom("S"), [u, v]),
        })
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Tree::Atom(name) => formatter.write_str(name),
            Tree::Integer(value) => write!(formatter, "({value})"),
            Tree::Apply(parts) => match &**parts {
                (left, right @ Tree::Apply(_)) => write!(formatter, "{left} ({right})"),
                (left, right) => write!(formatter, "{left} {right}"),
            },
        }
    }
}

/// What each label stands for. In a tree, `goto L0` is the atom `L0`.
pub type Labels = HashMap<String, Tree>;

/// Reads a printed result that has no operators.
pub fn read(text: &str) -> (Tree, Labels) {
    let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
    let words = spaced.split_whitespace().peekable();
    let mut reader = Reader { words, definitions: HashMap::new(), labels: Labels::new() };
    for _ in text.matches('=') {
        let name = reader.words.next().unwrap();
        assert_eq!(reader.words.next(), Some("="), "{text}");
        let value = reader.application();
        assert_eq!(reader.words.next(), Some(","), "{text}");
        reader.definitions.insert(name, value);
    }
    let tree = reader.application();
    assert_eq!(reader.words.next(), None, "{text}");
    (tree, reader.labels)
}

struct Reader<'a> {
    words: Peekable<SplitWhitespace<'a>>,
    definitions: HashMap<&'a str, Tree>,
    labels: Labels,
}

impl Reader<'_> {
    fn application(&mut self) -> Tree {
        let mut parts = Vec::new();
        while let Some(word) = self.words.next_if(|word| ![")", ","].contains(word)) {
            parts.push(if word == "(" {
                let inner = self.application();
                assert_eq!(self.words.next(), Some(")"));
                inner
            } else if word == "goto" {
                atom(self.words.next().unwrap())
            } else if let Some(label) = word.strip_suffix(':') {
                let labelled = self.application();
                self.labels.insert(label.to_owned(), labelled);
                atom(label)
            } else {
                self.definitions.get(word).cloned().unwrap_or_else(|| atom(word))
            });
        }
        apply(parts.remove(0), parts)
    }
}
