//! A film's title cards and its logo.

use super::theme::{self, SMOKE};
use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{
    Align, Align2, Color32, ColorImage, Context, FontId, Painter, Pos2, Rect, TextureHandle,
    TextureOptions, Vec2, pos2, vec2,
};
use headway_base::error::Result;
use headway_scene::Scene;
use headway_study::cabin::media::{self, Picture};
use std::sync::OnceLock;

/// The longest side at which a logo is kept, in pixels.
const LOGO_PIXELS: usize = 512;

#[derive(Clone, Debug, PartialEq)]
pub struct Card {
    pub title: String,
    pub text: String,
    /// Below 1 while it gives way to a shot, or takes over from one.
    pub opacity: f32,
}

pub struct Logo {
    picture: Picture,
    texture: OnceLock<TextureHandle>,
}

/// The picture at half its size.
fn halved(picture: &Picture) -> Picture {
    let ([width, height], size) = (picture.size, picture.size.map(|side| side.div_ceil(2)));
    let byte = |index: usize| {
        let (x, y) = (2 * (index / 4 % size[0]), 2 * (index / 4 / size[0]));
        let at = |(x, y): (usize, usize)| {
            u16::from(
                picture.pixels[4 * (y.min(height - 1) * width + x.min(width - 1)) + index % 4],
            )
        };
        ([(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].map(at).iter().sum::<u16>() / 4) as u8
    };
    Picture { size, pixels: (0..4 * size[0] * size[1]).map(byte).collect() }
}

impl Logo {
    pub fn of(scene: &Scene) -> Result<Option<Self>> {
        let Some(name) = &scene.file.logo else { return Ok(None) };
        let mut picture = media::picture(&scene.folder.join(name))?;
        while picture.size[0].max(picture.size[1]) > LOGO_PIXELS {
            picture = halved(&picture);
        }
        Ok(Some(Self { picture, texture: OnceLock::new() }))
    }

    fn texture(&self, context: &Context) -> &TextureHandle {
        let image = || ColorImage::from_rgba_premultiplied(self.picture.size, &self.picture.pixels);
        self.texture.get_or_init(|| context.load_texture("logo", image(), TextureOptions::LINEAR))
    }

    /// Draws it on a white plate, as large as fits in `most`. Returns the plate.
    pub fn draw(
        &self,
        painter: &Painter,
        (anchor, at): (Align2, Pos2),
        most: Vec2,
        opacity: f32,
    ) -> Rect {
        let texture = self.texture(painter.ctx());
        let plate = anchor.anchor_size(
            at,
            texture.size_vec2() * (most / texture.size_vec2()).min_elem() + vec2(10.0, 10.0),
        );
        painter.rect_filled(plate, 5.0, theme::veil(Color32::WHITE, opacity));
        let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
        painter.image(texture.id(), plate.shrink(5.0), whole, theme::veil(Color32::WHITE, opacity));
        plate
    }
}

impl Card {
    pub fn draw(&self, painter: &Painter, frame: Rect, logo: Option<&Logo>) {
        painter.rect_filled(frame, 0.0, theme::veil(SMOKE, self.opacity.sqrt()));
        let ink = theme::veil(Color32::WHITE, self.opacity);
        let lay = |text: &str, font: FontId| {
            let mut job = LayoutJob::simple(text.into(), font, ink, 0.8 * frame.width());
            (job.halign, job.wrap.max_rows) = (Align::Center, 4);
            painter.layout_job(job)
        };
        let (title, text) =
            (lay(&self.title, theme::bold(38.0)), lay(&self.text, theme::plain(19.0)));
        let logo_height = logo.map_or(0.0, |_| 110.0);
        let mut at =
            frame.center() - vec2(0.0, 0.5 * (title.size().y + text.size().y + 36.0 + logo_height));
        logo.iter().for_each(|logo| {
            _ = logo.draw(
                painter,
                (Align2::CENTER_BOTTOM, at + vec2(0.0, 82.0)),
                vec2(260.0, 72.0),
                self.opacity,
            )
        });
        at.y += logo_height;
        let below = at + vec2(0.0, title.size().y + 16.0);
        painter.galley(at, title, ink);
        painter.rect_filled(
            Rect::from_center_size(below, vec2(72.0, 3.0)),
            1.5,
            theme::veil(Color32::from_rgb(86, 180, 233), self.opacity),
        );
        painter.galley(below + vec2(0.0, 18.0), text, ink);
    }
}
