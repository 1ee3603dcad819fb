//! The keys of tables, charts and claims.

use super::*;

const BETTER: Key =
    choice("better", &["lower", "higher"], "which way the compared value is better; by default as its columns are");
const WHERE: Key = text("where", "keeps the runs for which this expression holds");
const FEATURED: Key = choice(
    "featured",
    &["group", "index"],
    "the front page of `hublab index` shows it for its group, or opens with it",
);
const NAME: Key = text("name", "the file's name, without its ending").required();

const LENGTH: &str = "a length such as \"8.5 cm\", in cm, mm, in or pt";

pub const TABLES: &[Key] = &[
    NAME,
    choice(
        "kind",
        &["pivot", "gaps", "tests", "levels", "summary"],
        "your own values; a standard gap table; significance tests; tuned settings; or solved counts and times",
    )
    .or_text("pivot"),
    text("caption", "shown with the table"),
    FEATURED,
    WHERE,
    texts("rows", "the columns whose values make a row"),
    texts(
        "columns",
        "the columns whose values repeat `values` across; for `tests` and `summary`, those that tell solvers apart",
    ),
    texts("values", "expressions, each with an optional `as NAME`"),
    free(
        "headings",
        "a table of texts",
        "by the name of a column or a group, its heading on pages: a text, or TeX as in `{ math = '\\alpha' }`",
    ),
    free(
        "digits",
        "a number, or numbers by column",
        "significant digits on pages; by default those that tell the values apart",
    ),
    free(
        "bold",
        "a flag, \"row\", \"column\" or names of values",
        "where the best is bold; by default in each row, among the groups of `columns`",
    ),
    texts("show", "the columns that pages show beside those of `rows`; the CSV keeps all"),
    text("label", "LaTeX's label; `tab:NAME` if absent"),
    free("width", LENGTH, "the room for the LaTeX table; up to 9 cm is one column of two"),
    flag("cut", "a table too wide or too long for its page is cut into panels").or_flag(true),
    flag("float", "the LaTeX has a `table` environment with the caption and notes; if false, only the `tabular`")
        .or_flag(true),
    BETTER,
    number("shift", 0.0, Range::LARGEST, "the seconds that a `summary` shifts its geometric mean by").or(1.0),
    texts("means", "adds a row of means for each value of these row columns, and one for all; `[]` adds only that"),
    text("join", "a CSV whose other columns are added where its key columns match"),
    texts("join_on", "the key columns; by default those of `rows` that the file has"),
    text("join_prefix", "put before the joined columns' names").or_text(""),
    free(
        "join_beside",
        "a table of texts",
        "by a joined column's title, the column that it follows; by default its namesake",
    ),
    WHEN,
    UNLESS,
];

pub const CHARTS: &[Key] = &[
    NAME,
    choice(
        "kind",
        &[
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
            "cactus",
            "versus",
        ],
        "what to draw",
    )
    .or_text("line"),
    text("title", "drawn above the chart"),
    text("caption", "shown with the chart"),
    FEATURED,
    WHERE,
    text("x", "an expression; for `convergence`, `seconds`, `iteration` or `evaluations`"),
    texts("y", "an expression; several make a series each"),
    text("value", "the colour of a `heatmap`, or what a `profile` or `versus` compares"),
    texts("solvers", "the two solvers of a `versus`, for x and y; needed if there are more"),
    BETTER,
    texts("series", "the columns whose values make a series"),
    choice("spread", &["range", "sd", "none"], "the band around a line of means or medians").or_text("range"),
    number("target", 0.0, Range::LARGEST, "the gap in percent that counts as reached, for `target` and `profile`")
        .or(0.0),
    text("x_label", "the expression if absent"),
    text("y_label", "the expression if absent"),
    flag("x_log", "a logarithmic x axis"),
    flag("y_log", "a logarithmic y axis"),
    free("x_range", "two numbers", "the ends of the x axis; `inf` leaves one to the data"),
    free("y_range", "two numbers", "the ends of the y axis"),
    free("width", LENGTH, "the printed width; 16 cm if absent"),
    free("height", LENGTH, "the printed height; it follows from the width if absent"),
    number("font_size", 4.0, 48.0, "in points, at the printed size; 8 if absent"),
    choice(
        "legend",
        &["right", "top", "bottom", "top left", "top right", "bottom left", "bottom right", "none"],
        "beside the data, or in a corner among it; if absent, on the right where that leaves room, and else below",
    ),
    text("label", "LaTeX's label; `fig:NAME` if absent"),
    WHEN,
    UNLESS,
];

pub const CLAIMS: &[Key] = &[
    text("statement", "the claim in words").required(),
    text("source", "where a paper says so; a claim without one is your own, and is counted apart"),
    text("needs", "what it cannot be tested without; the verdict is `not testable`, beside what the runs show"),
    texts("readings", "tests it under each value of these columns; if they disagree, it `depends on the reading`"),
    text(
        "evidence",
        "what the runs show, in your own words, with each `{expression}`, `{held}` and `{cases}` filled in",
    ),
    flag("required", "the run fails unless it holds").or_flag(false),
    FEATURED,
    WHERE,
    texts("for_each", "it must hold in each group of these columns"),
    number("share", 0.0, 1.0, "the least share of the groups in which it must hold; 0 means in at least one").or(1.0),
    texts(
        "across",
        "tests it apart for each value of these columns, such as `stand_in`, and says on how many it holds",
    ),
    number("resolution", 0.0, Range::LARGEST, "measured times that differ by fewer seconds decide nothing")
        .or(crate::statistics::TIME_RESOLUTION),
    text("holds", "an expression that must be true"),
    text(
        "value",
        "what the trends and comparisons below are about; if absent `mean(objective)`, or for `beats` the mean gap",
    ),
    BETTER,
    text("falls_with", "the value falls as this column grows"),
    text("rises_with", "the value rises as this column grows"),
    choice(
        "trend",
        &["monotone", "diminishing", "levels-off", "overall"],
        "never the other way; by less each time; flat at the end; or by rank correlation",
    )
    .or_text("monotone"),
    texts("never_worse", "two solvers: the first is at least as good on every instance"),
    texts("beats", "two solvers: the first is better by Wilcoxon's signed-rank test"),
    number("alpha", 1e-9, 0.5, "the significance level of `beats`").or(0.05),
    WHEN,
    UNLESS,
];
