//! The radial thickness of the chip under one flute, in one slice.

use super::simd::{greater, lesser, mul_add};
use super::{ChipModel, Operation, Shape, Slice, Tool};
use pulp::Simd;
use std::f64::consts::{FRAC_PI_2, PI};

/// Earlier arcs are tried or skipped for this many angles at once.
const BLOCK: usize = 8;
/// Below this share of the radius, three terms of a series give an arc to 3e-14 of the radius.
const SMALL_SHIFT: f64 = 0.03;

/// The chip of one flute in one slice, as a function of the immersion angle φ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Chip<'a> {
    model: ChipModel,
    feed: f64,
    stock: (f64, f64),
    nominal_radius: f64,
    /// Of every flute in this slice.
    radii: &'a [f64],
    flute: usize,
    /// The tool, if its flutes are uneven, and the slice's height.
    uneven: Option<(&'a Tool, f64)>,
}

/// Rising angles φ between −90° and 270°, each of which is Θ less one angle. All are given by sines and cosines.
#[derive(Clone, Copy)]
pub(super) struct Angles<'a> {
    pub(super) sin: &'a [f64],
    pub(super) cos: &'a [f64],
    /// Any after so many are padding, which may lie anywhere.
    pub(super) count: usize,
    pub(super) behind: (f64, f64),
}

impl Angles<'_> {
    /// sin φ and cos φ from those of Θ.
    #[inline(always)]
    fn turned<S: Simd>(&self, sin: f64, cos: f64) -> (f64, f64) {
        let (by_sin, by_cos) = self.behind;
        (mul_add::<S>(sin, by_cos, cos * -by_sin), mul_add::<S>(cos, by_cos, sin * by_sin))
    }
}

impl Operation {
    /// The radius that each flute cuts at in `slice`.
    pub(crate) fn radii(&self, slice: &Slice) -> Vec<f64> {
        let centre_line = self.runout.centre_line();
        let behind = |flute: usize| self.tool.behind_in(flute, slice).sin_cos();
        (0..self.tool.flutes).map(|flute| centre_line.cutting_radius(flute, slice, behind(flute))).collect()
    }

    /// `radii` are this slice's, from [`Self::radii`].
    #[inline(always)]
    pub(crate) fn chip<'a>(&'a self, slice: &Slice, radii: &'a [f64], flute: usize) -> Chip<'a> {
        Chip {
            model: self.cut.chip,
            feed: self.cut.feed_per_tooth,
            stock: self.cut.stock(self.tool.radius),
            nominal_radius: slice.radius,
            radii,
            flute,
            uneven: (!self.tool.is_even()).then_some((&self.tool, slice.z)),
        }
    }

    /// The thickest chip normal to the edge that the feed gives, leaving runout aside.
    pub(crate) fn thickest_chip(&self) -> f64 {
        if let Shape::Drill { point, .. } = self.tool.shape {
            return self.cut.feed_per_tooth * (point / 2.0).sin();
        }
        let (radius, kappa) = self.tool.profile(self.cut.axial_depth);
        let (low, high) = self.cut.stock(self.tool.radius);
        let nearest_middle = (0f64.clamp(low, high) / radius).clamp(-1.0, 1.0);
        let feeds =
            (0..self.tool.pattern()).flat_map(|flute| [0.0, self.cut.axial_depth].map(|z| self.feed_of(flute, z)));
        feeds.fold(0.0, f64::max) * nearest_middle.acos().sin() * kappa.sin()
    }

    /// How much further the flute that is `gap` ahead had turned when its trochoid crossed the radial line at φ.
    #[inline]
    pub(crate) fn crossing(&self, radius: f64, gap: f64, cos_phi: f64) -> f64 {
        let per_radian = self.cut.feed_per_tooth / self.tool.pitch();
        let feed = per_radian * gap;
        // Solves radius·sin(turn) = (feed − per_radian·turn)·cos φ. The bounds matter only at the tip of a ball.
        (feed * cos_phi / (radius + per_radian * cos_phi).max(1.5 * feed)).asin().clamp(-gap / 2.0, gap / 2.0)
    }

