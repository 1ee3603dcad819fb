//! The tables, charts and claims that an experiment asks for.

use hublab_core::input::{Entry, Error, Key, Origin, Result, Settings, Table, Value, suggestion, validate};

use super::document::{self, check_known};
use super::style::{self, Canvas, TableStyle};
use super::vocabulary::Terms;
use super::{Experiment, FIELD_PREFIX, OutsideTable, keys};
use crate::expression::{Expression, Role};

/// The rows of each joined file, by its table's name.
pub type KeptJoins = std::collections::BTreeMap<String, Vec<Vec<String>>>;

#[derive(Default)]
pub struct TableSpec {
    pub settings: Settings,
    pub filter: Option<Expression>,
    pub rows: Vec<Expression>,
    pub columns: Vec<Expression>,
    pub values: Vec<Expression>,
    pub join: Option<OutsideTable>,
    pub style: TableStyle,
    pub bold: Bold,
    /// Joined columns' titles, and the columns that they follow.
    pub join_beside: Vec<(String, String)>,
}

/// Where the best cells are marked.
#[derive(Default)]
pub enum Bold {
    #[default]
    InRows,
    InColumns,
    /// In rows, but only for the values of these names.
    Of(Vec<String>),
}

#[derive(Clone, Default)]
pub struct ChartSpec {
    pub settings: Settings,
    pub filter: Option<Expression>,
    pub x: Option<Expression>,
    pub y: Vec<Expression>,
    pub value: Option<Expression>,
    pub series: Vec<Expression>,
    pub canvas: Canvas,
    /// By axis.
    pub ranges: [Option<[f64; 2]>; 2],
}

pub struct ClaimSpec {
    pub settings: Settings,
    pub filter: Option<Expression>,
    pub groups: Vec<Expression>,
    pub across: Vec<Expression>,
    pub readings: Vec<Expression>,
    pub value: Expression,
    pub kind: ClaimKind,
    /// Empty if hublab is to word it.
    pub evidence: Vec<Phrase>,
}

/// A part of the sentence that a claim gives as its evidence.
pub enum Phrase {
    Words(String),
    Value(Expression),
    /// In how many of the cases it holds, and their number. A case is one group of `for_each` with one value of `across`.
    Held,
    Cases,
}

pub enum ClaimKind {
    Holds(Expression),
    /// `direction` is 1 for a rise and −1 for a fall.
    Trend {
        along: Expression,
        direction: f64,
    },
    NeverWorse([String; 2]),
    Beats([String; 2]),
}

impl ChartSpec {
    /// A chart of this kind with every default, named after it.
    pub fn plain(kind: &str) -> Self {
        let table = Table::new().with("name", kind).with("kind", kind);
        let settings = validate(&table, keys::CHARTS, &Origin::default()).expect("a kind that needs no keys");
        Self { settings, ..Self::default() }
    }
}

/// Reads one section.
struct Reader<'a> {
    settings: Settings,
    declared: &'static [Key],
    terms: &'a Terms<'a>,
    /// A result folder's own copy of its experiment cannot be mended, and is read as far as it can be.
    is_lenient: bool,
}

