//! Writing a term in any notation.

use super::{Names, Notation, RenderError, blc, debruijn, lambda, latex_term, list, value};
use crate::budget::Budget;
use crate::term::Term;

impl Term {
    /// The term in a notation. Nothing is reduced: numbers, booleans and lists are recognised in
    /// their strong normal forms, and any term has an equivalent lambda term.
    ///
    /// `most_bytes` limits the notations whose text can be far larger than the term's graph:
    /// [`Notation::Lambda`], [`Notation::DeBruijn`], [`Notation::List`] and [`Notation::Blc`].
    ///
    /// ```
    /// use combo::{DEFAULT_MAX_OUTPUT, Notation, Term};
    ///
    /// let two: Term = "W B".parse()?;
    /// assert_eq!(two.render(Notation::Lambda, DEFAULT_MAX_OUTPUT)?, r"\x y. x (x y)");
    /// assert_eq!(two.render(Notation::Number, DEFAULT_MAX_OUTPUT)?, "2");
    /// assert!(two.render(Notation::Bool, DEFAULT_MAX_OUTPUT).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn render(&self, notation: Notation, most_bytes: u64) -> Result<String, RenderError> {
        self.render_within(notation, most_bytes, &Budget::default())
    }

    /// As [`Term::render`], unless the budget runs out.
    ///
    /// # Errors
    /// As [`Term::render`], or [`RenderError::Stopped`].
    pub fn render_within(
        &self,
        notation: Notation,
        most_bytes: u64,
        budget: &Budget,
    ) -> Result<String, RenderError> {
        let meter = &mut budget.meter();
        match notation {
            Notation::Combinators => Ok(self.shared_form_within(meter)?),
            Notation::Lambda | Notation::Names => {
                lambda::render(self, &Names::default(), most_bytes, meter)
            }
            Notation::Latex => lambda::render(self, &Names::default(), most_bytes, meter)
                .map(|text| latex_term(&text)),
            Notation::Number => value::number(self),
            Notation::Bool => value::boolean(self),
            Notation::List => list::render(self, most_bytes, meter),
            Notation::Blc => blc::render(self, most_bytes, meter),
            Notation::DeBruijn => debruijn::render(self, most_bytes, meter),
        }
        .map_err(|refusal| refusal.into_error(self, notation, most_bytes))
    }

    /// As [`Notation::Lambda`], but each outermost part that has one of `names` is written as that.
    ///
    /// # Errors
    /// As [`Term::render_within`].
    pub fn render_named(
        &self,
        names: &Names,
        most_bytes: u64,
        budget: &Budget,
    ) -> Result<String, RenderError> {
        lambda::render(self, names, most_bytes, &mut budget.meter())
            .map_err(|refusal| refusal.into_error(self, Notation::Names, most_bytes))
    }
}
