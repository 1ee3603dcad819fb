//! The tables, charts and claims that an experiment asks for.

use hublab_core::input::{Error, Key, Origin, Result, Settings, Table, Value, suggestion, validate};

use super::vocabulary::{Plan, Terms};
use super::{FIELD_PREFIX, OutsideTable, keys};
use crate::expression::{Expression, Role};

/// The rows of each joined file, by its table's name.
pub type KeptJoins = std::collections::BTreeMap<String, Vec<Vec<String>>>;

pub struct TableSpec {
    pub settings: Settings,
    pub filter: Option<Expression>,
    pub rows: Vec<Expression>,
    pub columns: Vec<Expression>,
    pub values: Vec<Expression>,
    pub join: Option<OutsideTable>,
    /// Columns' names, and their headings.
    pub headings: Vec<(String, String)>,
}

#[derive(Clone)]
pub struct ChartSpec {
    pub settings: Settings,
    pub filter: Option<Expression>,
    pub x: Option<Expression>,
    pub y: Vec<Expression>,
    pub value: Option<Expression>,
    pub series: Vec<Expression>,
}

pub struct ClaimSpec {
    pub settings: Settings,
    pub filter: Option<Expression>,
    pub groups: Vec<Expression>,
    pub across: Vec<Expression>,
    pub value: Expression,
    pub kind: ClaimKind,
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

/// Parses the expressions of one section.
struct Reader<'a> {
    settings: &'a Settings,
    terms: &'a Terms<'a>,
    /// A result folder's own copy of its experiment cannot be mended, and is read as far as it can be.
    is_archived: bool,
}

impl ChartSpec {
    /// A chart of this kind with every default, named after it.
    pub fn plain(kind: &str) -> Self {
        let table = Table::new().with("name", kind).with("kind", kind);
        let settings = validate(&table, keys::CHARTS, &Origin::default()).expect("a kind that needs no keys");
        Self { settings, filter: None, x: None, y: Vec::new(), value: None, series: Vec::new() }
    }
}

impl Reader<'_> {
    fn refuse(&self, mistake: Option<Error>) -> Result<()> {
        mistake.filter(|_| !self.is_archived).map_or(Ok(()), Err)
    }

    fn all(&self, key: &str, role: Role) -> Result<Vec<Expression>> {
        let single = self.settings.table().get(key).filter(|entry| entry.value.as_text().is_some());
        let parse = |entry: &hublab_core::input::Entry| {
            // A column's name is enough, even if it could be read as a sum.
            let name = entry.value.plain();
            let quoted = self.terms.known.contains(&name).then(|| Value::from(format!("`{name}`")).at(&entry.origin));
            let written = quoted.as_ref().filter(|_| name.contains([' ', '-'])).unwrap_or(entry);
            let expression = Expression::parse(written)?;
            self.refuse(expression.columns().into_iter().filter(|column| name.contains(column)).find_map(|column| {
                let theirs = self.terms.plan.names.namesake(column)?;
                let remedy = format!("write `{theirs}` for yours, or `{FIELD_PREFIX}{column}` for hublab's");
                Some(entry.origin.error(format!("two columns are named `{column}`; {remedy}")))
            }))?;
            let expression = expression.checked(self.terms, role)?;
            self.refuse(expression.objection.clone()).map(|()| expression)
        };
        single.into_iter().chain(self.settings.items(key)).map(parse).collect()
    }

    fn one(&self, key: &str, role: Role) -> Result<Option<Expression>> {
        Ok(self.all(key, role)?.pop())
    }

    /// Each of `uses` is a key, whether it has an effect here, and what it needs to have one.
    fn refuse_idle(&self, declared: &[Key], uses: &[(&str, bool, &str)]) -> Result<()> {
        let default = |key: &str| declared.iter().find(|known| known.name == key).and_then(Key::default_value);
        let idle = uses.iter().find(|(key, is_used, _)| !is_used && self.settings.get(key) != default(key).as_ref());
        self.refuse(
            idle.map(|(key, _, need)| {
                self.settings.error(key, format!("`{key}` has no effect without {need}; remove it"))
            }),
        )
    }

    /// Of the keys that only some kinds use, `needed` must be there and only `allowed` may be.
    fn check_keys(&self, particular: &[&str], needed: &[&str], allowed: &[&str]) -> Result<()> {
        let kind = self.settings.text("kind");
        let is_foreign = |key: &&&str| self.settings.has(key) && !needed.contains(key) && !allowed.contains(key);
        match (
            needed.iter().find(|key| !self.settings.has(key) || self.settings.get(key) == Some(&Value::List(vec![]))),
            particular.iter().find(is_foreign),
        ) {
            (Some(key), _) => Err(self.settings.error("kind", format!("kind \"{kind}\" needs `{key}`; add it"))),
            (_, Some(key)) => {
                Err(self.settings.error(key, format!("kind \"{kind}\" has no use for `{key}`; remove it")))
            }
            _ => Ok(()),
        }
    }
}

