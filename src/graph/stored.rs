//! A store, as a graph to draw.
