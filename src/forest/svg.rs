//! A picture as SVG, with no other program.

use std::fmt;

use super::layout::{Frame, HEIGHT, MARGIN, frames};
use super::picture::{Picture, Role};

/// A larger picture is a tangle of lines, and needs a tool that routes them.
pub const MOST_FIGURES: usize = 200;

const INK: &str = "#37474f";
const ALARM: &str = "#e65100";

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
            write_edge(frames[id], frames[child], colour, out)?;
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
fn write_edge(from: Frame, to: Frame, colour: &str, out: &mut dyn fmt::Write) -> fmt::Result {
    let (x, y) = (from.x, from.y + HEIGHT / 2.0);
    if to.y > from.y {
        return writeln!(
            out,
            r#"<path d="M{x:.0},{y:.0} L{:.0},{:.0}" stroke="{colour}"/>"#,
            to.x,
            to.y - HEIGHT / 2.0
        );
    }
    let side = if from.x < to.x { -1.0 } else { 1.0 };
    let (start, end) = (x + side * from.width / 2.0, to.x + side * to.width / 2.0);
    let (bend_from, bend_to, y) = (start + side * MARGIN, end + side * MARGIN, from.y);
    let curve =
        format!("M{start:.0},{y:.0} C{bend_from:.0},{y:.0} {bend_to:.0},{0:.0} {end:.0},{0:.0}", to.y);
    writeln!(out, r#"<path d="{curve}" stroke="{colour}" stroke-dasharray="4 3"/>"#)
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

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    // XML has no way to write these.
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
