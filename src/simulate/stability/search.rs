//! The search at one speed for the least depth at which a multiplier leaves the unit circle.

use super::arnoldi::{Arnoldi, Spectrum};
use super::cutting::{Cutting, Mesh};
use super::flutes::Path;
use super::period::Map;
use super::prepared::{Floquet, SENSITIVE_DECAY, Solver};
use super::repetition::Repetition;
use super::{Chatter, Complex, Limit};
use crate::process::Axis;
use std::f64::consts::{FRAC_PI_4, TAU};

/// The least and greatest step, as shares of the depth reached.
const STEPS: [f64; 2] = [0.02, 0.5];
/// The width to which a limit is bracketed, as a share of it.
pub(super) const BRACKET: f64 = 0.002;
/// A bracket so wide serves where the check then moves the limit by less than half of [`BRACKET`], as it mostly does.
const WIDE_BRACKET: f64 = 0.03;
/// How far a finer mesh may move a limit that counts as converged.
const CONVERGED: f64 = 0.003;
/// In sensitive cuts the largest multiplier rises about in proportion to the depth, and not above this power of it.
const STEEPEST_GROWTH: f64 = 1.5;

/// A sample far from the boundary only steers the search, so its multipliers may be rougher.
const SLACK: f64 = 200.0;

const MARGINS: usize = 3;

/// How near to instability one depth is.
#[derive(Debug, Clone, Copy)]
struct Sample {
    depth: f64,
    /// The logarithm of the largest multiplier's size.
    growth: f64,
    /// Each is zero on a boundary: how far the largest multiplier is inside the circle, and the product of the
    /// two least distances from −1. The second sees an island coming while its multipliers are still a complex pair.
    /// The third is the same from +1, where only an uneven tool has islands.
    margins: [f64; MARGINS],
}

