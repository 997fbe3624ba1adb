//! A die as it was written down, in a job file, a table or a stored result.

use dicegrid_model::{Die, Layout, Nm, Size, Weight};

#[derive(Default)]
pub struct Entry {
    pub name: Option<String>,
    pub sides: [Option<Nm>; 2],
    pub count: Option<u64>,
    pub max_count: Option<u64>,
    pub weight: Option<Weight>,
    pub may_turn: Option<bool>,
    pub order: Option<u64>,
    pub max_oversize: Option<Nm>,
    pub is_blank: Option<bool>,
    /// Users name a layout by its path, its cell and its hash.
    pub file: Option<String>,
    pub cell: Option<String>,
    pub sha256: Option<String>,
    /// A stored result has the layout whole, with what measuring found.
    pub layout: Option<Layout>,
}

impl Entry {
    pub fn of(die: Die<Option<Size>>) -> Self {
        let Die {
            name,
            size,
            count,
            max_count,
            weight,
            may_turn,
            order,
            max_oversize,
            layout,
            is_blank,
        } = die;
        Self {
            name: Some(name),
            sides: [size.map(|size| size.width), size.map(|size| size.height)],
            count: Some(count),
            max_count,
            weight: Some(weight),
            may_turn: Some(may_turn),
            order,
            max_oversize,
            is_blank: is_blank.then_some(true),
            file: None,
            cell: None,
            sha256: None,
            layout,
        }
    }

    /// Takes what it does not say from a die, but for whether that may turn.
    pub fn fill_from(&mut self, die: &Die<Option<Size>>) {
        let earlier = Self::of(die.clone());
        self.sides = [0, 1].map(|axis| self.sides[axis].or(earlier.sides[axis]));
        self.count = self.count.or(earlier.count);
        self.max_count = self.max_count.or(earlier.max_count);
        self.weight = self.weight.or(earlier.weight);
        self.order = self.order.or(earlier.order);
        self.max_oversize = self.max_oversize.or(earlier.max_oversize);
        self.is_blank = self.is_blank.or(earlier.is_blank);
        if let Some(layout) = earlier.layout {
            self.file = Some(layout.file);
            self.cell = self.cell.take().or(layout.cell);
            self.sha256 = self.sha256.take().or(layout.sha256);
        }
    }

    /// What it has that makes no sense without something else.
    pub fn lack(&self) -> Option<&'static str> {
        match self.sides {
            [Some(_), None] => Some("a width but no height"),
            [None, Some(_)] => Some("a height but no width"),
            _ if self.file.is_some() => None,
            _ if self.cell.is_some() => Some("a `cell` but no `gds` file"),
            _ if self.sha256.is_some() => Some("a `sha256` but no `gds` file"),
            _ => None,
        }
    }

    pub fn into_die(self) -> Die<Option<Size>> {
        let named = self
            .file
            .map(|file| Layout::new(file, self.cell).with_sha256(self.sha256.as_deref()));
        let layout = self.layout.or(named);
        // A side that is lacking has been reported as that, so it gets a length that causes no
        // second fault.
        let size = match self.sides {
            [None, None] => None,
            [width, height] => Some(Size::new(width.unwrap_or(1), height.unwrap_or(1))),
        };
        let usual = Die::new("", ());
        Die {
            name: self.name.unwrap_or_default(),
            size,
            count: self.count.unwrap_or(usual.count),
            max_count: self.max_count,
            weight: self.weight.unwrap_or(usual.weight),
            // A process may depend on a design's orientation, so a layout turns only with leave.
            may_turn: self.may_turn.unwrap_or(layout.is_none()),
            order: self.order,
            max_oversize: self.max_oversize,
            layout,
            is_blank: self.is_blank.unwrap_or(usual.is_blank),
        }
    }
}
