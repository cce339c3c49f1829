//! The request to list the terms that the store knows.

use serde::Serialize;

use super::{Failure, FrontEnd, Printer, Result, Session, Settings, Subject};
use crate::{
    Address, Budget, Goal, ListOptions, Listed, Natural, Notation, Outcome, Status, Store, Term,
};

/// A term of up to this many bytes is written out in full, so that its size can be seen.
const WRITTEN_IN_FULL: u64 = 200;

/// Which terms to list. Start from `ListFilter::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ListFilter {
    /// As [`ListOptions::all`].
    pub all: bool,
    /// Only the terms that have this term's normal form.
    pub result: Option<Subject>,
    /// Only the terms with this status.
    pub status: Option<Status>,
    /// Only the terms that have this subterm.
    pub containing: Option<Subject>,
    /// The most terms to list.
    pub limit: Option<usize>,
}

impl ListFilter {
    /// The statuses that a listed term can have.
    pub const STATUSES: &[Status] = &[
        Status::Normal,
        Status::Head,
        Status::Rational,
        Status::Cyclic,
        Status::Divergent,
        Status::Suspended,
    ];
    /// The limit for a person who has given none.
    pub const SCREENFUL: usize = 50;
}

/// One term of a list. Its addresses need [`Settings::details`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListEntry {
    /// The term's address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<Address>,
    /// The term, in combinators.
    pub term: String,
    /// Its leaves, when it is written out in full.
    pub leaves: Natural,
    /// What became of it.
    pub status: Status,
    /// Its result: in the notation that was asked for if that fits it, and else in combinators.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<String>,
    /// The address of a finite result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_address: Option<Address>,
    /// The term and its result, as terms.
    #[serde(skip)]
    pub terms: (Term, Outcome),
}

impl<F: FrontEnd> Session<F> {
    /// Gives `each` the terms that the store knows, fewest leaves first. Says whether the filter's
    /// limit has left any out. It writes nothing to the store.
    pub fn list(
        &mut self,
        filter: &ListFilter,
        settings: &Settings,
        mut each: impl FnMut(ListEntry) -> Result<()>,
    ) -> Result<bool> {
        let printer = self.printer_of_scope(settings)?;
        let listed = self.using_store(|session| {
            let budget = &session.budget(settings);
            let normal_form =
                |subject: &Subject| session.normal_form_aside(&subject.term, settings);
            let options = ListOptions {
                mode: settings.mode,
                all: filter.all,
                normal_form: filter.result.as_ref().map(normal_form).transpose()?,
                status: filter.status,
                containing: filter.containing.as_ref().map(|subject| subject.term.clone()),
                limit: filter.limit.map(|limit| limit.saturating_add(1)),
            };
            let stopped = |stop| Failure::Stopped(stop, "reading the store");
            let listing = session.expected_reader()?.list(&options, budget)?.map_err(stopped)?;
            let (count, limit) = (listing.len(), filter.limit.unwrap_or(usize::MAX));
            for listed in listing.take(limit) {
                each(entry(listed?.map_err(stopped)?, &printer, settings, budget)?)?;
            }
            Ok(count > limit)
        });
        self.spent = Default::default();
        listed
    }

    /// A printer whose names are all the definitions in scope, as no one input is being answered.
    fn printer_of_scope(&mut self, settings: &Settings) -> Result<Printer> {
        if settings.notation != Some(Notation::Names) {
            return Ok(Printer::new(settings));
        }
        let no_names = self.read(crate::Source::text("<list>", r"\x. x"), settings)?;
        self.printer(&no_names, settings)
    }

    /// The normal form that the store knows, or else one that is found in a store in memory.
    fn normal_form_aside(&self, term: &Term, settings: &Settings) -> Result<Term> {
        let settings = &Settings { goal: Goal::Normal, ..settings.modest() };
        let mut outcome = self.known(term, settings, &self.budget(settings))?;
        if matches!(outcome, Outcome::Unknown | Outcome::Suspended) {
            let reduction = Store::in_memory()?.reduce(term, &self.options(settings))?;
            if let Some(stop) = reduction.stop {
                return Err(Failure::Stopped(stop, "reducing the wanted result"));
            }
            outcome = reduction.outcome;
        }
        let cause =
            format!("the wanted result is {}, so no term has its normal form", outcome.status());
        outcome.term().cloned().ok_or_else(|| Failure::new(cause))
    }
}

fn entry(
    Listed { term, leaves, outcome }: Listed,
    printer: &Printer,
    settings: &Settings,
    budget: &Budget,
) -> Result<ListEntry> {
    let plain =
        || Printer { notation: Notation::Combinators, basis: None, ..Printer::new(settings) };
    let result = match printer.outcome(&outcome, budget) {
        // A notation such as `number` may fit only some results. The others print as combinators.
        Err(Failure::Term(_)) => plain().outcome(&outcome, budget)?,
        result => result?,
    };
    Ok(ListEntry {
        address: settings.details.then(|| term.address()),
        term: term.render_unshared(WRITTEN_IN_FULL).or_else(|_| plain().term(&term, budget))?,
        leaves,
        status: outcome.status(),
        result,
        result_address: outcome.term().filter(|_| settings.details).map(Term::address),
        terms: (term, outcome),
    })
}
