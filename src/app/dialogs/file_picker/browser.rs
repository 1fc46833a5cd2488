//! A file dialog inside the window, for desktops that have none.
//!
//! egui-file-dialog is not used: its release 0.15 needs egui 0.36, which is older than ours.

use std::path::{Path, PathBuf};
use std::task::Poll;

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Context, Frame, Key, Label, ScrollArea, TextEdit, Ui};

use super::Request;
use crate::app::job::{self, Job};
use crate::app::widgets::icons::Icon;
use crate::app::widgets::{self, theme};
use crate::files::{self, FileError};

const LIST_HEIGHT: f32 = 270.0;

/// Sorts with folders first, and without regard to case.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    sort_key: String,
    name: String,
}

pub struct Browser {
    request: Request,
    entries: Vec<Entry>,
    listing: Option<Job<Result<Vec<Entry>, FileError>>>,
    /// A name in the folder, or any path.
    typed: String,
    all_files: bool,
    warning: Option<String>,
    /// The file that the next Save will replace.
    replacing: Option<PathBuf>,
    wants_focus: bool,
}

impl Browser {
    pub(super) fn new(ctx: &Context, request: Request) -> Self {
        let mut browser = Self {
            entries: Vec::new(),
            listing: None,
            typed: request.save_as.clone().unwrap_or_default(),
            all_files: false,
            warning: None,
            replacing: None,
            wants_focus: true,
            request,
        };
        browser.enter(ctx, browser.request.folder.clone());
        browser
    }

    fn enter(&mut self, ctx: &Context, folder: PathBuf) {
        self.request.folder.clone_from(&folder);
        self.entries.clear();
        self.listing = Some(Job::spawn(ctx, move || list(&folder)));
        (self.warning, self.replacing) = (None, None);
        self.wants_focus = true;
    }

    pub fn show(&mut self, ctx: &Context) -> Poll<Option<PathBuf>> {
        match job::finish(&mut self.listing) {
            Some(Ok(entries)) => self.entries = entries,
            Some(Err(error)) => self.warning = Some(error.to_string()),
            None => {}
        }
        let (mut submitted, mut cancelled) = (false, false);
        let dismissed = widgets::modal(ctx, &self.request.title.clone(), 560.0, |ui| {
            self.folder_row(ui);
            submitted = self.list(ui) | self.name_field(ui);
            if let Some(warning) = &self.warning {
                widgets::banner(ui, theme::WARNING, warning);
            }
            widgets::button_row(ui, |ui| {
                submitted |= ui.add(widgets::primary_button(self.verb())).clicked();
                cancelled = ui.button("Cancel").clicked();
                ui.add_space(8.0);
                ui.checkbox(&mut self.all_files, "Show all files");
            });
        });
        match submitted.then(|| self.submit(ctx)).flatten() {
            Some(path) => Poll::Ready(Some(path)),
            None if cancelled || dismissed => Poll::Ready(None),
            None => Poll::Pending,
        }
    }

