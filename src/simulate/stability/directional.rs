//! The directional matrix A over a tooth period, tabulated once for every depth.
//!
//! It is kept as integrals over the angle, since it jumps where a flute enters or leaves, and under a power law is
//! unbounded where the chip thins to nothing.

use super::profile::{Matrix, Profile, add_smeared, blend, moments_between};
use crate::process::{ChipModel, Cut, Law, Model, Operation, Runout, Slice, SliceLaw};
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

/// Each layer reaches this much further above the first engaged height than the one below.
const LAYER_GROWTH: f64 = 1.05;
const LAYERS: i32 = 190;
const CELLS_IN_CUT: f64 = 256.0;
const MOST_CELLS: f64 = 2048.0;
/// In the table of a single flute, which runs on for as many turns as the helix winds.
const MOST_FLUTE_CELLS: f64 = 4096.0;

/// How finely the angle is divided. At slow speeds the steps between cells can set off a vibration of their own.
#[derive(Debug, Clone, Copy)]
pub(super) enum Detail {
    Coarse,
    Usual,
    Fine,
    Finest,
}

/// Of each entry of the matrix over a period, for the edge up to one depth: the mean size and a bound on the greatest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sizes {
    pub(super) depth: f64,
    pub(super) mean: Matrix,
    pub(super) peak: Matrix,
}

/// The whole edge from the tip up to one depth.
#[derive(Debug, Clone, Default)]
pub(super) struct Layer {
    pub(super) depth: f64,
    /// The cells in which some flute cuts: holding those of the layer below.
    window: [i64; 2],
    /// Neither the part that this layer adds, nor any above it, cuts before this cell.
    newest: i64,
    profile: Profile,
    /// Of each entry over the period: the mean, the mean size and the greatest size.
    pub(super) mean: Matrix,
    mean_size: Matrix,
    peak_size: Matrix,
}

impl Layer {
    /// The cells wrap round in `sums`, and a period has `cells` of them.
    fn new(depth: f64, window: [i64; 2], sums: &[Matrix], cells: f64) -> Self {
        let values = (window[0]..window[1]).map(|cell| sums[cell.rem_euclid(sums.len() as i64) as usize]);
        let mut layer = Self { depth, window, profile: Profile::new(values), ..Self::default() };
        let weight = 1.0 / cells;
        for [value, ..] in &layer.profile.knots {
            for (e, value) in value.iter().enumerate() {
                layer.mean[e] += value * weight;
                layer.mean_size[e] += value.abs() * weight;
                layer.peak_size[e] = layer.peak_size[e].max(value.abs());
            }
        }
        layer
    }
}

#[derive(Debug, Clone)]
pub(super) struct Directional {
    /// In one period: a tooth's, or that of an uneven tool's pattern.
    cells: f64,
    cell_angle: f64,
    /// The immersion of the flute's tip at which the cells start.
    pub(super) origin: f64,
    /// The first is empty, at the height where the edge first meets the stock.
    pub(super) layers: Vec<Layer>,
}

impl Directional {
    /// Linearises `model` about the chip f·sin φ, for all the flutes of an even tool and depths up to `max_depth`.
    pub(super) fn new(operation: &Operation, model: &Model, max_depth: f64, detail: Detail) -> Self {
        Self::tabulate(operation, None, model, |_| 1.0, max_depth, detail)
    }

    /// The same for one flute over its whole pass, with each slice's part multiplied by `weight`.
    pub(super) fn of_flute(
        operation: &Operation,
        flute: usize,
        model: &Model,
        weight: fn(&Slice) -> f64,
        max_depth: f64,
        detail: Detail,
    ) -> Self {
        Self::tabulate(operation, Some(flute), model, weight, max_depth, detail)
    }

