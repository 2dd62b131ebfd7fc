//! Figures for print: drawn once as SVG, and converted from that to PDF or PNG.

pub mod conditions;
pub mod crashes;
pub mod curves;
pub mod heat_map;
pub mod lines;
pub mod recording;
pub mod road_map;
pub mod runs;
pub mod traffic;

use super::palette::Rgb;
use headway_base::error::{Error, Result};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use resvg::{tiny_skia, usvg};
use std::ops::Range;
use std::path::Path;

/// The plotting crate rounds to whole units, so they are made far smaller than a printer's dot.
pub const UNITS_PER_MM: i32 = 40;
/// The width of two columns of a journal.
const WIDTH_MM: f64 = 180.0;
const SLIDE_MM: [f64; 2] = [128.0, 72.0];
const FONT: &str = "DejaVu Sans";
pub const INK: RGBColor = RGBColor(30, 36, 46);

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Axes<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub fn mm(length: f64) -> i32 {
    (length * f64::from(UNITS_PER_MM)) as i32
}

pub fn pen([red, green, blue]: Rgb, width_mm: f64) -> ShapeStyle {
    RGBColor(red, green, blue).stroke_width(mm(width_mm) as u32)
}

pub fn font(points: f64) -> TextStyle<'static> {
    // The SVG back end divides sizes by 1.24.
    (FONT, points * 0.3528 * 1.24 * f64::from(UNITS_PER_MM)).into_font().color(&INK)
}

pub fn anchored(points: f64, across: HPos) -> TextStyle<'static> {
    font(points).pos(Pos::new(across, VPos::Center))
}

/// A user's text as XML can hold it, cut to `most` letters.
pub fn printable(text: &str, most: usize) -> String {
    let letters = text
        .chars()
        .map(|letter| if letter.is_control() || letter >= '\u{fffe}' { ' ' } else { letter });
    letters.take(most).chain((text.chars().count() > most).then_some('…')).collect()
}

/// A number as short as it can be written at six digits.
pub fn tick(value: &f64) -> String {
    let rounded = (value * 1e9).round() / 1e9 + 0.0;
    if rounded.abs() >= 1e7 { format!("{rounded:.1e}") } else { (rounded as f32).to_string() }
        .replace('-', "−")
}

/// A frame with labelled axes and a faint grid. With no `x_label`, the caller marks that axis
/// itself.
pub fn axes<'a, 'b>(
    area: &'a Area<'b>,
    x: Range<f64>,
    y: Range<f64>,
    x_label: Option<&str>,
    y_label: &str,
) -> Drawn<Axes<'a, 'b>> {
    let mut builder = ChartBuilder::on(area);
    builder
        .margin(mm(2.0))
        .margin_right(mm(4.0))
        .x_label_area_size(mm(9.5))
        .y_label_area_size(mm(14.0));
    let mut axes = builder.build_cartesian_2d(x, y)?;
    let mut mesh = axes.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(pen([226, 229, 234], 0.15))
        .axis_style(pen([30, 36, 46], 0.2))
        .set_all_tick_mark_size(mm(0.9));
    mesh.x_labels(if x_label.is_some() { 7 } else { 0 })
        .y_labels(7)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick);
    mesh.label_style(font(7.0))
        .axis_desc_style(font(7.5))
        .x_desc(x_label.unwrap_or(""))
        .y_desc(y_label)
        .draw()?;
    Ok(axes)
}

#[derive(Clone, Copy)]
pub enum Format {
    Svg,
    Pdf,
    Png,
}

impl Format {
    pub fn of(out: &Path) -> Result<Self> {
        match out.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("svg") => Ok(Self::Svg),
            Some("pdf") => Ok(Self::Pdf),
            Some("png") => Ok(Self::Png),
            _ => Err(Error::input("end the name in .svg, .pdf or .png").in_file(out)),
        }
    }
}

/// Where a figure is to be seen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Page {
    Print,
    /// 16:9. It is drawn small and then enlarged, so its type is about 18 points.
    Slide,
}

impl Page {
    pub fn slide_if(is_slide: bool) -> Self {
        if is_slide { Self::Slide } else { Self::Print }
    }

    pub fn most_panels(self) -> usize {
        if self == Self::Slide { 2 } else { 12 }
    }
}

/// How wide an area is, mm.
pub fn width_of(area: &Area) -> f64 {
    f64::from(area.dim_in_pixel().0) / f64::from(UNITS_PER_MM)
}

/// Draws a figure for print, `height_mm` high, and writes it in the format that `out` names.
pub fn write(out: &Path, height_mm: f64, draw: impl FnOnce(&Area) -> Drawn) -> Result<()> {
    write_on(Page::Print, out, height_mm, draw)
}

/// The same on any page. A slide has its own height.
pub fn write_on(
    page: Page,
    out: &Path,
    height_mm: f64,
    draw: impl FnOnce(&Area) -> Drawn,
) -> Result<()> {
    let (drawn, scale, dots_per_inch) = match page {
        Page::Print => ([WIDTH_MM, height_mm], 1.0, 300.0),
        Page::Slide => (SLIDE_MM, 2.5, 152.4),
    };
    let [width_mm, height_mm] = drawn.map(|side| side * scale);
    let size = (mm(drawn[0]) as u32, mm(drawn[1]) as u32);
    let (format, mut svg) = (Format::of(out)?, String::new());
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    area.fill(&WHITE)
        .and_then(|()| draw(&area))
        .and_then(|()| area.present())
        .map_err(Error::failure)?;
    drop(area);
    let physical =
        format!("<svg width=\"{width_mm}mm\" height=\"{height_mm}mm\" stroke-linejoin=\"round\"");
    let svg =
        svg.replacen(&format!("<svg width=\"{}\" height=\"{}\"", size.0, size.1), &physical, 1);
    let svg = svg.replace(
        &format!("font-family=\"{FONT}\""),
        &format!("font-family=\"{FONT}, Verdana, sans-serif\""),
    );
    let parse = |dpi: f32| {
        let mut options = usvg::Options { dpi, ..usvg::Options::default() };
        options.fontdb_mut().load_font_data(dejavu::sans::regular().into());
        usvg::Tree::from_str(&svg, &options).map_err(Error::failure)
    };
    let bytes = match format {
        Format::Svg => svg.clone().into_bytes(),
        Format::Pdf => svg2pdf::to_pdf(
            &parse(72.0)?,
            svg2pdf::ConversionOptions::default(),
            svg2pdf::PageOptions::default(),
        )
        .map_err(Error::failure)?,
        Format::Png => {
            let tree = parse(dots_per_inch)?;
            let size = tree.size().to_int_size();
            let mut picture = tiny_skia::Pixmap::new(size.width(), size.height())
                .ok_or(Error::failure("the figure is too large"))?;
            picture.fill(tiny_skia::Color::WHITE);
            resvg::render(&tree, tiny_skia::Transform::identity(), &mut picture.as_mut());
            picture.encode_png().map_err(Error::failure)?
        }
    };
    headway_files::text::write(out, bytes)
}
