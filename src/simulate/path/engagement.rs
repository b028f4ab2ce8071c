//! Where the tool meets the stock at one place on its path, and the chips that this gives.

use super::angles::{GRAZING, fill_angles};
use crate::process::{ChipModel, Operation, Slice};
use std::f64::consts::PI;

/// sin κ of a flat end. It is taken as a very shallow cone, so that it is a slice like any other.
pub(super) const FLAT_END: f64 = 1e-4;
/// The most steps that one arc is taken in.
pub(super) const MOST_STEPS: usize = 192;
const WIDEST_STEP: f64 = 0.15;
const STEEPEST_SLANT: f64 = 0.5;

/// A slice of the edge, and immersion angles between which it cuts. x is the heading in the plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Patch {
    pub(super) slice: Slice,
    /// From −90° to 270°: a descending tool also cuts behind.
    pub(super) arc: [f64; 2],
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Engagement {
    pub(super) patches: Vec<Patch>,
    /// The shares of the feed that are level and downward.
    pub(super) pitch: [f64; 2],
}

/// The radial chips of one flute over equal steps of an arc.
pub(crate) struct Chips<'a> {
    pub(crate) slice: &'a Slice,
    pub(crate) flute: usize,
    /// Where the first step begins.
    pub(crate) start: f64,
    pub(crate) step: f64,
    /// How far the arc's start and end shift from the slice's lower edge to its upper.
    pub(crate) slant: [f64; 2],
    /// All three at the middle of each step.
    pub(crate) sin: &'a [f64],
    pub(crate) cos: &'a [f64],
    pub(crate) chip: &'a [f64],
}

impl Engagement {
    pub(crate) fn is_air(&self) -> bool {
        self.patches.is_empty()
    }

    /// The volume removed for each mm of travel.
    pub(super) fn section(&self) -> f64 {
        let [level, down] = self.pitch;
        let flow = |&Patch { slice, arc: [entry, exit] }: &Patch| {
            let across = level * slice.sin_kappa * (entry.cos() - exit.cos());
            slice.radius * slice.width * (across + down * slice.cos_kappa * (exit - entry))
        };
        self.patches.iter().map(flow).sum::<f64>().max(0.0)
    }

    /// Of the tool's surface that is in the stock.
    pub(super) fn area(&self) -> f64 {
        self.patches.iter().map(|Patch { slice, arc }| slice.radius * slice.width * (arc[1] - arc[0])).sum()
    }

    /// How far above the tip the stock reaches.
    pub(crate) fn height(&self) -> f64 {
        self.patches.iter().map(|patch| patch.slice.z + patch.slice.height / 2.0).fold(0.0, f64::max)
    }

    pub(super) fn uses_flat_end(&self) -> bool {
        self.patches.iter().any(|patch| patch.slice.sin_kappa == FLAT_END)
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        let near = |a: f64, b: f64| (a - b).abs() < 1e-7;
        let alike = |(a, b): (&Patch, &Patch)| {
            near(a.slice.z, b.slice.z)
                && near(a.slice.radius, b.slice.radius)
                && near(a.slice.width, b.slice.width)
                && near(a.arc[0], b.arc[0])
                && near(a.arc[1], b.arc[1])
        };
        self.patches.len() == other.patches.len()
            && (self.is_air() || near(self.pitch[1], other.pitch[1]))
            && self.patches.iter().zip(&other.patches).all(alike)
    }

    /// The same with no slice of the tool's side taller than `height`.
    pub(super) fn sliced(&self, operation: &Operation, height: f64) -> Self {
        let parts = |&patch: &Patch| {
            let whole = patch.slice;
            let count = if whole.cos_kappa == 0.0 { (whole.height / height).ceil().clamp(1.0, 64.0) } else { 1.0 };
            (0..count as usize).map(move |i| {
                if count == 1.0 {
                    return patch;
                }
                let z = whole.z + whole.height * ((i as f64 + 0.5) / count - 0.5);
                let Slice { lag, relative_height, .. } = Slice::new(&operation.tool, z, 0.0);
                let part = Slice {
                    z,
                    height: whole.height / count,
                    width: whole.width / count,
                    lag,
                    relative_height,
                    ..whole
                };
                Patch { slice: part, ..patch }
            })
        };
        Self { patches: self.patches.iter().flat_map(parts).collect(), pitch: self.pitch }
    }

