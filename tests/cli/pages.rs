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
fn a_joined_column_stands_beside_our_own() {
    let table = "[[tables]]\nname = 't'\nrows = 'instance'\njoin = 'paper.csv'\njoin_prefix = 'printed_'\n\
                 values = ['min(objective) as best', 'max(objective) as worst', 'count() as runs']\n";
    let folder = canned("", &[("a", "1"), ("b", "2")], &format!("{table}join_beside = {{ cplex = 'worst' }}"));
    folder.write("paper.csv", "instance,year,cplex,best\np1.txt,1999,20,10\n").run(0);
    let page = folder.read("results/e/tables/t.md");
    assert!(page.contains("| Instance | Best | Printed | Worst | Printed | Runs | Printed: Year |"), "{page}");
    assert!(page.contains("| p1.txt | 1 | 10 | 2 | 20 | 2 | 1999 |"), "{page}");
    folder.edit("e.toml", "'worst' }", "'wurst' }");
    folder.hublab("run e.toml").exits(2).says("did you mean `worst`");
}

#[test]
fn a_value_at_a_time_counts_the_runs_without_a_solution_in_brackets() {
    let table = "[[tables]]\nname = 't'\nrows = 'solver'\nvalues = 'mean(at(objective, 60))'";
    let folder = canned("", &[("a", "4 6 unsolved")], table);
    folder.run(0);
    assert!(folder.read("results/e/tables/t.md").contains("| a | 5 (1) |"));
}

#[test]
fn the_front_page_has_what_is_featured_and_every_failure_and_the_rest_is_on_the_groups_page() {
    let chart = "[[charts]]\nname = 'bars'\nkind = 'bar'\nx = 'solver'\ny = 'min(objective)'\ncaption = 'Few runs.'\n";
    let table = |name, more| {
        format!("[[tables]]\nname = '{name}'\nvalues = 'count() as {name}'\ncaption = 'Of {name}. Few runs.'\n{more}\n")
    };
    let claim = |statement, most, more| {
        format!("[[claims]]\nstatement = '{statement}'\nsource = 'p. 1'\nholds = 'min(objective) <= {most}'\n{more}\n")
    };
    let outputs = [
        chart.into(),
        table("lead", "featured = 'group'"),
        table("rest", ""),
        claim("It is <b>cheap</b>", 5, "featured = 'index'\nevidence = 'It costs {min(objective)}'"),
        claim("It is modest", 3, ""),
        claim("It is free", 0, ""),
    ];
    let top = "group = 'Mine'\nintroduction = 'On roads.'\nassumptions = 'Roads are straight.'";
    let folder = canned(top, &[("a", "1"), ("b", "2")], &outputs.concat());
    folder.run(0);
    folder.hublab("index results").exits(0);
    let has_in_order = |page: &str, parts: &[&str]| {
        assert!(
            parts.iter().map(|part| page.find(part).unwrap_or_else(|| panic!("{part}: {page}"))).is_sorted(),
            "{page}"
        );
    };
    let front = folder.read("results/README.md");
    let failure = "|It is free |The least objective is 1. |**does not hold**|";
    has_in_order(
        &front,
        &["It costs 1.", "## Mine", "On roads.", "|Lead|", failure, "(pages/e/README.md): 2 hold, 1 does not."],
    );
    assert!(!front.contains("modest") && !front.contains("Rest"), "{front}");
    has_in_order(&folder.read("results/index.html"), &["&lt;b&gt;cheap", "<table>", "pages/e/index.html"]);

    let page = folder.read("results/pages/e/README.md");
    has_in_order(
        &page,
        &["modest", "Roads are straight.", "Of rest. \\[1\\]", "(../../e/charts/bars.svg)", "1. Few runs."],
    );
    assert_eq!(page.matches("Few runs.").count(), 1);

    std::fs::rename(folder.path("results/e"), folder.path("results/f")).unwrap();
    folder.hublab("index results").exits(0);
    assert!(!folder.path("results/pages/e").exists() && folder.path("results/pages/f/index.html").exists());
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
