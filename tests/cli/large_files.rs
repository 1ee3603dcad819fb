//! Files that are large enough to be read another way, and files beyond the limits.

use std::io::Write;

use crate::support::*;

const NETWORK: &str = "model = 'green-hub'\nhubs = 1\ndistance = [[0, 1], [1, 0]]\nflow = 'flow'";
const COLUMNS: usize = 40_000;

/// About 2 MB, with every kind of line that the reader keeps a state for.
fn program() -> String {
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((0..COLUMNS).map(line));
    let rows = String::from_iter((0..100).map(|row| format!(" L r{row}\n")));
    let entries = each(&|at| format!(" x{at} cost {} r{} 2\n x{at} r{} 1.5\n", at % 7, at % 50, 50 + at % 41));
    let bounds = each(&|at| format!(" UP bound x{at} {}\n", 1 + at % 3));
    let integers = format!(" m 'MARKER' 'INTORG'\n{entries} m 'MARKER' 'INTEND'\n");
    format!(
        "*SENSE:Maximize\nNAME large\nROWS\n N cost\n{rows}COLUMNS\n{integers}RHS\n side r7 9 cost 4\nBOUNDS\n{bounds}ENDATA\n"
    )
}

fn packed(text: &str) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    packer.finish().unwrap()
}

#[test]
fn an_mps_file_that_is_read_in_pieces_is_the_one_that_is_read_whole() {
    let (folder, text) = (Folder::new(), program());
    folder.write("whole.mps.gz", packed(&text)).write("unix.mps", &text).write("dos.mps", text.replace('\n', "\r\n"));
    let [whole, unix, dos] = ["whole.mps.gz", "unix.mps", "dos.mps"].map(|name| {
        folder.hublab(&format!("convert {name} --out {name}.out")).exits(0);
        folder.read(&format!("{name}.out"))
    });
    assert!(whole.contains("x39999") && whole.contains("MAX") && unix == whole && dos == whole);
}

#[test]
fn a_mistake_deep_in_a_large_mps_file_is_named_with_its_line() {
    let (folder, text) = (Folder::new(), program());
    let line = text.lines().position(|line| line.starts_with(" x39000 r")).unwrap() + 1;
    for (wrong, words) in
        [(" x39000 s", "no row is named"), (" x39000 cost 1 r", "the cost of `x39000` is given twice")]
    {
        folder.write("m.mps", text.replace(" x39000 r", wrong));
        folder.hublab("convert m.mps").exits(2).says(&format!("m.mps:{line}:")).says(words);
    }
    folder.write("m.mps", text.replace("ENDATA", "")).hublab("convert m.mps").exits(2).says("cut short");
}

#[test]
fn a_table_beyond_a_limit_is_refused_with_that_limit() {
    let wide_and_long = format!("{}\n{}", "a,".repeat(10_000), "1,2\n".repeat(13_000));
    for (table, words) in [
        (wide_and_long, "130010000 cells in its used range, above the limit of 120000000"),
        ("1\n".repeat(20_000_001), "rows, above the limit of 20000000"),
        ("1,".repeat(20_000), "flow:1: the row has more cells than the limit of 16384"),
        (format!("from,to,flow\n1,\"2,5\n{}", "1,2,5\n".repeat(30_000)), "flow:2: column 2 is longer than the limit"),
    ] {
        Folder::new().write("n.toml", NETWORK).write("flow", table).hublab("convert n.toml").exits(2).says(words);
    }
}

#[test]
fn a_file_beyond_the_limit_is_not_read() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("flow")).unwrap().set_len(5 << 30).unwrap();
    for name in ["flow", "n.toml"] {
        folder
            .write("n.toml", NETWORK)
            .hublab(&format!("convert {name}"))
            .exits(2)
            .says("4 GiB; is it the right file?");
    }
}

#[test]
fn a_workbook_that_would_unpack_beyond_the_limit_is_not_opened() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/worksheets/sheet1.xml", zip::write::SimpleFileOptions::default()).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    // The directory's entry states the unpacked size from its 24th byte.
    let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    let folder = Folder::new();
    folder.write("n.toml", NETWORK).write("flow", bytes).hublab("convert n.toml").exits(2).says("limit of 1 GiB");
}
