//! Eigenvalues and eigenvectors of a small upper Hessenberg matrix.
//!
//! A general Schur decomposition would reduce the matrix again and carry vectors along, and this is the inner loop.

use super::Complex;
use super::roots::{MOST_ROOTS, pair, roots};
use pulp::{Arch, Simd, WithSimd};

const MOST_SWEEPS: usize = 60;

/// Column j holds rows 0 to j + 1. The last column's last entry lies outside the square matrix.
#[derive(Debug, Clone, Default)]
pub(super) struct Hessenberg {
    entries: Vec<f64>,
    size: usize,
}

impl Hessenberg {
    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.size = 0;
    }

    pub(super) fn push(&mut self, column: &[f64]) {
        self.entries.extend(column);
        self.size += 1;
    }

    fn column(&self, j: usize) -> &[f64] {
        &self.entries[j * (j + 3) / 2..][..j + 2]
    }

    /// The unit eigenvector of `value`, by Hyman's recurrence from the last row up, and its residual in the
    /// operator that this matrix is a projection of.
    pub(super) fn eigenvector(&self, value: Complex) -> (Vec<Complex>, f64) {
        let mut both = vec![Complex::ZERO; 2 * self.size];
        let (vector, sums) = both.split_at_mut(self.size);
        vector[self.size - 1] = Complex::ONE;
        for j in (1..self.size).rev() {
            let known = vector[j];
            sums.iter_mut().zip(&self.column(j)[..=j]).for_each(|(sum, entry)| *sum += known * entry);
            vector[j - 1] = (value * known - sums[j]) * (1.0 / self.column(j - 1)[j]);
            if vector[j - 1].norm_sqr() > 1e100 {
                vector.iter_mut().chain(&mut *sums).for_each(|entry| *entry *= 1e-50);
            }
        }
        let length = vector.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
        vector.iter_mut().for_each(|entry| *entry *= 1.0 / length);
        let residual = vector[self.size - 1].re * self.column(self.size - 1)[self.size];
        both.truncate(self.size);
        (both, residual)
    }

    /// The eigenvalues, with the larger ones good to `error` of the largest. `None` if they do not settle.
    pub(super) fn eigenvalues_within(&self, error: f64) -> Option<Vec<Complex>> {
        Arch::new().dispatch(ByPolynomial(self, error)).or_else(|| self.eigenvalues())
    }

    /// As the roots of the characteristic polynomial: quick, but only for a few eigenvalues that lie well apart.
    #[inline(always)]
    fn by_polynomial(&self, error: f64) -> Option<Vec<Complex>> {
        let n = self.size;
        let whole = match n {
            0..8 => self.polynomial::<8>(),
            8..12 => self.polynomial::<12>(),
            12..=MOST_ROOTS => self.polynomial::<{ MOST_ROOTS + 1 }>(),
            _ => return None,
        };
        let values = roots(&mut { whole }[..=n])?;
        let radius = values.iter().map(Complex::norm_sqr).fold(0.0, f64::max).sqrt();
        // Entries far larger than the eigenvalues have cancelled in the coefficients.
        let lost = (self.entries.iter().map(|entry| entry * entry).sum::<f64>() / (radius * radius)).max(1.0);
        let is_sharp = |root: &Complex| {
            let start = (Complex::ZERO, Complex::ZERO, 0.0);
            let (value, slope, size) = whole[..=n].iter().rev().fold(start, |(value, slope, size), coefficient| {
                (value * root + coefficient, slope * root + value, size * radius + coefficient.abs())
            });
            value.l1_norm() + f64::EPSILON * size * lost < error * radius * slope.l1_norm()
        };
        let mut larger = values.iter().filter(|root| root.im >= 0.0 && 4.0 * root.norm_sqr() >= radius * radius);
        larger.all(is_sharp).then_some(values)
    }

    /// The characteristic one, constant first, for a size below `N`. Those of the leading blocks lead up to it.
    #[inline(always)]
    fn polynomial<const N: usize>(&self) -> [f64; MOST_ROOTS + 1] {
        let (mut blocks, mut under, mut whole) = ([[0.0; N]; N], [0.0; N], [0.0; MOST_ROOTS + 1]);
        blocks[0][0] = 1.0;
        for j in 0..self.size {
            let (column, mut next, mut below) = (self.column(j), [0.0; N], 1.0);
            next[1..].copy_from_slice(&blocks[j][..N - 1]);
            for i in (0..j + 1).rev() {
                let factor = column[i] * below;
                next.iter_mut().zip(&blocks[i]).for_each(|(sum, term)| *sum -= factor * term);
                below *= under[i];
            }
            (blocks[j + 1], under[j + 1]) = (next, column[j + 1]);
        }
        whole[..N].copy_from_slice(&blocks[self.size]);
        whole
    }

    /// By Francis's double-shift QR steps.
    #[inline(never)]
    pub(super) fn eigenvalues(&self) -> Option<Vec<Complex>> {
        let n = self.size;
        let mut h = vec![0.0; n * n];
        for j in 0..n {
            self.column(j).iter().take(n).enumerate().for_each(|(i, &entry)| h[i * n + j] = entry);
        }
        let floor = 1e-14 * h.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let mut values = Vec::with_capacity(n);
        let (mut end, mut sweeps) = (n, 0);
        while end > 0 {
            let last = end - 1;
            let is_split = |i: usize| {
                h[i * n + i - 1].abs() <= floor + 1e-10 * (h[i * n + i].abs() + h[(i - 1) * n + i - 1].abs())
            };
            let first = (1..end).rev().find(|&i| is_split(i)).unwrap_or(0);
            if first == last {
                values.push(h[last * n + last].into());
                (end, sweeps) = (first, 0);
                continue;
            }
            let (a, b) = (h[(last - 1) * n + last - 1], h[(last - 1) * n + last]);
            let (c, d) = (h[last * n + last - 1], h[last * n + last]);
            if first + 1 == last {
                values.extend(pair((a + d) / 2.0, (a - d) * (a - d) / 4.0 + b * c));
                (end, sweeps) = (first, 0);
                continue;
            }
            sweeps += 1;
            if sweeps > MOST_SWEEPS {
                return None;
            }
            // Now and then an arbitrary shift, to break a cycle.
            let odd = d + c.abs();
            let shifts = if sweeps % 10 == 0 { (2.0 * odd, odd * odd + c * c) } else { (a + d, a * d - b * c) };
            sweep(&mut h, n, first, last, shifts);
        }
        Some(values)
    }
}

