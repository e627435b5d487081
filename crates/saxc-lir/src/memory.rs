//! The linear memory of a module, and the static data at its start.

use crate::Error;

/// The size of a page of linear memory.
pub const PAGE_BYTES: u32 = 1 << 16;

/// The pages of a 32-bit address space.
const ALL_PAGES: u32 = 1 << 16;

/// Bytes that memory holds when the module starts. All the rest is zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// Where the first byte goes.
    pub address: u32,
    /// The contents.
    pub bytes: Vec<u8>,
}

/// The one linear memory of a module. Static data gets its address as soon as it is added.
#[derive(Clone, Debug)]
pub struct Memory {
    /// The least size to start with; [`Memory::initial_pages`] also covers the static data.
    pub minimum_pages: u32,
    /// The size past which growth fails, if less than 4 GiB.
    pub maximum_pages: Option<u32>,
    segments: Vec<Segment>,
    end: u64,
}

impl Default for Memory {
    fn default() -> Self {
        // No data lies at address 0, so that it can mean "none".
        Memory { minimum_pages: 0, maximum_pages: None, segments: Vec::new(), end: 8 }
    }
}

impl Memory {
    /// Keeps all data that is added from now on at or above `address`.
    pub fn start_data_at(&mut self, address: u32) {
        self.end = self.end.max(address.into());
    }

    /// Sets aside `size` zeroed bytes, which cost nothing in the output, and returns their address.
    pub fn reserve(&mut self, size: u32, align: u32) -> u32 {
        let address = self.end.next_multiple_of(align.max(1).into());
        self.end = address + u64::from(size);
        address as u32
    }

    /// Adds static data and returns its address.
    pub fn add_data(&mut self, bytes: &[u8], align: u32) -> u32 {
        /// Padding up to this size is cheaper than the header of a new segment.
        const SMALL_GAP: usize = 8;
        let address = self.reserve(u32::try_from(bytes.len()).unwrap_or(u32::MAX), align);
        let offset_in = |segment: &Segment| address.wrapping_sub(segment.address) as usize;
        match self.segments.last_mut() {
            Some(last) if offset_in(last) <= last.bytes.len() + SMALL_GAP => {
                last.bytes.resize(offset_in(last), 0);
                last.bytes.extend_from_slice(bytes);
            }
            _ => self.segments.push(Segment { address, bytes: bytes.to_vec() }),
        }
        address
    }

    /// Overwrites static data.
    ///
    /// # Errors
    ///
    /// The range does not lie in what [`Memory::add_data`] added.
    pub fn patch_data(&mut self, address: u32, bytes: &[u8]) -> Result<(), Error> {
        let following = self.segments.partition_point(|segment| segment.address <= address);
        let place = self.segments[..following].last_mut().and_then(|segment| {
            let offset = address.checked_sub(segment.address)? as usize;
            segment.bytes.get_mut(offset..offset + bytes.len())
        });
        let place = place.ok_or_else(|| Error::Invalid(format!("no static data to patch at {address}")))?;
        place.copy_from_slice(bytes);
        Ok(())
    }

    /// The static data, in order of address.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The first multiple of 16 above all data and reservations so far.
    pub fn data_end(&self) -> u32 {
        self.end.next_multiple_of(16) as u32
    }

    /// The size that memory starts with.
    pub fn initial_pages(&self) -> u32 {
        self.minimum_pages.max(self.end.div_ceil(PAGE_BYTES.into()) as u32)
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let limit = self.maximum_pages.unwrap_or(ALL_PAGES);
        if limit > ALL_PAGES || self.end.next_multiple_of(16) > u32::MAX.into() {
            return Err("memory is larger than 4 GiB".into());
        }
        if self.initial_pages() > limit {
            return Err(format!(
                "memory starts with {} pages, but may have only {limit}",
                self.initial_pages()
            ));
        }
        Ok(())
    }
}
