//! A picture laid out and drawn, with no other program.

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::style::StyleAttr;
use layout::std_shapes::render::get_shape_size;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::picture::{FigureId, Picture, Role};
use crate::index::IdVec;

pub const MOST_FIGURES: usize = 100;

pub fn draw(picture: &Picture) -> String {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    let handles: IdVec<FigureId, _> = picture
        .figures
        .iter()
        .map(|figure| {
            let shape = match figure.role {
                Role::Ambiguous | Role::Rule => ShapeKind::Circle(figure.caption()),
                _ => ShapeKind::Box(figure.caption()),
            };
            let size = get_shape_size(Orientation::LeftToRight, &shape, 14, false);
            graph.add_node(Element::create(
                shape,
                StyleAttr::new(Color::fast("black"), 1, Some(Color::fast("white")), 6, 14),
                Orientation::LeftToRight,
                size,
            ))
        })
        .collect();
    for id in picture.figures.ids() {
        for &child in &picture.figures[id].children {
            graph.add_edge(Arrow::simple(""), handles[id], handles[child]);
        }
    }
    let mut writer = SVGWriter::new();
    graph.do_it(false, false, false, &mut writer);
    writer.finalize()
}
