//! A picture as SVG, with no other program.

use std::fmt;

use super::layout::{Frame, HEIGHT, MARGIN, bend, frames};
use super::picture::{FigureId, Picture, Role};
use crate::index::IdVec;

/// A larger picture is a tangle of lines, and needs a tool that routes them.
pub const MOST_FIGURES: usize = 200;

const INK: &str = "#37474f";
const ALARM: &str = "#e65100";
const BEST: &str = r##"class="best" stroke="#2e7d32" stroke-width="3.5""##;

pub fn write(picture: &Picture, out: &mut dyn fmt::Write) -> fmt::Result {
    let (figures, frames) = (&picture.figures, frames(picture));
    let width = MARGIN + frames.iter().map(|frame| frame.x + frame.width / 2.0).fold(0.0, f64::max);
    let height = MARGIN + frames.iter().map(|frame| frame.y).fold(0.0, f64::max);
    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}">"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(out, r#"<g fill="none" stroke-width="1.2">"#)?;
    for id in figures.ids() {
        let colour = if matches!(figures[id].role, Role::Ambiguous | Role::Rule) { ALARM } else { INK };
        for &child in &figures[id].children {
            let stroke =
                if picture.is_best_edge(id, child) { BEST.into() } else { format!(r#"stroke="{colour}""#) };
            writeln!(out, r#"<path {stroke} {}/>"#, edge(frames[id], frames[child], &frames))?;
        }
    }
    writeln!(out, "</g>")?;
    writeln!(
        out,
        r#"<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13" text-anchor="middle">"#
    )?;
    for id in figures.ids() {
        write_figure(figures[id].role, &figures[id].caption(), frames[id], out)?;
    }
    writeln!(out, "</g>\n</svg>")
}

/// Edges run downwards. One that closes a cycle is dashed, and swings out to come in from the side.
fn edge(from: Frame, to: Frame, frames: &IdVec<FigureId, Frame>) -> String {
    if to.y > from.y {
        let (top, (x, y), bottom) = (from.y + HEIGHT / 2.0, bend(from, to, frames), to.y - HEIGHT / 2.0);
        return format!(r#"d="M{:.0},{top:.0} Q{x:.0},{y:.0} {:.0},{bottom:.0}""#, from.x, to.x);
    }
    let side = if from.x < to.x { -1.0 } else { 1.0 };
    let beside = |frame: Frame, distance| {
        format!("{:.0},{:.0}", frame.x + side * (frame.width / 2.0 + distance), frame.y)
    };
    let curve = format!(
        "M{} C{} {} {}",
        beside(from, 0.0),
        beside(from, MARGIN),
        beside(to, MARGIN),
        beside(to, 0.0)
    );
    format!(r#"d="{curve}" stroke-dasharray="4 3""#)
}

fn write_figure(
    role: Role,
    caption: &str,
    Frame { x, y, width }: Frame,
    out: &mut dyn fmt::Write,
) -> fmt::Result {
    let (fill, stroke, rounding) = match role {
        Role::Category => ("white", INK, 4),
        Role::Ambiguous => ("#ffe0b2", ALARM, 12),
        Role::Rule => ("white", ALARM, 12),
        Role::Word => ("#e3f2fd", "none", 0),
        Role::Condition => ("#eceff1", "none", 0),
    };
    let place = format!(
        r#"x="{:.0}" y="{:.0}" width="{width:.0}" height="{HEIGHT}""#,
        x - width / 2.0,
        y - HEIGHT / 2.0
    );
    writeln!(out, r#"<rect {place} rx="{rounding}" fill="{fill}" stroke="{stroke}"/>"#)?;
    writeln!(out, r#"<text x="{x:.0}" y="{:.0}">{}</text>"#, y + 4.0, escaped(caption))
}

pub fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    // XML has no way to write these.
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
