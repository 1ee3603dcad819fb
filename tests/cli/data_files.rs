//! Data as people keep it gives the same instance as a clean file, or a message.

use crate::support::*;

const FLOW: &str = "flow = [\n  [0, 1.5, 2000],\n  [3, 0, 4],\n  [5, 6, 0],\n]";

fn convert(keys: &str, bytes: impl AsRef<[u8]>) -> Ended {
    Folder::new().write("i.toml", format!("model = 'green-hub'\n{keys}")).write("f.csv", bytes).hublab("convert i.toml")
}

fn flow(bytes: impl AsRef<[u8]>) -> Ended {
    convert("names = ['Köln', 'B', 'C']\ndistance = 1\nflow = 'f.csv'", bytes)
}

#[test]
fn every_spelling_of_a_matrix_gives_the_same_numbers() {
    let labelled = ",Köln,B,C\nKöln,0,1.5,2000\nB,3,0,4\nC,5,6,0\n";
    let texts = [
        "0,1.5,2000\n3,0,4\n5,6,0",
        "3\n0 1.5  2e3\r3 0 4\r5 6 0\r",
        "\u{feff}0;1,5;2.000,0\r\n\r\n3;0;4\r\n;;\r\n5;6;0\r\n",
        "Flows, 2024\n\nfrom/to\tKöln\tB\tC\nKöln\t\t1.5\t2000\nB\t3\t-\t4\nC\t5\t6\t\n",
        ",C,KÖLN,B\nB,4,3,0\nC,0,5,6\nKöln,\"2,000\",0,1.5\n",
        ",1,2,3\n1,0,1.5,2000\n2,3,0,4\n3,5,6,0",
        "۰,۱٫۵,۲۰۰۰\n٣,٠,٤\n۵,۶,۰",
        "origin,destination,amount\nKöln,B,1.5\nKöln,C,2000\nB,Köln,3\nB,C,4\nC,Köln,5\nC,B,6",
        ",Ko\u{308}ln,B,C\nKo\u{308}ln,0,1.5,2000\nB,3,0,4\nC,5,6,0\n",
        ",,Köln,B,C,Remarks\n,Köln,0,1.5,2000,checked\n,B,3,0,4\n,C,5,6,0\n",
        "destination,Köln,B,C\norigin,,,\nKöln,0,1.5,2000\nB,3,0,4\nC,5,6,0\n\nPrinted on Monday\nPage 1",
        "Flow matrix\n0 1.5 2000\n3 0 4\n5 6 0",
        labelled,
    ];
    let utf16: Vec<u8> = format!("\u{feff}{labelled}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16]) {
        flow(bytes).exits(0).says(FLOW);
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_row() {
    let texts = [
        ("0,1,2\n3,0\n5,6,0", "f.csv:2: row 2, column 3: the row is short"),
        ("0,1,2\n3,0,NaN\n5,6,0", "f.csv:2: row 2, column 3"),
        ("0,1,2\n3,0,-4\n5,6,0", "not `-4`"),
        ("0,1,2\n3,0,4\n5,,0", "f.csv:3: row 3, column 2: the cell is empty"),
        ("0;1,250;2\n3;0;4\n5;6;0", "f.csv:1: row 1, column 2: `1,250` may be a decimal or thousands"),
        ("0\t1.200\t850\n3\t0\t4\n5\t6\t0", "f.csv:1: row 1, column 2: `1.200` may be a decimal or thousands"),
        ("from,to,flow\nKöln,B,850\nB,C,1.200", "`1.200` may be a decimal or thousands"),
        ("0;1,5;2\n3;0;4.5\n5;6;0", "different decimal marks"),
        (",Köln,B,X\nKöln,0,1,2\nB,3,0,4\nX,5,6,0", "f.csv:4: no node is named `X`"),
        ("from,to,flow\nKöln,B,n/a\nB,C,2\nC,B,3", "f.csv:2: row 2, column 3"),
        ("Köln,B,#DIV/0!\nB,C,2\nC,B,3", "f.csv:1: row 1, column 3"),
        ("%PDF\0\0\0\0\x01", "not UTF-8 text"),
    ];
    for (text, message) in texts {
        flow(text).exits(2).says(message);
    }
    Folder::new().write("i.txt", "3\n1 2 3 4\n").hublab("solve i.txt").exits(2).says("fit no single known layout");
    Folder::new().write("i.lp", "\n").hublab("solve i.lp").exits(2).says("i.lp: is empty");
}

#[test]
fn a_code_page_is_stated_and_never_guessed() {
    let (towns, keys) =
        (encoding_rs::WINDOWS_1250.encode("name,x,y\nBrno,0,0\nPlzeň,3,4\n").0, "node_table = 'f.csv'\nflow = 1");
    convert(keys, &towns).exits(2).says("f.csv:3: this is not UTF-8 text").says("encoding = ");
    for bytes in [&towns[..], "name,x,y\nBrno,0,0\nPlzeň,3,4\n".as_bytes()] {
        convert(&format!("{keys}\nencoding = 'windows-1250'"), bytes).exits(0).says(r#"["Brno", "Plzeň"]"#);
    }
    let folder = Folder::new();
    folder.write("i.txt", b"# K\xf6ln\n2\n0 5\n6 0\n0 9\n9 0\n").hublab("convert i.txt").exits(2);
    folder.hublab("convert i.txt --set encoding=latin1").exits(0);
}

#[test]
fn an_id_is_never_taken_for_a_position() {
    let folder = Folder::new();
    folder
        .write("t.csv", "Town ID,name,x,y\n3,A,0,0\n1,B,3,4\n2,C,6,0\n")
        .write("o.csv", "from,to,amount\n3,1,5\n1,C,7\n")
        .write("i.toml", "model = 'green-hub'\nnode_table = 't.csv'\nflow = 'o.csv'\nhub_cost = 1");
    let convert = |options: &str| folder.hublab(&format!("convert i.toml {options}"));
    convert("").exits(0).says("flow = [\n  [0, 5, 0],\n  [0, 0, 7]");
    for option in ["must_open=[1]", "scale.hub_cost.1=2"] {
        convert(&format!("--set {option}")).exits(2).says("1 is both the position of `A` and another node's id");
    }
    convert("--set must_open=[1] --set node_numbers=positions").says("must_open = [1]");
    convert("--set must_open=[1] --set node_numbers=ids").says("must_open = [2]");
    convert(r#"--set 'must_open=["1"]' --set scale.hub_cost.C=2"#).says("must_open = [2]").says("hub_cost = [1, 1, 2]");
}

#[test]
fn a_vector_comes_from_a_column_a_row_or_a_named_column() {
    let texts = [
        "7\n8.5\n9",
        "7 8.5 9",
        "cost\n7\n8.5\n9",
        "B;8,5\nA;7\nC;9",
        "id,hub cost,other\n2,8.5,0\n1,7,0\n3,9,0",
        "A,B,C\n7,8.5,9",
    ];
    for text in texts {
        convert("names = ['A', 'B', 'C']\ndistance = 1\nflow = 1\nhub_cost = 'f.csv'", text)
            .exits(0)
            .says("hub_cost = [7, 8.5, 9]");
    }
    convert("distance = 1\nflow = 1\nhub_cost = 'f.csv#b'", "a,b\n1,4\n2,5").exits(0).says("hub_cost = [4, 5]");
}

#[test]
fn a_node_table_gives_names_great_circles_and_vectors() {
    let folder = Folder::new();
    folder
        .write("n.csv", "Name;Latitude;Longitude;Hub cost\nPole;90;0;1\n<Équateur>;0;10;500\n")
        .write("i.toml", "model = 'green-hub'\nnode_table = 'n.csv'\nflow = 1\nhubs = 1");
    let result = folder.hublab("solve i.toml --method milp --json --plot n.svg").json();
    assert_eq!(result["named_solution"]["hubs"], serde_json::json!(["Pole"]));
    assert!((result["objective"].as_f64().unwrap() - 1.0 - 4.0 * 10007.557).abs() < 0.01);
    assert!(folder.read("n.svg").contains("&lt;Équateur&gt;"));
}

#[test]
fn values_can_be_set_and_scaled_by_path() {
    let changes = "--set modes.rail.emission=0.2 --set hub_cost.2=7 --set scale.hub_cost=2 --set scale.modes.capacity=0.5 --set nodes=3";
    let converted =
        Folder::new().hublab(&format!("convert '{}' {changes}", project("instances/green-hub-six-nodes.toml")));
    converted
        .exits(0)
        .says("hub_cost = [60, 14, 40]")
        .says("emission = 0.2\ntime_factor = 2\ncapacity = 350\nnodes = [1, 2, 3]");
}

#[test]
fn a_users_factors_apply_on_top_of_those_of_the_data_set() {
    let keys = "model = 'multimodal-hub'\ndataset = 'tr81'\nnodes = 6\ndistance = 1\nflow = 1\ntime = 120\nhubs = 1";
    let text = format!("{keys}\ncandidates = [6]\nscale.flow = 3");
    let folder = Folder::new();
    folder.write("i.toml", text).hublab("convert i.toml").says("[3, 3, 3,").says("\ntime = [\n  [0, 2, 2,");
    folder.hublab("convert i.toml --set scale.time=1.5").says("\ntime = [\n  [0, 3, 3,");
}

#[test]
fn each_routing_layout_is_told_by_its_content() {
    // One facility at the origin and one customer 5 away, behind a depot 10 away where there is one.
    let layouts = [
        ("1\n1\n0 0\n3 4\n10\n20\n2\n7\n11\n0\n", 1018.0),
        ("1\n1\n6 8\n0 0\n3 4\n10 30\n20\n2\n7\n11 13\n0\n", 5031.0),
        ("1 1\n30 10\n13 11\n6 8\n0 0 20 7\n3 4 2\n", 531.0),
        ("1 1 1 10 30 11 13 0\n0 0 0 2\n1 3 4 2\n2 0 0 7 20\n3 6 8 100 20\n", 181.0),
    ];
    for (text, objective) in layouts {
        assert_eq!(
            Folder::new().write("i", text).hublab("solve i --method benders --json").json()["objective"],
            objective,
            "{text}"
        );
    }
}
