//! Tells chatter from what repeats with the spindle, in a stream of force, acceleration or sound.
//!
//! A [`Detector`] cuts the stream into frames that overlap by half, and looks at each on its own. A [`Judge`] then
//! follows their lines from frame to frame. Neither keeps more than a frame of samples.

mod angle;
mod family;
mod frame;
mod judge;
mod lines;
mod locked;
mod motion;
mod peaks;
mod rough;
mod speed;
mod survey;

pub(crate) use frame::Frame;
pub(crate) use judge::{Judge, Stretch};
pub(crate) use lines::Kind;
pub(crate) use motion::Resonance;
pub(crate) use speed::Evidence;
pub(crate) use survey::Survey;

use super::forces::Forces;
use super::revolution::{Series, power};
use rayon::prelude::*;

/// A frame lasts about this long, within `FRAME_TURNS`.
const FRAME_S: f64 = 0.5;
const FRAME_TURNS: [f64; 2] = [16.0, 32.0];
/// With fewer revolutions, nothing fits between the orders.
pub(crate) const LEAST_TURNS: f64 = 6.0;
/// Of each channel. It bounds the memory, and with that the slowest spindle.
const LONGEST_FRAME: f64 = 4e6;
const LEAST_SAMPLES_PER_TOOTH: f64 = 2.5;
/// Of the strongest order's power. The weakest line that counts reads a hundredth, and has at least two thirds of that.
const UNREPEATED: f64 = 0.01 * 2.0 / 3.0;

/// What is known of the cut beforehand.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Spindle {
    /// As programmed.
    pub(crate) rpm: f64,
    pub(crate) flutes: usize,
    pub(crate) likeness: Likeness,
}

/// How far the flutes of a stable cut would load the tool alike.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Likeness {
    /// Their runout is small beside the feed.
    Alike,
    #[default]
    Unknown,
    /// They differ in pitch or helix.
    Uneven,
}

impl Spindle {
    fn hz(&self) -> f64 {
        self.rpm / 60.0
    }

    pub(crate) fn tooth_hz(&self) -> f64 {
        self.hz() * self.flutes as f64
    }

    pub(crate) fn is_too_fast_for(&self, rate_hz: f64) -> bool {
        rate_hz < LEAST_SAMPLES_PER_TOOTH * self.tooth_hz()
    }

    pub(crate) fn is_too_slow_for(&self, rate_hz: f64) -> bool {
        LEAST_TURNS * rate_hz / self.hz() > LONGEST_FRAME / 2.0
    }

    /// The speeds at which a whole number of waves of `hz` fits between two teeth, the nearest first.
    pub(crate) fn whole_wave_speeds(&self, hz: f64) -> Vec<(f64, usize)> {
        let below = (hz / self.tooth_hz()) as usize;
        let speed = |waves: usize| (60.0 * hz / (waves * self.flutes) as f64, waves);
        let mut speeds: Vec<_> = (below.saturating_sub(1).max(1)..=below + 2).map(speed).collect();
        speeds.sort_by(|a, b| (a.0 - self.rpm).abs().total_cmp(&(b.0 - self.rpm).abs()));
        speeds
    }
}

/// Lengths with no prime factor above 5, which transform quickly.
fn is_smooth(length: usize) -> bool {
    let without = |mut rest: usize, factor: usize| {
        while rest > 1 && rest.is_multiple_of(factor) {
            rest /= factor;
        }
        rest
    };
    [2, 3, 5].into_iter().fold(length, without) == 1
}

/// `work` for each channel. A core that has run out of other frames may help, but a live stream wakes none.
fn each_channel<T: Send>(channels: &[&[f64]], work: impl Fn(&[f64]) -> T + Sync) -> Vec<T> {
    let at_least = if rayon::current_thread_index().is_some() { 1 } else { channels.len() };
    channels.par_iter().with_min_len(at_least).map(|channel| work(channel)).collect()
}

/// The longest quick frame of at most `samples`.
fn frame_length(samples: usize) -> usize {
    2 * (1..=samples / 2).rev().find(|&half| is_smooth(half)).unwrap_or(1)
}