    /// How far the tool advances between the flute before `flute` and this one, at height `z`.
    pub(crate) fn feed_of(&self, flute: usize, z: f64) -> f64 {
        self.cut.feed_per_tooth * (self.tool.gap(flute, z) / self.tool.pitch())
    }
}

impl Chip<'_> {
    /// The same with the stock between another least and greatest y.
    pub(crate) fn within(self, stock: (f64, f64)) -> Self {
        Self { stock, ..self }
    }

    pub(crate) fn radius(&self) -> f64 {
        self.radii[self.flute]
    }

    /// For one turn back at most.
    #[inline(always)]
    fn radius_before(&self, teeth: usize) -> f64 {
        self.radii[if teeth <= self.flute { self.flute - teeth } else { self.flute + self.radii.len() - teeth }]
    }

    /// How far the tool has advanced since the flute `teeth` before this one passed. For one turn back at most.
    #[inline(always)]
    fn advance(&self, teeth: usize) -> f64 {
        let Some((tool, z)) = self.uneven else { return teeth as f64 * self.feed };
        let further = tool.stray(self.flute, z) - tool.stray(self.flute + tool.flutes - teeth, z);
        self.feed * greater(teeth as f64 + further / tool.pitch(), 0.0)
    }

    /// The flute's own feed plus how far this flute stands out beyond the one before.
    pub(crate) fn effective_feed(&self) -> f64 {
        self.advance(1) + self.radius() - self.radius_before(1)
    }

    /// Angles outside which the chip is surely zero, or `None` if it always is.
    #[inline(always)]
    pub(crate) fn bounds(&self) -> Option<(f64, f64)> {
        let (low, high) = self.stock;
        let (inner, outer, behind) = match self.model {
            ChipModel::Classic => (self.nominal_radius, self.nominal_radius, 0.0),
            ChipModel::Exact => {
                let feed_per_turn = self.feed * self.radii.len() as f64;
                // Near the tip of a ball the whole circle can be in fresh stock.
                if self.radius() <= feed_per_turn {
                    return Some((-FRAC_PI_2, PI + FRAC_PI_2));
                }
                let inner = (self.radius_before(1) - 2.0 * self.advance(1)).clamp(1e-12, self.radius());
                // Just over the arcsine, which is slow.
                let sine = feed_per_turn / (2.0 * self.radius());
                (inner, self.radius(), sine * (1.0 + sine * sine / 4.0))
            }
        };
        let greatest_cos = high / if high > 0.0 { inner } else { outer };
        let least_cos = low / if low > 0.0 { outer } else { inner };
        if least_cos >= 1.0 || greatest_cos <= -1.0 {
            return None;
        }
        let entry = if greatest_cos >= 1.0 { -behind } else { greatest_cos.acos() };
        let exit = if least_cos <= -1.0 { PI + behind } else { least_cos.acos() };
        Some((entry, exit))
    }

    /// The angles at which the chip begins and ends, if every flute has this one's radius. Otherwise its `bounds`.
    #[inline(always)]
    pub(crate) fn extent(&self) -> Option<(f64, f64)> {
        let (radius, shift) = (self.radius(), self.advance(1));
        if self.model == ChipModel::Classic || radius <= shift || self.radii.iter().any(|&other| other != radius) {
            return self.bounds();
        }
        // From the side's own pole. Where the side faces the centre, the chip begins on the last flute's arc.
        let begins = |side: f64| {
            let half_chord = (radius * radius - side * side).sqrt();
            match side < radius && (side <= 0.0 || half_chord > shift / 2.0) {
                true => (half_chord - if side > 0.0 { shift } else { 0.0 }).atan2(side),
                false => -(shift / (2.0 * radius)).asin(),
            }
        };
        let (low, high) = self.stock;
        (low < radius && high > -radius).then(|| (begins(high), PI - begins(-low)))
    }

    /// The radial chip at one angle; zero out of the cut.
    pub(crate) fn thickness(&self, phi: f64) -> f64 {
        let (sin, cos) = phi.sin_cos();
        let mut chip = [0.0];
        self.fill(&[sin], &[cos], &mut chip);
        chip[0]
    }

    /// The radial chip at rising angles between −90° and 270°, given by their sines and cosines.
    #[inline(always)]
    pub(crate) fn fill(&self, sin: &[f64], cos: &[f64], chip: &mut [f64]) {
        self.fill_at::<pulp::Scalar>(Angles { sin, cos, count: chip.len(), behind: (0.0, 1.0) }, chip);
    }

    /// The same with the instructions of `S`.
    #[inline(always)]
    pub(super) fn fill_at<S: Simd>(&self, angles: Angles<'_>, chip: &mut [f64]) {
        match self.model {
            ChipModel::Classic => self.fill_classic(angles, chip),
            ChipModel::Exact => self.fill_exact::<S>(angles, chip),
        }
    }

    #[inline(always)]
    fn fill_classic(&self, angles: Angles<'_>, chip: &mut [f64]) {
        let (low, high) = self.stock;
        let feed = self.effective_feed().max(0.0);
        for ((chip, &sin), &cos) in chip.iter_mut().zip(angles.sin).zip(angles.cos) {
            // Not fused, so that every processor rounds alike where a point lies on the stock's side.
            let (sin, cos) = angles.turned::<pulp::Scalar>(sin, cos);
            let y = self.nominal_radius * cos;
            // The threshold keeps rounding at 180° from switching the edge force on.
            *chip = if (sin > 1e-12) & (y >= low) & (y <= high) { feed * sin } else { 0.0 };
        }
    }

    #[inline(always)]
    fn fill_exact<S: Simd>(&self, angles: Angles<'_>, chip: &mut [f64]) {
        let radius = self.radius();
        let last = self.arc(1);
        last.fill::<S>(radius, angles, chip);
        // Without runout, the last flute's arc hides all the earlier ones.
        if self.radii.iter().any(|&other| other != radius) {
            self.add_earlier_arcs::<S>(last, angles, chip);
        }
        let (low, high) = self.stock;
        if low.is_infinite() && high.is_infinite() {
            return;
        }
        for ((chip, &sin), &cos) in chip.iter_mut().zip(angles.sin).zip(angles.cos) {
            let (near, far) = stock_along(self.stock, angles.turned::<S>(sin, cos).1);
            let outer = lesser(far, radius);
            *chip = greater(lesser(outer - near, *chip - (radius - outer)), 0.0);
        }
    }

    #[inline(always)]
    fn arc(&self, teeth: usize) -> Arc {
        Arc { radius: self.radius_before(teeth), shift: self.advance(teeth) }
    }

    /// Takes off `chip` what any earlier arc has cut beyond `last`, as one can only where the chip is thin.
    #[inline(always)]
    fn add_earlier_arcs<S: Simd>(&self, last: Arc, angles: Angles<'_>, chip: &mut [f64]) {
        // `last` reaches at least this far less its shift·sin φ, and any arc at most its radius less shift·sin φ.
        let sure_reach = if last.radius > last.shift {
            last.radius - last.shift * last.shift / last.radius
        } else {
            f64::NEG_INFINITY
        };
        let (n, radius) = (chip.len(), self.radius());
        let (sin, cos) = (&angles.sin[..n], &angles.cos[..n]);
        for teeth in 2..=self.radii.len() {
            let arc = self.arc(teeth);
            // So this one shows only below this sine. With no further shift, that is at every angle or at none.
            let shows_below = (arc.radius - sure_reach) / greater(arc.shift - last.shift, 0.0);
            let shows = |i: usize| angles.turned::<S>(sin[i], cos[i]).0 < shows_below;
            // The sine rises and then falls, so those angles lie at the two ends.
            let (mut front, mut back) = (0, n);
            while front < n && shows(front) {
                front = n.min(front + BLOCK);
            }
            while back > front && shows(back.min(angles.count).saturating_sub(1)) {
                back = front.max(back.saturating_sub(BLOCK));
            }
            for end in [0..front, back..n] {
                for ((chip, &sin), &cos) in chip[end.clone()].iter_mut().zip(&sin[end.clone()]).zip(&cos[end]) {
                    let (sin, cos) = angles.turned::<S>(sin, cos);
                    *chip = greater(lesser(radius - arc.reach(sin, cos), *chip), 0.0);
                }
            }
        }
    }
}

