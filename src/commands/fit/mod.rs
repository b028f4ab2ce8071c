//! From a job or recordings to cutting coefficients, and a model against recordings that it has not seen.

mod call;
mod conditioning;
mod corrected;
mod disagreements;
mod doubts;
mod levels;
mod options;
mod programs;
mod review;
mod rotating;
mod rows;
pub(crate) mod series;
pub(crate) mod sources;
mod view;

pub use call::{Coefficient, Finding, FitOptions, FittedModel, fit, run};
pub(crate) use conditioning::{Conditioned, Raw};
pub(crate) use doubts::merged;
pub use options::{Auto, Options};
pub(crate) use view::{add_fields_of_means, overlay, overlay_columns};

use super::command::Context;
use crate::error::{Result, Warning};
use crate::fit::coefficients::{Fitted, Kienzle, Match, Settings, Trial, percent};
use crate::job::Job;
use crate::number::{extent, significant};
use crate::process::{Calibration, Model, Operation, Process, Runout};
use crate::simulate::path::Overlay;
use crate::text::Input;

#[derive(Debug, Clone)]
pub(crate) struct Fit {
    pub(crate) recordings: Conditioned,
    pub(crate) fitted: Fitted,
    pub(crate) review: review::Review,
    pub(crate) kienzle: Option<Kienzle>,
    /// Each recording of a program, by its name, beside what the fitted model predicts.
    overlays: Vec<(String, Overlay)>,
}

/// `files` are in place of the job's recordings. With no job, every one needs its sidecar.
pub(super) fn work(job: Option<&Job>, files: &[Input], options: &Options, context: &Context<'_>) -> Result<Fit> {
    if let Some(job) = job
        && let chosen @ [_, ..] = &programs::chosen(job, files)?[..]
    {
        return programs::fit(job, chosen, options).map_err(|error| error.in_file(job.path()));
    }
    let sources = sources::gather(job, files, options.resonance())?;
    // On one of the pool's threads, its many short parallel steps wake none.
    rayon::scope(|_| review::reviewed(job, &sources, options, context))
        .map_err(|error| job.map_or(error.clone(), |job| error.in_file(job.path())))
}

impl Fit {
    fn new(recordings: Conditioned, mut fitted: Fitted, review: review::Review, settings: Settings<'_>) -> Self {
        let tries_speed = fitted.model.speed.is_some();
        let kienzle = Kienzle::of(&recordings.trials, Settings { tries_speed, ..settings });
        let turned = fitted.budget.iter_mut().filter(|source| source.name == "feed angle");
        turned.filter(|_| recordings.mounting.is_rotating).for_each(|source| source.name = "flute angle");
        Self { recordings, fitted, review, kienzle, overlays: Vec::new() }
    }

    /// Whether the cuts have mean forces alone.
    pub(crate) fn is_of_means(&self) -> bool {
        self.recordings.trials[0].is_mean()
    }

    /// What its errors are of.
    pub(crate) fn error_name(&self) -> &'static str {
        if self.is_of_means() { "mean force error" } else { "waveform error" }
    }

    pub(crate) fn operation(&self) -> &Operation {
        &self.recordings.trials[0].operation
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.recordings.raw.iter().any(|raw| raw.is_simulated)
    }

    /// Where the forces and the dial gauge tell different stories.
    pub(crate) fn runout_warning(&self) -> Option<Warning> {
        let (fitted, Operation { tool, runout: gauge, .. }) = (self.fitted.runout?, self.operation());
        let turn = (fitted.phase - gauge.phase + tool.symmetry_angle() / 2.0).rem_euclid(tool.symmetry_angle())
            - tool.symmetry_angle() / 2.0;
        let apart = Runout::from_offset(fitted.offset, gauge.phase + turn).apart_from(gauge);
        let allowed =
            (0.3 * gauge.offset).max(0.003) + 3.0 * fitted.std_error[0].hypot(fitted.offset * fitted.std_error[1]);
        (gauge.offset > 0.0 && apart > allowed).then(|| {
            Warning::new(format!(
                "the runout from the forces lies {} µm from the job's; the tool may have moved, or it bends enough to even out the flutes",
                significant(1000.0 * apart, 2)
            ))
        })
    }

    /// The model with its errors and the range that it was fitted over, as `model.toml` holds them.
    pub(crate) fn calibration(&self) -> Calibration {
        let (fitted, trials) = (&self.fitted, &self.recordings.trials);
        let range = |of: fn(&Operation) -> f64| Some(extent(trials.iter().map(|trial| of(&trial.operation))));
        let speeds: Option<Vec<f64>> = trials.iter().map(|trial| trial.operation.speed_m_min()).collect();
        let is_drilling = self.operation().process() == Process::Drilling;
        let mut files: Vec<String> = self.recordings.raw.iter().map(|raw| raw.file.clone()).collect();
        files.dedup();
        let source = if self.is_simulated() { "simulated recordings" } else { "recordings" };
        let error = percent(crate::number::mean(&fitted.matches.iter().map(|found| found.error).collect::<Vec<_>>()));
        let left_out = fitted
            .cross_validation()
            .map_or(String::new(), |error| format!(", and {} on a recording left out", percent(error)));
        let keys: Vec<&str> = self.review.findings.iter().map(|finding| finding.key).collect();
        let doubt = match (keys.join(", "), self.review.is_accepted) {
            (keys, _) if keys.is_empty() => keys,
            (keys, true) => format!(" Taken from the forces: {keys}."),
            (keys, false) => format!(" Contradicted by the forces, and used as typed: {keys}."),
        };
        Calibration {
            model: fitted.model,
            std_error: Some(fitted.std_errors()),
            correlation: Some(fitted.correlation()),
            tool: Some(self.operation().tool),
            chip_range: range(Operation::thickest_chip),
            depth_range: range(|operation| operation.cut.axial_depth).filter(|_| !is_drilling),
            speed_range_m_min: speeds.map(extent),
            pilot_range: range(|operation| operation.cut.work.pilot_diameter).filter(|_| is_drilling),
            files,
            note: Some(format!(
                "Fitted to {source} by the {} method. {} error {error}{left_out}.{doubt}",
                fitted.method.name(),
                if self.is_of_means() { "Mean force" } else { "Waveform" }
            )),
        }
    }
}

/// A model's predictions for a job's recordings.
#[derive(Debug, Clone)]
pub(crate) struct Comparison {
    /// `Trial::name` is the file, and `Match::error` the waveform error as a share of the peak.
    pub(crate) recordings: Vec<(Trial, Match)>,
    pub(crate) raw: Vec<Raw>,
    pub(crate) warnings: Vec<Warning>,
}

/// Lays `model` over each recording of `job`, or over `files` if there are any. Only the starting angles are fitted.
pub(crate) fn compare(job: &Job, files: &[Input], model: &Model) -> Result<Comparison> {
    let options = Options { no_findings: true, ..Options::default() };
    let Conditioned { trials, raw, mut warnings, mounting, .. } =
        Conditioned::of(&sources::gather(Some(job), files, None)?, &options, &|| ())?;
    if trials[0].setup.is_mounting_inferred {
        let [x, y, z] = [0, 1, 2].map(|axis| mounting.label(axis));
        warnings.push(Warning::new(format!(
            "the job has no [mounting]; x = {x}, y = {y} and z = {z} were inferred from the recordings"
        )));
    }
    let recordings =
        trials.into_iter().map(|trial| (trial.compare(model), trial)).map(|(found, trial)| (trial, found)).collect();
    Ok(Comparison { recordings, raw, warnings })
}
