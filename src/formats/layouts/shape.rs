//! How a layout sets its numbers out in lines, and whether a file's lines agree.

use super::Stream;

#[derive(Debug, Clone, Copy)]
pub enum Block {
    /// So many lines, of so many numbers each.
    Rows(usize, usize),
    /// So many numbers, on any lines.
    Loose(usize),
}

pub struct Shape(pub Vec<Block>);

/// How a file's lines depart from a shape's rows, as far as both go.
#[derive(Default, PartialEq)]
pub struct Departures {
    pub wraps: bool,
    pub joins: bool,
}

impl Shape {
    /// Each block's rows, their width, and whether a line may end inside one.
    fn blocks(&self) -> impl Iterator<Item = (usize, usize, bool)> {
        self.0.iter().map(|block| match *block {
            Block::Rows(count, width) => (count, width, false),
            Block::Loose(count) => (1, count, true),
        })
    }

    /// How many numbers it has.
    pub fn len(&self) -> usize {
        self.blocks().map(|(count, width, _)| count * width).sum()
    }

    pub fn departures(&self, stream: &Stream) -> Departures {
        let (mut found, mut start, lines) = (Departures::default(), 0, &stream.lines);
        for (width, is_loose) in
            self.blocks().flat_map(|(count, width, is_loose)| std::iter::repeat_n((width, is_loose), count))
        {
            let Some(first) = lines.get(start) else { break };
            start += width;
            let last = &lines[start.min(lines.len()) - 1];
            let is_joined = lines.get(start) == Some(last);
            found.wraps |= first != last && (!is_loose || is_joined);
            found.joins |= is_joined;
        }
        found
    }
}
