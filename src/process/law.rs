//! The four force laws. Each is a case of dF = (K(u)·chipᵐ + edge)·width.

use super::Slice;
use super::simd::{exp, ln};
use pulp::Scalar;

/// How the force on a piece of edge follows from its chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Law {
    /// In proportion to the chip's area.
    Linear,
    /// Linear, plus a rubbing force in proportion to the edge's length.
    Edge,
    /// A power of the chip's thickness.
    Power,
    /// A power law whose coefficient is a cubic in the height, for ball-end mills.
    Cubic,
}

impl Law {
    pub(crate) const ALL: [Self; 4] = [Self::Linear, Self::Edge, Self::Power, Self::Cubic];

    /// The name that job files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Edge => "edge",
            Self::Power => "power",
            Self::Cubic => "cubic",
        }
    }

    pub(crate) fn has_exponents(self) -> bool {
        matches!(self, Self::Power | Self::Cubic)
    }

    /// How many terms K(u) has.
    pub(crate) fn degrees(self) -> usize {
        if self == Self::Cubic { 4 } else { 1 }
    }

    /// The law's chip for each mm of radial chip, and the width that it acts on.
    pub(crate) fn chip_scale_and_width(self, slice: &Slice) -> (f64, f64) {
        if self == Self::Cubic { (1.0, slice.height) } else { (slice.sin_kappa, slice.width) }
    }

    /// Every parameter of the law: cutting coefficients, then edge coefficients or exponents.
    pub(crate) fn parameters(self) -> Vec<Parameter> {
        let cutting =
            (0..3).flat_map(|term| (0..self.degrees()).map(move |degree| Parameter::Cutting { term, degree }));
        let others = (0..3).filter_map(|term| match self {
            Self::Linear => None,
            Self::Edge => Some(Parameter::Edge { term }),
            Self::Power | Self::Cubic => Some(Parameter::Exponent { term }),
        });
        cutting.chain(others).collect()
    }
}

/// One number of a model. `term` is 0 for tangential, 1 for radial and 2 for axial.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parameter {
    Cutting {
        term: usize,
        degree: usize,
    },
    Edge {
        term: usize,
    },
    Exponent {
        term: usize,
    },
    /// The power of the cutting speed.
    Speed,
}

impl Parameter {
    pub(crate) fn term(self) -> usize {
        match self {
            Self::Cutting { term, .. } | Self::Edge { term } | Self::Exponent { term } => term,
            Self::Speed => 0,
        }
    }

    /// Whether the force is in proportion to it.
    pub(crate) fn is_linear(self) -> bool {
        matches!(self, Self::Cutting { .. } | Self::Edge { .. })
    }

    pub(crate) fn unit(self, law: Law) -> &'static str {
        match self {
            Self::Cutting { .. } if law.has_exponents() => "N/mm^(1+m)",
            Self::Cutting { .. } => "N/mm²",
            Self::Edge { .. } => "N/mm",
            Self::Exponent { .. } | Self::Speed => "",
        }
    }
}

/// The coefficients of one direction: tangential, radial or axial.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Term {
    /// A polynomial in u, constant first.
    pub(crate) cutting: [f64; 4],
    pub(crate) edge: f64,
    pub(crate) exponent: f64,
}

impl Term {
    pub(crate) fn cutting_at(&self, relative_height: f64) -> f64 {
        self.cutting.iter().rev().fold(0.0, |sum, k| sum * relative_height + k)
    }
}

/// A law and its coefficients.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Model {
    pub(crate) law: Law,
    pub(crate) terms: [Term; 3],
    /// C in N/mm: the flank resists a velocity v into the surface with C·db·v over the cutting speed. After Altintas,
    /// Eynian and Onozuka, "Identification of dynamic cutting force coefficients and chatter stability with process damping".
    pub(crate) process_damping: f64,
    /// The third term is the thrust of a drill's chisel edge, and not the axial force.
    pub(crate) has_chisel: bool,
    pub(crate) speed: Option<SpeedLaw>,
}

/// Every force is multiplied by (v / `reference`)^`exponent`, with the cutting speed v in m/min.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SpeedLaw {
    pub(crate) exponent: f64,
    pub(crate) reference: f64,
}

impl SpeedLaw {
    /// 1 where the speed is not known.
    pub(crate) fn factor(self, speed_m_min: Option<f64>) -> f64 {
        speed_m_min.map_or(1.0, |speed| (speed / self.reference).powf(self.exponent))
    }
}

impl Model {
    /// No force: every coefficient 0 and every exponent 1.
    pub(crate) fn zero(law: Law) -> Self {
        let terms = [Term { cutting: [0.0; 4], edge: 0.0, exponent: 1.0 }; 3];
        Self { law, terms, process_damping: 0.0, has_chisel: false, speed: None }
    }

    /// Those of its law, and then the speed's if it has one.
    pub(crate) fn parameters(&self) -> Vec<Parameter> {
        self.law.parameters().into_iter().chain(self.speed.map(|_| Parameter::Speed)).collect()
    }

