//! One copy of the sorting code, for the many sorts whose speed does not matter.
//!
//! Each use of the standard sorts compiles to about 10 KB, and pages of code are half of the memory
//! that ATIS takes.

use std::cmp::Ordering;

/// A stable sort, which takes each key once.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl FnMut(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    let mut places = sorted_places(keys.len(), &|left, right| keys[left].cmp(&keys[right]));
    for here in 0..items.len() {
        while places[here] != here {
            let there = places[here];
            items.swap(here, there);
            places.swap(here, there);
        }
    }
}

/// The place that each of `count` things has once they are sorted.
#[inline(never)]
fn sorted_places(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&left, &right| compare(left, right));
    let mut places = vec![0; count];
    order.into_iter().enumerate().for_each(|(place, thing)| places[thing] = place);
    places
}
