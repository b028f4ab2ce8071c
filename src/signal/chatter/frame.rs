//! What some dozens of revolutions show: the speed, the teeth, and the lines that do not repeat with them.

use super::angle::Revolutions;
use super::lines::{Candidate, Kind, Orders};
use super::locked::Suspicion;
use super::motion::{self, Motions, Resonance};
use super::peaks::{peaks, spectrum};
use super::rough::{self, Humps};
use super::speed::{Evidence, clear_orders, true_speed};
use super::{Likeness, Spindle};
use crate::number::{extent, mean, median};
use crate::signal::spectrum::Spectrum;
use nalgebra::Complex;

/// A line that keeps this share of its height to the frame's end is not dying away, as ringing after the entry does.
const KEPT: f64 = 0.75;
/// A line is there while it has this share of its height.
const PRESENT: f64 = 0.3;
/// In floors. Noise that a room has coloured can give a fainter line in one frame or two, but not in three.
const CLEAR: f64 = 20.0;

/// A line that may be chatter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    /// Of the vibration.
    pub(crate) hz: f64,
    /// A side line may as well be the vibration.
    pub(super) has_rival: bool,
    /// Where the signal shows how the tool moves.
    pub(super) motions: Option<Motions>,
    /// Of the strongest of its family.
    pub(super) heard_hz: f64,
    pub(crate) amplitude: f64,
    /// The strongest order that it is measured against.
    pub(super) forced: f64,
    pub(super) kind: Kind,
    pub(super) prominence: f64,
    /// It need not last for three frames to count.
    pub(super) is_clear: bool,
    pub(super) has_side_lines: bool,
    pub(super) span_s: [f64; 2],
    pub(super) is_dying: bool,
    /// It is there for most of the frame.
    pub(super) is_lasting: bool,
}

/// Every second tooth cuts alike, on a tool with an even number of flutes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Alternation {
    pub(super) line: Line,
    pub(super) suspicion: Suspicion,
}

/// The sizes of what the teeth have in common, and of what alternates from one to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Balance {
    pub(super) teeth: f64,
    pub(super) half: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Frame {
    pub(crate) span_s: [f64; 2],
    pub(crate) spindle_hz: f64,
    pub(crate) evidence: Evidence,
    /// The amplitude of the teeth's strongest harmonic.
    pub(crate) teeth: f64,
    pub(crate) lines: Vec<Line>,
    /// Against time, of all the channels together.
    pub(crate) spectrum: Spectrum,
    /// The time and the value of a sample in each revolution, less their mean.
    pub(crate) once_a_turn: Vec<(f64, f64)>,
    /// The amplitude of the strongest line other than hum.
    pub(super) loudest: f64,
    pub(super) alternation: Option<Alternation>,
    /// Of each pair of revolutions, for a force with an even number of flutes.
    pub(super) balances: Vec<Balance>,
    pub(super) step_hz: f64,
    /// The stream was too short for a second.
    pub(super) is_alone: bool,
}

fn size(channels: impl Iterator<Item = Complex<f64>>) -> f64 {
    channels.map(|value| value.norm_sqr()).sum::<f64>().sqrt()
}

/// The size of a whole order in each revolution.
fn sizes(turns: &Revolutions, order: usize) -> Vec<f64> {
    turns.at_order(order as f64).into_iter().map(|turn| size(turn.into_iter())).collect()
}

/// The same for a line between the orders. What repeats cancels between one revolution and the next.
fn changes(turns: &Revolutions, order: f64) -> Vec<f64> {
    let all = turns.at_order(order);
    let mut changes: Vec<f64> =
        all.windows(2).map(|two| size(two[0].iter().zip(&two[1]).map(|(a, b)| a - b))).collect();
    changes.push(changes[changes.len() - 1]);
    changes
}

fn quarters(envelope: &[f64]) -> [f64; 4] {
    [0, 1, 2, 3].map(|i| median(envelope[i * envelope.len() / 4..(i + 1) * envelope.len() / 4].iter().copied()))
}

/// At the angle and on the channel at which the revolutions differ most.
fn once_a_turn(turns: &Revolutions) -> Vec<f64> {
    let at = |channel: usize, point: usize| turns.channels[channel].iter().skip(point).step_by(turns.points);
    let scatter = |&(channel, point): &(usize, usize)| {
        at(channel, point).zip(at(channel, point).skip(1)).map(|(a, b)| (a - b).abs()).sum::<f64>()
    };
    let places = (0..turns.channels.len()).flat_map(|channel| (0..16).map(move |i| (channel, i * turns.points / 17)));
    let (channel, point) = places.max_by(|a, b| scatter(a).total_cmp(&scatter(b))).unwrap_or_default();
    let level = median(at(channel, point).copied());
    at(channel, point).map(|value| value - level).collect()
}

