//! Puts the page together: the headline, each run, the queries and the footer.

use pomlin_engine::Method;
use pomlin_pomset::Summary;
use pomlin_program::ir::{Fate, Schedulers};

use super::profiles::estimates_of;
use super::tables::{HOVER_ROWS, Room, queries_table};
use crate::page::{Align, Page};
use crate::solving::{Gap, Job, Solved, SolvedRun};
use crate::subject::Subject;
use crate::words::{code, counted, estimates, sentence, spans};

/// The most inputs that get a section each, where there is room.
const MAX_SECTIONS: usize = 8;

impl Subject<'_> {
    pub(crate) fn overview(&self, room: Room, needs: &mut Vec<Job>) -> Page {
        let mut page = Page::default();
        let range = Some(self.entry.name_range);
        let Some(solved) = self.solved_or_ask(needs) else {
            page.title(&self.entry.name, "not analysed yet", range);
            return page;
        };
        page.title(&self.entry.name, &self.headline(&solved), range);
        self.describe_runs(&mut page, &solved, room, needs);
        for asked in self.queries().filter(|asked| room == Room::Page && asked.is_steady(&solved)) {
            if let Some(idleness) = asked.reading(&solved.runs[0]).idleness(&asked.full()) {
                let remedy = if asked.full().when.is_some() { "" } else { "; `when` stops the runs earlier" };
                page.paragraph(format!("{} {idleness}{remedy}.", code(&asked.measure())));
            }
        }
        let readings = self.queries().flat_map(|asked| solved.runs.iter().map(move |run| asked.reading(run)));
        let of_queries = readings.filter(|_| room != Room::HoverWithCharts || solved.runs.len() > 1);
        let of_profiles = solved.runs.iter().flat_map(|run| estimates_of(&run.details.profiles));
        let shown = of_queries.filter_map(|reading| reading.estimate()).chain(of_profiles);
        estimates::common_caveat(shown).into_iter().for_each(|caveat| page.paragraph(caveat));
        page.paragraph(self.footer(&solved));
        page
    }

    /// The jobs that would add to the page.
    pub(crate) fn overview_needs(&self) -> Vec<Job> {
        let mut needs = Vec::new();
        if let Some(solved) = self.solved() {
            self.describe_runs(&mut Page::default(), &solved, Room::Page, &mut needs);
        }
        needs
    }

    fn describe_runs(&self, page: &mut Page, solved: &Solved, room: Room, needs: &mut Vec<Job>) {
        if let [run] = &solved.runs[..] {
            if !run.inputs.is_empty() {
                page.paragraph(format!("For {}:", code(&self.inputs(&run.inputs))));
            }
            self.describe_run(page, 0, run, room.rows(), needs);
            // The inlay hints say the same.
            if room != Room::HoverWithCharts {
                page.table(queries_table(self.queries().collect(), run, "value", room));
            }
        } else {
            let outcomes_shown = self.describe_inputs(page, solved, room);
            if !outcomes_shown && room == Room::Page && solved.runs.len() <= MAX_SECTIONS {
                for (input, run) in solved.runs.iter().enumerate() {
                    page.paragraph(format!("For {}:", code(&self.inputs(&run.inputs))));
                    self.describe_run(page, input, run, HOVER_ROWS, needs);
                }
            }
        }
    }

    fn describe_run(&self, page: &mut Page, input: usize, run: &SolvedRun, rows: usize, needs: &mut Vec<Job>) {
        let analysis = &*run.analysis;
        self.describe_outcomes(page, input, run, rows, needs);
        let troubles = self.troubles(analysis);
        if !troubles.is_empty() {
            let ends = !spans::is_zero(self.shown(analysis.fate(Fate::Terminates)));
            let fates = ends.then_some(Fate::Terminates).into_iter().chain(troubles);
            let rows = fates.map(|fate| (vec![fate.name().to_string()], analysis.fate(fate)));
            page.table(self.probability_table(vec![("the run".into(), Align::Left)], rows.collect()));
        }
        for sentence in self.guarantees(input, analysis, needs) {
            page.paragraph(sentence);
        }
        for reason in run.reasons().iter().filter(|reason| reason.method == Method::Certificates) {
            page.paragraph(sentence(&self.reason(reason)));
        }
    }

    /// "7 nodes · 2 threads · 1 race on `y` · exact"
    fn footer(&self, solved: &Solved) -> String {
        let mut parts = vec![Summary::of(self.procedure).describe(self.procedure)];
        parts.extend(match self.snapshot.preferences.schedulers {
            Schedulers::All => None,
            Schedulers::Uniform => Some("uniform turns".into()),
            class => Some(format!("{} schedulers only", class.name())),
        });
        parts.extend((!self.reports()).then(|| "analysed alone, without its callers".into()));
        let is_exact = solved.runs.iter().all(|run| run.has_only_exact_figures() && run.has_only_exact_stand_ins());
        let precision = match solved.runs.iter().any(|run| estimates_of(&run.details.profiles).next().is_some()) {
            true => "exact except for the estimates and bounds shown",
            false if is_exact => "exact",
            false => "exact, or within the bounds shown",
        };
        let states = counted(solved.states(), "state");
        parts.push(match solved.gap() {
            None | Some(Gap::Findings) => precision.into(),
            Some(Gap::SomeOutcomes) if is_exact => "exact for the outcomes listed".into(),
            Some(Gap::SomeOutcomes) => format!("{precision}, for the outcomes listed"),
            Some(Gap::AllOutcomes) => format!("{precision}, but without the table of outcomes"),
            Some(Gap::Bounds) if solved.states() == 0 => "bounds".into(),
            Some(Gap::Bounds) if self.is_settled(solved) => format!("bounds from {states}"),
            Some(Gap::Bounds) => format!("bounds from the first {states}"),
        });
        parts.join(" · ")
    }
}
