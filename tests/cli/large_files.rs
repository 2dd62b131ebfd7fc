//! Small files that unpack to much, and tables that are very long or wide. The system holds the
//! program to 1 GB.

use crate::{Desk, expect};
use std::io::{Cursor, Write};
use std::process::{Command, Output};

/// `ulimit -d` counts all the memory that a process can write to, used or not.
fn inspect_in_a_gigabyte(desk: &Desk, file: &str) -> Output {
    let script = [
        "-c",
        "ulimit -d 1000000; exec \"$0\" inspect \"$1\" --json",
        env!("CARGO_BIN_EXE_headway"),
        file,
    ];
    Command::new("sh")
        .args(script)
        .current_dir(desk.path(""))
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .unwrap()
}

#[track_caller]
fn assert_past_a_limit(desk: &Desk, file: &str) {
    let said = expect(inspect_in_a_gigabyte(desk, file), 2).stderr;
    assert!(
        String::from_utf8_lossy(&said).contains("limit"),
        "{file}: {}",
        String::from_utf8_lossy(&said)
    );
}

#[track_caller]
fn read(desk: &Desk, file: &str) -> serde_json::Value {
    serde_json::from_slice(&expect(inspect_in_a_gigabyte(desk, file), 0).stdout).unwrap()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    packer.finish().unwrap()
}

fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_packed_text_past_any_limit_is_refused() {
    let desk = Desk::new();
    let megabyte_of = |text: &str| gzip(&text.repeat((1 << 20) / text.len()));
    let wide_row = "0,1".to_string() + &",".repeat(500) + "\n";
    let cases = [
        ("bytes", "0,1\n", 900),
        ("rows", "0,1\n", 30),
        ("cells", &*wide_row, 60),
        ("line", "1,", 20),
    ];
    for (name, text, megabytes) in cases {
        desk.write(
            name,
            [gzip("time (s),speed (m/s)\n0,1\n1,1\n"), megabyte_of(text).repeat(megabytes)]
                .concat(),
        );
        assert_past_a_limit(&desk, name);
    }
}

#[test]
fn a_workbook_takes_the_memory_of_its_filled_cells() {
    let desk = Desk::new();
    desk.write("stray.ods", include_bytes!("../data/files/stray_cell.ods"));
    assert_eq!(read(&desk, "stray.ods")["peak_speed"], 20.0);

    let cell = "<table:table-cell table:number-columns-repeated=\"16000\" office:value=\"1\"/>";
    let full = format!(
        "<table:table><table:table-row \
         table:number-rows-repeated=\"1000000\">{cell}</table:table-row></table:table>"
    );
    desk.write("full.ods", archive(&[("content.xml", &full)]));
    assert_past_a_limit(&desk, "full.ods");

    let row = |time: usize| {
        format!("<row><c><v>{time}</v></c><c><v>20</v></c><c t=\"s\"><v>2</v></c></row>")
    };
    let headings =
        "<row><c t=\"s\"><v>0</v></c><c t=\"s\"><v>1</v></c><c t=\"s\"><v>2</v></c></row>";
    let sheet = format!(
        "<worksheet><sheetData>{headings}{}</sheetData></worksheet>",
        String::from_iter((0..60_000).map(row))
    );
    let strings = ["time (s)", "speed (m/s)", &"q".repeat(30_000)]
        .map(|text| format!("<si><t>{text}</t></si>"))
        .concat();
    let relation = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            "<Relationships><Relationship Id=\"r\" Type=\"{kind}\" \
             Target=\"{target}\"/></Relationships>"
        )
    };
    let parts = [
        ("[Content_Types].xml", "<Types/>"),
        ("_rels/.rels", &relation("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            "<workbook><sheets><sheet name=\"a\" sheetId=\"1\" r:id=\"r\"/></sheets></workbook>",
        ),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "worksheets/sheet1.xml")),
        ("xl/sharedStrings.xml", &format!("<sst>{strings}</sst>")),
        ("xl/worksheets/sheet1.xml", &sheet),
    ];
    desk.write("shared.xlsx", archive(&parts));
    assert_eq!(read(&desk, "shared.xlsx")["duration"], 59_999.0);

    // One string of 30,000 letters on 12,000 rows, written by xlwt.
    desk.write("shared.xls", include_bytes!("../data/files/shared_string.xls.gz"));
    assert_past_a_limit(&desk, "shared.xls");
}

#[test]
fn a_parquet_column_that_repeats_a_long_prefix_is_refused() {
    let desk = Desk::new();
    // One string of 200,000 letters on 8,000 rows, written by pyarrow as DELTA_BYTE_ARRAY.
    desk.write("prefixes.parquet", include_bytes!("../data/files/prefixes.parquet.gz"));
    assert_past_a_limit(&desk, "prefixes.parquet");
}

/// Were the time to grow with the square of the columns, this would take hours.
#[test]
fn a_table_of_twenty_thousand_vehicles_is_read() {
    let desk = Desk::new();
    let cars = 0..20_000;
    let mut text = "time (s)".to_string()
        + &String::from_iter(cars.clone().map(|car| format!(",v{car} (m/s),pos{car} (m)")));
    for time in 0..5 {
        text += &format!(
            "\n{time}{}",
            String::from_iter(cars.clone().map(|car| format!(",20,{}", 20 * time - 30 * car)))
        );
    }
    desk.write("wide.csv", text);
    let read = read(&desk, "wide.csv");
    assert!(
        read["vehicles"] == 20_000
            && read["platoons"] == 1
            && read["tracks"][19_999]["mean_gap"] == 25.5
    );
}

#[test]
fn a_scene_opens_the_copy_that_was_stored_with_it_past_the_limits() {
    let desk = Desk::new();
    let rows = String::from_iter((0..5_000_001).map(|time| format!("{time},0,20,,,\n")));
    desk.write(
        "trace.csv",
        format!("time (s),vehicle,speed (m/s),gap (m),length (m),ahead\n{rows}"),
    );
    desk.write("scene.ron", "(duration: 1, drive: Trace(path: \"trace.csv\"), vehicles: [(), ()])");
    assert_past_a_limit(&desk, "trace.csv");
    desk.ok("run scene.ron --out run");
    assert_eq!(desk.read("run/trace.csv").lines().count(), 5_000_002);
}