struct ByPolynomial<'a>(&'a Hessenberg, f64);

impl WithSimd for ByPolynomial<'_> {
    type Output = Option<Vec<Complex>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        self.0.by_polynomial(self.1)
    }
}

/// One QR step on rows `first` to `last` of the n×n matrix `h`, with two shifts of this sum and product.
fn sweep(h: &mut [f64], n: usize, first: usize, last: usize, (sum, product): (f64, f64)) {
    let at = |i: usize, j: usize| h[(first + i) * n + first + j];
    let mut bulge = [
        at(0, 0) * (at(0, 0) - sum) + at(0, 1) * at(1, 0) + product,
        at(1, 0) * (at(0, 0) + at(1, 1) - sum),
        at(1, 0) * at(2, 1),
    ];
    for k in first..last {
        // The last reflection has two rows; its third then repeats the second with no weight.
        let third = (k + 2).min(last);
        if k > first {
            let below = if third > k + 1 { h[third * n + k - 1] } else { 0.0 };
            bulge = [h[k * n + k - 1], h[(k + 1) * n + k - 1], below];
        }
        let [x, y, z] = bulge;
        let length = (x * x + y * y + z * z).sqrt().copysign(x);
        if length == 0.0 {
            continue;
        }
        let (x, scale) = (x + length, 1.0 / (length * (x + length)));
        let mut reflect = |a: usize, b: usize, c: usize| {
            let along = (x * h[a] + y * h[b] + z * h[c]) * scale;
            h[a] -= along * x;
            h[b] -= along * y;
            h[c] -= along * z;
        };
        for j in k.saturating_sub(1).max(first)..=last {
            reflect(k * n + j, (k + 1) * n + j, third * n + j);
        }
        for i in first..=(k + 3).min(last) {
            reflect(i * n + k, i * n + k + 1, i * n + third);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomial_gives_the_eigenvalues_of_the_sweeps() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(23), 0);
        for case in 0..600 {
            let (mut matrix, decay) = (Hessenberg::default(), [1.0, 0.6, 0.2f64][case % 3]);
            for j in 0..1 + case / 3 % MOST_ROOTS {
                matrix.push(&(0..j + 2).map(|_| (random.f64() - 0.5) * decay.powi(j as i32)).collect::<Vec<_>>());
            }
            let (Some(found), Some(expected)) = (matrix.by_polynomial(1e-7), matrix.eigenvalues()) else { continue };
            let radius = expected.iter().map(|value| value.norm()).fold(0.0, f64::max);
            assert_eq!(found.len(), expected.len());
            for value in expected {
                let is_it = |root: &Complex| match value.norm() > radius / 2.0 {
                    true => (root - value).norm() < 2e-7 * radius && (root.im == 0.0) == (value.im == 0.0),
                    false => (root - value).norm() < 1e-4 * radius,
                };
                assert!(found.iter().any(is_it), "case {case}: {value} is not among {found:?}");
            }
            taken += 1;
        }
        assert!(taken > 500, "{taken}");
    }
}
