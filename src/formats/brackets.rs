//! Labels in square brackets, as the rule tables of cdec, Joshua and Moses have them.

/// What stands between the brackets of `[…]`, split into a label and an index where it has both.
pub fn bracketed(token: &str) -> Option<(&str, Option<u32>)> {
    let [b'[', bytes @ .., b']'] = token.as_bytes() else {
        return None;
    };
    let inside = &token[1..token.len() - 1];
    let mut comma = None;
    for (at, byte) in bytes.iter().enumerate() {
        match byte {
            b'[' | b']' => return None,
            b',' => comma = Some(at),
            _ => {}
        }
    }
    match comma {
        Some(at @ 1..) => Some((&inside[..at], Some(index(&inside[at + 1..])?))),
        Some(_) if inside != "," => None,
        _ => Some((inside, None)).filter(|_| !inside.is_empty()),
    }
}

pub fn index(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

/// The label of a token such as `[NP]`.
pub fn label(token: &str) -> Option<&str> {
    let inside = token.strip_prefix('[')?.strip_suffix(']')?;
    Some(inside).filter(|inside| !inside.is_empty() && !inside.contains(['[', ']']))
}

/// Whether a token is in brackets, so that Moses never takes it for a word.
pub fn is_bracketed(token: &str) -> bool {
    token.starts_with('[') && token.ends_with(']')
}
