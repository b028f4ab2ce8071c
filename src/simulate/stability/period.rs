//! The map that carries a vibration through one tooth period.
//!
//! The cutting force is lumped into kicks at three Gauss points in each element of the time in the cut. Between
//! kicks the modes ring freely, which is exact, so the time out of the cut costs one step.

use super::directional::AtDepth;
use super::profile::Matrix;
use super::{Complex, receptances};
use crate::process::simd::mul_add;
use crate::process::{Axis, Mode};
use pulp::{Arch, Simd, WithSimd};
use std::array::from_fn;
use std::f64::consts::TAU;

/// The outer Gauss points' distance from the middle of an element of unit length: √0.15.
pub(super) const OUTER: f64 = 0.387_298_334_620_741_7;
pub(super) const POINTS: [f64; 3] = [0.5 - OUTER, 0.5, 0.5 + OUTER];
pub(super) const WEIGHTS: [f64; 3] = [5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0];
/// How much further a steady unit force has moved a unit mass at each point than the kicks before it have.
pub(super) const SHORTFALL: [f64; 3] =
    [POINTS[0] * POINTS[0] / 2.0, 0.125 - WEIGHTS[0] * OUTER, POINTS[0] * POINTS[0] / 2.0];

/// A mode as one complex number z, whose imaginary part is the displacement: z′ = pole·z + gain·force.
#[derive(Debug, Clone, Copy)]
pub(super) struct Oscillator {
    pub(super) axis: Axis,
    pub(super) pole: Complex,
    pub(super) gain: f64,
}

impl Oscillator {
    pub(super) fn new(mode: &Mode) -> Self {
        let (natural, damping) = (mode.angular_frequency(), mode.damping_ratio);
        let pole = Complex::new(-damping, (1.0 - damping * damping).sqrt()) * natural;
        Self { axis: mode.axis, pole, gain: natural * natural / (mode.stiffness * pole.im) }
    }

    /// Acceleration for each newton.
    pub(super) fn inverse_mass(&self) -> f64 {
        self.gain * self.pole.im
    }
}

#[derive(Debug, Clone, Copy)]
struct Ringing {
    /// Which of the flexible axes it moves.
    slot: usize,
    gain: f64,
    /// From each Gauss point to the next.
    steps: [Complex; 3],
    /// Over the time out of the cut.
    flight: Complex,
}

/// The state is z of each mode at the first kick, then the displacement one period before at each kick, along
/// each of the `AXES` flexible axes.
#[derive(Debug, Clone)]
pub(super) struct Period<const AXES: usize> {
    axes: [Axis; AXES],
    modes: Vec<Ringing>,
    /// The impulse for each mm of regeneration.
    kicks: Vec<[[[f64; AXES]; AXES]; 3]>,
    /// The displacement that each unit of impulse adds at its own point, which makes the rule fourth-order.
    give: [[f64; AXES]; 3],
    element: f64,
    duration: f64,
}

impl<const AXES: usize> Period<AXES> {
    pub(super) fn new(
        axes: [Axis; AXES],
        modes: &[Oscillator],
        cut: &AtDepth<'_>,
        duration: f64,
        count: usize,
    ) -> Self {
        let element = duration * cut.duty() / count as f64;
        let inverse_mass = axes.map(|axis| modes.iter().filter(|m| m.axis == axis).map(Oscillator::inverse_mass).sum());
        let give: [[f64; AXES]; 3] =
            from_fn(|p| inverse_mass.map(|sum: f64| sum * SHORTFALL[p] * element / WEIGHTS[p]));
        let mut kicks = vec![[[[0.0; AXES]; AXES]; 3]; count];
        Arch::new().dispatch(Lumping { cut, axes, element, give, kicks: &mut kicks });
        let modes = modes.iter().map(|mode| {
            let ring = |seconds: f64| (mode.pole * seconds).exp();
            let inner = ring(OUTER * element);
            Ringing {
                slot: axes.iter().position(|&axis| axis == mode.axis).unwrap_or(0),
                gain: mode.gain,
                steps: [inner, inner, ring(2.0 * POINTS[0] * element)],
                flight: ring(duration * (1.0 - cut.duty())),
            }
        });
        Self { axes, modes: modes.collect(), kicks, give, element, duration }
    }
}

