//! Reading and writing terms, with nothing reduced.

mod budget;
mod depth;
mod formats;
mod fuzz;
mod language;
mod notation;
mod notation_properties;
mod other_tools;
mod pure;
mod warnings;
