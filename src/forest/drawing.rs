//! A picture with everything in its place, for SVG or for a caller that draws it in its own way.

use std::ops::Range;

use super::layout::{Frame, HEIGHT, MARGIN, bend, frames};
use super::picture::{FigureId, Picture, Role};
use super::tree::Tree;
use crate::index::{Id, IdVec};

/// A forest or a tree, laid out over its words. Lengths are in pixels, for a monospaced font of 13.
///
/// ```
/// let mut session = nabla::Session::new();
/// session.load_text("sums", "e --> e, [+], e.  e --> [n].")?;
/// let mut parser = session.parser(&Default::default())?;
/// let drawing = parser.parse("n + n + n")?.drawing(100).unwrap();
/// let root = &drawing.vertices[0];
/// assert_eq!((&root.caption[..], root.role, root.edges.len()), ("e 0–5", nabla::Role::Ambiguous, 2));
/// # Ok::<(), nabla::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The width of the whole, with its margins.
    pub width: f64,
    /// Its height.
    pub height: f64,
    /// The first is the root.
    pub vertices: Vec<Vertex>,
}

/// A node of a [`Drawing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vertex {
    /// What it stands for.
    pub role: Role,
    /// The text in it.
    pub caption: String,
    /// The words that it covers, counted from 0.
    pub span: Option<Range<usize>>,
    /// How far its middle is from the left.
    pub x: f64,
    /// How far its middle is from the top.
    pub y: f64,
    /// Its width. Its height is [`Vertex::HEIGHT`].
    pub width: f64,
    /// The lines to its children, in their order.
    pub edges: Vec<Edge>,
}

/// A line from a [`Vertex`] to one of its children.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// The child's place in [`Drawing::vertices`].
    pub to: usize,
    /// The curve, as the data of an SVG path.
    pub path: String,
    /// Whether it closes a cycle, and so does not run downwards.
    pub is_back: bool,
    /// Whether it is part of the best parse, in a forest that has weights.
    pub is_best: bool,
}

impl Vertex {
    /// The height of every vertex.
    pub const HEIGHT: f64 = HEIGHT;
}

impl Drawing {
    pub(super) fn of(picture: &Picture) -> Drawing {
        let (figures, frames) = (&picture.figures, frames(picture));
        let edge = |from: FigureId, to: FigureId| Edge {
            to: to.index(),
            path: path(frames[from], frames[to], &frames),
            is_back: frames[to].y <= frames[from].y,
            is_best: picture.is_best_edge(from, to),
        };
        let vertex = |id: FigureId| {
            let (figure, Frame { x, y, width }) = (&figures[id], frames[id]);
            let edges = figure.children.iter().map(|&child| edge(id, child)).collect();
            Vertex {
                role: figure.role,
                caption: figure.caption(),
                span: figure.span.clone(),
                x,
                y,
                width,
                edges,
            }
        };
        Drawing {
            width: MARGIN + frames.iter().map(|frame| frame.x + frame.width / 2.0).fold(0.0, f64::max),
            height: MARGIN + frames.iter().map(|frame| frame.y).fold(0.0, f64::max),
            vertices: figures.ids().map(vertex).collect(),
        }
    }
}

impl Tree {
    /// The tree with its nodes placed, in the order of [`Tree::nodes`], unless there are more than `most`.
    pub fn drawing(&self, most: usize) -> Option<Drawing> {
        (self.nodes().len() <= most).then(|| Drawing::of(&Picture::of_tree(self)))
    }
}

/// Edges run downwards. One that closes a cycle swings out to come in from the side.
fn path(from: Frame, to: Frame, frames: &IdVec<FigureId, Frame>) -> String {
    if to.y > from.y {
        let (top, (x, y), bottom) = (from.y + HEIGHT / 2.0, bend(from, to, frames), to.y - HEIGHT / 2.0);
        return format!("M{:.0},{top:.0} Q{x:.0},{y:.0} {:.0},{bottom:.0}", from.x, to.x);
    }
    let side = if from.x < to.x { -1.0 } else { 1.0 };
    let beside = |frame: Frame, distance| {
        format!("{:.0},{:.0}", frame.x + side * (frame.width / 2.0 + distance), frame.y)
    };
    format!("M{} C{} {} {}", beside(from, 0.0), beside(from, MARGIN), beside(to, MARGIN), beside(to, 0.0))
}
