//! Finds where on its program a recording is at each moment.
//!
//! It needs no model: an edge law is fitted to the recording as it is aligned, so a wrong model cannot bend the time.

mod bins;
mod cruise;
mod stretches;
mod track;
mod warp;

pub(crate) use stretches::Stretch;

use super::load::{Contact, Physics, turned};
use super::walk::Work;
use crate::error::{Error, Result};
use crate::number::{fixed, mean, median, significant};
use crate::signal::forces::Forces;
use bins::{Bins, runs};
use nalgebra::{SMatrix, SVector};
use std::ops::Range;
use track::{Basis, PARTS, Track, force};
use warp::Warp;

/// A bin is whole revolutions, in which the tool travels about this share of its radius.
const BIN_TRAVEL: f64 = 0.08;
const LEAST_SAMPLES: f64 = 8.0;
/// The first alignment is of this many bins at most, and each later one of twice as many.
const FIRST_BINS: usize = 500;
/// A stretch of air on the track lasts at most this many bins.
const AIR_BINS: f64 = 4.0;
/// The bins on each side over which the machine's speed is taken.
const SPEED_BINS: usize = 3;
/// The weight in the law of a bin that is not at the usual speed.
const SLOWED: f64 = 0.02;
/// With a greater misfit, as a share of the force, the recording is not of this program.
const WORST_MISFIT: f64 = 0.25;

/// A recording, aligned with its program.
#[derive(Debug, Clone)]
pub(crate) struct Following {
    track: Track,
    bins: Bins,
    /// The track's time at each edge of a bin.
    times: Vec<f64>,
    coefficients: [f64; 6],
    /// The share of the programmed feed that the machine usually had.
    pub(crate) cruise: f64,
    /// The RMS of what the best edge law leaves in the plane, as a share of the force's.
    pub(crate) misfit: f64,
    /// For x, y and z on the tool, the given axis that fits and its sign.
    pub(crate) axes: ([usize; 3], [f64; 3]),
}

/// The mean force in each bin of a recording, beside a model's.
#[derive(Debug, Clone, Default)]
pub(crate) struct Overlay {
    pub(crate) time_s: Vec<f64>,
    /// NaN where samples were lost or clipped.
    pub(crate) measured: Vec<[f64; 3]>,
    pub(crate) predicted: Vec<[f64; 3]>,
    /// Both are `None` in the air. The speed is a share of the programmed feed.
    pub(crate) line: Vec<Option<usize>>,
    pub(crate) speed: Vec<Option<f64>>,
}

fn bin_s(work: &Work<'_>, rate_hz: f64) -> f64 {
    let cutting = || {
        work.moves
            .iter()
            .filter(|step| step.spindle_rpm > 0.0)
            .filter_map(|step| Some((step, step.feed?, work.cutter_of(step)?)))
    };
    let turn_s = 60.0 / median(cutting().map(|(step, ..)| step.spindle_rpm)).max(1.0);
    let travel_s =
        median(cutting().map(|(_, feed, place)| 60.0 * BIN_TRAVEL * work.cutters[place].tool().radius / feed));
    turn_s * (travel_s / turn_s).round().max((LEAST_SAMPLES / rate_hz / turn_s).ceil())
}

fn mismatch(cause: String) -> Error {
    Error::new(
        cause,
        "check that it is of this program and this stock, and holds all of the cutting with some air before and after",
    )
}

impl Following {
    /// `forces` are taken to be those on the tool in the program's axes, but x and y may be swapped or reversed.
    pub(crate) fn of(work: Work<'_>, forces: &Forces) -> Result<Self> {
        let bin_s = bin_s(&work, forces.rate_hz);
        let (track, bins) = (Track::of(work, AIR_BINS * bin_s)?, Bins::of(forces, bin_s));
        let [lasts, needs] = [forces.len() as f64 / forces.rate_hz, track.length_s()].map(|s| significant(s, 3));
        let too_short = || mismatch(format!("the recording lasts {lasts} s, and the program cuts for {needs} s"));
        if bins.len() < 4 * AIR_BINS as usize || track.length_s() > 2.0 * bin_s * bins.len() as f64 {
            return Err(too_short());
        }
        let axes = ([0, 1, 2], [1.0; 3]);
        let mut found = Self {
            track,
            bins,
            times: Vec::new(),
            // An edge rubs about as much as a chip of 0.02 mm, which counts at a low feed.
            coefficients: [1.0, 0.4, 0.0, 0.02, 0.02, 0.0],
            cruise: 1.0,
            misfit: 1.0,
            axes,
        };
        // However the machine slows, the force's integral over time stays nearly the same.
        let size = |[x, y, _]: [f64; 3]| x.hypot(y);
        let measured: f64 = (0..found.bins.len()).map(|bin| size(found.bins.at(bin))).sum();
        found.cruise = found.least_speed();
        let step_s = bin_s * found.cruise;
        let along = (0..(found.track.length_s() / step_s) as usize)
            .map(|bin| found.track.basis_at(bin as f64 * step_s, found.cruise));
        let scale = measured / along.map(|basis| size(force(&basis, &found.coefficients))).sum::<f64>();
        if !scale.is_normal() {
            return Err(mismatch("there is no force in the plane to align".into()));
        }
        found.coefficients = found.coefficients.map(|k| k * scale);
        found.align(true, true).ok_or_else(too_short)?;
        found.find_axes();
        for pass in 0..2 {
            found.refit();
            found.cruise = found.usual_speed();
            found.align(false, pass == 0).ok_or_else(too_short)?;
        }
        found.refit();
        if found.misfit < 1.5 * WORST_MISFIT {
            found.settle_cruise().ok_or_else(too_short)?;
        }
        if found.misfit > WORST_MISFIT {
            let share = fixed(100.0 * found.misfit.min(1.0), 0);
            return Err(mismatch(format!(
                "the recording does not follow the program: the best alignment misses by {share}% of the force"
            )));
        }
        Ok(found)
    }

