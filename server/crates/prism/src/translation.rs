//! The steps from a run to a model with its properties.

use pomlin_engine::{Options, Run};
use pomlin_program::ir;
use pomlin_program::ir::{
    Expr, Fate, FullMeasure, Procedure, Quantity, Schedulers, Site, Statement, StatementKind, VariableId,
};

use crate::admission::admitted;
use crate::cautions::{Caution, cautions};
use crate::channels::Channels;
use crate::commands::Compiler;
use crate::counting::{Counted, counted, expressions, is_ticks, need};
use crate::facts::Facts;
use crate::formula::{Measurement, Subject, of_fate};
use crate::limits::Clock;
use crate::locals::localize;
use crate::model::Mode;
use crate::names::Names;
use crate::properties::Properties;
use crate::refusal::{Obstacle, Omission, Refusal};
use crate::restart::Restart;
use crate::rewriting::rewrite;
use crate::storage::Storage;
use crate::turns::Turns;
use crate::variables::Variables;

/// A model with its properties.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Translation {
    pub model: String,
    /// The four fates, then the queries.
    pub measurements: Vec<Measurement>,
    /// Where the model keeps each outcome variable.
    pub outcome: Vec<(VariableId, Storage)>,
    pub cautions: Vec<Caution>,
}

/// The classes of schedulers that a model can be of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduling {
    All,
    Uniform,
}

impl Scheduling {
    pub fn of(schedulers: Schedulers) -> Result<Self, Omission> {
        match schedulers {
            Schedulers::All => Ok(Scheduling::All),
            Schedulers::Uniform => Ok(Scheduling::Uniform),
            other => Err(Omission::Schedulers(other)),
        }
    }
}

/// `describe` gives the comment for a statement, such as its line and text.
/// The engine explores the run within `options`, to find the bounds of its variables. Writing shares their timeout.
pub fn translate(
    run: Run<'_>,
    scheduling: Scheduling,
    options: &Options,
    describe: &dyn Fn(Site) -> String,
) -> Result<Translation, Refusal> {
    let clock = Clock::start(options);
    let schedulers = if scheduling == Scheduling::Uniform { Schedulers::Uniform } else { Schedulers::All };
    let facts = Facts { run, schedulers, clock: &clock };
    let mut queries: Vec<_> = run.procedure.queries.iter().map(|query| admitted(facts, query.measure.full())).collect();
    let measures: Vec<_> = queries.iter().flatten().collect();
    let Counted { mut procedure, mut held, ticks, meets } =
        counted(run, &measures, &clock).map_err(Refusal::Unbounded)?;
    for query in queries.iter_mut().filter(|query| query.as_ref().is_ok_and(|measure| need(run, measure) > meets)) {
        *query = Err(Omission::UnboundedTicks);
    }
    let asked: Vec<_> = queries.iter().flatten().flat_map(expressions).collect();
    let channels = Channels::lay_out(&mut procedure, &mut held, &asked)?;
    make_room(&mut procedure, scheduling);
    let laid_out = |expression: &Expr| {
        let mut expression = expression.clone();
        expression.replace(&mut |part| ticks.filter(|_| is_ticks(part)).map(Expr::Variable));
        channels.read(&mut expression);
        expression
    };

    let mut names = Names::default();
    let variables = Variables::new(&procedure, run.inputs, &held, ticks, &mut names)
        .map_err(|refusal| in_users_terms(refusal, &procedure, &channels))?;
    let mut compiler = Compiler::new(&procedure, variables, names, clock.clone(), describe);
    compiler.turns = (scheduling == Scheduling::Uniform).then(Turns::default);
    compiler.write_procedure()?;
    let Compiler { mut translator, mut model, mut names, turns, rounds, site, .. } = compiler;

    let restart = queries.iter().flatten().any(|measure| measure.given.is_some()).then(|| Restart::new(&mut names));
    let mut properties = Properties {
        facts,
        translator: &mut translator,
        model: &mut model,
        names: &mut names,
        rounds: &rounds,
        laid_out: &laid_out,
        first_try: restart.as_ref().map(Restart::is_first_try),
        may_stop: queries.iter().flatten().any(|measure| measure.is_mean() && measure.when.is_some()),
        stops: Vec::new(),
        definitions: Vec::new(),
    };
    let measurements = measurements(&mut properties, run.procedure, &queries);
    let stops = properties.stops;

    let read = asked.into_iter().flat_map(|expression| laid_out(expression).variables().collect::<Vec<_>>());
    let declarations = translator.variables.declarations(&procedure, &read.chain(procedure.outcome.clone()).collect());
    model.globals =
        localize(&mut model.modules, declarations, &clock).map_err(|obstacle| Refusal::Statement(site, obstacle))?;
    turns.iter().for_each(|turns| turns.add_to(&mut model, &mut names));
    match restart {
        Some(restart) => restart.add_to(&mut model),
        None if model.uses_mode => {
            let resting = format!("[] {} -> true;", model.in_mode(Mode::Failed));
            model.modules[0].trailer.push(resting);
        }
        None => {}
    }
    // After the restart, which would set a stop's flag back.
    stops.iter().for_each(|stop| stop.add_to(&mut model));

    let outcome = procedure.outcome.iter().filter_map(|&id| Some((id, translator.variables.storage(id)?.clone())));
    Ok(Translation { cautions: cautions(&model), model: model.text(), measurements, outcome: outcome.collect() })
}

/// Gives each round of a loop a place that a toll can name. Under `uniform` it also gives each `tick` a command that
/// can end the turn, which the one with the reward cannot, as it may write nothing global.
fn make_room(procedure: &mut Procedure, scheduling: Scheduling) {
    rewrite(&mut procedure.body, &mut |statement| match &mut statement.kind {
        StatementKind::While { body, .. } if body.is_empty() => {
            body.push(Statement { site: statement.site, kind: StatementKind::Skip });
        }
        StatementKind::Tick(_) if scheduling == Scheduling::Uniform => {
            statement.kind = StatementKind::Atomic { guard: None, body: vec![statement.clone()] };
        }
        _ => {}
    });
}

/// Names a channel for one of its slots, and a statement for a variable that the user did not write.
fn in_users_terms(refusal: Refusal, procedure: &Procedure, channels: &Channels) -> Refusal {
    let Refusal::Variable(id) = refusal else { return refusal };
    let writer = procedure.statements().find(|statement| statement.kind.targets().contains(&id));
    match writer.filter(|_| procedure.variable(id).is_hidden()) {
        Some(writer) => Refusal::Statement(writer.site, Obstacle::LargeNumber),
        None => Refusal::Variable(channels.owner(id).unwrap_or(id)),
    }
}

fn measurements(
    properties: &mut Properties<'_>,
    procedure: &Procedure,
    queries: &[Result<FullMeasure, Omission>],
) -> Vec<Measurement> {
    let ticks = ir::Subject::Plain(Quantity::Ticks);
    properties.define_fates(procedure.queries.iter().any(|query| query.measure.full().subject == ticks));
    let fates = Fate::ALL.map(|fate| Measurement {
        subject: Subject::Fate(fate),
        name: fate.name().to_owned(),
        formulae: Ok(of_fate(fate)),
    });
    let queries = queries.iter().zip(&procedure.queries).enumerate().map(|(index, (admitted, query))| {
        let (name, heading) = (format!("query_{}", index + 1), procedure.display_measure(&query.measure));
        let formulae = admitted.clone().and_then(|measure| properties.of_query(&measure, &name, &heading));
        Measurement { subject: Subject::Query(index), name, formulae }
    });
    fates.into_iter().chain(queries).collect()
}
