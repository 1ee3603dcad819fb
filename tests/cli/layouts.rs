//! Each published layout gives the instance that its authors mean, in the file's own ids.

use serde_json::json;

use crate::support::*;

const POINTS: &str = "0 0\n30 40\n60 0\n";
const FLOWS: &str = "0 1 2\n3 0 4\n5 6 0\n";
const DISTANCES: &str = "0 50 60\n51 0 52\n61 53 0\n";
const FACTORS: &str = "collection = 3\ndiscount = 0.75\ndistribution = 2\n";

fn convert(text: &str, options: &str) -> Ended {
    Folder::new().write("i", text).hublab(&format!("convert i {options}"))
}

#[test]
fn factors_before_the_coordinates_are_no_coordinates() {
    let ordinary = convert(&format!("3\n{POINTS}{FLOWS}2\n3\n0.75\n2\n"), "").exits(0).says(FACTORS);
    for header in ["3 2 0.75 3 2", "3 2 3 0.75 2", "3\n2\n0.75\n3\n2", "3 2\r\n3 0.75 2 \r"] {
        assert_eq!(convert(&format!("{header}\n{POINTS}{FLOWS}"), "").exits(0).stdout, ordinary.stdout);
    }
    let unclear = format!("3 2 3 2 0.75\n{POINTS}{FLOWS}");
    convert(&unclear, "").exits(2).says("i:1: cannot tell which factor is which");
    let settled = convert(&unclear, "--set collection=3 --set discount=0.75 --set distribution=2");
    assert_eq!(settled.stdout, ordinary.stdout);
    convert(&format!("3 2\n{POINTS}{FLOWS}3\n0.75\n2\n"), "").exits(2).says("out of place");
    convert(&format!("3 2 0.75 3 2\n{POINTS}{FLOWS}7\n8\n9\n"), "").exits(2).says("a number too many");
}

#[test]
fn a_cab_file_may_start_with_its_factors() {
    let plain = convert(&format!("3\n{FLOWS}{DISTANCES}"), "--set hubs=2 --set discount=0.4").exits(0);
    assert_eq!(convert(&format!("3 2 0.4 1 1\n{FLOWS}{DISTANCES}"), "").stdout, plain.stdout);
}

#[test]
fn hub_costs_decide_how_many_hubs_open_unless_the_user_does() {
    let ap = format!("3\n{POINTS}{FLOWS}2\n3\n0.75\n2\n");
    let free = "hubs = \"any\"";
    convert(&format!("{ap}7\n8\n9\n"), "").says("hub_cost = [7, 8, 9]").says(free);
    convert(&format!("{ap}7\n8\n9\n20 20 20"), "").says("hub_capacity = [20, 20, 20]").says(free);
    convert(&ap, "--set hub_cost=5 --model risk-hub").says(free);
    convert(&ap, "--set hub_cost=5 --set hubs=2").says("hubs = 2");
    convert(&ap, "--set hub_cost=0").says("hubs = 2");
}

#[test]
fn an_hlp_file_has_its_distances_first_and_limits_what_arrives() {
    let hlp = format!("3\nALL\n{DISTANCES}{FLOWS}");
    assert_eq!(convert(&hlp, "").exits(0).stdout, convert(&format!("3\n{FLOWS}{DISTANCES}"), "").stdout);
    convert(&format!("{hlp}9 9 9\n"), "--set collection=2 --set discount=0.75 --set distribution=3")
        .says("flow = [\n  [0, 3, 5]")
        .says("distance = [\n  [0, 51, 61]")
        .says(FACTORS);
    convert(&format!("{hlp}OPEN 1 2 1 2\n"), "").exits(2).says("i:9: the file has a count of hubs to open");
    let listed = format!("3\n3\n0 1 2\n{DISTANCES}{FLOWS}");
    Folder::new().write("i.hlp", listed).hublab("convert i.hlp").exits(2).says("a list of allowed hubs");
}

