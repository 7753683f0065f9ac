/// Decimal digits only, within 64 bits.
#[inline(always)]
pub(crate) fn decimal(text: &[u8]) -> Option<u64> {
    if text.is_empty() {
        return None;
    }
    let (groups, rest) = text.as_chunks::<8>();
    let mut value = 0u64;
    for &group in groups {
        value = value.checked_mul(100_000_000)?.checked_add(eight_digits(u64::from_le_bytes(group))?)?;
    }
    let Some(&last) = text.last_chunk::<8>() else {
        return rest
            .iter()
            .try_fold(0, |value, byte| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0')));
    };
    // The last eight bytes again, with those already counted turned into zeros: no loop to mispredict.
    const POWERS: [u64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
    let counted = u64::MAX >> (8 * rest.len());
    let tail = eight_digits(u64::from_le_bytes(last) & !counted | ZEROS & counted)?;
    value.checked_mul(POWERS[rest.len()])?.checked_add(tail)
}

/// Eight bytes of text become the values of their digits by an exclusive or with this.
pub(super) const ZEROS: u64 = 0x3030_3030_3030_3030;

#[inline(always)]
fn eight_digits(text: u64) -> Option<u64> {
    (non_digits(text ^ ZEROS) == 0).then(|| value_of_digits(text ^ ZEROS))
}

/// Zero if no byte is above 9.
#[inline(always)]
pub(super) fn non_digits(digits: u64) -> u64 {
    (digits | digits.wrapping_add(0x0606_0606_0606_0606)) & 0xf0f0_f0f0_f0f0_f0f0
}

/// Converts eight digits at once, by pairing neighbours three times. Other bytes give nonsense.
#[inline(always)]
pub(super) fn value_of_digits(digits: u64) -> u64 {
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff) * 10_000 + (fours >> 32)
}

/// The number, if `text` is the one way to write it. Only then can the number stand for the key.
#[inline(always)]
pub(crate) fn canonical(text: &[u8]) -> Option<u64> {
    if matches!(text, [b'0', _, ..]) { None } else { decimal(text) }
}

fn in_radix(text: &[u8], radix: u32) -> Option<u64> {
    let push =
        |value: u64, &byte: &u8| value.checked_mul(radix.into())?.checked_add(char::from(byte).to_digit(radix)?.into());
    text.iter().try_fold(0, push).filter(|_| !text.is_empty())
}

fn after_hex_prefix(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"0x").or_else(|| text.strip_prefix(b"0X"))
}

/// Hexadecimal, with or without `0x`.
pub(crate) fn hex(text: &[u8]) -> Option<u64> {
    in_radix(after_hex_prefix(text).unwrap_or(text), 16)
}

pub(crate) fn hex_byte(digits: &[u8]) -> Option<u8> {
    in_radix(digits, 16)?.try_into().ok()
}

/// Decimal, or hexadecimal after `0x`.
pub(crate) fn address(text: &[u8]) -> Option<u64> {
    after_hex_prefix(text).map_or_else(|| decimal(text), |digits| in_radix(digits, 16))
}

/// As C's `strtoull` reads it: a leading 0 means octal.
pub(crate) fn c_number(text: &[u8]) -> Option<u64> {
    if matches!(text, [b'0', b'0'..=b'9', ..]) { in_radix(text, 8) } else { address(text) }
}

/// A finite number that may have a sign, a fraction or an exponent.
pub(crate) fn real(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A whole number as data frames write it: `512.0` or `1e+05`. Not `1.000`, which is a thousand in much of the world.
pub(crate) fn whole_real(text: &[u8]) -> Option<u64> {
    let is_unambiguous =
        text.ends_with(b".0") || text.ends_with(b".00") || text.iter().any(|byte| b"eE".contains(byte));
    real(text)
        .filter(|value| is_unambiguous && value.fract() == 0.0 && (0.0..9e15).contains(value))
        .map(|value| value as u64)
}

/// Whether a value reads as a number of any length, and so not as a name.
pub(crate) fn is_numeric(text: &[u8]) -> bool {
    address(text).is_some()
        || text.iter().any(u8::is_ascii_digit)
            && text
                .iter()
                .enumerate()
                .all(|(at, byte)| matches!((at, byte), (_, b'0'..=b'9' | b'.') | (0, b'-' | b'+')))
}

#[cfg(test)]
mod tests {
    use super::decimal;

    #[test]
    fn decimal_agrees_with_the_standard_library_for_any_byte_in_any_place() {
        for digits in ["18446744073709551615000", "99999999999999999999999", "00000000000000000000012"] {
            for len in 0..=digits.len() {
                for (at, byte) in (0..=len).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
                    let mut text = digits.as_bytes()[..len].to_vec();
                    text.get_mut(at).into_iter().for_each(|old| *old = byte);
                    let plain = str::from_utf8(&text).ok().filter(|text| !text.starts_with('+'));
                    assert_eq!(decimal(&text), plain.and_then(|text| text.parse().ok()), "{text:?}");
                }
            }
        }
    }
}
