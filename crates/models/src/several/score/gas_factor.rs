//! One score-driven factor in all the variances: Creal, Koopman and Lucas (2011).
//!
//! An affine change of the factor would change nothing, so its mean is 1 and the first series has
//! no intercept.

use autodiff::Real;
use estimation::Parameter;
use filters::several::{self, with_unit_diagonal};

use crate::declare::{Declaration, Reader};
use crate::process::Columns;
use crate::several::design::Design;
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, below_diagonal};
use crate::{Data, Result};

pub(crate) struct GasFactor;

impl Design for GasFactor {
    type Filter<R: Real> = several::GasFactor<R>;

    fn check(setup: &Setup) -> Result<()> {
        setup.require_size(2, 12, "score-factor")
    }

    fn declare(setup: &Setup) -> Declaration {
        let mut out = Declaration::default();
        for (letter, first, share) in [('a', 1, 0.0), ('b', 0, 1.0)] {
            for i in first..setup.size {
                out.add(
                    Parameter::new(format!("{letter}[{}]", i + 1)).sized(setup.moment(i, i)),
                    share * setup.moment(i, i),
                );
            }
        }
        out.add(Parameter::new("phi").within(0.0, 1.0), 0.99);
        out.add(Parameter::new("kappa").within(0.0, f64::INFINITY), 0.04);
        setup.declare_correlations(&mut out);
        setup.declare_nu("nu", &mut out);
        out
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> several::GasFactor<R> {
        let (mut reader, size) = (Reader(values), setup.size);
        let (intercepts, loadings) =
            ([&[R::zero()], reader.many(size - 1)].concat(), reader.many(size));
        let (phi, kappa, correlation) = (
            reader.one(),
            reader.one(),
            with_unit_diagonal(reader.many(below_diagonal(size).count()), size),
        );
        several::GasFactor::new(&intercepts, loadings, phi, kappa, &correlation, setup.law(values))
    }
}

impl Behaviour for GasFactor {
    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        Ok(["factor".to_owned()]
            .into_iter()
            .zip(process.trace(data, |state, _| state.to_vec())?)
            .collect())
    }
}
