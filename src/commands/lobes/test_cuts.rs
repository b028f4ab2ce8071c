//! The job's recordings as test cuts: whether each chattered, and whether the lobes say so.

use crate::commands::chatter::{self, Verdict};
use crate::commands::fit::sources::source;
use crate::commands::selection::{self, Selection};
use crate::error::{Error, Result, Warning};
use crate::job::Job;
use crate::job::recordings::RecordingEntry;
use crate::number::{counted, fixed, significant};
use crate::process::Operation;
use crate::report::{Plot, Style, Table};
use crate::signal::window::passes;
use crate::simulate::stability::floquet::Floquet;
use crate::simulate::stability::{Limit, Method, System};
use rayon::prelude::*;
use serde_json::json;

#[derive(Debug, Clone)]
pub(super) struct TestCut {
    file: String,
    /// The true speed, where the signal shows it.
    pub(super) rpm: f64,
    /// At its start and at its end, which differ in a ramp.
    depths: [f64; 2],
    chatter_hz: Option<f64>,
    /// The shallowest depth at which a ramp chattered.
    measured_limit: Option<f64>,
    limit: Limit,
    is_predicted_stable: bool,
    /// It has the width and the direction that the diagram is drawn for.
    pub(super) is_drawn: bool,
}

/// The time of the cut that an entry means, where that is less than the whole file or is needed for a ramp.
fn span_s(entry: &RecordingEntry<'_>, selection: &Selection) -> Result<Option<[f64; 2]>> {
    if entry.part.window_s.is_some() || entry.part.pass.is_none() && entry.ramp_to.is_none() {
        return Ok(entry.part.window_s);
    }
    let recording = selection.read()?;
    let found = selection::passes_s(&recording, selection::stages(&recording).as_ref());
    let place = entry.part.pass.map(|number| number - 1).or((found.len() == 1).then_some(0));
    place.and_then(|place| found.get(place).copied()).map(Some).ok_or_else(|| {
        Error::new(format!("the recording holds {}", passes(found.len())), "give the cut's start and end as window_s")
    })
}

fn judged(
    job: &Job,
    entry: &RecordingEntry<'_>,
    any_tool: &System<'_>,
    method: Method,
) -> Result<(TestCut, Vec<Warning>)> {
    let mut options = chatter::Options::new(entry.input());
    let source = source(Some(job), None, entry.name.clone(), &options.selection.reading.file, Some(entry.clone()))?;
    let operation = source.setup.operation;
    let tool = chatter::Tool { natural_hz: None, modes: any_tool.modes.clone(), mounting: source.mounting };
    options.selection.reading.rate = entry.rate_hz;
    options.selection.channels =
        entry.options.channels.clone().filter(|_| entry.table.get("files").is_none()).unwrap_or_default();
    options.window = span_s(entry, &options.selection)?;
    let verdict = Verdict::of(
        &options.selection.reading.stream()?,
        &options,
        chatter::spindle_of(&operation),
        &tool,
        &|_, _| (),
    )?;
    let (worst, rpm) = (verdict.worst(), verdict.true_rpm.unwrap_or(operation.cut.spindle_rpm));
    if verdict.true_rpm.is_none() && worst.is_none() {
        return Err(Error::new(
            "the signal does not show teeth at its speed",
            "check spindle_rpm, and that it holds a cut",
        ));
    }
    let depths = [operation.cut.axial_depth, entry.ramp_to.unwrap_or(operation.cut.axial_depth)];
    let ramp = options.window.filter(|_| entry.ramp_to.is_some());
    let depth_at = |[from, to]: [f64; 2], time_s: f64| {
        depths[0] + (depths[1] - depths[0]) * ((time_s - from) / (to - from)).clamp(0.0, 1.0)
    };
    let chattering = verdict.stretches.iter().flat_map(|stretch| stretch.span_s);
    let measured_limit = ramp.and_then(|span_s| chattering.map(|time_s| depth_at(span_s, time_s)).reduce(f64::min));

    let (drawn, deepest) = (&any_tool.operation.cut, depths[0].max(depths[1]));
    let own = Operation { cut: operation.cut.at_true_speed(rpm), ..operation.clone() };
    let mut system = any_tool.cutting_with(&own);
    system.max_depth = system.max_depth.max(deepest);
    let method = if rpm < system.slowest_floquet_rpm() { Method::ZeroOrder } else { method };
    let limit = system.limits(method, &[rpm], &|| ())[0];
    // Above the limit there may be islands that are stable again.
    let multiplier =
        (method == Method::Floquet && ramp.is_none()).then(|| Floquet::new(&system).multiplier(rpm, deepest, &limit));
    let cut = TestCut {
        file: entry.name.clone(),
        rpm,
        depths,
        chatter_hz: worst.map(|worst| worst.hz),
        measured_limit,
        limit,
        is_predicted_stable: multiplier
            .flatten()
            .map_or(deepest < limit.depth || limit.chatter.is_none(), |size| size < 1.0),
        is_drawn: own.cut.direction == drawn.direction
            && (own.cut.radial_depth / drawn.radial_depth - 1.0).abs() < 0.01,
    };
    Ok((cut, verdict.doubts_of_the_verdict()))
}