/// The circle that an earlier flute cut, `shift` behind the present one.
#[derive(Debug, Clone, Copy)]
struct Arc {
    radius: f64,
    shift: f64,
}

impl Arc {
    /// The chip between it and a flute of this `radius`, at many angles. Where it misses, that is the whole radius.
    #[inline(always)]
    fn fill<S: Simd>(self, radius: f64, angles: Angles<'_>, chip: &mut [f64]) {
        let points = chip.iter_mut().zip(angles.sin).zip(angles.cos);
        if self.shift >= SMALL_SHIFT * self.radius {
            for ((chip, &sin), &cos) in points {
                let (sin, cos) = angles.turned::<S>(sin, cos);
                *chip = greater(radius - greater(self.reach(sin, cos), 0.0), 0.0);
            }
            return;
        }
        // The binomial series of the square root, which is several times faster.
        let square = (self.shift / self.radius).powi(2);
        let first = self.radius * square / 2.0;
        let (second, third) = (first * square / 4.0, first * square * square / 8.0);
        for ((chip, &sin), &cos) in points {
            let sin = angles.turned::<S>(sin, cos).0;
            let u = mul_add::<S>(-sin, sin, 1.0);
            let series = mul_add::<S>(mul_add::<S>(third, u, second), u, first);
            *chip = greater(mul_add::<S>(u, series, mul_add::<S>(self.shift, sin, radius - self.radius)), 0.0);
        }
    }

