//! Hints to the processor's cache.

/// Asks for values to be brought into the cache before they are needed, where the processor can.
#[derive(Clone, Copy)]
pub struct Fetcher(#[cfg(target_arch = "x86_64")] pulp::core_arch::x86::Sse);

impl Fetcher {
    pub fn new() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return pulp::core_arch::x86::Sse::try_new().map(Self);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    /// Up to `most` bytes from the start of `value`.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn fetch<T>(self, value: &T, most: usize) {
        #[cfg(target_arch = "x86_64")]
        for line in 0..size_of::<T>().min(most).div_ceil(64) {
            let address = std::ptr::from_ref(value).cast::<i8>().wrapping_add(64 * line);
            self.0._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address);
        }
    }
}