impl Sample {
    fn is_stable(&self) -> bool {
        self.growth < 0.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Wanted {
    Margins,
    Radius,
    Chatter,
}

/// The multipliers at one depth.
#[derive(Debug, Clone)]
struct Solution {
    /// The size of the largest, for each tooth.
    radius: f64,
    /// Empty after repetition.
    multipliers: Vec<Complex>,
    chatter: Option<Chatter>,
}

/// The work at one speed.
#[derive(Debug)]
pub(super) struct Search<'s, 'a> {
    floquet: &'s Floquet<'a>,
    /// The mean time between teeth.
    period: f64,
    path: Path,
    /// The deepest cut to search.
    deepest: f64,
    /// The elements, as a multiple of the usual number.
    fineness: f64,
    solver: Solver,
    arnoldi: Arnoldi,
    is_converged: bool,
}

impl<'s, 'a> Search<'s, 'a> {
    pub(super) fn new(floquet: &'s Floquet<'a>, period: f64, path: Path, fineness: f64, solver: Solver) -> Self {
        let deepest = floquet.system.max_depth;
        Self { floquet, period, path, deepest, fineness, solver, arnoldi: Arnoldi::default(), is_converged: true }
    }

    /// The limit, with no check, if it lies between the stable depth `start` and `deepest`.
    pub(super) fn limit_below(mut self, start: f64, deepest: f64) -> Option<f64> {
        self.deepest = deepest;
        let [stable, unstable] = self.first_crossing(start)?;
        Some(self.narrow([stable, unstable], BRACKET)[0].depth)
    }

    /// Searches from the stable depth `start`, and checks the result with half as many elements again.
    pub(super) fn limit(mut self, start: f64) -> Limit {
        let deepest = self.deepest;
        let Some([stable, unstable]) = self.first_crossing(start) else {
            return Limit { is_converged: self.is_converged, ..Limit::beyond(deepest) };
        };
        let wide = self.narrow([stable, unstable], WIDE_BRACKET);
        if self.is_converged && self.floquet.decays(self.period, wide[1].depth)[1] <= SENSITIVE_DECAY {
            let (fineness, limit) = (self.fineness, self.checked(wide, BRACKET / 2.0));
            if limit.is_converged {
                return limit;
            }
            (self.fineness, self.is_converged) = (fineness, true);
        }
        let narrow = self.narrow(wide, BRACKET);
        self.checked(narrow, CONVERGED)
    }

    /// The limit within a bracket. It is converged if the finer mesh moves it by less than this share.
    fn checked(&mut self, [stable, unstable]: [Sample; 2], most_shift: f64) -> Limit {
        let mut slope = (unstable.growth - stable.growth) / (unstable.depth - stable.depth);
        let depth = stable.depth - stable.growth / slope;
        self.fineness *= 1.5;
        if self.floquet.decays(self.period, depth)[1] > SENSITIVE_DECAY {
            self.solver = Solver::CheckingRepetition;
            // Growth that errors drive jumps from mesh to mesh, and a jump's slope would excuse any disagreement.
            slope = slope.min(STEEPEST_GROWTH / depth);
        }
        let Some(Solution { radius, chatter, .. }) = self.solve(depth, Wanted::Chatter) else {
            return Limit { is_converged: false, ..Limit::beyond(stable.depth) };
        };
        let shift = -radius.ln() / slope;
        let is_converged = self.is_converged && shift.abs() < most_shift * depth;
        Limit {
            chatter,
            is_converged,
            ..Limit::beyond(if is_converged { (depth + shift).min(self.deepest) } else { depth })
        }
    }

    /// The growth with each tooth at one depth. `None` if it is too large to compute.
    pub(super) fn multiplier(&mut self, depth: f64) -> Option<f64> {
        self.solve(depth, Wanted::Radius).map(|solution| solution.radius)
    }

    /// `None` if the vibration overflows.
    fn solve(&mut self, depth: f64, wanted: Wanted) -> Option<Solution> {
        match self.floquet.axes[..] {
            [axis] => self.solve_along([axis], depth, wanted),
            _ => self.solve_along(Axis::ALL, depth, wanted),
        }
    }

    fn solve_along<const N: usize>(&mut self, axes: [Axis; N], depth: f64, wanted: Wanted) -> Option<Solution> {
        let cutting = self.floquet.cutting_for(self.solver, self.path);
        let mesh = Mesh { modes: &self.floquet.modes, period: self.period, depth, fineness: self.fineness };
        match cutting {
            Cutting::Even(directional) => self.solve_map(&mesh.folded(axes, directional), depth, wanted),
            Cutting::Flutes(flutes) => self.solve_map(&mesh.staggered(axes, flutes, self.path), depth, wanted),
        }
    }

    fn solve_map<const N: usize>(&mut self, period: &impl Map<N>, depth: f64, wanted: Wanted) -> Option<Solution> {
        let Floquet { system, modes, .. } = self.floquet;
        let per_tooth = |radius: f64| match system.operation.tool.pattern() {
            1 => radius,
            pattern => radius.powf(1.0 / pattern as f64),
        };
        let advance = |state: &mut [f64]| period.advance(state, |_| ());
        let (mut state, least_vectors) = (period.start(), 2 * modes.len() + 2);
        let decay = self.floquet.decays(self.period, depth)[1];

        let (radius, spectrum) = if self.solver == Solver::Arnoldi {
            // The more the vibration dies out within one cut, the more sensitive the multipliers are.
            let tolerance = (1e-4 * (-decay / 2.0).exp() / self.fineness.powi(2)).max(1e-13);
            let slack = if wanted == Wanted::Margins { SLACK } else { 0.0 };
            let spectrum = self.arnoldi.spectrum(state, least_vectors, [tolerance, slack], advance)?;
            self.is_converged &= spectrum.is_converged;
            (spectrum.largest.norm_sqr().sqrt(), spectrum)
        } else {
            let repetition = Repetition::new(decay, self.fineness, self.solver == Solver::CheckingRepetition);
            let radius = repetition.radius(&mut state, advance)?;
            if wanted != Wanted::Chatter {
                return Some(Solution { radius: per_tooth(radius), multipliers: Vec::new(), chatter: None });
            }
            // The vibration that remains is made of the few largest multipliers, so a few vectors tell them apart.
            self.arnoldi = Arnoldi::default();
            (radius, self.arnoldi.spectrum(state, 2, [0.01, 0.0], advance)?)
        };
        let Spectrum { values, largest, .. } = spectrum;
        let chatter = (wanted == Wanted::Chatter).then(|| Chatter {
            hz: period.strongest_hz(&system.modes, largest, self.arnoldi.eigenvector(largest)),
            is_period_doubling: largest.im == 0.0 && largest.re < 0.0,
        });
        Some(Solution { radius: per_tooth(radius), multipliers: values, chatter })
    }

    fn sample(&mut self, depth: f64) -> Sample {
        let Some(Solution { radius, multipliers, .. }) = self.solve(depth, Wanted::Margins) else {
            return Sample { depth, growth: f64::MAX.ln(), margins: [0.0; MARGINS] };
        };
        let distances_from = |point: f64| {
            let mut nearest = [4.0; 2];
            for square in multipliers.iter().map(|value| (value - point).norm_sqr()) {
                nearest = [square.min(nearest[0]), square.max(nearest[0]).min(nearest[1])];
            }
            (nearest[0] * nearest[1]).sqrt()
        };
        let from_one = if self.floquet.system.operation.tool.is_even() { 4.0 } else { distances_from(1.0) };
        let growth = radius.max(f64::MIN_POSITIVE).ln();
        Sample { depth, growth, margins: [1.0 - radius, distances_from(-1.0), from_one] }
    }

    /// Goes deeper until a cut is unstable, and gives the samples on both sides of the boundary.
    fn first_crossing(&mut self, start: f64) -> Option<[Sample; 2]> {
        let (onset, deepest) = (self.floquet.cutting.onset(), self.deepest);
        let mut last = self.sample(start);
        if !last.is_stable() {
            self.is_converged = false;
            return Some([Sample { depth: onset, growth: -1.0, ..last }, last]);
        }
        let mut before: Option<Sample> = None;
        while last.depth < deepest {
            let step = before.map_or(last.depth - onset, |before| self.step(&before, &last));
            let next = self.sample((last.depth + step.max(1e-9 * last.depth)).min(deepest));
            if !next.is_stable() {
                return Some([last, next]);
            }
            if let Some(island) = before.and_then(|before| self.island_within([before, last, next])) {
                return Some(island);
            }
            (before, last) = (Some(last), next);
        }
        None
    }

    /// Just past where the first margin is heading for zero.
    fn step(&self, before: &Sample, last: &Sample) -> f64 {
        let (system, reached) = (self.floquet.system, last.depth - self.floquet.cutting.onset());
        let to_zero = (0..MARGINS)
            .filter(|&m| last.margins[m] < before.margins[m])
            .map(|m| (last.depth - before.depth) * last.margins[m] / (before.margins[m] - last.margins[m]));
        // A helix makes islands, which repeat whenever its lag grows by half a cycle of the vibration.
        let tool = &system.operation.tool;
        let helix = FRAC_PI_4 * tool.pitch() / (TAU * system.highest_hz() * self.period * tool.lag(1.0));
        let step = to_zero.map(|distance| 1.05 * distance).fold(helix.max(0.15 * reached), f64::min);
        step.clamp(STEPS[0] * reached, STEPS[1] * reached)
    }

    /// Follows a margin that dips between three stable samples to its lowest point, unless it plainly stays clear.
    fn island_within(&mut self, samples: [Sample; 3]) -> Option<[Sample; 2]> {
        for m in 0..MARGINS {
            let [mut low, mut middle, mut high] = samples;
            while middle.margins[m] < low.margins[m].min(high.margins[m]) {
                let (left, right) = (middle.depth - low.depth, high.depth - middle.depth);
                // A convex margin stays above each chord's extension to the other side.
                let fall = ((low.margins[m] - middle.margins[m]) * right / left)
                    .max((high.margins[m] - middle.margins[m]) * left / right);
                if fall < middle.margins[m] || left + right < BRACKET * middle.depth {
                    break;
                }
                let is_left = left > right;
                let trial = self.sample(middle.depth + 0.382 * if is_left { -left } else { right });
                if !trial.is_stable() {
                    return Some([if is_left { low } else { middle }, trial]);
                }
                [low, middle, high] = match (is_left, trial.margins[m] < middle.margins[m]) {
                    (true, true) => [low, trial, middle],
                    (true, false) => [trial, middle, high],
                    (false, true) => [middle, trial, high],
                    (false, false) => [low, middle, trial],
                };
            }
        }
        None
    }

    /// False position, and then bisection by turns, in case another multiplier hides the one that crosses.
    fn narrow(&mut self, [mut stable, mut unstable]: [Sample; 2], share: f64) -> [Sample; 2] {
        for turn in 1..60 {
            let (width, enough) = (unstable.depth - stable.depth, share * unstable.depth);
            if width <= enough {
                break;
            }
            let share = if turn > 3 && turn % 2 == 0 { 0.5 } else { stable.growth / (stable.growth - unstable.growth) };
            // Leaning towards the far end closes the bracket from that side too.
            let lean = (0.45 * enough).copysign(0.5 - share);
            let trial = self.sample(stable.depth + share * width + lean);
            if trial.is_stable() { stable = trial } else { unstable = trial }
        }
        [stable, unstable]
    }
}
