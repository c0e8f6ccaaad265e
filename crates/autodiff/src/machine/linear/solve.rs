//! Solves one group of states after another.

use pulp::Simd;

use super::single;
use super::system::{Gain, Linear};
use crate::machine::block::Block;

impl Linear {
    /// Solves the recursion over the rows of a block, from the values in `carry`, and leaves the
    /// last values there. `carry` holds one solution after another.
    #[inline(always)]
    pub(in crate::machine) fn solve<S: Simd, const BACK: bool>(
        &self,
        simd: S,
        block: &Block,
        scalars: &[f64],
        carry: &mut [f64],
        work: &mut Vec<f64>,
    ) {
        // A group that no parameter reaches has no solutions, since all would be zero.
        for group in self.groups.iter().filter(|group| !group.chains.is_empty()) {
            if group.size > 1 {
                group.solve_coupled::<S, BACK>(simd, block, scalars, carry, work);
                continue;
            }
            for chain in &group.chains {
                let f = chain.forcing(block, scalars);
                let output = block.exact(chain.output);
                let z = carry[chain.carry];
                carry[chain.carry] = match group.gain(block, scalars) {
                    Gain::Varying(a) => single::solve::<S, BACK, true>(simd, z, 0.0, a, f, output),
                    Gain::Constant(a) => single::solve::<S, BACK, false>(simd, z, a, f, f, output),
                };
            }
        }
    }
}
