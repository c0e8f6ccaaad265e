//! The instructions, and the loop that each one runs.

use std::cell::Cell;

use pulp::Simd;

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
pub(super) fn execute<S: Simd, const FUSED: bool>(
    simd: S,
    code: &[Instruction],
    block: &Block,
    scalars: &mut [f64],
) {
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
            Instruction::Sum(total, x) => scalars[total as usize] += sum(simd, block.exact(x)),
            Instruction::Dot(total, x, y) => {
                scalars[total as usize] += dot(simd, block.exact(x), block.exact(y))
            }
            Instruction::SumLn(total, x) => {
                for part in block.exact(x).chunks(16 * PARTIALS) {
                    scalars[total as usize] += sum_ln::<S, FUSED>(simd, part);
                }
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
type Partials = [f64; PARTIALS];

/// Folds whole chunks of `x` and `y` into partial results. The compiler does not vectorise this unaided.
#[inline(always)]
fn reduce<S: Simd>(
    first: f64,
    x: &Cells,
    y: &Cells,
    step: impl Fn(S::f64s, S::f64s, S::f64s) -> S::f64s,
) -> Partials {
    let mut partials = [first; PARTIALS];
    for (x, y) in x.as_chunks::<PARTIALS>().0.iter().zip(y.as_chunks::<PARTIALS>().0) {
        let (x, y) = (load(x), load(y));
        let (x, y, totals) =
            (S::as_simd_f64s(&x).0, S::as_simd_f64s(&y).0, S::as_mut_simd_f64s(&mut partials).0);
        for i in 0..totals.len() {
            totals[i] = step(totals[i], x[i], y[i]);
        }
    }
    partials
}

#[inline(always)]
fn total<S: Simd>(simd: S, partials: &Partials) -> f64 {
    let vectors = S::as_simd_f64s(partials).0;
    let mut total = vectors[0];
    for &vector in &vectors[1..] {
        total = simd.add_f64s(total, vector);
    }
    simd.reduce_sum_f64s(total)
}

/// What is left after the whole chunks.
#[inline(always)]
fn rest(x: &Cells) -> &Cells {
    x.as_chunks::<PARTIALS>().1
}

#[inline(always)]
fn sum<S: Simd>(simd: S, x: &Cells) -> f64 {
    let partials = reduce::<S>(
        0.0,
        x,
        x,
        #[inline(always)]
        |total, x, _| simd.add_f64s(total, x),
    );
    rest(x).iter().fold(total(simd, &partials), |total, x| total + x.get())
}

#[inline(always)]
fn dot<S: Simd>(simd: S, x: &Cells, y: &Cells) -> f64 {
    let partials = reduce::<S>(
        0.0,
        x,
        y,
        #[inline(always)]
        |total, x, y| simd.mul_add_e_f64s(x, y, total),
    );
    rest(x)
        .iter()
        .zip(rest(y))
        .fold(total(simd, &partials), |total, (x, y)| total + x.get() * y.get())
}

/// Takes one logarithm for each product of up to 16 values, unless a product could leave the range.
#[inline(always)]
fn sum_ln<S: Simd, const FUSED: bool>(simd: S, x: &Cells) -> f64 {
    let (smallest, zero) = (simd.splat_f64s(1e-18), simd.splat_f64s(0.0));
    let mut partials = reduce::<S>(
        1.0,
        x,
        x,
        #[inline(always)]
        |product, x, _| {
            simd.mul_f64s(product, simd.select_f64s(simd.greater_than_f64s(x, smallest), x, zero))
        },
    );
    partials
        .iter_mut()
        .zip(rest(x))
        .for_each(|(product, x)| *product *= if x.get() > 1e-18 { x.get() } else { 0.0 });
    for partial in &mut partials {
        *partial = ln::<FUSED>(*partial);
    }
    let total = total(simd, &partials);
    if total.is_finite() { total } else { x.iter().map(|x| x.get().ln()).sum() }
}
