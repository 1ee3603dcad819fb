//! One setting of a solver, as validated for one model.

use hublab_core::input::{Result, Settings, Table, validate, validate_value};
use hublab_core::models::Registered;
use hublab_core::{Budget, Method};
use hublab_formats::codec;

use super::instances::without_labels;
use super::{Cap, Code, Engine, Input, Limits, Planned, Solver, Subject, keys, limits, mebibytes};

#[derive(Clone)]
pub struct Setting {
    /// The values that the user gave: fixed, tuned and varied, with labels.
    pub given: Table,
    /// Those that tell it from the solver's other settings.
    pub varied: Table,
    /// The parameters that its conditions leave out.
    pub inactive: Vec<String>,
    /// With the budgets and every default.
    pub options: Settings,
    pub limits: Limits,
    /// Changes with the solver's code.
    pub fingerprint: String,
    /// Of everything here that can change a result.
    pub digest: String,
}

impl Setting {
    /// The same, but stopped after `seconds` without the solver being told. The record says when, so the key need not.
    pub fn capped(&self, Cap { seconds, excuses_waits }: Cap) -> Self {
        let mut capped = Self { digest: format!("{} capped", self.digest), ..self.clone() };
        if self.limits.time.is_none_or(|limit| seconds < limit) {
            (capped.limits.deadline, capped.limits.is_capped) = (Some(seconds), true);
            capped.limits.excuses_waits = excuses_waits;
        }
        capped
    }
}

impl Solver {
    /// `tuned` lies over the solver's defaults, its params over that, and `varied` over all.
    pub fn setting(&self, instance: &Planned, tuned: &Table, varied: &Table) -> Result<Setting> {
        self.setting_under(Code::current(), instance, tuned, varied)
    }

    /// Its options where nothing is tuned or varied; none if that is no valid setting.
    pub(super) fn plain_options(&self, instance: &Planned) -> Table {
        self.setting(instance, &Table::new(), &Table::new()).map(|own| own.options.into_table()).unwrap_or_default()
    }

    /// The setting as the build with this `code` had it.
    pub fn setting_under(&self, code: &Code, instance: &Planned, tuned: &Table, varied: &Table) -> Result<Setting> {
        let mut given = self.space.defaults.overlaid(tuned).overlaid(&self.design.params).overlaid(varied);
        let inactive = self.space.inactive(&given);
        inactive.iter().for_each(|name| drop(given.remove(name)));
        let mut limits = self.limits.clone();
        let grace = limits.remove("grace").and_then(|entry| entry.value.as_number());
        let memory_mib = limits.remove("memory").as_ref().map(mebibytes).transpose()?;
        let (options, fingerprint, time, usual_grace) = match (&self.engine, &instance.subject) {
            (Engine::Method(name), Subject::Model(model, _)) => {
                let (method, options) = self.method_options(code, model, name, &limits, &given)?;
                let time = Budget::new(&options, method.is_exact).time;
                // The worker keeps its own time; this is for one that hangs, and allows for loading and checking.
                // An evaluator also has to start twice, and to end its last answer.
                let grace = |time: f64| if instance.has_evaluator() { 2.0 * time + 90.0 } else { 0.1 * time + 10.0 };
                (options, code.fingerprint(model.spec.name, &method), time, time.map(grace))
            }
            (Engine::Method(_), Subject::External(_)) => {
                let problem = "built-in methods cannot solve an external problem; use `command`, or model = \"function\" with an `evaluator`";
                return Err(self.settings.error("method", problem));
            }
            (Engine::Command(command), Subject::Model(..)) if command.input == Input::Cnf => {
                let problem = format!("`{}` reads CNF files, which no built-in model has", self.name);
                return Err(self.settings.error("preset", problem + "; use model = \"external\", or `instances`"));
            }
            (Engine::Command(command), _) => {
                memory_mib.into_iter().for_each(|size| limits.set("memory", size));
                let options = Settings::new(limits.overlaid(&without_labels(&given)), Default::default());
                options.table().get("time").map(|entry| validate_value(&keys::TIME, entry)).transpose()?;
                let time = options.optional_number("time");
                let is_first_version = code.version < Code::VERSION_OF_SEALS;
                let traces = if is_first_version || command.reading.is_json() { "" } else { "traces" };
                let own = format!("{}{traces}", code.checker(instance.model_name()));
                (options, command.programs.fingerprint(&own, !is_first_version), time, time.map(limits::usual_grace))
            }
        };
        let deadline = time.zip(grace.or(usual_grace)).map(|(time, grace)| time + grace);
        let threads = options.optional_count("threads").unwrap_or(1).max(1);
        let limits = Limits { time, deadline, memory_mib, threads, ..Limits::default() };
        let content = Table::new()
            .with("method", self.method_name())
            .with("options", options.table().clone())
            .with("limits", vec![memory_mib.unwrap_or(-1.0), grace.unwrap_or(-1.0)])
            .with("fingerprint", fingerprint.as_str());
        let digest = codec::digest(&codec::encode(&content.into(), &mut |_, _| {}));
        Ok(Setting { given, varied: varied.clone(), inactive, options, limits, fingerprint, digest })
    }

    fn method_options(
        &self,
        code: &Code,
        model: &Registered,
        name: &str,
        limits: &Table,
        given: &Table,
    ) -> Result<(Method, Settings)> {
        let method = model.spec.method(name).map_err(|error| self.settings.error("method", error))?;
        let budgets = limits.filtered(|name| method.budget_keys().iter().any(|key| key.name == name));
        let values = budgets.overlaid(&given.filtered(|key| !key.starts_with("label.")));
        let mut options = validate(&values, &model.spec.options(&method), self.settings.origin("method"))?;
        let defaults = code.defaults(model.spec.name, &method);
        if let Some(defaults) = defaults.filter(|_| defaults != Code::current().defaults(model.spec.name, &method)) {
            let old = defaults.overlaid(&options.table().filtered(|key| values.get(key).is_some()));
            // In their declared order, as that build showed them.
            *options.table_mut() = options.table().filtered(|key| old.get(key).is_some()).overlaid(&old);
        }
        Ok((method, options))
    }
}
