//! Where the figures of a picture go.
//!
//! A general layout for graphs would shuffle the words. A parse has coordinates of its own: the
//! words stand in order on the bottom row, and each phrase above the middle of its children.

use super::picture::{FigureId, Picture, Role};
use crate::index::IdVec;

/// The width of one column of text, and the height of a figure, in pixels.
pub const COLUMN: f64 = 7.8;
pub const HEIGHT: f64 = 24.0;
pub const MARGIN: f64 = 30.0;
const ROW: f64 = 52.0;
const GAP: f64 = 26.0;

/// The middle of a figure, and its width.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub x: f64,
    pub y: f64,
    pub width: f64,
}

pub fn frames(picture: &Picture) -> IdVec<FigureId, Frame> {
    let (figures, rows) = (&picture.figures, rows(picture));
    let mut frames: IdVec<FigureId, Frame> = vec![Frame::default(); figures.len()].into();
    let mut is_placed: IdVec<FigureId, bool> = vec![false; figures.len()].into();
    let width = |id: FigureId| (columns(&figures[id].caption()) as f64 * COLUMN + 16.0).max(HEIGHT);
    // A word is given room for the phrases right above it.
    let mut rooms: IdVec<FigureId, f64> = Vec::from_iter(figures.ids().map(width)).into();
    for &id in &rows[1] {
        if let [word] = figures[id].children[..] {
            rooms[word] = rooms[word].max(width(id));
        }
    }
    for (height, row) in rows.iter().enumerate() {
        let y = MARGIN + ROW * (rows.len() - 1 - height) as f64;
        for &id in row {
            let below =
                figures[id].children.iter().filter(|&&child| is_placed[child]).map(|&child| frames[child].x);
            let (left, right) =
                below.fold((f64::MAX, f64::MIN), |(left, right), x| (left.min(x), right.max(x)));
            let x = if left <= right { (left + right) / 2.0 } else { frames[id].x };
            frames[id] = Frame { x, y, width: width(id) };
        }
        let mut row = row.clone();
        if height > 0 {
            row.sort_by(|&a, &b| frames[a].x.total_cmp(&frames[b].x));
        }
        spread(&row, &rooms, &mut frames);
        row.iter().for_each(|&id| is_placed[id] = true);
    }
    let left = frames.iter().map(|frame| frame.x - frame.width / 2.0).fold(f64::MAX, f64::min);
    frames.iter_mut().for_each(|frame| frame.x += MARGIN - left);
    frames
}

/// The control point of the curve from the bottom of one figure to the top of a lower one.
/// It bends as little as will keep it clear of the others, to which it would seem to lead.
pub fn bend(from: Frame, to: Frame, frames: &IdVec<FigureId, Frame>) -> (f64, f64) {
    const SAMPLES: u32 = 40;
    let (top, bottom) = (from.y + HEIGHT / 2.0, to.y - HEIGHT / 2.0);
    let between: Vec<&Frame> = frames.iter().filter(|frame| from.y < frame.y && frame.y < to.y).collect();
    let collisions = |&(x, y): &(f64, f64)| {
        let along = |t: f64, start, control, end| {
            (1.0 - t).powi(2) * start + 2.0 * t * (1.0 - t) * control + t * t * end
        };
        let is_covered = |&t: &f64| {
            let (x, y) = (along(t, from.x, x, to.x), along(t, top, y, bottom));
            let is_hit = |frame: &&Frame| {
                (x - frame.x).abs() < frame.width / 2.0 + 6.0 && (y - frame.y).abs() < HEIGHT / 2.0 + 5.0
            };
            x < 0.0 || between.iter().any(is_hit)
        };
        (0..SAMPLES).map(|sample| f64::from(sample) / f64::from(SAMPLES)).filter(is_covered).count()
    };
    let middle = ((from.x + to.x) / 2.0, (top + bottom) / 2.0);
    let shifts = (1..12).flat_map(|step| [-GAP / 2.0, GAP / 2.0].map(|unit| unit * f64::from(step)));
    let controls = std::iter::once(0.0).chain(shifts).map(|shift| (middle.0 + shift, middle.1));
    controls.min_by_key(collisions).unwrap_or(middle)
}

/// Counts the characters of East Asia and beyond as two, as monospaced fonts do.
fn columns(text: &str) -> usize {
    text.chars().map(|letter| if letter >= '\u{2e80}' { 2 } else { 1 }).sum()
}

/// The figures by their height above the bottom row, which has the leaves in the order of the sentence.
/// An edge that closes a cycle does not count. A phrase with no child is in the bottom row as well as its own,
/// so that the words leave room for it.
fn rows(picture: &Picture) -> Vec<Vec<FigureId>> {
    let figures = &picture.figures;
    let mut heights: IdVec<FigureId, Option<usize>> = vec![None; figures.len()].into();
    let mut is_seen: IdVec<FigureId, bool> = vec![false; figures.len()].into();
    let mut rows = vec![Vec::new(); 2];
    let mut leaves = Vec::new();
    // Each figure comes with the position of the one above it, for a condition to stand by.
    // The first is the root, but a tree may have several, if its start symbol is a sequence.
    let mut pending = Vec::from_iter(figures.ids().rev().map(|root| (root, 0, false)));
    while let Some((id, position, is_leaving)) = pending.pop() {
        let figure = &figures[id];
        let span = figure.span.clone().unwrap_or(position..position + 1);
        if is_leaving {
            let is_leaf = matches!(figure.role, Role::Word | Role::Condition);
            let highest = figure.children.iter().filter_map(|&child| heights[child]).max();
            let height = if is_leaf { 0 } else { 1 + highest.unwrap_or(0) };
            heights[id] = Some(height);
            rows.resize(rows.len().max(height + 1), Vec::new());
            if is_leaf || highest.is_none() {
                leaves.push((span.start + span.end, id));
            }
            if !is_leaf {
                rows[height].push(id);
            }
        } else if !std::mem::replace(&mut is_seen[id], true) {
            pending.push((id, position, true));
            pending.extend(
                figure.children.iter().rev().map(|&child| (child, span.end.saturating_sub(1), false)),
            );
        }
    }
    leaves.sort_by_key(|&(middle, _)| middle);
    rows[0] = leaves.into_iter().map(|(_, id)| id).collect();
    rows
}

/// Moves the figures of a row apart, as little as will do: those that touch go as one block to
/// the mean of where they want to be. `rooms` has the width that each takes up.
fn spread(row: &[FigureId], rooms: &IdVec<FigureId, f64>, frames: &mut IdVec<FigureId, Frame>) {
    let mut end = 0.0;
    let mut offset = |id: FigureId| {
        let room = rooms[id] + GAP;
        end += room;
        end - room / 2.0
    };
    let offsets: Vec<f64> = row.iter().map(|&id| offset(id)).collect();
    // Each block has a number of figures, and the sum of the shifts that they want.
    let mut blocks: Vec<(usize, f64)> = Vec::new();
    for (&id, offset) in row.iter().zip(&offsets) {
        let (mut count, mut sum) = (1, frames[id].x - offset);
        while let Some((more, theirs)) =
            blocks.pop_if(|&mut (more, theirs)| theirs / more as f64 > sum / count as f64)
        {
            (count, sum) = (count + more, sum + theirs);
        }
        blocks.push((count, sum));
    }
    let shifts = blocks.into_iter().flat_map(|(count, sum)| std::iter::repeat_n(sum / count as f64, count));
    for ((&id, offset), shift) in row.iter().zip(offsets).zip(shifts) {
        frames[id].x = offset + shift;
    }
}