    /// How far out it crosses the radial line at φ. A miss gives NaN, which `greater` and `lesser` drop from their left.
    #[inline(always)]
    fn reach(self, sin: f64, cos: f64) -> f64 {
        let across = self.shift * cos;
        (self.radius * self.radius - across * across).sqrt() - self.shift * sin
    }
}

/// The radii between which a radial line, at an angle of this cosine, lies within the stock's side faces.
#[inline(always)]
pub(crate) fn stock_along((low, high): (f64, f64), cos: f64) -> (f64, f64) {
    let secant = 1.0 / if cos == 0.0 { f64::MIN_POSITIVE } else { cos };
    let (a, b) = (low * secant, high * secant);
    (lesser(a, b), greater(a, b))
}

#[cfg(test)]
mod tests {
    use crate::process::tests::{operation, seeded, tool};
    use crate::process::{Direction, Shape, Slice};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_chip_begins_and_ends_at_its_extent(feed in 0.01..1.0, low in -6.0..4.9f64, width in 0.1..12.0f64) {
            let cut = operation(tool(Shape::Flat, 10.0, 3, 30.0), Direction::Slot, 1.0, 10.0, feed);
            let chip = cut.chip(&Slice::new(&cut.tool, 0.5, 1.0), &[5.0; 3], 0).within((low, (low + width).max(-4.9)));
            let (start, end) = chip.extent().unwrap();
            for (edge, inward) in [(start, 1e-6), (end, -1e-6)] {
                prop_assert!(chip.thickness(edge + inward) > 0.0 && chip.thickness(edge - inward) == 0.0, "{edge}");
            }
        }
    }
}