impl Reader<'_> {
    fn refuse(&self, mistake: Option<Error>) -> Result<()> {
        mistake.filter(|_| !self.is_lenient).map_or(Ok(()), Err)
    }

    fn expression(&self, entry: &Entry, role: Role) -> Result<Expression> {
        // A column's name is enough, even if it could be read as a sum.
        let text = entry.value.plain();
        let quoted = Value::from(format!("`{text}`")).at(&entry.origin);
        let is_odd_column = self.terms.known.contains(&text) && text.contains([' ', '-']);
        let expression = Expression::parse(if is_odd_column { &quoted } else { entry })?;
        self.refuse(expression.columns().into_iter().filter(|column| text.contains(column)).find_map(|column| {
            let theirs = self.terms.experiment.namesake(column)?;
            let remedy = format!("write `{theirs}` for yours, or `{FIELD_PREFIX}{column}` for hublab's");
            Some(entry.origin.error(format!("two columns are named `{column}`; {remedy}")))
        }))?;
        let expression = expression.checked(self.terms, role)?;
        self.refuse(expression.summed_columns().into_iter().find_map(|column| {
            let used = self.terms.experiment.use_of_limit(column)?;
            let remedy = format!("write `{used}` for what the runs came to, or `only({column})` for the limit");
            Some(entry.origin.error(format!("in `{text}`: `{column}` is a limit; {remedy}")))
        }))?;
        self.refuse(expression.objection.clone()).map(|()| expression)
    }

    fn all(&self, key: &str, role: Role) -> Result<Vec<Expression>> {
        document::entries(self.settings.table(), key).iter().map(|entry| self.expression(entry, role)).collect()
    }

    fn one(&self, key: &str, role: Role) -> Result<Option<Expression>> {
        Ok(self.all(key, role)?.pop())
    }

    /// Refuses a key that has no effect, and says what it needs to have one.
    fn only_with(&self, key: &str, has_effect: bool, need: &str) -> Result<()> {
        let default = self.declared.iter().find(|known| known.name == key).and_then(Key::default_value);
        let is_idle = !has_effect && self.settings.get(key) != default.as_ref();
        let problem = format!("`{key}` has no effect without {need}; remove it");
        self.refuse(is_idle.then(|| self.settings.error(key, problem)))
    }

    /// Of the keys that only some kinds use, `needed` must be there and only `allowed` may be.
    fn check_keys(&self, particular: &[&str], needed: &[&str], allowed: &[&str]) -> Result<()> {
        let (settings, kind) = (&self.settings, self.settings.text("kind"));
        if let Some(key) = needed.iter().find(|key| document::entries(settings.table(), key).is_empty()) {
            return Err(settings.error("kind", format!("kind \"{kind}\" needs `{key}`; add it")));
        }
        let idle = particular.iter().find(|key| settings.has(key) && !needed.contains(key) && !allowed.contains(key));
        self.refuse(idle.map(|key| settings.error(key, format!("kind \"{kind}\" has no use for `{key}`; remove it"))))
    }

    fn sentence(&self, key: &str) -> Result<Vec<Phrase>> {
        let (mut phrases, mut rest) = (Vec::new(), self.settings.optional_text(key).unwrap_or_default());
        while let Some((words, after)) = rest.split_once('{') {
            let unclosed = || self.settings.error(key, "a `{` is not closed; end its expression with `}`");
            let (inner, after) = after.split_once('}').ok_or_else(unclosed)?;
            let value = match inner.trim() {
                "held" => Phrase::Held,
                "cases" => Phrase::Cases,
                text => Phrase::Value(self.expression(&Value::from(text).at(self.settings.origin(key)), Role::Cell)?),
            };
            phrases.extend([Phrase::Words(words.into()), value]);
            rest = after;
        }
        phrases.extend((!rest.is_empty()).then(|| Phrase::Words(rest.into())));
        Ok(phrases)
    }

    /// Two different solvers.
    fn pair(&self, key: &str) -> Result<[String; 2]> {
        let names = <[String; 2]>::try_from(self.settings.texts(key)).ok().filter(|[first, second]| first != second);
        let problem = format!("`{key}` takes two different solvers, as in [\"mine\", \"theirs\"]");
        names.ok_or_else(|| self.settings.error(key, problem))
    }
}

type Outputs = (Vec<TableSpec>, Vec<ChartSpec>, Vec<ClaimSpec>);

pub fn read(experiment: &Experiment, joins: Option<&KeptJoins>) -> Result<Outputs> {
    let terms = &Terms::new(experiment);
    let sections = |key: &str| document::sections(&experiment.settings, key, &experiment.profiles).0;
    let is_lenient = experiment.is_archived;
    let readers =
        |key, declared| sections(key).into_iter().map(move |settings| Reader { settings, declared, terms, is_lenient });
    ["tables", "charts"].into_iter().try_for_each(|key| check_file_names(&sections(key)))?;
    Ok((
        readers("tables", keys::TABLES).map(|reader| table(&reader, joins)).collect::<Result<_>>()?,
        readers("charts", keys::CHARTS).map(|reader| chart(&reader)).collect::<Result<_>>()?,
        readers("claims", keys::CLAIMS).map(|reader| claim(&reader)).collect::<Result<_>>()?,
    ))
}

