//! The shell command that repeats a run, from the experiment's folder.

use std::path::Path;

use hublab_core::HeuristicBudget;
use hublab_core::input::{Declared, Table, Value};

use crate::experiment::Source;
use crate::experiment::{Engine, Experiment, Input, Planned, Subject};
use crate::run::Job;

const INSTANCE_FILE: &str = "hublab-instance.toml";
const MILP_FILE: &str = "hublab-instance.mps";
const SOLUTION_FILE: &str = "hublab-solution";

pub fn line(words: Vec<String>) -> String {
    // Only a NUL cannot be quoted, and no argument can hold one.
    words
        .iter()
        .map(|word| {
            if word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"=_-./:,+".contains(&byte)) && !word.is_empty()
            {
                word.into()
            } else {
                shlex::try_quote(word).unwrap_or_default()
            }
        })
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn assignments(flag: &str, values: &Table) -> Vec<String> {
    let is_bare = |text: &str| {
        text.starts_with(|c: char| c.is_alphabetic())
            && !["true", "false", "inf", "nan"].contains(&text)
            && text.trim() == text
    };
    let spelt =
        |value: &Value| value.as_text().filter(|text| is_bare(text)).map_or_else(|| value.to_string(), str::to_owned);
    values.iter().flat_map(|(key, entry)| [flag.into(), format!("{key}={}", spelt(&entry.value))]).collect()
}

/// A data set's file goes by its bare name, which `--set dataset=…` finds.
fn relative(experiment: &Experiment, instance: &Planned, path: &Path) -> String {
    let folders = [
        experiment.sets[instance.set].dataset.map(|set| set.folder()),
        Some(experiment.folder().into()),
        std::path::absolute(experiment.folder()).ok(),
    ];
    let short = folders
        .iter()
        .flatten()
        .find_map(|folder| path.strip_prefix(folder).ok())
        .unwrap_or(path)
        .display()
        .to_string();
    if short.starts_with('-') { format!("./{short}") } else { short }
}

pub fn command(experiment: &Experiment, job: &Job) -> String {
    let instance = &experiment.instances[job.instance];
    let words = |texts: &[&str]| texts.iter().map(|&text| text.to_owned()).collect::<Vec<_>>();
    let source = instance.file().map(|path| relative(experiment, instance, path)).unwrap_or_default();
    // The arguments that name the instance to `solve` or `convert`, and the command that has to make it first.
    let (named, preparation) = match &instance.subject {
        Subject::Model(model, recipe) => match &recipe.source {
            Source::File(_) => {
                ([words(&[&source, "--model", model.spec.name]), assignments("--set", &recipe.params)].concat(), None)
            }
            Source::Generator(name, _) => (
                words(&[INSTANCE_FILE]),
                Some(
                    [words(&["hublab", "generate", model.spec.name, name]), assignments("--set", &recipe.params)]
                        .concat(),
                ),
            ),
        },
        Subject::External(_) => (Vec::new(), None),
    };
    let (preparation, run) = match &experiment.solvers[job.solver].engine {
        Engine::Method(method) => {
            let budgets = job
                .setting
                .options
                .table()
                .filtered(|key| HeuristicBudget::KEYS.iter().any(|budget| budget.name == key));
            let params = assignments(
                "--param",
                &budgets.overlaid(&job.setting.given.filtered(|key| !key.starts_with("label."))),
            );
            (
                preparation,
                line(
                    [
                        words(&["hublab", "solve"]),
                        named,
                        words(&["--method", method, "--seed", &job.seed.to_string()]),
                        params,
                    ]
                    .concat(),
                ),
            )
        }
        Engine::Command(command) => {
            let is_made = !named.is_empty() && command.uses("instance");
            let is_milp = is_made && command.input == Input::Milp;
            let value_of = |name: &str| match name {
                "instance" if is_made => if is_milp { MILP_FILE } else { INSTANCE_FILE }.into(),
                "instance" | "source" => source.clone(),
                "solution" if job.parameter(experiment, name).is_none() => SOLUTION_FILE.into(),
                "scratch" if job.parameter(experiment, name).is_none() => ".".into(),
                _ => job.value_of(experiment, name),
            };
            let export =
                if is_milp { format!("hublab export {INSTANCE_FILE} --out {MILP_FILE} && ") } else { String::new() };
            let input = command.stdin.as_ref().map(|stdin| format!(" < {}", line(stdin.fill(&value_of))));
            (
                preparation.or_else(|| Some([words(&["hublab", "convert"]), named].concat())).filter(|_| is_made),
                export
                    + &line(command.template.without(&|name| job.lacks(experiment, name)).fill(&value_of))
                    + &input.unwrap_or_default(),
            )
        }
    };
    preparation.map(|words| format!("{} --out {INSTANCE_FILE} && ", line(words))).unwrap_or_default() + &run
}