/// A recording that cannot be judged is only warned of, since the lobes do not rest on it.
pub(super) fn of(
    job: &Job,
    any_tool: &System<'_>,
    method: Method,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<TestCut>> {
    let mut entries = job.recordings()?;
    entries.retain(|entry| entry.means.is_none() && entry.table.get("columns").is_none());
    let done: Vec<_> = entries.par_iter().map(|entry| judged(job, entry, any_tool, method)).collect();
    let left_out =
        |error: &Error| vec![Warning::new(format!("left out as a test cut, as {}; {}", error.cause(), error.remedy()))];
    let each: Vec<Vec<Warning>> =
        done.iter().map(|done| done.as_ref().map_or_else(left_out, |(_, doubts)| doubts.clone())).collect();
    warnings
        .extend(crate::commands::fit::merged(&entries.iter().map(|entry| &entry.name[..]).collect::<Vec<_>>(), &each));
    Ok(done.into_iter().flatten().map(|(cut, _)| cut).collect())
}

impl TestCut {
    fn agrees(&self) -> bool {
        self.is_predicted_stable == self.chatter_hz.is_none()
    }

    fn is_ramp(&self) -> bool {
        self.depths[0] != self.depths[1]
    }

    pub(super) fn deepest(&self) -> f64 {
        self.depths[0].max(self.depths[1])
    }

    pub(super) fn fields(&self) -> serde_json::Value {
        json!({
            "file": self.file,
            "spindle_rpm": self.rpm,
            "axial_depth_mm": self.depths[0],
            "ramp_to_depth_mm": self.is_ramp().then_some(self.depths[1]),
            "chatter": self.chatter_hz.is_some(),
            "frequency_hz": self.chatter_hz,
            "measured_limit_mm": self.measured_limit,
            "depth_limit_mm": self.limit.depth,
            "predicted_stable": self.is_predicted_stable,
            "agrees": self.agrees(),
        })
    }

    pub(super) fn mark(&self, plot: &mut Plot) {
        let [stable, chattering] = [Style::solid(5), Style::solid(6)];
        let ([start, end], deepest) = (self.depths, self.deepest());
        match (self.measured_limit, self.chatter_hz) {
            (Some(limit), _) => {
                plot.line("", stable.bold(), [(self.rpm, start.min(end)), (self.rpm, limit)]);
                plot.line("", chattering.bold(), [(self.rpm, limit), (self.rpm, deepest)]);
                plot.points("measured limit", Style::solid(7).bold(), [(self.rpm, limit)]);
            }
            (None, Some(_)) => plot.points("test cut: chattered", chattering.bold(), [(self.rpm, deepest)]),
            (None, None) => {
                plot.line("", stable.bold(), [(self.rpm, start), (self.rpm, end)]);
                plot.points("test cut: stable", stable.bold(), [(self.rpm, deepest)]);
            }
        }
        if !self.agrees() {
            plot.label("disagrees", Style::INK, (self.rpm, deepest));
        }
    }
}

pub(super) fn agreements(cuts: &[TestCut]) -> usize {
    cuts.iter().filter(|cut| cut.agrees()).count()
}

pub(super) fn title(cuts: &[TestCut]) -> String {
    format!("The lobes agree with {} of {}", agreements(cuts), counted(cuts.len(), "test cut"))
}

pub(super) fn table(cuts: &[TestCut]) -> Table {
    let mut table = Table::new(["file", "rpm", "depth mm", "limit mm", "predicted", "measured", ""]);
    for cut in cuts {
        let [start, end] = cut.depths.map(|depth| significant(depth, 4));
        let from = cut.measured_limit.map_or(String::new(), |limit| format!(" from {} mm", significant(limit, 3)));
        let notes = [(!cut.agrees(), "disagrees"), (!cut.is_drawn, "not drawn: another width or direction")];
        table.row([
            cut.file.clone(),
            fixed(cut.rpm, 0),
            if cut.is_ramp() { format!("{start} to {end}") } else { start },
            cut.limit.to_string(),
            if cut.is_predicted_stable { "stable" } else { "chatter" }.to_owned(),
            cut.chatter_hz.map_or("stable".to_owned(), |hz| format!("chatter at {} Hz{from}", significant(hz, 4))),
            notes.iter().filter(|(holds, _)| *holds).map(|(_, note)| *note).collect::<Vec<_>>().join("; "),
        ]);
    }
    table
}
