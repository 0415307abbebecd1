//! Lists by key, without an allocation for each.

use crate::components::NONE;

/// Items grouped by a numeric key, in two flat tables.
#[derive(Debug)]
pub struct Grouped<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Grouped<T> {
    /// `pairs` is called twice and must give the same pairs.
    pub fn new<Pairs: Iterator<Item = (u32, T)>>(keys: usize, filler: T, pairs: impl Fn() -> Pairs) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs().for_each(|(key, _)| starts[key as usize + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![filler; starts[keys + 1] as usize];
        pairs().for_each(|(key, item)| {
            items[starts[key as usize + 1] as usize] = item;
            starts[key as usize + 1] += 1;
        });
        Grouped { starts, items }
    }

    pub fn get(&self, key: u32) -> &[T] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

impl Grouped<u32> {
    /// Keeps each item once in each group. Items must be keys too.
    pub fn without_repeats(mut self) -> Self {
        let mut last_key = vec![NONE; self.starts.len()];
        let mut kept = 0;
        for key in 0..self.starts.len() - 2 {
            let start = std::mem::replace(&mut self.starts[key], kept);
            for place in start..self.starts[key + 1] {
                let item = self.items[place as usize];
                self.items[kept as usize] = item;
                kept += u32::from(std::mem::replace(&mut last_key[item as usize], key as u32) != key as u32);
            }
        }
        let keys = self.starts.len() - 2;
        self.starts[keys] = kept;
        self
    }
}
