//! The space that a tool sweeps along a short line, arc or helix, known exactly at any point.

use super::motion::Point;
use super::outline::Outline;
use crate::process::simd::{greater, lesser};

/// A search along a sweep stops at this share of the tool's radius. The height's error goes with its square.
const NEAR_ENOUGH: f64 = 2e-4;
/// Shorter than this in the plane, in mm, a sweep is a plunge.
const UPRIGHT: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sweep {
    pub(super) from: Point,
    pub(super) to: Point,
    /// In the plane.
    run: f64,
    length: f64,
    /// One over the square of a line's length.
    per_square: f64,
    /// Of a line, its direction. Of an arc, from its centre to its middle.
    unit: [f64; 2],
    bend: Option<Bend>,
    /// Its place among the stock's outlines.
    pub(super) cutter: usize,
}

#[derive(Debug, Clone, Copy)]
struct Bend {
    centre: [f64; 2],
    radius: f64,
    /// Anticlockwise, and a quarter turn at most.
    angle: f64,
    cos_half: f64,
}

/// Most of the time of a long surfacing program is spent on these, so they take no root and no branch.
#[derive(Debug, Clone, Copy)]
pub(super) struct Capsule {
    from: [f64; 2],
    track: [f64; 3],
    /// The height in question, over the ball's centre at its start.
    up: f64,
    per_square: f64,
    /// Of the ball's radius.
    square: f64,
}

impl Capsule {
    #[inline(always)]
    pub(super) fn holds(&self, point: [f64; 2]) -> bool {
        let ([x, y, z], [a, b, c]) = ([point[0] - self.from[0], point[1] - self.from[1], self.up], self.track);
        let share = lesser(greater((x * a + y * b + z * c) * self.per_square, 0.0), 1.0);
        let [x, y, z] = [x - share * a, y - share * b, z - share * c];
        x * x + y * y + z * z <= self.square
    }
}

#[inline]
fn apart(point: [f64; 2], end: Point) -> f64 {
    ((point[0] - end[0]).powi(2) + (point[1] - end[1]).powi(2)).sqrt()
}

impl Sweep {
    /// It turns by `angle` about an upright axis. The centre follows from the ends, so that it meets both.
    pub(super) fn new(from: Point, to: Point, angle: f64, cutter: usize) -> Self {
        let chord = apart([to[0], to[1]], from);
        let unit = if chord > UPRIGHT { [(to[0] - from[0]) / chord, (to[1] - from[1]) / chord] } else { [1.0, 0.0] };
        let per_square = (chord * chord + (to[2] - from[2]).powi(2)).max(1e-30).recip();
        if angle.abs() < 1e-6 || chord <= UPRIGHT {
            return Self {
                from,
                to,
                run: chord,
                length: chord.hypot(to[2] - from[2]),
                per_square,
                unit,
                bend: None,
                cutter,
            };
        }
        let (sin_half, cos_half) = (angle.abs() / 2.0).sin_cos();
        let (radius, outward) = (chord / (2.0 * sin_half), [unit[1] * angle.signum(), -unit[0] * angle.signum()]);
        let centre = [0, 1].map(|axis| from[axis].midpoint(to[axis]) - outward[axis] * radius * cos_half);
        let bend = Some(Bend { centre, radius, angle, cos_half });
        let run = radius * angle.abs();
        Self { from, to, run, length: run.hypot(to[2] - from[2]), per_square, unit: outward, bend, cutter }
    }

    pub(super) fn length(&self) -> f64 {
        self.length
    }

    pub(super) fn rise(&self) -> f64 {
        self.to[2] - self.from[2]
    }

    #[inline]
    pub(super) fn lowest(&self) -> f64 {
        lesser(self.from[2], self.to[2])
    }

    /// The shares of its speed that are level and downward.
    pub(super) fn pitch(&self) -> [f64; 2] {
        [if self.run > UPRIGHT { self.run / self.length() } else { 0.0 }, -self.rise() / self.length()]
    }