    fn refit(&mut self) {
        self.bins.take_zero(&self.air());
        (self.coefficients, self.misfit) = self.best_law(|force| force);
    }

    fn align(&mut self, is_by_size: bool, is_afresh: bool) -> Option<()> {
        let sizes = (0..self.bins.len()).map(|bin| self.bins.at(bin)).map(|[x, y, _]| x.hypot(y));
        let (sum, squares) = sizes.fold((0.0, 0.0), |(sum, squares), size| (sum + size, squares + size * size));
        let spread = squares / sum * (0.5 * self.misfit).clamp(0.03, 0.1);
        let warp =
            Warp { track: &self.track, coefficients: self.coefficients, cruise: self.cruise, spread, is_by_size };
        let mut group = if is_afresh { self.bins.len().div_ceil(FIRST_BINS).next_power_of_two() } else { 1 };
        let mut guide = (!is_afresh).then(|| self.times.clone());
        loop {
            let times = warp.times(&self.bins.in_plane(group), self.bins.bin_s * group as f64, guide.as_deref())?;
            if group == 1 {
                self.times = times;
                return Some(());
            }
            guide =
                Some((0..2 * times.len() - 1).map(|edge| times[edge / 2].midpoint(times[edge.div_ceil(2)])).collect());
            group /= 2;
        }
    }

    /// `bin` and this many on each side, as far as there are any.
    fn about(&self, bin: usize, margin: usize) -> Range<usize> {
        bin.saturating_sub(margin)..self.bins.len().min(bin + margin + 1)
    }

    fn middle_s(&self, bin: usize) -> f64 {
        self.times[bin].midpoint(self.times[bin + 1])
    }

    fn is_air(&self, bin: usize) -> bool {
        self.track.is_air(self.middle_s(bin))
    }

    /// As a share of the programmed feed, over some bins.
    fn speed(&self, bins: Range<usize>) -> f64 {
        (self.times[bins.end] - self.times[bins.start]) / (bins.len() as f64 * self.bins.bin_s)
    }

    fn basis(&self, bin: usize) -> Basis {
        let (mut mean, [from, to]) = (Basis::default(), [self.times[bin], self.times[bin + 1]]);
        for part in PARTS {
            let own = self.track.basis_at(from + part * (to - from), self.speed(bin..bin + 1));
            mean.as_flattened_mut().iter_mut().zip(own.as_flattened()).for_each(|(mean, own)| *mean += own / 4.0);
        }
        mean
    }

    /// Clear of any cut. The first bin and the last count in any case.
    fn air(&self) -> Vec<Range<usize>> {
        let is_clear = |bin: usize| self.bins.is_sound[bin] && self.about(bin, 3).all(|near| self.is_air(near));
        runs(self.bins.len(), |bin| bin == 0 || bin + 1 == self.bins.len() || is_clear(bin))
    }

