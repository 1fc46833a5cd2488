//! The edge of a shape that is made of several, found from its pixels.

use std::collections::BTreeMap;

use resvg::tiny_skia::{Path, PathBuilder, Pixmap, Point};

/// How far the polygon may be from the edge, in pixels.
const TOLERANCE: f32 = 0.3;
/// A run of points is simplified in pieces of this length, since that can take quadratic time.
const MAX_RUN: usize = 4096;

/// Closed polygons around what is at least half opaque, by marching squares. The pixmap's border
/// must be clear.
pub fn edge(pixmap: &Pixmap) -> Option<Path> {
    let (width, pixels) = (pixmap.width() as usize, pixmap.pixels());
    let alpha = |pixel: usize| f32::from(pixels[pixel].alpha());
    // A crossing lies between a pixel inside and one outside. This has the one after each.
    let mut next = BTreeMap::new();
    for y in 0..pixmap.height() as usize - 1 {
        for first in y * width..(y + 1) * width - 1 {
            let corners = [first, first + 1, first + width + 1, first + width];
            let inside = corners.map(|pixel| pixels[pixel].alpha() > 127);
            if inside == [inside[0]; 4] {
                continue;
            }
            for entry in (0..4).filter(|&side| !inside[side] && inside[(side + 1) % 4]) {
                let mut last = entry + 1;
                while inside[(last + 1) % 4] {
                    last += 1;
                }
                next.insert(
                    (corners[(entry + 1) % 4], corners[entry]),
                    (corners[last % 4], corners[(last + 1) % 4]),
                );
            }
        }
    }
    let place = |(inner, outer): (usize, usize)| {
        let share = (alpha(inner) - 127.5) / (alpha(inner) - alpha(outer));
        let between = |from: usize, to: usize| from as f32 + (to as f32 - from as f32) * share;
        Point::from_xy(
            between(inner % width, outer % width) + 0.5,
            between(inner / width, outer / width) + 0.5,
        )
    };
    let mut path = PathBuilder::new();
    while let Some((start, mut crossing)) = next.pop_first() {
        let mut points = vec![place(start), place(crossing)];
        while let Some(after) = next.remove(&crossing) {
            points.push(place(after));
            crossing = after;
        }
        let kept = Vec::from_iter(points.chunks(MAX_RUN).flat_map(simplified));
        if let [first, rest @ .., _] = &kept[..]
            && rest.len() >= 2
        {
            path.move_to(first.x, first.y);
            rest.iter().for_each(|point| path.line_to(point.x, point.y));
            path.close();
        }
    }
    path.finish()
}

/// The ends, and the points between them that the Ramer-Douglas-Peucker method keeps.
fn simplified(points: &[Point]) -> Vec<Point> {
    let (mut kept, mut runs) = (vec![points[0]], vec![(0, points.len() - 1)]);
    while let Some((first, last)) = runs.pop() {
        let (start, chord) = (points[first], points[last] - points[first]);
        let squared = chord.dot(chord).max(f32::MIN_POSITIVE);
        let distance = |index: usize| {
            let offset = points[index] - start;
            let along = (offset.dot(chord) / squared).clamp(0.0, 1.0);
            (offset.x - along * chord.x).hypot(offset.y - along * chord.y)
        };
        let between = (first + 1..last).map(|index| (index, distance(index)));
        match between.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, far)) if far > TOLERANCE => runs.extend([(index, last), (first, index)]),
            _ => kept.push(points[last]),
        }
    }
    kept
}