impl Frame {
    /// `None` if the samples hold too few revolutions.
    pub(super) fn of(
        channels: &[&[f64]],
        rate_hz: f64,
        start_s: f64,
        spindle: &Spindle,
        resonances: &[Resonance],
    ) -> Option<Self> {
        let (length, flutes) = (channels.first()?.len(), spindle.flutes);
        let (in_time, band) = (spectrum(channels, rate_hz / length as f64), [0.4 * spindle.hz(), 0.45 * rate_hz]);
        let found = peaks(&in_time, band);
        let (near_hz, evidence) = true_speed(&found, spindle, in_time.step_hz);
        let followed =
            if evidence == Evidence::Orders { clear_orders(&found, near_hz, in_time.step_hz) } else { Vec::new() };
        let turns = Revolutions::of(channels, rate_hz / near_hz, flutes, &followed)?;
        let (period, resampled) = (turns.period(), turns.channels.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let (hz, step_hz) = (rate_hz / period, rate_hz / period / turns.count as f64);
        let in_angle = spectrum(&resampled, step_hz);
        let orders = Orders {
            peaks: &peaks(&in_angle, band),
            spindle,
            hz,
            step_hz,
            rate_hz,
            is_blind: evidence == Evidence::Nothing,
            wander: turns.marks.windows(2).map(|turn| ((turn[1] - turn[0]) / period - 1.0).abs()).fold(0.0, f64::max),
            level: size(channels.iter().map(|channel| mean(channel).into())),
        };
        let (strongest, teeth) = orders.teeth();
        let is_steady = || {
            let [low, high] = extent(quarters(&sizes(&turns, strongest.max(flutes))));
            low > 0.6 * high
        };
        let mut free = orders.candidates();
        free.retain(|found| !found.is_close || is_steady());
        let time_s = |turn: usize| start_s + turns.marks[turn].clamp(0.0, length as f64) / rate_hz;
        let line = |found: &Candidate, envelope: Vec<f64>| {
            let (parts, count) = (quarters(&envelope), envelope.len());
            let height = extent(parts)[1];
            let is_there = |&turn: &usize| envelope[turn].min(envelope[turn + 1]) >= PRESENT * height;
            let (first, last) = ((0..count - 1).find(is_there), (0..count - 1).rfind(is_there));
            let others = free.iter().filter(|other| !other.has_side_lines && other.hz != found.hz);
            let moved = match resonances {
                [] => (!orders.is_force()).then(|| motion::integrated(&in_angle, &orders, found.hz)),
                _ => Some(motion::driven(&resampled, step_hz, resonances)),
            };
            let tones_hz: Vec<f64> = others.map(|tone| tone.hz).collect();
            let motions = moved.and_then(|moved| motion::strongest(&moved, &orders, &tones_hz));
            let (hz, has_rival) = motions.map_or_else(|| orders.vibration_hz(found), |all| (all[0].hz, false));
            Line {
                hz,
                has_rival,
                motions,
                heard_hz: found.hz,
                amplitude: found.amplitude,
                forced: orders.forced(found.hz),
                kind: if orders.is_doubling(found.hz) { Kind::PeriodDoubling } else { Kind::Free },
                prominence: found.prominence,
                is_clear: found.prominence > CLEAR,
                has_side_lines: found.has_side_lines,
                span_s: [time_s(first.unwrap_or(0)), time_s(last.map_or(count, |turn| turn + 2))],
                is_dying: parts[3] < KEPT * height,
                is_lasting: parts[1].min(parts[2]) > 0.5 * height,
            }
        };
        let alternation = orders.alternation().filter(|_| evidence != Evidence::Nothing);
        let mut lines: Vec<Line> = free.iter().map(|found| line(found, changes(&turns, found.hz / hz))).collect();
        let locked = orders.locked().filter(|_| evidence != Evidence::Nothing);
        lines.splice(0..0, locked.map(|(found, order)| line(&found, sizes(&turns, order))));
        let lesser = || (evidence == Evidence::Orders).then(|| rough::lesser(&in_angle, &turns, &orders))?;
        if !lines.iter().any(|line| line.has_side_lines)
            && let Some(Humps { hz, amplitude, is_violent: is_clear }) =
                rough::violent(&in_time, &orders).or_else(lesser)
        {
            let found = Candidate { hz, amplitude, has_side_lines: true, prominence: f64::INFINITY, is_close: false };
            lines.insert(
                0,
                Line { hz, has_rival: true, kind: Kind::Rough, is_clear, ..line(&found, turns.differences()) },
            );
        }
        let may_alternate = flutes % 2 == 0 && spindle.likeness != Likeness::Uneven;
        let is_even_force = may_alternate && evidence == Evidence::Orders && orders.is_force();
        Some(Self {
            span_s: [start_s, start_s + length as f64 / rate_hz],
            spindle_hz: hz,
            evidence,
            teeth,
            lines,
            loudest: orders.peaks.iter().find(|peak| !orders.is_hum(peak.hz)).map_or(0.0, |peak| peak.amplitude),
            once_a_turn: (0..).map(time_s).take(turns.count).zip(once_a_turn(&turns)).collect(),
            alternation: alternation.map(|(found, order, suspicion)| Alternation {
                line: Line { kind: Kind::PeriodDoubling, ..line(&found, sizes(&turns, order)) },
                suspicion,
            }),
            balances: if is_even_force { balances(&turns, flutes) } else { Vec::new() },
            spectrum: in_time,
            step_hz,
            is_alone: false,
        })
    }

    /// Of those that may be chatter.
    pub(crate) fn strongest_line(&self) -> Option<&Line> {
        self.lines.first().or(self.alternation.as_ref().map(|found| &found.line))
    }

    /// For keeping, since the spectrum is nearly all of its size.
    pub(crate) fn without_spectrum(self) -> Self {
        Self { spectrum: Spectrum::default(), once_a_turn: Vec::new(), ..self }
    }
}

fn balances(turns: &Revolutions, flutes: usize) -> Vec<Balance> {
    let (teeth, half): (Vec<f64>, Vec<f64>) =
        (0..turns.count).map(|turn| turns.common_and_alternating(turn, flutes)).unzip();
    let pairs = teeth.chunks_exact(2).zip(half.chunks_exact(2));
    // The less even of two revolutions, so that the one in which the cut starts cannot pass for balanced.
    pairs.map(|(teeth, half)| Balance { teeth: teeth[0].min(teeth[1]), half: half[0].max(half[1]) }).collect()
}