type Outputs = (Vec<TableSpec>, Vec<ChartSpec>, Vec<ClaimSpec>);

pub fn read(sections: &dyn Fn(&str) -> Vec<Settings>, terms: &Terms<'_>, joins: Option<&KeptJoins>) -> Result<Outputs> {
    let is_archived = joins.is_some();
    ["tables", "charts"].into_iter().try_for_each(|key| check_names(&sections(key)))?;
    let responses =
        [vec!["objective", "gap_percent", "seconds", "cpu_seconds"], terms.plan.names.figures(terms.plan.instances)]
            .concat();
    for owner in sections("solvers").iter().chain(&sections("instances")) {
        let response = owner.text("response");
        if !responses.contains(&response) {
            return Err(
                owner.error("response", format!("unknown response `{response}`; {}", suggestion(response, &responses)))
            );
        }
    }
    if !is_archived {
        check_designs(&terms.plan)?;
    }
    Ok((
        sections("tables")
            .iter()
            .map(|settings| table(&Reader { settings, terms, is_archived }, joins))
            .collect::<Result<_>>()?,
        sections("charts")
            .iter()
            .map(|settings| chart(&Reader { settings, terms, is_archived }))
            .collect::<Result<_>>()?,
        sections("claims")
            .iter()
            .map(|settings| claim(&Reader { settings, terms, is_archived }))
            .collect::<Result<_>>()?,
    ))
}

/// Refuses a design that could not answer what it asks.
fn check_designs(plan: &Plan<'_>) -> Result<()> {
    let is_nominal = |section: &Settings| section.optional_text("goal") == Some("nominal");
    let no_spread = |section: &Settings| {
        section
            .error("goal", "goal \"nominal\" compares spreads, and one run has none; add seeds = 3, or more instances")
    };
    for solver in plan.solvers {
        let section = &solver.settings;
        solver.space.conditions.expressions().find_map(|own| own.objection.clone()).map_or(Ok(()), Err)?;
        if is_nominal(section) && section.flag("race") {
            return Err(
                section.error("race", "with goal \"nominal\" no single run is better than another; remove `race`")
            );
        }
        let own = || plan.instances.iter().filter(|own| solver.runs_on(own) && !solver.held_out.contains(&own.set));
        if is_nominal(section) && solver.is_tuning() && own().count() * solver.seeds.len() < 2 {
            return Err(no_spread(section));
        }
        for (index, set) in plan.sets.iter().enumerate().filter(|(_, set)| is_nominal(&set.settings)) {
            let first_row = own().filter(|own| own.set == index && own.point.run == 0).count();
            if set.design.taguchi.is_some() && first_row * solver.seeds.len() == 1 && !solver.is_tuning() {
                return Err(no_spread(&set.settings));
            }
        }
    }
    Ok(())
}

/// Names become files, so each must be a plain file name of its own.
fn check_names(sections: &[Settings]) -> Result<()> {
    for (index, section) in sections.iter().enumerate() {
        let name = section.text("name");
        if name.is_empty()
            || name.len() > 150
            || name.starts_with('.')
            || name.contains(|c: char| c == '/' || c == '\\' || c.is_control())
        {
            return Err(
                section.error("name", format!("`{name}` cannot be a file's name; use no slashes and no leading dot"))
            );
        }
        if sections[..index].iter().any(|earlier| earlier.text("name").eq_ignore_ascii_case(name)) {
            return Err(section.error("name", format!("the name `{name}` is used twice; rename one")));
        }
    }
    Ok(())
}