impl Experiment {
    /// A table that is asked for outside the file, perhaps as a change to the file's table of this name.
    pub fn table(&self, name: Option<&str>, changes: &Table) -> Result<TableSpec> {
        let names = self.tables.iter().map(|own| own.settings.text("name"));
        let base = self.tables.iter().find(|own| Some(own.settings.text("name")) == name);
        if let Some(name) = name.filter(|_| base.is_none()) {
            let remedy = if self.tables.is_empty() {
                "use --kind gaps or --kind summary".into()
            } else {
                suggestion(name, names)
            };
            return Err(Error::new(format!("the experiment has no table `{name}`; {remedy}")));
        }
        let plain = Table::new()
            .with("name", "query")
            .with("kind", if changes.get("values").is_some() { "pivot" } else { "gaps" });
        let mut keys = base.map_or(&plain, |own| own.settings.table()).clone();
        changes.iter().for_each(|(key, entry)| keys.insert(key, entry.clone()));
        let settings = validate(&keys, keys::TABLES, &Origin::default())?;
        let kept = base.and_then(|own| own.join.as_ref()).filter(|_| changes.get("join").is_none());
        let joins = KeptJoins::from_iter(kept.map(|join| (settings.text("name").into(), join.lines.clone())));
        table(&Reader { settings, declared: keys::TABLES, terms: &Terms::new(self), is_lenient: false }, Some(&joins))
    }
}

/// Names become files, so each must be a plain file name of its own.
fn check_file_names(sections: &[Settings]) -> Result<()> {
    for (index, section) in sections.iter().enumerate() {
        let name = section.text("name");
        let is_odd = name.starts_with('.') || name.contains(|c: char| c == '/' || c == '\\' || c.is_control());
        if is_odd || !(1..=150).contains(&name.len()) {
            let problem = format!("`{name}` cannot be a file's name; use no slashes and no leading dot");
            return Err(section.error("name", problem));
        }
        if sections[..index].iter().any(|earlier| earlier.text("name").eq_ignore_ascii_case(name)) {
            return Err(section.error("name", format!("the name `{name}` is used twice; rename one")));
        }
    }
    Ok(())
}

