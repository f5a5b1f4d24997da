//! Numbers for people to paste into a scene.

/// `value` to seven significant digits, with no noise in place of zero.
pub fn short(value: f64) -> f64 {
    let rounded = format!("{value:.6e}").parse().unwrap_or(value);
    if value.abs() < 1e-12 { 0.0 } else { rounded }
}

pub fn listed(values: &[f64], separator: &str) -> String {
    values.iter().map(|&value| short(value).to_string()).collect::<Vec<_>>().join(separator)
}
