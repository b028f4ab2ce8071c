//! Conditions a raw recording: its zero, its steady window, its true speed and its mean revolution.

use super::chain::Chain;
use super::chatter::Stretch;
use super::forces::Forces;
use super::hum::{Hum, MAINS_HZ};
use super::leak::{self, Leakage};
use super::revolution::{MeanRevolution, power, sides};
use super::spectrum::Spectrum;
use super::speed::{SEARCHED, strongest_period};
use super::window::{Part, Window, no_cut};
use crate::error::{Error, Result, Warning};
use crate::number::{counted, fixed, median, significant};
use std::borrow::Cow;
use std::ops::Range;

/// The highest order kept, for a tool with few flutes: a revolution of 360 points.
const ORDERS: usize = 179;
/// Lines that beat fewer times than this within the window cannot be told apart.
const LEAST_BEATS: f64 = 4.0;
/// The mains holds its phase for about this long.
const STEADY_MAINS_S: f64 = 5.0;

/// What the job leads us to expect of a recording.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Expected<'a> {
    pub(crate) spindle_rpm: f64,
    pub(crate) flutes: usize,
    /// The RMS of the tooth-passing line over the mean force, for ordinary coefficients.
    pub(crate) tooth_ripple: f64,
    pub(crate) part: Part,
    pub(crate) chain: &'a Chain,
    /// Take the programmed speed as the true one.
    pub(crate) trusts_speed: bool,
    /// Go on where the signal shows the speed, but with another number of flutes.
    pub(crate) doubts_flutes: bool,
    /// Seek hum in the cut itself, where there is no air and the chain states none.
    pub(crate) doubts_hum: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct SteadyCut {
    pub(crate) names: [String; 3],
    /// The channel that the file lacks.
    pub(crate) absent: Option<usize>,
    /// On the dynamometer's axes, with the zero removed, and the leak and the hum that the chain states.
    pub(crate) mean: MeanRevolution,
    pub(crate) spindle_rpm: f64,
    pub(crate) window_s: [f64; 2],
    pub(crate) air_s: Vec<[f64; 2]>,
    pub(crate) passes_s: Vec<[f64; 2]>,
    /// Which of those this is, from 0.
    pub(crate) pass: usize,
    /// Of the three axes together.
    pub(crate) spectrum: Spectrum,
    /// Within the window, once it has been listened for.
    pub(crate) chatter: Option<Stretch>,
    /// As recorded.
    pub(crate) hum: Option<Hum>,
    /// Beyond what the chain states.
    pub(crate) leakage: [Leakage; 3],
    /// Why it would have been refused, if its flutes were not in doubt.
    pub(crate) objection: Option<Error>,
    pub(crate) warnings: Vec<Warning>,
}

/// The window, and a revolution in samples.
fn locate(forces: &Forces, expected: &Expected<'_>, programmed: f64) -> Result<(Window, f64)> {
    let window = Window::find(forces, expected.part, programmed)?;
    if expected.trusts_speed {
        return Ok((window, programmed));
    }
    let period = strongest_period(window.longest(forces), programmed, expected.flutes);
    // Blocks of true revolutions are steadier, and so place the window better.
    let window = Window::find(forces, expected.part, period)?;
    let refined = refined(forces, &window, period, expected.flutes)?;
    Ok((window, refined))
}

fn refined(forces: &Forces, window: &Window, period: f64, flutes: usize) -> Result<f64> {
    let refined = window.fold(forces, period, 3 * flutes)?.true_period(3 * flutes);
    Ok(if (refined / period - 1.0).abs() < 0.02 { refined } else { period })
}

/// From the air, or with none from the cut, where it lies clear of the spindle's orders.
fn hum_of(forces: &Forces, window: &Window, period: f64, stated_hz: Option<f64>) -> Option<Hum> {
    let (spindle_hz, steady) = (forces.rate_hz / period, [window.longest_stretch()]);
    let is_in_air = !window.pass.air.is_empty();
    let is_clear = |hz: f64| {
        let beat_hz = (hz - (hz / spindle_hz).round() * spindle_hz).abs();
        is_in_air || beat_hz * steady[0].len() as f64 / forces.rate_hz >= LEAST_BEATS
    };
    let stretches = if is_in_air { &window.pass.air[..] } else { &steady };
    let measured = |mains_hz: f64| Hum::of(&forces.slices(), stretches, forces.rate_hz, mains_hz, is_clear);
    let usual = || MAINS_HZ.into_iter().filter_map(measured).max_by(|a, b| a.rms().total_cmp(&b.rms()));
    stated_hz.and_then(measured).or_else(usual)
}

