//! One line of text as outlines. Each character is in the first font that has it.

use std::ops::Range;
use std::sync::Arc;

use harfrust::{Buffer, Direction, ShapeOptions, ShaperFont};
use resvg::tiny_skia::{Path, PathBuilder, Rect, Stroke, Transform};
use unicode_bidi::{BidiInfo, Level};
use unicode_script::{Script, UnicodeScript};

use super::{CAPITAL, Line};
use crate::render::fonts::{self, BadGlyph, Face, MAX_REACH};

/// How much thicker a stem gets in a font with no bold weight, in ems.
const THICKENING: f32 = 0.035;
/// A search for a character that no font has opens every font.
const MAX_FAILED_SEARCHES: usize = 3;
/// No writing system needs more.
const MAX_GLYPHS_FOR_A_CHARACTER: usize = 6;

/// Characters that are shaped together.
struct Run {
    range: Range<usize>,
    face: Arc<Face>,
    script: Option<Script>,
}

/// A line while it is being written.
struct Writer {
    bold: bool,
    spacing: f32,
    /// The size of an em.
    em: f32,
    x: f32,
    outline: PathBuilder,
    /// The glyphs that must be thickened.
    thin: PathBuilder,
    missing: Vec<char>,
}

pub fn shape(text: &str, face: &Arc<Face>, bold: bool, spacing: f32) -> Result<Line, BadGlyph> {
    // Alone on a key, a hyphen means minus.
    let text = if text == "-" && face.has('−') {
        "−"
    } else {
        text
    };
    let text: String = text.chars().map(printable).collect();
    let mut writer = Writer {
        bold,
        spacing,
        em: CAPITAL / face.capital,
        x: 0.0,
        outline: PathBuilder::new(),
        thin: PathBuilder::new(),
        missing: Vec::new(),
    };
    let runs = runs(&text, face, bold);
    let order = BidiInfo::new(&text, Some(Level::ltr()));
    for paragraph in &order.paragraphs {
        let (levels, spans) = order.visual_runs(paragraph, paragraph.range.clone());
        for span in spans {
            let is_rtl = levels[span.start].is_rtl();
            let within = |run: &Run| run.range.start.max(span.start)..run.range.end.min(span.end);
            let mut own = Vec::from_iter(runs.iter().filter(|run| !within(run).is_empty()));
            if is_rtl {
                own.reverse();
            }
            for run in own {
                writer.write(&text[within(run)], run, is_rtl)?;
            }
        }
    }
    let is_symbol = text.chars().count() == 1 && !text.contains(char::is_alphanumeric);
    Ok(writer.finish(is_symbol))
}

fn printable(character: char) -> char {
    match character {
        '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}',
        _ if character.is_control() => ' ',
        _ => character,
    }
}

fn runs(text: &str, first: &Arc<Face>, bold: bool) -> Vec<Run> {
    let (mut runs, mut failed_searches, inter) = (Vec::<Run>::new(), 0, fonts::inter());
    for (start, character) in text.char_indices() {
        let (end, script) = (start + character.len_utf8(), character.script());
        let last = runs.last().map(|run| &run.face);
        let has_it = |face: &&Arc<Face>| face.has(character);
        let near = [Some(first), Some(&inter), last]
            .into_iter()
            .flatten()
            .find(has_it);
        // An accent stays with its letter.
        let known = last
            .filter(|_| script == Script::Inherited)
            .or(near)
            .cloned();
        let found = known.or_else(|| {
            let search = || fonts::system_face(character, bold);
            let found = (failed_searches < MAX_FAILED_SEARCHES)
                .then(search)
                .flatten();
            failed_searches += usize::from(found.is_none());
            found
        });
        let face = found.unwrap_or_else(|| first.clone());
        let script = Some(script).filter(|own| !matches!(own, Script::Common | Script::Inherited));
        match runs.last_mut() {
            Some(run)
                if run.face.id == face.id && run.script.or(script) == script.or(run.script) =>
            {
                (run.range.end, run.script) = (end, run.script.or(script));
            }
            _ => runs.push(Run {
                range: start..end,
                face,
                script,
            }),
        }
    }
    runs
}

/// Room between the letters of these would break their words.
fn is_joined(script: Script) -> bool {
    use Script::{Arabic, Bengali, Devanagari, Gurmukhi, Mandaic, Mongolian, Nko, Syriac};
    matches!(
        script,
        Arabic | Bengali | Devanagari | Gurmukhi | Mandaic | Mongolian | Nko | Syriac
    )
}