    fn tabulate(
        operation: &Operation,
        single: Option<usize>,
        model: &Model,
        weight: fn(&Slice) -> f64,
        max_depth: f64,
        detail: Detail,
    ) -> Self {
        let cut = Cut { chip: ChipModel::Classic, ..operation.cut };
        let operation = Operation { tool: operation.tool, cut, runout: Runout::default() };
        let (tool, which) = (&operation.tool, single.unwrap_or(0));
        let lag = |z: f64| tool.lag(z) + (tool.stray(which, z) - tool.stray(which, 0.0));
        // Rubbing does not change with the chip, so it does not regenerate.
        let mut model = *model;
        model.terms.iter_mut().for_each(|term| term.edge = 0.0);
        let arc = |slice: &Slice| operation.chip(slice, &[slice.radius], 0).bounds();

        let Some((mut origin, mut widest_exit)) = arc(&Slice::new(tool, max_depth, 0.0)) else {
            let layers = vec![Layer { depth: max_depth, ..Layer::default() }];
            return Self { cells: 1.0, cell_angle: tool.symmetry_angle(), origin: 0.0, layers };
        };
        let onset = lowest(max_depth, |z| arc(&Slice::new(tool, z, 0.0)).is_some());
        // Where the stock reaches past the axis, a narrow end cuts over more of its turn than the full radius does.
        // A single flute's table does not wrap round, so it must hold that too.
        if let Some((entry, exit)) = single.and(arc(&Slice::new(tool, onset + 1e-9 * max_depth, 0.0))) {
            (origin, widest_exit) = (origin.min(entry), widest_exit.max(exit));
        }
        let is_prism = tool.helix == 0.0 && tool.profile(0.0) == (tool.radius, FRAC_PI_2) && model.law != Law::Cubic;
        let refinement = match (detail, is_prism) {
            (Detail::Coarse, _) => 0.25,
            (Detail::Usual, _) => 1.0,
            (Detail::Fine, false) => 2.3,
            (Detail::Finest, false) => 8.0,
            // With a single layer, cells cost little.
            (Detail::Fine, true) => 23.0,
            (Detail::Finest, true) => 128.0,
        };
        let (engaged, whole_pass) = (widest_exit - origin, widest_exit - origin + lag(max_depth));
        let cells = match single {
            None => (refinement * (CELLS_IN_CUT * tool.pitch() / engaged).clamp(CELLS_IN_CUT, MOST_CELLS)).ceil(),
            Some(_) => {
                let most = f64::min(refinement, if is_prism { 16.0 } else { 3.0 }) * MOST_FLUTE_CELLS;
                tool.symmetry_angle() * (refinement * CELLS_IN_CUT / engaged).min(most / whole_pass)
            }
        };
        let cell_angle = tool.symmetry_angle() / cells;
        // All the flutes fold onto one period. A single one never wraps round.
        let length = if single.is_some() { (whole_pass / cell_angle) as usize + 4 } else { cells as usize };

        let mut sums = vec![[0.0; 4]; length];
        let mut layers = vec![Layer { depth: onset, ..Layer::default() }];
        let (mut bottom, mut window) = (onset, None);
        for below_top in (0..if is_prism { 1 } else { LAYERS }).rev() {
            let top = onset + (max_depth - onset) / LAYER_GROWTH.powi(below_top);
            let slice = Slice::new(tool, (bottom + top) / 2.0, top - bottom);
            let Some((entry, exit)) = arc(&slice) else { continue };
            let span = [entry, exit].map(|phi| (phi - origin) / cell_angle);
            let (first, last) = (span[0].floor(), (span[1] - 1e-9).ceil().max(span[0].floor() + 1.0));
            let (law, feed, weight) = (model.on(&slice), operation.feed_of(which, slice.z), weight(&slice));
            let flute = Profile::new((first as i64..last as i64).map(|cell| {
                let phi = [cell, cell + 1].map(|end| (origin + end as f64 * cell_angle).clamp(entry, exit));
                mean_matrix(&slice, &law, feed, phi).map(|entry| weight * entry * (phi[1] - phi[0]) / cell_angle)
            }));
            let lags = [bottom, top].map(|z| first + lag(z) / cell_angle);
            let reach = add_smeared(&mut sums, &flute, lags);
            let [low, high] = window.unwrap_or([reach[0]; 2]);
            let mut joined = [low.min(reach[0]), high.max(reach[1])];
            if joined[1] - joined[0] > length as i64 {
                joined = [low, low + length as i64];
            }
            let newest = (lag(bottom) / cell_angle) as i64;
            layers.push(Layer { newest, ..Layer::new(top, joined, &sums, cells) });
            (bottom, window) = (top, Some(joined));
        }
        Self { cells, cell_angle, origin, layers }
    }

    pub(super) fn sizes(&self) -> Vec<Sizes> {
        let sizes = |layer: &Layer| {
            let overlap = ((layer.window[1] - layer.window[0]) as f64 / self.cells).ceil();
            Sizes { depth: layer.depth, mean: layer.mean_size, peak: layer.peak_size.map(|size| overlap * size) }
        };
        self.layers.iter().map(sizes).collect()
    }

    /// The height at which the edge first meets the stock.
    pub(super) fn onset(&self) -> f64 {
        self.layers[0].depth
    }

    /// `depth` must be above the onset.
    pub(super) fn at(&self, depth: f64) -> AtDepth<'_> {
        let index = self.layers.partition_point(|layer| layer.depth < depth).clamp(1, self.layers.len() - 1);
        let (below, above) = (&self.layers[index - 1], &self.layers[index]);
        AtDepth { below, above, share: (depth - below.depth) / (above.depth - below.depth), cells: self.cells }
    }
}

/// The least height up to `top` from which `holds` is true.
fn lowest(top: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, top);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        if holds(middle) { high = middle } else { low = middle }
    }
    low
}

