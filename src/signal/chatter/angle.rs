//! A frame against the spindle's angle in place of time, so that a wandering speed does not smear the orders.

use super::{each_channel, is_smooth};
use crate::number::mean;
use crate::signal::revolution::nearest_peak;
use crate::signal::spectrum::{forward, turns};
use nalgebra::Complex;
use pulp::{Arch, Simd, WithSimd};
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

const TAPS: usize = 8;
const PHASES: usize = 1024;
/// The most by which one revolution may differ from the frame's mean, as a share.
const MOST_WANDER: f64 = 0.04;

/// A Lanczos kernel at each fraction of a sample.
static KERNEL: LazyLock<Vec<[f64; TAPS]>> = LazyLock::new(|| {
    const HALF: f64 = (TAPS / 2) as f64;
    let whole = |tap: usize| tap as f64 + 1.0 - HALF;
    let lobes: [Complex<f64>; TAPS] = std::array::from_fn(|tap| Complex::cis(PI * whole(tap) / HALF));
    let weights = |(phase, turn): (usize, Complex<f64>)| {
        // sin πx differs from tap to tap only by its sign, so its size goes with the scaling to a sum of 1.
        let mut weights = [0.0; TAPS];
        for (tap, weight) in weights.iter_mut().enumerate() {
            let away = whole(tap) - (phase as f64 + 0.5) / PHASES as f64;
            *weight = (lobes[tap] * turn).im / (away * away) * if tap % 2 == 0 { 1.0 } else { -1.0 };
        }
        let scale = 1.0 / weights.iter().sum::<f64>();
        weights.map(|weight| weight * scale)
    };
    let step = -PI / (HALF * PHASES as f64);
    let first = Complex::cis(step / 2.0);
    turns(step).take(PHASES).map(|turn| turn * first).enumerate().map(weights).collect()
});

/// Whole revolutions of `points` samples each.
pub(super) struct Revolutions {
    pub(super) channels: Vec<Vec<f64>>,
    pub(super) points: usize,
    pub(super) count: usize,
    /// Where each revolution starts and the last ends, in samples of the frame.
    pub(super) marks: Vec<f64>,
}

impl Revolutions {
    /// `period` is a revolution in samples. The speed is followed by `orders`, if that makes them more alike.
    pub(super) fn of(channels: &[&[f64]], period: f64, flutes: usize, orders: &[usize]) -> Option<Self> {
        let length = channels[0].len();
        let count = Some((length.saturating_sub(TAPS) as f64 / period) as usize).filter(|&count| count >= 4)?;
        let per_tooth = ((1.1 * period / flutes as f64) as usize / 2 + 1..).find(|&half| is_smooth(half))? * 2;
        let first = (length as f64 - count as f64 * period) / 2.0;
        let marks: Vec<f64> = (0..=count).map(|turn| first + turn as f64 * period).collect();
        let even = Self::at(channels, marks, per_tooth * flutes);
        if orders.is_empty() {
            return Some(even);
        }
        let lags = even.lags(orders);
        let marks: Vec<f64> = even.marks.iter().zip(&lags).map(|(mark, lag)| mark + lag / TAU * period).collect();
        if lags.iter().all(|lag| lag.abs() * (orders[orders.len() - 1] as f64) < 0.1) {
            return Some(even);
        }
        let followed = Self::at(channels, marks, even.points);
        Some(if followed.unlikeness() < even.unlikeness() { followed } else { even })
    }

    fn at(channels: &[&[f64]], marks: Vec<f64>, points: usize) -> Self {
        let (count, last) = (marks.len() - 1, (channels[0].len() - TAPS) as f64);
        let mut places = Vec::with_capacity(count * points);
        for turn in marks.windows(2) {
            let (start, step) = (turn[0] - (TAPS / 2 - 1) as f64, (turn[1] - turn[0]) / points as f64);
            let place = |point: u32| (start + f64::from(point) * step).clamp(0.0, last) * PHASES as f64;
            places.extend((0..points as u32).map(|point| place(point) as i64 as usize));
        }
        let resampled = each_channel(channels, |samples| Arch::new().dispatch(Resampling { samples, places: &places }));
        Self { channels: resampled, points, count, marks }
    }

