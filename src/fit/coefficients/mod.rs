//! Cutting coefficients from mean revolutions: the choice of method and law, and what the data support.
//!
//! Model and measurement meet as Fourier series. A recording's unknown starting angle is then an exact turn
//! of each order, a filter is a gain on it, and the mean-force method is the same fit at order zero.

mod basis;
mod budget;
mod candidate;
pub(crate) mod design;
mod diagnosis;
pub(crate) mod findings;
mod fitted;
mod instantaneous;
mod kienzle;
pub(crate) mod mounting;
mod prior;
mod problem;
pub(crate) mod rotating;
mod runout;
pub(crate) mod series;
mod setup;
mod support;
mod trial;
mod uncertainty;

pub(crate) use budget::Tolerances;
pub(crate) use diagnosis::percent;
pub(crate) use fitted::{Contender, Fitted};
pub(crate) use instantaneous::Instantaneous;
pub(crate) use kienzle::Kienzle;
pub(crate) use prior::ordinary;
pub(crate) use runout::FittedRunout;
pub(crate) use setup::{Axes, Setup, Shift};
pub(crate) use support::reach;
pub(crate) use trial::{Match, Trial, points_for};

use crate::error::{Error, Result, Warning};
use crate::number::{counted, extent, mean, rounded};
use crate::process::{Law, Model, Operation, Process, Shape, SpeedLaw};
use crate::signal::revolution::power;
use basis::Basis;
use budget::Sensitivity;
use candidate::Candidate;
use diagnosis::Diagnosis;
use rayon::prelude::*;
use runout::Found;
use std::sync::Arc;
use trial::Edge;

/// The fastest cut must be this many times the slowest for a power of the speed to be tried.
const SPEED_SPAN: f64 = 1.2;

/// What a fit matches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Each recording's mean revolution.
    Waveform,
    /// Each recording's mean force, which ringing does not disturb.
    Mean,
}

impl Method {
    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Waveform => "waveform",
            Self::Mean => "mean",
        }
    }
}

/// `None` leaves a choice to the data.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    pub(crate) law: Option<Law>,
    pub(crate) method: Option<Method>,
    pub(crate) fits_runout: bool,
    /// Adds a power of the cutting speed, if that predicts better.
    pub(crate) tries_speed: bool,
    pub(crate) tolerances: Tolerances,
    /// How far off the setups may be, where they were taken from the forces.
    pub(crate) shifts: &'a [Shift],
}

/// The RMS of the tooth-passing line over the mean force, for ordinary coefficients.
pub(crate) fn tooth_ripple(operation: &Operation) -> f64 {
    let (flutes, even) = (operation.tool.flutes, Operation { runout: Default::default(), ..operation.clone() });
    // With no edge force and only the first orders, a corner needs no more slices than a side, and few angles do.
    let (points, slices) = basis::plain_resolution(&even, flutes + 1);
    let grid = (points / (4 * flutes) * flutes, slices);
    let series = Basis::on(grid, &even, Law::Linear, flutes + 1).series(&prior::ordinary(Law::Linear), flutes + 1);
    (power(&series, flutes) / power(&series, 0).max(f64::MIN_POSITIVE)).sqrt()
}

/// One law's geometry, and its fit to the waveforms.
struct Entry {
    bases: Arc<Vec<Basis>>,
    offset: Option<Found>,
    runout: Option<FittedRunout>,
    candidate: Candidate,
}

fn unsolvable() -> Error {
    Error::new(
        "the fit has no finite solution",
        "check that the tool meets the stock, and that the forces are in newtons",
    )
}

