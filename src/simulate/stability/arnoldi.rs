//! The largest eigenvalues of a linear map, by Arnoldi's iteration.

use super::Complex;
use super::hessenberg::Hessenberg;
use pulp::{Arch, Simd, WithSimd};

/// Vectors are padded with zeros to a multiple of this, so that their loops have no tail.
const LANES: usize = 8;
const MOST_VECTORS: usize = 240;
/// Eigenvalues within this share of the largest must converge too, as one of them may prove larger.
const RIVALS: f64 = 0.8;

#[derive(Debug, Clone)]
pub(super) struct Spectrum {
    /// Only the larger ones are accurate.
    pub(super) values: Vec<Complex>,
    pub(super) largest: Complex,
    pub(super) is_converged: bool,
}

/// Keeps its memory, and the number of vectors that sufficed, from one map to the next.
#[derive(Debug, Default)]
pub(super) struct Arnoldi {
    /// Orthonormal vectors, end to end, and then the one that is worked on.
    basis: Vec<f64>,
    projection: Hessenberg,
    sufficed: usize,
    /// Where the vectors start, so that they do not straddle lines of the cache.
    first: usize,
    dimension: usize,
}

impl Arnoldi {
    /// Iterates until the residuals are below `tolerance` of the largest eigenvalue. `None` if the map overflows.
    /// They may be `slack` times larger for each unit by which that lies off the unit circle.
    pub(super) fn spectrum(
        &mut self,
        start: Vec<f64>,
        least_vectors: usize,
        [tolerance, slack]: [f64; 2],
        advance: impl Fn(&mut [f64]),
    ) -> Option<Spectrum> {
        let (dimension, padded) = (start.len(), start.len().next_multiple_of(LANES));
        let mut next_check = self.sufficed.max(least_vectors);
        self.projection.clear();
        self.basis.clear();
        self.basis.reserve(padded * (next_check + 8));
        let first = self.basis.as_ptr().align_offset(size_of::<[f64; LANES]>()).min(LANES);
        (self.first, self.dimension) = (first, dimension);
        self.basis.resize(first, 0.0);
        self.basis.extend(&start);
        self.basis.resize(first + padded, 0.0);
        let (mut length, mut column, arch) =
            (dot(&start, &start).sqrt(), Vec::with_capacity(2 * next_check), Arch::new());
        loop {
            let last = self.basis.len() - padded;
            self.basis[last..].iter_mut().for_each(|entry| *entry *= 1.0 / length);
            self.basis.extend_from_within(last..);
            let (basis, vector) = self.basis[first..].split_at_mut(last + padded - first);
            advance(&mut vector[..dimension]);
            let count = self.projection.size() + 1;
            column.clear();
            column.resize(count + 1, 0.0);
            let mut orthogonalise = || arch.dispatch(Orthogonalisation { basis, vector, column: &mut column });
            let before;
            [before, length] = orthogonalise();
            if !before.is_finite() {
                return None;
            }
            // What is left after heavy cancellation is no longer orthogonal to the accuracy asked for.
            if length * tolerance < 1e-8 * before {
                length = orthogonalise()[1];
            }
            column[count] = length;
            self.projection.push(&column);

            let is_exhausted = count == dimension || length <= 1e-14 * before;
            if count >= next_check || count == MOST_VECTORS || is_exhausted {
                let mut spectrum = self.ritz_values(tolerance, slack)?;
                spectrum.is_converged |= is_exhausted;
                if spectrum.is_converged || count == MOST_VECTORS {
                    self.sufficed = count;
                    return Some(spectrum);
                }
                next_check = count + 1 + count / 4;
            }
        }
    }

    fn ritz_values(&self, tolerance: f64, slack: f64) -> Option<Spectrum> {
        let values = self.projection.eigenvalues_within((1e-3 * tolerance).min(1e-7))?;
        let largest = values.iter().copied().max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()))?;
        let radius = largest.norm_sqr().sqrt();
        let tolerance = tolerance * (1.0 + slack * (1.0 - radius).abs().min(0.5));
        let is_converged = values
            .iter()
            .filter(|value| value.im >= 0.0 && value.norm_sqr() >= (RIVALS * radius).powi(2))
            .all(|&value| self.projection.eigenvector(value).1 <= tolerance * radius);
        Some(Spectrum { values, largest, is_converged })
    }

    /// The real and imaginary parts of the eigenvector of one of the last spectrum's values.
    pub(super) fn eigenvector(&self, value: Complex) -> [Vec<f64>; 2] {
        let mut parts = [vec![0.0; self.dimension], vec![0.0; self.dimension]];
        let units = self.basis[self.first..].chunks_exact(self.dimension.next_multiple_of(LANES));
        for (unit, weight) in units.zip(self.projection.eigenvector(value).0) {
            for (part, weight) in parts.iter_mut().zip([weight.re, weight.im]) {
                part.iter_mut().zip(unit).for_each(|(entry, unit)| *entry += weight * unit);
            }
        }
        parts
    }
}

/// Takes the basis out of `vector`, and adds the amounts to `column`.
struct Orthogonalisation<'a> {
    basis: &'a [f64],
    vector: &'a mut [f64],
    column: &'a mut [f64],
}

impl WithSimd for Orthogonalisation<'_> {
    /// The vector's length before and after.
    type Output = [f64; 2];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 2] {
        let (size, zero) = (self.vector.len() / (2 * S::F64_LANES), simd.splat_f64s(0.0));
        let vector = &mut S::as_mut_simd_f64s(self.vector).0.as_chunks_mut::<2>().0[..size];
        let basis = S::as_simd_f64s(self.basis).0.as_chunks::<2>().0;
        let (mut squares, mut products) = ([zero; 2], [zero; 2]);
        for (entry, unit) in vector.iter().zip(basis) {
            (squares, products) =
                (sum_products(simd, *entry, *entry, squares), sum_products(simd, *entry, *unit, products));
        }
        let before = simd.reduce_sum_f64s(simd.add_f64s(squares[0], squares[1]));
        // Each pass takes one vector out and measures along the next, or at last along what is left.
        for (k, amount) in self.column[..basis.len() / size].iter_mut().enumerate() {
            let along = simd.reduce_sum_f64s(simd.add_f64s(products[0], products[1]));
            let (less, unit) = ([simd.splat_f64s(-along); 2], &basis[k * size..][..size]);
            (*amount, products) = (*amount + along, [zero; 2]);
            let next = basis.get((k + 1) * size..(k + 2) * size);
            for i in 0..size {
                vector[i] = sum_products(simd, less, unit[i], vector[i]);
                products = sum_products(simd, vector[i], next.map_or(vector[i], |next| next[i]), products);
            }
        }
        [before.sqrt(), simd.reduce_sum_f64s(simd.add_f64s(products[0], products[1])).sqrt()]
    }
}

/// a·b + c, two vectors at once.
#[inline(always)]
fn sum_products<S: Simd>(simd: S, a: [S::f64s; 2], b: [S::f64s; 2], c: [S::f64s; 2]) -> [S::f64s; 2] {
    [simd.mul_add_e_f64s(a[0], b[0], c[0]), simd.mul_add_e_f64s(a[1], b[1], c[1])]
}

/// In eight separate sums, so that it vectorises.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
