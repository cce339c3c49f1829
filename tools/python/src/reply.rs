//! A session's answers, on their way to the classes in `combo_scd._answers`.

use std::{collections::HashMap, path::PathBuf, sync::Mutex};

use combo::{
    DEFAULT_MAX_OUTPUT, EdgeKind, Grade, Notation, Outcome, StoreGraph, Term,
    petgraph::visit::{Bfs, IntoEdges, Walker},
    session::{self, Answer, ListEntry, Message, Reductions, Result, Settings},
};
use pyo3::{exceptions::PyValueError, prelude::*};
use serde::Serialize;

use crate::{front::Front, interrupt::interruptibly, session::locked, term::Node};

/// The name of a class, the JSON of its fields, a remark, and the fields that JSON cannot hold.
#[derive(IntoPyObject)]
pub struct Reply(&'static str, String, Option<String>, Vec<(&'static str, Part)>);

#[derive(IntoPyObject)]
pub enum Part {
    Term(Node),
    Terms(Vec<Node>),
    Text(String),
    File(Option<PathBuf>),
    Stepper(Stepper),
    Diagram(Diagram),
}

pub fn json(value: &impl Serialize) -> String {
    // Only a map whose keys are no strings could fail, and no answer has one.
    serde_json::to_string(value).unwrap_or_default()
}

impl Reply {
    pub fn new(class: &'static str, fields: &impl Serialize) -> Reply {
        Reply(class, json(fields), None, Vec::new())
    }

    /// A reply with one field, which JSON does not hold.
    pub fn holding(class: &'static str, name: &'static str, part: Part) -> Reply {
        Reply(class, "{}".to_owned(), None, vec![(name, part)])
    }

    pub fn with(mut self, name: &'static str, part: Part) -> Reply {
        self.3.push((name, part));
        self
    }

    pub fn saying(self, remark: Option<Message>, front: &Front) -> Reply {
        Reply(self.0, self.1, remark.map(|remark| remark.spell(front)), self.3)
    }

    pub fn of_answer(mut answer: Answer, settings: &Settings, front: &Front) -> Reply {
        let class = if answer.comparison.is_some() { "Comparison" } else { "Answer" };
        let is_latex = settings.notation == Some(Notation::Latex);
        let result = answer.outcome.take().and_then(|it| result_of(it, answer.result.as_deref()));
        let parsed = answer.term.as_ref().and_then(|text| text.parse().ok());
        let parts = [
            printed("result", result, answer.result.as_mut(), is_latex),
            printed("current", answer.current_term.take(), answer.current.as_mut(), is_latex),
            printed("recurs", answer.met_again.take(), answer.recurs.as_mut(), false),
            printed("term", parsed, answer.term.as_mut(), false),
        ];
        let lines = [
            answer.readings.as_ref().map(|readings| format!("-- {readings}")),
            answer.remark.as_ref().map(|remark| remark.spell(front)),
            settings.stats.then(|| answer.by_rule.to_string()),
        ];
        let remark = lines.into_iter().flatten().reduce(|all, line| format!("{all}\n{line}"));
        Reply(class, json(&answer), remark, parts.into_iter().flatten().collect())
    }

    pub fn of_entry(mut entry: ListEntry, settings: &Settings) -> Reply {
        let is_latex = settings.notation == Some(Notation::Latex);
        let (term, outcome) = entry.terms.clone();
        let result = result_of(outcome, entry.result.as_deref());
        let parts = [
            printed("term", Some(term), Some(&mut entry.term), false),
            printed("result", result, entry.result.as_mut(), is_latex),
        ];
        Reply("Entry", json(&entry), None, parts.into_iter().flatten().collect())
    }

    pub fn of_reductions(graph: Reductions) -> Reply {
        Reply::new("Graph", &graph).with("dot", Part::Text(graph.dot))
    }