#[test]
fn akcas_rounding_code_is_obeyed_and_his_ids_are_kept() {
    for (code, objective) in [(0, 18.0 + 2.0 * 2_f64.sqrt()), (1, 22.0), (2, 20.0)] {
        let text = format!("1 1 10 11 0\n0 0 {code}\n1 1 1 2\n2 0 0 7 20 3\n");
        let result = Folder::new().write("i", text).hublab("solve i --method benders --json").json();
        assert!((result["objective"].as_f64().unwrap() - objective).abs() < 1e-9);
        assert_eq!(result["named_solution"]["second_routes"], json!([{ "satellite": "2", "stops": ["1"] }]));
    }
    convert("1 1 10 11 0.5\n0 0 0\n1 1 1 2\n2 0 0 7 20 3\n", "").exits(2).says("`unit_cost`");
}

#[test]
fn schneiders_json_is_prodhons_layout_with_ids() {
    let text = r#"{"name": "a=b", "customers": [{"demand": 5, "index": 2, "x": 6, "y": 8},
        {"demand": 2, "index": 1, "x": 3, "y": 4}], "vehicle_capacity": 10, "vehicle_costs": 11,
        "depots": [{"capacity": 20, "costs": 7, "index": 0, "x": 0, "y": 0}]}"#;
    let prodhon = convert("2\n1\n0 0\n3 4\n6 8\n10\n20\n2\n5\n7\n11\n0\n", r#"--set 'names=["0", "1", "2"]'"#);
    assert_eq!(convert(text, "").exits(0).stdout, prodhon.stdout);
    convert(&text.replace(r#""demand": 2,"#, ""), "").exits(2).says("entry 2 of `customers` lacks `demand`");
    convert(&text.replace(r#""name""#, r#""deadline": 9, "name""#), "").exits(2).says("`deadline`, which the model");
}

#[test]
fn barretos_depots_are_found_beside_the_customers() {
    for (customers, depots) in [("ClioCli1x1", "ClioDep1x1"), ("customers-files/ACli", "depots-files/ADep")] {
        let folder = Folder::new();
        let solve =
            |file: &str| folder.hublab(&format!("solve {file} --set second_capacity=9 --method benders --json"));
        folder.write(customers, "1 3 4 2.0\r\n");
        solve(customers).exits(2).says("the depots are missing");
        folder.write(depots, "1 0 0 20.0 7.00 0.000\r\n");
        assert_eq!(solve(customers).json()["named_solution"]["second_routes"][0]["satellite"], "D1");
        assert_eq!(solve(depots).json()["objective"], 17.0);
        folder.hublab(&format!("solve {customers}")).exits(2).says("set `second_capacity`");
        folder.write(depots, "1 0 0 20.0 7.00 0.74\n");
        solve(customers).exits(2).says(r#"set ignore = ["unit_cost"]"#);
        assert_eq!(solve(&format!("{customers} --set ignore=unit_cost")).json()["objective"], 17.0);
        folder.write(depots, "1 0 0 20.0 7.00\n");
        solve(customers).exits(2).says(":1: expected the row `id x y capacity");
    }
}

#[test]
fn a_change_to_barretos_depots_makes_a_new_job() {
    let folder = Folder::with(
        "[[instances]]\nfiles = 'ACli'\nparams = { second_capacity = 9 }\n[[solvers]]\nmethod = 'benders'",
    );
    folder.write("ACli", "1 3 4 2\n");
    for (cost, objective) in [(7, 17.0), (8, 18.0)] {
        assert_eq!(number(&folder.write("ADep", format!("1 0 0 20 {cost} 0\n")).run(0)[0], "objective"), objective);
    }
}

/// The second node is the depot, 5 from each of the others, which do not fit in one vehicle.
fn vrp([a, b, c]: [&str; 3]) -> String {
    format!(
        "TYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 9\nNODE_COORD_SECTION\n{a} 0 0\n{b} 3 4\n\
         {c} 6 0\nDEMAND_SECTION\n{c} 6\n{b} 0\n{a} 5\nDEPOT_SECTION\n{b}\n-1\nEOF\n"
    )
}

#[test]
fn a_tsplib_files_own_ids_reach_solutions_drawings_and_the_checker() {
    for ids @ [a, b, c] in [["1", "2", "3"], ["0", "1", "2"], ["815", "500", "101"], ["C7", "Depot", "C9"]] {
        let folder = Folder::new();
        folder.write("i.vrp", vrp(ids)).hublab("convert i.vrp -o i.toml").exits(0);
        for file in ["i.vrp", "i.toml"] {
            let result = folder.hublab(&format!("solve {file} --method benders --json --plot i.svg")).json();
            let routes = result["named_solution"]["second_routes"].as_array().unwrap();
            assert!([a, c].iter().all(|stop| routes.contains(&json!({ "satellite": b, "stops": [stop] }))), "{result}");
            assert!(folder.read("i.svg").lines().any(|line| line.contains(&format!(">{b}<")) || line.trim() == b));
            let as_numbers = result["named_solution"].to_string().replace(&format!("\"{b}\""), b);
            let numbered = as_numbers.replace(&format!("\"{a}\""), a).replace(&format!("\"{c}\""), c);
            let claims = [result.to_string(), result["named_solution"].to_string()];
            for claim in claims.into_iter().chain(b.parse::<u32>().is_ok().then_some(numbered)) {
                folder.write("s.json", claim).hublab(&format!("check {file} s.json")).exits(0).says("objective 20");
            }
        }
    }
    let folder = Folder::new();
    folder.write("i.vrp", vrp(["815", "500", "101"]));
    folder.write("s.sol", "Route #1: 815\nRoute #2: 101\n").hublab("check i.vrp s.sol").exits(0).says("objective 20");
    folder.write("s.sol", "Route #1: 815\n").hublab("check i.vrp s.sol").exits(1).says(" 101 ");
    folder.hublab("convert i.vrp --set customers=[101]").exits(0).says("customers = [3]");
    convert(&vrp(["1", "2", "3"]), "--set customers=[2]").says("2 is both the position of `1` and another node's id");
    convert(&vrp(["1", "2", "3"]).replace("3 6\n", "4 6\n"), "")
        .exits(2)
        .says("i:10: NODE_COORD_SECTION has no node 4");
}

#[test]
fn a_fleet_size_binds_every_method_and_the_checker() {
    let text = "DIMENSION : 5\nEDGE_WEIGHT_TYPE : EUC_2D\nVEHICLES : 2\nCAPACITY : 10\nNODE_COORD_SECTION\n1 0 0\n2 100 0\n\
        3 100 1\n4 -100 0\n5 -100 1\nDEMAND_SECTION\n1 0\n2 6\n3 6\n4 4\n5 4\n";
    let folder = Folder::new();
    folder.write("i.vrp", text);
    for method in ["milp", "benders", "search", "ga", "sa", "ga-sa", "abc"] {
        let budget = if ["milp", "benders"].contains(&method) { "" } else { "--param evaluations=20000" };
        assert_eq!(folder.hublab(&format!("solve i.vrp --method {method} {budget} --json")).json()["objective"], 800.0);
    }
    let unlimited = folder.hublab("solve i.vrp --method benders --set vehicles=any --json").json();
    assert_eq!(unlimited["objective"], 601.0);
    folder.write("s.json", unlimited.to_string()).hublab("check i.vrp s.json").exits(1).says("only 2 `vehicles`");
    folder.hublab("solve i.vrp --set vehicles=1").says("above the 10 that 1 `vehicles` can carry");
}

#[test]
fn what_a_file_states_and_the_model_lacks_is_refused_by_name() {
    let plain = vrp(["1", "2", "3"]);
    convert(&plain.replace("2 0\n", "2 4\n"), "").exits(2).says("`depot_demand`");
    let capacitated = format!("3\n{POINTS}{FLOWS}2\n3\n0.75\n2\n7 8 9\n20 20 20");
    convert(&capacitated, "--model risk-hub").exits(2).says("`hub_capacity`, which risk-hub lacks");
    convert(&capacitated, "--model risk-hub --set ignore=hub_capacity").exits(0);
    let folder = Folder::new();
    folder.write("ACli2x1", "1 3 4 2\n").write("ADep2x1", "1 0 0 20 7 0\n");
    folder.hublab("convert ACli2x1 --set second_capacity=9").exits(2).says("promises 2 customers");
    for fractional in [plain.replace("6 0\n", "6.5 0\n"), format!("COMMENT : 20.5\n{plain}")] {
        convert(&fractional, "").exits(2).says("set rounding = ");
        convert(&fractional, "--set rounding=none").exits(0);
    }
}

#[test]
fn fields_state_the_order_of_bare_numbers() {
    let text = format!("3\n0.2\n7\n8\n9\n{FLOWS}{DISTANCES}");
    let fields = |names: &str| convert(&text, &format!("--set 'fields={:?}'", Vec::from_iter(names.split(' '))));
    convert(&text, "").exits(2).says("fields=[");
    let twin = convert(&format!("3\n{FLOWS}{DISTANCES}"), "--set discount=0.2 --set hub_cost=[7,8,9]").exits(0);
    assert_eq!(fields("nodes discount hub_cost flow distance").exits(0).stdout, twin.stdout);
    fields("nodes hub_cost flow distance").exits(2).says("which are 22 for 3 nodes");
    fields("discount nodes hub_cost flow distance").exits(2).says("i:2: `nodes` is 0.2");
    fields("nodes discount hub_costs flow distance").exits(2).says("did you mean `hub_cost`?");
    let headless = convert(&format!("{DISTANCES}{FLOWS}"), r#"--set 'fields=["distance", "flow"]'"#);
    assert_eq!(headless.exits(0).stdout, convert(&format!("3\n{FLOWS}{DISTANCES}"), "").stdout);
}

#[test]
fn lkh_keywords_are_read_unless_they_may_bind() {
    let solve = |keywords: &str, service: u32| {
        let text = format!(
            "DIMENSION : 2\nCAPACITY : 9\n{keywords}\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nPICKUP_AND_DELIVERY_SECTION\n\
             1 0 0 999999 0 0 0\n2 0 0 999999 {service} 3 4\nDEPOT_SECTION\n1\n-1\n"
        );
        Folder::new().write("i", text).hublab("solve i --method benders --json")
    };
    let exact = 2.0 * 2_f64.sqrt();
    for (keywords, objective) in [
        ("TYPE : MVRPB\nEDGE_WEIGHT_TYPE : EXACT_2D", exact),
        ("DISTANCE : 999999\nEDGE_WEIGHT_TYPE : EXACT_2D", exact),
        ("SCALE : 1000\nEDGE_WEIGHT_TYPE : EXACT_2D", exact),
        ("SCALE : 100\nEDGE_WEIGHT_TYPE : EUC_2D", 2.82),
        ("SCALE : 10\nEDGE_WEIGHT_TYPE : CEIL_2D", 3.0),
    ] {
        assert!((solve(keywords, 0).json()["objective"].as_f64().unwrap() - objective).abs() < 1e-9, "{keywords}");
    }
    for (keywords, service, status) in [
        ("DISTANCE : 2", 0, "infeasible"),
        ("DISTANCE : 50", 48, "infeasible"),
        ("DISTANCE : 51", 48, "optimal"),
        ("DISTANCE : 50\nSERVICE_TIME : 48", 0, "infeasible"),
        ("VEHICLES_MAX_DISTANCE : 2.828428", 48, "optimal"),
    ] {
        assert_eq!(
            solve(&format!("{keywords}\nEDGE_WEIGHT_TYPE : EXACT_2D"), service).json()["status"],
            status,
            "{keywords}"
        );
    }
    for (keywords, service, message) in [
        ("DISTANCE : 50\nVEHICLES_MAX_DISTANCE : 2.5", 48, "(VEHICLES_MAX_DISTANCE) of 2.5 beside another"),
        ("DISTANCE : 50\nSERVICE_TIME_SECTION\n1 50\n2 0", 0, "(DISTANCE) of 50 with a service time at a depot"),
        ("TYPE : VRPB", 0, "a problem of TYPE VRPB"),
        ("TYPE : VRPSPD", 999999, "has a time window"),
    ] {
        solve(&format!("{keywords}\nEDGE_WEIGHT_TYPE : EXACT_2D"), service).exits(2).says(message);
    }
}

#[test]
fn no_sheet_of_a_network_workbook_with_capacities_is_dropped() {
    let convert = |title: &str| {
        let mut book = rust_xlsxwriter::Workbook::new();
        book.add_worksheet().set_name("Distance").unwrap().write_row_matrix(0, 0, [[0, 9], [9, 0]]).unwrap();
        book.add_worksheet().set_name("Flow").unwrap().write_row_matrix(0, 0, [[0, 5], [6, 0]]).unwrap();
        book.add_worksheet().set_name(title).unwrap().write_column(0, 0, [20, 30]).unwrap();
        Folder::new().write("i.xlsx", book.save_to_buffer().unwrap()).hublab("convert i.xlsx")
    };
    convert("Hub capacity").exits(0).says("hub_capacity = [20, 30]");
    convert("Capacities").exits(2).says("`capacities`, which green-hub lacks");
}
