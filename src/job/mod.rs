//! One run of a job: which engine works on it, from which checkpoint, and what is logged.

mod log;
mod schedule;
mod work;

pub(crate) use log::RunLog;
pub(crate) use schedule::{Schedule, time_to_load};
pub(crate) use work::Work;
