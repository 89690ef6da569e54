//! A comment by which a problem or plan that we wrote is known again, for as long as nobody edits it.

const START: &str = "; Written by learn-sketch, checksum ";

/// The line that vouches for `text`. It may go before or after any line of it.
pub(crate) fn stamp(text: &str) -> String {
    format!("{START}{:08x}\n", checksum(text))
}

/// FNV-1a, since the sum must be the same in every release and on every machine.
pub(crate) fn checksum(text: &str) -> u32 {
    let step = |sum: u32, byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    text.bytes().fold(0x811c_9dc5, step)
}

/// Whether a line of `text` is the stamp of all the others.
pub(crate) fn is_stamped(text: &str) -> bool {
    let (stamps, rest): (String, String) =
        (text.split_inclusive('\n')).partition(|line| line.starts_with(START));
    stamps == stamp(&rest)
}
