//! The formats that are not plain tables, or whose headings leave much unsaid.

pub mod floating_cars;
pub mod gpx;
pub mod highd;
pub mod ngsim;
pub mod nmea;
pub mod pneuma;
pub mod xml;
