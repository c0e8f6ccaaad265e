//! Merges an instruction into the only instruction that reads its result, because storing a column
//! costs more than computing it.

use super::instruction::{Bilinear, Form};
use crate::Function;
use crate::trace::{Graph, Id, ONE, Op, Source, ZERO};

/// A node, and how it is computed.
pub(super) type Scheduled = (Id, Form<Id>);

/// Fuses instructions that are in the order of execution. `readers` counts the readers of each node.
pub(super) fn fuse(graph: &Graph, code: Vec<Scheduled>, readers: &[u32]) -> Vec<Scheduled> {
    /// Operands are computed just before their reader, so the search for one need not go far back.
    const REACH: usize = 8;
    let mut fused: Vec<Scheduled> = Vec::with_capacity(code.len());
    for (id, mut form) in code {
        for earlier in (fused.len().saturating_sub(REACH)..fused.len()).rev() {
            let (operand, inner) = &fused[earlier];
            if readers[*operand as usize] == 1
                && let Some(both) = merged(graph, &form, *operand, inner)
            {
                form = both;
                fused.remove(earlier);
            }
        }
        fused.push((id, form));
    }
    fused
}

fn as_bilinear(form: &Form<Id>) -> Option<Bilinear<Id>> {
    let plain = |a, x, y, rest| Bilinear { a, x, b: ZERO, y, rest, d: ZERO };
    match *form {
        Form::Product(x, y) => Some(plain(ONE, x, y, None)),
        Form::ProductAdd((a, x, y), c, z) => Some(plain(a, x, y, Some((c, z)))),
        Form::Bilinear(bilinear) => Some(bilinear),
        _ => None,
    }
}

/// scale·inner + offset.
fn scaled(graph: &Graph, inner: &Form<Id>, scale: Id, offset: Id) -> Option<Form<Id>> {
    let times = |a: Id| graph.mul(scale, a);
    let shifted = |d: Id| graph.add(times(d), offset);
    Some(match *inner {
        // An observation less its mean may cancel many digits, so the subtraction must come before
        // the scaling.
        Form::Affine(_, x, d)
            if d != ZERO && matches!(graph.op(x), Op::Column(Source::Data(_))) =>
        {
            return None;
        }
        Form::Affine(a, x, d) => Form::Affine(times(a), x, shifted(d)),
        Form::Combine(a, x, b, y, d) => Form::Combine(times(a), x, times(b), y, shifted(d)),
        _ => {
            let Bilinear { a, x, b, y, rest, d } = as_bilinear(inner)?;
            let rest = rest.map(|(c, z)| (times(c), z));
            Form::Bilinear(Bilinear { a: times(a), x, b: times(b), y, rest, d: shifted(d) })
        }
    })
}

/// The outer instruction, with its `operand` computed in place by the inner one.
fn merged(graph: &Graph, outer: &Form<Id>, operand: Id, inner: &Form<Id>) -> Option<Form<Id>> {
    let affine = |scale: Id, offset: Id| {
        let inner = Some(inner).filter(|inner| matches!(inner, Form::Affine(..)))?;
        let Form::Affine(a, x, d) = scaled(graph, inner, scale, offset)? else { return None };
        Some((a, x, d))
    };
    match (outer, inner) {
        (&Form::Affine(a, x, d), _) if x == operand => return scaled(graph, inner, a, d),
        (&Form::Unary(Function::Exp, x), &Form::Affine(a, u, d)) if x == operand => {
            return Some(Form::ExpOfAffine(a, u, d));
        }
        (&Form::Product(x, y), &Form::Product(u, v)) if x == operand || y == operand => {
            return Some(Form::Triple(u, v, if x == operand { y } else { x }));
        }
        (&Form::Combine(a, x, b, y, d), _) if x == operand || y == operand => {
            let (own, (c, z)) = if x == operand { (a, (b, y)) } else { (b, (a, x)) };
            return match scaled(graph, inner, own, d)? {
                Form::Affine(a, x, d) => Some(Form::Combine(a, x, c, z, d)),
                Form::Bilinear(product @ Bilinear { rest: None, .. }) => {
                    Some(Form::Bilinear(Bilinear { rest: Some((c, z)), ..product }))
                }
                _ => None,
            };
        }
        _ => {}
    }
    let mut outer = as_bilinear(outer)?;
    if outer.y == operand && outer.b == ZERO {
        std::mem::swap(&mut outer.x, &mut outer.y);
    }
    if outer.x == operand {
        (outer.a, outer.x, outer.b) = affine(outer.a, outer.b)?;
    } else {
        let (c, _) = outer.rest.filter(|rest| rest.1 == operand)?;
        let (c, z, d) = affine(c, outer.d)?;
        outer.rest = Some((c, z));
        outer.d = d;
    }
    Some(Form::Bilinear(outer))
}
