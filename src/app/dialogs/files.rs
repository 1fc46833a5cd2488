//! Dialogs that lead to a file.

use std::path::PathBuf;

use egui::{Context, RichText, ScrollArea, Ui};

use super::Answer;
use super::file_picker::{FileDialog, FileFilter};
use crate::app::action::{Action, Actions, FileKind, FilePurpose, NamedFile};
use crate::app::project::import::{IfTaken, Import};
use crate::app::project::new::Template;
use crate::app::widgets;
use crate::chip::catalogue;
use crate::export::Format;
use crate::panel::{Origin, builtin};

impl FilePurpose {
    fn title_and_filter(self) -> (&'static str, FileFilter) {
        let (title, name, extensions): (_, _, &[&str]) = match self {
            Self::Open(FileKind::Capture) => (
                "Open a capture",
                "Captures",
                &[
                    "vcd", "sr", "csv", "bus", "sal", "dsl", "ols", "bin", "gz", "txt", "log",
                ],
            ),
            Self::Open(FileKind::Firmware) => (
                "Open a firmware image",
                "ELF and Intel HEX",
                &["elf", "hex"],
            ),
            Self::Open(FileKind::Artwork) => ("Open artwork", "SVG", &["svg"]),
            Self::Open(_) => (
                "Open",
                "Panels, artwork, scripts, firmware and captures",
                &[
                    "ron", "svg", "rhai", "elf", "hex", "vcd", "sr", "csv", "bus", "sal", "dsl",
                    "ols", "bin", "gz",
                ],
            ),
            Self::Import(NamedFile::Picture) => ("Choose a picture", "Pictures", &["svg", "png"]),
            Self::Import(NamedFile::Icon) => ("Choose an icon", "SVG files", &["svg"]),
            Self::Import(NamedFile::Font) => ("Choose a font", "Fonts", &["ttf", "otf", "ttc"]),
            Self::Import(NamedFile::Script) => ("Choose a script", "Scripts", &["rhai"]),
            Self::Import(NamedFile::Firmware) => {
                ("Choose firmware", "ELF and Intel HEX", &["elf", "hex"])
            }
            Self::New(_) => ("Name the new panel", "Panels", &["ron"]),
            Self::SavePanel => ("Save the panel", "Panels", &["ron"]),
            Self::SaveScript => ("Save the script", "Scripts", &["rhai"]),
            Self::SaveBusText => ("Save the traffic", "Bus text", &["bus"]),
            Self::SaveVcd => ("Save the traffic", "VCD", &["vcd"]),
            Self::Export(format) => ("Export", format.title(), format.extensions()),
            Self::PanelPicture | Self::WindowPicture => ("Save the picture", "PNG", &["png"]),
            Self::Gif => ("Save the recording", "GIF", &["gif"]),
        };
        (title, FileFilter { name, extensions })
    }
}

/// A file that is to be saved is named after `panel`.
pub fn file_dialog(ctx: &Context, purpose: FilePurpose, panel: &Origin) -> FileDialog {
    let (title, filter) = purpose.title_and_filter();
    let stem = match (purpose, panel) {
        (FilePurpose::Open(_) | FilePurpose::Import(_), _) => {
            return FileDialog::open(ctx, title, filter);
        }
        (FilePurpose::New(_), _) => "my-panel".into(),
        (_, Origin::File(path)) => path.file_stem().unwrap_or_default().to_string_lossy(),
        (_, other) => other.to_string().into(),
    };
    // A panel's artwork often has the panel's own name.
    let is_overlay = matches!(purpose, FilePurpose::Export(Format::Svg | Format::Pdf));
    let suffix = if is_overlay { "-overlay" } else { "" };
    let name = format!("{stem}{suffix}.{}", filter.extensions[0]);
    FileDialog::save(ctx, title, filter, name.into())
}

/// `agreed` is the answer if the files may be replaced.
pub fn replace(
    ctx: &Context,
    files: &[PathBuf],
    agreed: impl FnOnce() -> Answer,
) -> Option<Answer> {
    let paths = files.iter().map(|path| path.display().to_string());
    let text = format!(
        "The panel comes with its own script and artwork. They would replace:\n\n{}",
        Vec::from_iter(paths).join("\n")
    );
    let (title, answers) = ("Replace the files beside the panel?", ["Cancel", "Replace"]);
    match widgets::question_with_safe_default(ctx, title, &text, &answers)? {
        0 => Some(Answer::Cancelled),
        _ => Some(agreed()),
    }
}

pub fn name_taken(ctx: &Context, import: &Import) -> Option<Answer> {
    let name = import.file.file_name().unwrap_or_default().display();
    let text = format!(
        "The file is copied beside the panel, but {} already has another {name}.",
        import.folder.display()
    );
    let answers = ["Keep both", "Replace", "Cancel"];
    let if_taken = match widgets::question(ctx, "Replace the file?", &text, &answers)? {
        0 => IfTaken::KeepBoth,
        1 => IfTaken::Replace,
        _ => return Some(Answer::Closed),
    };
    Some(Answer::Import(Import {
        if_taken,
        ..import.clone()
    }))
}

pub fn new_panel(ctx: &Context, template: &mut Template, actions: &mut Actions) -> bool {
    let answer = widgets::form(ctx, "New panel", 680.0, "Create…", |ui| {
        ui.label("You get a panel and a script that work, to change as you like.");
        // The lists can be longer than the window.
        let height = ctx.content_rect().height() - 190.0;
        let scroll = ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height);
        scroll.show(ui, |ui| template_choices(ui, template));
        true
    });
    if answer == Some(true) {
        actions.push(Action::Browse(FilePurpose::New(*template)));
    }
    answer.is_some()
}

fn template_choices(ui: &mut Ui, template: &mut Template) {
    ui.horizontal_top(|ui| {
        ui.vertical(|ui| {
            widgets::heading(ui, "START FROM A CHIP");
            egui::Grid::new("chips").show(ui, |ui| {
                for model in &catalogue::MODELS {
                    ui.radio_value(template, Template::Chip(model), model.full_title());
                    ui.label(RichText::new(model.capacity()).weak());
                    ui.end_row();
                }
            });
        });
        ui.add_space(24.0);
        ui.vertical(|ui| {
            widgets::heading(ui, "OR COPY A PANEL");
            for name in builtin::names() {
                ui.radio_value(template, Template::Copy(name), name);
            }
        });
    });
}

pub fn export(ctx: &Context, actions: &mut Actions) -> bool {
    let (mut chosen, mut cancelled) = (None, false);
    let dismissed = widgets::modal(ctx, "Export", 540.0, |ui| {
        let grid = egui::Grid::new("formats").spacing([12.0, 8.0]);
        grid.show(ui, |ui| {
            for format in Format::ALL {
                let button = ui.add_sized([150.0, 26.0], egui::Button::new(format.title()));
                if ui.memory(|memory| memory.focused().is_none()) {
                    button.request_focus();
                }
                chosen = chosen.or(button.clicked().then_some(format));
                ui.label(format.purpose());
                ui.end_row();
            }
        });
        cancelled = widgets::button_row(ui, |ui| ui.button("Cancel").clicked());
    });
    if let Some(format) = chosen {
        actions.push(Action::Browse(FilePurpose::Export(format)));
    }
    chosen.is_some() || cancelled || dismissed
}
