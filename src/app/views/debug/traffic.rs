//! The Traffic tab.

use std::time::Instant;

use egui::{
    Align, Color32, Frame, Label, Layout, Painter, Rect, RichText, Role, ScrollArea, Sense, Stroke,
    TextEdit, TextStyle, Ui, WidgetInfo, vec2,
};

use super::occurrences::Occurrences;
use super::rows::{Query, Row, Rows};
use super::{Debugger, FRAME_BUDGET, code_place};
use crate::app::action::{Action, Actions, Tab};
use crate::app::widgets::{self, theme};
use crate::board::Event;
use crate::board::history::Entry;
use crate::runner::Snapshot;
use crate::source::SourceKind;

const ROW_HEIGHT: f32 = 18.0;
const HINT_WIDTH: f32 = 420.0;
const PLACE_WIDTH: f32 = 176.0;
const PLACE_CHARS: usize = 23;

#[derive(Default)]
pub struct Traffic {
    query: Query,
    rows: Rows,
    /// An index in the history to scroll to.
    reveal: Option<usize>,
    /// The user has scrolled, so the table no longer follows the playback of a capture.
    is_scrolled: bool,
}

impl Traffic {
    /// For a new run.
    pub fn cleared(self) -> Self {
        Self {
            query: self.query,
            ..Self::default()
        }
    }

    pub fn reveal(&mut self, index: usize) {
        self.reveal = Some(index);
    }

    pub fn reveal_end(&mut self) {
        self.reveal(usize::MAX);
        self.is_scrolled = false;
    }

    fn controls(&mut self, ui: &mut Ui) {
        let field = TextEdit::singleline(&mut self.query.filter)
            .hint_text("Filter by bytes, meaning or code");
        ui.add(field.margin(4).desired_width(220.0))
            .accessible_name("Filter");
        ui.checkbox(&mut self.query.folds, "Fold repeats");
    }
}

impl Debugger {
    pub fn traffic_pane(&mut self, ui: &mut Ui, now: &Snapshot, actions: &mut Actions) {
        let (asked, deadline) = (self.traffic.query.clone(), Instant::now() + FRAME_BUDGET);
        let is_complete = (self.traffic.rows).update(now, &self.occurrences, &asked, deadline);
        ui.horizontal(|ui| {
            self.traffic.controls(ui);
            ui.separator();
            self.find_controls(ui, now);
            let has_let_go = now.history.range().start > 0 && now.analysis.is_none();
            let hint = match (is_complete, has_let_go) {
                (false, _) => "Listing…",
                (_, true) => "The oldest traffic has been let go.",
                _ if ui.available_width() < HINT_WIDTH => "",
                _ => "Click a row to see the panel then; double-click for its waveform.",
            };
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(hint).weak()).truncate());
            });
        });
        if !is_complete || asked != self.traffic.query {
            ui.request_repaint();
        }
        let well = Frame::new()
            .fill(theme::SUNKEN)
            .corner_radius(4)
            .inner_margin(2);
        let clicked = well.show(ui, |ui| self.table(ui, now, is_complete)).inner;
        if let Some((index, click)) = clicked {
            self.select(now, index);
            let entry = now.history.get(index);
            let calls = entry.and_then(|entry| code_place::calls(&entry, &now.board));
            actions.extend(match click {
                Click::Double => Some(Action::Show(Tab::Waveforms)),
                Click::OnPlace => calls.map(|_| Action::Show(Tab::Firmware)),
                Click::Single => calls.map(|_| Action::OfferSource),
            });
            ui.request_repaint();
        }
    }

    /// Gives the entry that was clicked, and how.
    fn table(&mut self, ui: &mut Ui, now: &Snapshot, is_complete: bool) -> Option<(usize, Click)> {
        let rows = &self.traffic.rows;
        if rows.len() == 0 {
            let is_filtered = !self.traffic.query.filter.is_empty();
            widgets::empty(
                ui,
                if is_filtered {
                    "No row has those words."
                } else {
                    "No traffic yet."
                },
            );
            return None;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut scroll = ScrollArea::vertical()
            .id_salt(("traffic", self.run))
            .auto_shrink(false);
        let row_of = |index: usize| rows.before(index.saturating_add(1)).saturating_sub(1);
        // In a capture, the row that the playback has reached.
        let played = now.analysis_ahead().map(|_| {
            let done = now.board.transactions();
            let next = (now.history).partition_point(|entry| entry.transaction <= done);
            next.saturating_sub(1)
        });
        let is_moved = |input: &egui::InputState| {
            input.smooth_scroll_delta.y != 0.0 || input.pointer.is_decidedly_dragging()
        };
        self.traffic.is_scrolled |=
            ui.rect_contains_pointer(ui.available_rect_before_wrap()) && ui.input(is_moved);
        let followed = played.filter(|_| self.past.is_none() && !self.traffic.is_scrolled);
        let revealed = self.traffic.reveal.take_if(|_| is_complete);
        if let Some(index) = followed.or(revealed) {
            let (top, room) = (row_of(index) as f32 * ROW_HEIGHT, ui.available_height());
            let most = rows.len() as f32 * ROW_HEIGHT - room;
            scroll = scroll.vertical_scroll_offset((top - room / 2.0).min(most).max(0.0));
        }
        let scroll = scroll
            .min_scrolled_height(0.0)
            .stick_to_bottom(self.past.is_none() && played.is_none());
        let (selected, mut clicked) = (self.selected.map(row_of), None);
        let played = played.map(row_of);
        scroll.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
            for number in range {
                let (row, is_selected) = (rows.get(number), selected == Some(number));
                let Some(entry) = now.history.get(row.index) else {
                    continue;
                };
                if let Some(click) = show_row(ui, row, &entry, now, &self.occurrences, is_selected)
                {
                    clicked = Some((row.index, click));
                }
                if played == Some(number) {
                    let (rest, stroke) = (ui.cursor(), Stroke::new(1.0, theme::ACCENT));
                    (ui.painter()).hline(ui.max_rect().x_range(), rest.top(), stroke);
                }
            }
        });
        clicked
    }
}