    /// The sum of squares of what changes from one revolution to the next, away from the frame's ends.
    fn unlikeness(&self) -> f64 {
        self.differences()[1..self.count - 2].iter().map(|size| size * size).sum()
    }

    /// For each channel, these rising orders of one revolution, with zero at any other.
    fn series(&self, turn: usize, orders: &[usize]) -> Vec<Vec<Complex<f64>>> {
        let of = |channel: &Vec<f64>| {
            let bins = forward(channel[turn * self.points..][..self.points].to_vec());
            let mut kept = vec![Complex::ZERO; orders[orders.len() - 1] + 1];
            orders.iter().for_each(|&order| kept[order] = bins.get(order).copied().unwrap_or_default());
            kept
        };
        self.channels.iter().map(of).collect()
    }

    /// The angle by which the spindle is late at each mark.
    fn lags(&self, orders: &[usize]) -> Vec<f64> {
        let series: Vec<_> = (0..self.count).map(|turn| self.series(turn, orders)).collect();
        let energy = |turn: &Vec<Vec<Complex<f64>>>| turn.iter().flatten().map(Complex::norm_sqr).sum::<f64>();
        let mut slips = Vec::with_capacity(self.count);
        for pair in series.windows(2) {
            let cross: Vec<Complex<f64>> = (0..pair[0][0].len())
                .map(|k| pair[1].iter().zip(&pair[0]).map(|(now, before)| now[k] * before[k].conj()).sum())
                .collect();
            let slip = nearest_peak(&cross, 0.0);
            let agreement: f64 = cross.iter().zip(turns(slip)).map(|(c, turn)| (c * turn).re).sum();
            let likeness = 2.0 * agreement / (energy(&pair[0]) + energy(&pair[1])).max(f64::MIN_POSITIVE);
            // Revolutions in the air, or at the entry, are unlike and say nothing.
            slips.push((slip, if slip.abs() < MOST_WANDER * TAU { likeness.max(0.0).powi(4) } else { 0.0 }));
        }
        let once = smoothed(&slips);
        // Smoothing what the first pass left over gives back the wander that it flattened.
        let left: Vec<_> = slips.iter().zip(&once).map(|(&(slip, weight), smooth)| (slip - smooth, weight)).collect();
        let slips: Vec<f64> = once.iter().zip(smoothed(&left)).map(|(first, second)| first + second).collect();
        // A slip runs from the middle of one revolution to that of the next, so each has half of two.
        let within = |turn: usize| slips[turn.saturating_sub(1)].midpoint(slips[turn.min(slips.len() - 1)]);
        let mut lags = vec![0.0];
        (0..self.count).for_each(|turn| lags.push(lags[turn] + within(turn)));
        let middle = mean(&lags);
        lags.into_iter().map(|lag| lag - middle).collect()
    }

    /// For each revolution, the size of its difference from the next.
    pub(super) fn differences(&self) -> Vec<f64> {
        let of = |all: &Vec<f64>, turn: usize| {
            let (this, next) = all[turn.min(self.count - 2) * self.points..][..2 * self.points].split_at(self.points);
            // Two sums, since one long chain of additions cannot be vectorised. The points are even in number.
            let pairs = this.as_chunks::<2>().0.iter().zip(next.as_chunks::<2>().0);
            let sums = pairs.fold([0.0; 2], |sums, (a, b)| [0, 1].map(|i| sums[i] + (a[i] - b[i]) * (a[i] - b[i])));
            sums[0] + sums[1]
        };
        (0..self.count).map(|turn| self.channels.iter().map(|all| of(all, turn)).sum::<f64>().sqrt()).collect()
    }