impl SteadyCut {
    pub(crate) fn of(recorded: &Forces, expected: &Expected<'_>) -> Result<Self> {
        let programmed = recorded.rate_hz * 60.0 / expected.spindle_rpm;
        if programmed < 2.5 * expected.flutes as f64 {
            let [rate, tooth] =
                [1.0, expected.flutes as f64 / programmed].map(|by| significant(by * recorded.rate_hz, 4));
            let cause = format!("a rate of {rate} Hz cannot show teeth that pass at {tooth} Hz");
            return Err(Error::new(
                cause,
                "check spindle_rpm and the file's time unit, or record at ten times the tooth frequency",
            ));
        }
        let (&Chain { time_constant_s, mains_hz, .. }, mut forces) = (expected.chain, Cow::Borrowed(recorded));
        if let Some(time_constant_s) = time_constant_s {
            forces.to_mut().axes.iter_mut().for_each(|axis| leak::restore(axis, time_constant_s * recorded.rate_hz));
        }
        let (mut window, mut period) = locate(&forces, expected, programmed)?;
        let seeks_hum = expected.doubts_hum || mains_hz.is_some() || !window.pass.air.is_empty();
        let hum = seeks_hum.then(|| hum_of(&forces, &window, period, mains_hz)).flatten();
        if let Some(hum) = hum.as_ref().filter(|hum| Some(hum.mains_hz) == mains_hz) {
            hum.remove(&mut forces.to_mut().axes);
            // Far from its own air the hum is not in step, so other passes are not sought again.
            if window.stages.passes.len() == 1 {
                (window, period) = locate(&forces, expected, programmed)?;
            } else {
                window = Window::within(window.stages, &forces, expected.part, period)?;
                period =
                    if expected.trusts_speed { period } else { refined(&forces, &window, period, expected.flutes)? };
            }
        }
        let orders = ORDERS.max(12 * expected.flutes);
        let (folded, spectrum) = rayon::join(
            || window.fold(&forces, period, orders),
            || spectrum(window.longest(&forces), forces.rate_hz, period),
        );
        let mut folded = folded?;
        folded.follow_wander(3 * expected.flutes);
        let span_s = |samples: &Range<usize>| [samples.start, samples.end].map(|i| forces.time_s(i));
        let mut cut = Self {
            names: recorded.names.clone(),
            absent: recorded.absent,
            mean: folded.mean(),
            spindle_rpm: forces.rate_hz * 60.0 / period,
            window_s: span_s(&window.pass.steady),
            air_s: window.pass.air.iter().map(span_s).collect(),
            passes_s: window.stages.passes.iter().map(|pass| span_s(&pass.cut)).collect(),
            pass: window.place,
            spectrum,
            chatter: None,
            hum,
            leakage: Leakage::of(&forces, &window.pass, period),
            objection: None,
            warnings: window.warnings(recorded),
        };
        match if expected.trusts_speed { Ok(true) } else { cut.shows_speed(expected) } {
            Ok(true) => {}
            Ok(false) => {
                cut.mean = window.fold(&forces, programmed, orders)?.mean();
                cut.spindle_rpm = expected.spindle_rpm;
                cut.warnings.push(Warning::new(
                    "the force is too even to show the spindle's speed, so the programmed one was taken on trust",
                ));
            }
            Err(objection) => return cut.with_other_flutes(recorded, expected, objection),
        }
        let middle = window.pass.steady.start.midpoint(window.pass.steady.end);
        cut.mean.noise.iter_mut().zip(&window.zeros).for_each(|(noise, zero)| noise[0] += zero.variance_at(middle));
        cut.warnings.extend(cut.unsteadiness());
        let lost =
            time_constant_s.map_or(0.0, |time_constant_s| forces.len() as f64 / forces.rate_hz / time_constant_s);
        if lost > 0.01 && window.pass.cut.start == 0 {
            cut.warnings.push(Warning::new(
                "the cut began before the recording, so what the amplifier had leaked by then cannot be restored",
            ));
        }
        Ok(cut)
    }