/// Fills in the kicks of each element.
struct Lumping<'a, const AXES: usize> {
    cut: &'a AtDepth<'a>,
    axes: [Axis; AXES],
    element: f64,
    give: [[f64; AXES]; 3],
    kicks: &'a mut [[[[f64; AXES]; AXES]; 3]],
}

impl<const AXES: usize> WithSimd for Lumping<'_, AXES> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { cut, axes, element, give, kicks } = self;
        let entries = axes.map(|row| axes.map(|column| 2 * row as usize + column as usize));
        let mut stretches = cut.stretches(kicks.len());
        for kicks in kicks {
            let moments = stretches.next_moments();
            for (point, kick) in kicks.iter_mut().enumerate() {
                let mut plain = [[0.0; AXES]; AXES];
                for i in 0..AXES {
                    for j in 0..AXES {
                        plain[i][j] = element * share_of(point, &moments, entries[i][j]);
                    }
                }
                *kick = plain;
                for entry in 0..AXES * AXES * AXES {
                    let (i, j, k) = (entry / AXES / AXES, entry / AXES % AXES, entry % AXES);
                    kick[i][j] += plain[i][k] * give[point][k] * plain[k][j];
                }
            }
        }
    }
}

impl<const AXES: usize> Map<AXES> for Period<AXES> {
    fn axes(&self) -> [Axis; AXES] {
        self.axes
    }

    fn duration(&self) -> f64 {
        self.duration
    }

    fn sizes(&self) -> [usize; 2] {
        [2 * self.modes.len(), 3 * AXES * self.kicks.len()]
    }

    fn elements(&self) -> (f64, Vec<usize>) {
        (self.element, (0..self.kicks.len()).collect())
    }

    #[inline(always)]
    fn advance(&self, state: &mut [f64], watch: impl FnMut([f64; AXES])) {
        Arch::new().dispatch(Advance { period: self, state, watch });
    }
}

struct Advance<'a, W, const AXES: usize> {
    period: &'a Period<AXES>,
    state: &'a mut [f64],
    watch: W,
}

impl<W: FnMut([f64; AXES]), const AXES: usize> WithSimd for Advance<'_, W, AXES> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { period, state, watch } = self;
        let (ringing, history) = state.split_at_mut(2 * period.modes.len());
        // Each kick waits for the one before, and so one or two modes are held in registers.
        match (ringing.as_chunks_mut::<2>().0, &period.modes[..]) {
            ([z], &[mode]) if AXES == 1 => {
                let mut held = [*z];
                period.kick::<S>(&mut held, &[mode], history, watch);
                [*z] = held;
            }
            ([y, z], &[first, second]) => {
                let mut held = [*y, *z];
                period.kick::<S>(&mut held, &[first, second], history, watch);
                [*y, *z] = held;
            }
            (ringing, modes) => period.kick::<S>(ringing, modes, history, watch),
        }
    }
}

impl<const AXES: usize> Period<AXES> {
    #[inline(always)]
    fn kick<S: Simd>(
        &self,
        ringing: &mut [[f64; 2]],
        modes: &[Ringing],
        history: &mut [f64],
        mut watch: impl FnMut([f64; AXES]),
    ) {
        // Fixed indices keep the sums in registers. Adding to −0 is no work, as it changes nothing.
        let displace = |position: &mut [f64; AXES], mode: &Ringing, by: f64| {
            if AXES == 1 || mode.slot == 0 { position[0] += by } else { position[AXES - 1] += by }
        };
        let mut position = [-0.0; AXES];
        for (z, mode) in ringing.iter().zip(modes) {
            displace(&mut position, mode, z[1]);
        }
        for (kicks, history) in self.kicks.iter().zip(history.as_chunks_mut::<AXES>().0.as_chunks_mut::<3>().0) {
            for point in 0..3 {
                let (mut wave, mut impulse) = (position, [-0.0; AXES]);
                for j in 0..AXES {
                    wave[j] -= history[point][j];
                }
                for i in 0..AXES {
                    for j in 0..AXES {
                        impulse[i] += kicks[point][i][j] * wave[j];
                    }
                    history[point][i] = mul_add::<S>(self.give[point][i], impulse[i], position[i]);
                }
                watch(impulse);
                position = [-0.0; AXES];
                for (z, mode) in ringing.iter_mut().zip(modes) {
                    let kick = kicks[point][if AXES == 1 || mode.slot == 0 { 0 } else { AXES - 1 }];
                    let Complex { re, im } = mode.steps[point];
                    *z = [mul_add::<S>(z[1], -im, z[0] * re), mul_add::<S>(z[1], re, z[0] * im)];
                    // From the wave and not the impulse, which comes later.
                    for j in 0..AXES {
                        let by = mode.gain * kick[j];
                        *z = [mul_add::<S>(by * re, wave[j], z[0]), mul_add::<S>(by * im, wave[j], z[1])];
                    }
                    displace(&mut position, mode, z[1]);
                }
            }
        }
        for (z, mode) in ringing.iter_mut().zip(modes) {
            let landed = Complex::new(z[0], z[1]) * mode.flight;
            *z = [landed.re, landed.im];
        }
    }
}

