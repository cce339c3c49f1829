//! Drawing what a store holds.
