//! Many short lists in two allocations.

/// One list for each key below a bound.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Groups `pairs` by key with a counting sort, which keeps the order within a key.
    pub fn group(keys: usize, pairs: &[(u32, T)]) -> Self {
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        if items.is_empty() {
            return Lists { starts: Vec::new(), items };
        }
        let mut starts = vec![0; keys + 1];
        for &(key, _) in pairs {
            starts[key as usize] += 1;
        }
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }
        for &(key, item) in pairs.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize]] = item;
        }
        Lists { starts, items }
    }

    /// The list for `key`; empty for a key out of range.
    pub fn get(&self, key: u32) -> &[T] {
        match self.starts.get(key as usize..) {
            Some(&[start, end, ..]) => &self.items[start..end],
            _ => &[],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}