    /// Where the tip is after this share, and its heading in the plane.
    pub(super) fn at(&self, share: f64) -> (Point, [f64; 2]) {
        let along = [0, 1, 2].map(|axis| self.from[axis] + share * (self.to[axis] - self.from[axis]));
        let Some(Bend { centre, radius, angle, .. }) = self.bend else { return (along, self.unit) };
        let (sin, cos) = ((share - 0.5) * angle).sin_cos();
        let [x, y] = [self.unit[0] * cos - self.unit[1] * sin, self.unit[0] * sin + self.unit[1] * cos];
        ([centre[0] + radius * x, centre[1] + radius * y, along[2]], [-y * angle.signum(), x * angle.signum()])
    }

    /// The part before this share, if it bends: only then can the tool's front meet its own track.
    pub(super) fn wake(&self, share: f64) -> Option<Self> {
        let bend = self.bend.filter(|_| share > 0.0)?;
        Some(Self::new(self.from, self.at(share).0, share * bend.angle, self.cutter))
    }

    /// In the plane: the least and the greatest x and y of the tip, widened by `margin`.
    pub(super) fn bounds(&self, margin: f64) -> [[f64; 2]; 2] {
        let margin = margin + self.bend.map_or(0.0, |bend| bend.radius * (1.0 - bend.cos_half));
        [0, 1].map(|axis| [self.from[axis].min(self.to[axis]) - margin, self.from[axis].max(self.to[axis]) + margin])
    }

    /// From the tip's track, in the plane.
    #[inline]
    pub(super) fn distance(&self, point: [f64; 2]) -> f64 {
        let Some(bend) = &self.bend else {
            let [along, across] = self.local(point, [self.from[0], self.from[1]]);
            let beyond = along - along.clamp(0.0, self.run);
            return (beyond * beyond + across * across).sqrt();
        };
        let [out, across] = self.local(point, bend.centre);
        let from_centre = (out * out + across * across).sqrt();
        if out >= from_centre * bend.cos_half {
            (from_centre - bend.radius).abs()
        } else {
            apart(point, if across * bend.angle > 0.0 { self.to } else { self.from })
        }
    }

    /// Along `unit`, and to its left.
    #[inline]
    fn local(&self, point: [f64; 2], origin: [f64; 2]) -> [f64; 2] {
        let [x, y] = [point[0] - origin[0], point[1] - origin[1]];
        [x * self.unit[0] + y * self.unit[1], y * self.unit[0] - x * self.unit[1]]
    }

    /// The lowest that the tool gets over a point at this `distance`. Past the rim, as if it just reached the point.
    #[inline]
    pub(super) fn floor(&self, outline: &Outline, point: [f64; 2], distance: f64) -> f64 {
        self.floor_to_tell(outline, point, distance, None)
    }

    /// With a `level`, only as exactly as is needed to tell on which side of that it lies.
    #[inline]
    fn floor_to_tell(&self, outline: &Outline, point: [f64; 2], distance: f64, level: Option<f64>) -> f64 {
        if self.rise() == 0.0 || self.run <= UPRIGHT {
            return self.lowest() + outline.height(distance);
        }
        let reach = outline.radius().max(distance);
        let Some(bend) = &self.bend else {
            let [along, across] = self.local(point, [self.from[0], self.from[1]]);
            let half = (reach * reach - across * across).max(0.0).sqrt();
            let seen = |run: f64| (((run - along).powi(2) + across * across).sqrt(), run - along);
            if outline.is_ball() && distance < outline.radius() {
                // A ball touches where its section is as steep as the track.
                let run = (along - half * self.rise() / self.length()).clamp(0.0, self.run);
                return self.from[2] + self.rise() * run / self.run + outline.height(seen(run).0);
            }
            return self.lowest_within([along - half, along + half], outline, level, seen);
        };
        let [out, across] = self.local(point, bend.centre);
        let (radius, far) = (bend.radius, (out * out + across * across).sqrt().max(1e-12));
        let nearest = self.run / 2.0 + radius * (across * bend.angle.signum()).atan2(out);
        let half =
            radius * ((radius * radius + far * far - reach * reach) / (2.0 * radius * far)).clamp(-1.0, 1.0).acos();
        let seen = |run: f64| {
            let (sin, cos) = ((run - nearest) / radius).sin_cos();
            (((radius - far).powi(2) + 2.0 * radius * far * (1.0 - cos)).sqrt(), far * sin)
        };
        // Within a tight helix the tool leaves a point and comes back to it.
        let end = if self.rise() < 0.0 { self.to } else { self.from };
        let returned =
            Some(apart(point, end)).filter(|&apart| apart <= reach).map(|apart| end[2] + outline.height(apart));
        self.lowest_within([nearest - half, nearest + half], outline, level, seen)
            .min(returned.unwrap_or(f64::INFINITY))
    }

