//! The loads of one engagement over a revolution.

use super::cutter::Cutter;
use super::engagement::{Chips, Engagement, FLAT_END, MOST_STEPS, Patch};
use super::waveform::Waveform;
use crate::process::simd::greater;
use crate::process::{Law, Mode, Model, Operation, Process, Slice};
use crate::simulate::bending::Beam;
use pulp::{Arch, Simd, WithSimd};
use std::f64::consts::TAU;

/// The least steps of all the arcs of one flute, and of each.
const STEPS: usize = 320;
const PATCH_STEPS: usize = 32;
/// The angles at which the peaks are sought, over the turn in which one flute cuts.
const POINTS: f64 = 192.0;
const MOST_POINTS: f64 = 4096.0;
/// A slice of a tool with runout or uneven flutes winds round it by at most this angle.
const MOST_LAG: f64 = 0.12;
/// The heights at which a tool's bending is tabulated.
const HEIGHTS: usize = 64;

/// How a cutter answers to a chip.
#[derive(Debug, Clone)]
pub(crate) struct Physics {
    pub(crate) model: Model,
    /// Along the program's x and y.
    pub(crate) modes: Vec<Mode>,
    /// The overhang, and the tip's deflection for each newton at even heights up to that.
    bending: Option<(f64, Vec<f64>)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Load {
    /// With x along the heading.
    pub(crate) mean: [f64; 3],
    /// N·mm.
    pub(crate) mean_torque: f64,
    /// Of the resultant in the plane.
    pub(crate) peak: f64,
    pub(crate) peak_axial: f64,
    pub(crate) peak_torque: f64,
    /// Of the tip, in mm.
    pub(crate) peak_bending: f64,
    /// Normal to the edge.
    pub(crate) thickest_chip: f64,
    /// The mean change of the force in the plane with the tool's displacement, by rows, in N/mm.
    pub(super) directional: [f64; 4],
}

impl Load {
    pub(crate) fn power_kw(&self, spindle_rpm: f64) -> f64 {
        self.mean_torque * TAU * spindle_rpm / 60e6
    }
}

impl Physics {
    pub(crate) fn new(model: Model, modes: Vec<Mode>, beam: Option<&Beam>) -> Self {
        let table = |beam: &Beam| {
            let overhang = beam.plain.overhang;
            (overhang, (0..=HEIGHTS).map(|i| beam.compliance(0.0, overhang * i as f64 / HEIGHTS as f64)).collect())
        };
        Self { model, modes, bending: beam.map(table) }
    }

    pub(crate) fn bends(&self) -> bool {
        self.bending.is_some()
    }

    fn compliance(&self, z: f64) -> f64 {
        self.bending.as_ref().map_or(0.0, |(overhang, table)| {
            let place = (z / overhang).min(1.0) * HEIGHTS as f64;
            let below = (place as usize).min(HEIGHTS - 1);
            table[below] + (table[below + 1] - table[below]) * (place - below as f64)
        })
    }
}

/// An engagement, made ready to be loaded at any feed.
pub(crate) struct Contact<'a> {
    physics: &'a Physics,
    /// At the spindle's speed.
    model: Model,
    operation: Operation,
    engagement: Engagement,
}

impl<'a> Contact<'a> {
    pub(crate) fn new(cutter: &Cutter, physics: &'a Physics, engagement: &Engagement, spindle_rpm: f64) -> Self {
        let (mut operation, tool) = (cutter.operation.clone(), cutter.tool());
        operation.cut.spindle_rpm = spindle_rpm;
        let reasons = [
            (!operation.has_like_flutes(), (MOST_LAG / tool.lag(1.0).abs()).min(tool.radius)),
            (physics.model.law == Law::Cubic, tool.radius / 8.0),
            (physics.bends(), tool.radius / 2.0),
        ];
        let height =
            reasons.iter().filter(|(applies, _)| *applies).map(|(_, height)| *height).fold(f64::INFINITY, f64::min);
        Self {
            physics,
            model: operation.own(&physics.model),
            engagement: engagement.sliced(&operation, height),
            operation,
        }
    }

    /// `feed` is per tooth, along the path.
    pub(crate) fn load(&mut self, feed: f64) -> Load {
        if self.engagement.is_air() {
            return Load::default();
        }
        Arch::new().dispatch(Loading(self, feed))
    }

    /// The tool's angles between which the first `walked` flutes may cut, and the steps in which they repeat.
    fn turn(&self, feed: f64, walked: usize) -> ([f64; 2], f64) {
        let (tool, [mut first, mut last, mut begins, mut ends]) =
            (&self.operation.tool, [1.0, -1.0, 1.0, -1.0].map(|sign| sign * f64::INFINITY));
        let winding = tool.lag(1.0).abs();
        for Patch { slice, arc: [entry, exit] } in &self.engagement.patches {
            // An exact chip reaches a little beyond its arc, and all round the tip of a ball.
            let beyond =
                (2.0 * feed * tool.flutes as f64 / slice.radius).sqrt().min(TAU) + winding * slice.height + 0.13;
            first = first.min(entry + tool.behind_in(0, slice) - beyond);
            last = last.max(exit + tool.behind_in(walked - 1, slice) + beyond);
            (begins, ends) = (begins.min(entry + slice.lag), ends.max(exit + slice.lag + winding * slice.height));
        }
        let period = tool.pitch() * walked as f64;
        ([first, last], (POINTS * period / (ends - begins).min(TAU / 2.0)).clamp(16.0, MOST_POINTS).ceil())
    }

