//! What the machine can do with columns.

use super::block::Place;
use crate::Function;
use crate::trace::Id;

/// The most sums of products that share one pass over a column. More would not fit in the registers.
const MOST_DOTS: usize = 4;

/// Where the result goes, and how it is computed.
pub(super) type Instruction = (Place, Form<Place>);

/// a·x·y
pub(super) type Term<C> = (Id, C, C);

/// (a·x + b)·y + c·z + d, where `rest` holds c and z.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bilinear<C> {
    pub(super) a: Id,
    pub(super) x: C,
    pub(super) b: Id,
    pub(super) y: C,
    pub(super) rest: Option<(Id, C)>,
    pub(super) d: Id,
}

/// An operation on the columns x, y and z, with the scalars a, b, c and d. `C` names a column:
/// first by its node, and after compilation by its [`Place`].
#[derive(Clone, Debug)]
pub(super) enum Form<C> {
    /// a
    Fill(Id),
    /// a·x + b
    Affine(Id, C, Id),
    /// a·x + b·y + d
    Combine(Id, C, Id, C, Id),
    /// x·y
    Product(C, C),
    /// x·y·z
    Triple(C, C, C),
    Bilinear(Bilinear<C>),
    /// a·x·y + b·z
    ProductAdd(Term<C>, Id, C),
    /// Σ a·x·y + b·z, with two to four products. In a large program, their columns are then fetched
    /// from memory together.
    ProductsAdd(Box<[Term<C>]>, Id, C),
    /// f(x)
    Unary(Function, C),
    /// exp(a·x + b)
    ExpOfAffine(Id, C, Id),
    /// Adds Σ x to a total.
    Sum(Id, C),
    /// Adds Σ x·y to a total.
    Dot(Id, C, C),
    /// Adds Σ x·y to a total, for one x and several y, each with its own total.
    Dots(C, Box<[(Id, C)]>),
    /// Adds Σ ln x to a total.
    SumLn(Id, C),
}

impl<C: Copy> Form<C> {
    /// The same operation on other columns.
    pub(super) fn map<D>(&self, mut at: impl FnMut(C) -> D) -> Form<D> {
        match *self {
            Self::Fill(a) => Form::Fill(a),
            Self::Affine(a, x, b) => Form::Affine(a, at(x), b),
            Self::Combine(a, x, b, y, d) => Form::Combine(a, at(x), b, at(y), d),
            Self::Triple(x, y, z) => Form::Triple(at(x), at(y), at(z)),
            Self::Bilinear(Bilinear { a, x, b, y, rest, d }) => {
                let rest = rest.map(|(c, z)| (c, at(z)));
                Form::Bilinear(Bilinear { a, x: at(x), b, y: at(y), rest, d })
            }
            Self::ExpOfAffine(a, x, b) => Form::ExpOfAffine(a, at(x), b),
            Self::Product(x, y) => Form::Product(at(x), at(y)),
            Self::ProductAdd((a, x, y), b, z) => {
                let z = at(z);
                Form::ProductAdd((a, at(x), at(y)), b, z)
            }
            Self::ProductsAdd(ref terms, b, z) => {
                let z = at(z);
                Form::ProductsAdd(terms.iter().map(|&(a, x, y)| (a, at(x), at(y))).collect(), b, z)
            }
            Self::Unary(function, x) => Form::Unary(function, at(x)),
            Self::Sum(total, x) => Form::Sum(total, at(x)),
            Self::Dot(total, x, y) => Form::Dot(total, at(x), at(y)),
            Self::Dots(x, ref others) => {
                Form::Dots(at(x), others.iter().map(|&(total, y)| (total, at(y))).collect())
            }
            Self::SumLn(total, x) => Form::SumLn(total, at(x)),
        }
    }

    /// Appends the scalars that the operation reads.
    pub(super) fn add_scalars(&self, scalars: &mut Vec<Id>) {
        match *self {
            Self::Fill(a) => scalars.push(a),
            Self::Affine(a, _, b)
            | Self::ExpOfAffine(a, _, b)
            | Self::ProductAdd((a, ..), b, _) => {
                scalars.extend([a, b]);
            }
            Self::Combine(a, _, b, _, d) => scalars.extend([a, b, d]),
            Self::Bilinear(Bilinear { a, b, rest, d, .. }) => {
                scalars.extend([a, b, d].into_iter().chain(rest.map(|rest| rest.0)));
            }
            Self::ProductsAdd(ref terms, b, _) => {
                scalars.extend(terms.iter().map(|term| term.0).chain([b]));
            }
            _ => {}
        }
    }

    /// Whether the result is a total over the rows, and not a column.
    pub(super) fn is_total(&self) -> bool {
        matches!(self, Self::Sum(..) | Self::Dot(..) | Self::Dots(..) | Self::SumLn(..))
    }
}

/// Joins consecutive sums of products that have a column in common.
pub(super) fn join_dots(code: impl Iterator<Item = Instruction>) -> Vec<Instruction> {
    let mut joined: Vec<Instruction> = Vec::with_capacity(code.size_hint().0);
    for (out, form) in code {
        match joined.last_mut().and_then(|last| Some((both_dots(&last.1, &form)?, last))) {
            Some((both, last)) => last.1 = both,
            None => joined.push((out, form)),
        }
    }
    joined
}

fn both_dots(first: &Form<Place>, second: &Form<Place>) -> Option<Form<Place>> {
    let &Form::Dot(total, x, y) = second else { return None };
    let extend = |shared: Place, others: &[(Id, Place)]| {
        let other = [(x, y), (y, x)].into_iter().find(|pair| pair.0 == shared)?.1;
        Some(Form::Dots(shared, [others, &[(total, other)]].concat().into()))
    };
    match *first {
        Form::Dot(own, u, v) => extend(v, &[(own, u)]).or_else(|| extend(u, &[(own, v)])),
        Form::Dots(shared, ref others) if others.len() < MOST_DOTS => extend(shared, others),
        _ => None,
    }
}