    /// Of forces that are means already, with one sample each.
    pub(crate) fn of_means(means: &Forces, spindle_rpm: f64) -> Self {
        let series = means.axes.each_ref().map(|axis| vec![axis[0].into()]);
        Self {
            names: means.names.clone(),
            absent: means.absent,
            mean: MeanRevolution { series, noise: [(); 3].map(|()| vec![0.0]), revolutions: 0, levels: [0.0; 3] },
            spindle_rpm,
            window_s: [0.0; 2],
            air_s: Vec::new(),
            passes_s: vec![[0.0; 2]],
            pass: 0,
            spectrum: Spectrum::default(),
            chatter: None,
            hum: None,
            leakage: Default::default(),
            objection: None,
            warnings: Vec::new(),
        }
    }

    /// Whether nothing but the mean force is known, or kept.
    pub(crate) fn is_mean(&self) -> bool {
        self.mean.series[0].len() == 1
    }

    pub(crate) fn keep_the_mean(&mut self) {
        self.mean.series.iter_mut().for_each(|axis| axis.truncate(1));
        self.mean.noise.iter_mut().for_each(|axis| axis.truncate(1));
    }

    /// Tries the number of flutes that would give the strongest line.
    fn with_other_flutes(&self, recorded: &Forces, expected: &Expected<'_>, objection: Error) -> Result<Self> {
        let (line_hz, _) = self.spectrum.strongest(self.spindle_rpm / 120.0, |_| true).unwrap_or_default();
        let flutes = (line_hz * 60.0 / expected.spindle_rpm).round() as usize;
        if !expected.doubts_flutes || !(1..=16).contains(&flutes) || flutes == expected.flutes {
            return Err(objection);
        }
        match Self::of(recorded, &Expected { flutes, tooth_ripple: 1.0, doubts_flutes: false, ..*expected }) {
            Ok(cut) => Ok(Self { objection: Some(objection), ..cut }),
            Err(_) => Err(objection),
        }
    }

    pub(crate) fn unsteadiness(&self) -> Option<Warning> {
        let [low, high] = crate::number::extent(self.mean.levels);
        // The window is the flattest part of the cut, so a trend within it understates the whole.
        let [first, between, last] = self.mean.levels;
        let is_trend = (between - first) * (last - between) > 0.1 * (last - first).powi(2);
        (high > if is_trend { 1.05 } else { 1.12 } * low).then(|| {
            Warning::new(format!(
                "the cut is not steady: its force changes by {}% within the window; set window_s, or check the stock and the tool",
                fixed(100.0 * (high / low - 1.0), 0)
            ))
        })
    }

    /// The RMS of the resultant over the mean revolution.
    pub(crate) fn rms(&self) -> f64 {
        (0..self.mean.series[0].len()).map(|k| power(&self.mean.series, k)).sum::<f64>().sqrt()
    }

    /// Whether order `k` may still hold hum of `mains_hz`, whose phase could not be followed through the cut.
    pub(crate) fn is_drowned(&self, k: usize, mains_hz: f64) -> bool {
        let (hz, [start, end]) = (k as f64 * self.spindle_rpm / 60.0, self.window_s);
        let harmonic = (hz / mains_hz).round() as usize;
        let is_left = match &self.air_s[..] {
            [] => harmonic == 1 || harmonic == 3,
            [before, after] if after[0] - before[1] < STEADY_MAINS_S => false,
            _ => self.hum.as_ref().is_some_and(|hum| hum.mains_hz == mains_hz && hum.has(harmonic)),
        };
        k > 0 && is_left && (hz - harmonic as f64 * mains_hz).abs() * (end - start) < LEAST_BEATS
    }

