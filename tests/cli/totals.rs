//! A table's totals are no nodes, and must add up.

use crate::spreadsheets::{COSTS, FLOWS, NAMES, ROADS, assert_all_give, read, xlsx};

#[test]
fn totals_that_add_up_are_no_nodes() {
    let lines = "from,to,flow\nA,B,1\nA,C,2\nB,A,3\nB,C,4\nC,A,5";
    let tables = [
        "Sum of flow,Column Labels\nRow Labels,A,B,C,Grand Total\nA,,1,2,3\nB,3,,4,7\nC,5,,,5\nGrand Total,8,1,6,15",
        ";A;B;C;Gesamtergebnis\nA;0;1;2;3\nB;3;0;4;7\nC;5;0;0;5\nGesamtergebnis;8;1;6;15",
        "from,A,B,C,All\nA,0,1,2,3\nB,3,0,4,7\nC,5,0,0,5\nAll,8,1,6,15",
        ",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,0,0\nجمع کل,8,1,6",
        ",A,B,C,TOTAL:\nA,0,1,2,3\nB,3,0,4,7\nC,5,0,0,5",
        ",Total,A,B,C\nTotal,15,8,1,6\nA,3,0,1,2\nB,7,3,0,4\nC,5,5,0,0",
        "A,B,C,Total\n0,1,2,3\n3,0,4,7\n5,0,0,5",
        ",1,2,3,Total\n1,0,1,2,3\n2,3,0,4,7\n3,5,0,0,5\nTotal,8,1,6,15",
        ",1,2,3\n1,0,1,2\n2,3,0,4\n3,5,0,0\nTotal,8,1,6",
        &format!("{lines}\nTotal,,15"),
        &format!("{lines}\n,Summe,15"),
        &format!("{lines}\nA,All,3\nAll,A,8\nAll,All,15"),
        "from,to,flow\nA,B,1\nA,C,2\nA Total,,3\nB,A,3\nB,C,4\nB Total,,7\nC,A,5\nC Total,,5\nGrand Total,,15",
        "1,2,1\n1,3,2\n2,1,3\n2,3,4\n3,1,5\nTotal,,15",
    ];
    assert_all_give("flow", &tables, FLOWS);
    read("flow", NAMES, ",B,C,Total\nA,1,2,3\nB,,4,4\nTotal,1,6,7").says("[0, 1, 2],\n  [0, 0, 4],\n  [0, 0, 0]");
    let pivot = ";A;B;C;Total\nA;0;1;2;=SUM(B2:D2)\nB;3;0;4;=SUM(B3:D3)\nC;5;0;0;=SUBTOTAL(9,B4:D4)";
    read("flow", NAMES, xlsx(pivot, "")).says(FLOWS);
    let tables = [
        "town,cost\nA,9000\nB,14000\nC,8500\nTotal,31500",
        "town,cost\nИтого,31500\nA,9000\nB,14000\nC,8500",
        "town,cost\nA,$9000\nB,$14000\nNorth total,$23000\nC,$8500\nSouth total,$8500\nTotal,$31500",
        "A,B,C,Total\n9000,14000,8500,31500",
    ];
    assert_all_give("hub_cost", &tables, COSTS);
    assert_all_give("node_table", &["name,x,y,hub_cost\nA,1,2,9000\nB,3,4,14000\nC,5,6,8500\nTotal,,,31500"], COSTS);
    assert_all_give("node_table", &["name,x,y,hub_cost\nA,1,2,9000\nB,3,4,14000\nC,5,6,8500\nTotal,3,4,31500"], COSTS);
    read("hub_cost", NAMES, "A,0.3\nB,0.3\nC,0.3\nTotal,1.0").says("hub_cost = [0.3, 0.3, 0.3]");
}

#[test]
fn totals_that_do_not_add_up_are_refused() {
    let tables = [
        ",A,B,C,Total\nA,0,1,2,3\nB,3,0,4,7\nC,5,0,0,5\nTotal,8,1,6,16",
        ",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,0,0\nSumme,8,1,2",
        "from,to,flow\nA,B,1\nA,C,2\nB,A,3\nTotal,,9",
    ];
    for names in [NAMES, ""] {
        for table in tables {
            read("flow", names, table).exits(2).says("but the cells add up to");
        }
        read("hub_cost", names, "A,1\nB,2\nC,4\nTotal,9").exits(2).says("f.csv:4: `Total` has the total 9");
    }
}

#[test]
fn a_sum_that_is_not_labelled_as_a_total_is_neither_dropped_nor_a_node() {
    let tables = [
        ("flow", ",A,B,C,Sent\nA,0,1,2,3\nB,3,0,4,7\nC,5,0,0,5\nReceived,8,1,6,", "f.csv:"),
        ("flow", ",A,B,C,Jumla\nA,0,1,2,3\nB,3,0,4,7\nC,5,0,0,5\nJumla,8,1,6,15", "f.csv:"),
        ("flow", "from,to,flow\nA,B,1\nA,C,2\nB,A,3\n,,6", "f.csv:5:"),
        ("hub_cost", "town,cost\nA,9000\nB,14000\nC,8500\n,31500", "f.csv:5:"),
        ("hub_cost", "town,cost\nA,9000\nB,14000\nC,8500\nJumla,31500", "f.csv:5:"),
    ];
    for (key, table, place) in tables {
        [NAMES, ""].into_iter().for_each(|names| _ = read(key, names, table).exits(2).says(place));
    }
    read("node_table", "", "name,x,y\nA,1,2\nB,3,4\nC,5,6\nD,9,12").exits(0).says("nodes = 4");
}

#[test]
fn a_town_may_be_called_total() {
    for names in ["names = ['A', 'B', 'Total']", ""] {
        read("flow", names, ",A,B,Total\nA,0,1,2\nB,3,0,4\nTotal,5,0,0").says(FLOWS);
        read("flow", names, ",A,B,Total,Sum\nA,0,1,2,3\nB,3,0,4,7\nTotal,5,0,0,5\nSum,8,1,6,15").says(FLOWS);
        read("flow", names, "from,to,flow\nA,B,1\nA,Total,2\nB,A,3\nB,Total,4\nTotal,A,5\nTotal,,15").says(FLOWS);
        read("flow", names, "from,to,flow\nA,B,1\nA,Total,2\nB,A,3\nB,Total,4\nTotal,A,5").says(FLOWS);
        read("distance", names, ",A,B,Total\nA,0,41,9\nB,41,0,32\nTotal,9,32,0").says(ROADS);
        read("hub_cost", names, "A,9000\nB,14000\nTotal,8500").says(COSTS);
    }
    read("hub_cost", "names = ['A', 'B', 'Total']", "A,1\nB,2\nTotal,3").says("hub_cost = [1, 2, 3]");
    read("node_table", "", "name,x,y,hub_cost\nA,1,2,9000\nB,3,4,14000\nTotal,5,7,8500").says(COSTS);
    read("node_table", "", "name,x,y,hub_cost\nA,1,2,9000\nB,3,4,14000\nTotal,4,1,8500").says(COSTS);
    read("node_table", "", "name,x,y,hub_cost\nA,1,2,5\nB,3,4,6\nSoma,50,70,900").says("hub_cost = [5, 6, 900]");
}
