//! LaTeX tables in a real compiler.

use crate::support::*;

/// Compiles the tables that the glob matches, and returns the log.
fn compiled(folder: &Folder, pattern: &str) -> String {
    let tables: String = folder.find(pattern).iter().map(|path| format!("\\input{{{}}}\n\n", path.display())).collect();
    folder.write(
        "all.tex",
        format!("\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{tables}\\end{{document}}"),
    );
    let ended = folder.execute("pdflatex", "-interaction=nonstopmode -halt-on-error -no-shell-escape all.tex");
    ended.exits(0).says("Output written").stdout
}

#[test]
#[ignore = "needs pdflatex"]
fn every_table_compiles_whatever_its_names() {
    let folder = Folder::with(SHOWCASE);
    folder.run(0);
    compiled(&folder, "results/e/tables/*.tex");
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
    assert!(!log.contains("Overfull"), "{log}");
}
