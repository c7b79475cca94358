//! A chart as a picture: complete items are arcs over the words, and those that wait are arcs under them.
//! The items that cover no word are listed at the foot of their position.

use std::fmt;

use super::{Chart, ChartItem};
use crate::forest::escaped;

const LETTER: f64 = 7.3;
const ROW: f64 = 26.0;
const LINE: f64 = 16.0;
const MARGIN: f64 = 16.0;
/// Of the circle at each position, and of the corners of an arc.
const RADIUS: f64 = 10.0;

const COMPLETE: &str = "#1565c0";
const WAITING: &str = "#e65100";
const UNUSED: &str = "#90a4ae";
const INK: &str = "#37474f";

pub fn write(chart: &Chart, out: &mut dyn fmt::Write) -> fmt::Result {
    let (empty, arcs): (Vec<&ChartItem>, Vec<&ChartItem>) =
        chart.items.iter().partition(|item| item.start() == item.end());
    let (complete, waiting): (Vec<_>, Vec<_>) =
        arcs.into_iter().partition(|item| item.dotted.after.is_empty());
    let [complete, waiting] = [complete, waiting].map(stacked);
    let rows = |arcs: &[(&ChartItem, usize)]| arcs.iter().map(|&(_, row)| row).max().unwrap_or(0) as f64;
    let xs = columns(chart);
    let middle = MARGIN + LINE + RADIUS + rows(&complete) * ROW;
    let foot = middle + RADIUS + (rows(&waiting) + 1.5) * ROW;
    let listed = |position| empty.iter().filter(move |item| item.start() == position);
    let longest = (0..xs.len()).map(|position| listed(position).count()).max().unwrap_or(0);
    let right = listed(chart.words.len()).map(|item| width(&item.dotted.text())).fold(2.0 * RADIUS, f64::max);
    let (width, height) = (xs[chart.words.len()] + right + MARGIN, foot + longest as f64 * LINE);

    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}">"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(
        out,
        r#"<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="12" text-anchor="middle">"#
    )?;
    let sides = [(complete, -1.0), (waiting, 1.0)];
    let rise = |(arcs, side): (Vec<_>, f64)| {
        arcs.into_iter().map(move |(item, row)| (item, side * (RADIUS + row as f64 * ROW)))
    };
    let arcs = Vec::from_iter(sides.into_iter().flat_map(rise));
    for &(item, rise) in &arcs {
        write_arc(item, [xs[item.start()], xs[item.end()]], middle, rise, out)?;
    }
    // The labels lie over all the arcs, with a white rim.
    for (item, rise) in arcs {
        let (x, y) = ((xs[item.start()] + xs[item.end()]) / 2.0, middle + rise - 5.0);
        let paint =
            format!(r#"fill="{}" stroke="white" stroke-width="4" paint-order="stroke""#, colour(item));
        writeln!(out, r#"<text x="{x:.0}" y="{y:.0}" {paint}>{}</text>"#, escaped(&item.dotted.text()))?;
    }
    for (position, &x) in xs.iter().enumerate() {
        writeln!(out, r#"<circle cx="{x:.0}" cy="{middle:.0}" r="{RADIUS}" fill="white" stroke="{INK}"/>"#)?;
        writeln!(out, r#"<text x="{x:.0}" y="{:.0}" fill="{INK}">{position}</text>"#, middle + 4.0)?;
        if let Some(word) = chart.words.get(position) {
            let (x, y) = ((x + xs[position + 1]) / 2.0, middle + 5.0);
            writeln!(
                out,
                r#"<text x="{x:.0}" y="{y:.0}" font-size="15" font-weight="bold">{}</text>"#,
                escaped(word)
            )?;
        }
        for (line, item) in listed(position).enumerate() {
            let (x, y, text) = (x - RADIUS, foot + line as f64 * LINE, escaped(&item.dotted.text()));
            writeln!(
                out,
                r#"<text x="{x:.0}" y="{y:.0}" text-anchor="start" fill="{}">{text}</text>"#,
                colour(item)
            )?;
        }
    }
    writeln!(out, "</g>\n</svg>")
}

/// `rise` is how far from the line of words it runs, and is negative above that.
fn write_arc(
    item: &ChartItem,
    [from, to]: [f64; 2],
    middle: f64,
    rise: f64,
    out: &mut dyn fmt::Write,
) -> fmt::Result {
    let (y, colour) = (middle + rise, colour(item));
    let (bend, [left, right]) = (y - 2.0 * RADIUS * rise.signum(), [from + 2.0 * RADIUS, to - 2.0 * RADIUS]);
    let path = format!(
        "M{from:.0},{middle:.0} V{bend:.0} Q{from:.0},{y:.0} {left:.0},{y:.0} H{right:.0} Q{to:.0},{y:.0} {to:.0},{bend:.0} V{middle:.0}"
    );
    let dashes = if item.is_used { "" } else { r#" stroke-dasharray="4 3""# };
    writeln!(out, r#"<path d="{path}" fill="none" stroke="{colour}"{dashes}/>"#)
}

fn colour(item: &ChartItem) -> &'static str {
    match item.dotted.after.is_empty() {
        _ if !item.is_used => UNUSED,
        true => COMPLETE,
        false => WAITING,
    }
}

/// Gives each arc a row, counted from 1, beyond all the shorter ones that it overlaps.
fn stacked(mut arcs: Vec<&ChartItem>) -> Vec<(&ChartItem, usize)> {
    arcs.sort_by_key(|item| item.end() - item.start());
    let mut heights = vec![0; arcs.iter().map(|item| item.end()).max().unwrap_or(0)];
    let place = |item: &ChartItem| {
        let below = &mut heights[item.start()..item.end()];
        let row = 1 + below.iter().max().unwrap_or(&0);
        below.fill(row);
        row
    };
    arcs.iter().copied().zip(arcs.iter().copied().map(place)).collect()
}

/// Where each position lies, so that every label fits its arc or its column.
fn columns(chart: &Chart) -> Vec<f64> {
    let mut xs = vec![MARGIN + RADIUS];
    for (position, word) in chart.words.iter().enumerate() {
        let ends_next = |item: &&ChartItem| item.end().max(item.start() + 1) == position + 1;
        let needs =
            chart.items.iter().filter(ends_next).map(|item| xs[item.start()] + width(&item.dotted.text()));
        xs.push(needs.fold(xs[position] + 1.3 * width(word), f64::max) + 3.0 * RADIUS);
    }
    xs
}

fn width(text: &str) -> f64 {
    text.chars().map(|letter| if letter > '\u{2e80}' { 2.0 * LETTER } else { LETTER }).sum()
}
