//! A picture as SVG, with no other program.

use std::fmt;

use super::drawing::{Drawing, Vertex};
use super::layout::HEIGHT;
use super::picture::Role;
use super::tree::Tree;

/// A larger picture is a tangle of lines, and needs a tool that routes them.
pub const MOST_FIGURES: usize = 200;

const INK: &str = "#37474f";
const ALARM: &str = "#e65100";
const BEST: &str = r##"class="best" stroke="#2e7d32" stroke-width="3.5""##;

impl Drawing {
    pub(super) fn to_svg(&self) -> String {
        fmt::from_fn(|out| write(self, out)).to_string()
    }
}

impl Tree {
    /// The tree as an image, unless it has more than [`Forest::SVG_LIMIT`](super::Forest::SVG_LIMIT) nodes.
    pub fn to_svg(&self) -> Option<String> {
        self.drawing(MOST_FIGURES).map(|drawing| drawing.to_svg())
    }
}

fn write(Drawing { width, height, vertices }: &Drawing, out: &mut dyn fmt::Write) -> fmt::Result {
    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}">"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(out, r#"<g fill="none" stroke-width="1.2">"#)?;
    for vertex in vertices {
        let colour = if matches!(vertex.role, Role::Ambiguous | Role::Rule) { ALARM } else { INK };
        for edge in &vertex.edges {
            let stroke = if edge.is_best { BEST.into() } else { format!(r#"stroke="{colour}""#) };
            let dashes = if edge.is_back { r#" stroke-dasharray="4 3""# } else { "" };
            writeln!(out, r#"<path {stroke} d="{}"{dashes}/>"#, edge.path)?;
        }
    }
    writeln!(out, "</g>")?;
    writeln!(
        out,
        r#"<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13" text-anchor="middle">"#
    )?;
    vertices.iter().try_for_each(|vertex| write_vertex(vertex, out))?;
    writeln!(out, "</g>\n</svg>")
}

fn write_vertex(Vertex { role, caption, x, y, width, .. }: &Vertex, out: &mut dyn fmt::Write) -> fmt::Result {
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
