//! The loop that each instruction runs.

use pulp::Simd;

use super::columns::{Block, Cells, LANES, Place, read, write};
use super::elementary::{Four, each, exp, ln};
use super::instruction::{Form, Term};
use crate::Function;
use crate::function::{LN_ZERO, TINY};
use crate::trace::{Id, ONE};

/// Where the result goes, and how it is computed.
pub(super) type Instruction = (Place, Form<Place>);

/// Writes `$body` to `$out`. Each column's name stands for [`Four`] of its vectors.
macro_rules! by_fours {
    ($simd:ident, $block:ident, $out:ident, |$($x:ident),*| $body:expr) => {{
        let out = $block.padded($out);
        $(let $x = &$block.padded($x)[..out.len()];)*
        for chunk in 0..out.len() {
            for four in 0..LANES / (4 * S::F64_LANES) {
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

/// The same, where each column's name stands for one vector.
macro_rules! elementwise {
    ($simd:ident, $block:ident, $out:ident, |$($x:ident),*| $body:expr) => {
        by_fours!($simd, $block, $out, |$($x),*| each!(|i| {
            $(let $x = $x[i];)*
            $body
        }))
    };
}

/// Folds `$body` of the named columns into four vectors, and evaluates to them. Rows that fill no
/// whole chunk are left out: see [`rest`].
macro_rules! reduce {
    ($simd:ident, $first:expr, |$total:ident, $x:ident $(, $y:ident)?| $body:expr) => {{
        let mut totals = [$simd.splat_f64s($first); 4];
        let $x = $x.as_chunks::<LANES>().0;
        $(let $y = &$y.as_chunks::<LANES>().0[..$x.len()];)?
        for chunk in 0..$x.len() {
            for vector in 0..LANES / S::F64_LANES {
                let $total = totals[vector % 4];
                let $x = read($simd, &$x[chunk][vector * S::F64_LANES..]);
                $(let $y = read($simd, &$y[chunk][vector * S::F64_LANES..]);)?
                totals[vector % 4] = $body;
            }
        }
        totals
    }};
}

#[inline(always)]
pub(super) fn execute<S: Simd>(simd: S, code: &[Instruction], block: &Block, scalars: &mut [f64]) {
    for &(out, ref form) in code {
        match *form {
            Form::Fill(a) => {
                let a = scalars[a as usize];
                block.padded(out).as_flattened().iter().for_each(|cell| cell.set(a));
            }
            Form::Affine(a, x, b) => {
                let (a, b) = pair(simd, scalars, a, b);
                elementwise!(simd, block, out, |x| simd.mul_add_e_f64s(a, x, b));
            }
            Form::Combine(a, x, b, y) => {
                let (a, b) = pair(simd, scalars, a, b);
                elementwise!(simd, block, out, |x, y| simd.mul_add_e_f64s(
                    a,
                    x,
                    simd.mul_f64s(b, y)
                ));
            }
            Form::Product(x, y) => {
                elementwise!(simd, block, out, |x, y| simd.mul_f64s(x, y));
            }
            Form::ProductAdd((ONE, x, y), ONE, z) => {
                elementwise!(simd, block, out, |x, y, z| simd.mul_add_e_f64s(x, y, z));
            }
            Form::ProductAdd((a, x, y), b, z) => {
                let (a, b) = pair(simd, scalars, a, b);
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
            Form::Sum(total, x) => scalars[total as usize] += sum(simd, block.exact(x)),
            Form::Dot(total, x, y) => {
                scalars[total as usize] += dot(simd, block.exact(x), block.exact(y))
            }
            Form::SumLn(total, x) => {
                for part in block.exact(x).chunks(16 * 4 * S::F64_LANES) {
                    scalars[total as usize] += sum_ln(simd, part);
                }
            }
        }
    }
}

#[inline(always)]
fn pair<S: Simd>(simd: S, scalars: &[f64], a: Id, b: Id) -> (S::f64s, S::f64s) {
    (simd.splat_f64s(scalars[a as usize]), simd.splat_f64s(scalars[b as usize]))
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
    let (out, b) = (block.padded(out), simd.splat_f64s(scalars[b as usize]));
    let (z, mut resolved) = (&block.padded(z)[..out.len()], [(b, out, out); N]);
    for (resolved, (a, x, y)) in resolved.iter_mut().zip(terms) {
        let (x, y) = (&block.padded(x)[..out.len()], &block.padded(y)[..out.len()]);
        *resolved = (simd.splat_f64s(scalars[a as usize]), x, y);
    }
    for chunk in 0..out.len() {
        for vector in 0..LANES / S::F64_LANES {
            let at = vector * S::F64_LANES;
            let mut total = simd.mul_f64s(b, read(simd, &z[chunk][at..]));
            for &(a, x, y) in &resolved {
                let (x, y) = (read(simd, &x[chunk][at..]), read(simd, &y[chunk][at..]));
                total = simd.mul_add_e_f64s(simd.mul_f64s(a, x), y, total);
            }
            write::<S>(total, &out[chunk][at..]);
        }
    }
}

#[inline(always)]
fn unary<S: Simd>(simd: S, block: &Block, out: Place, function: Function, x: Place) {
    let (zero, one, tiny) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0), simd.splat_f64s(TINY));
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
        Function::LnAbs => by_fours!(simd, block, out, |x| {
            let size = each!(|i| simd.abs_f64s(x[i]));
            let (y, floor) = (ln(simd, size), simd.splat_f64s(LN_ZERO));
            each!(|i| simd.select_f64s(simd.less_than_f64s(size[i], tiny), floor, y[i]))
        }),
        _ => {
            let rows = block.exact(out).iter().zip(block.exact(x));
            rows.for_each(|(out, x)| out.set(function.value(x.get())));
        }
    }
}

/// Shares one division among four vectors, unless their products leave the range. `out` is not `x`.
#[inline(always)]
fn recip<S: Simd>(simd: S, block: &Block, out: Place, x: Place) {
    let (one, lanes) = (simd.splat_f64s(1.0), S::F64_LANES);
    let (mut least, mut total) = (one, one);
    let (to, from) = (block.exact(out), block.exact(x));
    for (to, from) in to.chunks_exact(4 * lanes).zip(from.chunks_exact(4 * lanes)) {
        let x = each!(|i| read(simd, &from[i * lanes..]));
        let (ab, cd) = (simd.mul_f64s(x[0], x[1]), simd.mul_f64s(x[2], x[3]));
        let all = simd.div_f64s(one, simd.mul_f64s(ab, cd));
        let pairs = [simd.mul_f64s(all, cd), simd.mul_f64s(all, ab)];
        for i in 0..4 {
            write::<S>(simd.mul_f64s(pairs[i / 2], x[i ^ 1]), &to[i * lanes..]);
        }
        let (ab, cd) = (simd.abs_f64s(ab), simd.abs_f64s(cd));
        least = simd.min_f64s(least, simd.min_f64s(ab, cd));
        total = simd.add_f64s(total, simd.add_f64s(ab, cd));
    }
    let in_range = simd.reduce_min_f64s(least) > 1e-150 && simd.reduce_sum_f64s(total) < 1e150;
    let done = if in_range { to.len() - to.len() % (4 * lanes) } else { 0 };
    for (to, from) in to[done..].iter().zip(&from[done..]) {
        to.set(from.get().recip());
    }
}

#[inline(always)]
fn total<S: Simd>(simd: S, [a, b, c, d]: Four<S>) -> f64 {
    simd.reduce_sum_f64s(simd.add_f64s(simd.add_f64s(a, b), simd.add_f64s(c, d)))
}

/// What is left after the whole chunks.
#[inline(always)]
fn rest(x: &Cells) -> impl Iterator<Item = f64> {
    x.as_chunks::<LANES>().1.iter().map(|x| x.get())
}

#[inline(always)]
fn sum<S: Simd>(simd: S, x: &Cells) -> f64 {
    let totals = reduce!(simd, 0.0, |total, x| simd.add_f64s(total, x));
    rest(x).fold(total(simd, totals), |total, x| total + x)
}

#[inline(always)]
fn dot<S: Simd>(simd: S, x: &Cells, y: &Cells) -> f64 {
    let totals = reduce!(simd, 0.0, |total, x, y| simd.mul_add_e_f64s(x, y, total));
    rest(x).zip(rest(y)).fold(total(simd, totals), |total, (x, y)| total + x * y)
}

/// Takes one logarithm for each product of up to 16 values, unless a product could leave the range.
#[inline(always)]
fn sum_ln<S: Simd>(simd: S, x: &Cells) -> f64 {
    let (smallest, zero) = (simd.splat_f64s(1e-18), simd.splat_f64s(0.0));
    let products = reduce!(simd, 1.0, |product, x| {
        simd.mul_f64s(product, simd.select_f64s(simd.greater_than_f64s(x, smallest), x, zero))
    });
    let total = total(simd, ln(simd, products)) + rest(x).map(f64::ln).sum::<f64>();
    if total.is_finite() { total } else { x.iter().map(|x| x.get().ln()).sum() }
}
