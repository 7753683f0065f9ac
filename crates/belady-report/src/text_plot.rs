//! Miss-ratio curves drawn in characters, over a logarithmic size axis.

use belady::Capacity;
use belady::curve::Curves;

use crate::numbers::size;

const HEIGHT: usize = 14;
const MARGIN: usize = 8;

pub(crate) fn render(curves: &Curves, width: usize) -> String {
    let columns = width.clamp(MARGIN + 12, 100) - MARGIN - 1;
    let first = curves.points().next().map_or(1, |point| point.size) as f64;
    let last = curves.full_size() as f64;
    let size_at = |column: usize| (first * (last / first).powf(column as f64 / (columns - 1) as f64)).round() as u64;
    let ceiling = curves.named().map(|(_, curve)| curve.miss_ratio(first as u64)).fold(1e-9, f64::max);
    let mut grid = vec![vec![' '; columns]; HEIGHT + 1];
    for (name, curve) in curves.named() {
        let row_at = |column| HEIGHT - (curve.miss_ratio(size_at(column)) / ceiling * HEIGHT as f64).round() as usize;
        for (column, row) in (0..columns).map(row_at).enumerate() {
            let cell = &mut grid[row][column];
            *cell = if *cell == ' ' { symbol(name) } else { '#' };
        }
    }
    let legend: Vec<String> = curves.named().map(|(name, _)| format!("{} {name}", symbol(name))).collect();
    let both = if legend.len() > 1 { "  # both" } else { "" };
    let mut plot = format!("Miss ratio  {}{both}\n", legend.join("  "));
    for (row, cells) in grid.iter().enumerate() {
        let percent = ceiling * 100.0 * (HEIGHT - row) as f64 / HEIGHT as f64;
        let label = if row.is_multiple_of(HEIGHT / 2) { format!("{percent:.1}% ┤") } else { "│".into() };
        plot += format!("{label:>MARGIN$}{}", String::from_iter(cells)).trim_end();
        plot.push('\n');
    }
    let (mut axis, mut labels) = (vec!['─'; columns], String::new());
    let base: u64 = if curves.unit == belady::Unit::Bytes { 32 } else { 10 };
    let powers =
        (0..).map_while(|power| base.checked_pow(power)).filter(|&tick| (first..=last).contains(&(tick as f64)));
    for tick in powers.chain([last as u64]) {
        let column =
            ((tick as f64 / first).ln() / (last / first).ln().max(1e-9) * (columns - 1) as f64).round() as usize;
        let text = size(Capacity::new(tick, curves.unit));
        let start = (MARGIN + column).saturating_sub(text.len() / 2).min((MARGIN + columns).saturating_sub(text.len()));
        if start > labels.len() {
            labels = format!("{labels:start$}{text}");
            axis[column] = '┬';
        }
    }
    format!(
        "{plot}{:>MARGIN$}{}\n{labels}\n{:MARGIN$}Cache size in {}, log scale\n",
        "└",
        String::from_iter(axis),
        "",
        curves.unit
    )
}

fn symbol(policy: &str) -> char {
    if policy == "opt" { '*' } else { 'o' }
}
