//! A set of short tuples as a box of bits, for values that lie close together.
//! The million pairs of a closure then take 125 KB, and stay in the cache.

use super::Term;

#[derive(Default)]
pub struct Bitmap {
    axes: [Axis; Bitmap::WIDEST],
    bits: Vec<u64>,
}

/// A range of [`Term::code`]s, and how far apart their bits are.
#[derive(Clone, Copy, Default)]
struct Axis {
    first: u32,
    length: u32,
    stride: usize,
}

#[derive(Clone, Copy)]
pub struct Line {
    start: usize,
    axis: Axis,
}

impl Axis {
    #[inline(always)]
    fn offset(self, value: Term) -> Option<usize> {
        let place = value.code()?.wrapping_sub(self.first);
        (place < self.length).then(|| place as usize * self.stride)
    }
}

impl Bitmap {
    pub const WIDEST: usize = 3;

    /// An empty bitmap with room for `sample`, and for those of `tuples` that have its kinds of values.
    /// There is none if they lie so far apart as to need more than `most_bits`.
    pub fn around<'a>(
        sample: &[Term],
        tuples: impl Iterator<Item = &'a [Term]> + Clone,
        most_bits: u64,
    ) -> Option<Bitmap> {
        let (mut bitmap, mut size) = (Bitmap::default(), 1);
        bitmap.axes.get(sample.len().checked_sub(1)?)?;
        for (column, value) in sample.iter().enumerate().rev() {
            let (code, tag) = (value.code()?, value.tag());
            let codes = tuples
                .clone()
                .filter(|tuple| tuple[column].tag() == tag)
                .filter_map(|tuple| tuple[column].code());
            let (least, most) =
                codes.fold((code, code), |(least, most), code| (least.min(code), most.max(code)));
            let slack = (most - least) / 4;
            bitmap.axes[column] = Axis {
                first: least.wrapping_sub(slack),
                length: most - least + 1 + 2 * slack,
                stride: size as usize,
            };
            size =
                u64::from(bitmap.axes[column].length).checked_mul(size).filter(|&size| size <= most_bits)?;
        }
        bitmap.bits = vec![0; size.div_ceil(64) as usize];
        Some(bitmap)
    }

    /// Which bit stands for a tuple, if any does.
    #[inline(always)]
    pub fn place(&self, tuple: &[Term]) -> Option<usize> {
        let mut place = self.is_laid().then_some(0)?;
        for (axis, &value) in self.axes.iter().zip(tuple) {
            place += axis.offset(value)?;
        }
        Some(place)
    }

    #[inline(always)]
    fn is_laid(&self) -> bool {
        !self.bits.is_empty()
    }

    #[inline(always)]
    pub fn has(&self, place: usize) -> bool {
        self.bits[place / 64] >> (place % 64) & 1 == 1
    }

    pub fn clear(&mut self, place: usize) {
        self.bits[place / 64] &= !(1 << (place % 64));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.bits[..])
    }

    /// Returns whether the bit was clear.
    #[inline(always)]
    pub fn set(&mut self, place: usize) -> bool {
        let (word, mask) = (&mut self.bits[place / 64], 1 << (place % 64));
        std::mem::replace(word, *word | mask) & mask == 0
    }

    /// Where the tuples lie that differ from this one only in `column`.
    #[inline(always)]
    pub fn line(&self, tuple: impl IntoIterator<Item = Term>, column: usize) -> Option<Line> {
        let mut start = self.is_laid().then_some(0)?;
        for (at, (axis, value)) in self.axes.iter().zip(tuple).enumerate() {
            start += if at == column { 0 } else { axis.offset(value)? };
        }
        Some(Line { start, axis: *self.axes.get(column)? })
    }

    /// Whether it has the tuple of a line that has this value.
    #[inline(always)]
    pub fn has_on(&self, line: Line, value: Term) -> bool {
        line.axis.offset(value).is_some_and(|offset| self.has(line.start + offset))
    }
}