fn table(reader: &Reader<'_>, joins: Option<&KeptJoins>) -> Result<TableSpec> {
    let (settings, kind) = (&reader.settings, reader.settings.text("kind"));
    let particular = ["where", "rows", "columns", "values", "means", "join"];
    match kind {
        "pivot" => reader.check_keys(&particular, &["values"], &particular),
        "gaps" => reader.check_keys(&particular, &[], &["where", "rows", "columns", "means", "join"]),
        "tests" => reader.check_keys(&particular, &[], &["where", "rows", "columns", "values"]),
        "summary" => reader.check_keys(&particular, &[], &["where", "rows", "columns"]),
        _ => reader.check_keys(&particular, &[], &["join"]),
    }?;
    reader.only_with("join_on", settings.has("join"), "`join`")?;
    reader.only_with("join_prefix", settings.has("join"), "`join`")?;
    reader.only_with("join_beside", settings.has("join"), "`join`")?;
    reader.only_with("shift", kind == "summary", "kind \"summary\"")?;
    reader.only_with("better", matches!(kind, "pivot" | "tests"), "kind \"pivot\" or \"tests\"")?;
    reader.only_with("bold", matches!(kind, "pivot" | "gaps"), "kind \"pivot\" or \"gaps\"")?;
    let rows = reader.all("rows", Role::Key)?;
    let row_names: Vec<String> = rows.iter().map(|row| row.name.clone()).collect();
    check_known(settings, "means", "column of `rows`", &row_names)?;
    // A table of levels has no runs behind its rows.
    let (row_names, of_runs) = if kind == "levels" {
        (vec!["solver".into(), "factor".into()], &[][..])
    } else {
        (row_names, &reader.terms.known[..])
    };
    check_known(settings, "join_on", "column", &[&row_names[..], of_runs].concat())?;
    let join_beside = named_texts(settings, "join_beside", "{ cplex = \"objective\" }")?;
    let read_join = |entry| {
        let mut table = OutsideTable::read(entry, joins.and_then(|joins| joins.get(settings.text("name"))))?;
        let beside = join_beside.iter().map(|pair| &pair.0).find(|title| !table.header().contains(title));
        if let Some(title) = beside {
            return Err(table.error(0, format!("has no column `{title}`; {}", suggestion(title, table.header()))));
        }
        let asked = settings.texts("join_on");
        table.match_on(if asked.is_empty() { &row_names } else { &asked })?;
        match asked.iter().find(|name| table.keys.iter().all(|key| key.0 != **name)) {
            Some(name) => Err(table.error(0, format!("has no column `{name}`; {}", suggestion(name, table.header())))),
            None => Ok(table),
        }
    };
    Ok(TableSpec {
        settings: settings.clone(),
        join: settings.table().get("join").map(read_join).transpose()?,
        filter: reader.one("where", Role::Filter)?,
        rows,
        columns: reader.all("columns", Role::Key)?,
        values: reader.all("values", if kind == "tests" { Role::Measure } else { Role::Cell })?,
        style: TableStyle::read(settings)?,
        bold: bold(settings),
        join_beside,
    })
}

/// The report checks the names, since only it knows a gap table's.
fn bold(settings: &Settings) -> Bold {
    let names = Vec::from_iter(document::entries(settings.table(), "bold").iter().map(|entry| entry.value.plain()));
    match Vec::from_iter(names.iter().map(String::as_str))[..] {
        _ if !settings.has("bold") => Bold::InRows,
        ["true" | "row" | "rows"] => Bold::InRows,
        ["column" | "columns"] => Bold::InColumns,
        ["false" | "none"] => Bold::Of(Vec::new()),
        _ => Bold::Of(names),
    }
}

fn named_texts(settings: &Settings, key: &str, example: &str) -> Result<Vec<(String, String)>> {
    let wrong = || settings.error(key, format!("`{key}` takes texts by name, as in {example}"));
    let named = |(name, entry): (&str, &Entry)| Ok((name.into(), entry.value.as_text().ok_or_else(wrong)?.into()));
    settings.free_table(key).map_err(|_| wrong())?.iter().map(named).collect()
}

