//! Paints the face of a sign, a display or a message.

use super::fonts;
use super::media::{self, Picture};
use headway_base::error::{Error, Result};
use headway_scene::Scene;
use headway_scene::actor::Colour;
use headway_scene::stimulus::{Content, Face, Mount, Stimulus};
use resvg::tiny_skia::{Color, FilterQuality, IntSize, Pixmap, PixmapPaint, Rect, Transform};
use resvg::{tiny_skia, usvg};
use std::collections::BTreeSet;
use std::path::Path;

/// Its longer side in pixels: for text alone, and with an image.
const PIXELS: [f64; 2] = [512.0, 1024.0];
/// The share of its shorter side that is left clear all round.
const MARGIN: f32 = 0.1;
/// A letter's usual width, and a line's height, as shares of the font's size.
const LETTER: [f32; 2] = [0.68, 1.2];
const DARK: [u8; 3] = [16, 17, 20];
/// The opacity of what is behind a message on the windscreen, of 255.
const TINT: u8 = 150;

/// Its width and its height, m. In the cockpit only their ratio counts.
pub fn size_of(stimulus: &Stimulus) -> (f64, f64) {
    stimulus.size.unwrap_or(match stimulus.on {
        Mount::Verge { .. } => (4.2, 2.8),
        Mount::Gantry { lane: Some(_), .. } => (3.3, 2.4),
        Mount::Gantry { lane: None, .. } => (8.4, 2.8),
        Mount::Back { .. } => (1.25, 0.5),
        Mount::Left { .. } | Mount::Right { .. } => (1.8, 0.5),
        Mount::Windscreen => (2.6, 1.0),
        Mount::Cluster | Mount::Cones { .. } | Mount::Roadworks { .. } => (1.75, 1.0),
    })
}

/// The colour of its letters, and of what is behind them.
fn colours(stimulus: &Stimulus) -> [[u8; 3]; 2] {
    let (ink, ground) = match stimulus.on {
        Mount::Verge { .. } => ([250; 3], [24, 84, 168]),
        Mount::Cluster => ([250; 3], DARK),
        Mount::Windscreen => ([120, 255, 190], DARK),
        _ => ([255, 190, 40], DARK),
    };
    let rgb = |colour: Colour| colour.0;
    let ground = stimulus.ground.map_or(ground, rgb);
    let is_light =
        0.3 * f32::from(ground[0]) + 0.6 * f32::from(ground[1]) + 0.1 * f32::from(ground[2])
            > 140.0;
    [stimulus.colour.map_or(if is_light { DARK } else { ink }, rgb), ground]
}

/// The lines in which `text` is largest in a box of this shape, unless it has breaks of its own.
fn lines(text: &str, aspect: f32) -> Vec<String> {
    if text.contains('\n') {
        return text.lines().map(Into::into).collect();
    }
    let length = |line: &String| line.chars().count();
    let wrapped = |most: usize| {
        text.split_whitespace().fold(Vec::<String>::new(), |mut lines, word| {
            match lines.last_mut().filter(|line| length(line) + word.chars().count() < most) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.into()),
            }
            lines
        })
    };
    let smallness = |lines: &Vec<String>| {
        let longest = lines.iter().map(length).max().unwrap_or(0);
        (LETTER[0] * longest as f32 / aspect).max(LETTER[1] * lines.len() as f32)
    };
    let tried = (1..=text.chars().count()).rev().map(wrapped);
    tried.min_by(|a, b| smallness(a).total_cmp(&smallness(b))).unwrap_or_default()
}

/// The move that puts `inner` in the middle of `outer`, as large as fits.
fn fitted(inner: Rect, outer: Rect) -> Transform {
    let scale = (outer.width() / inner.width()).min(outer.height() / inner.height());
    let shift = |[from, to]: [[f32; 2]; 2]| 0.5 * (to[0] + to[1] - scale * (from[0] + from[1]));
    let x = shift([inner, outer].map(|rect| [rect.left(), rect.right()]));
    let y = shift([inner, outer].map(|rect| [rect.top(), rect.bottom()]));
    Transform::from_row(scale, 0.0, 0.0, scale, x, y)
}

fn write(canvas: &mut Pixmap, text: &str, [red, green, blue]: [u8; 3], area: Rect) -> Result<()> {
    let mut options =
        usvg::Options { font_family: "DejaVu Sans".into(), ..usvg::Options::default() };
    options.fontdb_mut().load_font_data(fonts::own()[1].into());
    for font in fonts::needed_for(&[text], None, Path::new(""))? {
        options.fontdb_mut().load_font_data(font.bytes.into());
    }
    let line = |(index, line): (usize, &String)| {
        let line = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        format!(r#"<text y="{}">{line}</text>"#, 100.0 * LETTER[1] * index as f32)
    };
    let lines: String =
        lines(text, area.width() / area.height()).iter().enumerate().map(line).collect();
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="100" height="100" font-size="100" font-weight="bold" text-anchor="middle" fill="rgb({red},{green},{blue})">{lines}</svg>"#
    );
    let tree = usvg::Tree::from_str(&svg, &options)
        .map_err(|cause| Error::input(format!("{text:?} cannot be drawn: {cause}")))?;
    if tree.root().has_children() {
        resvg::render(&tree, fitted(tree.root().abs_bounding_box(), area), &mut canvas.as_mut());
    }
    Ok(())
}

