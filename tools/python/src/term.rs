//! A term, or a part of one.

use std::{
    borrow::Cow,
    hash::{DefaultHasher, Hash, Hasher},
    sync::{Arc, OnceLock},
};

use combo::{BigInt, Builtin, Subterm, Term, TermView, session::text};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyBytes};

struct Whole {
    term: Term,
    /// For each subterm, a hash of its structure.
    hashes: OnceLock<Vec<u64>>,
}

/// A part shares its whole, so that taking a term apart and hashing the parts costs no copies.
#[pyclass(frozen, from_py_object, module = "combo_scd._native")]
#[derive(Clone)]
pub struct Node {
    whole: Arc<Whole>,
    index: usize,
    /// What the request printed for it, and whether that is LaTeX.
    printed: Option<(Arc<str>, bool)>,
}

impl From<Term> for Node {
    fn from(term: Term) -> Node {
        let index = term.as_subterm().index();
        Node { whole: Arc::new(Whole { term, hashes: OnceLock::new() }), index, printed: None }
    }
}

impl Node {
    fn subterm(&self) -> Subterm<'_> {
        self.whole.term.subterm(self.index).unwrap_or(self.whole.term.as_subterm())
    }

    fn part(&self, part: Subterm<'_>) -> Node {
        Node { whole: Arc::clone(&self.whole), index: part.index(), printed: None }
    }

    pub fn term(&self) -> Cow<'_, Term> {
        match self.index == self.whole.term.as_subterm().index() {
            true => Cow::Borrowed(&self.whole.term),
            false => Cow::Owned(self.subterm().to_term()),
        }
    }
}

fn hashes(term: &Term) -> Vec<u64> {
    let mut hashes: Vec<u64> = Vec::with_capacity(term.node_count());
    for part in term.subterms() {
        let mut hasher = DefaultHasher::new();
        match part.inspect() {
            TermView::Apply(f, a) => (hashes[f.index()], hashes[a.index()]).hash(&mut hasher),
            _ => part.to_term().hash(&mut hasher),
        }
        hashes.push(hasher.finish());
    }
    hashes
}

fn refusal(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

// Integers cross as bytes, signed and lowest first, since Python refuses very many digits.
#[pymethods]
impl Node {
    #[staticmethod]
    fn of_name(name: &str) -> PyResult<Node> {
        Term::name(name).map(Node::from).map_err(refusal)
    }

    #[staticmethod]
    fn of_builtin(spelling: &str) -> PyResult<Node> {
        let builtin = Builtin::all().find(|builtin| builtin.spelling() == spelling);
        let unknown = || refusal(format_args!("no builtin is spelt {spelling:?}"));
        builtin.map(|builtin| Term::from(builtin).into()).ok_or_else(unknown)
    }

    #[staticmethod]
    fn of_integer(bytes: &[u8]) -> PyResult<Node> {
        Term::integer(BigInt::from_signed_bytes_le(bytes)).map(Node::from).map_err(refusal)
    }

    #[staticmethod]
    fn assemble(py: Python<'_>, nodes: Vec<Node>, pairs: Vec<(usize, usize)>) -> PyResult<Node> {
        let term = py.detach(|| Term::assemble(nodes.iter().map(Node::term), &pairs));
        term.map(Node::from).ok_or_else(|| refusal("the term has too many distinct subterms"))
    }

    /// The name of its class in Python.
    fn kind(&self) -> &'static str {
        match self.subterm().inspect() {
            TermView::Apply(..) => "Apply",
            TermView::Builtin(_) => "Builtin",
            TermView::Integer(_) => "Integer",
            _ => "Name",
        }
    }

    fn parts(&self) -> PyResult<(Node, Node)> {
        match self.subterm().inspect() {
            TermView::Apply(function, argument) => Ok((self.part(function), self.part(argument))),
            _ => Err(refusal("a leaf has no parts")),
        }
    }

    fn name(&self) -> String {
        match self.subterm().inspect() {
            TermView::Name(name) => name.to_owned(),
            TermView::Builtin(builtin) => builtin.spelling().to_owned(),
            _ => self.term().to_string(),
        }
    }

    fn integer<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let TermView::Integer(value) = self.subterm().inspect() else {
            return PyBytes::new(py, &[]);
        };
        PyBytes::new(py, &value.to_signed_bytes_le())
    }

    fn subterms(&self) -> Vec<Node> {
        let whole = Node::from(self.term().into_owned());
        whole.whole.term.subterms().map(|part| whole.part(part)).collect()
    }

    pub fn with_printed(&self, printed: Option<(String, bool)>) -> Node {
        Node { printed: printed.map(|(text, is_latex)| (text.into(), is_latex)), ..self.clone() }
    }

    fn printed(&self) -> Option<(&str, bool)> {
        self.printed.as_ref().map(|(text, is_latex)| (&**text, *is_latex))
    }

    fn shared_form(&self, py: Python<'_>) -> String {
        py.detach(|| self.term().to_string())
    }

    fn clipped(&self, most: usize) -> String {
        let Some((printed, false)) = &self.printed else { return self.term().clipped(most) };
        let mut start = String::from_iter(printed.chars().take(most + 1));
        text::shorten(&mut start, most);
        start
    }

    fn address(&self, py: Python<'_>) -> String {
        py.detach(|| self.term().address().to_string())
    }

    /// In decimal digits.
    fn leaves(&self, py: Python<'_>) -> String {
        py.detach(|| self.term().leaf_count().to_string())
    }

    fn nodes(&self) -> usize {
        self.term().node_count()
    }

    fn depth(&self) -> usize {
        self.term().depth()
    }

    fn structure_hash(&self) -> u64 {
        self.whole.hashes.get_or_init(|| hashes(&self.whole.term))[self.index]
    }

    fn equals(&self, other: &Node) -> bool {
        if Arc::ptr_eq(&self.whole, &other.whole) {
            return self.index == other.index;
        }
        self.structure_hash() == other.structure_hash() && self.term() == other.term()
    }
}