    /// The terms nearest to one, and the edges between them.
    pub fn of_neighbours(graph: StoreGraph<'_>, term: &Term, most: usize) -> Result<Reply> {
        let near =
            graph.node(term)?.into_iter().flat_map(|start| Bfs::new(graph, start).iter(graph));
        let nodes = Vec::from_iter(near.take(most));
        let indices: HashMap<_, usize> = nodes.iter().copied().zip(0..).collect();
        let (mut edges, mut kinds) = (Vec::new(), Vec::new());
        for edge in nodes.iter().flat_map(|&node| graph.edges(node)) {
            let Some(target) = indices.get(&edge.target) else { continue };
            edges.push((indices[&edge.source], target));
            kinds.push(match edge.kind {
                EdgeKind::Function => "function",
                EdgeKind::Argument => "argument",
                EdgeKind::Link => "link",
                _ => "normal_form",
            });
        }
        let terms =
            nodes.iter().map(|&node| Ok(graph.term(node)?.into())).collect::<Result<_>>()?;
        let fields = serde_json::json!({ "edges": edges, "kinds": kinds });
        Ok(Reply::new("Graph", &fields).with("nodes", Part::Terms(terms)))
    }

    pub fn of_grade(grade: &Grade) -> Reply {
        Reply("Grade", json(grade), Some(grade.to_string()), Vec::new())
    }

    pub fn of_diagram(diagram: combo::Diagram) -> Reply {
        Reply::holding("Diagram", "diagram", Part::Diagram(Diagram(diagram)))
    }

    pub fn of_stepper(stepper: session::Stepper, front: &Front) -> Reply {
        let stepper =
            Stepper { stepper: Mutex::new(stepper.into()), is_dialogue: front.is_dialogue };
        Reply::holding("Steps", "stepper", Part::Stepper(stepper))
    }
}

/// For an infinite result it is the term that its text compiles to, which reduces to it.
fn result_of(outcome: Outcome, text: Option<&str>) -> Option<Term> {
    match outcome {
        Outcome::Normal(term) | Outcome::Head(term) => Some(term),
        _ => text?.parse().ok(),
    }
}

/// Moves a field's text, which may be long, out of the JSON and into its term.
fn printed(
    name: &'static str,
    term: Option<Term>,
    text: Option<&mut String>,
    is_latex: bool,
) -> Option<(&'static str, Part)> {
    let node = Node::from(term?).with_printed(Some((std::mem::take(text?), is_latex)));
    Some((name, Part::Term(node)))
}

/// Beta steps that are yet to be taken.
#[pyclass(frozen, module = "combo_scd._native")]
pub struct Stepper {
    stepper: Mutex<Box<session::Stepper>>,
    is_dialogue: bool,
}

#[pymethods]
impl Stepper {
    /// The JSON of the next term.
    fn next_line(&self, py: Python<'_>) -> PyResult<Option<String>> {
        interruptibly(py, |_| locked(&self.stepper).next_line().map(|line| json(&line)))
    }

    /// What comes of the steps that are left, which it leaves to be taken again.
    fn ending(&self, py: Python<'_>) -> PyResult<Reply> {
        let steps = interruptibly(py, |_| locked(&self.stepper).clone().finish())?;
        let front = Front { caller: None, is_dialogue: self.is_dialogue };
        Ok(Reply::new("Ending", &steps).saying(steps.remark, &front))
    }

    /// The next few terms, which it leaves to be taken again.
    fn mathematics(&self, py: Python<'_>, most: usize) -> PyResult<String> {
        interruptibly(py, |_| locked(&self.stepper).clone().mathematics(most))
    }
}

#[pyclass(frozen, module = "combo_scd._native")]
pub struct Diagram(combo::Diagram);

#[pymethods]
impl Diagram {
    fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    fn clipped(&self, variables: usize, rows: usize) -> Diagram {
        Diagram(self.0.clipped(variables, rows))
    }

    fn text(&self) -> PyResult<String> {
        self.0.to_text(DEFAULT_MAX_OUTPUT).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn svg(&self) -> String {
        self.0.to_svg()
    }

    fn dot(&self) -> String {
        self.0.to_dot()
    }
}
