//! `chatter`: from a recording of force, acceleration or sound to whether, when and at what frequency it chattered.

mod hearing;
mod options;
mod plots;
mod tool;
mod view;

pub use options::{Options, Output, run};
pub(crate) use tool::Tool;

use crate::error::{Error, Result, Warning};
use crate::job::{self, sidecar};
use crate::number::{counted, median, significant};
use crate::process::{Operation, Process};
use crate::recording::Stream;
use crate::signal::chatter::{Evidence, Frame, Judge, Kind, Likeness, Spindle, Stretch};
use crate::text::document::Document;
use hearing::{Hearing, Spectrogram};

/// Flutes whose radii differ by less than this share of the feed cut nearly alike.
const SMALL_RUNOUT: f64 = 0.2;

#[derive(Debug, Clone)]
pub(crate) struct Verdict {
    file: String,
    /// At the speed that it was judged by.
    spindle: Spindle,
    stated_rpm: f64,
    /// `None` if nothing in the signal shows it.
    pub(crate) true_rpm: Option<f64>,
    pub(crate) stretches: Vec<Stretch>,
    frames: Vec<Frame>,
    spectrogram: Spectrogram,
    once_a_turn: Vec<(f64, f64)>,
    names: Vec<String>,
    unit: Option<String>,
    knows_tool: bool,
    is_simulated: bool,
    warnings: Vec<Warning>,
}

/// What the detector needs of a cut.
pub(crate) fn spindle_of(Operation { tool, cut, runout }: &Operation) -> Spindle {
    let apart = runout.radial.iter().chain(&runout.axial).fold(runout.offset, |most, own| own.abs().max(most));
    let likeness = match () {
        () if !tool.is_even() => Likeness::Uneven,
        // A job with no runout does not say that there is none.
        () if !runout.is_zero() && 2.0 * apart < SMALL_RUNOUT * cut.feed_per_tooth => Likeness::Alike,
        () => Likeness::Unknown,
    };
    Spindle { rpm: cut.spindle_rpm, flutes: tool.flutes, likeness }
}

/// The flags, and for the rest the recording's sidecar.
fn stated(options: &Options, sidecar: Option<&Document>) -> Result<Spindle> {
    let table = |name: &str| sidecar.map_or(Ok(None), |sidecar| sidecar.root().table(name));
    let tool = table("tool")?.map(|table| job::tool::read(&table)).transpose()?;
    let mut own = None;
    if let (Some(tool), Some(cut)) = (tool, table("cut")?) {
        let runout = table("runout")?.map(|table| job::runout::read(&table, &tool)).transpose()?.unwrap_or_default();
        own = Some(spindle_of(&Operation { tool, cut: job::cut::read(&cut, &[], &tool)?, runout }));
    }
    let likeness = match (options.uneven, options.small_runout) {
        (true, _) => Likeness::Uneven,
        (_, true) => Likeness::Alike,
        _ => own.map_or(Likeness::Unknown, |own| own.likeness),
    };
    match (options.rpm.or(own.map(|own| own.rpm)), options.flutes.or(tool.map(|tool| tool.flutes))) {
        (Some(rpm), Some(flutes)) => Ok(Spindle { rpm, flutes, likeness }),
        (None, Some(_)) => Err(Error::new("the recording does not state the spindle's speed", "add ⟦rpm⟧ N")),
        (Some(_), None) => Err(Error::new("the recording does not state the number of flutes", "add ⟦flutes⟧ N")),
        (None, None) => Err(Error::new(
            "the recording does not state the spindle's speed or the number of flutes",
            "add ⟦rpm⟧ N and ⟦flutes⟧ N",
        )),
    }
}

/// `progress` is told how many samples are done, and of how many.
fn work(options: &Options, progress: &dyn Fn(usize, usize)) -> Result<Verdict> {
    let stream = options.selection.reading.stream()?;
    let sidecar = options.selection.reading.file.file().map_or(Ok(None), sidecar::of)?;
    let spindle = stated(options, sidecar.as_ref())?;
    let mut tool =
        Tool { natural_hz: options.natural_hz, modes: job::modes::in_files(&options.modes)?, mounting: None };
    if let Some(sidecar) = sidecar.filter(|_| !tool.modes.is_empty()) {
        let table = sidecar.root().table("mounting")?;
        tool.mounting = table.map(|table| job::mounting::read(&table, Process::Milling)).transpose()?;
    }
    let mut verdict = Verdict::of(&stream, options, spindle, &tool, progress)?;
    if !tool.modes.is_empty() && !verdict.knows_tool {
        verdict.warnings.push(Warning::new(
            "the modes went unused, as no channel is named as the force along their axes; sound and acceleration need none, and a force with other names takes ⟦natural-hz⟧",
        ));
    }
    Ok(verdict)
}

fn mismatch(stated: &Spindle, rpm: f64) -> Warning {
    let teeth = rpm / stated.rpm * stated.flutes as f64;
    let other_tool = match (teeth / teeth.round() - 1.0).abs() < 0.02 {
        true => format!(", or the stated speed with {}", counted(teeth.round() as usize, "flute")),
        false => String::new(),
    };
    Warning::new(format!(
        "the signal does not match the stated speed of {} rpm: its lines are those of teeth that pass at {} Hz, which points to {} rpm with {}{other_tool}, and it was judged at that speed; if the stated speed is right after all, those lines may be chatter, so add ⟦trust-speed⟧",
        significant(stated.rpm, 6),
        significant(rpm / 60.0 * stated.flutes as f64, 4),
        significant(rpm, 4),
        counted(stated.flutes, "flute"),
    ))
}