    fn verb(&self) -> &'static str {
        match (&self.request.save_as, &self.replacing) {
            (None, _) => "Open",
            (_, None) => "Save",
            _ => "Replace",
        }
    }

    fn folder_row(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            if widgets::icon_button(ui, Icon::Up, "Parent folder").clicked()
                && let Some(parent) = self.request.folder.parent()
            {
                self.enter(ui, parent.to_owned());
            }
            if ui.button("Home").clicked()
                && let Some(home) = std::env::home_dir()
            {
                self.enter(ui, home);
            }
            ui.add(Label::new(self.request.folder.display().to_string()).truncate());
        });
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let wanted = |entry: &&Entry| {
            let fits = !entry.is_file || self.request.filter.matches(Path::new(&entry.name));
            self.all_files || (fits && !entry.name.starts_with('.'))
        };
        let entries: Vec<_> = self.entries.iter().filter(wanted).collect();
        let mut clicked = None;
        let frame = Frame::new().fill(theme::SUNKEN).corner_radius(5);
        frame.inner_margin(4).show(ui, |ui| {
            ui.set_height(LIST_HEIGHT);
            ui.spacing_mut().item_spacing.y = 0.0;
            if entries.is_empty() && self.listing.is_none() {
                return widgets::empty(ui, "No files of this kind here.");
            }
            let scroll = ScrollArea::vertical().id_salt(&self.request.folder);
            let scroll = scroll.auto_shrink(false);
            scroll.show_rows(ui, 24.0, entries.len(), |ui, rows| {
                for entry in &entries[rows] {
                    let row = row(ui, entry, entry.name == self.typed);
                    if row.clicked() {
                        clicked = Some((entry.name.clone(), entry.is_file, row.double_clicked()));
                    }
                }
            });
        });
        match clicked {
            Some((name, true, twice)) => {
                self.typed = name;
                (self.warning, self.replacing) = (None, None);
                return twice;
            }
            Some((name, false, false)) => self.enter(ui, self.request.folder.join(name)),
            _ => {}
        }
        false
    }

    /// Returns whether Enter was pressed in it.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let field = TextEdit::singleline(&mut self.typed)
            .hint_text("A file's name, or a whole path")
            .margin(5)
            .desired_width(f32::INFINITY);
        let mut output = field.show(ui);
        let response = output.response.response.accessible_name("File name");
        if response.changed() {
            (self.warning, self.replacing) = (None, None);
        }
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            let all = CCursorRange::two(CCursor::new(0), output.galley.end());
            output.state.cursor.set_char_range(Some(all));
            output.state.store(ui, response.id);
            response.request_focus();
        }
        response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// The chosen file, if what was typed needs no warning.
    pub(super) fn submit(&mut self, ctx: &Context) -> Option<PathBuf> {
        self.wants_focus = true;
        // Explorer's "Copy as path" adds quotes.
        let typed = self.typed.trim();
        let unquoted = typed
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let typed = unquoted.unwrap_or(typed);
        let from_home = typed.strip_prefix("~/").zip(std::env::home_dir());
        let mut path = match from_home {
            Some((rest, home)) => home.join(rest),
            None => self.request.folder.join(typed),
        };
        if path.is_dir() {
            self.typed = self.request.save_as.clone().unwrap_or_default();
            self.enter(ctx, dunce::canonicalize(&path).unwrap_or(path));
            return None;
        }
        let saving = self.request.save_as.is_some();
        if saving && path.extension().is_none() {
            path.set_extension(self.request.filter.extensions.first().unwrap_or(&""));
        }
        let shown = path.display();
        self.warning = match (saving, path.exists()) {
            (false, false) => Some(format!("There is no file {shown}.")),
            (true, false) if !files::folder_of(&path).is_dir() => {
                Some(format!("The folder of {shown} does not exist."))
            }
            (true, true) if self.replacing.replace(path.clone()).as_ref() != Some(&path) => {
                Some(format!("{shown} exists already. Replace it?"))
            }
            _ => None,
        };
        self.warning.is_none().then_some(path)
    }
}

fn row(ui: &mut Ui, entry: &Entry, selected: bool) -> egui::Response {
    let icon = if entry.is_file {
        Icon::File.colored(theme::WEAK)
    } else {
        Icon::Folder.colored(theme::ACCENT)
    };
    let button = Button::selectable(selected, (icon, entry.name.as_str(), egui::Atom::grow()));
    let size = egui::vec2(ui.available_width(), 24.0);
    ui.add(button.truncate().min_size(size))
}

fn list(folder: &Path) -> Result<Vec<Entry>, FileError> {
    let found = std::fs::read_dir(folder).map_err(|cause| FileError::Read {
        path: folder.to_owned(),
        cause,
    })?;
    let entries = found.flatten().map(|found| {
        let name = found.file_name().to_string_lossy().into_owned();
        Entry {
            is_file: !found.path().is_dir(),
            sort_key: name.to_lowercase(),
            name,
        }
    });
    let mut entries: Vec<_> = entries.collect();
    entries.sort_unstable();
    Ok(entries)
}