/// Fits `trials`, which are in the tool's frame and share one tool.
pub(crate) fn fit(trials: &[Trial], settings: Settings<'_>) -> Result<Fitted> {
    let tool = trials.first().ok_or_else(unsolvable)?.operation.tool;
    check(&trials[0], &settings)?;
    let is_rounded = tool.shape == Shape::Ball || matches!(tool.shape, Shape::BullNose { .. }) && trials.len() > 2;
    let laws = settings
        .law
        .map_or_else(|| Law::ALL.into_iter().filter(|&law| law != Law::Cubic || is_rounded).collect(), |law| vec![law]);
    let feeds = support::distinct_feeds(trials);
    let has_means = |law: Law| {
        law == Law::Linear
            || (feeds > 1 || matches!(trials[0].edge, Edge::Given(_)))
                && (law != Law::Cubic || settings.law.is_some() || trials.len() > 5)
    };
    let can_use_means = laws.iter().any(|&law| has_means(law));
    if (settings.method == Some(Method::Mean) || trials[0].is_mean()) && !can_use_means {
        let cause = format!(
            "the mean method needs at least 2 distinct feeds for the {} law, and these cuts have {}",
            laws[0].name(),
            counted(feeds, "feed")
        );
        let waveform = if trials[0].is_mean() { "" } else { "⟦method⟧ waveform or " };
        return Err(Error::new(cause, format!("add cuts at other feeds, or use {waveform}⟦law⟧ linear")));
    }
    if trials[0].is_mean() {
        let entry = |law: Law| {
            let bases = Arc::new(runout::bases(trials, law, None));
            let candidate = Candidate::fit(trials, &bases, law, Method::Mean)?;
            Some(Entry { bases, offset: None, runout: None, candidate })
        };
        let entries = laws.par_iter().copied().filter(|&law| has_means(law)).map(entry).collect::<Option<_>>();
        return choose(entries.ok_or_else(unsolvable)?, trials, &settings, Diagnosis::default());
    }

    // The waveform is judged by a law that can follow it, whichever is asked for.
    let judge = if tool.shape == Shape::Ball { Law::Cubic } else { Law::Power };
    let extra = (!laws.iter().any(|&law| law >= judge)).then_some(judge);
    let mut entries =
        waveform_fits(trials, &laws.iter().copied().chain(extra).collect::<Vec<_>>(), settings.fits_runout)
            .ok_or_else(unsolvable)?;
    let closest =
        entries.iter().min_by(|a, b| a.candidate.score().total_cmp(&b.candidate.score())).ok_or_else(unsolvable)?;
    let strides: Vec<usize> = closest.bases.iter().map(|basis| basis.stride).collect();
    let mut diagnosis = Diagnosis::of(trials, &closest.candidate.matches, &strides);
    let mut distrust = diagnosis.distrust.take();
    entries.truncate(laws.len());

    let by_means = |entries: &[Entry]| -> Result<Vec<Entry>> {
        let refit = |entry: &Entry| {
            let candidate = Candidate::fit(trials, &entry.bases, entry.candidate.law(), Method::Mean)?;
            Some(Entry { bases: entry.bases.clone(), candidate, ..*entry })
        };
        entries
            .iter()
            .filter(|entry| has_means(entry.candidate.law()))
            .map(refit)
            .collect::<Option<_>>()
            .ok_or_else(unsolvable)
    };
    let has_physical = |entries: &[Entry]| entries.iter().any(|entry| entry.candidate.unphysical(trials).is_empty());
    if settings.method.is_none() && distrust.is_none() && !has_physical(&entries) && has_physical(&by_means(&entries)?)
    {
        distrust = Some("its coefficients are not physical".to_owned());
    }
    if settings.method == Some(Method::Mean) || settings.method.is_none() && distrust.is_some() && can_use_means {
        entries = by_means(&entries)?;
    }
    let distrust = distrust.map(|reason| {
        let consequence = match entries[0].candidate.method {
            Method::Mean if settings.fits_runout => {
                "the coefficients come from the mean forces, and the runout is only a guide"
            }
            Method::Mean => "the coefficients come from the mean forces",
            Method::Waveform if can_use_means => "prefer ⟦method⟧ mean",
            Method::Waveform => "nor can these coefficients; cuts at a second feed would allow ⟦method⟧ mean",
        };
        Warning::new(format!("the waveform cannot be trusted, as {reason}: {consequence}"))
    });
    Ok(Fitted { distrust, ..choose(entries, trials, &settings, diagnosis)? })
}

