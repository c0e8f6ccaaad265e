//! The loop that each instruction runs.

use pulp::Simd;

use super::block::{Block, Place};
use super::elementary::{Four, each, exp, ln};
use super::instruction::{Bilinear, Form, Instruction, Term};
use super::sums::{add_dots, sum, sum_ln};
use super::vector::{read, within, write};
use crate::Function;
use crate::columns::CHUNK;
use crate::function::{LN_ZERO, TINY};
use crate::trace::{Id, ONE};

/// The product of two values between this and its reciprocal neither overflows nor underflows.
const LARGEST_FACTOR: f64 = 1e150;

/// Writes `$body` to `$out`. Each column's name stands for [`Four`] of its vectors.
macro_rules! by_fours {
    ($simd:ident, $block:ident, $out:ident, |$($x:ident),*| $body:expr) => {{
        let out = $block.padded($out);
        $(let $x = &$block.padded($x)[..out.len()];)*
        for chunk in 0..out.len() {
            for four in 0..CHUNK / (4 * S::F64_LANES) {
                let at = each!(|i| (4 * four + i) * S::F64_LANES);
                $(let $x = each!(|i| read($simd, &$x[chunk][at[i]..]));)*
                let result: Four<S> = $body;
                for i in 0..4 {
                    write::<S>(result[i], &out[chunk][at[i]..]);
                }
            }
        }
    }};
}

/// Writes `$body` to `$out`. Each column's name stands for one of its vectors.
macro_rules! elementwise {
    ($simd:ident, $block:ident, $out:ident, |$($x:ident),*| $body:expr) => {
        by_fours!($simd, $block, $out, |$($x),*| each!(|i| {
            $(let $x = $x[i];)*
            $body
        }))
    };
}

/// Runs instructions on a block. The kernels are compiled once, and not into each caller.
#[inline(never)]
pub(super) fn execute<S: Simd>(simd: S, code: &[Instruction], block: &Block, scalars: &mut [f64]) {
    struct Call<'a> {
        code: &'a [Instruction],
        block: &'a Block<'a>,
        scalars: &'a mut [f64],
    }
    impl pulp::WithSimd for Call<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            interpret(simd, self.code, self.block, self.scalars);
        }
    }
    if !code.is_empty() {
        simd.vectorize(Call { code, block, scalars });
    }
}