/// A linear map that carries a vibration through one period of the cut.
pub(super) trait Map<const AXES: usize> {
    fn axes(&self) -> [Axis; AXES];

    fn duration(&self) -> f64;

    /// How many numbers of the state stand for the modes, and how many after them for the history.
    fn sizes(&self) -> [usize; 2];

    /// The length of an element in seconds, and the rising places of those that kick.
    fn elements(&self) -> (f64, Vec<usize>);

    /// Moves `state` on by one period, and shows `watch` each kick.
    fn advance(&self, state: &mut [f64], watch: impl FnMut([f64; AXES]));

    /// A state with every mode ringing, from which every multiplier of any size can be reached.
    fn start(&self) -> Vec<f64> {
        let [modes, history] = self.sizes();
        let mut state = vec![0.0; modes + history];
        for (i, value) in state[..modes].iter_mut().enumerate() {
            *value = 1.0 + (i as f64 * 0.618).fract();
        }
        state
    }

    /// The frequency of the strongest harmonic of the vibration with this multiplier, whose state has these real
    /// and imaginary parts.
    fn strongest_hz(&self, modes: &[Mode], multiplier: Complex, shape: [Vec<f64>; 2]) -> f64 {
        let (axes, duration, (element, places)) = (self.axes(), self.duration(), self.elements());
        let [real, imaginary] = shape.map(|mut state| {
            let mut impulses = Vec::with_capacity(3 * places.len());
            self.advance(&mut state, |impulse| impulses.push(impulse));
            impulses
        });
        let strength = |hz: f64| {
            let turn = |share: f64| Complex::cis(-TAU * hz * element * share);
            let (mut phase, inner, whole, mut next) = (Complex::ONE, turn(OUTER), turn(1.0), 0);
            // A sum for each of an element's points, whose turns within it are left to the end.
            let mut sums = [[Complex::ZERO; AXES]; 3];
            for (&place, (real, imaginary)) in places.iter().zip(real.chunks_exact(3).zip(imaginary.chunks_exact(3))) {
                if place > next {
                    phase *= turn((place - next) as f64);
                }
                for point in 0..3 {
                    (0..AXES).for_each(|i| sums[point][i] += Complex::new(real[point][i], imaginary[point][i]) * phase);
                }
                (phase, next) = (phase * whole, place + 1);
            }
            let force: [Complex; AXES] = from_fn(|i| sums[0][i] + (sums[1][i] + sums[2][i] * inner) * inner);
            let receptance = receptances(modes, hz);
            (0..AXES).map(|i| (force[i] * receptance[axes[i] as usize]).norm_sqr()).sum::<f64>()
        };
        let highest = modes.iter().map(|mode| mode.frequency_hz).fold(0.0, f64::max);
        let orders = (1.5 * highest * duration) as i64 + 2;
        let turns = multiplier.arg() / TAU;
        let harmonics = (-orders..=orders).map(|order| (turns + order as f64) / duration);
        harmonics.map(|hz| (hz.abs(), strength(hz))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(hz, _)| hz)
    }
}

/// The mean of one entry of A times the parabola that is 1 at `point` and 0 at the other two.
#[inline(always)]
pub(super) fn share_of(point: usize, [mean, first, second]: &[Matrix; 3], entry: usize) -> f64 {
    let (even, odd) = (second[entry] * (0.5 / (OUTER * OUTER)), first[entry] * (0.5 / OUTER));
    match point {
        0 => even - odd,
        1 => mean[entry] - 2.0 * even,
        _ => even + odd,
    }
}
