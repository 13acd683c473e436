//! One value for each dot of a display.

use std::ops::{Index, IndexMut};

use lcdhil_record::Dot;
use lcdhil_spec::Size;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DotGrid<T> {
    size: Size,
    /// In the order of `Dot::all`.
    values: Vec<T>,
}

impl<T> DotGrid<T> {
    pub fn filled(size: Size, value: T) -> Self
    where
        T: Clone,
    {
        Self::from_fn(size, |_| value.clone())
    }

    pub fn from_fn(size: Size, value_of: impl FnMut(Dot) -> T) -> Self {
        Self {
            size,
            values: Dot::all(size).map(value_of).collect(),
        }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// In the order of `Dot::all`.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn iter(&self) -> impl Iterator<Item = (Dot, &T)> {
        Dot::all(self.size).zip(&self.values)
    }

    #[inline]
    fn position(&self, dot: Dot) -> usize {
        let cell = usize::from(dot.row) * usize::from(self.size.columns) + usize::from(dot.column);
        cell * Dot::PER_CELL + usize::from(dot.y * Dot::ACROSS + dot.x)
    }
}

impl<T> Index<Dot> for DotGrid<T> {
    type Output = T;

    #[inline]
    fn index(&self, dot: Dot) -> &T {
        &self.values[self.position(dot)]
    }
}

impl<T> IndexMut<Dot> for DotGrid<T> {
    #[inline]
    fn index_mut(&mut self, dot: Dot) -> &mut T {
        let position = self.position(dot);
        &mut self.values[position]
    }
}