fn table(reader: &Reader<'_>, joins: Option<&KeptJoins>) -> Result<TableSpec> {
    let (settings, known, kind) = (reader.settings, &reader.terms.known, reader.settings.text("kind"));
    let particular = ["where", "rows", "columns", "values", "means", "join"];
    match kind {
        "pivot" => reader.check_keys(&particular, &["values"], &particular),
        "gaps" => reader.check_keys(&particular, &[], &["where", "rows", "columns", "means", "join"]),
        "tests" => reader.check_keys(&particular, &[], &["where", "rows", "columns", "values"]),
        "summary" => reader.check_keys(&particular, &[], &["where", "rows", "columns"]),
        _ => reader.check_keys(&particular, &[], &["join"]),
    }?;
    let has_join = settings.has("join");
    reader.refuse_idle(
        keys::TABLES,
        &[
            ("join_on", has_join, "`join`"),
            ("shift", kind == "summary", "kind \"summary\""),
            ("join_prefix", has_join, "`join`"),
            ("better", matches!(kind, "pivot" | "tests"), "kind \"pivot\" or \"tests\""),
        ],
    )?;
    let rows = reader.all("rows", Role::Key)?;
    let mut row_names: Vec<String> = rows.iter().map(|row| row.name.clone()).collect();
    if let Some(name) = settings.texts("means").iter().find(|name| !row_names.contains(name)) {
        return Err(settings.error("means", format!("`{name}` is not among `rows`; {}", suggestion(name, &row_names))));
    }
    // A table of levels has no runs behind its rows.
    let of_runs = if kind == "levels" {
        row_names = vec!["solver".into(), "factor".into()];
        &[]
    } else {
        known.as_slice()
    };
    if let Some(name) =
        settings.texts("join_on").iter().find(|name| !row_names.contains(name) && !of_runs.contains(name))
    {
        return Err(settings.error(
            "join_on",
            format!("unknown column `{name}`; {}", suggestion(name, row_names.iter().chain(of_runs))),
        ));
    }
    let read_join = |entry| {
        let mut table = OutsideTable::read(entry, joins.and_then(|joins| joins.get(settings.text("name"))))?;
        let asked = settings.texts("join_on");
        table.match_on(if asked.is_empty() { &row_names } else { &asked })?;
        match asked.iter().find(|name| table.keys.iter().all(|key| key.0 != **name)) {
            Some(name) => Err(table.error(0, format!("has no column `{name}`; {}", suggestion(name, table.header())))),
            None => Ok(table),
        }
    };
    let join = settings.table().get("join").map(read_join).transpose()?;
    Ok(TableSpec {
        settings: settings.clone(),
        filter: reader.one("where", Role::Filter)?,
        rows,
        columns: reader.all("columns", Role::Key)?,
        values: reader.all("values", if kind == "tests" { Role::Measure } else { Role::Cell })?,
        join,
        headings: headings(settings)?,
    })
}

fn headings(settings: &Settings) -> Result<Vec<(String, String)>> {
    let wrong = || settings.error("headings", "`headings` takes texts by name, as in { gap = \"Mean gap (%)\" }");
    match settings.get("headings") {
        None => Ok(Vec::new()),
        Some(Value::Table(table)) => table
            .iter()
            .map(|(name, entry)| Ok((name.into(), entry.value.as_text().ok_or_else(wrong)?.into())))
            .collect(),
        Some(_) => Err(wrong()),
    }
}

fn chart(reader: &Reader<'_>) -> Result<ChartSpec> {
    let (settings, particular) = (reader.settings, ["x", "y", "value", "series", "solvers"]);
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
    reader.refuse_idle(
        keys::CHARTS,
        &[
            ("spread", kind == "line", "kind \"line\""),
            (
                "target",
                kind == "target" || (kind == "profile" && !has_value),
                "kind \"target\", or a profile that has no `value`",
            ),
            ("better", matches!(kind, "profile" | "versus") && has_value, "a profile or a versus of a `value`"),
        ],
    )?;
    if kind == "heatmap" && settings.items("y").len() > 1 {
        return Err(settings.error("y", "a heatmap has one `y`; keep one, or draw a chart for each"));
    }
    if settings.has("solvers") {
        check_rivals(settings, reader.terms)?;
    }
    let x = match (kind, settings.optional_text("x")) {
        ("convergence", None | Some("seconds" | "iteration" | "evaluations")) => None,
        ("convergence", Some(other)) => {
            return Err(settings.error(
                "x",
                format!(
                    "convergence cannot run along `{other}`; {}",
                    suggestion(other, ["seconds", "iteration", "evaluations"])
                ),
            ));
        }
        ("scatter", _) => reader.one("x", Role::Cell)?,
        _ => reader.one("x", Role::Key)?,
    };
    Ok(ChartSpec {
        settings: settings.clone(),
        filter: reader.one("where", Role::Filter)?,
        x,
        y: reader.all("y", if kind == "heatmap" { Role::Key } else { Role::Measure })?,
        value: reader.one("value", Role::Measure)?,
        series: reader.all("series", Role::Key)?,
    })
}