impl Writer {
    fn write(&mut self, text: &str, run: &Run, is_rtl: bool) -> Result<(), BadGlyph> {
        let mut buffer = Buffer::new();
        buffer.push_str(text);
        buffer.set_direction(if is_rtl {
            Direction::RightToLeft
        } else {
            Direction::LeftToRight
        });
        buffer.guess_segment_properties();
        let shaper = ShaperFont::new(run.face.font(self.bold));
        harfrust::shape(&shaper, &mut buffer, ShapeOptions::new()).map_err(|_| BadGlyph)?;
        let (glyphs, positions) = (buffer.glyph_infos(), buffer.glyph_positions());
        if glyphs.len() > text.chars().count() * MAX_GLYPHS_FOR_A_CHARACTER {
            return Err(BadGlyph);
        }
        let scale = self.em / run.face.units_per_em();
        let is_thin = self.bold && run.face.lacks_bold;
        let spacing = if run.script.is_some_and(is_joined) {
            0.0
        } else {
            self.spacing
        };
        for (index, (glyph, position)) in glyphs.iter().zip(positions).enumerate() {
            let moves = [position.x_offset, position.y_offset, position.x_advance];
            let moves = moves.map(|units| units as f32 * scale);
            if moves
                .iter()
                .any(|length| length.abs() > MAX_REACH * self.em)
            {
                return Err(BadGlyph);
            }
            let [right, up, advance] = moves;
            if glyph.glyph_id == 0 {
                let rest = text.get(glyph.cluster as usize..).unwrap_or_default();
                self.missing
                    .extend(rest.chars().find(|&own| !run.face.has(own)));
            }
            let place = Transform::from_row(scale, 0.0, 0.0, -scale, self.x + right, -up);
            let outline = run.face.outline(glyph.glyph_id.into(), self.bold)?;
            if let Some(outline) = outline.and_then(|outline| outline.transform(place)) {
                self.outline.push_path(&outline);
                if is_thin {
                    self.thin.push_path(&outline);
                }
            }
            self.x += advance;
            if glyphs
                .get(index + 1)
                .is_none_or(|next| next.cluster != glyph.cluster)
            {
                self.x += spacing;
            }
        }
        Ok(())
    }

    /// Words are centred by their capitals, so that neighbours share a baseline; a symbol by its ink.
    fn finish(self, is_symbol: bool) -> Line {
        let stroke = Stroke {
            width: THICKENING * self.em,
            miter_limit: 2.0,
            ..Stroke::default()
        };
        let edges = self
            .thin
            .finish()
            .and_then(|thin| thin.stroke(&stroke, 1.0));
        let outline = self.outline.finish();
        let ink: Option<Rect> = outline.as_ref().map(Path::bounds);
        let (x, y) = ink.map_or((0.0, 0.0), |ink| {
            let y = if is_symbol {
                ink.top().midpoint(ink.bottom())
            } else {
                -CAPITAL / 2.0
            };
            (ink.left().midpoint(ink.right()), y)
        });
        let centered = |path: Path| path.transform(Transform::from_translate(-x, -y));
        Line {
            outlines: outline
                .into_iter()
                .chain(edges)
                .filter_map(centered)
                .collect(),
            width: ink.map_or(0.0, |ink| ink.width()),
            missing: self.missing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panel::schema::Font;

    /// From the first point of the line.
    fn points(text: &str, face: &Arc<Face>, bold: bool) -> Vec<(i32, i32)> {
        let line = shape(text, face, bold, 0.0).ok().unwrap();
        let points = line.outlines[0].points();
        let moved = points.iter().map(|point| *point - points[0]);
        moved
            .map(|point| (point.x.round() as i32, point.y.round() as i32))
            .collect()
    }

    #[test]
    fn a_character_from_another_font_leaves_the_rest_as_they_were() {
        let mut hack = Font::default();
        hack.name = "Hack".to_owned();
        let hack = fonts::find(&hack).unwrap();
        assert!(!hack.has('℃') && fonts::inter().has('℃'));
        for (face, mixed) in [(fonts::inter(), "Hot中"), (hack, "Hot℃")] {
            for bold in [false, true] {
                let (alone, mixed) = (points("Hot", &face, bold), points(mixed, &face, bold));
                assert!(mixed.len() > alone.len() && mixed.starts_with(&alone));
            }
        }
        assert_ne!(
            points("Hot中", &fonts::inter(), true),
            points("Hot中", &fonts::inter(), false)
        );
    }
}