/// Refuses what cannot be asked of trials like `first`.
fn check(first: &Trial, settings: &Settings<'_>) -> Result<()> {
    let process = first.operation.process();
    let only_means = match process {
        Process::Milling => "some of these cuts have only their mean forces".to_owned(),
        _ => format!("the force of {} is steady", process.name()),
    };
    let (cause, remedy) = if first.is_mean() && settings.fits_runout {
        (format!("runout shows in the waveform, and {only_means}"), "leave out ⟦runout⟧")
    } else if first.is_mean() && settings.method == Some(Method::Waveform) {
        (format!("there is no waveform to fit, since {only_means}"), "leave out ⟦method⟧")
    } else if settings.fits_runout && first.operation.tool.flutes < 2 {
        ("one flute cuts alike whatever its runout, so none can be fitted".to_owned(), "leave out ⟦runout⟧")
    } else if settings.law == Some(Law::Cubic) && process != Process::Milling {
        (format!("the cubic law is for ball-end mills, not for {}", process.name()), "use ⟦law⟧ power or edge")
    } else {
        return Ok(());
    };
    Err(Error::new(cause, remedy))
}

/// Cross-validates the entries, and concludes with the best.
fn choose(mut entries: Vec<Entry>, trials: &[Trial], settings: &Settings<'_>, diagnosis: Diagnosis) -> Result<Fitted> {
    // Without one of two feeds, the means could not fit a second term.
    let is_alone = entries.len() == 1;
    let can_validate = |entry: &Entry| {
        entry.candidate.method == Method::Waveform
            || trials.len() > 2
            || entry.candidate.law() == Law::Linear && is_alone
    };
    entries
        .par_iter_mut()
        .filter(|entry| can_validate(entry))
        .for_each(|entry| entry.candidate.cross_validate(trials, &entry.bases));
    if let Some(speed) = speed_law(trials).filter(|_| settings.tries_speed && !settings.fits_runout) {
        let faster: Vec<Entry> = entries.par_iter().filter_map(|entry| with_speed(entry, trials, speed)).collect();
        entries.extend(faster);
    }
    conclude(simplest(&entries, trials).ok_or_else(unsolvable)?, &entries, trials, settings, diagnosis)
}

/// One that changes nothing yet, about the middle speed. `None` unless the cuts could show and check it.
fn speed_law(trials: &[Trial]) -> Option<SpeedLaw> {
    let speeds: Vec<f64> = trials.iter().map(|trial| trial.operation.speed_m_min()).collect::<Option<_>>()?;
    let [slowest, fastest] = extent(speeds.iter().copied());
    let law = SpeedLaw { exponent: 0.0, reference: rounded((slowest * fastest).sqrt(), 2) };
    (fastest >= SPEED_SPAN * slowest && trials.len() >= 4).then_some(law)
}

/// `None` unless the exponent stands clear of its error, since among several laws one may predict better by chance.
fn with_speed(entry: &Entry, trials: &[Trial], speed: SpeedLaw) -> Option<Entry> {
    let start = Model { speed: Some(speed), ..entry.candidate.solution.model };
    let mut candidate = Candidate::fit_from(trials, &entry.bases, &start, entry.candidate.method)?;
    let error = candidate.uncertainty.std_errors().pop()?.max(candidate.uncertainty.unaided.last().copied()?);
    (candidate.solution.model.speed?.exponent.abs() > 3.0 * error).then(|| {
        candidate.cross_validate(trials, &entry.bases);
        Entry { bases: entry.bases.clone(), candidate, ..*entry }
    })
}

fn waveform_fits(trials: &[Trial], laws: &[Law], fits_runout: bool) -> Option<Vec<Entry>> {
    let start = if fits_runout { Some(runout::search(trials)?) } else { None };
    let shared = (!fits_runout && laws != [Law::Cubic]).then(|| Arc::new(runout::bases(trials, Law::Power, None)));
    let entry = |&law: &Law| {
        let offset = match start {
            Some(start) if law != Law::Edge => Some(runout::refine(trials, law, start)?.0),
            _ => start,
        };
        let bases = shared
            .clone()
            .filter(|_| law != Law::Cubic)
            .unwrap_or_else(|| Arc::new(runout::bases(trials, law, offset.map(|offset| offset.vector))));
        let mut candidate = Candidate::fit(trials, &bases, law, Method::Waveform)?;
        let runout = offset.and_then(|offset| runout::with_errors(&mut candidate, trials, &bases, offset));
        Some(Entry { bases, offset, runout, candidate })
    };
    laws.par_iter().map(entry).collect()
}