/// A `versus` names two solvers or settings, or two values of its `series`.
fn check_rivals(settings: &Settings, terms: &Terms<'_>) -> Result<()> {
    let (names, known) = (settings.texts("solvers"), [terms.plan.solver_names(), terms.plan.setting_names()].concat());
    if names.len() != 2 || names[0] == names[1] {
        return Err(settings.error("solvers", "`solvers` takes two different solvers, as in [\"cbc\", \"glpk\"]"));
    }
    match names.iter().find(|name| !known.contains(name) && !settings.has("series")) {
        Some(name) => {
            Err(settings.error("solvers", format!("no solver is named `{name}`; {}", suggestion(name, &known))))
        }
        None => Ok(()),
    }
}

fn claim(reader: &Reader<'_>) -> Result<ClaimSpec> {
    let (settings, solvers) = (reader.settings, reader.terms.plan.solvers);
    let pair = |key: &str| {
        let names: [String; 2] = settings
            .texts(key)
            .try_into()
            .map_err(|_| settings.error(key, format!("`{key}` takes two solvers, as in [\"ga\", \"abc\"]")))?;
        let is_solver = |name: &str| {
            solvers.iter().any(|solver| {
                name.strip_prefix(&solver.name).is_some_and(|rest| ["", ":tuned", ":default"].contains(&rest))
            })
        };
        match names.iter().find(|name| !is_solver(name)) {
            Some(name) => Err(settings.error(
                key,
                format!("no solver is named `{name}`; {}", suggestion(name, solvers.iter().map(|solver| &solver.name))),
            )),
            None if names[0] == names[1] => {
                Err(settings.error(key, format!("`{key}` names `{}` twice; name two solvers", names[0])))
            }
            None => {
                let planned = reader.terms.plan.solver_names();
                reader.refuse(names.iter().find(|name| !planned.contains(name)).map(|name| {
                    settings.error(key, format!("there are no runs of `{name}`; give that solver a design to tune"))
                }))?;
                Ok(names)
            }
        }
    };
    let mut kinds: Vec<ClaimKind> = reader.one("holds", Role::Claim)?.map(ClaimKind::Holds).into_iter().collect();
    for (key, direction) in [("rises_with", 1.0), ("falls_with", -1.0)] {
        kinds.extend(reader.one(key, Role::Key)?.map(|along| ClaimKind::Trend { along, direction }));
    }
    kinds.extend(settings.has("never_worse").then(|| pair("never_worse").map(ClaimKind::NeverWorse)).transpose()?);
    kinds.extend(settings.has("beats").then(|| pair("beats").map(ClaimKind::Beats)).transpose()?);
    let wrong = |_| {
        settings.error(
            "statement",
            "a claim needs exactly one of `holds`, `falls_with`, `rises_with`, `never_worse` and `beats`",
        )
    };
    let [kind] = <[ClaimKind; 1]>::try_from(kinds).map_err(wrong)?;
    reader.refuse_idle(
        keys::CLAIMS,
        &[
            ("value", !matches!(kind, ClaimKind::Holds(_)), "a trend or a comparison of solvers"),
            ("trend", matches!(kind, ClaimKind::Trend { .. }), "`falls_with` or `rises_with`"),
            ("alpha", matches!(kind, ClaimKind::Beats(_)), "`beats`"),
            ("better", matches!(kind, ClaimKind::Beats(_) | ClaimKind::NeverWorse(_)), "`beats` or `never_worse`"),
            ("share", settings.has("for_each"), "`for_each`"),
        ],
    )?;
    let value = reader.one("value", Role::Measure)?.unwrap_or_else(|| Expression::fixed("mean(objective)"));
    Ok(ClaimSpec {
        settings: settings.clone(),
        filter: reader.one("where", Role::Filter)?,
        groups: reader.all("for_each", Role::Key)?,
        across: reader.all("across", Role::Key)?,
        value,
        kind,
    })
}