    /// `seen` gives, for a run along the track, the distance to the point and that times its rate of change.
    #[inline]
    fn lowest_within(
        &self,
        runs: [f64; 2],
        outline: &Outline,
        level: Option<f64>,
        seen: impl Fn(f64) -> (f64, f64),
    ) -> f64 {
        let ([mut low, mut high], slope) = (runs.map(|run| run.clamp(0.0, self.run)), self.rise() / self.run);
        if outline.rim[1] == 0.0 {
            return self.from[2] + slope * if slope > 0.0 { low } else { high };
        }
        // The height of the tool's underside over the point, and its rate of change. It is convex.
        let underside = |run: f64| {
            let (distance, parting) = seen(run);
            let rate = slope + outline.slope(distance) * parting / distance.max(1e-12);
            (self.from[2] + slope * run + outline.height(distance), rate)
        };
        let mut run = if slope > 0.0 { low } else { high };
        let mut other_end = Some(low + high - run);
        loop {
            let (height, rate) = underside(run);
            *(if rate > 0.0 { &mut high } else { &mut low }) = run;
            let is_told = level.is_some_and(|level| height <= level || height - rate.abs() * (high - low) > level);
            if is_told || high <= low {
                return height;
            } else if high - low <= NEAR_ENOUGH * outline.radius() {
                return underside(0.5 * (low + high)).0;
            }
            run = other_end.take().unwrap_or(0.5 * (low + high));
        }
    }

    /// The same, and infinite where the tool does not pass.
    #[inline]
    pub(super) fn cut_to(&self, outline: &Outline, point: [f64; 2]) -> f64 {
        let distance = self.distance(point);
        if distance > outline.radius() { f64::INFINITY } else { self.floor(outline, point, distance) }
    }

    /// The space that a ball sweeps along a line, as far as `z` lies below its centre all the way.
    #[inline(always)]
    pub(super) fn capsule(&self, outline: &Outline, z: f64) -> Option<Capsule> {
        let (rise, up) = (self.rise(), z - outline.corner - self.from[2]);
        (outline.is_ball() && self.bend.is_none() && z - outline.corner <= self.lowest()).then(|| Capsule {
            from: [self.from[0], self.from[1]],
            track: [self.unit[0] * self.run, self.unit[1] * self.run, rise],
            up,
            per_square: self.per_square,
            square: outline.corner * outline.corner,
        })
    }

    /// Whether the tool passes through the point at height `z`.
    #[inline(always)]
    pub(super) fn clears(&self, outline: &Outline, point: [f64; 2], z: f64) -> bool {
        match self.capsule(outline, z) {
            Some(capsule) => capsule.holds(point),
            None => self.passes_below(outline, point, z),
        }
    }

    fn passes_below(&self, outline: &Outline, point: [f64; 2], z: f64) -> bool {
        let distance = self.distance(point);
        if distance > outline.radius() {
            return false;
        }
        let above = z - outline.height(distance);
        if above < self.lowest() || above >= self.from[2].max(self.to[2]) {
            return above >= self.lowest();
        }
        self.floor_to_tell(outline, point, distance, Some(z)) <= z
    }
}
