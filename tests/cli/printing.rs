//! Tables and charts as a journal wants them.

use crate::canned::*;

const GAPS: &str =
    "[[tables]]\nname = 't'\nrows = 'instance'\ncolumns = 'solver'\nvalues = 'mean(gap_percent) as gap'\n";

#[test]
fn a_table_is_a_float_with_its_caption_label_notes_and_marks() {
    let keys = "caption = '50% of $x'\nlabel = 'tab:mine'\nheadings = { gap = { math = '\\Delta_1' }, b = '$b$' }";
    let proof = r#"{"status":"optimal","objective":1000}"#;
    let folder = canned("", &[("a", &format!("{proof} 1000")), ("b", "1000.56 1000.64")], &format!("{GAPS}{keys}"));
    folder.run(0);
    let table = folder.read("results/e/tables/t.tex");
    for part in [
        r"\begin{table}",
        r"\caption{50\% of \$x}\label{tab:mine}",
        r"\multicolumn{1}{c}{\$b\$}",
        r"& $\Delta_1$ & $\Delta_1$",
        r"p1.txt & \textbf{0.000} & 0.056 \\",
        r"p2.txt & \textbf{0.000}\rlap{$^\dagger$} & 0.064 \\",
        "is 0 to a reference that is not proved",
    ] {
        assert!(table.contains(part), "{part}: {table}");
    }
    assert!(folder.read("results/e/tables/t.md").contains("| a: Δ₁ |"));
    assert_eq!(folder.table("t")[1]["a gap"], "0");

    folder.edit("e.toml", "label =", "float = false\nbold = false\nlabel =").run(0);
    let table = folder.read("results/e/tables/t.tex");
    assert!(!table.contains(r"\begin{table}") && !table.contains("textbf") && table.contains("tabular"), "{table}");
}

#[test]
fn a_table_is_cut_only_between_groups_and_not_at_all_if_so_asked() {
    let values = Vec::from_iter((1..=9).map(|at| format!("'min(objective) * {at}000000 as v{at}'"))).join(", ");
    let table = format!("[[tables]]\nname = 't'\nrows = 'instance'\ncolumns = 'solver'\nvalues = [{values}]\n");
    let folder = canned("", &[("a", "7"), ("b", "8"), ("c", "9")], &table);
    folder.run(0);
    let count = |part: &str| folder.read("results/e/tables/t.tex").matches(part).count();
    assert_eq!([count("toprule"), count(r"\multicolumn{9}")], [3, 3]);
    folder.edit("e.toml", "name = 't'", "name = 't'\ncut = false").run(0);
    assert_eq!([count("toprule"), count(r"\multicolumn{9}")], [1, 3]);
    folder.edit("e.toml", "cut = false", "show = ['v2', 'v5']").run(0);
    assert_eq!([count("toprule"), count(r"\multicolumn{2}"), folder.table("t")[0].len()], [1, 3, 28]);
}

#[test]
fn a_chart_has_its_printed_size_and_its_notes_are_in_its_caption() {
    let chart = "[[charts]]\nname = 'c'\nkind = 'bar'\nx = 'instance'\ny = 'mean(objective)'\nseries = 'solver'\n\
                 caption = 'Costs.'\nwidth = '3 in'\nheight = '144pt'\nfont_size = 9\ny_range = [0, 5]";
    let folder = canned("chart_formats = ['pdf', 'png']", &[("a", "1 9"), ("b", "2 unsolved")], chart);
    folder.run(0);
    let bytes = |ending: &str| std::fs::read(folder.path(&format!("results/e/charts/c.{ending}"))).unwrap();
    assert!(String::from_utf8_lossy(&bytes("pdf")).contains("/MediaBox [0 0 216 144]"));
    assert_eq!(bytes("png")[16..24], [900_u32, 600].map(u32::to_be_bytes).concat());
    // 25 of 600 units are 9 of 216 points.
    let svg = folder.read("results/e/charts/c.svg");
    assert!(
        svg.contains("viewBox=\"0 0 600 400\"") && svg.matches("<text").count() == svg.matches("size=\"25\"").count()
    );
    assert!(svg.contains(">5</text>") && !svg.contains(">8</text>") && !svg.contains("no solution"), "{svg}");
    let caption = folder.read("results/e/charts/c.txt");
    assert!(
        caption.starts_with("Costs. 1 of 4 runs have no solution") && caption.contains("cut off 1 point"),
        "{caption}"
    );
}

#[test]
fn a_mistake_in_a_tables_or_a_charts_look_is_explained() {
    let folder = canned("", &[("a", "1"), ("b", "2")], "");
    let chart = "[[charts]]\nname = 'c'\nx = 'solver'\ny = 'mean(objective)'\n";
    for (section, keys, message) in [
        (chart, "width = 8.5", "with its unit"),
        (chart, "width = '3 cm'\nfont_size = 12", "needs a `width` of 6 cm"),
        (chart, "y_range = [5, 1]", "a low and a high end"),
        (chart, "y_range = [0, 1]\ny_log = true", "logarithmic"),
        (chart, "x_range = [0, 1]", "categories"),
        (GAPS, "digits = 0", "from 1 to 15"),
        (GAPS, "digits = { gab = 2 }", "did you mean `gap`"),
        (GAPS, "bold = 'gab'", "did you mean `gap`"),
        (GAPS, "show = 'gab'", "did you mean `gap`"),
        (GAPS, "label = 'a}b'", "letters, digits"),
        (GAPS, "headings = { gap = { math = '$x$' } }", "no `$`"),
    ] {
        folder.run_with(&format!("{section}{keys}")).exits(2).says(message).says("e.toml:");
    }
}
