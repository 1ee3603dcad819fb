//! Seeded files of every layout: whole, rewrapped, cut and garbled.

use hublab_core::{Rng, seeded};
use rand::RngExt;

use super::*;
use crate::Loader;

/// Files of `n` nodes or customers and `m` facilities, each with its layout's name.
fn samples(n: usize, m: usize, rng: &mut Rng) -> Vec<(&'static str, String)> {
    // `#` is a random number, `@` counts the rows from `first`, and `=` is a row of a matrix with a zero diagonal.
    let mut rows = |count: usize, first: usize, pattern: &str| -> String {
        let mut lines = String::new();
        for row in 0..count {
            let mut number = || rng.random_range(2..90).to_string();
            let words = pattern.split(' ').map(|word| match word {
                "#" => number(),
                "@" => (first + row).to_string(),
                "=" => (0..count).map(|at| if at == row { "0".into() } else { number() }).collect::<Vec<_>>().join(" "),
                word => word.into(),
            });
            lines += &(words.collect::<Vec<_>>().join(" ") + "\n");
        }
        lines
    };
    let (points, flows, distances, costs) = (rows(n, 0, "# #"), rows(n, 0, "="), rows(n, 0, "="), rows(n, 0, "#"));
    let ap = format!("{n}\n{points}{flows}2\n3\n0.75\n2\n");
    let pairs: Vec<_> = flows.split_whitespace().zip(distances.split_whitespace()).collect();
    let paired: String = pairs.iter().map(|(flow, distance)| format!("{flow} {distance}\n")).collect();
    let listed: String =
        paired.lines().enumerate().map(|(at, pair)| format!("{} {} {pair}\n", at / n + 1, at % n + 1)).collect();
    let (sites, amounts, customers) = (rows(m, 0, "# #"), rows(2 * m + n, 0, "#"), rows(n, 1, "@ # # #"));
    let two_levels = format!("{n}\n{m}\n5 5\n{sites}{points}99\n210\n{amounts}1000\n");
    let mut objects = |count, first, keys: &str| {
        rows(count, first, &format!(r#"{{ "index": @ , "x": # , "y": # , {keys} }}"#)).trim().replace('\n', ",\n")
    };
    let (clients, depots) = (objects(n, m, r#""demand": #"#), objects(m, 0, r#""capacity": # , "costs": #"#));
    vec![
        ("AP", ap.clone()),
        ("AP with costs", format!("{ap}{costs}")),
        ("AP with costs and capacities", format!("{ap}{costs}{costs}")),
        ("AP with its factors first", format!("{n} 2 0.75 3 2\n{points}{flows}")),
        ("CAB", format!("{n}\n{flows}{distances}")),
        ("CAB in pairs", format!("{n}\n{paired}")),
        ("CAB with its factors first", format!("{n} 2 0.4 1 1\n{flows}{distances}")),
        ("OR-Library's CAB", format!("Some prose.\n{listed}")),
        (".hlp", format!("{n}\nALL\n{distances}{flows}")),
        ("Prodhon", format!("{n}\n{m}\n{sites}{points}99\n{amounts}1000\n0\n")),
        ("Prodhon-2E", format!("{two_levels}5000\n0\n")),
        ("Nguyen", format!("{m} {n}\n750 100\n4000 1000\n5 5\n{}{}", rows(m, 0, "# # # #"), rows(n, 0, "# # #"))),
        ("Sterle", format!("{n} {m} 1 99 210 0 0 0\n0 0 0 1\n{customers}{}", rows(m + 1, n + 1, "@ # # # #"))),
        ("Akca", format!("{n} {m} 99 12 0\n0 0 1\n{customers}{}", rows(m, n + 1, "@ # # # # #"))),
        ("Barreto's customers", customers.clone()),
        (
            "Schneider's JSON",
            format!(
                r#"{{"customers": [{clients}], "depots": [{depots}], "vehicle_capacity": 70, "vehicle_costs": 9}}"#
            ),
        ),
        (
            "TSPLIB",
            format!(
                "DIMENSION : {n}\nCAPACITY : 99\nDISTANCE : 9999\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n{}\
                 DEMAND_SECTION\n1 0\n{}DEPOT_SECTION\n1\n-1\n",
                rows(n, 1, "@ # #"),
                rows(n - 1, 2, "@ #")
            ),
        ),
    ]
}

/// Reads a text as the name of a layout, and its values.
type Reader<'a> = &'a dyn Fn(&str) -> Option<(&'static str, Table)>;

/// Small sizes, where the layouts' counts of numbers coincide most.
fn for_each_sample(mut check: impl FnMut(&'static str, &str, Reader<'_>, &mut Rng)) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Dep"), "1 5 5 90 20 0\n").unwrap();
    let path = folder.path().join("Cli");
    let models = [
        hublab_methods::model::registered::<hublab_green_hub::GreenHub>(None).spec,
        hublab_methods::model::registered::<hublab_two_echelon::TwoEchelon>(None).spec,
    ];
    let read = |text: &str| {
        let (name, draft) = recognise::read(&Source { path: &path, text, origin: Origin::file(&path) }).ok()?;
        let model = &models.iter().find(|own| Some(own.layouts) == draft.layout_family)?;
        let vehicle =
            if name.starts_with("Barreto") { Table::new().with("second_capacity", 99.0) } else { Table::new() };
        let instance = Loader::default().resolve(draft, &Origin::default(), &vehicle, model.name, model.keys).ok()?;
        Some((name, instance.table().clone()))
    };
    let mut rng = seeded(1);
    for (n, m) in (3..=9).flat_map(|n| (1..=3).map(move |m| (n, m))) {
        for (name, text) in samples(n, m, &mut rng) {
            check(name, &text, &read, &mut rng);
        }
    }
}

/// AP's closing vectors are optional, so a file that is cut just before one is a whole file.
fn family(name: &str) -> &str {
    if name.starts_with("AP with costs") { "AP" } else { name }
}

#[test]
fn every_layout_is_told_from_the_others() {
    for_each_sample(|name, text, read, _| assert_eq!(read(text).map(|found| found.0), Some(name), "{text}"));
}

#[test]
fn two_points_are_told_from_a_matrix_of_two_nodes() {
    let read = |text| recognise::read(&Source { path: Path::new("i"), text, origin: Origin::default() }).map(|it| it.0);
    assert_eq!(read("2 1 0.5 1 1\n22 77\n13 37\n0 5\n6 0"), Ok("AP with its factors first"));
    assert_eq!(read("2 1 0.5 1 1\n0 5\n6 0\n0 41\n41 0"), Ok("CAB with its factors first"));
    assert!(read("2 1 0.5 1 1\n2 5\n6 3\n0 41\n41 0").unwrap_err().to_string().contains("fields="));
}

#[test]
fn other_line_breaks_never_change_the_values() {
    let (mut read_alike, mut tried) = (0, 0);
    for_each_sample(|name, text, read, _| {
        let is_stream = !text.contains(char::is_alphabetic) && name != "Barreto's customers";
        let words: Vec<&str> = text.split_whitespace().collect();
        for width in [1, 2, 3, 5, 10, 1000].into_iter().filter(|_| is_stream) {
            let wrapped: String = words.chunks(width).map(|line| line.join("\t") + "\n\n").collect();
            let found = read(&wrapped);
            assert!(found.is_none() || found == read(text), "{name}:\n{wrapped}");
            (read_alike, tried) = (read_alike + usize::from(found.is_some()), tried + 1);
        }
    });
    assert!(read_alike * 100 > tried * 97, "{read_alike} of {tried}");
}

#[test]
fn a_cut_file_never_passes_for_another_layout() {
    for_each_sample(|name, text, read, _| {
        for (end, _) in text.match_indices([' ', '\n']) {
            let found = read(&text[..end]).map_or(name, |found| found.0);
            assert!(family(found) == family(name), "{name} as {found}:\n{}", &text[..end]);
        }
    });
}

#[test]
fn a_garbled_file_never_panics_or_passes_for_another_layout() {
    const JUNK: [&str; 12] = ["", "7 7", "-1", "0", "1", "0.5", "1e308", "9999", "NaN", "é", "ALL", ":"];
    for_each_sample(|name, text, read, rng| {
        for _ in 0..40 {
            let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
            let at = rng.random_range(0..lines.len());
            match rng.random_range(0..4) {
                0 => drop(lines.remove(at)),
                1 => lines.insert(at, lines[at].clone()),
                _ => {
                    let mut words: Vec<&str> = lines[at].split(' ').collect();
                    let word = rng.random_range(0..words.len());
                    words[word] = JUNK[rng.random_range(0..JUNK.len())];
                    lines[at] = words.join(" ");
                }
            }
            let garbled = lines.join("\n");
            let found = read(&garbled).map_or(name, |found| found.0);
            // Without its one word, an .hlp file is a flawless CAB file.
            let is_unmarked = name == ".hlp" && !garbled.contains("ALL");
            assert!(found == name || is_unmarked, "{name} as {found}:\n{garbled}");
        }
    });
}
