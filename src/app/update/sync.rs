//! Keeps what plays in step with the project.

use std::path::Path;
use std::sync::Arc;

use egui::Context;

use crate::app::App;
use crate::app::action::Tab;
use crate::app::dialogs::{Dialog, file_picker};
use crate::app::playback::Input;
use crate::source::firmware::Firmware;

impl App {
    /// Hands the runner whatever has changed in the project.
    pub(in crate::app) fn sync(&mut self, ctx: &Context) {
        let (old, panel) = (self.synced.clone(), self.project.panel().clone());
        self.synced = self.project.version();
        let is_new = old.panel_loads != self.synced.panel_loads;
        let has_new_script = old.script_loads != self.synced.script_loads;
        let is_edited = !Arc::ptr_eq(&old.panel, &panel);
        // Firmware on a link does not set its chips up again for another panel. A scenario's steps,
        // though, are for the old one.
        let keeps_link = self.playback.is_on_live_link()
            && self.playback.scenario.is_none()
            && old.panel.wiring.chip_ids() == panel.wiring.chip_ids();
        if is_new {
            self.reset_for_new_panel(ctx);
        } else if old.panel.spec.script != panel.spec.script
            || old.panel.spec.firmware() != panel.spec.firmware()
            || is_edited && old.panel.spec.artwork() != panel.spec.artwork()
        {
            self.watcher.mark_changed();
        }
        if old.artwork != self.synced.artwork {
            self.picture.redraw();
        }
        let has_new_source = (is_new || old.firmware != self.synced.firmware)
            && self.use_panels_firmware(old.firmware.as_deref(), is_new);
        let has_new_host = is_edited
            && self.playback.input.firmware().is_some()
            && old.panel.wiring.host != panel.wiring.host;
        let has_new_circuit = is_edited
            && matches!(
                self.playback.input,
                Input::Firmware(_) | Input::Program(_) | Input::Capture(..)
            )
            && old.panel.spec.circuit != panel.spec.circuit;
        let is_rewired = is_edited && old.panel.wiring != panel.wiring;
        let is_kept = !is_edited || self.playback.runner.set_panel(panel);
        let plays_script = matches!(self.playback.input, Input::Script);
        // The edit may be the one that fixes the script.
        let may_be_fixed = is_edited && self.playback.failure().is_some();
        let replays_script = plays_script && (has_new_script || may_be_fixed);
        let has_new_wires = has_new_host || has_new_circuit;
        if is_new && !keeps_link || !is_kept || has_new_source || has_new_wires || replays_script {
            self.restart();
        } else if is_rewired {
            self.playback.analyse_again(&self.project.script);
        }
        if is_edited {
            ctx.request_repaint();
        }
    }

    /// Follows the panel from the image that it named `before` to the one that it names now, unless
    /// the user has chosen another source. Gives whether the source has changed.
    fn use_panels_firmware(&mut self, before: Option<&Path>, is_new_panel: bool) -> bool {
        let input = &self.playback.input;
        let is_panels = (input.firmware()).is_some_and(|firmware| Some(&*firmware.path) == before);
        let gives_way = match input {
            Input::Script => true,
            Input::Serial(_) | Input::Listen(_) | Input::Program(_) => false,
            _ => is_panels || is_new_panel,
        };
        self.playback.input = match &self.synced.firmware {
            Some(path) if gives_way => {
                let firmware = Firmware::new(path, Default::default());
                self.settings.add_recent_firmware(&firmware);
                self.settings.side_tab = Tab::Firmware;
                Input::Firmware(firmware)
            }
            None if is_panels => Input::Script,
            _ => return false,
        };
        true
    }

    fn reset_for_new_panel(&mut self, ctx: &Context) {
        if self.auto.unchosen_load != Some(self.synced.panel_loads) {
            self.forget_findings();
        }
        let has_script = !self.project.script.text.trim().is_empty();
        let input = &self.playback.input;
        if has_script && !input.is_link() && !input.is_simulated_firmware() {
            self.playback.input = Input::Script;
        }
        if let Some(path) = self.project.document.path() {
            self.settings.add_recent(path);
            file_picker::remember_folder(ctx, path);
        }
        // A recording is of one panel, so it ends here.
        if self.recorder.finish(&self.playback.runner) {
            self.dialog = Some(Dialog::Recording);
        }
        self.playback.scenario =
            (self.auto.found.as_ref()).and_then(|found| found.scenario.clone());
        (self.keys, self.camera, self.designer) = Default::default();
        self.layer_picker = Default::default();
        self.picture.clear();
        self.script_pane.reset(ctx);
    }

    pub(in crate::app) fn reload_image(&mut self, ctx: &Context) {
        if self.playback.image.is_rebuilt {
            let name = &self.playback.now.source.name;
            self.toasts.show_info(format!("Loaded the new {name}"));
        }
        self.restart();
        ctx.request_repaint();
    }

    pub(in crate::app) fn restart(&mut self) {
        self.playback.restart(&self.project.script);
        self.keys.repeat_holds();
    }
}
