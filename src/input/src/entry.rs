//! The form that a die has between being read and becoming a [`Die`].

use dicegrid_model::{Die, LabelPlace, Layout, Nm, Place, Size, Weight, Yield};

/// A die as it was written in a job file, a table or a stored result. A field is `None` if it was
/// not given, so that it can still be filled from an earlier entry or by a default.
#[derive(Default)]
pub struct Entry {
    pub name: Option<String>,
    /// The width and the height.
    pub sides: [Option<Nm>; 2],
    pub count: Option<u64>,
    pub at: Vec<Place>,
    pub max_count: Option<u64>,
    pub weight: Option<Weight>,
    pub may_turn: Option<bool>,
    pub order: Option<u64>,
    pub max_oversize: Option<Nm>,
    pub is_blank: Option<bool>,
    pub customer: Option<String>,
    /// Whether the chip must have the die's size, which is short for a `max_oversize` of 0.
    pub is_exact: Option<bool>,
    pub expected_yield: Option<Yield>,
    pub same_chip: Option<bool>,
    /// The path of the layout. Users name a layout by this, `cell` and `sha256`.
    pub file: Option<String>,
    pub cell: Option<String>,
    pub sha256: Option<String>,
    /// The layout as a stored result holds it, together with its measured frame.
    pub layout: Option<Layout>,
    /// The fields of [`Die`] that only a stored result has.
    pub number: Option<u64>,
    pub layout_hash: Option<String>,
    pub label: Option<LabelPlace>,
}

impl Entry {
    /// Makes the entry that states all the values of a die.
    pub fn of(die: Die<Option<Size>>) -> Self {
        let Die {
            name,
            size,
            count,
            at,
            max_count,
            weight,
            may_turn,
            order,
            max_oversize,
            layout,
            is_blank,
            customer,
            expected_yield,
            same_chip,
            number,
            layout_hash,
            label,
        } = die;
        Self {
            name: Some(name),
            sides: [size.map(|size| size.width), size.map(|size| size.height)],
            count: Some(count),
            at,
            max_count,
            weight: Some(weight),
            may_turn: Some(may_turn),
            order,
            max_oversize,
            is_blank: is_blank.then_some(true),
            customer,
            is_exact: None,
            expected_yield,
            same_chip,
            number,
            layout_hash,
            label,
            file: None,
            cell: None,
            sha256: None,
            layout,
        }
    }

    /// Fills the fields that are not given from an earlier die. `may_turn` is left alone, since the
    /// die's value may be a mere default.
    pub fn fill_from(&mut self, die: &Die<Option<Size>>) {
        let earlier = Self::of(die.clone());
        self.sides = [0, 1].map(|axis| self.sides[axis].or(earlier.sides[axis]));
        self.count = self.count.or(earlier.count);
        if self.at.is_empty() {
            self.at = earlier.at;
        }
        self.max_count = self.max_count.or(earlier.max_count);
        self.weight = self.weight.or(earlier.weight);
        self.order = self.order.or(earlier.order);
        if self.is_exact.is_none() {
            self.max_oversize = self.max_oversize.or(earlier.max_oversize);
        }
        self.customer = self.customer.take().or(earlier.customer);
        self.expected_yield = self.expected_yield.or(earlier.expected_yield);
        self.same_chip = self.same_chip.or(earlier.same_chip);
        self.is_blank = self.is_blank.or(earlier.is_blank);
        if let Some(layout) = earlier.layout {
            self.file = Some(layout.file);
            self.cell = self.cell.take().or(layout.cell);
            self.sha256 = self.sha256.take().or(layout.sha256);
        }
    }

    /// Adds the place of another row about the same die, which is a further copy. A row with the sides
    /// swapped is a turned copy. If the rows say different things, it returns what they differ in.
    pub fn add_copy(&mut self, mut row: Self) -> Result<(), &'static str> {
        fn merge<T: PartialEq>(
            own: &mut Option<T>,
            other: Option<T>,
            what: &'static str,
        ) -> Result<(), &'static str> {
            match (&own, other) {
                (Some(own), Some(other)) if *own != other => return Err(what),
                (None, other) => *own = other,
                _ => {}
            }
            Ok(())
        }
        let [width, height] = row.sides;
        if width != height && self.sides == [height, width] && row.at.iter().all(|it| !it.turned) {
            row.sides.reverse();
            row.at.iter_mut().for_each(|place| place.turned = true);
        }
        self.at.append(&mut row.at);
        merge(&mut self.sides[0], row.sides[0], "size")?;
        merge(&mut self.sides[1], row.sides[1], "size")?;
        merge(&mut self.count, row.count, "count")?;
        merge(&mut self.max_count, row.max_count, "`max_count`")?;
        merge(&mut self.weight, row.weight, "weight")?;
        merge(&mut self.may_turn, row.may_turn, "`rotate`")?;
        merge(&mut self.order, row.order, "order")?;
        merge(&mut self.max_oversize, row.max_oversize, "`max_oversize`")?;
        merge(&mut self.is_blank, row.is_blank, "`blank`")?;
        merge(&mut self.customer, row.customer, "customer")?;
        merge(&mut self.is_exact, row.is_exact, "`exact`")?;
        merge(&mut self.expected_yield, row.expected_yield, "yield")?;
        merge(&mut self.same_chip, row.same_chip, "`same_chip`")?;
        merge(&mut self.file, row.file, "layout")?;
        merge(&mut self.cell, row.cell, "cell")?;
        merge(&mut self.sha256, row.sha256, "`sha256`")
    }

    /// Describes fields that do not go together, such as a width without a height. Returns `None`
    /// if there are none.
    pub fn contradiction(&self) -> Option<&'static str> {
        match self.sides {
            [Some(_), None] => Some("a width but no height"),
            [None, Some(_)] => Some("a height but no width"),
            _ if self.is_exact == Some(true) && self.max_oversize > Some(0) => {
                Some("both `exact` and a `max_oversize` above 0; give one of them")
            }
            _ if self.file.is_some() => None,
            _ if self.cell.is_some() => Some("a `cell` but no `gds` file"),
            _ if self.sha256.is_some() => Some("a `sha256` but no `gds` file"),
            _ => None,
        }
    }

    /// Makes the die, with defaults for the fields that are not given.
    pub fn into_die(self) -> Die<Option<Size>> {
        let named = self
            .file
            .map(|file| Layout::new(file, self.cell).with_sha256(self.sha256.as_deref()));
        let layout = self.layout.or(named);
        // A missing side has been reported already. It gets a placeholder of 1 nm, so that
        // validation does not report it again.
        let size = match self.sides {
            [None, None] => None,
            [width, height] => Some(Size::new(width.unwrap_or(1), height.unwrap_or(1))),
        };
        let defaults = Die::new("", ());
        Die {
            name: self.name.unwrap_or_default(),
            size,
            count: self.count.unwrap_or(defaults.count),
            at: self.at,
            max_count: self.max_count,
            weight: self.weight.unwrap_or(defaults.weight),
            // A process may depend on a design's orientation, so a die with a layout may turn only
            // if the user allows it.
            may_turn: self.may_turn.unwrap_or(layout.is_none()),
            order: self.order,
            max_oversize: self
                .max_oversize
                .or((self.is_exact == Some(true)).then_some(0)),
            layout,
            is_blank: self.is_blank.unwrap_or(defaults.is_blank),
            customer: self.customer,
            expected_yield: self.expected_yield,
            same_chip: self.same_chip,
            number: self.number,
            layout_hash: self.layout_hash,
            label: self.label,
        }
    }
}
