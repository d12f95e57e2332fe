//! Running inner loops on the widest vector instructions that the processor has.

/// The instructions that a pass runs on.
#[derive(Clone, Copy, Debug)]
pub struct Instructions {
    /// This is true only on a processor that has AVX2 and FMA.
    #[cfg(target_arch = "x86_64")]
    avx2: bool,
}

/// Work that is compiled once for each set of instructions. `run` and all that it calls must be
/// `#[inline(always)]`, or they are compiled for the portable set alone.
pub trait Pass {
    type Output;

    /// `FUSED` says whether multiply-add is one instruction.
    fn run<const FUSED: bool>(self) -> Self::Output;
}

/// A closure fuses no multiplication with an addition, so its result is the same on all
/// instructions.
impl<T, F: FnOnce() -> T> Pass for F {
    type Output = T;

    #[inline(always)]
    fn run<const FUSED: bool>(self) -> T {
        self()
    }
}

impl Instructions {
    pub const PORTABLE: Self = Self {
        #[cfg(target_arch = "x86_64")]
        avx2: false,
    };

    pub fn fastest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            return Self { avx2: true };
        }
        Self::PORTABLE
    }

    pub fn run<P: Pass>(self, pass: P) -> P::Output {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2,fma")]
            fn with_avx2<P: Pass>(pass: P) -> P::Output {
                pass.run::<true>()
            }
            // SAFETY: `fastest` has found both features.
            return unsafe { with_avx2(pass) };
        }
        pass.run::<{ cfg!(target_arch = "aarch64") }>()
    }
}