    /// The edge law that fits best in the plane once the forces are `mounted`, and its misfit.
    fn best_law(&self, mounted: impl Fn([f64; 3]) -> [f64; 3]) -> ([f64; 6], f64) {
        let (mut normal, mut right) = (SMatrix::<f64, 4, 4>::zeros(), SVector::<f64, 4>::zeros());
        for bin in (0..self.bins.len()).filter(|&bin| self.bins.is_sound[bin]) {
            let (basis, measured) = (self.basis(bin), mounted(self.bins.at(bin)));
            // Elsewhere the speed was chosen to suit the force, which is then no news.
            let weight = if self.is_cruising(bin) { 1.0 } else { SLOWED };
            for axis in 0..2 {
                let row = SVector::from([0, 1, 3, 4].map(|term| basis[term][axis]));
                normal += row * row.transpose() * weight;
                right += row * measured[axis] * weight;
            }
        }
        // Where the recording cannot tell rubbing from cutting, it is taken for cutting.
        let mut damped = normal;
        (0..4).for_each(|i| damped[(i, i)] = damped[(i, i)] * if i < 2 { 1.0 + 1e-9 } else { 1.0001 } + 1e-30);
        let k = damped.cholesky().map_or(SVector::zeros(), |factors| factors.solve(&right));
        let (law, mut left, mut squares) = ([k[0], k[1], 0.0, k[2], k[3], 0.0], 0.0, 1e-300);
        for bin in (0..self.bins.len()).filter(|&bin| self.bins.is_sound[bin]) {
            let ([x, y, _], [own_x, own_y, _]) = (mounted(self.bins.at(bin)), force(&self.basis(bin), &law));
            (left, squares) = (left + (x - own_x).powi(2) + (y - own_y).powi(2), squares + x * x + y * y);
        }
        (law, (left / squares).sqrt())
    }

    /// Of the eight ways that x and y can lie, takes the best with the forces of a cutting edge.
    fn find_axes(&mut self) {
        let ways = (0..8).map(|way: usize| {
            ([way / 4, 1 - way / 4, 2], [1, 2, 0].map(|bit| if way & bit == 0 { 1.0 } else { -1.0 }))
        });
        let chip = median(self.track.nodes.iter().filter_map(|node| {
            let [cutting, rubbing] = [0, 3].map(|term| node.basis[term][0].hypot(node.basis[term][1]));
            (rubbing > 1e-9).then(|| cutting / rubbing)
        }));
        let scored = ways.filter_map(|(places, signs): ([usize; 3], [f64; 3])| {
            let (k, misfit) = self.best_law(|force| [0, 1, 2].map(|axis| signs[axis] * force[places[axis]]));
            let [tangential, radial] = [0, 1].map(|term| k[term] * chip + k[term + 3]);
            // A quarter turn fits as well, with kt and kr exchanged and one of them reversed.
            (tangential > 0.0 && radial > -0.05 * tangential)
                .then_some((misfit + if places[0] == 0 && signs == [1.0; 3] { 0.0 } else { 0.01 }, (places, signs)))
        });
        if let Some((_, axes)) = scored.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.axes = axes;
            self.bins.remount(axes.0, axes.1, &self.air());
        }
    }

    /// Whether z changes with the cutting, as a channel that is absent or dead does not.
    pub(crate) fn shows_z(&self) -> bool {
        let power = |bins: Vec<Range<usize>>| {
            mean(&bins.into_iter().flatten().map(|bin| self.bins.at(bin)[2].powi(2)).collect::<Vec<_>>())
        };
        power(runs(self.bins.len(), |bin| !self.is_air(bin))) > 4.0 * power(self.air()) + 1e-12
    }

    /// From the first cut to the last, in the recording's time.
    pub(crate) fn cutting_s(&self) -> [f64; 2] {
        let cuts = runs(self.bins.len(), |bin| !self.is_air(bin));
        let edges = [cuts.first().map_or(0, |run| run.start), cuts.last().map_or(0, |run| run.end)];
        edges.map(|edge| self.time_s(edge as f64))
    }

    fn time_s(&self, bins: f64) -> f64 {
        self.bins.start_s + bins * self.bins.bin_s
    }

    /// `physics` has one entry for each cutter.
    pub(crate) fn overlay(&self, work: &Work<'_>, physics: &[Physics]) -> Overlay {
        let mut overlay = Overlay::default();
        for bin in 0..self.bins.len() {
            let (mut predicted, speed, around) =
                ([0.0; 3], self.speed(self.about(bin, 1)), self.track.around(self.middle_s(bin)));
            for (node, weight) in around.into_iter().filter(|(node, _)| !node.station.engagement.is_air()) {
                let step = &work.moves[node.index];
                let Some((feed, place)) = step.feed.zip(work.cutter_of(step)) else { continue };
                let cutter = &work.cutters[place];
                let load = Contact::new(cutter, &physics[place], &node.station.engagement, step.spindle_rpm)
                    .load(speed * feed / cutter.teeth_per_min(step.spindle_rpm));
                predicted
                    .iter_mut()
                    .zip(turned(load.mean, node.station.heading))
                    .for_each(|(sum, own)| *sum += weight * own);
            }
            overlay.time_s.push(self.time_s(bin as f64 + 0.5));
            overlay.measured.push(if self.bins.is_sound[bin] { self.bins.at(bin) } else { [f64::NAN; 3] });
            overlay.predicted.push(predicted);
            overlay.line.push((!self.is_air(bin)).then(|| work.moves[around[1].0.index].line));
            overlay.speed.push((!self.is_air(bin)).then_some(speed));
        }
        overlay
    }
}
