//! A plan as one page that needs no network and runs no script.

use super::tables::details;
use super::{Answer, Proposal};
use crate::report::Grid;
use crate::report::escape::html;
use crate::report::markup::{caption, document};

pub fn page(proposal: &Proposal) -> String {
    let mut body: String = proposal.summary().iter().map(|sentence| paragraph(sentence)).collect();
    body.extend(proposal.costs().map(|costs| table("h2", &costs)));
    body += &network("The best network", &proposal.best);
    body.extend(proposal.today.iter().map(|today| network("Today's network", today)));
    let Answer { instance, method, .. } = &proposal.best;
    body += &caption(&format!(
        "Made by hublab {} with the model {} and the method {}.",
        env!("CARGO_PKG_VERSION"),
        instance.model,
        method.name
    ));
    document(&proposal.title, &body)
}

fn paragraph(sentence: &str) -> String {
    format!("<p class=\"answer\">{}</p>\n", html(sentence))
}

fn table(heading: &str, grid: &Grid) -> String {
    format!("<{heading}>{}</{heading}>\n{}{}", html(&grid.name), caption(&grid.caption), grid.whole_html())
}

fn network(heading: &str, answer: &Answer) -> String {
    let Some(map) = answer.map("") else { return String::new() };
    let tables: String = details(answer).iter().map(|grid| table("h3", grid)).collect();
    format!(
        "<h2>{}</h2>\n{}<figure>{map}</figure>\n{tables}",
        html(heading),
        caption("Rest the pointer on a mark or a line for its details.")
    )
}
