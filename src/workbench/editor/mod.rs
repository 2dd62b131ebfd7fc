//! The scene editor: pages of forms, or the form of what is selected.

mod actions;
mod any;
mod events;
mod faults;
mod form;
mod roads;
mod schema;
mod seat;
mod selected;
mod settings;
mod vehicles;

pub use form::drag;

use super::build::Site;
use super::canvas::{Canvas, Panels, Place, Side, Sidebar, shows};
use super::document::Document;
use super::keys::Command;
use super::notices::Notices;
use super::requests::{Browse, Chosen, Purpose};
use super::things::{Change, PickRoute, Remove, Selection, Thing, entries_mut};
use bevy::prelude::{App, Commands, IntoScheduleConfigs, On, ResMut, Resource};
use bevy_egui::egui::{Align, Layout, RichText, ScrollArea, Ui};
use form::{Form, Notes, Wish};
use headway_road::spec::Road;
use headway_scene::file::{Physics, SceneFile};
use headway_view::hud::theme::{self, DANGER};

type Page = fn(&mut Form, &mut SceneFile);

const PAGES: [(&str, Page); 9] = [
    ("Scene", settings::scene),
    ("Vehicles", vehicles::page),
    ("Design", settings::design),
    ("Drive", settings::drive),
    ("Radio", settings::radio),
    ("Road", roads::page),
    ("Events", events::page),
    ("Seat", seat::page),
    ("Other", others),
];

/// All but the lists whose entries others speak of, which their own pages keep in step.
fn others(form: &mut Form, file: &mut SceneFile) {
    form.skip(&["vehicles", "platoons", "events", "flows", "stimuli"]);
    form.rest(file);
}

#[derive(Resource, Default)]
struct Editor {
    page: usize,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Editor>().add_observer(use_file);
    app.add_systems(Panels, show.run_if(shows(Side::Editor)).in_set(Place::Side));
    app.add_observer(|command: On<Command>, mut sidebar: ResMut<Sidebar>| {
        if *command == Command::Editor {
            sidebar.toggle(Side::Editor);
        }
    });
}

fn use_file(chosen: On<Chosen>, mut document: ResMut<Document>, mut notices: ResMut<Notices>) {
    let name = Some(document.name_for(&chosen.0));
    match chosen.1 {
        Purpose::Model(platoon, entry) => document.edit(|file| {
            if let Some(spec) =
                entries_mut(file, platoon).and_then(|entries| entries.get_mut(entry))
            {
                spec.model = name;
            }
        }),
        Purpose::Road => document.edit(|file| {
            notices.tell("The old road has gone, with its ramps, closures and limits. Ctrl+Z brings it back.");
            file.road = Road { file: name, ..Road::default() };
            file.position = None;
            file.lane = 0;
            if !file.on_road() {
                file.physics = Physics::Road;
            }
        }),
        _ => {}
    }
}

fn edit(
    ui: &mut Ui,
    document: &mut Document,
    page: impl FnOnce(&mut Form, &mut SceneFile),
) -> Option<Wish> {
    let (before, mut notes) = (document.file.clone(), Notes::default());
    page(
        &mut Form { ui, error: document.error.as_ref(), path: String::new(), notes: &mut notes },
        &mut document.file,
    );
    if document.file != before {
        document.file.track_caption(&before);
        if let Some(change) = Change::recount(&document.file, &before) {
            document.file.clone_from(&change.file);
            notes.wish = Some(Wish::Renumber(Box::new(change)));
        }
        document.check();
    }
    if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().text_edit_focused() {
        document.settle();
    }
    notes.wish
}

impl Editor {
    fn tabs(&mut self, ui: &mut Ui, selection: &mut Selection) {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (index, (name, _)) in PAGES.iter().enumerate() {
            let is_open = self.page == index && selection.0.is_none();
            if ui.selectable_label(is_open, *name).clicked() {
                self.page = index;
                selection.0 = None;
            }
        }
    }

    fn fill(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        selection: &mut Selection,
    ) -> Option<Wish> {
        selection.0.take_if(|thing| !thing.is_in(&document.file));
        ui.horizontal_wrapped(|ui| self.tabs(ui, selection));
        ui.separator();
        let removed =
            selection.0.filter(|thing| heading(ui, *thing, &document.file)).map(Wish::Remove);
        let area =
            ScrollArea::vertical().id_salt((self.page, selection.0)).auto_shrink([false, true]);
        let page = |form: &mut Form, file: &mut SceneFile| match selection.0 {
            Some(thing) => selected::fields(form, file, thing),
            None => PAGES[self.page].1(form, file),
        };
        let wish = area
            .max_height(ui.available_height() - 60.0)
            .show(ui, |ui| edit(ui, document, page))
            .inner;
        ui.separator();
        match &document.error {
            Some(_) if let Some((index, _)) = document.faulty_clip() => ui.colored_label(
                DANGER,
                format!(
                    "Not applied: number {} of the storyboard no longer fits. Mend it there.",
                    index + 1
                ),
            ),
            Some(error) => ui.label(
                RichText::new(theme::prose(&format!("Not applied. {error}"))).small().color(DANGER),
            ),
            None => ui.weak("Drag a number, or click it and type. Ctrl+Z undoes."),
        };
        removed.or(wish)
    }
}

/// True if the thing is to be deleted.
fn heading(ui: &mut Ui, thing: Thing, file: &SceneFile) -> bool {
    let row = |ui: &mut Ui| {
        ui.heading(format!(
            "Selected: {}",
            headway_output::figures::printable(&thing.title(file), 22)
        ));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Delete").clicked())
            .inner
    };
    ui.horizontal(row).inner
}

fn show(
    mut commands: Commands,
    mut canvas: ResMut<Canvas>,
    mut editor: ResMut<Editor>,
    mut site: Site,
) {
    canvas.side(0.0, |ui| match editor.fill(ui, &mut site.document, &mut site.selection) {
        Some(Wish::Remove(thing)) => commands.trigger(Remove(thing)),
        Some(Wish::Browse(purpose)) => commands.trigger(Browse(purpose)),
        Some(Wish::PickRoute(flow)) => commands.trigger(PickRoute(flow)),
        Some(Wish::Renumber(change)) => site.heed(&change),
        Some(Wish::Isolate(number)) => {
            let change = Change::isolate(&site.document.file, number);
            site.make(change);
        }
        None => {}
    });
}

/// The few values on which the certificate depends most.
pub fn design_in_brief(ui: &mut Ui, document: &mut Document) {
    edit(ui, document, settings::design_in_brief);
}

#[cfg(test)]
#[test]
fn no_page_changes_a_scene_by_being_shown() {
    use bevy_egui::egui::{Context, RawInput};
    let context = Context::default();
    context.memory_mut(|memory| memory.set_everything_is_visible(true));
    for (name, _) in headway_scene::BUILT_IN {
        let mut document = Document::open(name.as_ref()).unwrap();
        for (title, page) in PAGES {
            let _ = context.run_ui(RawInput::default(), |ui| _ = edit(ui, &mut document, page));
            assert!(!document.is_unsaved(), "{name}: {title}");
        }
    }
}
