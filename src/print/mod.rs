//! Term to text.
