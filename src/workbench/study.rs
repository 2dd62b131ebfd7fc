//! Opens a study in the window.

use super::keys::Command as Order;
use super::state::{Side, Workbench};
use super::study_panel::Panel;
use bevy_egui::egui::Ui;
use headway_base::error::Error;
use headway_study::protocol::BUILT_IN;
use std::path::Path;

impl Workbench {
    pub fn study_is_busy(&self) -> bool {
        self.study.as_ref().is_some_and(Panel::is_busy)
    }

    pub fn open_study(&mut self, source: &Path) {
        let busy = || Err(Error::input("the open study has work under way; wait until it ends"));
        if let Some(panel) =
            self.attempt(if self.study_is_busy() { busy() } else { Panel::open(source) })
        {
            (self.study, self.side) = (Some(panel), Some(Side::Study));
        }
    }

    pub fn study_menu(&mut self, ui: &mut Ui) {
        for (name, _) in BUILT_IN {
            if ui.button(name.replace('_', " ")).clicked() {
                self.open_study(name.as_ref());
                ui.close();
            }
        }
        ui.separator();
        self.button(ui, Order::Open, None, false);
        let mut shown = self.side == Some(Side::Study);
        if self.study.is_some() && ui.checkbox(&mut shown, "Show the open study").changed() {
            self.side = shown.then_some(Side::Study);
        }
    }
}