#[derive(Debug)]
pub(crate) struct Detector {
    spindle: Spindle,
    /// They tell the vibration among the lines of a force.
    pub(crate) resonances: Vec<Resonance>,
    rate_hz: f64,
    length: usize,
    held: Vec<Vec<f64>>,
    /// The time of the first sample held.
    start_s: f64,
    /// The first of them have been in a frame. The next frame starts half a frame before the last of those.
    seen: usize,
}

impl Detector {
    /// `None` if the spindle is too fast or too slow for the rate.
    pub(crate) fn new(spindle: Spindle, rate_hz: f64, start_s: f64) -> Option<Self> {
        if spindle.is_too_fast_for(rate_hz) || spindle.is_too_slow_for(rate_hz) {
            return None;
        }
        let turns = (FRAME_S * spindle.hz()).clamp(FRAME_TURNS[0], FRAME_TURNS[1]);
        let length = frame_length((1.05 * turns * rate_hz / spindle.hz()).min(LONGEST_FRAME) as usize);
        Some(Self { spindle, resonances: Vec::new(), rate_hz, length, held: Vec::new(), start_s, seen: 0 })
    }

    /// Takes the next samples of each channel, and gives the frames that they complete.
    pub(crate) fn push(&mut self, channels: &[&[f64]]) -> Vec<Frame> {
        self.held.resize(channels.len(), Vec::new());
        self.held.iter_mut().zip(channels).for_each(|(held, more)| held.extend_from_slice(more));
        let (count, half) = (self.held.first().map_or(0, Vec::len), self.length / 2);
        let starts: Vec<usize> =
            (self.seen.saturating_sub(half)..).step_by(half).take_while(|start| start + self.length <= count).collect();
        let frames = match starts[..] {
            [] => return Vec::new(),
            [only] => Vec::from_iter(self.frame(only, self.length)),
            _ => starts.par_iter().filter_map(|&start| self.frame(start, self.length)).collect(),
        };
        let last = starts[starts.len() - 1];
        self.held.iter_mut().for_each(|held| drop(held.drain(..last)));
        (self.start_s, self.seen) = (self.start_s + last as f64 / self.rate_hz, self.length);
        frames
    }

    /// At the end, or at a gap after which the stream goes on at `resumes_s`: the frame of what is left.
    pub(crate) fn flush(&mut self, resumes_s: f64) -> Option<Frame> {
        let count = self.held.first().map_or(0, Vec::len);
        let length = frame_length(count.min(self.length));
        let is_new = count > self.seen + length / 8 && count as f64 >= LEAST_TURNS * self.rate_hz / self.spindle.hz();
        let last = is_new.then(|| self.frame(count - length, length)).flatten();
        let last = last.map(|frame| Frame { is_alone: self.seen == 0, ..frame });
        self.held.clear();
        (self.start_s, self.seen) = (resumes_s, 0);
        last
    }

    fn frame(&self, start: usize, length: usize) -> Option<Frame> {
        let channels: Vec<&[f64]> = self.held.iter().map(|held| &held[start..start + length]).collect();
        Frame::of(&channels, self.rate_hz, self.start_s + start as f64 / self.rate_hz, &self.spindle, &self.resonances)
    }
}

/// The chatter in unbroken samples that are all in memory.
fn stretches(spindle: Spindle, channels: &[&[f64]], rate_hz: f64, start_s: f64) -> Vec<Stretch> {
    let Some(mut detector) = Detector::new(spindle, rate_hz, start_s) else { return Vec::new() };
    let (length, mut frames) = (channels.first().map_or(0, |channel| channel.len()), Vec::new());
    for start in (0..length).step_by(1 << 18) {
        let piece: Vec<&[f64]> = channels.iter().map(|all| &all[start..length.min(start + (1 << 18))]).collect();
        frames.extend(detector.push(&piece).into_iter().map(Frame::without_spectrum));
    }
    frames.extend(detector.flush(0.0));
    Judge::of(spindle, &frames).stretches()
}

