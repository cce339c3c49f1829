//! Text and bits to a syntax tree, with spans.
