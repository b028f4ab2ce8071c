//! The stock before any cut: a box, or a mesh seen from above and below.

use super::motion::Point;
use crate::number::extent;
use std::ops::RangeInclusive;

/// The bins of a mesh list at most about this many triangles between them.
const MOST_ENTRIES: usize = 20_000_000;
const MOST_BINS_ACROSS: usize = 512;

pub(crate) type Triangle = [Point; 3];

#[derive(Debug, Clone)]
pub(crate) struct Blank {
    pub(crate) min: Point,
    pub(crate) max: Point,
    mesh: Option<Mesh>,
}

#[derive(Debug, Clone)]
struct Mesh {
    triangles: Vec<Triangle>,
    across: usize,
    /// For each square of the view from above, the triangles that reach into it.
    bins: Vec<Vec<u32>>,
}

/// Twice the signed area, seen from above.
fn area(a: Point, b: Point, [x, y]: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])
}

fn plan_area(&[a, b, c]: &Triangle) -> f64 {
    area(a, b, [c[0], c[1]])
}

impl Blank {
    pub(crate) fn of_box(min: Point, max: Point) -> Self {
        Self { min, max, mesh: None }
    }

    /// `None` if the triangles have no extent along some axis.
    pub(crate) fn of_mesh(mut triangles: Vec<Triangle>) -> Option<Self> {
        let ranges = [0, 1, 2].map(|axis| extent(triangles.iter().flatten().map(|corner| corner[axis])));
        let mut blank = Self::of_box(ranges.map(|[low, _]| low), ranges.map(|[_, high]| high));
        triangles.retain(|triangle| plan_area(triangle).abs() > 1e-12);
        if triangles.is_empty() || ranges.iter().any(|[low, high]| high - low < 1e-6) {
            return None;
        }
        let mut across = (8 * triangles.len().isqrt()).min(MOST_BINS_ACROSS);
        let is_crowded = |across: usize| {
            let mut entries = 0;
            triangles.iter().flat_map(|triangle| blank.rows_of(triangle, across)).any(|row| {
                entries += row.count();
                entries > MOST_ENTRIES
            })
        };
        while across > 1 && is_crowded(across) {
            across /= 2;
        }
        let mut bins = vec![Vec::new(); across * across];
        for (triangle, index) in triangles.iter().zip(0..) {
            blank.rows_of(triangle, across).flatten().for_each(|bin| bins[bin].push(index));
        }
        blank.mesh = Some(Mesh { triangles, across, bins });
        Some(blank)
    }

    fn bin(&self, axis: usize, value: f64, across: usize) -> usize {
        (((value - self.min[axis]) / (self.max[axis] - self.min[axis]) * across as f64) as usize).min(across - 1)
    }

    /// The bins that a triangle reaches, row by row.
    fn rows_of(&self, triangle: &Triangle, across: usize) -> impl Iterator<Item = RangeInclusive<usize>> {
        let [first, last] = extent(triangle.map(|corner| corner[1])).map(|y| self.bin(1, y, across));
        let depth = (self.max[1] - self.min[1]) / across as f64;
        (first..=last).map(move |row| {
            let [near, far] = [row as f64 - 1e-6, row as f64 + 1.000_001].map(|row| self.min[1] + row * depth);
            let sides = (0..3).map(|i| (triangle[i], triangle[(i + 1) % 3]));
            let within = sides.filter(|(a, b)| a[1] != b[1] && a[1].min(b[1]) <= far && a[1].max(b[1]) >= near);
            let x_at = |a: Point, b: Point, y: f64| a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1])).clamp(0.0, 1.0);
            let xs = extent(within.flat_map(|(a, b)| [x_at(a, b, near), x_at(a, b, far)]));
            row * across + self.bin(0, xs[0], across)..=row * across + self.bin(0, xs[1], across)
        })
    }

    /// The bottom and the top over a point.
    #[inline(always)]
    pub(crate) fn column(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let [x, y] = point;
        if x < self.min[0] || x > self.max[0] || y < self.min[1] || y > self.max[1] {
            return None;
        }
        self.mesh.as_ref().map_or(Some([self.min[2], self.max[2]]), |mesh| self.column_of(mesh, point))
    }

    /// For many points of one height.
    #[inline(always)]
    pub(super) fn holds_each(&self, [xs, ys]: [&[f64]; 2], z: f64, held: &mut [bool]) {
        let ([left, front, bottom], [right, back, top]) = (self.min, self.max);
        for ((held, &x), &y) in held.iter_mut().zip(xs).zip(ys) {
            *held = (left <= x) & (x <= right) & (front <= y) & (y <= back) & (bottom < z) & (z < top);
        }
        if let Some(mesh) = &self.mesh {
            for ((held, &x), &y) in held.iter_mut().zip(xs).zip(ys) {
                *held = *held && self.column_of(mesh, [x, y]).is_some_and(|[bottom, top]| bottom < z && z < top);
            }
        }
    }

    fn column_of(&self, Mesh { triangles, across, bins }: &Mesh, point @ [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let heights = bins[self.bin(1, y, *across) * across + self.bin(0, x, *across)].iter().filter_map(|&index| {
            let triangle @ [a, b, c] = triangles[index as usize];
            let whole = plan_area(&triangle);
            let shares = [area(b, c, point) / whole, area(c, a, point) / whole, area(a, b, point) / whole];
            let height = a[2] + shares[1] * (b[2] - a[2]) + shares[2] * (c[2] - a[2]);
            shares.iter().all(|&share| share >= -1e-9).then_some(height)
        });
        Some(extent(heights)).filter(|[low, high]| low < high)
    }

    /// The volume that a mesh encloses, over that between its bottom and its top. Hollows and overhangs make it less than 1.
    pub(crate) fn solid_share(&self) -> f64 {
        const SAMPLES: usize = 40_000;
        let Some(mesh) = &self.mesh else { return 1.0 };
        let prism = |it: &Triangle| plan_area(it) * (it[0][2] + it[1][2] + it[2][2] - 3.0 * self.min[2]) / 6.0;
        let size = [0, 1].map(|axis| self.max[axis] - self.min[axis]);
        // A lattice that lines up with no wall.
        let spread = |i: usize| [(i as f64 + 0.5) / SAMPLES as f64, (i as f64 * 0.618_033_988_749_895).fract()];
        let points =
            (0..SAMPLES).map(spread).map(|shares| [0, 1].map(|axis| self.min[axis] + shares[axis] * size[axis]));
        let heights: f64 = points.filter_map(|point| self.column(point)).map(|[low, high]| high - low).sum();
        mesh.triangles.iter().map(prism).sum::<f64>().abs() / (heights * size[0] * size[1] / SAMPLES as f64).max(1e-12)
    }
}
