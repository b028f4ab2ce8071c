//! The angles at which a ring of the tool is tried, and the search for an edge between two of them.

use std::f64::consts::PI;

/// An arc that ends this near to the tool's side runs on to it.
pub(super) const GRAZING: f64 = 0.005;

/// A sine and a cosine.
pub(super) type Direction = (f64, f64);

/// Evenly spaced angles, the outermost just within an arc.
pub(super) struct Angles {
    pub(super) arc: [f64; 2],
    count: usize,
    first: f64,
    step: f64,
}

impl Angles {
    pub(super) fn new(arc: [f64; 2], in_half_turn: usize, most: usize) -> Self {
        let gaps = (2 * ((arc[1] - arc[0]) / PI * in_half_turn as f64 / 2.0).ceil() as usize).clamp(8, most);
        let inset = GRAZING.min((arc[1] - arc[0]) / 32.0);
        Self { arc, count: gaps + 1, first: arc[0] + inset, step: (arc[1] - arc[0] - 2.0 * inset) / gaps as f64 }
    }

    /// The angle of the edge between two neighbours, each given by its place: one that `is_in`, and one that is not.
    #[inline(always)]
    pub(super) fn edge(
        &self,
        ends: [(usize, Direction); 2],
        tolerance: f64,
        mut is_in: impl FnMut(Direction) -> bool,
    ) -> f64 {
        let [mut inside, mut outside] =
            ends.map(|(place, direction)| (self.first + place as f64 * self.step, direction));
        while (inside.0 - outside.0).abs() > tolerance {
            let (sin, cos) = (inside.1.0 + outside.1.0, inside.1.1 + outside.1.1);
            // The length of that sum is twice the cosine of half the gap, which is small enough for its series.
            let square = (inside.0 - outside.0).powi(2) / 4.0;
            let scale =
                0.5 + square * (0.25 + square * (5.0 / 48.0 + square * (61.0 / 1440.0 + square * 277.0 / 16128.0)));
            let middle = (0.5 * (inside.0 + outside.0), (sin * scale, cos * scale));
            *(if is_in(middle.1) { &mut inside } else { &mut outside }) = middle;
        }
        0.5 * (inside.0 + outside.0)
    }
}

/// A ring's points at each of its angles, and whether the stock holds them.
#[derive(Debug, Default)]
pub(super) struct Ring {
    pub(super) sin: Vec<f64>,
    pub(super) cos: Vec<f64>,
    /// x and y.
    pub(super) places: [Vec<f64>; 2],
    pub(super) held: Vec<bool>,
}

impl Ring {
    #[inline(always)]
    pub(super) fn spread(&mut self, angles: &Angles) {
        let [xs, ys] = &mut self.places;
        [&mut self.sin, &mut self.cos, xs, ys].into_iter().for_each(|all| all.resize(angles.count, 0.0));
        self.held.resize(angles.count, false);
        fill_angles(angles.first, angles.step, &mut self.sin, &mut self.cos);
    }

    pub(super) fn direction(&self, place: usize) -> Direction {
        (self.sin[place], self.cos[place])
    }
}

/// The sines and cosines of evenly spaced angles.
#[inline(always)]
pub(super) fn fill_angles(first: f64, step: f64, sin: &mut [f64], cos: &mut [f64]) {
    let turned = |now: Direction, by: Direction| (now.0 * by.1 + now.1 * by.0, now.1 * by.1 - now.0 * by.0);
    let (start, by) = (first.sin_cos(), step.sin_cos());
    // Four at a time, since each turn must wait for the one before.
    let twice = turned(by, by);
    let four = [start, turned(start, by), turned(start, twice), turned(turned(start, by), twice)];
    let (by, mut sines, mut cosines) = (turned(twice, twice), four.map(|it| it.0), four.map(|it| it.1));
    let ((sin, sin_left), (cos, cos_left)) = (sin.as_chunks_mut::<4>(), cos.as_chunks_mut::<4>());
    for (sin, cos) in sin.iter_mut().zip(cos) {
        (*sin, *cos) = (sines, cosines);
        (0..4).for_each(|j| (sines[j], cosines[j]) = turned((sines[j], cosines[j]), by));
    }
    sin_left.iter_mut().zip(cos_left).zip(0..3).for_each(|((sin, cos), j)| (*sin, *cos) = (sines[j], cosines[j]));
}