    /// For each channel, whether the cut shows on it. One that is unplugged or switched off has only noise.
    pub(crate) fn live_channels(&self) -> [bool; 3] {
        let (MeanRevolution { series, noise, .. }, whole) = (&self.mean, self.rms());
        if self.is_mean() && self.mean.revolutions == 0 {
            // A mean that was typed is meant, however small.
            return [0, 1, 2].map(|axis| series[axis][0].re != 0.0);
        }
        let orders = 1..series[0].len().min(40);
        let is_ripple_strong = orders.clone().map(|k| power(series, k)).sum::<f64>() > (0.05 * whole).powi(2);
        [0, 1, 2].map(|axis| {
            let ripple: f64 = orders.clone().map(|k| sides(k) * series[axis][k].norm_sqr()).sum();
            let scatter: f64 = orders.clone().map(|k| sides(k) * noise[axis][k]).sum();
            let has_mean = series[axis][0].re.abs()
                > if self.is_mean() { 0.0005 } else { 0.005 } * whole + 5.0 * noise[axis][0].sqrt();
            // With no air a level may be only the zero, so it counts where the other channels show no more.
            ripple > 2.5 * scatter + (0.001 * whole).powi(2) || has_mean && !(self.air_s.is_empty() && is_ripple_strong)
        })
    }

    /// False for a cut whose force is rightly too even to tell.
    fn shows_speed(&self, expected: &Expected<'_>) -> Result<bool> {
        let MeanRevolution { series, noise, .. } = &self.mean;
        let flutes = expected.flutes;
        let floor = median(noise[0].iter().zip(&noise[1]).zip(&noise[2]).skip(1).map(|((x, y), z)| 2.0 * (x + y + z)));
        let is_clear = |k: usize| power(series, k) > 12.0 * floor + 1e-12 * power(series, 0);
        let (line_hz, line) = self.spectrum.strongest(self.spindle_rpm / 120.0, |_| true).unwrap_or_default();
        let has_line = line > 6.0 * median(self.spectrum.amplitudes.iter().copied()) + 1e-6 * power(series, 0).sqrt();
        let line_power = line * line / 2.0;
        let is_shown = if expected.tooth_ripple > 0.15 {
            let tooth = power(series, flutes);
            is_clear(flutes)
                && (tooth > (0.25 * expected.tooth_ripple).powi(2) * power(series, 0) && tooth > 0.01 * line_power
                    || tooth > 0.2 * line_power)
        } else {
            (1..=2 * flutes).any(|k| is_clear(k) && power(series, k) > 0.1 * line_power)
        };
        let is_even = expected.tooth_ripple <= 0.15 && line_power < 0.02f64.powi(2) * power(series, 0);
        if is_shown && (self.spindle_rpm / expected.spindle_rpm - 1.0).abs() < 0.97 * SEARCHED {
            Ok(true)
        } else if is_even && !self.air_s.is_empty() {
            Ok(false)
        } else if !has_line && self.air_s.is_empty() {
            Err(no_cut())
        } else {
            let mut cause =
                format!("the signal does not show the stated speed of {} rpm", significant(expected.spindle_rpm, 6));
            if has_line {
                let [hz, rpm] = [line_hz, line_hz * 60.0 / flutes as f64].map(|value| significant(value, 3));
                cause +=
                    &format!("; its strongest line, at {hz} Hz, would be {rpm} rpm with {}", counted(flutes, "flute"));
            }
            Err(Error::new(
                cause,
                "check spindle_rpm, flutes and the file's rate, and that it holds a cut; ⟦trust-speed⟧ skips this check",
            ))
        }
    }
}

fn spectrum(axes: [&[f64]; 3], rate_hz: f64, period: f64) -> Spectrum {
    // A short record needs all its samples to part the orders.
    let available = Some(1 << axes[0].len().ilog2()).filter(|&most| most as f64 > 8.0 * period);
    let longest = ((16.0 * period) as usize).next_power_of_two().max(2048).min(available.unwrap_or(axes[0].len()));
    let [mut sum, y, z] = axes.map(|axis| Spectrum::of(&axis[..axis.len().min(6 * longest)], rate_hz, longest));
    for ((x, y), z) in sum.amplitudes.iter_mut().zip(y.amplitudes).zip(z.amplitudes) {
        *x = (*x * *x + y * y + z * z).sqrt();
    }
    sum
}
