//! The frequencies at which the tool moves most, apart from the teeth's harmonics.
//!
//! Acceleration and sound show the motion itself. A force shows it through the tool's resonances, if they are known.

use super::lines::Orders;
use super::peaks::spectrum;
use crate::signal::spectrum::Spectrum;
use nalgebra::Complex;
use std::ops::Range;

/// Frequencies within this share of each other count as one.
pub(super) const SAME: f64 = 0.02;
/// Erratic chatter spreads its power, so that is gathered over this share of the frequency on either side.
const GATHERED: f64 = 0.005;
/// Of a resonance's frequency. Below that the tool only follows the force, which is no chatter.
const RESONANT: Range<f64> = 0.6..2.0;
/// Another frequency with this share of the power may as well be the vibration.
const RIVAL: f64 = 0.5;

/// A mode of the tool, and the channel whose force drives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Resonance {
    pub(crate) channel: usize,
    pub(crate) hz: f64,
    pub(crate) damping: f64,
    pub(crate) stiffness: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Motion {
    pub(super) hz: f64,
    power: f64,
}

/// The greatest few of one frame, the greatest first. Spare places have no power.
pub(super) type Motions = [Motion; 6];

/// The spectrum of the motion that forces give.
pub(super) fn driven(forces: &[&[f64]], step_hz: f64, resonances: &[Resonance]) -> Spectrum {
    let mut powers = vec![0.0; forces[0].len() / 2 + 1];
    for (channel, force) in forces.iter().enumerate() {
        let own: Vec<&Resonance> = resonances.iter().filter(|it| it.channel == channel).collect();
        let amplitudes = if own.is_empty() { Vec::new() } else { spectrum(&[force], step_hz).amplitudes };
        for (bin, (power, amplitude)) in powers.iter_mut().zip(amplitudes).enumerate() {
            let receptance = |it: &&Resonance| {
                let ratio = bin as f64 * step_hz / it.hz;
                let dynamic = Complex::new(1.0 - ratio * ratio, 2.0 * it.damping * ratio);
                RESONANT.contains(&ratio).then(|| (dynamic * it.stiffness).inv())
            };
            *power += (own.iter().filter_map(receptance).sum::<Complex<f64>>() * amplitude).norm_sqr();
        }
    }
    Spectrum { step_hz, amplitudes: powers.into_iter().map(f64::sqrt).collect() }
}

/// The same from acceleration or sound, around its line at `heard_hz`.
pub(super) fn integrated(heard: &Spectrum, orders: &Orders, heard_hz: f64) -> Spectrum {
    // The machine's resonance lies near the centre of the lines, and never so low as to leave that one out.
    let near = orders.peaks.iter().filter(|it| (0.3..2.0).contains(&(it.hz / heard_hz)) && !orders.is_hum(it.hz));
    let powers = near.map(|peak| (peak.hz, (peak.amplitude / peak.hz).powi(2)));
    let (moment, power) = powers.fold((0.0, 0.0), |(moment, all), (hz, power)| (moment + hz * power, all + power));
    let resonance_hz = if power > 0.0 { f64::max(moment / power, 1.1 * heard_hz / RESONANT.end) } else { heard_hz };
    let motion = |(bin, amplitude): (usize, &f64)| {
        let hz = bin as f64 * heard.step_hz;
        if RESONANT.contains(&(hz / resonance_hz)) { amplitude / (hz * hz) } else { 0.0 }
    };
    Spectrum { step_hz: heard.step_hz, amplitudes: heard.amplitudes.iter().enumerate().map(motion).collect() }
}

/// `moved` is against the angle. `tones_hz` are lines that have some other source.
pub(super) fn strongest(moved: &Spectrum, orders: &Orders, tones_hz: &[f64]) -> Option<Motions> {
    let (all, step_hz) = (&moved.amplitudes, moved.step_hz);
    let per_tooth = (orders.tooth_hz() / step_hz).round() as usize;
    let power = |bin: usize| {
        let hz = bin as f64 * step_hz;
        let is_tone = orders.is_hum(hz) || tones_hz.iter().any(|tone_hz| (tone_hz - hz).abs() < 2.0 * step_hz);
        // A Hann window puts each of the teeth's harmonics in three bins.
        if (bin + 1) % per_tooth <= 2 || is_tone { 0.0 } else { all[bin] * all[bin] }
    };
    let first = all.iter().position(|&amplitude| amplitude > 0.0)?.max(1);
    let last = all.iter().rposition(|&amplitude| amplitude > 0.0)?;
    let (mut powers, mut found) = ((first..last).map(power).collect::<Vec<_>>(), Motions::default());
    let around = |i: usize, spare: usize| {
        let reach = ((GATHERED * (first + i) as f64 + 0.5) as usize).max(1) + spare;
        i.saturating_sub(reach)..(i + reach + 1).min(last - first)
    };
    for motion in &mut found {
        let gathered = (0..powers.len()).map(|i| (i, powers[around(i, 0)].iter().sum::<f64>()));
        let Some((top, power)) = gathered.filter(|it| it.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        let highest = around(top, 0).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(top);
        *motion = Motion { hz: moved.line_hz(first + highest), power };
        powers[around(top, 1)].fill(0.0);
    }
    (found[0].power > 0.0).then_some(found)
}

/// The frequency with the most power over several frames, and whether another comes near it.
pub(super) fn greatest(frames: &[&Motions]) -> Option<(f64, bool)> {
    let mut all: Vec<Motion> = frames.iter().flat_map(|motions| **motions).filter(|it| it.power > 0.0).collect();
    all.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    let gathered = |middle: &Motion| {
        let from = all.partition_point(|it| it.hz < (1.0 - GATHERED) * middle.hz);
        let near = &all[from..all.partition_point(|it| it.hz <= (1.0 + GATHERED) * middle.hz)];
        let (power, mut below) = (near.iter().map(|it| it.power).sum::<f64>(), 0.0);
        // The median, since the frames in which chatter starts and ends read it less exactly.
        let median = near.iter().find(|it| {
            below += it.power;
            2.0 * below >= power
        });
        Motion { hz: median.unwrap_or(middle).hz, power }
    };
    let sums: Vec<Motion> = all.iter().map(gathered).collect();
    let best = sums.iter().max_by(|a, b| a.power.total_cmp(&b.power))?;
    Some((best.hz, sums.iter().any(|it| (it.hz / best.hz - 1.0).abs() > SAME && it.power > RIVAL * best.power)))
}
