//! The colours that SVG and DOT share. They are mid-toned, so any background will do.

pub(super) const PASSED: &str = "#238b45";
pub(super) const FAILED: &str = "#c9700a";
pub(super) const RACE: &str = "#cf222e";
pub(super) const LINE: &str = "#848d97";
const THREAD_COLOURS: [&str; 6] = ["#2f7fe0", "#a05fe0", "#12969e", "#d6559f", "#8a8a1a", "#6b78d6"];

pub(super) fn thread_colour(thread: usize) -> &'static str {
    THREAD_COLOURS[thread % THREAD_COLOURS.len()]
}
