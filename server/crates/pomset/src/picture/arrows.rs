//! The edges of a picture, as SVG.

use super::colours::{FAILED, LINE, PASSED};
use super::layout::{Layout, Point, Route, Stroke};
use super::words::CAPTION_SIZE;

pub(super) fn edge(Route { points, stroke }: &Route, layout: &Layout) -> String {
    let mut points = points.clone();
    points.dedup_by(|one, other| (one.x - other.x).abs() + (one.y - other.y).abs() < 0.01);
    let [.., before, end] = points[..] else { return String::new() };
    let (class, colour) = match stroke {
        Stroke::Outcome(true) => ("edge true", PASSED),
        Stroke::Outcome(false) => ("edge false", FAILED),
        Stroke::Repeat => ("edge repeat", LINE),
        Stroke::Arrow | Stroke::Merge => ("edge", LINE),
    };
    let heading = if layout.curved { Point { x: 0.0, y: 1.0 } } else { direction(before, end) };
    let back = |length: f64, side: f64| Point {
        x: end.x - heading.x * length + heading.y * side,
        y: end.y - heading.y * length - heading.x * side,
    };
    let mut head = String::new();
    if *stroke != Stroke::Merge {
        head = format!(r#"<path class="arrow" d="M{end}L{}L{}Z" fill="{colour}"/>"#, back(7.0, 3.5), back(7.0, -3.5));
        points.pop();
        points.push(back(7.0, 0.0));
    }
    let (path, mark) = if layout.curved { curve(&points) } else { rounded(&points) };
    let dashes = if *stroke == Stroke::Repeat { r#" stroke-dasharray="5 3""# } else { "" };
    let letter = match stroke {
        Stroke::Outcome(passed) => format!(
            r##"<circle cx="{:.1}" cy="{:.1}" r="7.5" fill="{colour}"/><text class="outcome" x="{0:.1}" y="{:.1}" font-size="{CAPTION_SIZE}" font-weight="bold" fill="#fff" text-anchor="middle">{}</text>"##,
            mark.x,
            mark.y,
            mark.y + 3.8,
            if *passed { "T" } else { "F" },
        ),
        _ => String::new(),
    };
    format!(
        r#"<g class="{class}"><path class="line" d="{path}" fill="none" stroke="{colour}" stroke-width="1.4"{dashes}/>{head}{letter}</g>"#
    )
}

impl std::fmt::Display for Point {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.1} {:.1}", self.x, self.y)
    }
}

fn distance(from: Point, to: Point) -> f64 {
    (to.x - from.x).hypot(to.y - from.y)
}

fn direction(from: Point, to: Point) -> Point {
    let length = distance(from, to).max(f64::EPSILON);
    Point { x: (to.x - from.x) / length, y: (to.y - from.y) / length }
}

fn towards(from: Point, to: Point, length: f64) -> Point {
    let (heading, length) = (direction(from, to), length.min(distance(from, to) / 2.0));
    Point { x: from.x + heading.x * length, y: from.y + heading.y * length }
}

/// A path that is upright at each point, and a place on it for a letter.
fn curve(points: &[Point]) -> (String, Point) {
    let bend = |pair: &[Point]| {
        let y = pair[0].y.midpoint(pair[1].y);
        format!("C{} {} {}", Point { y, ..pair[0] }, Point { y, ..pair[1] }, pair[1])
    };
    let mark = towards(points[points.len() - 2], points[points.len() - 1], f64::INFINITY);
    (format!("M{}{}", points[0], points.windows(2).map(bend).collect::<String>()), mark)
}

/// A path with rounded corners, and a place on it for a letter.
fn rounded(points: &[Point]) -> (String, Point) {
    const RADIUS: f64 = 7.0;
    let corner = |three: &[Point]| {
        format!("L{}Q{} {}", towards(three[1], three[0], RADIUS), three[1], towards(three[1], three[2], RADIUS))
    };
    let (start, end) = (points[0], points[points.len() - 1]);
    let downward = points.windows(2).rfind(|pair| pair[1].y > pair[0].y + 1.0);
    let mark = downward.map_or(start, |pair| towards(pair[0], pair[1], 18.0));
    (format!("M{start}{}L{end}", points.windows(3).map(corner).collect::<String>()), mark)
}