/// The law with the fewest parameters that predicts within a twentieth of the best, physical if any is.
fn simplest<'a>(entries: &'a [Entry], trials: &[Trial]) -> Option<&'a Entry> {
    let physical: Vec<&Entry> = entries.iter().filter(|entry| entry.candidate.unphysical(trials).is_empty()).collect();
    let allowed = if physical.is_empty() { entries.iter().collect() } else { physical };
    let best = allowed.iter().map(|entry| entry.candidate.score()).reduce(f64::min)?;
    let rank = |entry: &Entry| (entry.candidate.solution.model.parameters().len(), entry.candidate.score());
    let close = allowed.into_iter().filter(|entry| entry.candidate.score() <= 1.05 * best + 5e-4);
    close.min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
}

fn conclude(
    chosen: &Entry,
    entries: &[Entry],
    trials: &[Trial],
    settings: &Settings<'_>,
    mut diagnosis: Diagnosis,
) -> Result<Fitted> {
    let Entry { bases, offset, runout, candidate } = chosen;
    let model = candidate.solution.model;
    if !(candidate.uncertainty.covariance.sum() + model.values().iter().sum::<f64>() + candidate.score()).is_finite() {
        return Err(unsolvable());
    }
    if let Some((i, own, others)) = candidate.outlier(trials, bases) {
        let (own, others) = (percent(own), percent(others));
        let message = format!(
            "this recording disagrees with the rest, which fit within {others} and miss it by {own}; check its depth, feed and zero, or leave it out"
        );
        diagnosis.outlier = Some(Warning::new(message).about(&trials[i].name));
    }
    let mut warnings = candidate.support_warnings(trials);
    if offset.is_some_and(|offset| offset.is_least) {
        warnings.push(Warning::new(
            "these cuts show only how far the two flutes' radii differ, so the runout given is the least that explains it and its phase is not determined; a deeper cut would show the rest",
        ));
    }
    if candidate.method == Method::Mean && trial::spare_means(trials, model.law) <= 0 {
        warnings.push(Warning::new("the means fix the law with none to spare, so the standard errors show only the noise; add cuts at other feeds"));
    }
    let contender = |Entry { candidate, .. }: &Entry| {
        let left_out =
            |method: Method| mean(&candidate.folds.iter().map(|fold| method.error(&fold.left_out)).collect::<Vec<_>>());
        Contender {
            law: candidate.law(),
            has_speed: candidate.solution.model.speed.is_some(),
            error: mean(&candidate.matches.iter().map(|found| found.error).collect::<Vec<_>>()),
            left_out: (!candidate.folds.is_empty()).then(|| [Method::Waveform, Method::Mean].map(left_out)),
            is_physical: candidate.unphysical(trials).is_empty(),
            is_determined: candidate.open(trials).is_empty(),
        }
    };
    let instantaneous = trials.par_iter().zip(&candidate.matches).zip(&**bases).map(|((trial, found), basis)| {
        let runout = offset.map_or_else(|| trial.operation.runout.clone(), |offset| runout::runout(offset.vector));
        let operation = Operation { runout, ..trial.operation.clone() };
        if trial.is_mean() {
            Instantaneous::default()
        } else {
            Instantaneous::of(trial, &operation, found, basis, model.law)
        }
    });
    let problem = candidate.problem(trials, bases);
    let (parts, found) = (problem.parts(&candidate.solution), offset.map(|offset| runout::runout(offset.vector)));
    let errors = || {
        let sensitivity = Sensitivity::of(&problem, &parts, model, found)?;
        Some((sensitivity.covariance(settings.shifts), sensitivity.budget(&settings.tolerances, &candidate.matches)))
    };
    let (errors, instantaneous) = rayon::join(errors, || instantaneous.collect());
    let (of_setups, budget) = errors.ok_or_else(unsolvable)?;
    let mut fitted = Fitted {
        model,
        method: candidate.method,
        has_axial: trial::show_axial(trials),
        covariance: &candidate.uncertainty.covariance + of_setups,
        budget,
        distrust: None,
        diagnosis,
        open: candidate.open(trials),
        runout: *runout,
        contenders: entries.iter().map(contender).collect(),
        instantaneous,
        matches: candidate.matches.clone(),
        left_out_errors: candidate.folds.iter().map(|fold| fold.left_out.error).collect(),
        warnings,
    };
    fitted.clear_unfitted();
    if fitted.total_errors().iter().all(|error| error.is_finite()) { Ok(fitted) } else { Err(unsolvable()) }
}
