//! Tables, statistics, claims, charts and `diff`.

use crate::support::*;

/// Three solvers on `count` instances: `good` scores 100 times the size, `poor` 10 more, and `flaky` fails on size 2.
fn contest(count: usize, outputs: &str) -> Folder {
    let solver = |name: &str, script: &str| {
        format!("[[solvers]]\nname = '{name}'\ncommand = ['sh', '-c', '''{script}''', 'sh', '{{size}}', '{{seed}}']\n")
    };
    let score = |extra: &str| format!(r#"echo "{{\"objective\": $((100 * $1 + {extra}))}}""#);
    let solvers = solver("good", &score("0"))
        + &solver("poor", &score("10 * $2"))
        + &solver("flaky", &format!(r#"[ $1 = 2 ] && echo '{{"status": "unsolved"}}' || {}"#, score("1")));
    Folder::with(&format!(
        "model = 'external'\nseeds = 3\n[[instances]]\nname = 'i'\ngrid = {{ size = {:?} }}\n{solvers}{outputs}",
        Vec::from_iter(1..=count)
    ))
}

#[test]
fn a_pivot_has_every_statistic_filters_joins_and_counts_what_is_missing() {
    let values = "values = ['count(objective)', 'min(objective)', 'max(objective)', 'mean(objective)', 'median(objective)', 'sd(objective)']";
    let folder = contest(
        3,
        &format!(
            "[[tables]]\nname = 't'\nwhere = 'size < 3'\nrows = 'size'\ncolumns = 'solver'\n{values}\nmeans = []\njoin = 'paper.csv'\njoin_prefix = 'printed_'"
        ),
    );
    folder.write("paper.csv", "size,cost\n2,199.5\n1,101\n").run(0);
    let table = folder.csv("results/e/tables/t.csv");
    assert_eq!(
        ["count", "min", "max", "mean", "median", "sd"]
            .map(|name| number(&table[0], &format!("poor {name}(objective)"))),
        [3.0, 110.0, 130.0, 120.0, 120.0, 10.0]
    );
    assert_eq!(
        [column(&table, "size"), column(&table, "flaky no_solution"), column(&table, "printed_cost")],
        [["1", "2", "mean"], ["0", "3", "3"], ["101", "199.5", "150.25"]]
    );
    assert!(
        folder.read("results/e/tables/t.md").contains("**100**")
            && folder.read("results/e/tables/t.tex").contains("\\textbf{100}")
    );
    // The mean of `flaky` is lowest only because it leaves out the size that it failed on.
    let markdown = folder.read("results/e/tables/t.md");
    assert!(markdown.contains("**150**") && !markdown.contains("**101**"), "{markdown}");
}

#[test]
fn tests_are_paired_corrected_and_silent_on_too_little_data() {
    let table = "[[tables]]\nname = 't'\nkind = 'tests'";
    let folder = contest(8, table);
    folder.run(0);
    let pairs = folder.csv("results/e/tables/t.csv");
    assert_eq!(
        [number(&pairs[0], "p"), number(&pairs[0], "p_holm"), number(&pairs[0], "effect")],
        [2.0 / 256.0, 6.0 / 256.0, -1.0]
    );
    assert_eq!(
        (column(&pairs, "verdict"), column(&pairs, "unsolved")),
        (vec!["good is better", "good is better", "no significant difference"], vec!["0", "1", "1"])
    );
    assert_eq!(column(&folder.csv("results/e/tables/t-friedman.csv"), "mean_rank"), ["1", "2.875", "2.125", ""]);
    contest(3, table).hublab("run e.toml").exits(0).says("too little data");
}

#[test]
fn each_kind_of_claim_gets_its_verdict_and_a_required_one_can_fail_the_run() {
    let claims = [
        ("holds = \"max(gap_percent, solver == 'good') < 1\"", "holds"),
        ("holds = \"mean(gap_percent, solver == 'poor') < 1\"", "does not hold"),
        ("holds = \"mean(gap_percent, solver == 'flaky') < 1\"", "undecided"),
        ("rises_with = 'size'\nwhere = \"solver == 'good'\"", "holds"),
        ("falls_with = 'size'\nwhere = \"solver == 'good'\"", "undecided"),
        ("never_worse = ['good', 'poor']", "holds"),
        ("never_worse = ['flaky', 'poor']", "does not hold"),
        ("beats = ['good', 'poor']", "holds"),
        ("beats = ['poor', 'good']", "does not hold"),
        ("beats = ['good', 'poor']\nwhere = 'size < 4'", "undecided"),
    ];
    let folder = contest(7, &claims.map(|(claim, _)| format!("[[claims]]\nstatement = 'x'\n{claim}\n")).concat());
    folder.run(0);
    assert_eq!(column(&folder.csv("results/e/claims.csv"), "verdict"), claims.map(|claim| claim.1));
    folder
        .write("e.toml", folder.read("e.toml") + "required = true")
        .hublab("run e.toml")
        .exits(1)
        .says("too little data");
}

#[test]
fn diff_finds_changed_runs_and_changed_cells_but_not_times() {
    let folder = Folder::with(SMALL);
    folder.hublab("run e.toml --out a").exits(0);
    folder.write("e.toml", SMALL.replace("2000", "3")).hublab("run e.toml --out b").exits(0);
    folder.hublab("diff a b --check").exits(1).says("results differ").says("ga seed=1 hubs=2").says("build: the same");
    folder.write("e.toml", SMALL).hublab("run e.toml --out b").exits(0);
    folder.hublab("diff a b --check").exits(0);
    folder
        .write("b/tables/gaps.csv", folder.read("b/tables/gaps.csv").replacen("proved", "guessed", 1))
        .hublab("diff a b --check")
        .exits(1)
        .says("proved → guessed");
}

#[test]
fn every_chart_comes_as_svg_png_and_pdf_inside_the_result_folder() {
    let folder = Folder::with(SHOWCASE);
    folder.run(0);
    for name in [
        "line",
        "bar",
        "box",
        "scatter",
        "heatmap",
        "convergence",
        "profile",
        "target",
        "pareto",
        "network",
        "tuned-effects",
        "empty",
    ] {
        let svg = folder.read(&format!("results/e/charts/{name}.svg"));
        assert!(svg.contains("no data") == (name == "empty") && !svg.contains("<b>") && !svg.contains("NaN"), "{name}");
        for (ending, start) in [("png", &b"\x89PNG"[..]), ("pdf", b"%PDF")] {
            assert!(
                std::fs::read(folder.path(&format!("results/e/charts/{name}.{ending}"))).unwrap().starts_with(start)
            );
        }
    }
    assert!(folder.read("results/e/charts/convergence.svg").contains("benders, bound"));
    assert_eq!(folder.path("results").read_dir().unwrap().count(), 1);
}

#[test]
fn a_count_under_a_logical_word_means_that_there_is_any() {
    let claim = "[[claims]]\nstatement = 'some'\nholds = 'not count(objective, objective > 9) and count(objective)'";
    let folder = Folder::with(&scripted("seeds = 2", r#"echo '{"objective": 1}' "#, "", claim));
    folder.hublab("run e.toml").exits(0).says("[holds] some");
}
