//! Pages for readers: worded headings, tables that fit, and the index.

use crate::canned::*;

#[test]
fn pages_have_worded_headings_and_aligned_decimals_while_the_csv_keeps_its_names() {
    let table = "[[tables]]\nname = 't'\nrows = 'instance'\nheadings = { cost = 'Cost (€)' }\n\
                 values = ['min(objective) as cost', 'max(gap_percent) as worst_gap_percent']";
    let folder = canned("", &[("a", "8 2.5"), ("b", "9 5")], table);
    folder.run(0);
    assert!(folder.read("results/e/tables/t.csv").starts_with("instance,cost,worst_gap_percent\np1.txt,8,12.5\n"));
    let page = folder.read("results/e/tables/t.md");
    assert!(page.contains("| Instance | Cost (€) | Worst gap (%) |\n| --- | ---: | ---: |\n| p1.txt | 8.0 | 12.5 |"));
    assert!(page.contains("| p2.txt | 2.5 | 100.0 |"), "{page}");
}

#[test]
fn a_row_of_means_adds_at_most_one_decimal() {
    let table = "[[tables]]\nname = 't'\nrows = 'instance'\ncolumns = 'solver'\nvalues = 'objective'\nmeans = []";
    let folder = canned("", &[("a", "1 1 2"), ("b", "5000 5000 5001")], table);
    folder.run(0);
    assert!(folder.read("results/e/tables/t.md").contains("| mean | **1.3** | 5000 |"));
}

#[test]
fn a_wide_table_is_cut_into_panels_that_repeat_its_keys_and_lose_no_column() {
    let values = Vec::from_iter((1..=40).map(|at| format!("'min(objective) + {at}000 as v{at}'"))).join(", ");
    let table = format!("[[tables]]\nname = 't'\nrows = 'instance'\nvalues = [{values}]");
    let folder = canned("", &[("a", "7")], &table);
    folder.run(0);
    let page = folder.read("results/e/tables/t.md");
    assert!(page.matches("| p1.txt |").count() > 2 && (1..=40).all(|at| page.contains(&format!(" {at}007 |"))));
    assert_eq!(folder.table("t")[0].len(), 41);
}

#[test]
fn the_index_opens_with_the_featured_chart_and_what_held() {
    let chart =
        |name, more| format!("[[charts]]\nname = '{name}'\nkind = 'bar'\nx = 'solver'\ny = 'min(objective)'\n{more}\n");
    let claim = |statement, holds| format!("[[claims]]\nstatement = '{statement}'\nholds = '{holds}'\n");
    let outputs = chart("plain", "") + &chart("lead", "featured = 'index'");
    let outputs = outputs + &claim("It is cheap", "min(objective) < 5") + &claim("It is free", "min(objective) == 0");
    let folder = canned("group = 'Mine'\nassumptions = 'Roads are straight.'", &[("a", "1"), ("b", "2")], &outputs);
    folder.run(0);
    folder.hublab("index results").exits(0);
    let page = folder.read("results/README.md");
    let parts =
        ["![lead]", "1 holds, 1 does not. What holds: It is cheap.", "![plain]", "## Mine", "Roads are straight."];
    assert!(parts.map(|part| page.find(part).unwrap_or_else(|| panic!("{part}: {page}"))).is_sorted(), "{page}");
}

#[test]
fn a_diff_can_leave_a_folder_out() {
    let folder = canned("", &[("a", "1")], "");
    for out in ["old/kept", "old/long", "new/kept"] {
        folder.hublab(&format!("run e.toml --out {out}")).exits(0);
    }
    folder.hublab("diff old new --check").exits(1).says("long");
    folder.hublab("diff old new --check --skip long").exits(0);
}
