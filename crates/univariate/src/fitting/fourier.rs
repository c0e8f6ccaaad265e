//! Convolutions and cross-correlations by the fast Fourier transform.

use std::cell::RefCell;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub(super) type Spectrum = Vec<Complex<f64>>;

thread_local! {
    /// The planner caches its plans. They stay few, since only three lengths are used in each octave.
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::default();
}

/// Transforms of one length.
pub(super) struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    /// Transforms for sequences of up to `needed` entries.
    pub(super) fn new(needed: usize) -> Self {
        let with_factor = |factor: usize| factor * needed.div_ceil(factor).next_power_of_two();
        let length = with_factor(4).min(with_factor(6)).min(with_factor(10));
        PLANNER.with_borrow_mut(|planner| Self {
            forward: planner.plan_fft_forward(length),
            inverse: planner.plan_fft_inverse(length),
        })
    }

    /// The spectrum of `copies` of `filler`, followed by the values and then by zeros.
    pub(super) fn spectrum(&self, (filler, copies): (f64, usize), values: &[f64]) -> Spectrum {
        let mut input = Vec::with_capacity(self.forward.len());
        input.resize(copies, filler);
        input.extend(values);
        input.resize(self.forward.len(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        // The transform can fail only on wrong lengths, and both lengths are its own.
        _ = self.forward.process(&mut input, &mut spectrum);
        spectrum
    }

    fn sequence(&self, mut spectrum: Spectrum) -> Vec<f64> {
        let mut values = self.inverse.make_output_vec();
        // The transform reports a spectrum that is not finite. The values are then not finite either, which the caller
        // sees.
        _ = self.inverse.process(&mut spectrum, &mut values);
        let share = 1.0 / values.len() as f64;
        for value in &mut values {
            *value *= share;
        }
        values
    }

    /// Entry t is Σ aᵢ bₜ₋ᵢ, summed over the pairs (a, b).
    pub(super) fn convolution(&self, pairs: &[(&Spectrum, &Spectrum)]) -> Vec<f64> {
        let mut total = self.forward.make_output_vec();
        for (a, b) in pairs {
            for ((total, a), b) in total.iter_mut().zip(*a).zip(*b) {
                *total += a * b;
            }
        }
        self.sequence(total)
    }

    /// Entry i is Σ aₜ bₜ₋ᵢ.
    pub(super) fn correlation(&self, a: &Spectrum, b: &Spectrum) -> Vec<f64> {
        self.sequence(a.iter().zip(b).map(|(a, b)| a * b.conj()).collect())
    }
}