/// Over the frames in which the teeth are strong.
fn true_rpm(frames: &[Frame]) -> Option<f64> {
    let shown: Vec<&Frame> = frames.iter().filter(|frame| frame.evidence != Evidence::Nothing).collect();
    let height = |frame: &Frame| frame.lines.first().map_or(0.0, |line| line.amplitude).max(frame.teeth);
    let strong = crate::number::quantile(shown.iter().map(|frame| height(frame)), 0.9);
    let speeds = shown.iter().filter(|frame| height(frame) >= 0.3 * strong).map(|frame| 60.0 * frame.spindle_hz);
    // In thousands of frames of noise, one will fit some speed by chance.
    (shown.len() > frames.len() / 500).then(|| median(speeds))
}

impl Verdict {
    pub(crate) fn of(
        stream: &Stream,
        options: &Options,
        stated: Spindle,
        tool: &Tool,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Self> {
        let hear =
            |spindle: Spindle| Hearing::of(stream, &options.selection, options.window, (spindle, tool), progress);
        let (mut spindle, mut heard) = (stated, hear(stated)?);
        let other = heard.survey.other_speed(&stated).filter(|_| !options.trust_speed);
        if let Some(again) = other.and_then(|rpm| Some((rpm, hear(Spindle { rpm, ..stated }).ok()?))) {
            (spindle.rpm, heard) = again;
            heard.warnings.push(mismatch(&stated, true_rpm(&heard.frames).unwrap_or(spindle.rpm)));
        }
        let (judge, true_rpm) = (Judge::of(spindle, &heard.frames), true_rpm(&heard.frames));
        let Hearing { frames, spectrogram, once_a_turn, names, unit, rate_hz, knows_tool, warnings, .. } = heard;
        let mut verdict = Self {
            file: options.selection.reading.file.name(),
            spindle: Spindle { rpm: true_rpm.unwrap_or(spindle.rpm), ..spindle },
            stated_rpm: stated.rpm,
            true_rpm,
            stretches: judge.stretches(),
            frames,
            spectrogram,
            once_a_turn,
            names,
            unit,
            knows_tool,
            is_simulated: stream.outline().is_simulated,
            warnings,
        };
        verdict.warnings.extend(verdict.doubts(&judge, rate_hz).into_iter().map(Warning::new));
        Ok(verdict)
    }

    pub(crate) fn worst(&self) -> Option<Stretch> {
        Stretch::worst(&self.stretches)
    }

    /// Of whether it chattered, and not of the frequency.
    pub(crate) fn doubts_of_the_verdict(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    fn doubt_of_the_frequency(&self) -> Option<Warning> {
        let [hz, apart] =
            [self.worst().filter(|worst| worst.has_rival)?.hz, self.spindle.tooth_hz()].map(|hz| significant(hz, 4));
        Some(Warning::new(match self.worst()?.is_of_motion {
            true => {
                format!("the tool vibrates at several frequencies, and most may be at another of them than {hz} Hz")
            }
            false => format!(
                "chatter shows as lines {apart} Hz apart, and the vibration may be at another of them than {hz} Hz; give the tool's ⟦modes⟧ or its ⟦natural-hz⟧, or use a microphone or an accelerometer"
            ),
        }))
    }

    fn doubts(&self, judge: &Judge, rate_hz: f64) -> Vec<String> {
        let (mut doubts, worst) = (Vec::new(), self.worst());
        let is_often = |frames: usize| frames > 1 || frames == self.frames.len();
        if self.true_rpm.is_none() && worst.is_some() {
            doubts.push(
                "the signal does not show the spindle's speed, so the verdict rests on the stated one".to_owned(),
            );
        } else if self.true_rpm.is_none() {
            let line = match judge.unexplained {
                (frames, hz) if is_often(frames) => {
                    format!(", or whether its line at {} Hz is chatter", significant(hz, 4))
                }
                _ => String::new(),
            };
            doubts.push(format!(
                "the signal does not show teeth at the stated speed of {} rpm, so it cannot tell that the cut was stable{line}; check the speed and the flutes, and that it holds a cut",
                significant(self.stated_rpm, 6)
            ));
        }
        match worst {
            None if is_often(judge.undecided.0) => doubts.push(format!(
                "every second flute takes most of the load, with a line at {} Hz; runout near the feed per tooth does that, and so does period doubling, which this recording cannot tell apart; if the runout is small, add ⟦small-runout⟧",
                significant(judge.undecided.1, 4)
            )),
            Some(worst) if worst.kind == Kind::PeriodDoubling && self.spindle.flutes.is_multiple_of(2) && self.spindle.likeness == Likeness::Unknown => {
                    doubts.push("period doubling falls on an order of the spindle here, where a broken flute or an uneven pitch shows too, so look at the tool; if its pitch is uneven, add ⟦uneven⟧".to_owned());
            }
            Some(worst) if !worst.has_side_lines => doubts.push(format!(
                "the line at {} Hz has no side lines, as chatter mostly has; a recording that starts in the air would rule out a pump or a drive",
                significant(worst.hz, 4)
            )),
            _ => {}
        }
        if worst.is_none() && rate_hz < 5000.0 {
            doubts.push(format!(
                "at this rate, chatter above {} Hz may not show; record at 10 kHz or more",
                significant(0.45 * rate_hz, 3)
            ));
        }
        doubts
    }
}
