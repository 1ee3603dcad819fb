//! A tuning's best setting: in a sentence, and as text to paste.

use hublab_core::input::{Table, Value};
use itertools::Itertools;

use super::front::Standings;
use super::repeat::{arguments, line};
use super::runs::Runs;
use crate::experiment::{Engine, Experiment, Solver};
use crate::expression::Datum;
use crate::tuning::{Gain, Tuning};

pub fn describe(tuning: &Tuning, runs: &Runs<'_>) -> String {
    let (name, spent) = (&tuning.name, tuning.candidates.iter().map(|candidate| candidate.runs).sum::<usize>());
    if tuning.is_blind() {
        let response = &tuning.response;
        return format!("{name}: none of its {spent} runs had a response ({response}), so no setting is best.");
    }
    if let Some(front) = &tuning.front {
        return format!("{name}: after {spent} runs {}", Standings::new(front, runs).describe());
    }
    let confirmed = tuning.confirmation.as_ref().map(|confirmation| {
        let (baseline, ground) = (&confirmation.baseline, confirmation.ground());
        let Some(([wins, ties, losses], _)) = confirmation.record else {
            let [tuned, default] = confirmation.sides.each_ref().map(|side| Datum::from(side.signal_to_noise).readable());
            return format!(" On {ground} its signal-to-noise ratio was {tuned} dB, against {default} dB for {baseline}.");
        };
        let gain = confirmation.gain.as_ref().map(gain).unwrap_or_default();
        format!(" On {ground} it was better than {baseline} {wins} times, equal {ties} times and worse {losses} times.{gain}")
    });
    let best = to_state(&tuning.best, tuning, runs.experiment);
    let best = if best.is_empty() { "the defaults".into() } else { best.describe("") };
    let [confirmed, predicted] = [confirmed, predicted(tuning)].map(Option::unwrap_or_default);
    format!("{name}: after {spent} runs the best setting is {best}.{confirmed}{predicted}")
}

/// What a Taguchi design predicted, beside what its confirmation runs gave.
pub fn predicted(tuning: &Tuning) -> Option<String> {
    let effects = tuning.effects.as_ref()?;
    let (own, confirmed) = (effects.of_signal.predict(&effects.winner), effects.confirmed?[0]);
    let [value, low, high, found] =
        [own.value, own.prediction[0], own.prediction[1], confirmed].map(|figure| Datum::from(figure).readable());
    let interval = if effects.of_signal.has_error() {
        format!(" (95% prediction interval {low} to {high})")
    } else {
        String::new()
    };
    confirmed.is_finite().then(|| format!(" The design predicted a signal-to-noise ratio of {value} dB{interval}, and on its scale the confirmation gave {found} dB."))
}

/// A preset has many options, and needs to be told only those that are not at its own defaults.
fn to_state(values: &Table, tuning: &Tuning, experiment: &Experiment) -> Table {
    let solver = experiment.solvers.iter().find(|solver| solver.name == tuning.name);
    let Some(Solver { engine: Engine::Command(command), space, .. }) = solver else { return values.clone() };
    let changed = [values, &space.defaults].map(|own| command.ranges.changed(own));
    values.filtered(|name| command.uses(name) || changed.iter().any(|own| own.get(name).is_some()))
}

fn gain(gain: &Gain) -> String {
    let figure = |value: f64| Datum::from(value).readable() + if gain.is_percent { "%" } else { "" };
    let interval = format!("95% interval {} to {}", figure(gain.interval[0]), figure(gain.interval[1]));
    match gain.sample.1 {
        _ if gain.has_lost_more => " No gain was shown: more of its runs failed or timed out.".into(),
        1 => " No gain was shown: one pair of runs gives no interval.".into(),
        _ if gain.is_shown() => format!(" It gains {} ({interval}).", figure(gain.mean)),
        _ => format!(" No gain was shown ({interval})."),
    }
}

fn toml_key(key: &str) -> String {
    let is_bare = !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { key.into() } else { Value::from(key).to_string() }
}

/// A line for the experiment file, and a command with its other placeholders still to fill.
pub fn to_paste(tuning: &Tuning, experiment: &Experiment) -> Option<String> {
    let solver = experiment.solvers.iter().find(|solver| solver.name == tuning.name)?;
    let setting = Some(&tuning.setting).filter(|_| tuning.is_deliberate && tuning.has_setting())?;
    let command = match &solver.engine {
        Engine::Method(method) => arguments(&["hublab", "solve", "INSTANCE", "--method", method], "--param", setting),
        Engine::Command(command) => {
            let inactive = solver.space.inactive(setting);
            let value_of = |name: &str| setting.get(name).map_or(format!("{{{name}}}"), |entry| entry.value.plain());
            line(&command.words(setting, &|name| inactive.iter().any(|own| own == name), &value_of))
        }
    };
    let params = to_state(setting, tuning, experiment);
    let params = params.iter().map(|(key, entry)| format!("{} = {}", toml_key(key), entry.value)).join(", ");
    let heading = format!("# The best setting of {}, for its [[solvers]] table:", Value::from(tuning.name.as_str()));
    Some(format!("{heading}\nparams = {{ {params} }}\n# As a command:\n{command}"))
}