/// Whether forces keep so close to their `mean` revolution that no frame could hold a line that counts.
pub(crate) fn repeats(spindle: Spindle, forces: &Forces, window_s: [f64; 2], mean: &Series) -> bool {
    let ([from, to], period) = (samples_in(forces, window_s), forces.rate_hz / spindle.hz());
    let turns = (to.saturating_sub(from) as f64 / period).floor();
    let variance = |axis: &[f64]| {
        let whole = &axis[from..from + (turns * period) as usize];
        let level = crate::number::mean(whole);
        whole.iter().map(|value| (value - level) * (value - level)).sum::<f64>() / whole.len() as f64
    };
    let orders = || (1..mean[0].len()).map(|order| power(mean, order));
    let left = forces.slices().map(variance).iter().sum::<f64>() - orders().sum::<f64>();
    left.abs() * (turns / FRAME_TURNS[0]).max(1.0) < UNREPEATED * orders().fold(0.0, f64::max)
}

fn samples_in(forces: &Forces, span_s: [f64; 2]) -> [usize; 2] {
    span_s.map(|time_s| (((time_s - forces.start_s) * forces.rate_hz).round() as usize).min(forces.len()))
}

/// The worst chatter within a window of forces. `air_s` is the air beside the cut.
pub(crate) fn in_window(spindle: Spindle, forces: &Forces, window_s: [f64; 2], air_s: &[[f64; 2]]) -> Option<Stretch> {
    let within = |span_s: [f64; 2]| {
        let [from, to] = samples_in(forces, span_s);
        let mut found = stretches(spindle, &forces.slices().map(|axis| &axis[from..to]), forces.rate_hz, span_s[0]);
        found.retain(|it| it.span_s[0] < window_s[1] && it.span_s[1] > window_s[0]);
        Stretch::worst(&found)
    };
    // Only a line that stands alone can be a tone which the air has too.
    let with_air = || within(crate::number::extent(air_s.iter().flatten().copied().chain(window_s)));
    within(window_s).and_then(|found| if found.has_side_lines { Some(found) } else { with_air() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    const SPINDLE: Spindle = Spindle { rpm: 6000.0, flutes: 3, likeness: Likeness::Unknown };

    proptest! {
        #![proptest_config(crate::process::tests::seeded(12))]

        #[test]
        fn the_frames_do_not_depend_on_how_the_stream_is_cut(size in 1..9000usize, length in 500..12_000usize) {
            let wave = |hz: f64, i: usize| (std::f64::consts::TAU * hz * i as f64 / 8000.0).sin();
            let samples: Vec<f64> = (0..length).map(|i| wave(301.0, i) + wave(1137.0, i)).collect();
            let frames = |size: usize| {
                let mut detector = Detector::new(SPINDLE, 8000.0, 0.0).unwrap();
                let mut frames: Vec<Frame> = samples.chunks(size).flat_map(|piece| detector.push(&[piece])).collect();
                frames.extend(detector.flush(0.0));
                frames.into_iter().map(|frame| ((frame.span_s[0] * 8000.0).round(), frame.lines[0].hz)).collect::<Vec<_>>()
            };
            prop_assert_eq!(frames(size), frames(length));
            prop_assert!(frames(size).iter().all(|(_, hz)| (hz - 1137.0).abs() < 2.0));
        }
    }

    #[test]
    fn no_line_that_counts_passes_for_a_repeating_force() {
        let wave = |hz: f64, i: usize| (std::f64::consts::TAU * hz * i as f64 / 8000.0).cos();
        let mut mean: Series = [0; 3].map(|_| vec![nalgebra::Complex::ZERO; 8]);
        mean[0][3] = 0.5.into();
        for (share, is_chatter) in [(0.02, false), (0.105, true)] {
            let force = |i: usize| wave(300.0, i) + share * (wave(1137.0, i) + 0.1 * wave(837.0, i));
            let axes = [(0..1250).map(force).collect(), vec![0.0; 1250], vec![0.0; 1250]];
            let (forces, window_s) = (Forces { axes, rate_hz: 8000.0, ..Forces::default() }, [0.0, 1250.0 / 8000.0]);
            assert_eq!(in_window(SPINDLE, &forces, window_s, &[]).is_some(), is_chatter);
            assert_eq!(repeats(SPINDLE, &forces, window_s, &mean), !is_chatter);
        }
    }

    #[test]
    fn the_suggested_speeds_lie_on_both_sides_with_the_nearest_first() {
        assert_eq!(SPINDLE.whole_wave_speeds(1020.0), [(6800.0, 3), (5100.0, 4), (4080.0, 5), (10_200.0, 2)]);
    }
}
