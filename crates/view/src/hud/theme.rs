//! One look for every panel.

use bevy_egui::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use bevy_egui::egui::{
    self, Align2, Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId,
    Painter, Pos2, Rect, Stroke, TextStyle, vec2,
};
use headway_output::palette::{self, Rgb};
use headway_scene::presentation::Weather;
use headway_study::cabin::fonts::Font;
use std::sync::Arc;

pub const INK: Color32 = Color32::from_rgb(30, 36, 46);
pub const FAINT: Color32 = Color32::from_rgb(98, 108, 122);
pub const PAPER: Color32 = Color32::from_rgb(246, 247, 249);
pub const RULE: Color32 = Color32::from_rgb(212, 217, 224);
pub const ACCENT: Color32 = Color32::from_rgb(0, 104, 168);
pub const GOOD: Color32 = Color32::from_rgb(0, 122, 90);
pub const WARNING: Color32 = Color32::from_rgb(166, 94, 0);
pub const DANGER: Color32 = colour(palette::DANGER);
/// Behind light text on the picture.
pub const SMOKE: Color32 = Color32::from_rgb(34, 41, 54);

/// The colours of plots, legends and maps, which are dark at night.
#[derive(Clone, Copy, PartialEq)]
pub struct Tones {
    pub is_dark: bool,
    /// Around a plot, and inside it.
    pub paper: Color32,
    pub field: Color32,
    pub land: Color32,
    pub ink: Color32,
    pub faint: Color32,
    pub rule: Color32,
}

impl Tones {
    pub fn of(weather: Weather) -> Self {
        let rgb = Color32::from_rgb;
        match weather {
            Weather::Night => Self {
                is_dark: true,
                paper: rgb(20, 25, 36),
                field: rgb(12, 16, 25),
                land: rgb(22, 30, 36),
                ink: rgb(224, 229, 237),
                faint: rgb(156, 166, 181),
                rule: rgb(66, 75, 92),
            },
            _ => Self {
                is_dark: false,
                paper: PAPER,
                field: Color32::WHITE,
                land: rgb(226, 234, 218),
                ink: INK,
                faint: FAINT,
                rule: RULE,
            },
        }
    }

    /// A line's colour, made light enough to be seen.
    pub fn line(self, colour: Color32) -> Color32 {
        let lift = if self.is_dark { (0.62 - colour.intensity()).max(0.0) } else { 0.0 };
        colour.lerp_to_gamma(Color32::WHITE, lift)
    }
}

pub const fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// A translucent colour. Bevy blends in linear light, where egui's own translucent colours come out
/// grey.
pub fn veil(colour: Color32, opacity: f32) -> Color32 {
    let faded = |byte: u8| {
        egui::ecolor::gamma_u8_from_linear_f32(
            egui::ecolor::linear_f32_from_gamma_u8(byte) * opacity,
        )
    };
    Color32::from_rgba_premultiplied(
        faded(colour.r()),
        faded(colour.g()),
        faded(colour.b()),
        (255.0 * opacity) as u8,
    )
}

pub fn plain(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Installs the theme. Its fonts arrive with the next frame, so this says whether they are there
/// yet.
pub fn ready(context: &Context) -> bool {
    if context.fonts(|fonts| fonts.families().contains(&bold(1.0).family)) {
        return true;
    }
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    let [plain_data, bold_data] = headway_study::cabin::fonts::own();
    for (name, family, data) in
        [("plain", FontFamily::Proportional, plain_data), ("bold", bold(1.0).family, bold_data)]
    {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(data)));
        fonts.families.insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Light);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        for (kind, font) in [
            (TextStyle::Small, plain(11.0)),
            (TextStyle::Body, plain(13.0)),
            (TextStyle::Button, plain(13.0)),
            (TextStyle::Heading, bold(15.0)),
        ] {
            style.text_styles.insert(kind, font);
        }
        (style.spacing.item_spacing, style.spacing.button_padding) =
            (vec2(7.0, 5.0), vec2(8.0, 3.0));
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.error_fg_color) = (PAPER, PAPER, DANGER);
        (visuals.selection.bg_fill, visuals.selection.stroke) =
            (Color32::from_rgb(200, 224, 244), Stroke::new(1.0, ACCENT));
        // The same blending thins dark type, which this makes up for.
        visuals.text_options.color_transfer_function =
            egui::epaint::FontColorTransferFunction::DARK_MODE_DEFAULT;
        // A cursor that blinks would keep a resting window awake.
        visuals.text_cursor.blink = false;
        visuals.weak_text_color = Some(FAINT);
        let widgets = &mut visuals.widgets;
        (widgets.inactive.weak_bg_fill, widgets.noninteractive.bg_stroke.color) =
            (Color32::from_rgb(228, 232, 238), RULE);
        for widget in [
            &mut widgets.noninteractive,
            &mut widgets.inactive,
            &mut widgets.hovered,
            &mut widgets.active,
            &mut widgets.open,
        ] {
            (widget.fg_stroke.color, widget.corner_radius) = (INK, CornerRadius::same(4));
        }
    });
    false
}

/// Adds fonts to the theme, from the next frame on. Those that it has already are left alone.
pub fn add_fonts(context: &Context, fonts: &[Font]) {
    for font in fonts {
        let priority = if font.preferred { FontPriority::Highest } else { FontPriority::Lowest };
        let families = [plain(1.0), bold(1.0)]
            .map(|id| InsertFontFamily { family: id.family, priority: priority.clone() });
        let data = FontData { index: font.index, ..FontData::from_static(font.bytes) };
        context.add_font(FontInsert::new(&font.name, data, families.into()));
    }
}

/// A message without the marks that set off its names of fields and flags in a terminal.
pub fn prose(message: &str) -> String {
    message.replace('`', "")
}

/// White text on a rounded patch, wrapped at `width`. Returns the patch.
pub fn badge(
    painter: &Painter,
    (anchor, at): (Align2, Pos2),
    text: &str,
    font: FontId,
    fill: Color32,
    width: f32,
) -> Rect {
    let margin = vec2(0.6, 0.28) * font.size;
    let galley = painter.layout(text.into(), font, Color32::WHITE, width - 2.0 * margin.x);
    let patch = anchor.anchor_size(at, galley.size() + 2.0 * margin);
    painter.rect_filled(patch, 5.0, fill);
    painter.galley(patch.min + margin, galley, Color32::WHITE);
    patch
}
