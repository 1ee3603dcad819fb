//! A planner's questions: site rules, today's network, causes of infeasibility, and the files for people.

use calamine::{Data, Reader};
use serde_json::Value as Json;

use crate::support::*;

pub const ODD_NAME: &str = "=1+1 <i>&";

/// Five towns on the equator, a degree apart but for the last, with `hub.toml` and `routes.toml`.
pub fn towns() -> Folder {
    let folder = Folder::new();
    let rows = format!("name,latitude,longitude\nNew Town,0,0\nتهران,0,1\n{ODD_NAME},0,2\nDee,0,3\nEnd,1,6\n");
    folder.write("towns.csv", rows);
    folder.write(
        "hub.toml",
        "model = 'green-hub'\nnode_table = 'towns.csv'\nflow = 1\nhubs = 2\ndiscount = 0.5\nhub_cost = 10\n",
    );
    folder.write(
        "routes.toml",
        "model = 'two-echelon'\nnode_table = 'towns.csv'\nsatellites = [2, 4, 5]\ndelivery = 4\nsecond_capacity = 20\nsatellite_cost = 900\n",
    );
    folder
}

fn solve(folder: &Folder, words: &str) -> Json {
    folder.hublab(&format!("solve {words} --method benders --json")).json()
}

fn objective(result: &Json) -> f64 {
    result["objective"].as_f64().unwrap()
}

