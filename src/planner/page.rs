//! A plan as one page that needs no network and runs no script.

use hublab_runner::report::Grid;
use hublab_runner::report::escape::html;
use hublab_runner::report::markup::{caption, document};

use super::tables::details;
use super::{Answer, Proposal, map};

pub fn page(proposal: &Proposal) -> String {
    let paragraph = |sentence: &String| format!("<p class=\"answer\">{}</p>\n", html(sentence));
    let mut body: String = proposal.summary().iter().map(paragraph).collect();
    body.extend(proposal.costs().map(|costs| table("h2", &costs)));
    body += &network("The best network", &proposal.best);
    body.extend(proposal.today.iter().map(|today| network("Today's network", today)));
    let Answer { instance, method, .. } = &proposal.best;
    let (version, model, method) = (env!("CARGO_PKG_VERSION"), &instance.model, method.name);
    body += &caption(&format!("Made by hublab {version} with the model {model} and the method {method}."));
    document(&proposal.title, &body)
}

fn table(heading: &str, grid: &Grid) -> String {
    format!("<{heading}>{}</{heading}>\n{}{}", html(&grid.name), caption(&grid.caption), grid.whole_html())
}

fn network(heading: &str, answer: &Answer) -> String {
    let Some(plan) = &answer.plan else { return String::new() };
    let map = map::picture(&answer.instance, plan, "");
    let tables: String = details(answer).iter().map(|grid| table("h3", grid)).collect();
    let hint = caption("Rest the pointer on a mark or a line for its details.");
    format!("<h2>{}</h2>\n{hint}<figure>{map}</figure>\n{tables}", html(heading))
}
