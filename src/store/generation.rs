//! Swapping in a new generation of files.
