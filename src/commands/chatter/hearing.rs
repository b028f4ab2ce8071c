//! Streams a recording through the detector, and keeps what is needed to judge and to draw it.

use super::tool::Tool;
use crate::commands::Selection;
use crate::commands::selection::{forces_or_all, no_rate, samples_of_within};
use crate::error::{Error, Result, Warning};
use crate::number::{counted, significant};
use crate::recording::{Channel, Recording, Stream};
use crate::signal::chatter::{Detector, Frame, LEAST_TURNS, Spindle, Survey};
use crate::signal::thinning::Point;
use std::ops::Range;

/// Scans that are read at once.
const PIECE: usize = 1 << 18;
const MOST_CHANNELS: usize = 8;
const MOST_COLUMNS: usize = 800;
const MOST_ROWS: usize = 2048;
const MOST_SAMPLES_DRAWN: usize = 3000;

/// The strongest amplitude in each cell of time and frequency.
#[derive(Debug, Clone, Default)]
pub(super) struct Spectrogram {
    pub(super) span_s: [f64; 2],
    pub(super) top_hz: f64,
    /// Each from 0 Hz up; empty where there are no samples.
    pub(super) columns: Vec<Vec<f64>>,
}

impl Spectrogram {
    fn add(&mut self, frame: &Frame) {
        let (amplitudes, [start_s, end_s]) = (&frame.spectrum.amplitudes, self.span_s);
        let rows = self.columns.iter().map(Vec::len).find(|&rows| rows > 0).unwrap_or(amplitudes.len().min(MOST_ROWS));
        let cell = |row: usize| {
            let bins = row * amplitudes.len() / rows..((row + 1) * amplitudes.len()).div_ceil(rows);
            amplitudes[bins].iter().fold(0.0, |most: f64, &value| most.max(value))
        };
        let cells: Vec<f64> = (0..rows).map(cell).collect();
        let column = |time_s: f64| ((time_s - start_s) / (end_s - start_s) * MOST_COLUMNS as f64) as usize;
        // A frame stands for its middle half, and for its ends only where no other does.
        let [first, from, to, last] =
            [0.0, 0.25, 0.75, 1.0].map(|share| column(frame.span_s[0] + share * (frame.span_s[1] - frame.span_s[0])));
        let is_short = to - from < 2;
        for (place, held) in self.columns.iter_mut().enumerate().take(last + 1).skip(first) {
            if is_short && !held.is_empty() {
                held.iter_mut().zip(&cells).for_each(|(held, cell)| *held = held.max(*cell));
            } else if held.is_empty() || place >= from {
                held.clone_from(&cells);
            }
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Hearing {
    pub(super) frames: Vec<Frame>,
    pub(super) survey: Survey,
    pub(super) spectrogram: Spectrogram,
    /// Evenly thinned in a long recording.
    pub(super) once_a_turn: Vec<Point>,
    pub(super) names: Vec<String>,
    pub(super) unit: Option<String>,
    pub(super) rate_hz: f64,
    pub(super) knows_tool: bool,
    pub(super) warnings: Vec<Warning>,
    /// The time up to which samples have been taken from frames.
    drawn_s: f64,
}

/// Leaves the channels that can be heard together: the forces, or else those in step with the first and in its unit.
fn choose(selection: &Selection, piece: &mut Recording) -> Result<()> {
    selection.choose(piece)?;
    let places = if selection.channels.is_empty() { forces_or_all(piece) } else { piece.filled() };
    let Some(lead) = places.first().map(|&first| &piece.channels[first]) else {
        return Err(Error::new(
            "the file holds no signal over time",
            "give a recording of force, acceleration or sound",
        ));
    };
    let is_alike = |own: &Channel| own.is_in_step_with(lead) && own.unit == lead.unit;
    let kept: Vec<usize> =
        places.iter().copied().filter(|&i| is_alike(&piece.channels[i])).take(MOST_CHANNELS).collect();
    let left: Vec<&str> = places.iter().filter(|i| !kept.contains(i)).map(|&i| &piece.channels[i].name[..]).collect();
    if let Some(first) = left.first().map(|name| crate::text::excerpt(name)) {
        let more = if left.len() > 1 { format!(" and {} more", left.len() - 1) } else { String::new() };
        piece.warn(format!(
            "`{first}`{more} went unheard, as up to {MOST_CHANNELS} channels of one unit and rate are taken together; ⟦channels⟧ chooses others"
        ));
    }
    piece.select(&kept);
    Ok(())
}

fn detector(spindle: Spindle, rate_hz: f64, start_s: f64) -> Result<Detector> {
    Detector::new(spindle, rate_hz, start_s).ok_or_else(|| {
        let [rate, tooth, rpm] = [rate_hz, spindle.tooth_hz(), spindle.rpm].map(|value| significant(value, 4));
        if spindle.is_too_fast_for(rate_hz) {
            let remedy = "check the speed, the flutes and the file's time unit, or record at a higher rate";
            Error::new(format!("a rate of {rate} Hz cannot show teeth that pass at {tooth} Hz"), remedy)
        } else {
            let cause = format!("at {rate} Hz, a revolution at {rpm} rpm has too many samples");
            Error::new(cause, "check the speed and the file's time unit, or record at a lower rate")
        }
    })
}

impl Hearing {
    /// `progress` is told how many samples are done, and of how many.
    pub(super) fn of(
        stream: &Stream,
        selection: &Selection,
        window_s: Option<[f64; 2]>,
        (spindle, tool): (Spindle, &Tool),
        progress: &dyn Fn(usize, usize),
    ) -> Result<Self> {
        let whole = stream.outline();
        let mut sample = stream.piece(0..whole.len().min(PIECE))?;
        choose(selection, &mut sample)?;
        let lead = &sample.channels[0];
        let rate_hz = lead.rate_hz.ok_or_else(no_rate)?;
        let own =
            whole.channels.iter().find(|own| own.name == lead.name && own.rate_hz == lead.rate_hz).unwrap_or(lead);
        let samples = match window_s {
            Some(window_s) => samples_of_within(whole, own, window_s, "⟦window⟧")?,
            None => 0..whole.length_of(own),
        };
        let span_s = [whole.time_s(own, samples.start), whole.time_s(own, samples.end)];
        let mut hearing = Self {
            spectrogram: Spectrogram { span_s, top_hz: rate_hz / 2.0, columns: vec![Vec::new(); MOST_COLUMNS] },
            names: sample.channels.iter().map(|channel| channel.name.clone()).collect(),
            unit: lead.unit.clone(),
            rate_hz,
            warnings: [&whole.warnings[..], &sample.warnings].concat(),
            drawn_s: f64::NEG_INFINITY,
            ..Self::default()
        };
        let mut detector = detector(spindle, rate_hz, span_s[0])?;
        detector.resonances = tool.resonances(&sample);
        hearing.knows_tool = !detector.resonances.is_empty();
        let turn_s = 60.0 / spindle.rpm;
        let stride = ((span_s[1] - span_s[0]) / turn_s / MOST_SAMPLES_DRAWN as f64) as usize + 1;
        let (mut next_s, mut is_clipped, mut lacks_values) = (span_s[0], false, false);
        for start in samples.clone().step_by(PIECE) {
            let mut piece = stream.piece(start..samples.end.min(start + PIECE))?;
            if piece.len() == 0 {
                continue;
            }
            // The first piece has told of itself already.
            if start > samples.start && !lacks_values {
                hearing
                    .warnings
                    .extend(piece.warnings.iter().map(|it| it.about(format!("after {} s", significant(next_s, 5)))));
            }
            lacks_values |= !piece.warnings.is_empty();
            choose(selection, &mut piece)?;
            is_clipped |= piece.channels.iter().any(|channel| !channel.clipped.is_empty());
            let length = piece.channels.iter().map(|channel| channel.samples.len()).min().unwrap_or(0);
            for (part, _) in piece.stretches(0..length) {
                let start_s = piece.time_s(&piece.channels[0], part.start);
                if (start_s - next_s).abs() * rate_hz > 0.5 || part.start > 0 {
                    hearing.take(detector.flush(start_s), stride);
                }
                next_s = start_s + part.len() as f64 / rate_hz;
                hearing.take(detector.push(&slices(&piece, part)), stride);
            }
            progress(start - samples.start + length, samples.len());
        }
        hearing.take(detector.flush(next_s), stride);
        if is_clipped {
            hearing.warnings.push(Warning::new("the signal is clipped, which adds lines of its own; raise the range"));
        }
        if hearing.frames.is_empty() {
            let turns = counted(((span_s[1] - span_s[0]) / turn_s) as usize, "revolution");
            let cause = format!("the signal lasts {turns}, and {LEAST_TURNS} without a gap are needed");
            return Err(Error::new(cause, "check the speed and the file's rate, or record a longer cut"));
        }
        Ok(hearing)
    }

    fn take(&mut self, frames: impl IntoIterator<Item = Frame>, stride: usize) {
        for frame in frames {
            self.survey.add(&frame.spectrum);
            self.spectrogram.add(&frame);
            let from_s = self.drawn_s + 0.5 / frame.spindle_hz;
            let new: Vec<Point> = frame.once_a_turn.iter().copied().filter(|(time_s, _)| *time_s > from_s).collect();
            self.drawn_s = new.last().map_or(self.drawn_s, |last| last.0);
            let is_kept = |(time_s, _): &Point| ((time_s * frame.spindle_hz).abs() as usize).is_multiple_of(stride);
            self.once_a_turn.extend(new.into_iter().filter(is_kept));
            self.frames.push(frame.without_spectrum());
        }
    }
}

fn slices(piece: &Recording, part: Range<usize>) -> Vec<&[f64]> {
    piece.channels.iter().map(|channel| &channel.samples[part.clone()]).collect()
}
