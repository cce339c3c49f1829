//! The requests for a term's type, for the graph of its reductions, and for grades.

use serde::Serialize;

use super::{Advice, Exit, Failure, FrontEnd, Message, Result, Session, Settings, Subject};
use crate::{Grade, Grader, Source, TypeLimit, Verdict};

/// The most terms in a graph of reductions, by default.
const MOST_TERMS: usize = 50;

/// A term's principal simple type, or why it has none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Typed {
    /// It has one.
    #[non_exhaustive]
    Typed {
        /// The type, as `(a -> b) -> a -> b`.
        #[serde(rename = "type")]
        principal: String,
        /// Each free name, with the type that it must have.
        context: Vec<(String, String)>,
    },
    /// It has none.
    #[non_exhaustive]
    Untypable {
        /// The application that has no type.
        application: String,
        /// A sentence that names that application, and says why.
        message: String,
    },
}

/// The graph of all reductions. The fields but `nodes` hold indices into that.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reductions {
    /// The term, and then those that it reduces to, nearest first.
    pub nodes: Vec<String>,
    /// Each pair of terms that one step joins.
    pub edges: Vec<(usize, usize)>,
    /// The normal forms.
    pub normal: Vec<usize>,
    /// The strategy's way from the first term.
    pub path: Vec<usize>,
    /// The terms that have steps to terms which are left out.
    pub cut: Vec<usize>,
    /// The graph in Graphviz's DOT language.
    #[serde(skip)]
    pub dot: String,
}

impl Exit {
    /// How the worst of some grades ends a request.
    pub fn of_grades<'a>(grades: impl IntoIterator<Item = &'a Grade>) -> Exit {
        match grades.into_iter().map(|grade| grade.status).max() {
            Some(Verdict::Error) => Exit::Failed,
            Some(Verdict::Invalid) => Exit::No,
            Some(Verdict::Undecided) => Exit::Stopped,
            Some(Verdict::Valid) | None => Exit::Done,
        }
    }
}

impl<F: FrontEnd> Session<F> {
    /// The principal simple type of a term as it was written.
    pub fn principal_type(&mut self, subject: &Subject, settings: &Settings) -> Result<Typed> {
        let (budget, term) = (self.budget(settings), self.written(subject, settings)?);
        self.spent = Default::default();
        Ok(match term.principal_type(settings.most_bytes(), &budget) {
            Ok(Ok(typing)) => Typed::Typed { principal: typing.principal, context: typing.context },
            Ok(Err(why)) => {
                let within = why.definition.map(|name| format!(", in the definition of `{name}`,"));
                let (application, within) = (why.application, within.unwrap_or_default());
                let message = format!("`{application}`{within} has no simple type: {}", why.reason);
                Typed::Untypable { application, message }
            }
            Err(TypeLimit::Text) => {
                let cause = Message::from("the type is too long to write; raise ");
                return Err(Failure::Term(cause + Advice::MaxOutput));
            }
            Err(TypeLimit::Stopped(stop)) => {
                return Err(Failure::Stopped(stop, "finding the type"));
            }
        })
    }

    /// The graph of all of a term's [steps](Self::steps), up to `most_terms` terms, or else 50.
    pub fn reductions(
        &mut self,
        subject: &Subject,
        most_terms: Option<usize>,
        settings: &Settings,
    ) -> Result<Reductions> {
        let budget = self.budget(settings);
        let graph = self
            .by_substitution(subject, settings)?
            .graph(most_terms.unwrap_or(MOST_TERMS), &budget)?;
        let graph = graph.map_err(|stop| Failure::Stopped(stop, "following the reductions"))?;
        let (nodes, dot) = (graph.terms.iter().map(ToString::to_string).collect(), graph.to_dot());
        Ok(Reductions {
            nodes,
            edges: graph.edges,
            normal: graph.normal,
            path: graph.path,
            cut: graph.cut,
            dot,
        })
    }

    /// A grader whose blocks each have the limits of the settings. It sees neither the session's
    /// definitions nor its store.
    pub fn grader(&self, tests: Option<Source>, settings: &Settings) -> Result<Grader> {
        let grader = Grader::new(&self.options(settings));
        let Some(tests) = tests else { return Ok(grader) };
        grader.with_tests(tests).map_err(|errors| {
            let errors = Vec::from_iter(errors.iter().map(ToString::to_string));
            Failure::new(format!("the tests cannot be read\n{}", errors.join("\n")))
        })
    }
}
