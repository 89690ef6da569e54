//! Text as its user sees it.

/// Makes `text` what it looks like, so that no reader meets a character that its user cannot see.
///
/// Every line ends in `\n`, every space is a plain one or a tab, and what has no width is gone.
pub(super) fn normalise(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // The end-of-file mark of DOS.
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    if text.is_ascii() && !text.contains('\u{b}') && !text.contains('\u{c}') {
        return text;
    }
    // Among ordinary line ends the others are more likely to be stray characters of a comment.
    let separator = if text.contains('\n') { ' ' } else { '\n' };
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_letter =
            |other: Option<char>| other.is_some_and(|c| !c.is_ascii() && !is_invisible(c));
        match character {
            '\u{85}' | '\u{2028}' | '\u{2029}' => plain.push(separator),
            // Persian and the Indic scripts spell words with these.
            '\u{200c}' | '\u{200d}'
                if is_letter(plain.chars().next_back())
                    && is_letter(characters.peek().copied()) =>
            {
                plain.push(character)
            }
            _ if has_no_width(character) => {}
            _ if is_odd_space(character) => plain.push(' '),
            _ => plain.push(character),
        }
    }
    plain
}

/// The content of a text's one code block, as a chat or a web page gives it, on the lines that it
/// had. Any other text stays as it is.
pub(super) fn unfence(text: String) -> String {
    if !text.contains("```") && !text.contains("~~~") {
        return text;
    }
    let lines = || text.split_inclusive('\n');
    let fences = lines().enumerate().filter(|(_, line)| is_fence(line));
    match Vec::from_iter(fences.map(|(number, _)| number).take(3))[..] {
        [open, close] => {
            "\n".repeat(open + 1) + &String::from_iter(lines().take(close).skip(open + 1))
        }
        _ => text,
    }
}

/// Whether the line opens or closes a code block of Markdown.
pub(crate) fn is_fence(line: &str) -> bool {
    let language = ["```", "~~~"]
        .iter()
        .find_map(|mark| line.trim().strip_prefix(mark));
    language.is_some_and(|own| own.trim().chars().all(char::is_alphanumeric))
}

/// Whether [`normalise`] may drop or replace it.
pub(crate) fn is_invisible(character: char) -> bool {
    has_no_width(character) || is_odd_space(character)
}

/// Unicode's default-ignorable characters: soft hyphens, joiners, marks of direction and the like.
fn has_no_width(character: char) -> bool {
    matches!(character,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
        | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{fff0}'..='\u{fff8}'
        | '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// White space other than the usual, and the blanks of Braille and Hangul.
fn is_odd_space(character: char) -> bool {
    (character.is_whitespace() && !matches!(character, ' ' | '\t' | '\n' | '\r'))
        || matches!(character, '\u{2800}' | '\u{3164}' | '\u{ffa0}')
}
