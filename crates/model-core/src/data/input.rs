//! The types that `fit` accepts.

use super::series::Series;
use super::{Data, Names};
use crate::Result;

mod sealed {
    pub trait Sealed {
        fn to_data(&self) -> crate::Result<super::Data>;
    }
}

/// What a model can be fitted to: [`Data`], a slice of returns, or a slice of columns of returns.
pub trait Input: sealed::Sealed {}
impl<T: sealed::Sealed + ?Sized> Input for T {}

impl sealed::Sealed for Data {
    fn to_data(&self) -> Result<Data> {
        Ok(self.clone())
    }
}

impl sealed::Sealed for [f64] {
    fn to_data(&self) -> Result<Data> {
        Data::new([Series::new("y", self)])
    }
}

impl sealed::Sealed for [Vec<f64>] {
    fn to_data(&self) -> Result<Data> {
        let names = Names::numbered(self.len()).series;
        Data::new(
            names.into_iter().zip(self).map(|(name, values)| Series::new(name, values.as_slice())),
        )
    }
}

impl<T> sealed::Sealed for Vec<T>
where
    [T]: sealed::Sealed,
{
    fn to_data(&self) -> Result<Data> {
        self[..].to_data()
    }
}

impl<T, const N: usize> sealed::Sealed for [T; N]
where
    [T]: sealed::Sealed,
{
    fn to_data(&self) -> Result<Data> {
        self[..].to_data()
    }
}

impl<T: sealed::Sealed + ?Sized> sealed::Sealed for &T {
    fn to_data(&self) -> Result<Data> {
        (**self).to_data()
    }
}
