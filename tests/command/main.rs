//! The `combo` command, run as a user runs it.

mod auto;
mod bare;
mod beta;
mod budget;
mod census;
mod check;
mod course;
mod depth;
mod docs;
mod dot;
mod examples;
mod hints;
mod input;
mod lines;
mod list;
mod lookup;
mod messages;
mod overwriting;
mod prove;
mod pure;
mod reduce;
mod remember;
mod repl;
mod run;
mod saving;
mod signals;
#[path = "../common/skip.rs"]
mod skip;
mod support;
mod teaching;
mod usage;
mod workloads;
