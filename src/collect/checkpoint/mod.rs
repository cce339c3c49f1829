//! The heap as a term in the store, and the ways from one engine to the other.

mod close;
mod copy;
mod current;
mod latest;
mod load;
mod marks;
mod save;

pub(super) use close::close;
pub(crate) use copy::Draft;
pub(crate) use current::{current_term, heap_as_term};
pub(crate) use load::Start;
pub(super) use load::load;
pub(super) use marks::malformed;
pub(crate) use marks::{machine_term, with_machine_term};
pub(super) use save::save;