fn chart(reader: &Reader<'_>) -> Result<ChartSpec> {
    let (settings, particular) = (&reader.settings, ["x", "y", "value", "series", "solvers"]);
    let kind = settings.text("kind");
    match kind {
        "line" | "bar" | "box" | "scatter" => reader.check_keys(&particular, &["x", "y"], &["series"]),
        "heatmap" => reader.check_keys(&particular, &["x", "y", "value"], &[]),
        "convergence" => reader.check_keys(&particular, &[], &["x", "series"]),
        "profile" => reader.check_keys(&particular, &[], &["value", "series"]),
        "versus" => reader.check_keys(&particular, &[], &["value", "series", "solvers"]),
        "network" => reader.check_keys(&particular, &[], &[]),
        _ => reader.check_keys(&particular, &[], &["series"]),
    }?;
    let has_value = settings.has("value");
    let has_target = kind == "target" || (kind == "profile" && !has_value);
    reader.only_with("spread", kind == "line", "kind \"line\"")?;
    reader.only_with("target", has_target, "kind \"target\", or a profile that has no `value`")?;
    reader.only_with("better", has_value && kind != "heatmap", "a profile or a versus of a `value`")?;
    for key in ["x_range", "y_range", "legend"] {
        reader.only_with(key, !matches!(kind, "heatmap" | "network"), "a chart that has series on numeric axes")?;
    }
    style::check_label(settings)?;
    if kind == "heatmap" && settings.items("y").len() > 1 {
        return Err(settings.error("y", "a heatmap has one `y`; keep one, or draw a chart for each"));
    }
    // A `versus` names two solvers or settings, or two values of its `series`.
    if settings.has("solvers") {
        reader.pair("solvers")?;
        if !settings.has("series") {
            let known = [reader.terms.solver_names(), reader.terms.setting_names()].concat();
            check_known(settings, "solvers", "solver", &known)?;
        }
    }
    let x = if kind == "convergence" {
        check_known(settings, "x", "axis of convergence", &["seconds", "iteration", "evaluations"])?;
        None
    } else {
        reader.one("x", if kind == "scatter" { Role::Cell } else { Role::Key })?
    };
    Ok(ChartSpec {
        settings: settings.clone(),
        filter: reader.one("where", Role::Filter)?,
        x,
        y: reader.all("y", if kind == "heatmap" { Role::Key } else { Role::Measure })?,
        value: reader.one("value", Role::Measure)?,
        series: reader.all("series", Role::Key)?,
        canvas: Canvas::read(settings)?,
        ranges: [style::range(settings, "x_range")?, style::range(settings, "y_range")?],
    })
}

fn claim(reader: &Reader<'_>) -> Result<ClaimSpec> {
    let (settings, planned) = (&reader.settings, reader.terms.solver_names());
    let pair = |key: &str| {
        let names = reader.pair(key)?;
        for name in names.iter().filter(|name| !planned.contains(name)) {
            let solver = name.strip_suffix(":tuned").or(name.strip_suffix(":default"));
            if !planned.iter().any(|own| Some(own.as_str()) == solver) {
                check_known(settings, key, "solver", &planned)?;
            }
            let problem = format!("there are no runs of `{name}`; give that solver a design to tune");
            reader.refuse(Some(settings.error(key, problem)))?;
        }
        Ok(names)
    };
    let mut kinds: Vec<ClaimKind> = reader.one("holds", Role::Claim)?.map(ClaimKind::Holds).into_iter().collect();
    for (key, direction) in [("rises_with", 1.0), ("falls_with", -1.0)] {
        kinds.extend(reader.one(key, Role::Key)?.map(|along| ClaimKind::Trend { along, direction }));
    }
    kinds.extend(settings.has("never_worse").then(|| pair("never_worse").map(ClaimKind::NeverWorse)).transpose()?);
    kinds.extend(settings.has("beats").then(|| pair("beats").map(ClaimKind::Beats)).transpose()?);
    let wrong = "a claim needs exactly one of `holds`, `falls_with`, `rises_with`, `never_worse` and `beats`";
    let [kind] = <[ClaimKind; 1]>::try_from(kinds).map_err(|_| settings.error("statement", wrong))?;
    reader.only_with("value", !settings.has("holds"), "a trend or a comparison of solvers")?;
    reader.only_with("trend", matches!(kind, ClaimKind::Trend { .. }), "`falls_with` or `rises_with`")?;
    reader.only_with("alpha", settings.has("beats"), "`beats`")?;
    reader.only_with("better", settings.has("beats") || settings.has("never_worse"), "`beats` or `never_worse`")?;
    reader.only_with("needs", !settings.flag("required"), "a claim that is not `required`")?;
    reader.only_with("share", settings.has("for_each"), "`for_each`")?;
    Ok(ClaimSpec {
        settings: settings.clone(),
        filter: reader.one("where", Role::Filter)?,
        groups: reader.all("for_each", Role::Key)?,
        across: reader.all("across", Role::Key)?,
        readings: reader.all("readings", Role::Key)?,
        value: reader.one("value", Role::Measure)?.unwrap_or_else(|| Expression::fixed("mean(objective)")),
        kind,
        evidence: reader.sentence("evidence")?,
    })
}
