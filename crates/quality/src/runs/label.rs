//! Decides when two serials, or two lot names, are the same or nearly the same.

/// A serial or a lot name without the unseen characters that scanners and pasting add.
pub fn clean_label(label: &str) -> String {
    let visible: String = label.chars().filter(|&c| !is_unseen(c)).collect();
    let words: Vec<&str> = visible.split_whitespace().collect();
    words.join(" ")
}

/// Labels with one key are the same. Older records may hold labels that were not cleaned.
pub fn label_key(label: &str) -> String {
    clean_label(label).to_uppercase()
}

/// Control characters, and the characters that Unicode says to draw as nothing.
fn is_unseen(c: char) -> bool {
    if c.is_control() {
        return !c.is_whitespace();
    }
    matches!(
        c,
        '\u{ad}'
            | '\u{34f}'
            | '\u{61c}'
            | '\u{115f}'..='\u{1160}'
            | '\u{17b4}'..='\u{17b5}'
            | '\u{180b}'..='\u{180f}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}'
            | '\u{3164}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{feff}'
            | '\u{ffa0}'
            | '\u{e0000}'..='\u{e0fff}'
    )
}

/// Serials with one key differ only in separators, leading zeros or letters that look alike.
pub(crate) fn twin_key(serial: &str) -> String {
    let mut key = String::new();
    let mut is_in_number = false;
    for c in label_key(serial).chars().map(look_alike) {
        let is_leading_zero = c == '0' && !is_in_number;
        if is_leading_zero {
            continue;
        }
        if c.is_ascii_digit() && !is_in_number {
            // Keeps 1-12 apart from 11-2.
            key.push('#');
        }
        is_in_number = c.is_ascii_digit();
        if c.is_alphanumeric() {
            key.push(c);
        }
    }
    key
}

/// The ASCII character that a capital letter or a digit can be mistaken for.
fn look_alike(c: char) -> char {
    const CYRILLIC_AND_GREEK: &str = "АВЕКМНОРСТХΑΒΕΖΗΙΚΜΝΟΡΤΥΧ";
    const LATIN: &str = "ABEKMHOPCTXABEZHIKMNOPTYX";
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;

    let mut plain = c;
    if ('！'..='～').contains(&c) {
        plain = char::from_u32(c as u32 - FULL_WIDTH_OFFSET).unwrap_or(c);
    } else if !c.is_ascii() {
        for (other, latin) in CYRILLIC_AND_GREEK.chars().zip(LATIN.chars()) {
            if c == other {
                plain = latin;
            }
        }
    }
    match plain {
        'O' => '0',
        'I' => '1',
        _ => plain,
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("A7\u{200b}", "A7")]
    #[case("\u{feff}A\u{ad}7\r\n", "A7")]
    #[case("\u{2}A7\u{1d}\u{3}", "A7")]
    #[case("\u{202a}A\u{a0} 7\u{202c}", "A 7")]
    #[case("批次-7", "批次-7")]
    fn what_cannot_be_seen_is_removed(#[case] typed: &str, #[case] stored: &str) {
        assert_eq!(clean_label(typed), stored);
    }

    #[rstest]
    #[case("A7", "A 7", true)]
    #[case("A7", "a-007", true)]
    #[case("A7", "\u{410}7", true)]
    #[case("A7", "Ａ７", true)]
    #[case("A107", "AIO7", true)]
    #[case("A7", "A70", false)]
    #[case("A107", "A17", false)]
    #[case("1-12", "11-2", false)]
    fn near_twins_share_a_key(#[case] one: &str, #[case] other: &str, #[case] are_twins: bool) {
        assert_eq!(twin_key(one) == twin_key(other), are_twins);
    }
}
