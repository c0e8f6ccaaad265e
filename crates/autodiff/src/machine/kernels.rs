//! The instructions, and the loop that each one runs.

use std::cell::Cell;

use super::columns::{Block, Cells, LANES, Place};
use super::elementary::{exp, fma, ln};
use crate::Function;
use crate::function::{LN_ZERO, TINY};
use crate::trace::Id;

/// `Id`s name scalars, and the first `Place` is the result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// a
    Fill(Place, Id),
    /// a·x + b
    Affine(Place, Id, Place, Id),
    /// a·x + b·y
    Combine(Place, Id, Place, Id, Place),
    /// x·y
    Product(Place, Place, Place),
    /// a·x·y + b·z
    ProductAdd(Place, Id, Place, Place, Id, Place),
    /// f(x)
    Unary(Place, Function, Place),
    /// total += Σ x
    Sum(Id, Place),
    /// total += Σ x·y
    Dot(Id, Place, Place),
    /// total += Σ ln x
    SumLn(Id, Place),
}

#[inline(always)]
fn load<const N: usize>(cells: &[Cell<f64>; N]) -> [f64; N] {
    let mut values = [0.0; N];
    for i in 0..N {
        values[i] = cells[i].get();
    }
    values
}

/// Writes `$body` of the named columns to `$out`, lane by lane.
macro_rules! elementwise {
    ($block:ident, $out:ident, |$($x:ident),*| $body:expr) => {{
        let out = $block.padded($out);
        $(let $x = &$block.padded($x)[..out.len()];)*
        for chunk in 0..out.len() {
            $(let $x = load(&$x[chunk]);)*
            let mut result = [0.0; LANES];
            for lane in 0..LANES {
                $(let $x = $x[lane];)*
                result[lane] = $body;
            }
            for lane in 0..LANES {
                out[chunk][lane].set(result[lane]);
            }
        }
    }};
}

#[inline(always)]
pub(super) fn execute<const FUSED: bool>(code: &[Instruction], block: &Block, scalars: &mut [f64]) {
    for &instruction in code {
        let scalar = |id: Id| scalars[id as usize];
        match instruction {
            Instruction::Fill(out, a) => {
                let a = scalar(a);
                block.padded(out).as_flattened().iter().for_each(|cell| cell.set(a));
            }
            Instruction::Affine(out, a, x, b) => {
                let (a, b) = (scalar(a), scalar(b));
                elementwise!(block, out, |x| fma::<FUSED>(a, x, b));
            }
            Instruction::Combine(out, a, x, b, y) => {
                let (a, b) = (scalar(a), scalar(b));
                elementwise!(block, out, |x, y| fma::<FUSED>(a, x, b * y));
            }
            Instruction::Product(out, x, y) => elementwise!(block, out, |x, y| x * y),
            Instruction::ProductAdd(out, a, x, y, b, z) => {
                let (a, b) = (scalar(a), scalar(b));
                elementwise!(block, out, |x, y, z| fma::<FUSED>(a * x, y, b * z));
            }
            Instruction::Unary(out, function, x) => unary::<FUSED>(block, out, function, x),
            Instruction::Sum(total, x) => scalars[total as usize] += sum(block.exact(x)),
            Instruction::Dot(total, x, y) => {
                scalars[total as usize] += dot::<FUSED>(block.exact(x), block.exact(y))
            }
            Instruction::SumLn(total, x) => {
                scalars[total as usize] += sum_ln::<FUSED>(block.exact(x))
            }
        }
    }
}

#[inline(always)]
fn unary<const FUSED: bool>(block: &Block, out: Place, function: Function, x: Place) {
    match function {
        Function::Recip => elementwise!(block, out, |x| 1.0 / x),
        Function::RecipOrZero => {
            elementwise!(block, out, |x| if x.abs() < TINY { 0.0 } else { 1.0 / x })
        }
        Function::Sqrt => elementwise!(block, out, |x| x.sqrt()),
        Function::Abs => elementwise!(block, out, |x| x.abs()),
        Function::Sign => {
            elementwise!(block, out, |x| if x == 0.0 { 0.0 } else { 1f64.copysign(x) })
        }
        Function::Negative => elementwise!(block, out, |x| if x < 0.0 { 1.0 } else { 0.0 }),
        Function::Exp => elementwise!(block, out, |x| exp::<FUSED>(x)),
        Function::Ln => elementwise!(block, out, |x| ln::<FUSED>(x)),
        Function::LnAbs => elementwise!(block, out, |x| {
            let logarithm = ln::<FUSED>(x.abs());
            if x.abs() < TINY { LN_ZERO } else { logarithm }
        }),
        _ => block
            .exact(out)
            .iter()
            .zip(block.exact(x))
            .for_each(|(out, x)| out.set(function.value(x.get()))),
    }
}

/// Reductions keep this many partial results, to hide the latency of the arithmetic.
const PARTIALS: usize = 16;

/// Kept out of line: seeing the final additions makes the compiler vectorise the caller badly.
#[inline(never)]
fn fold(p: &[f64; PARTIALS]) -> f64 {
    let four: [f64; 4] = std::array::from_fn(|i| (p[i] + p[i + 4]) + (p[i + 8] + p[i + 12]));
    (four[0] + four[2]) + (four[1] + four[3])
}

#[inline(always)]
fn sum(x: &Cells) -> f64 {
    let (chunks, rest) = x.as_chunks::<PARTIALS>();
    let mut partials = [0.0; PARTIALS];
    for chunk in chunks {
        for lane in 0..PARTIALS {
            partials[lane] += chunk[lane].get();
        }
    }
    rest.iter().fold(fold(&partials), |total, x| total + x.get())
}

#[inline(always)]
fn dot<const FUSED: bool>(x: &Cells, y: &Cells) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<PARTIALS>(), y.as_chunks::<PARTIALS>());
    let mut partials = [0.0; PARTIALS];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..PARTIALS {
            partials[lane] = fma::<FUSED>(x[lane].get(), y[lane].get(), partials[lane]);
        }
    }
    x_rest.iter().zip(y_rest).fold(fold(&partials), |total, (x, y)| total + x.get() * y.get())
}

/// Takes one logarithm for each product of up to 16 values, unless a product could leave the range.
#[inline(always)]
fn sum_ln<const FUSED: bool>(x: &Cells) -> f64 {
    const SMALLEST_FACTOR: f64 = 1e-18;
    let (chunks, rest) = x.as_chunks::<PARTIALS>();
    let mut products = [1.0; PARTIALS];
    for chunk in chunks {
        for lane in 0..PARTIALS {
            let x = chunk[lane].get();
            products[lane] *= if x > SMALLEST_FACTOR { x } else { 0.0 };
        }
    }
    let mut logarithms = [0.0; PARTIALS];
    for lane in 0..PARTIALS {
        logarithms[lane] = ln::<FUSED>(products[lane]);
    }
    let total = fold(&logarithms);
    let (total, rest) = if total.is_finite() { (total, rest) } else { (0.0, x) };
    rest.iter().fold(total, |total, x| total + x.get().ln())
}
