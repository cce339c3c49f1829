//! Reducing every term of a size.