    /// A parameter's key in `[model]`. The four terms of a cubic share one.
    pub(crate) fn key(&self, parameter: Parameter) -> &'static str {
        let keys = match parameter {
            Parameter::Cutting { .. } => ["kt", "kr", "ka", "kch"],
            Parameter::Edge { .. } => ["kte", "kre", "kae", "kche"],
            Parameter::Exponent { .. } => ["mt", "mr", "ma", "mch"],
            Parameter::Speed => return "speed_exponent",
        };
        keys[parameter.term() + usize::from(self.has_chisel && parameter.term() == 2)]
    }

    /// The key, with the degree where the law has several.
    pub(crate) fn label(&self, parameter: Parameter) -> String {
        match parameter {
            Parameter::Cutting { degree, .. } if self.law == Law::Cubic => format!("{}[{degree}]", self.key(parameter)),
            _ => self.key(parameter).to_owned(),
        }
    }

    pub(crate) fn without_chisel(mut self) -> Self {
        if self.has_chisel {
            (self.terms[2], self.has_chisel) = (Self::zero(self.law).terms[2], false);
        }
        self
    }

    /// The coefficients that hold at one cutting speed, or at the reference if that is not known.
    pub(crate) fn at_speed(&self, speed_m_min: Option<f64>) -> Self {
        let factor = self.speed.map_or(1.0, |law| law.factor(speed_m_min));
        let scaled = |term: Term| Term { cutting: term.cutting.map(|k| k * factor), edge: term.edge * factor, ..term };
        Self { terms: self.terms.map(scaled), speed: None, ..*self }
    }

    /// `values` are in the order of [`Law::parameters`].
    pub(crate) fn from_values(law: Law, values: &[f64]) -> Self {
        let mut model = Self::zero(law);
        for (parameter, &value) in law.parameters().into_iter().zip(values) {
            model.set(parameter, value);
        }
        model
    }

    /// In the order of [`Self::parameters`].
    pub(crate) fn values(&self) -> Vec<f64> {
        self.parameters().into_iter().map(|parameter| self.get(parameter)).collect()
    }

    pub(crate) fn get(&self, parameter: Parameter) -> f64 {
        match parameter {
            Parameter::Cutting { term, degree } => self.terms[term].cutting[degree],
            Parameter::Edge { term } => self.terms[term].edge,
            Parameter::Exponent { term } => self.terms[term].exponent,
            Parameter::Speed => self.speed.map_or(0.0, |law| law.exponent),
        }
    }

    pub(crate) fn set(&mut self, parameter: Parameter, value: f64) {
        match parameter {
            Parameter::Cutting { term, degree } => self.terms[term].cutting[degree] = value,
            Parameter::Edge { term } => self.terms[term].edge = value,
            Parameter::Exponent { term } => self.terms[term].exponent = value,
            Parameter::Speed => self.speed.iter_mut().for_each(|law| law.exponent = value),
        }
    }

    /// The law of one slice, as a function of its radial chip alone.
    pub(crate) fn on(&self, slice: &Slice) -> SliceLaw {
        let (scale, width) = self.law.chip_scale_and_width(slice);
        let is_straight = !self.law.has_exponents();
        let scaled = if is_straight || scale == 1.0 {
            [scale; 3]
        } else {
            let log = scale.ln();
            self.terms.map(|term| (term.exponent * log).exp())
        };
        SliceLaw {
            gain: [0, 1, 2].map(|j| self.terms[j].cutting_at(slice.relative_height) * scaled[j] * width),
            edge: self.terms.map(|term| term.edge * width),
            exponent: self.terms.map(|term| term.exponent),
            is_straight,
        }
    }
}

/// dF = gain·tᵐ + edge where the radial chip t is positive: tangential, radial and axial, in N.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SliceLaw {
    pub(super) gain: [f64; 3],
    pub(super) edge: [f64; 3],
    exponent: [f64; 3],
    /// Every exponent is 1.
    is_straight: bool,
}

impl SliceLaw {
    #[inline]
    pub(crate) fn force(&self, chip: f64) -> [f64; 3] {
        if chip <= 0.0 || chip.is_nan() {
            return [0.0; 3];
        }
        let mut powers = [chip; 3];
        if !self.is_straight {
            let log = ln::<Scalar>(chip);
            powers.iter_mut().zip(self.exponent).for_each(|(power, exponent)| *power = exp::<Scalar>(exponent * log));
        }
        std::array::from_fn(|j| self.gain[j] * powers[j] + self.edge[j])
    }

    /// The same as [`Self::slope`] without its powers, where `force` at that chip is already known.
    #[inline]
    pub(crate) fn slope_from(&self, chip: f64, force: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|j| self.exponent[j] * (force[j] - self.edge[j]) / chip)
    }

    /// dF/dt at a positive chip, in N/mm.
    pub(crate) fn slope(&self, chip: f64) -> [f64; 3] {
        [0, 1, 2].map(|j| self.gain[j] * self.exponent[j] * chip.powf(self.exponent[j] - 1.0))
    }
}