    #[inline(always)]
    fn load_in_stock(&mut self, feed: f64) -> Load {
        let (mut load, tool, physics) = (Load::default(), self.operation.tool, self.physics);
        let walked = if self.operation.has_like_flutes() { 1 } else { tool.flutes };
        let (angles, points) = self.turn(feed, walked);
        let (step, winding) = (tool.pitch() * walked as f64 / points, tool.lag(1.0));
        // x, y and z of the force and the torque; and x and y of the tip's deflection.
        let (mut forces, mut bending) =
            (Waveform::new(angles, step), physics.bends().then(|| Waveform::new(angles, step)));
        let (model, is_drill) = (&self.model, tool.process() == Process::Drilling);
        let steps = STEPS.max(PATCH_STEPS * self.engagement.patches.len());
        let (repeats, mut stairs, mut mean) = ((tool.flutes / walked) as f64, [[0.0; 4]; MOST_STEPS], [0.0; 4]);
        self.engagement.chips(
            &mut self.operation,
            feed,
            [walked, steps],
            #[inline(always)]
            |chips| {
                let Chips { slice, flute, start, .. } = chips;
                let (law, weight) = (model.on(slice), repeats * chips.step / TAU);
                let (stairs, mut sum, mut thickest) = (&mut stairs[..chips.chip.len()], [0.0; 4], 0.0);
                for (((stair, &chip), &sin), &cos) in stairs.iter_mut().zip(chips.chip).zip(chips.sin).zip(chips.cos) {
                    let local = if is_drill { on_drill(law.force(chip), slice, model) } else { law.force(chip) };
                    let [x, y, z] = slice.project(sin, cos, local);
                    *stair = [x, y, z, local[0] * slice.radius];
                    (sum, thickest) = (std::array::from_fn(|j| sum[j] + stair[j]), greater(chip, thickest));
                    if !physics.modes.is_empty() && slice.sin_kappa != FLAT_END && chip > 0.0 {
                        let [x, y, _] = slice.project(sin, cos, law.slope_from(chip, local));
                        let entries = [x * sin, x * cos, y * sin, y * cos];
                        load.directional.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += weight * entry);
                    }
                }
                mean = std::array::from_fn(|j| mean[j] + weight * sum[j]);
                load.thickest_chip = load.thickest_chip.max(thickest * slice.sin_kappa);
                let wound = winding * slice.height + tool.stray(flute, slice.height) - tool.stray(flute, 0.0);
                let smear = chips.slant.map(|slant| slant + wound);
                let start = start + tool.behind_in(flute, slice);
                forces.add(stairs.iter().copied(), start, chips.step, smear);
                if let Some(bending) = &mut bending {
                    let compliance = physics.compliance(slice.z);
                    bending.add(stairs.iter().map(|stair| stair.map(|it| it * compliance)), start, chips.step, smear);
                }
            },
        );
        for [x, y, z, torque] in forces.folded(points as usize) {
            load.peak = greater(x * x + y * y, load.peak);
            load.peak_axial = greater(z.abs(), load.peak_axial);
            load.peak_torque = greater(torque, load.peak_torque);
        }
        let bent = bending.iter().flat_map(|bending| bending.folded(points as usize));
        let (peak_bending, [x, y, z, mean_torque]) =
            (bent.fold(0.0, |most, [x, y, ..]| greater(x * x + y * y, most)), mean);
        Load { mean: [x, y, z], mean_torque, peak: load.peak.sqrt(), peak_bending: peak_bending.sqrt(), ..load }
    }
}

struct Loading<'a, 'b>(&'a mut Contact<'b>, f64);

impl WithSimd for Loading<'_, '_> {
    type Output = Load;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Load {
        self.0.load_in_stock(self.1)
    }
}

/// A drill's flat end is its chisel edge, which only thrusts, and only under a model that has a term for it.
fn on_drill([tangential, radial, third]: [f64; 3], slice: &Slice, model: &Model) -> [f64; 3] {
    match (slice.sin_kappa == FLAT_END, model.has_chisel) {
        (true, has_chisel) => [0.0, if has_chisel { third } else { 0.0 }, 0.0],
        (false, has_chisel) => [tangential, radial, if has_chisel { 0.0 } else { third }],
    }
}

/// A force with x along `heading`, in the program's axes.
pub(crate) fn turned([x, y, z]: [f64; 3], [cos, sin]: [f64; 2]) -> [f64; 3] {
    [x * cos - y * sin, x * sin + y * cos, z]
}
