//! Units, halves and formulas in a planner's tables give the right numbers, or a question.

use std::io::{Cursor, Write};

use crate::support::*;

pub const NAMES: &str = "names = ['A', 'B', 'C']";
pub const COSTS: &str = "hub_cost = [9000, 14000, 8500]";
pub const ROADS: &str = "distance = [\n  [0, 41, 9],\n  [41, 0, 32],\n  [9, 32, 0],\n]";
pub const FLOWS: &str = "flow = [\n  [0, 1, 2],\n  [3, 0, 4],\n  [5, 0, 0],\n]";

/// Reads `key` from a file, which may be followed by `#column`. The other matrices are constant.
pub fn read(key: &str, names: &str, bytes: impl AsRef<[u8]>) -> Ended {
    let (key, column) = key.split_at(key.find('#').unwrap_or(key.len()));
    Folder::new()
        .write("i.toml", format!("model = 'green-hub'\ndistance = 1\nflow = 1\n{names}"))
        .write("f.csv", bytes)
        .hublab(&format!("convert i.toml --set '{key}=f.csv{column}'"))
}

/// Every table must give `expected`, whether or not the nodes are named elsewhere.
#[track_caller]
pub fn assert_all_give(key: &str, tables: &[&str], expected: &str) {
    let mut wrong = Vec::new();
    for (table, names) in tables.iter().flat_map(|table| [(table, NAMES), (table, "")]) {
        let ended = read(key, if key == "node_table" { "" } else { names }, table);
        if !ended.stdout.contains(expected) {
            wrong.push(format!("{table:?} {names}: {}{}", ended.stderr, ended.stdout.replace('\n', " ")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[track_caller]
fn assert_all_refused(key: &str, tables: &[(&str, &str)]) {
    for (table, message) in tables {
        let ended = read(key, if key == "node_table" { "" } else { NAMES }, table);
        assert!(ended.code == 2 && ended.stderr.contains(message), "{table:?}: {}{}", ended.stderr, ended.stdout);
    }
}

/// One sheet, in which `=formula|value` has a stored value.
pub fn xlsx(table: &str, settings: &str) -> Vec<u8> {
    let mut rows = String::new();
    for (line, row) in table.lines().zip(1..) {
        rows += &format!("<row r='{row}'>");
        for (text, column) in line.split(';').zip('A'..).filter(|(text, _)| !text.is_empty()) {
            rows += &match text.strip_prefix('=').map(|formula| formula.split_once('|').unwrap_or((formula, ""))) {
                Some((formula, value)) => format!("<c r='{column}{row}'><f>{formula}</f><v>{value}</v></c>"),
                None if text.parse::<f64>().is_ok() => format!("<c r='{column}{row}'><v>{text}</v></c>"),
                None => format!("<c r='{column}{row}' t='inlineStr'><is><t>{text}</t></is></c>"),
            };
        }
        rows += "</row>";
    }
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!("<Relationships><Relationship Id='a' Type='{kinds}/{kind}' Target='{target}'/></Relationships>")
    };
    let sheets = "<sheets><sheet name='S' sheetId='1' r:id='a'/></sheets>";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", format!("<workbook xmlns:r='{kinds}'>{sheets}<calcPr {settings}/></workbook>")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/s.xml")),
        ("xl/worksheets/s.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.replace('\'', "\"").as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn one_sign_or_unit_throughout_changes_no_number() {
    let tables = [
        "A,\"$9,000.00\"\nB,\"$14,000.00\"\nC,\"$8,500.00\"",
        "town,cost\r\nA,\"£9,000\"\r\nB,\"£14,000\"\r\nC,\"£8,500\"",
        "Ort;Miete\nA;9.000,00 €\nB;14.000,00 €\nC;8.500,00 €",
        "Ort;Miete\nA;9.000 €\nB;14.000 €\nC;8.500 €",
        "A;9\u{a0}000 zł\nB;14\u{a0}000 zł\nC;8\u{a0}500 zł",
        "A,CHF 9'000.-\nB,CHF 14'000.-\nC,CHF 8'500.-",
        "A;R$ 9.000,00\nB;R$ 14.000,00\nC;R$ 8.500,00",
        "A,۹۰۰۰ تومان\nB,۱۴۰۰۰ تومان\nC,۸۵۰۰ تومان",
        "A,Rs.9000\nB,Rs.14000\nC,Rs.8500",
        "A,9000 EUR/year\nB,14000 EUR/year\nC,8500 EUR/year",
        "A,9000 crates\nB,14000 crates\nC,8500 crates",
        "town,cost\nA,$9000\nB,14000\nC,8500",
        "$9000\n$14000\n$8500",
        "A,B,C\n9000€,14000€,8500€",
        "town,2024 EUR\nA,9000\nB,14000\nC,8500",
    ];
    assert_all_give("hub_cost", &tables, COSTS);
    read("hub_cost", NAMES, xlsx("A;$9,000\nB;$14,000\nC;$8,500", "")).says(COSTS);
    read("node_table", "", "name,hub_cost\nRM1,1\nRM2,2\nFR10,3").says(r#"["RM1", "RM2", "FR10"]"#);
    read("hub_cost#10 km", NAMES, "town,5 km,10 km\nA,1,9000\nB,2,14000\nC,3,8500").exits(0).says(COSTS);
    read("hub_cost", NAMES, "A, $ 5.00 \nB, $ -   \nC,$.50").says("hub_cost = [5, 0, 0.5]");
    read("node_table", "", "name,hub_cost\n1 north,1\n2 north,2\n3M,3").says(r#"["1 north", "2 north", "3M"]"#);
}

#[test]
fn mixed_units_are_converted_or_refused_at_their_cell() {
    let tables = [
        ",A,B,C\nA,0,41 km,9km\nB,41 km,-,32000 m\nC,9 KM,32 km,0 m",
        "from,to,length\nA,B,41 km\nA,C,9000 m\nB,C,32 km",
        "from,to,km\nA,B,41\nA,C,9000 m\nB,C,32",
        "km,A,B,C\nA,0,41,9000 m\nB,41,0,32\nC,9,32,0",
    ];
    assert_all_give("distance", &tables, ROADS);
    read("node_table", "", "name,x,y\n,km,m\nA,1,2000\nB,3,4000").says("[1, 2],\n  [3, 4]");
    assert_all_refused(
        "hub_cost",
        &[
            ("A,$9000\nB,€14000\nC,$8500", "row 2, column 2: `€14000` cannot be converted"),
            ("A,9 km\nB,14 kg\nC,8 km", "row 2, column 2: `14 kg` cannot be converted"),
            ("town,size\nA,9\nB,14 km\nC,8", "row 2, column 2: `9` has no unit"),
            ("town,cost (k€)\nA,9\nB,€14000\nC,8", "below a title in 1000 €"),
            ("A,$9\nB,$14k\nC,$8", "not `$14k`"),
            ("A,9 million\nB,14 million\nC,8", "not `14 million`"),
            ("A,$9\nB,-$14\nC,$8", "not `-$14`"),
            ("A,$9\nB,($14)\nC,$8", "not `($14)`"),
            ("A;1,250 t\nB;2,500 t\nC;3 t", "`1,250 t` may be a decimal or thousands"),
            ("A,€9.000\nB,€14.000\nC,€8.500", "`€9.000` may be a decimal or thousands"),
        ],
    );
}

#[test]
fn a_short_list_with_many_columns_is_no_matrix() {
    let list = "id,date,from,to,km,note\nR1,2026-01-05,A,B,41,new\nR2,2026-01-06,A,C,9,new\nR3,2026-01-07,B,C,32,old";
    assert_all_give("distance", &[list], ROADS);
}

#[test]
fn a_row_of_units_is_no_node() {
    let rows = "A,1,2,9000\nB,3,4,14000\nC,5,6,8500";
    for units in [",km,km,$", ",,,EUR per year", "-,[km],[km],[€]", "Unit,km,km,USD", "(text),(km),(km),(€/a)"] {
        assert_all_give("node_table", &[&format!("name,x,y,hub_cost\n{units}\n{rows}")], COSTS);
    }
    assert_all_give("node_table", &[&format!("name,x (km),y (km),Hub cost [EUR]\n{rows}")], COSTS);
    read("node_table", "", format!("name,x,y,hub_cost\n,km,km,1000 €\n{rows}")).exits(2).says(r#"units = ["€"]"#);
    assert_all_refused("node_table", &[(&format!("name,x,y,hub_cost\nD,n/a,n/a,n/a\n{rows}"), "row 2, column 2")]);
}

#[test]
fn a_column_is_never_taken_because_another_is_unreadable() {
    let tables = [
        "Town ID,Town,Rent\n7,A,€9000\n3,B,€14000\n5,C,€8500",
        "Town,,Rent\nA,,9000\nB,,14000\nC,,8500",
        "Remarks,Town,Rent\n,A,9000\n,B,14000\n,C,8500",
        "Remarks,Town,Rent\n,A,9000\nnew,B,14000\n,C,8500",
        "Town,Code,Opened,Sum due\nA,X1,2020-01-05,9000\nB,X2,2021-03-04,14000\nC,X3,2019-12-31,8500",
    ];
    assert_all_give("hub_cost", &tables, COSTS);
    let tables = [
        "Remarks,Town,Rent,Area\n,A,9000,4\n,B,14000,3\n,C,8500,6",
        "Sites\nSeen,Remarks,Town,Rent,Area\n,,A,9000,4\n,,B,14000,3\n,,C,8500,6",
        "Region,Town,Rent,Area\nN,A,9000,4\nN,B,14000,3\nN,C,8500,6",
    ];
    assert_all_give("hub_cost#Rent", &tables, COSTS);
    read("hub_cost#S#Rent", NAMES, xlsx(&tables[0].replace(',', ";"), "")).says(COSTS);
    assert_all_give("node_table", &["Remarks,name,hub_cost,hub_capacity\n,A,9000,4\n,B,14000,3\n,C,8500,6"], COSTS);
    assert_all_refused("coordinates", &[("Town,East,North,Area\nA,1k,2,4\nB,3k,4,3\nC,5k,6,6", "head them")]);
    let question = "cannot tell which column";
    assert_all_refused(
        "hub_cost",
        &[
            ("Town,Rent,Area\nA,€9000,4\nB,€14000,3\nC,€8500,6", question),
            ("Town,Area,Rent\nA,4 m²,9000\nB,3 m²,14000\nC,6 m²,8500", question),
            ("Town,Miete,Fläche\nA,9k,4\nB,14k,3\nC,8k,6", question),
            ("Town,Miete,Fläche\nA,€9,4\nB,€14,3\nC,€8,6", question),
            ("Town,Miete,Fläche\nA,Birr 900,4\nB,Birr 140,3\nC,Birr 800,6", question),
            ("Town,Miete,Fläche\nA,#REF!,4\nB,#REF!,3\nC,#N/A,6", question),
            ("Town,Rent,Area\nA,open,4\nB,open,3\nC,open,6", question),
            ("Rent,Town,Area\n,A,4\n,B,3\n,C,6", question),
            ("Town,hub_cost,hub_cost\nA,1,4\nB,2,3\nC,3,6", question),
        ],
    );
}

#[test]
fn half_of_a_table_of_distances_mirrors_the_other() {
    let tables = [
        ",A,B,C\nA,0,,\nB,41,0,\nC,9,32,0",
        "km,A,B,C\r\nA,,,\r\nB,41,,\r\nC,9,32,\r\n",
        "Roads\n\n,A,B,C\nA,-,-,-\nB,41,-,-\nC,9,32,-\nSource: atlas",
        ",A,B,C\nA,0,41,9\nB,,0,32\nC,,,0",
        ",A,B,C\nA,,41,9\nB,,,32\nC,,,",
        ",A,B,C\nA,x,41 km,9 km\nB,,x,32 km\nC,,,x",
        ",A,B\nB,41\nC,9,32",
        "from/to,B,C\nA,41,9\nB,,32",
        "A\n41,B\n9,32,C",
        "A,0\nB,41,0\nC,9,32,0",
        "A,B,C\n,41,9\n,,32",
        ",1,2,3\n1,0\n2,41,0\n3,9,32,0",
        ",A,B,C\nA,0,,\nB,41,-,\nC,9,32,0",
        "3\n0\n41 0\n9 32 0",
        "41\n9 32",
        "0 41 9\n0 32\n0",
        "from,to,km\nA,B,41\nA,C,9\nB,C,32\nA,B,41",
        ",A,B,C\nA,0,41,9\nB,0,0,32\nC,0,0,0",
        "0,0,0\n41,0,0\n9,32,0",
    ];
    assert_all_give("distance", &tables, ROADS);
    read("distance", NAMES, xlsx(";A;B;C\nA\nB;41\nC;9;32", "")).says(ROADS);
    read("distance", NAMES, ",C,A,B\nC,0,9,32\nA,0,0,41\nB,0,0,0").says(ROADS);
    assert_all_refused(
        "distance",
        &[
            (",A,B,C\nA,0,,\nB,41,0,\nC,,32,0", "f.csv:4: row 4, column 2: the cell is empty"),
            (",C,B,A\nA,0,,\nB,41,0,\nC,9,32,0", "f.csv"),
            (",A,B,C\nA,0,,9\nB,41,0,32\nC,9,32,0", "f.csv:2: row 2, column 3: the cell is empty"),
            ("9,A", "expected a square matrix"),
            (",A,B,C\nA,0,41,0\nB,41,0,32\nC,0,32,0", "is zero from `A` to `C`"),
            (",A,B,C\nA,0,41,9\nB,41,0,32\nC,0,0,0", "keep_zeros = true"),
            ("from,to,km\nA,B,41\nA,C,9\nB,C,32\nA,B,50", "f.csv:5: `A` to `B` is listed twice"),
            ("from,to,km\nA,B,41\nB,A,45\nA,C,9\nB,C,32", "`C` to `A` is missing"),
        ],
    );
}

#[test]
fn half_of_the_flows_is_never_mirrored_unasked() {
    assert_all_refused("flow", &[(",A,B,C\nA,0,1,2\nB,,0,4\nC,,,0", "only half of the flows")]);
    read("flow", NAMES, "0,1,2\n0,0,4\n0,0,0").says("[0, 0, 4]").exits(0);
}

#[test]
fn zero_distances_stand_between_nodes_at_one_place_or_on_request() {
    read("distance", NAMES, "0,0,9\n0,0,9\n9,9,0").exits(0).says("[0, 0, 9]");
    read("distance", &format!("{NAMES}\nkeep_zeros = true"), "0,41,9\n0,0,32\n0,0,0").exits(0).says("[0, 0, 32]");
}

#[test]
fn order_lines_are_summed_in_the_direction_that_their_titles_state() {
    let tables = [
        "order no,from,to,pallets\n7,A,B,1\n8,A,C,2\n9,B,A,1\n10,B,C,4\n11,C,A,5\n12,b,a,2",
        "Invoice,From,To,Parcels (no.)\n7,A,B,1\n8,A,C,2\n9,B,A,3\n10,B,C,4\n11,C,A,5",
        "Ship to,Ship from,Parcels\nB,A,1\nC,A,2\nA,B,3\nC,B,4\nA,C,5",
        "Stück,Ziel,Werk\n1,B,A\n2,C,A\n3,A,B\n4,C,B\n5,A,C",
    ];
    assert_all_give("flow", &tables, FLOWS);
    assert_all_give("distance", &["one,other,km\nA,B,41\nA,C,9\nB,C,32"], ROADS);
    assert_all_refused(
        "flow",
        &[
            ("Buyer,Plant,Parcels\nB,A,1\nC,A,2\nA,B,3", "whether `Buyer` or `Plant` is the origin"),
            ("From,To,Invoice no\nA,B,501\nA,C,502\nB,A,503", "cannot tell which column"),
            ("Beleg,From,To,Parcels no\n501,A,B,1\n502,A,C,2\n503,B,A,3", "cannot tell which column"),
            ("to/from,A,B,C\nA,0,1,2\nB,3,0,4\nC,5,0,0", "the rows are destinations"),
        ],
    );
}

/// Two-echelon on three towns, whose table has these further columns.
fn routes(columns: [&str; 4], keys: &str) -> Ended {
    let rows =
        ["name,x,y", "A,0,0", "B,3,4", "C,6,0"].iter().zip(columns).map(|(start, end)| format!("{start},{end}\n"));
    Folder::new()
        .write("t.csv", rows.collect::<String>())
        .write("i.toml", format!("model = 'two-echelon'\nnode_table = 't.csv'\nsatellites = ['A']\n{keys}"))
        .hublab("convert i.toml")
}

#[test]
fn keys_that_must_agree_are_converted_to_one_unit_or_refused() {
    let loads = ["delivery (t),satellite_capacity (kg)", "0,12000", "4,0", "6,0"];
    routes(loads, "second_capacity = inf").says("delivery = [0, 4, 6]").says("satellite_capacity = [12, 0, 0]");
    routes(loads, "second_capacity = 8").exits(2).says("the unit of `second_capacity` is unclear").says(r#"["t"]"#);
    routes(loads, "second_capacity = 8000\nunits = 'kg'").says("[0, 4000, 6000]").says("[12000, 0, 0]");
    let unlike = ["delivery (pallets),satellite_capacity (kg)", "0,12000", "4,0", "6,0"];
    routes(unlike, "second_capacity = inf").exits(2).says("cannot be converted to the pallets");
    let keys = "delivery = 1\nsecond_capacity = 9";
    for thousands in ["k€", "TEUR", "€ '000", "in thousand euros", "1000 EUR/year"] {
        let titles = format!("depot_cost ({thousands}),satellite_cost (€)");
        routes([&titles, "0,160", "1.5,0", "0,0"], keys).says("depot_cost = [0, 1500, 0]").says("[160, 0, 0]");
    }
    routes(["depot_cost ($),satellite_cost (€)", "0,160", "2,0", "0,0"], keys).exits(2).says("one unit or currency");
    routes(["service_time (min)", "0", "5", "5"], &format!("{keys}\ndistance = 1")).exits(0).says("[0, 5, 5]");
}

#[test]
fn a_column_of_numbers_in_the_node_table_is_read_or_asked_about() {
    let keys = |more: &str| format!("delivery = 1\nsecond_capacity = 9\n{more}");
    for title in ["Fixed cost", "Fixkosten", "hub_cost", "Capacity (t)"] {
        let columns = [title, "70", "80", "90"];
        routes(columns, &keys("")).exits(2).says(&format!("no key reads the column `{title}`"));
        routes(columns, &keys(&format!("satellite_cost = 't.csv#{title}'"))).says("satellite_cost = [70, 80, 90]");
        routes(columns, &keys(&format!("ignore = ['{title}']"))).says("satellite_cost = [0, 0, 0]");
    }
    for columns in [["Population", "70", "80", "90"], ["Manager", "Ann", "Bo", "Cy"], ["hub_cost", "7", "8", "9"]] {
        assert!(routes(columns, &keys("satellite_cost = 5")).exits(0).warnings().is_empty());
    }
    for title in ["Rent per year", "Throughput per year", "Capacity rating"] {
        routes([title, "70", "80", "90"], &keys("")).exits(2).says(&format!("no key reads the column `{title}`"));
    }
    routes(["Pickup rate", "7", "8", "9"], &keys("satellite_cost = 5")).exits(2).says("as in pickup = ");
}

#[test]
fn a_workbook_states_currencies_in_its_number_formats() {
    let costs = |formats: [&str; 3]| {
        let mut book = rust_xlsxwriter::Workbook::new();
        let sheet = book.add_worksheet();
        for (row, ((name, cost), format)) in
            (0..).zip([("A", 9000), ("B", 14000), ("C", 8500)].into_iter().zip(formats))
        {
            let format = rust_xlsxwriter::Format::new().set_num_format(format);
            sheet.write(row, 0, name).unwrap().write_with_format(row, 1, cost, &format).unwrap();
        }
        read("hub_cost", NAMES, book.save_to_buffer().unwrap())
    };
    costs(["[$€-2] #,##0", "#,##0.00\\ \"EUR\";[Red]-0", "#,##0,\" k€\""]).exits(0).says(COSTS);
    costs(["[$€-2] #,##0", "[$¥-411]#,##0", "[$€-2] #,##0"]).exits(2).says("cannot be converted from ¥ to €");
}

#[test]
fn a_stray_cell_in_the_last_column_of_a_workbook_takes_no_memory() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet().write_row(0, 0, ["from", "to", "flow"]).unwrap().write(0, 16383, "x").unwrap();
    for row in 1..=7000 {
        sheet.write_row(row, 0, ["A", "B"]).unwrap().write(row, 2, 1).unwrap();
    }
    read("flow", NAMES, book.save_to_buffer().unwrap()).exits(0).says("[0, 7000, 0]");
}

#[test]
fn formulas_that_a_script_wrote_are_computed_or_refused() {
    const BY_SCRIPT: &str = "fullCalcOnLoad='1'";
    let table = |last: &str| format!("name;rate;hub_cost\nA;90;=B2*100|0\nB;140;=B3*100|0\nC;85;{last}");
    read("node_table", "", xlsx(&table("=C2-500|0"), BY_SCRIPT)).says(COSTS);
    read("node_table", "", xlsx(&table("=C2-500").replace("|0", ""), "")).says(COSTS);
    read("node_table", "", xlsx(&table("=VLOOKUP(A4,A2:B4,2)|0"), BY_SCRIPT))
        .exits(2)
        .says("row 4, column 3: the formula `=VLOOKUP(A4,A2:B4,2)` was never computed");
    // A stored value stands, and a formula that nothing reads does no harm.
    read("hub_cost", NAMES, xlsx("A;=NOW()|7\nB;=NOW()|0\nC;3", "")).says("hub_cost = [7, 0, 3]");
    let beside = "name;hub_cost;date\nA;9000;=NOW()|0\nB;14000;=NOW()|0\nC;=NOW()|8500;=NOW()|0";
    read("node_table", "", xlsx(beside, BY_SCRIPT)).says(COSTS);
}
