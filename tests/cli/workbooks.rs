//! xlsx, xls and ods files give the same numbers. LibreOffice saved the xls and ods files in `tests/workbooks/`.

use std::io::{Cursor, Write};

use crate::support::*;

const COSTS: &str = "hub_cost = [9000, 14000, 8500]";

fn read(key: &str, sheet: &str, bytes: &[u8]) -> Ended {
    Folder::new()
        .write("i.toml", "model = 'green-hub'\nnames = ['A', 'B', 'C']\ndistance = 1\nflow = 1")
        .write("book", bytes)
        .hublab(&format!("convert i.toml --set '{key}=book{sheet}'"))
}

fn saved(name: &str) -> Vec<u8> {
    std::fs::read(project(&format!("tests/workbooks/{name}"))).unwrap()
}

/// One sheet, as a script writes it. The style `yen` has its format from its parent.
fn ods(table: &str) -> Vec<u8> {
    let styles = "<style:style style:name='yen' style:family='table-cell' style:parent-style-name='money'/>\
        <style:style style:name='money' style:family='table-cell' style:data-style-name='N1'/>\
        <number:currency-style style:name='N1'><number:number/><number:text>&#165;</number:text></number:currency-style>";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    write!(archive, "<d>{styles}<table:table table:name='Rents'>{table}</table:table></d>").unwrap();
    archive.finish().unwrap().into_inner()
}

/// A row for each list of a cell's attributes.
fn rows(cells: [&str; 3]) -> String {
    cells.map(|cell| format!("<table:table-row><table:table-cell {cell}/></table:table-row>")).concat()
}

#[test]
fn units_in_number_formats_are_converted_or_refused_in_every_kind_of_workbook() {
    for book in ["formats.xlsx", "formats.xls", "formats.ods"].map(saved) {
        read("hub_cost", "#Euros", &book).exits(0).says(COSTS);
        read("distance", "#Roads", &book).exits(0).says("[0, 41, 9],\n  [41, 0, 32],\n  [9, 32, 0]");
        for (sheet, units) in
            [("#Mixed", "¥ to €"), ("#Accounts", "£ to $"), ("#Dollars", "$ to €"), ("#Words", "boxes to crates")]
        {
            read("hub_cost", sheet, &book).exits(2).says("row 2, column 2").says(&format!("converted from {units}"));
        }
    }
}

#[test]
fn an_ods_cell_has_the_unit_of_its_column_its_style_or_its_currency() {
    let cells =
        ["office:value='1'", "office:value='2' table:style-name='plain' office:currency='EUR'", "office:value='3'"];
    let column = "<table:table-column table:default-cell-style-name='yen'/>";
    read("hub_cost", "", &ods(&format!("{column}{}", rows(cells)))).exits(2).says("converted from EUR to ¥");
}

#[test]
fn formulas_that_a_script_wrote_into_an_ods_file_are_computed() {
    let cells = [
        "office:value='9000'",
        "table:formula='of:=[$Rents.A1]+5000' office:value='0'",
        "table:formula='of:=MIN([.A1:.A2];8500)'",
    ];
    read("hub_cost", "", &ods(&rows(cells))).exits(0).says(COSTS);
}

#[test]
fn a_stray_or_endlessly_repeated_cell_is_read_or_refused_without_filling_the_memory() {
    read("hub_cost", "", &saved("stray-cell.ods")).exits(0).says(COSTS);
    read("hub_cost", "", &saved("stray-cell.xls")).exits(2).says("save it again as xlsx");
    let square = |size: usize| {
        ods(&format!(
            "<table:table-row table:number-rows-repeated='{size}'>\
             <table:table-cell office:value='7' table:number-columns-repeated='{size}'/></table:table-row>"
        ))
    };
    read("flow", "", &square(3)).exits(0).says("[7, 7, 7],\n  [7, 7, 7],\n  [7, 7, 7]");
    read("flow", "", &square(16_384)).exits(2).says("repeated too often");
}
