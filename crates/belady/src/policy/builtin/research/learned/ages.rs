//! Ages, and the bands into which the model divides them.
//!
//! Time is measured in spans. A span is as many requests as the cache holds objects, so that one set
//! of constants suits every size.

pub(super) const BANDS: usize = 16;

/// A number for each band.
pub(super) type ByBand = [f32; BANDS];

/// Bands are about equally wide below this age, and widen geometrically above it.
const KNEE: f32 = 0.1;
const ONE: u32 = 1.0_f32.to_bits();
/// A float's bits rise by 2^23 each time it doubles, so they serve as a logarithm that is fast and
/// the same on every machine. A band is two thirds of a doubling.
const BAND_STEP: u32 = (2 << 23) / 3;

const fn start_of(band: usize) -> f32 {
    (f32::from_bits(ONE + band as u32 * BAND_STEP) - 1.0) * KNEE
}

pub(super) const STARTS: ByBand = {
    let (mut starts, mut band) = ([0.0; BANDS], 0);
    while band < BANDS {
        starts[band] = start_of(band);
        band += 1;
    }
    starts
};

pub(super) const WIDTHS: ByBand = {
    let (mut widths, mut band) = ([0.0; BANDS], 0);
    while band < BANDS {
        widths[band] = start_of(band + 1) - start_of(band);
        band += 1;
    }
    widths
};

/// The band of an age, and how far through it the age is on the bands' logarithmic scale.
/// Ages beyond the last band give `BANDS`.
#[inline(always)]
pub(super) fn locate(age: f32) -> (usize, f32) {
    let steps = (1.0 + age * (1.0 / KNEE)).to_bits() - ONE;
    (((steps / BAND_STEP) as usize).min(BANDS), (steps % BAND_STEP) as f32 * (1.0 / BAND_STEP as f32))
}

#[inline(always)]
pub(super) fn band_of(age: f32) -> usize {
    locate(age).0
}

/// Works out a number for each band. The compiler turns this into a few vector instructions.
#[inline(always)]
pub(super) fn by_band(value: impl Fn(usize) -> f32) -> ByBand {
    let mut values = [0.0; BANDS];
    for (band, slot) in values.iter_mut().enumerate() {
        *slot = value(band);
    }
    values
}

/// `f32::max` without its care for NaN, which costs several instructions.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_age_falls_in_the_band_that_spans_it() {
        for band in 0..BANDS {
            for share in [0.01, 0.5, 0.99] {
                let age = STARTS[band] + share * WIDTHS[band];
                // The scale is the binary logarithm, drawn straight between powers of two.
                let scaled = 1.0 + age / KNEE;
                let whole = scaled.log2().floor();
                let doublings = whole + scaled / whole.exp2() - 1.0;
                let (found, progress) = locate(age);
                assert_eq!(found, band);
                assert!((band as f32 + progress - 1.5 * doublings).abs() < 1e-4, "{band} {share}");
            }
        }
        assert_eq!([0.0, 171.0, f32::INFINITY].map(band_of), [0, BANDS, BANDS]);
    }
}
