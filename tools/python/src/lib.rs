//! `combo_scd._native`: a session's requests, for the Python code in `combo_scd` to call.
//!
//! Options come in by name, and answers go out as the command's JSON. So a new option needs only its
//! line in `Settings::set`, and a new field needs nothing here.

mod census;
mod dialogue;
mod front;
mod input;
mod interrupt;
mod reply;
mod requests;
mod session;
mod term;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        dialogue::Dialogue,
        reply::{Diagram, Stepper},
        session::Session,
        term::Node,
    };

    /// A term's text, set for MathJax or KaTeX.
    #[pyo3::pyfunction]
    fn mathematics(text: &str) -> String {
        combo::session::text::mathematics(text)
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
