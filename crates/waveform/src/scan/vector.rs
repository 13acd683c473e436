//! Skips runs of unchanged samples, with the widest instructions that the processor has.
#![allow(unsafe_code)]

/// Patterns and masks repeat every this many bytes.
pub(super) const LANE: usize = 8;
/// The vector code tests this many bytes between branches.
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
const BLOCK_BYTES: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(super) enum Skipper {
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon,
}

impl Skipper {
    pub(super) fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            return Self::Avx2;
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if std::arch::is_aarch64_feature_detected!("neon") {
            return Self::Neon;
        }
        Self::Plain
    }

    /// How many leading bytes match `pattern` under `mask`. May stop short within the last lane.
    #[inline]
    pub(super) fn same_bytes(self, bytes: &[u8], pattern: u64, mask: u64) -> usize {
        let wide = match self {
            Self::Plain => 0,
            // SAFETY: `best` gives this variant only where the processor has AVX2.
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => unsafe { avx2(bytes, pattern, mask) },
            // SAFETY: `best` gives this variant only where the processor has NEON.
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon => unsafe { neon(bytes, pattern, mask) },
        };
        wide + plain(&bytes[wide..], pattern, mask)
    }
}

fn plain(bytes: &[u8], pattern: u64, mask: u64) -> usize {
    let (lanes, _) = bytes.as_chunks::<LANE>();
    for (index, lane) in lanes.iter().enumerate() {
        let differences = (u64::from_le_bytes(*lane) ^ pattern) & mask;
        if differences != 0 {
            return index * LANE + differences.trailing_zeros() as usize / 8;
        }
    }
    lanes.len() * LANE
}

/// The length of the leading whole blocks that match.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2(bytes: &[u8], pattern: u64, mask: u64) -> usize {
    use std::arch::x86_64::{
        _mm256_loadu_si256, _mm256_or_si256, _mm256_set1_epi64x, _mm256_setzero_si256,
        _mm256_testz_si256, _mm256_xor_si256,
    };
    let pattern = _mm256_set1_epi64x(pattern as i64);
    let mask = _mm256_set1_epi64x(mask as i64);
    let mut same = 0;
    for block in bytes.as_chunks::<BLOCK_BYTES>().0 {
        let mut differences = _mm256_setzero_si256();
        for part in block.as_chunks::<32>().0 {
            // SAFETY: `part` is 32 readable bytes, and this load needs no alignment.
            let loaded = unsafe { _mm256_loadu_si256(part.as_ptr().cast()) };
            differences = _mm256_or_si256(differences, _mm256_xor_si256(loaded, pattern));
        }
        if _mm256_testz_si256(differences, mask) == 0 {
            break;
        }
        same += block.len();
    }
    same
}

/// The length of the leading whole blocks that match.
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
#[target_feature(enable = "neon")]
fn neon(bytes: &[u8], pattern: u64, mask: u64) -> usize {
    use std::arch::aarch64::{
        vandq_u8, vdupq_n_u8, vdupq_n_u64, veorq_u8, vld1q_u8, vmaxvq_u8, vorrq_u8,
        vreinterpretq_u8_u64,
    };
    let pattern = vreinterpretq_u8_u64(vdupq_n_u64(pattern));
    let mask = vreinterpretq_u8_u64(vdupq_n_u64(mask));
    let mut same = 0;
    for block in bytes.as_chunks::<BLOCK_BYTES>().0 {
        let mut differences = vdupq_n_u8(0);
        for part in block.as_chunks::<16>().0 {
            // SAFETY: `part` is 16 readable bytes, and this load needs no alignment.
            let loaded = unsafe { vld1q_u8(part.as_ptr()) };
            differences = vorrq_u8(differences, veorq_u8(loaded, pattern));
        }
        if vmaxvq_u8(vandq_u8(differences, mask)) != 0 {
            break;
        }
        same += block.len();
    }
    same
}
