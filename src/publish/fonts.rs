//! A browser lends the player no fonts, so a page carries the letters that Headway's own lacks.

use headway_base::error::{Error, Result};
use headway_player::archive::{self, Contents};
use headway_player::slider::Slider;
use headway_scene::Scene;
use headway_study::cabin::fonts::{self, Font};
use std::collections::BTreeSet;
use subsetter::GlyphRemapper;
use write_fonts::FontBuilder;
use write_fonts::read::FontRef;
use write_fonts::tables::cmap::Cmap;
use write_fonts::types::GlyphId;

/// A font with only those of `letters` that this one has.
fn cut_down(font: &Font, letters: &BTreeSet<char>) -> Option<Vec<u8>> {
    let (face, mut kept) =
        (ttf_parser::Face::parse(font.bytes, font.index).ok()?, GlyphRemapper::new());
    let keep = |letter: &char| {
        Some((*letter, GlyphId::new(kept.remap(face.glyph_index(*letter)?.0).into())))
    };
    // The subsetter is made for PDF, and leaves out the table of which glyph is which letter.
    let table = Cmap::from_mappings(letters.iter().filter_map(keep).collect::<Vec<_>>()).ok()?;
    let outlines = subsetter::subset(font.bytes, font.index, &kept).ok()?;
    let mut builder = FontBuilder::new();
    builder.add_table(&table).ok()?.copy_missing_tables(FontRef::new(&outlines).ok()?);
    Some(builder.build())
}

pub fn add(contents: &mut Contents, scene: &Scene, sliders: &[Slider]) -> Result<()> {
    let whole = String::from_utf8_lossy(&contents[archive::SCENE]).into_owned();
    let mut texts = headway_panels::presenter::texts_of(scene);
    texts.extend(sliders.iter().map(|slider| slider.label.as_str()));
    // Signs and displays can have their words anywhere in it.
    texts.extend(whole.split('"'));
    let letters: BTreeSet<char> = texts.iter().flat_map(|text| text.chars()).collect();
    for (index, font) in fonts::needed_for(&texts, None, &scene.folder)?.iter().enumerate() {
        let unfit = || Error::input(format!("the font {} cannot be put in a page", font.name));
        let bytes = cut_down(font, &letters).ok_or_else(unfit)?;
        contents.insert(format!("{}/{}.otf", archive::FONTS, index + 1), bytes);
    }
    Ok(())
}
