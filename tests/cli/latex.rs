//! LaTeX tables in a real compiler.

use crate::support::*;

/// Compiles a document, and returns the log.
fn typeset(folder: &Folder, preamble: &str, body: &str) -> String {
    folder.write("all.tex", format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}"));
    let ended = folder.execute("pdflatex", "-interaction=nonstopmode -halt-on-error -no-shell-escape all.tex");
    ended.exits(0).says("Output written").stdout
}

/// The tables that the glob matches, in a document of one column.
fn compiled(folder: &Folder, pattern: &str) -> String {
    let tables = folder.find(pattern).into_iter().map(|path| format!("\\input{{{}}}\\clearpage\n", path.display()));
    typeset(folder, r"\documentclass{article}\usepackage{booktabs,graphicx}", &tables.collect::<String>())
}

#[test]
#[ignore = "needs pdflatex"]
fn a_two_column_article_inputs_tables_and_figures_untouched() {
    let folder = Folder::with(include_str!("../support/paper.toml"));
    folder.run(0);
    let files = ["tables/wide", "tables/narrow", "tables/tests", "charts/bars", "charts/progress", "charts/boxes"];
    let prose =
        "The runs are in Table~\\ref{tab:main}, and their progress is in Figure~\\ref{fig:progress}. ".repeat(25);
    let body = files.map(|file| format!("\\input{{results/e/{file}}}\n{{\\raggedright {prose}\\par}}\n")).concat();
    let logs =
        [0, 1].map(|_| typeset(&folder, r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}", &body));
    assert!(["Overfull", "too large", "undefined"].iter().all(|fault| !logs[1].contains(fault)), "{}", logs[1]);
    assert_eq!(folder.read("results/e/tables/wide.tex").matches("toprule").count(), 1);
    if let Ok(path) = std::env::var("HUBLAB_TEST_ARTICLE") {
        std::fs::copy(folder.path("all.pdf"), path).unwrap();
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn every_table_and_figure_compiles_whatever_its_names() {
    let folder = Folder::with(SHOWCASE);
    folder.run(0);
    compiled(&folder, "results/e/*/*.tex");
    typeset(&folder, r"\documentclass{article}\usepackage{booktabs}", r"\input{results/e/tables/gaps}");
}

#[test]
#[ignore = "needs pdflatex"]
fn greek_and_accented_letters_are_set_and_other_scripts_stay_apart() {
    let names = ["α-Ωmega", "Győr", "Łęczyca", "Timișoara", "Đà", "Việt", "naïve²", "Жук"];
    let folder = crate::canned::canned("", &names.map(|name| (name, "1")), "");
    folder.run(0);
    compiled(&folder, "results/e/tables/*.tex");
    let table = folder.read("results/e/tables/gaps.tex");
    assert!([r"$\alpha$-$\Omega$mega", r"Gy\H{o}r", "[U+0416]"].iter().all(|own| table.contains(own)), "{table}");
}

#[test]
#[ignore = "needs pdflatex"]
fn a_papers_widest_tables_fit_the_page() {
    let folder = Folder::new();
    folder.run_shipped("hub-routing");
    let log = compiled(&folder, "results/all/*/tables/*.tex");
    assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
}

#[test]
#[ignore = "needs pdflatex"]
fn many_short_panels_with_tall_headings_fit_down_the_page() {
    let solvers = ["a", "b", "c", "d", "e", "f"].map(|name| (name, "53717.25 45996.5 53063.75"));
    let folder = crate::canned::canned("", &solvers, "[[tables]]\nname = 'g'\nkind = 'gaps'\nwidth = '10 cm'");
    folder.run(0);
    assert!(folder.read("results/e/tables/g.tex").matches("toprule").count() > 5);
    assert!(!compiled(&folder, "results/e/tables/g.tex").contains("too large"));
}