    /// From the arcs of the rings on both sides. A step in the stock shows on one side only, and is no slant.
    fn slant(&self, place: usize) -> [f64; 2] {
        let own = &self.patches[place];
        if own.slice.cos_kappa <= 0.0 {
            return [0.0; 2];
        }
        let apart = |other: &&Patch| (other.arc[0] - own.arc[0]).abs() + (other.arc[1] - own.arc[1]).abs();
        let nearest = |further: &mut dyn Iterator<Item = &Patch>| {
            let mut ring = further.skip_while(|it| it.slice.radius == own.slice.radius).peekable();
            let radius = ring.peek()?.slice.radius;
            let other = ring.take_while(|it| it.slice.radius == radius).min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
            Some([0, 1].map(|end| {
                (other.arc[end] - own.arc[end]) * own.slice.width / own.slice.width.midpoint(other.slice.width)
            }))
        };
        let (below, above) =
            (nearest(&mut self.patches[..place].iter().rev()), nearest(&mut self.patches[place..].iter()));
        let shift = |end: usize| match (below.map(|shifts| -shifts[end]), above.map(|shifts| shifts[end])) {
            // Their harmonic mean keeps near the lesser.
            (Some(a), Some(b)) if a * b > 0.0 => 2.0 * a * b / (a + b),
            (Some(only), None) | (None, Some(only)) => only,
            _ => 0.0,
        };
        [shift(0), shift(1)].map(|shift| shift.clamp(-STEEPEST_SLANT, STEEPEST_SLANT))
    }

    /// Gives the chips of the first `flutes`, in about `steps` for each, at a feed per tooth along the path.
    ///
    /// The level part of the feed takes the chip of a straight cut between the same angles. Descent adds its own.
    #[inline(always)]
    pub(crate) fn chips(
        &self,
        operation: &mut Operation,
        feed: f64,
        [flutes, steps]: [usize; 2],
        mut take: impl FnMut(Chips<'_>),
    ) {
        let ([level, down], stated) = (self.pitch.map(|share| share * feed), operation.cut.chip);
        operation.cut.feed_per_tooth = level;
        if level > operation.tool.radius / 2.0 {
            operation.cut.chip = ChipModel::Classic;
        }
        let edge: f64 = self.patches.iter().map(|patch| patch.slice.width).sum();
        let even_share = (self.patches.len() as f64).recip();
        let [mut sin, mut cos, mut chip] = [[0.0; MOST_STEPS]; 3];
        let mut radii = vec![0.0; operation.tool.flutes];
        for (place, &Patch { ref slice, arc: [entry, exit] }) in self.patches.iter().enumerate() {
            let [at_entry, at_exit] = self.slant(place);
            let sinking = down * slice.cos_kappa / slice.sin_kappa;
            let is_level = level > 0.0 && slice.sin_kappa != FLAT_END;
            if operation.runout.is_zero() {
                radii.fill(slice.radius);
            } else {
                radii = operation.radii(slice);
            }
            let side = |angle: f64| match angle {
                _ if angle <= GRAZING => f64::INFINITY,
                _ if angle >= PI - GRAZING => f64::NEG_INFINITY,
                _ => slice.radius * angle.cos(),
            };
            for flute in 0..flutes {
                let straight = operation.chip(slice, &radii, flute).within((side(exit), side(entry)));
                let is_ahead = is_level && entry < PI - GRAZING && exit > GRAZING;
                // An exact chip reaches a little behind, but not into what is counted there already.
                let [first, last] = [if entry < 0.0 { 0.0 } else { -PI }, if exit > PI { PI } else { 2.0 * PI }];
                let ahead =
                    is_ahead.then(|| straight.extent()).flatten().map(|(start, end)| (start.max(first), end.min(last)));
                let behind =
                    if is_level { [[entry, exit.min(0.0)], [entry.max(PI), exit]] } else { [[entry, exit], [0.0; 2]] };
                let share = operation.tool.gap(flute, slice.z) / operation.tool.pitch();
                let arcs =
                    ahead.map(|(start, end)| ([start, end], true)).into_iter().chain(behind.map(|arc| (arc, false)));
                for ([start, end], is_ahead) in arcs.filter(|([start, end], _)| end > start) {
                    let due =
                        steps as f64 * (slice.width / edge).max(even_share) * ((end - start) / (exit - entry)).min(1.0);
                    let steps = (due.max((end - start) / WIDEST_STEP).ceil() as usize).clamp(8, MOST_STEPS);
                    let (sin, cos, chip) = (&mut sin[..steps], &mut cos[..steps], &mut chip[..steps]);
                    let step = (end - start) / steps as f64;
                    fill_angles(start + step / 2.0, step, sin, cos);
                    if is_ahead {
                        straight.fill(sin, cos, chip);
                    } else {
                        chip.iter_mut().zip(&*sin).for_each(|(chip, sin)| *chip = share * level * sin);
                    }
                    if sinking != 0.0 {
                        let own = if is_ahead { entry.max(0.0)..exit.min(PI) } else { start..end };
                        for (i, chip) in chip.iter_mut().enumerate() {
                            let is_own = sinking < 0.0 || own.contains(&(start + (i as f64 + 0.5) * step));
                            *chip = (*chip + if is_own { share * sinking } else { 0.0 }).max(0.0);
                        }
                    }
                    let slant = [start, end].map(|angle| {
                        at_entry + (at_exit - at_entry) * ((angle - entry) / (exit - entry)).clamp(0.0, 1.0)
                    });
                    take(Chips { slice, flute, start, step, slant, sin, cos, chip });
                }
            }
        }
        operation.cut.chip = stated;
    }
}