fn paste(canvas: &mut Pixmap, picture: Picture, area: Rect) -> Option<()> {
    let [width, height] = picture.size.map(|side| side as u32);
    let mut image = Pixmap::from_vec(picture.pixels, IntSize::from_wh(width, height)?)?;
    let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
    let whole =
        |image: &Pixmap| Rect::from_xywh(0.0, 0.0, image.width() as f32, image.height() as f32);
    // Shrinking by more than half at once would skip pixels.
    while fitted(whole(&image)?, area).sx < 0.5 && image.width().min(image.height()) > 1 {
        let mut half = Pixmap::new(image.width() / 2, image.height() / 2)?;
        half.draw_pixmap(0, 0, image.as_ref(), &paint, Transform::from_scale(0.5, 0.5), None);
        image = half;
    }
    canvas.draw_pixmap(0, 0, image.as_ref(), &paint, fitted(whole(&image)?, area), None);
    Some(())
}

/// With no `content` it is blank. An image's path starts from `folder`.
pub fn paint(stimulus: &Stimulus, content: Option<Content>, folder: &Path) -> Result<Picture> {
    let Content { text, image } = content.unwrap_or_default();
    let ((width, height), [ink, [red, green, blue]]) = (size_of(stimulus), colours(stimulus));
    let scale = PIXELS[usize::from(image.is_some())] / width.max(height);
    let [width, height] = [width, height].map(|side| (side * scale).round().max(8.0) as f32);
    let mut canvas = Pixmap::new(width as u32, height as u32).expect("it has a size");
    let opacity = if stimulus.on == Mount::Windscreen { TINT } else { u8::MAX };
    canvas.fill(Color::from_rgba8(red, green, blue, opacity));
    let margin = MARGIN * width.min(height);
    let within = |[left, top, right, bottom]: [f32; 4], margin: f32| {
        Rect::from_ltrb(left + margin, top + margin, right - margin, bottom - margin)
            .expect("it has a size")
    };
    let whole = [0.0, 0.0, width, height];
    // An image goes before the text, or on a narrow face above it.
    let [first, rest] = match width > 1.6 * height {
        true => [[0.0, 0.0, height, height], [height - margin, 0.0, width, height]],
        false => [[0.0, 0.0, width, 0.62 * height], [0.0, 0.62 * height - margin, width, height]],
    };
    if let Some(name) = image {
        let area = text.map_or(within(whole, 0.0), |_| within(first, 0.5 * margin));
        paste(&mut canvas, media::picture(&folder.join(name))?, area);
    }
    if let Some(text) = text {
        write(&mut canvas, text, ink, within(image.map_or(whole, |_| rest), margin))?;
    }
    if text.is_some() && matches!(stimulus.on, Mount::Verge { .. }) {
        let mut paint = tiny_skia::Paint::default();
        paint.set_color_rgba8(ink[0], ink[1], ink[2], 255);
        let border = tiny_skia::PathBuilder::from_rect(within(whole, 0.25 * margin));
        let stroke = tiny_skia::Stroke { width: 0.2 * margin, ..tiny_skia::Stroke::default() };
        canvas.stroke_path(&border, &paint, &stroke, Transform::identity(), None);
    }
    Ok(Picture { size: [width as usize, height as usize], pixels: canvas.take() })
}

/// Every face that a stimulus of `scene` can come to have, with that one's index.
pub fn faces(scene: &Scene) -> impl Iterator<Item = (usize, Face)> {
    let painted =
        scene.stimuli.iter().enumerate().filter(|(_, stimulus)| !stimulus.on.stands_on_road());
    painted.flat_map(|(index, stimulus)| {
        stimulus.faces(&scene.events).into_iter().map(move |face| (index, face))
    })
}

/// Fails if one of those cannot be painted.
pub fn check(scene: &Scene) -> Result<()> {
    let content =
        |(index, face): (usize, Face)| (index, scene.stimuli[index].content(face, &scene.events));
    for (index, content) in faces(scene).map(content).collect::<BTreeSet<_>>() {
        let blame = |error: Error| {
            if error.file.is_some() {
                error
            } else {
                Error::field(format!("stimuli.{index}"), error)
            }
        };
        paint(&scene.stimuli[index], content, &scene.folder).map_err(blame)?;
    }
    Ok(())
}
