//! Quoting a command for the user's shell.

use std::borrow::Cow;
use std::path::Path;

/// A path that cannot be taken for a flag.
pub fn operand(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') { format!("./{text}") } else { text.into() }
}

pub fn posix(word: &str) -> Cow<'_, str> {
    let plain = |c: char| c.is_ascii_alphanumeric() || "+-_.,/:=".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        return word.into();
    }
    shlex::try_quote(word).unwrap_or_default()
}

/// A POSIX command, quoted again for PowerShell and `cmd`.
pub fn for_windows(command: &str) -> String {
    let words = shlex::split(command).unwrap_or_default();
    words.iter().map(|word| windows(word)).collect::<Vec<_>>().join(" ")
}

/// Double quotes suit both shells. A word that they would not keep whole is quoted for
/// PowerShell alone, since `cmd` has no way to.
fn windows(word: &str) -> Cow<'_, str> {
    // PowerShell makes a list at a comma, and cuts a word such as `-1.5x` at its point.
    let marks = if word.starts_with('-') { "-_" } else { "-_./\\:" };
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c)) {
        return word.into();
    }
    if word.contains(['$', '`', '"', '%', '“', '”', '„']) {
        let doubled = |c| if "'‘’‚‛".contains(c) { vec![c, c] } else { vec![c] };
        return format!("'{}'", word.chars().flat_map(doubled).collect::<String>()).into();
    }
    // A backslash before the closing quote would escape it.
    let trailing = &word[word.trim_end_matches('\\').len()..];
    format!("\"{word}{trailing}\"").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_shells_get_double_quotes_and_bare_backslashes() {
        let words = [
            (r"C:\scenes\a.xml", r"C:\scenes\a.xml"),
            (r"C:\My Scenes\it's.xml", r#""C:\My Scenes\it's.xml""#),
            ("-1.5,2,3", r#""-1.5,2,3""#),
            ("--eye", "--eye"),
            (r"a b\", r#""a b\\""#),
            ("it's $5.xml", "'it''s $5.xml'"),
        ];
        for (word, quoted) in words {
            assert_eq!(for_windows(&format!("x {}", posix(word))), format!("x {quoted}"));
        }
    }
}
