//! The picture of a forest or a tree, as the page draws it.

use nabla::Role;
use serde::Serialize;

#[derive(Serialize)]
pub struct Drawing {
    width: f64,
    height: f64,
    vertices: Vec<Vertex>,
}

#[derive(Serialize)]
struct Vertex {
    role: &'static str,
    caption: String,
    span: Option<[usize; 2]>,
    /// Its left, top, width and height.
    frame: [f64; 4],
    edges: Vec<Edge>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Edge {
    to: usize,
    path: String,
    is_back: bool,
}

impl From<nabla::Drawing> for Drawing {
    fn from(nabla::Drawing { width, height, vertices, .. }: nabla::Drawing) -> Drawing {
        Drawing { width, height, vertices: vertices.into_iter().map(Vertex::from).collect() }
    }
}

impl From<nabla::Vertex> for Vertex {
    fn from(nabla::Vertex { role, caption, span, x, y, width, edges, .. }: nabla::Vertex) -> Vertex {
        let height = nabla::Vertex::HEIGHT;
        let edge = |nabla::Edge { to, path, is_back, .. }| Edge { to, path, is_back };
        Vertex {
            role: match role {
                Role::Ambiguous => "ambiguous",
                Role::Rule => "rule",
                Role::Word => "word",
                Role::Condition => "condition",
                _ => "category",
            },
            caption,
            span: span.map(|span| [span.start, span.end]),
            frame: [x - width / 2.0, y - height / 2.0, width, height],
            edges: edges.into_iter().map(edge).collect(),
        }
    }
}
