//! Chatter so violent that it never repeats, and shows as humps in place of lines.
//!
//! Each tooth still cuts the waves that the last one left, so the humps lie a tooth frequency apart, and between the
//! teeth's harmonics. Noise has no such spacing, and does not swell with each tooth.

use super::angle::Revolutions;
use super::lines::Orders;
use crate::signal::spectrum::{Spectrum, turns};
use nalgebra::Complex;
use std::f64::consts::{FRAC_PI_2, TAU};

/// How much of the power must follow that spacing.
const SPACED: f64 = 0.15;
/// More than a room gives.
const WELL_SPACED: f64 = 0.3;
/// Power in fewer bins than this is lines.
const LEAST_BINS: f64 = 30.0;
/// What does not repeat drowns the teeth at so many times their amplitude.
const DROWNING: f64 = 2.0;
/// Of the teeth: the least part of it that comes in bursts, one for each tooth. A room's or an amplifier's noise has none.
const BURSTS: f64 = 0.6;

#[derive(Debug, Clone, Copy)]
pub(super) struct Humps {
    /// Of the highest.
    pub(super) hz: f64,
    /// Of them all.
    pub(super) amplitude: f64,
    /// They drown the teeth.
    pub(super) is_violent: bool,
}

/// A spectrum's power, from half the tooth frequency up.
struct Power {
    bins: Vec<f64>,
    first: usize,
    whole: f64,
    step_hz: f64,
    tooth_hz: f64,
}

impl Power {
    fn of(amplitudes: &[f64], step_hz: f64, tooth_hz: f64) -> Self {
        let first = (0.5 * tooth_hz / step_hz) as usize;
        let bins: Vec<f64> = amplitudes.iter().skip(first).map(|amplitude| amplitude * amplitude).collect();
        Self { whole: bins.iter().sum(), bins, first, step_hz, tooth_hz }
    }

    fn hz(&self, bin: usize) -> f64 {
        (self.first + bin) as f64 * self.step_hz
    }

    /// A Hann window spreads a line's power over one and a half bins.
    fn amplitude(&self) -> f64 {
        (self.whole / 1.5).sqrt()
    }

    /// The bins that it fills.
    fn breadth(&self) -> f64 {
        self.whole * self.whole / self.bins.iter().map(|power| power * power).sum::<f64>()
    }

    /// The share that follows the teeth's spacing, and its phase from their harmonics, if it lies in such humps.
    fn spacing(&self) -> Option<Complex<f64>> {
        // Less the mean over a tooth frequency, or a spectrum that merely slopes would seem spaced.
        let span = (self.tooth_hz / self.step_hz).round() as usize;
        let (mut sum, mut spaced) = (self.bins.iter().take(span).sum::<f64>(), Complex::<f64>::ZERO);
        let waves = turns(TAU * self.step_hz / self.tooth_hz).skip(self.first + span / 2);
        for (near, wave) in self.bins.windows(span + 1).zip(waves) {
            spaced += wave * ((near[span / 2] - sum / span as f64) / self.whole);
            sum += near[span] - near[0];
        }
        let moment = |by: i32| {
            self.bins.iter().enumerate().map(|(bin, power)| power * self.hz(bin).powi(by)).sum::<f64>() / self.whole
        };
        // Chance gives about 1/√bins, and one hump is spaced from nothing.
        let breadth = self.breadth();
        let is_spaced = breadth > LEAST_BINS && spaced.norm() > SPACED && spaced.norm_sqr() * breadth > 5.0;
        (is_spaced && spaced.arg().abs() > 0.6 && moment(2) - moment(1).powi(2) > (0.6 * self.tooth_hz).powi(2))
            .then_some(spaced)
    }

    fn humps(&self, spindle_hz: f64, is_violent: bool) -> Option<Humps> {
        let width = ((0.4 * spindle_hz / self.step_hz) as usize).max(1);
        let sums = self.bins.windows(width).map(|near| near.iter().sum::<f64>());
        let (top, _) = sums.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Humps { hz: self.hz(top + width / 2), amplitude: self.amplitude(), is_violent })
    }
}

/// Humps that drown the teeth. A room colours sound with humps of its own, so this is only for a force, which has a mean.
pub(super) fn violent(in_time: &Spectrum, orders: &Orders) -> Option<Humps> {
    let power = Power::of(&in_time.amplitudes, in_time.step_hz, orders.tooth_hz());
    let is_violent = power.amplitude() > DROWNING * orders.teeth().1 && orders.level > 0.03 * power.amplitude();
    (is_violent && power.spacing().is_some()).then(|| power.humps(orders.hz, true))?
}

/// Humps beside strong orders, which would hide their spacing and so are cut down to the bins beside them.
pub(super) fn lesser(in_angle: &Spectrum, turns: &Revolutions, orders: &Orders) -> Option<Humps> {
    let count = turns.count;
    // Where the teeth cancel, as four do in a slot, they are no measure of violence.
    let teeth = Some(orders.teeth().1).filter(|&teeth| teeth >= orders.forced(0.5 * orders.hz))?;
    let (mut bins, reach) = (in_angle.amplitudes.clone(), (count / 8).clamp(1, 2));
    for order in (count..bins.len().saturating_sub(reach + 1)).step_by(count) {
        let beside = bins[order - reach - 1].min(bins[order + reach + 1]);
        bins[order - reach..=order + reach].fill(beside);
    }
    let power = Power::of(&bins, in_angle.step_hz, orders.tooth_hz());
    let is_distinct = |spaced: Complex<f64>| spaced.norm() > WELL_SPACED && spaced.arg().abs() > FRAC_PI_2;
    let is_in_bursts =
        || power.breadth() > LEAST_BINS && power.amplitude() * turns.pulsing(orders.spindle.flutes) > BURSTS * teeth;
    let is_chatter = power.amplitude() > teeth && (power.spacing().is_some_and(is_distinct) || is_in_bursts());
    is_chatter.then(|| power.humps(orders.hz, false))?
}
