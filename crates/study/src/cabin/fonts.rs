//! Finds fonts for the letters that Headway's own lacks.

use fontdb::{Database, FaceInfo, Style};
use headway_base::error::{Error, Result, suggest};
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{LazyLock, OnceLock};
use ttf_parser::Face;

const MAX_MEGABYTES: u64 = 128;

#[derive(Clone)]
pub struct Font {
    pub name: String,
    /// They are kept until the program ends, as the window needs them.
    pub bytes: &'static [u8],
    /// Its place in a collection.
    pub index: u32,
    /// Whether it was asked for by name, and so comes before Headway's own.
    pub preferred: bool,
}

static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    for bytes in SUPPLIED.get().into_iter().flatten() {
        fonts.load_font_data(bytes.clone());
    }
    fonts
});

static SUPPLIED: OnceLock<Vec<Vec<u8>>> = OnceLock::new();

/// Has these count as installed, where none are. It must come before any is looked for.
pub fn supply(fonts: Vec<Vec<u8>>) {
    SUPPLIED.get_or_init(|| fonts);
}

/// Headway's own, plain and bold. If this were inlined, each crate would get a copy of them.
#[inline(never)]
pub fn own() -> [&'static [u8]; 2] {
    [dejavu::sans::regular(), dejavu::sans::bold()]
}

/// Those of `letters` that a font has no outline for.
fn lacking(bytes: &[u8], index: u32, letters: &BTreeSet<char>) -> BTreeSet<char> {
    let face = Face::parse(bytes, index)
        .ok()
        .filter(|face| face.tables().glyf.is_some() || face.tables().cff.is_some());
    letters
        .iter()
        .copied()
        .filter(|letter| face.as_ref().is_none_or(|face| face.glyph_index(*letter).is_none()))
        .collect()
}

fn family(face: &FaceInfo) -> &str {
    face.families.first().map_or("", |family| &family.0)
}

/// How far it is from an upright face of the usual weight.
fn oddness(face: &FaceInfo) -> u16 {
    face.weight.0.abs_diff(400)
        + if face.style == Style::Normal { 0 } else { 1000 }
        + 500 * u16::from(face.monospaced)
}

fn load(face: &FaceInfo, preferred: bool) -> Option<Font> {
    SYSTEM.with_face_data(face.id, |bytes, index| Font {
        name: family(face).into(),
        bytes: bytes.to_vec().leak(),
        index,
        preferred,
    })
}

fn named(name: &str, folder: &Path) -> Result<Font> {
    let path = folder.join(name);
    if path.is_file() {
        let bytes = headway_files::text::read_bytes(&path, MAX_MEGABYTES)?;
        Face::parse(&bytes, 0).map_err(|_| {
            Error::field("font", format!("`{name}` is not a TrueType or OpenType font"))
        })?;
        return Ok(Font { name: name.into(), bytes: bytes.leak(), index: 0, preferred: true });
    }
    let faces = SYSTEM
        .faces()
        .filter(|face| face.families.iter().any(|family| family.0.eq_ignore_ascii_case(name)));
    faces.min_by_key(|face| oddness(face)).and_then(|face| load(face, true)).ok_or_else(|| {
        let families: BTreeSet<&str> = SYSTEM.faces().map(family).collect();
        let hint = suggest(name, families.into_iter().take(400));
        Error::field(
            "font",
            format!(
                "there is no file or installed font `{name}`; {}",
                hint.split(';').next().unwrap_or_default()
            ),
        )
    })
}

/// The installed font that lacks the fewest of `letters`. The same ideograph is drawn differently
/// from one country to the next, so the other letters decide between such fonts.
fn best_for(letters: &BTreeSet<char>) -> Option<Font> {
    let has =
        |block: std::ops::RangeInclusive<char>| letters.iter().any(|letter| block.contains(letter));
    let country =
        [(has('\u{3040}'..='\u{30ff}'), "JP"), (has('\u{ac00}'..='\u{d7af}'), "KR"), (true, "SC")];
    let country = country.into_iter().find(|country| country.0)?.1;
    let ranked = SYSTEM.faces().filter_map(|face| {
        let lacks =
            SYSTEM.with_face_data(face.id, |bytes, index| lacking(bytes, index, letters).len())?;
        let name = family(face);
        (lacks < letters.len()).then_some((
            (lacks, oddness(face), !name.ends_with(country), name.contains("Serif"), name),
            face,
        ))
    });
    load(ranked.min_by_key(|(rank, _)| *rank)?.1, false)
}

fn runs_right_to_left(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// The fonts that `texts` need besides Headway's own: the one called `name`, and then installed
/// ones.
pub fn needed_for(texts: &[&str], name: Option<&str>, folder: &Path) -> Result<Vec<Font>> {
    let is_drawn = |letter: &char| {
        !letter.is_control()
            && !matches!(letter, '\u{200b}'..='\u{200d}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
    };
    let letters: BTreeSet<char> =
        texts.iter().flat_map(|text| text.chars()).filter(is_drawn).collect();
    let refuse = |letter: char, why: &str| {
        let text: String = texts
            .iter()
            .find(|text| text.contains(letter))
            .unwrap_or(&"")
            .chars()
            .take(40)
            .collect();
        Error::input(format!(
            "`{letter}` (U+{:04X}) in {text:?} cannot be drawn: {why}",
            u32::from(letter)
        ))
    };
    if let Some(letter) = letters.iter().copied().find(|letter| runs_right_to_left(*letter)) {
        return Err(refuse(
            letter,
            "text that runs from right to left is not supported; show it as an image",
        ));
    }
    let [plain, bold] = own().map(|bytes| lacking(bytes, 0, &letters));
    let mut missing = &plain | &bold;
    let mut fonts = Vec::from_iter(name.map(|name| named(name, folder)).transpose()?);
    loop {
        missing =
            fonts.last().map_or(missing.clone(), |font| lacking(font.bytes, font.index, &missing));
        let Some(letter) = missing.first().copied() else { return Ok(fonts) };
        fonts.push(best_for(&missing).ok_or_else(|| {
            refuse(letter, "no installed font has it; install one, or name a font's file as `font`")
        })?);
    }
}