#[inline(always)]
fn interpret<S: Simd>(simd: S, code: &[Instruction], block: &Block, scalars: &mut [f64]) {
    for &(out, ref form) in code {
        match *form {
            Form::Fill(a) => {
                let a = simd.splat_f64s(scalars[a as usize]);
                for cells in block.padded(out).as_flattened().chunks_exact(S::F64_LANES) {
                    write::<S>(a, cells);
                }
            }
            Form::Affine(a, x, b) => {
                let [a, b] = splats(simd, scalars, [a, b]);
                elementwise!(simd, block, out, |x| simd.mul_add_e_f64s(a, x, b));
            }
            Form::Combine(a, x, b, y, d) => {
                let [a, b, d] = splats(simd, scalars, [a, b, d]);
                elementwise!(simd, block, out, |x, y| {
                    simd.mul_add_e_f64s(a, x, simd.mul_add_e_f64s(b, y, d))
                });
            }
            Form::Triple(x, y, z) => {
                elementwise!(simd, block, out, |x, y, z| simd.mul_f64s(simd.mul_f64s(x, y), z));
            }
            Form::Bilinear(Bilinear { a, x, b, y, rest: None, d }) => {
                let [a, b, d] = splats(simd, scalars, [a, b, d]);
                elementwise!(simd, block, out, |x, y| {
                    simd.mul_add_e_f64s(simd.mul_add_e_f64s(a, x, b), y, d)
                });
            }
            Form::Bilinear(Bilinear { a, x, b, y, rest: Some((c, z)), d }) => {
                let [a, b, c, d] = splats(simd, scalars, [a, b, c, d]);
                elementwise!(simd, block, out, |x, y, z| {
                    let rest = simd.mul_add_e_f64s(c, z, d);
                    simd.mul_add_e_f64s(simd.mul_add_e_f64s(a, x, b), y, rest)
                });
            }
            Form::ExpOfAffine(a, x, b) => {
                let [a, b] = splats(simd, scalars, [a, b]);
                by_fours!(simd, block, out, |x| exp(
                    simd,
                    each!(|i| simd.mul_add_e_f64s(a, x[i], b))
                ));
            }
            Form::Product(x, y) => {
                elementwise!(simd, block, out, |x, y| simd.mul_f64s(x, y));
            }
            Form::ProductAdd((ONE, x, y), ONE, z) => {
                elementwise!(simd, block, out, |x, y, z| simd.mul_add_e_f64s(x, y, z));
            }
            Form::ProductAdd((a, x, y), b, z) => {
                let [a, b] = splats(simd, scalars, [a, b]);
                elementwise!(simd, block, out, |x, y, z| {
                    simd.mul_add_e_f64s(simd.mul_f64s(a, x), y, simd.mul_f64s(b, z))
                });
            }
            Form::ProductsAdd(ref terms, b, z) => match terms[..] {
                [p, q] => products_add(simd, block, scalars, out, [p, q], (b, z)),
                [p, q, r] => products_add(simd, block, scalars, out, [p, q, r], (b, z)),
                [p, q, r, s] => products_add(simd, block, scalars, out, [p, q, r, s], (b, z)),
                _ => unreachable!("the compiler joins two to four terms"),
            },
            Form::Unary(function, x) => unary(simd, block, out, function, x),
            Form::Sum(total, x) => scalars[total as usize] += sum(simd, block, x),
            Form::Dot(total, x, y) => add_dots::<S, 1, 4>(simd, block, x, [(total, y)], scalars),
            Form::Dots(x, ref others) => match others[..] {
                [p, q] => add_dots::<S, 2, 4>(simd, block, x, [p, q], scalars),
                [p, q, r] => add_dots::<S, 3, 2>(simd, block, x, [p, q, r], scalars),
                [p, q, r, s] => add_dots::<S, 4, 2>(simd, block, x, [p, q, r, s], scalars),
                _ => unreachable!("the compiler joins two to four sums"),
            },
            Form::SumLn(total, x) => scalars[total as usize] += sum_ln(simd, block, x),
        }
    }
}

#[inline(always)]
fn splats<S: Simd, const N: usize>(simd: S, scalars: &[f64], ids: [Id; N]) -> [S::f64s; N] {
    let mut vectors = [simd.splat_f64s(0.0); N];
    for i in 0..N {
        vectors[i] = simd.splat_f64s(scalars[ids[i] as usize]);
    }
    vectors
}

#[inline(always)]
fn products_add<S: Simd, const N: usize>(
    simd: S,
    block: &Block,
    scalars: &[f64],
    out: Place,
    terms: [Term<Place>; N],
    (b, z): (Id, Place),
) {
    let out = block.padded(out);
    let b = simd.splat_f64s(scalars[b as usize]);
    let z = &block.padded(z)[..out.len()];
    let mut resolved = [(b, out, out); N];
    for (resolved, (a, x, y)) in resolved.iter_mut().zip(terms) {
        let x = &block.padded(x)[..out.len()];
        let y = &block.padded(y)[..out.len()];
        *resolved = (simd.splat_f64s(scalars[a as usize]), x, y);
    }
    for chunk in 0..out.len() {
        for vector in 0..CHUNK / S::F64_LANES {
            let at = vector * S::F64_LANES;
            let mut total = simd.mul_f64s(b, read(simd, &z[chunk][at..]));
            for &(a, x, y) in &resolved {
                let x = read(simd, &x[chunk][at..]);
                let y = read(simd, &y[chunk][at..]);
                total = simd.mul_add_e_f64s(simd.mul_f64s(a, x), y, total);
            }
            write::<S>(total, &out[chunk][at..]);
        }
    }
}

