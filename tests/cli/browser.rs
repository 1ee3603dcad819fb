//! The pages in a real browser.

use crate::support::*;

/// Loads the report in a frame, and writes what the browser made of it into its own page.
const PROBE: &str = r#"<iframe src="results/e/report.html" width="1000" onload="
    const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    document.body.textContent = [
        'headings ' + all('h2').map(heading => heading.textContent).join(','),
        'charts ' + all('svg').filter(chart => chart.getBoundingClientRect().height > 300).length,
        'foreign ' + all('script, link, img, i, [src]').length,
        'overflow ' + (page.documentElement.scrollWidth > 1000),
        'escaped ' + page.title.includes('/script'),
    ].join('; ')"></iframe>"#;

#[test]
#[ignore = "needs chromium"]
fn the_report_shows_its_findings_first_and_runs_no_users_markup() {
    let folder = Folder::with(SHOWCASE);
    folder.run(0);
    probe(&folder, PROBE).says("headings Findings,Tables,Charts,Failures,Provenance,Repeating a run,The best setting; charts 14; foreign 0; overflow false; escaped true");
}

/// Counts the names that touch another as the browser sets them, and asks what lies under the pointer at a site.
const PLAN_PROBE: &str = r#"<iframe src="plan.html" width="1100" height="3000" onload="
    const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    const boxes = all('.names text').map(name => name.getBoundingClientRect());
    const touch = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
    const hub = all('.node polygon')[0].getBoundingClientRect();
    document.body.textContent = [
        'named ' + (boxes.length > 120),
        'collisions ' + boxes.filter(a => boxes.some(b => touch(a, b))).length,
        'hover ' + page.elementFromPoint(hub.x + hub.width / 2, hub.y + hub.height / 2).parentNode.textContent.includes('hub: load'),
        'foreign ' + all('script, link, img, i, [src]').length,
        'overflow ' + (page.documentElement.scrollWidth > 1100),
    ].join('; ')"></iframe>"#;

#[test]
#[ignore = "needs chromium"]
fn a_plan_of_200_towns_is_readable() {
    let folder = crate::planning::towns();
    let town = |at: u32| {
        let name = ["کرمانشاه", "Warm Springs", crate::planning::ODD_NAME][at as usize % 3];
        format!(
            "{name} {at},{},{}\n",
            26.0 + 13.0 * (f64::from(at) * 0.755).fract(),
            44.0 + 19.0 * (f64::from(at) * 0.57).fract()
        )
    };
    folder.write("towns.csv", format!("name,lat,lon\n{}", String::from_iter((0..200).map(town))));
    folder.hublab("solve hub.toml --set hubs=6 --param iterations=20 --report plan.html").exits(0);
    probe(&folder, PLAN_PROBE).says("named true; collisions 0; hover true; foreign 0; overflow false");
}

fn probe(folder: &Folder, page: &str) -> Ended {
    folder.write("probe.html", page);
    // Chromium refuses to start as root with its sandbox on.
    let sandbox = if unsafe { libc::geteuid() } == 0 { "--no-sandbox" } else { "" };
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let page = format!("'file://{}'", folder.path("probe.html").display());
    folder
        .execute(
            "chromium",
            &format!("{quiet} {sandbox} --user-data-dir=profile --allow-file-access-from-files --dump-dom {page}"),
        )
        .exits(0)
}
