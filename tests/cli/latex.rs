//! LaTeX tables in a real compiler.

use crate::support::*;

#[test]
#[ignore = "needs pdflatex"]
fn every_table_compiles_whatever_its_names() {
    let folder = Folder::with(SHOWCASE);
    folder.run(0);
    let tables =
        ["gaps", "tests", "tests-friedman", "tuned-design", "tuned-response", "tuned-anova", "tuned-confirmation"]
            .map(|name| format!("\\input{{results/e/tables/{name}}}\n\n"));
    folder.write(
        "all.tex",
        format!(
            "\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{}\\end{{document}}",
            tables.concat()
        ),
    );
    folder
        .execute("pdflatex", "-interaction=nonstopmode -halt-on-error -no-shell-escape all.tex")
        .exits(0)
        .says("Output written");
}