#[test]
fn site_rules_take_names_and_reach_the_checker_and_the_exported_milp() {
    let (folder, rules) = (towns(), r#"--set 'must_open=["new town"]' --set 'must_close=["End"]'"#);
    let (free, ruled) = (solve(&folder, "hub.toml"), solve(&folder, &format!("hub.toml {rules}")));
    assert_eq!(ruled["named_solution"]["hubs"], serde_json::json!(["New Town", ODD_NAME]));
    assert!(objective(&ruled) > objective(&free));
    folder
        .write("free.json", free.to_string())
        .hublab(&format!("check hub.toml free.json {rules}"))
        .exits(1)
        .says("must_close");
    for (instance, ruled) in [
        ("hub.toml", ruled),
        ("routes.toml --set route_length=700", solve(&folder, "routes.toml --set route_length=700")),
    ] {
        folder
            .hublab(&format!("export {instance} {} --out m.mps", if instance == "hub.toml" { rules } else { "" }))
            .exits(0);
        assert!((objective(&solve(&folder, "m.mps")) - objective(&ruled)).abs() < 1e-6);
    }
}

#[test]
fn a_program_takes_site_rules_by_its_variables_names() {
    let folder = Folder::new();
    folder.write("m.lp", "Minimize\n cost: 3 open_a + 5 open_b + 9 open_c\nSubject To\n one: open_a + open_b + open_c >= 1\nBinary\n open_a open_b open_c\nEnd\n");
    assert_eq!(objective(&solve(&folder, "m.lp --set must_close=open_a")), 5.0);
    assert_eq!(objective(&solve(&folder, "m.lp --set must_open=*_c")), 9.0);
    folder
        .hublab("solve m.lp --set must_open=open_a --set must_close=open_?")
        .exits(2)
        .says("`open_a` is in `must_open` too");
}

#[test]
fn a_contradiction_is_explained_before_solving() {
    for (words, message) in [
        ("hub.toml --set must_open=[4] --set must_close=[4]", "node Dee is in both `must_open` and `must_close`"),
        ("hub.toml --set must_open=[1,2,3]", "3 sites must open, but `hubs` is 2"),
        ("hub.toml --set must_close=[1,2,3,4]", "only 1 nodes that may open"),
        ("hub.toml --set must_open=[5] --set candidates=[1,2]", "node End must open, but is not in `candidates`"),
        ("hub.toml --set must_open=[5] --set nodes=4", "`must_open` has node End, but `nodes` drops it"),
        ("routes.toml --set must_close=[2,4,5]", "leaves none of the `satellites`"),
        ("routes.toml --set must_open=[2,4] --set customers=[1]", "2 satellites must open, and each needs a customer"),
    ] {
        towns().hublab(&format!("solve {words}")).exits(2).says(message);
    }
}

#[test]
fn a_simple_cause_of_infeasibility_is_named_with_its_numbers() {
    for (words, cause) in [
        ("hub.toml --set hub_capacity=12", "the largest hubs hold 24 of a total flow of 25"),
        (
            "hub.toml --set time=3 --set lead_time=2",
            "node New Town cannot reach node تهران within its `lead_time` of 2: the quickest way takes 3",
        ),
        (
            "routes.toml --set second_capacity=3",
            "customer New Town alone has deliveries of 4, above the limit of 3 under `second_capacity`",
        ),
        ("routes.toml --set satellite_capacity=6", "the deliveries total 20, above the 18 that all sites can hold"),
        (
            "routes.toml --set route_length=200",
            "customer New Town is too far for the `route_length` of 200: the shortest route to it, from node تهران, has a length of 222.39",
        ),
    ] {
        let folder = towns();
        folder
            .hublab(&format!("solve {words} --method milp --report p.html"))
            .exits(0)
            .says("does not exist")
            .says(cause);
        assert!(folder.read("p.html").contains(cause));
    }
}

#[test]
fn todays_network_is_completed_priced_and_compared() {
    let folder = towns();
    let today =
        |table: &str| solve(folder.write("today.csv", table), "hub.toml --present today.csv")["present"].clone();
    let sites = today("New Town\nDee\nEnd\n");
    assert_eq!(sites["solution"]["allocation"], serde_json::json!([1, 1, 4, 4, 5]));
    for table in [
        "town,hub\nتهران,Dee\n,New Town\nEnd,End\n",
        "Hub;Town\nDee;تهران\nNew Town;\nEnd;\n",
        "2,4\n1,1\n5,5\n",
        "Today\n\nShop,Hub,Since\nتهران,Dee,2009\nNew Town,New Town,2014\nEnd,End,2011\n",
    ] {
        let assigned = today(table);
        assert_eq!(assigned["solution"]["allocation"], serde_json::json!([1, 4, 4, 4, 5]), "{table}");
        assert!(objective(&assigned) > objective(&sites));
    }
    folder
        .write("today.csv", "site\nNew Town\n")
        .hublab("solve hub.toml --present today.csv --method milp")
        .exits(0)
        .says("would save")
        .says("Close: New Town.");
    for (table, message) in [
        ("site\nNew Twon\n", "today.csv:2: no node is named `New Twon`"),
        ("New Twon\nDee\n", "today.csv:1: no node is named `New Twon`"),
        ("End,Dee\nEnd,New Town\n", "today.csv:2: `End` has a second site"),
        ("End,Dee\nDee,New Town\n", "node Dee must be a hub, so node New Town cannot serve it"),
        ("Hub,Backup hub\nEnd,Dee\n", "cannot tell which column is which"),
        ("Werk,Kunde\nDee,End\n", "If this is a header, write"),
        ("site\n", "names no site"),
    ] {
        folder.write("today.csv", table).hublab("solve hub.toml --present today.csv").exits(2).says(message);
    }
}

#[test]
fn the_workbook_has_numbers_that_add_up_and_names_as_text() {
    let folder = towns();
    let result = solve(&folder, "routes.toml --set route_length=700 --xlsx p.xlsx --geojson p.geojson");
    let mut book = calamine::open_workbook_auto(folder.path("p.xlsx")).unwrap();
    assert_eq!(book.sheet_names(), ["Summary", "Costs", "Sites", "Routes", "Assignments"]);
    let costs = book.worksheet_range("Costs").unwrap();
    let costs = Vec::from_iter(
        costs.rows().skip(1).map(|row| if let Data::Float(cost) = row[1] { cost } else { panic!("{row:?}") }),
    );
    let (total, kinds) = costs.split_last().unwrap();
    assert!([*total, kinds.iter().sum()].iter().all(|sum| (sum - objective(&result)).abs() < 1e-9));
    assert!(book.worksheet_range("Assignments").unwrap().rows().any(|row| row[0] == Data::String(ODD_NAME.into())));
    assert!(book.worksheet_formula("Assignments").unwrap().is_empty());

    let map: Json = serde_json::from_str(&folder.read("p.geojson")).unwrap();
    let end =
        map["features"].as_array().unwrap().iter().find(|feature| feature["properties"]["name"] == "End").unwrap();
    assert_eq!(end["geometry"], serde_json::json!({ "type": "Point", "coordinates": [6.0, 1.0] }));
}

#[test]
fn no_output_replaces_an_input() {
    let folder = towns();
    folder.hublab("solve hub.toml --xlsx ./towns.csv").exits(2).says("this command reads this file");
    assert!(folder.read("towns.csv").starts_with("name,"));
}

#[test]
fn the_shipped_example_gives_a_cost_curve_that_beats_today() {
    let folder = Folder::new();
    folder.run_shipped("planner");
    let rows = folder.csv("results/all/tables/networks.csv");
    let cost = |network: &str| {
        number(rows.iter().find(|row| row["network"] == network && row["hubs"] == "3").unwrap(), "cost")
    };
    assert!(rows.len() == 16 && cost("best") < cost("today"));
}