#[inline(always)]
fn unary<S: Simd>(simd: S, block: &Block, out: Place, function: Function, x: Place) {
    let zero = simd.splat_f64s(0.0);
    let one = simd.splat_f64s(1.0);
    let tiny = simd.splat_f64s(TINY);
    match function {
        Function::Recip => recip(simd, block, out, x),
        Function::RecipOrZero => elementwise!(simd, block, out, |x| {
            let is_zero = simd.less_than_f64s(simd.abs_f64s(x), tiny);
            simd.select_f64s(is_zero, zero, simd.div_f64s(one, x))
        }),
        Function::Sqrt => elementwise!(simd, block, out, |x| simd.sqrt_f64s(x)),
        Function::Abs => elementwise!(simd, block, out, |x| simd.abs_f64s(x)),
        Function::Sign => elementwise!(simd, block, out, |x| {
            let sign = simd.or_f64s(simd.and_f64s(x, simd.splat_f64s(-0.0)), one);
            simd.select_f64s(simd.equal_f64s(x, zero), zero, sign)
        }),
        Function::Negative => elementwise!(simd, block, out, |x| {
            simd.select_f64s(simd.less_than_f64s(x, zero), one, zero)
        }),
        Function::Exp => by_fours!(simd, block, out, |x| exp(simd, x)),
        Function::Ln => by_fours!(simd, block, out, |x| ln(simd, x)),
        Function::Ln1p => by_fours!(simd, block, out, |x| {
            // The second term gives back what the sum 1 + x has rounded away.
            let sum = each!(|i| simd.add_f64s(one, x[i]));
            let lost = each!(|i| simd.sub_f64s(x[i], simd.sub_f64s(sum[i], one)));
            let y = ln(simd, sum);
            each!(|i| simd.add_f64s(y[i], simd.div_f64s(lost[i], simd.max_f64s(sum[i], tiny))))
        }),
        Function::LnAbs => by_fours!(simd, block, out, |x| {
            let size = each!(|i| simd.abs_f64s(x[i]));
            let y = ln(simd, size);
            let floor = simd.splat_f64s(LN_ZERO);
            each!(|i| simd.select_f64s(simd.less_than_f64s(size[i], tiny), floor, y[i]))
        }),
        _ => {
            for (out, x) in block.exact(out).iter().zip(block.exact(x)) {
                out.set(function.value(x.get()));
            }
        }
    }
}

/// 1/x. Four vectors share one division, as in 1/a = bcd/(abcd), unless their products overflow or
/// underflow. `out` must not be `x`.
#[inline(always)]
fn recip<S: Simd>(simd: S, block: &Block, out: Place, x: Place) {
    let one = simd.splat_f64s(1.0);
    let mut least = one;
    let mut total = one;
    let to = block.padded(out);
    let from = &block.padded(x)[..to.len()];
    for chunk in 0..to.len() {
        let rows = block.length - chunk * CHUNK;
        for four in 0..CHUNK / (4 * S::F64_LANES) {
            let at = each!(|i| (4 * four + i) * S::F64_LANES);
            let mut x = each!(|i| read(simd, &from[chunk][at[i]..]));
            if rows < CHUNK {
                x = each!(|i| simd.select_f64s(within(simd, 4 * four + i, rows), x[i], one));
            }
            let ab = simd.mul_f64s(x[0], x[1]);
            let cd = simd.mul_f64s(x[2], x[3]);
            let all = simd.div_f64s(one, simd.mul_f64s(ab, cd));
            let pairs = [simd.mul_f64s(all, cd), simd.mul_f64s(all, ab)];
            for i in 0..4 {
                write::<S>(simd.mul_f64s(pairs[i / 2], x[i ^ 1]), &to[chunk][at[i]..]);
            }
            let ab = simd.abs_f64s(ab);
            let cd = simd.abs_f64s(cd);
            least = simd.min_f64s(least, simd.min_f64s(ab, cd));
            total = simd.add_f64s(total, simd.add_f64s(ab, cd));
        }
    }
    let is_in_range = simd.reduce_min_f64s(least) > LARGEST_FACTOR.recip()
        && simd.reduce_sum_f64s(total) < LARGEST_FACTOR;
    if !is_in_range {
        elementwise!(simd, block, out, |x| simd.div_f64s(one, x));
    }
}