fn show_row(
    ui: &mut Ui,
    row: Row,
    entry: &Entry,
    now: &Snapshot,
    occurrences: &Occurrences,
    is_selected: bool,
) -> Option<Click> {
    let board = &now.board;
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let meaning = board.describe(&entry.event, entry.outcome.meaning);
    let place = code_place::calls(entry, board).map(|calls| code_place::short_name(&calls));
    response.widget_info(|| {
        let name = place.as_ref().map(|place| format!("{meaning}, {place}"));
        WidgetInfo::selected(
            Role::Button,
            true,
            is_selected,
            name.as_ref().unwrap_or(&meaning),
        )
    });
    let painter = ui.painter();
    if is_selected || response.hovered() || response.has_focus() {
        painter.rect_filled(
            rect,
            2.0,
            if is_selected {
                ui.visuals().selection.bg_fill
            } else {
                theme::BAR
            },
        );
    }
    let mut cells = Cells {
        painter,
        rect,
        font: TextStyle::Monospace.resolve(ui.style()),
        cut: Vec::new(),
    };
    let (number, bytes, ink) = match &entry.event {
        Event::Transaction(transaction) => {
            let chip = board.panel().wiring.bus_prefix(transaction.chip);
            let ink = if entry.outcome.meaning.is_poll() {
                theme::WEAK
            } else {
                theme::TEXT
            };
            (
                entry.transaction.to_string(),
                format!("{chip}{}", transaction.hex()),
                ink,
            )
        }
        Event::Line(_) => (String::new(), String::new(), theme::WARNING),
        _ => (String::new(), String::new(), theme::GOOD),
    };
    cells.add(&format!("{number:>8}"), theme::WEAK, Some(72.0));
    cells.add(
        &format!("{:>11.3} ms", entry.start().as_ms()),
        theme::WEAK,
        Some(118.0),
    );
    let place_left = cells.rect.left();
    if now.source.kind == Some(SourceKind::Firmware) {
        // The end has the line's number.
        let place = place.unwrap_or_default();
        let short = match place.char_indices().nth_back(PLACE_CHARS) {
            Some((start, _)) => format!("…{}", String::from_iter(place[start..].chars().skip(2))),
            None => place,
        };
        cells.add(&short, theme::NOTE, Some(PLACE_WIDTH));
    }
    let place_range = place_left..cells.rect.left();
    let short = match bytes.char_indices().nth(33) {
        Some((end, _)) => format!("{}…", &bytes[..end - 1]),
        None => bytes.clone(),
    };
    cells.add(&short, theme::ACCENT, Some(250.0));
    cells.add(&meaning, ink, None);
    if row.count > 1 {
        cells.add(&format!("×{}", row.count), theme::NOTE, None);
    }
    let problems = || occurrences.at(&now.history, row.index..row.index + 1);
    // In a narrow window their names are out of sight.
    if let Some(worst) = problems().next() {
        let mark = rect.with_max_x(rect.left() + 3.0).shrink2(vec2(0.0, 1.0));
        painter.rect_filled(mark, 1.0, worst.color());
    }
    for listed in problems() {
        cells.add(listed.code.name(), listed.color(), None);
    }
    let click = match response.interact_pointer_pos() {
        _ if response.double_clicked() => Click::Double,
        Some(pointer) if place_range.contains(&pointer.x) => Click::OnPlace,
        _ => Click::Single,
    };
    let click = response.clicked().then_some(click);
    if short != bytes {
        cells.cut.retain(|text| *text != short);
        cells.cut.insert(0, bytes);
    }
    if !cells.cut.is_empty() {
        response.on_hover_text(cells.cut.join("\n"));
    }
    click
}

enum Click {
    Single,
    Double,
    /// On the name of the firmware's line.
    OnPlace,
}

/// What is left of a row.
struct Cells<'a> {
    painter: &'a Painter,
    rect: Rect,
    font: egui::FontId,
    /// The texts that did not fit.
    cut: Vec<String>,
}

impl Cells<'_> {
    fn add(&mut self, text: &str, color: Color32, width: Option<f32>) {
        let used = widgets::fitted_text(self.painter, self.rect, text, self.font.clone(), color);
        self.rect.min.x += width.unwrap_or(used.size().x + 14.0);
        if used.elided && !text.is_empty() {
            self.cut.push(text.to_owned());
        }
    }
}
