//! A Bevy app with no window, which draws one cue at a time.

use super::storyboard::Cue;
use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy::render::view::screenshot::{CapturedScreenshots, Screenshot};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use headway_base::error::{Error, Result};
use headway_output::playback::Player;
use headway_study::cabin::fonts::Font;
use headway_study::replay::Seen;
use headway_view::cameras::Target;
use headway_view::graphics::{self, Quality};
use headway_view::hud::cards::Logo;
use headway_view::hud::{self, audience, theme};
use headway_view::seat::Seat;
use headway_view::{Frame, Stage};
use std::time::Duration;

/// Frames drawn and thrown away at the start, and after a cut, while fonts, meshes and pipelines
/// arrive.
const WARM_UP: usize = 5;
const AFTER_CUT: usize = 2;

#[derive(Resource)]
struct Set {
    player: Player,
    seen: Option<Seen>,
    logo: Option<Logo>,
    fonts: Vec<Font>,
    cue: Cue,
    size: egui::Vec2,
}

pub struct Studio {
    app: App,
    target: Handle<Image>,
    started: bool,
}

impl Studio {
    pub fn new(
        player: Player,
        seen: Option<Seen>,
        logo: Option<Logo>,
        fonts: Vec<Font>,
        size: UVec2,
        quality: Quality,
        found: graphics::Graphics,
    ) -> Self {
        let plugins = graphics::bevy_plugins(found, true)
            .set(WindowPlugin {
                primary_window: None,
                exit_condition: ExitCondition::DontExit,
                ..default()
            })
            .disable::<WinitPlugin>()
            .disable::<PipelinedRenderingPlugin>()
            .disable::<bevy::audio::AudioPlugin>();
        let mut app = App::new();
        graphics::quietly(|| {
            _ = app.add_plugins((plugins, EguiPlugin::default(), headway_view::plugin))
        });
        let image = Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None);
        let target = app.world_mut().resource_mut::<Assets<Image>>().add(image);
        app.insert_resource(Target(RenderTarget::from(target.clone())))
            .insert_resource(Stage::new(quality));
        app.insert_resource(Set {
            player,
            seen,
            logo,
            fonts,
            cue: Cue::default(),
            size: egui::vec2(size.x as f32, size.y as f32),
        });
        app.add_systems(Update, fill.in_set(Frame::Fill))
            .add_systems(EguiPrimaryContextPass, dress);
        graphics::keep_to_one_thread(&mut app);
        app.finish();
        app.cleanup();
        Self { app, target, started: false }
    }

    fn draw(&mut self) -> Result<()> {
        super::cancel::still_wanted()?;
        self.app.update();
        let device = self.app.world().resource::<RenderDevice>().wgpu_device();
        device.poll(PollType::wait_indefinitely()).map_err(Error::failure)?;
        self.app.should_exit().map_or(Ok(()), |_| {
            Err(Error::failure(
                "the graphics adapter failed; try a smaller --size or a lower --quality",
            ))
        })
    }

    /// The frame's pixels, as rows of RGBA.
    pub fn render(&mut self, cue: Cue) -> Result<Vec<u8>> {
        let mut set = self.app.world_mut().resource_mut::<Set>();
        let cut = (&set.cue.show, &set.cue.plots, &set.cue.overlays)
            != (&cue.show, &cue.plots, &cue.overlays)
            || set.cue.card.is_some() != cue.card.is_some();
        set.player.seek(cue.time);
        set.player.advance(0.0, Duration::MAX);
        set.cue = cue;
        set.player.fault().cloned().map_or(Ok(()), Err)?;
        let spare = if std::mem::replace(&mut self.started, true) {
            usize::from(cut) * AFTER_CUT
        } else {
            WARM_UP
        };
        (0..spare).try_for_each(|_| self.draw())?;
        let request = self.app.world_mut().spawn(Screenshot::image(self.target.clone())).id();
        self.draw()?;
        // Taking the picture from Bevy's channel here saves drawing a further frame just to be
        // handed it.
        let pictures = self.app.world().resource::<CapturedScreenshots>().0.clone();
        for _ in 0..60_000 {
            self.app
                .world()
                .resource::<RenderDevice>()
                .wgpu_device()
                .poll(PollType::Poll)
                .map_err(Error::failure)?;
            if let Ok((_, image)) =
                pictures.lock().map_err(Error::failure)?.recv_timeout(Duration::from_millis(1))
            {
                self.app.world_mut().despawn(request);
                return image
                    .data
                    .ok_or(Error::failure("the graphics adapter returned an empty frame"));
            }
        }
        Err(Error::failure("the graphics adapter did not return a frame"))
    }
}

fn fill(set: Res<Set>, mut stage: ResMut<Stage>) {
    let (cue, scale) = (&set.cue, audience::scale(set.size));
    cue.fill(&mut stage, &set.player);
    stage.seat = set.seen.as_ref().map(|seen| Seat::at(seen.displays.at(cue.time)));
    let frame = egui::Rect::from_min_size(egui::Pos2::ZERO, set.size / scale);
    stage.area = hud::to_pixels(cue.picture(frame), scale);
}

fn dress(mut contexts: EguiContexts, set: Res<Set>, stage: Res<Stage>) {
    let Ok(context) = contexts.ctx_mut() else { return };
    context.set_zoom_factor(audience::scale(set.size));
    if theme::ready(context) {
        let (cue, mut ui) = (&set.cue, hud::over(context, &stage));
        let frame = ui.max_rect();
        theme::add_fonts(context, &set.fonts);
        set.seen.iter().for_each(|seen| theme::add_fonts(context, &seen.fonts));
        let seen = set.seen.as_ref().map(|seen| seen.displays.at(cue.time));
        cue.underlay(ui.painter(), cue.picture(frame), &stage, &set.player, seen);
        cue.dress(&mut ui, frame, &stage, &set.player, set.logo.as_ref());
    }
}
