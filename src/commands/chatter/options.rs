//! The options of `chatter`, and its call.

use crate::commands::Selection;
use crate::commands::command::{Command, Context};
use crate::commands::values::{forwards, pair, positive};
use crate::error::{Error, Result};
use crate::text::Input;
use std::path::PathBuf;

const MOST_FLUTES: usize = 200;

/// Tell whether, when and at what frequency a cut chattered
#[derive(Debug, Clone, Default, PartialEq, clap::Args, serde::Deserialize)]
#[command(
    after_help = "The signal may be force, acceleration or sound. A recording that `record` wrote needs no flags.\n\n\
                        Examples:\n  chipload chatter cut.wav --out chatter\n  \
                        chipload chatter microphone.wav --rpm 1656 --flutes 6"
)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The recording and its channels
    #[command(flatten)]
    #[serde(flatten)]
    pub selection: Selection,
    /// The programmed speed; the true one is sought within 7% [default: the sidecar's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub rpm: Option<f64>,
    /// The number of flutes or inserts; 1 for turning [default: the sidecar's]
    #[arg(long, value_name = "N")]
    pub flutes: Option<usize>,
    /// Only this stretch, in seconds
    #[arg(long, value_name = "FROM:TO", value_parser = pair, allow_hyphen_values = true)]
    pub window: Option<[f64; 2]>,
    /// A mode file from `tap`, which tells which of a force's chatter lines is the vibration; may be repeated
    #[arg(long, value_name = "FILE")]
    pub modes: Vec<PathBuf>,
    /// The tool's natural frequency, which does the same less surely
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    pub natural_hz: Option<f64>,
    /// The flutes differ in pitch or helix, so teeth that alternate are not period doubling
    #[arg(long)]
    pub uneven: bool,
    /// The runout is small beside the feed per tooth, so teeth that alternate are period doubling
    #[arg(long, conflicts_with = "uneven")]
    pub small_runout: bool,
    /// Keep the stated speed even if the signal's lines point to another
    #[arg(long)]
    pub trust_speed: bool,
}

impl Options {
    /// The usual options for a recording.
    pub fn new(file: impl Into<Input>) -> Self {
        Self { selection: Selection::of(file.into()), ..Self::default() }
    }
}

impl Command for Options {
    type Outcome = super::Verdict;

    fn check(&self) -> Result<()> {
        if let Some(rpm) = self.rpm.filter(|rpm| !(1.0..=500_000.0).contains(rpm)) {
            let cause = format!("⟦rpm⟧ cannot be {}", crate::number::significant(rpm, 6));
            return Err(Error::new(cause, "give the programmed speed, from 1 to 500000"));
        }
        if let Some(flutes) = self.flutes.filter(|flutes| !(1..=MOST_FLUTES).contains(flutes)) {
            return Err(Error::new(format!("⟦flutes⟧ cannot be {flutes}"), format!("give from 1 to {MOST_FLUTES}")));
        }
        if self.uneven && self.small_runout {
            return Err(Error::new("⟦uneven⟧ and ⟦small-runout⟧ contradict each other", "give one of the two"));
        }
        if !self.modes.is_empty() && self.natural_hz.is_some() {
            return Err(Error::new("⟦modes⟧ and ⟦natural-hz⟧ both describe the tool", "give only ⟦modes⟧"));
        }
        positive([("natural-hz", self.natural_hz)])?;
        forwards("window", self.window).and(self.selection.check())
    }

    fn work(&self, context: &Context<'_>) -> Result<Self::Outcome> {
        super::work(self, context.progress).map_err(|error| error.in_file(self.selection.path()))
    }
}

public_call! {
    /// Looks for vibration that does not repeat with the spindle.
    ///
    /// ```
    /// use chipload::{Input, commands::chatter};
    ///
    /// let time: Vec<f64> = (0..20_000).map(|i| f64::from(i) / 10_000.0).collect();
    /// let wave = |hz: f64, time: f64| (std::f64::consts::TAU * hz * time).sin();
    /// // The teeth, the vibration, and its side line a tooth frequency lower.
    /// let lines = |time: f64| 100.0 * wave(200.0, time) + 60.0 * wave(873.0, time) + 15.0 * wave(673.0, time);
    /// let force = time.iter().copied().map(lines).collect();
    /// let mut options = chatter::Options::new(Input::columns("cut", [("time_s", time), ("Fx", force)]));
    /// (options.rpm, options.flutes) = (Some(4000.0), Some(3));
    /// let found = chatter::run(&options)?;
    /// assert!(found.chatter && found.frequency_hz.is_some_and(|hz| (hz - 873.0).abs() < 1.0));
    /// # Ok::<(), chipload::Error>(())
    /// ```
    fn run -> {
        /// Whether the cut chattered at any time.
        chatter: bool,
        /// Of the worst stretch. `None` for a stable cut.
        frequency_hz: Option<f64>,
        /// The start and the end of each stretch of chatter.
        stretches_s: Vec<[f64; 2]>,
        /// Speeds at which a whole number of waves fits between teeth, the nearest first.
        suggested_rpm: Vec<f64>,
        /// The true speed. `None` if the signal does not show it.
        spindle_rpm: Option<f64>,
        /// The chatter repeats with every second tooth.
        period_doubling: bool,
    }
}