/// The mean matrix of one flute in `slice` between two close angles.
fn mean_matrix(slice: &Slice, law: &SliceLaw, feed: f64, phi: [f64; 2]) -> Matrix {
    let middle = (phi[0] + phi[1]) / 2.0;
    let (sin, cos) = middle.sin_cos();
    let slope = if phi[1] <= phi[0] {
        [0.0; 3]
    } else if middle.min(PI - middle) < (16.0 * (phi[1] - phi[0])).min(0.5) {
        // Where the chip vanishes its slope may not be finite, but the secant is, and is the slope's mean.
        let chip = phi.map(|phi| feed * phi.min(PI - phi).sin());
        let force = chip.map(|chip| law.force(chip));
        from_fn(|j| (force[1][j] - force[0][j]) / (chip[1] - chip[0]))
    } else {
        law.slope(feed * sin)
    };
    let [x, y, _] = slice.project(sin, cos, slope);
    [x * sin, x * cos, y * sin, y * cos]
}

/// The matrix of a cut whose depth lies between two layers.
#[derive(Debug, Clone, Copy)]
pub(super) struct AtDepth<'a> {
    below: &'a Layer,
    above: &'a Layer,
    share: f64,
    cells: f64,
}

impl AtDepth<'_> {
    /// The share of the period in which some flute cuts.
    pub(super) fn duty(&self) -> f64 {
        (self.above.window[1] - self.above.window[0]) as f64 / self.cells
    }

    pub(super) fn mean(&self) -> Matrix {
        blend(&self.below.mean, &self.above.mean, self.share)
    }

    pub(super) fn mean_size(&self) -> Matrix {
        blend(&self.below.mean_size, &self.above.mean_size, self.share)
    }

    /// Splits the time in the cut into `count` equal stretches.
    pub(super) fn stretches(&self, count: usize) -> Stretches<'_> {
        let width = self.duty() * self.cells / count as f64;
        Stretches { cut: self, width, inverse: width.recip(), done: 0.0, start: [[0.0; 4]; 3] }
    }

    #[inline(always)]
    fn blended(&self, below: [Matrix; 3], above: [Matrix; 3]) -> [Matrix; 3] {
        let order = |order: usize| blend(&below[order], &above[order], self.share);
        [order(0), order(1), order(2)]
    }

    /// The first three repeated integrals, up to `x` cells from the table's origin.
    #[inline]
    fn integrals(&self, x: f64) -> [Matrix; 3] {
        let of = |layer: &Layer| layer.profile.integrals(x - layer.window[0] as f64);
        self.blended(of(self.below), of(self.above))
    }
}

pub(super) struct Stretches<'a> {
    cut: &'a AtDepth<'a>,
    /// In cells.
    width: f64,
    inverse: f64,
    done: f64,
    start: [Matrix; 3],
}

impl Stretches<'_> {
    /// The means of A, A·s and A·s² over the next, with s running from −½ to ½.
    #[inline(always)]
    pub(super) fn next_moments(&mut self) -> [Matrix; 3] {
        self.done += 1.0;
        let (AtDepth { below, above, .. }, x) = (self.cut, self.done * self.width);
        let offset = (above.window[0] - below.window[0]) as f64;
        let end = self.cut.blended(below.profile.integrals(x + offset), above.profile.integrals(x));
        moments_between(&std::mem::replace(&mut self.start, end), &end, self.inverse)
    }
}

/// For the edge between two heights of a flute's table: each element that it cuts in, with the moments there.
///
/// The elements are `width` radians wide, and the table's origin lies `start` radians into the one numbered 0.
pub(super) fn moments_over(
    table: &Directional,
    [bottom, top]: [f64; 2],
    start: f64,
    width: f64,
) -> impl Iterator<Item = (i64, [Matrix; 3])> {
    let (lower, upper) = ((bottom > table.onset()).then(|| table.at(bottom)), table.at(top));
    let cells = [lower.map_or(0, |lower| lower.above.newest).max(upper.above.window[0]), upper.above.window[1]];
    let [from, to] = cells.map(|cell| (start + cell as f64 * table.cell_angle) / width);
    let elements = (from + 1e-9).floor() as i64..(to - 1e-9).ceil() as i64;
    let integrals = move |edge: i64| {
        let x = (edge as f64 * width - start) / table.cell_angle;
        let (all, under) = (upper.integrals(x), lower.map_or([[0.0; 4]; 3], |lower| lower.integrals(x)));
        from_fn(|order| from_fn(|e| all[order][e] - under[order][e]))
    };
    let mut before: [Matrix; 3] = integrals(elements.start);
    elements.map(move |element| {
        let after = integrals(element + 1);
        (element, moments_between(&std::mem::replace(&mut before, after), &after, table.cell_angle / width))
    })
}
