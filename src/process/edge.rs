//! The engaged edge, cut into slices along the tool's axis.

use super::Tool;
use std::f64::consts::FRAC_PI_2;

/// A short piece of edge, described at its middle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Slice {
    pub(crate) z: f64,
    /// dz.
    pub(crate) height: f64,
    /// db = dz / sin κ, along the edge.
    pub(crate) width: f64,
    /// The tool's own radius here, without runout.
    pub(crate) radius: f64,
    pub(crate) sin_kappa: f64,
    pub(crate) cos_kappa: f64,
    pub(crate) lag: f64,
    /// min(z/R, 1), the variable of the cubic law.
    pub(crate) relative_height: f64,
}

impl Slice {
    pub(crate) fn new(tool: &Tool, z: f64, height: f64) -> Self {
        let (radius, kappa) = tool.profile(z);
        // By the complement, so that a straight side has a cosine of exactly zero.
        let (cos_kappa, sin_kappa) = (FRAC_PI_2 - kappa).sin_cos();
        Self {
            z,
            height,
            width: height / sin_kappa,
            radius,
            sin_kappa,
            cos_kappa,
            lag: tool.lag(z),
            relative_height: (z / tool.radius).min(1.0),
        }
    }

    /// Turns a tangential, radial and axial force at immersion φ into x, y and z.
    #[inline(always)]
    pub(crate) fn project(&self, sin_phi: f64, cos_phi: f64, force: [f64; 3]) -> [f64; 3] {
        let [tangential, radial, axial] = force;
        let inward = radial * self.sin_kappa + axial * self.cos_kappa;
        [
            -tangential * cos_phi - inward * sin_phi,
            tangential * sin_phi - inward * cos_phi,
            radial * self.cos_kappa - axial * self.sin_kappa,
        ]
    }
}

/// A tool's rounded corner, ready to be cut into many slices.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Corner {
    radius: f64,
    /// The tool's radius where the corner begins, and its whole one.
    inner: f64,
    outer: f64,
    /// The lag for each mm of height.
    winding: f64,
}

impl Corner {
    pub(crate) fn of(tool: &Tool) -> Self {
        Self { radius: tool.corner_radius(), inner: tool.profile(0.0).0, outer: tool.radius, winding: tool.lag(1.0) }
    }

    /// The arc of this `span` about the axial immersion `kappa`.
    #[inline]
    pub(crate) fn slice(&self, kappa: f64, span: f64) -> Slice {
        let (sin_half, cos_half) = (kappa / 2.0).sin_cos();
        let (rise, sin_kappa) = (2.0 * sin_half * sin_half, 2.0 * sin_half * cos_half);
        let (z, width) = (self.radius * rise, 2.0 * self.radius * (span / 2.0).sin());
        Slice {
            z,
            height: width * sin_kappa,
            width,
            radius: self.inner + self.radius * sin_kappa,
            sin_kappa,
            cos_kappa: 1.0 - rise,
            lag: z * self.winding,
            relative_height: (z / self.outer).min(1.0),
        }
    }
}

impl Tool {
    /// About `count` slices from the tip up to `depth`. The corner is cut into equal arcs,
    /// since equal heights would be unboundedly wide at the tip.
    pub(crate) fn slices(&self, depth: f64, count: usize) -> Vec<Slice> {
        let corner = self.corner_radius();
        let corner_top = self.corner_height().min(depth);
        let straight = if depth - corner_top > 1e-9 * depth { depth - corner_top } else { 0.0 };
        let mut slices = Vec::with_capacity(count + 1);
        if corner_top > 0.0 {
            let arc = 2.0 * (corner_top / (2.0 * corner)).sqrt().asin();
            // Even a small corner turns the force through a right angle, so it gets a third.
            let share = (arc * corner / (arc * corner + straight)).max(1.0 / 3.0);
            let arcs = ((share * count as f64).round() as usize).max(1);
            let (corner, step) = (Corner::of(self), arc / arcs as f64);
            slices.extend((0..arcs).map(|i| corner.slice((i as f64 + 0.5) * step, step)));
        }
        if straight > 0.0 {
            let steps = count.saturating_sub(slices.len()).max(1);
            let step = straight / steps as f64;
            slices.extend((0..steps).map(|i| Slice::new(self, corner_top + (i as f64 + 0.5) * step, step)));
        }
        slices
    }
}
