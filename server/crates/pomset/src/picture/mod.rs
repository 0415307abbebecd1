//! A procedure's pomset for people: as text, DOT, JSON and SVG.

mod arrows;
mod build;
mod colours;
mod dot;
mod edges;
mod graph;
mod json;
mod label;
mod layered;
mod layout;
mod nested;
mod svg;
mod text;
mod typed;
mod words;

pub use graph::{Picture, PictureNode, PictureOptions, TooLarge, View};
pub use text::Line;
