//! A list from which one of a scene's numbers is chosen, with a search.

use bevy_egui::egui::{ComboBox, PopupCloseBehavior, TextEdit, Ui};
use headway_scene::Scene;
use headway_scene::file::SceneFile;
use headway_scene::numbers::{self, Number, words_for};
use std::sync::Arc;

/// A field's path, and a range that suits it.
type Choice = (String, (f64, f64));

#[derive(Default)]
pub struct FieldChoice {
    search: String,
    /// Those of the scene that was last asked about.
    numbers: Option<(Arc<SceneFile>, Vec<Number>)>,
}

impl FieldChoice {
    pub fn numbers(&mut self, scene: &Scene) -> &[Number] {
        self.numbers.take_if(|kept| !Arc::ptr_eq(&kept.0, &scene.file));
        &self.numbers.get_or_insert_with(|| (scene.file.clone(), scene.numbers())).1
    }

    /// A button with this `face`. Its list starts with `first`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        face: &str,
        scene: &Scene,
        first: &[Number],
    ) -> Option<Choice> {
        let list = ComboBox::from_id_salt("field").width(240.0).height(360.0).truncate();
        let (list, below) = (list.selected_text(face), ui.layer_id());
        list.close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .show_ui(ui, |ui| {
                // A quick click raises a dialog in the same frame in which it opens this.
                if below.order == ui.layer_id().order {
                    ui.ctx().set_sublayer(below, ui.layer_id());
                }
                self.offer(ui, scene, first)
            })
            .inner?
    }

    fn offer(&mut self, ui: &mut Ui, scene: &Scene, first: &[Number]) -> Option<Choice> {
        ui.add(TextEdit::singleline(&mut self.search).hint_text("Search every field"));
        let search = self.search.trim().to_lowercase();
        let with_value = |own: &Number| {
            let name = own.path.trim_start_matches(numbers::PARAMETER).replace('.', " ");
            let words = format!("{} = {}", headway_base::words::spaced(&name), own.value as f32);
            (words, (own.path.clone(), own.range()))
        };
        let mut offers: Vec<(String, Choice)> = first.iter().map(with_value).collect();
        offers.extend(
            scene.usual_numbers().map(|(path, range)| (words_for(path), (path.into(), range))),
        );
        offers.extend(self.numbers(scene).iter().map(with_value));
        offers.retain(|offer| {
            search.split([' ', '.', '_']).all(|word| offer.0.to_lowercase().contains(word))
        });
        if offers.is_empty() {
            ui.weak("No field has all those words.");
        }
        let mut chosen = None;
        for (words, choice) in offers {
            if ui.selectable_label(false, words).on_hover_text(&choice.0).clicked() {
                chosen = Some(choice);
                ui.close();
            }
        }
        chosen
    }
}