    /// How far the power of those differences swells with each tooth, from 0 to 1.
    pub(super) fn pulsing(&self, flutes: usize) -> f64 {
        let mut powers = vec![0.0; self.points / flutes];
        for all in &self.channels {
            for (this, next) in all.chunks_exact(powers.len()).zip(all[self.points..].chunks_exact(powers.len())) {
                powers.iter_mut().zip(this.iter().zip(next)).for_each(|(power, (a, b))| *power += (a - b) * (a - b));
            }
        }
        let swell: Complex<f64> = powers.iter().zip(turns(TAU / powers.len() as f64)).map(|(a, b)| a * b).sum();
        swell.norm() / powers.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// The RMS of the mean tooth of one revolution about its level, and of the mean with every second one negated.
    pub(super) fn common_and_alternating(&self, turn: usize, flutes: usize) -> (f64, f64) {
        let (pitch, mut powers) = (self.points / flutes, [0.0; 2]);
        for channel in &self.channels {
            let mut sums = vec![0.0; 2 * pitch];
            for pair in channel[turn * self.points..][..self.points].chunks_exact(2 * pitch) {
                sums.iter_mut().zip(pair).for_each(|(sum, value)| *sum += value);
            }
            let (level, (first, second)) = (2.0 * mean(&sums), sums.split_at(pitch));
            for (a, b) in first.iter().zip(second) {
                powers = [powers[0] + (a + b - level) * (a + b - level), powers[1] + (a - b) * (a - b)];
            }
        }
        powers.map(|power| (power / pitch as f64).sqrt() / flutes as f64).into()
    }

    /// The frame's mean revolution in samples, with its middle counting most, as in its spectrum.
    pub(super) fn period(&self) -> f64 {
        let (from, to) = (self.count / 4, self.count - self.count / 4);
        (self.marks[to] - self.marks[from]) / (to - from) as f64
    }

    /// For each revolution and channel, the amplitude and phase at an order that need not be whole.
    pub(super) fn at_order(&self, order: f64) -> Vec<Vec<Complex<f64>>> {
        let wave: Vec<Complex<f64>> = turns(-TAU * order / self.points as f64).take(self.points).collect();
        let of = |turn: &[f64]| {
            let level = mean(turn);
            turn.iter().zip(&wave).map(|(value, wave)| wave * (value - level)).sum::<Complex<f64>>() * 2.0
                / self.points as f64
        };
        let turn =
            |turn: usize| self.channels.iter().map(|all| of(&all[turn * self.points..][..self.points])).collect();
        (0..self.count).map(turn).collect()
    }
}

struct Resampling<'a> {
    samples: &'a [f64],
    /// Of each value's first tap, in phases.
    places: &'a [usize],
}

impl WithSimd for Resampling<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let (kernel, mut values) = (&KERNEL[..PHASES], vec![0.0; self.places.len()]);
        for (value, place) in values.iter_mut().zip(self.places) {
            let samples = S::as_simd_f64s(&self.samples[place / PHASES..][..TAPS]).0;
            let weights = S::as_simd_f64s(&kernel[place % PHASES]).0;
            let mut sum = simd.splat_f64s(0.0);
            for i in 0..TAPS / S::F64_LANES {
                sum = simd.mul_add_e_f64s(samples[i], weights[i], sum);
            }
            *value = simd.reduce_sum_f64s(sum);
        }
        values
    }
}

/// Means of values with weights over about three neighbours. Where the weights are slight they tend to zero.
fn smoothed(values: &[(f64, f64)]) -> Vec<f64> {
    let around = |i: usize| {
        let near = (i.saturating_sub(2)..values.len().min(i + 3)).map(|j| (values[j], [6.0, 4.0, 1.0][i.abs_diff(j)]));
        let (sum, total) = near.fold((0.0, 0.0), |(sum, total), ((value, weight), by): (_, f64)| {
            (sum + value * weight * by, total + weight * by)
        });
        sum / total.max(2.0)
    };
    (0..values.len()).map(around).collect()
}
