//! Fills in an element from its GDSII records, and checks that all tools understand it alike.

use super::record::{self as r, Record};
use crate::element::{Element, Ends, Kind};
use crate::limits;

impl Element {
    /// Stores what one record says about the element. Returns `None` if the record is malformed, or
    /// shows that the element's ENDEL is missing.
    #[inline]
    pub(super) fn apply_record(&mut self, record: Record) -> Option<()> {
        let short = || record.exactly().map(u16::from_be_bytes);
        let long = || record.exactly().map(i32::from_be_bytes);
        let is_set = || record.data().iter().any(|&byte| byte != 0);
        match record.kind() {
            r::XY => {
                self.is_split = !self.points.is_empty();
                self.append_points(record.data())?
            }
            r::LAYER => self.layer.number = short()?.into(),
            r::DATATYPE | r::TEXTTYPE | r::BOXTYPE | r::NODETYPE => {
                self.layer.datatype = short()?.into()
            }
            r::PATHTYPE => {
                self.ends = match short()? {
                    1 => Ends::Round,
                    2 => Ends::Square,
                    4 => Ends::Extended,
                    _ => Ends::Flush,
                }
            }
            r::WIDTH => self.width = long()?,
            r::BGNEXTN => self.extensions[0] = Some(long()?),
            r::ENDEXTN => self.extensions[1] = Some(long()?),
            r::SNAME => self.name = cell_name(record)?,
            r::STRING => self.name = record.text(),
            r::COLROW => {
                let both = long()?;
                self.repeats = [(both >> 16) as u16, both as u16];
            }
            r::STRANS => {
                let bits = short()?;
                self.transform.mirrored = bits & 0x8000 != 0;
                self.transform.is_absolute = bits & 6 != 0;
            }
            r::PRESENTATION => self.is_aligned = is_set(),
            r::ELFLAGS | r::PLEX => self.has_flags |= is_set(),
            r::MAG => self.transform.magnification = r::real(record.exactly()?),
            r::ANGLE => self.transform.degrees = r::real(record.exactly()?),
            ..=r::TEXT | r::NODE | r::BOX => return None,
            _ => {}
        }
        Some(())
    }

    /// Parses a whole BOUNDARY of just a layer, a datatype and one XY record from the start of
    /// `bytes`. Returns its length in bytes, or `None` if the bytes start in any other way.
    #[inline(always)]
    pub(super) fn parse_plain_polygon(&mut self, bytes: &[u8]) -> Option<usize> {
        let short = |bytes: &[u8]| Some(u16::from_be_bytes(*bytes.first_chunk()?));
        let layer = bytes.strip_prefix(&[0, 4, r::BOUNDARY, 0, 0, 6, r::LAYER, 2])?;
        let datatype = layer.get(2..)?.strip_prefix(&[0, 6, r::DATATYPE, 2])?;
        let xy = datatype.get(2..)?;
        let (xy, rest) = xy.split_at_checked(short(xy)?.into())?;
        let points = xy.get(2..)?.strip_prefix(&[r::XY, 3])?;
        let rest = rest.strip_prefix(&[0, 4, r::ENDEL, 0])?;

        self.reset(Kind::Polygon);
        self.layer.number = short(layer)?.into();
        self.layer.datatype = short(datatype)?.into();
        self.append_points(points)?;
        (!points.is_empty()).then_some(bytes.len() - rest.len())
    }

    /// Appends the points of an XY record. Returns `None` if the data ends within a point.
    #[inline(always)]
    fn append_points(&mut self, data: &[u8]) -> Option<()> {
        let (points, []) = data.as_chunks::<8>() else {
            return None;
        };
        let pairs = points.iter().map(|&point| i64::from_be_bytes(point));
        self.points
            .extend(pairs.map(|both| [(both >> 32) as i32, both as i32]));
        Some(())
    }

    /// Returns why KLayout and gdstk would not draw the element alike, or `None` if they would.
    /// `opening` is the kind of the element's first record.
    #[inline]
    pub(super) fn ambiguity(&self, opening: u8) -> Option<&'static str> {
        match opening {
            _ if self.points.is_empty() => {
                Some("has no points, which some readers cannot open; delete it")
            }
            r::PATH => self.ambiguity_of_path(),
            r::BOX if !self.is_upright_rectangle() => Some(
                "is no upright rectangle, so readers differ: KLayout draws the box around it, and \
                 gdstk its outline; make it a polygon",
            ),
            r::SREF | r::AREF if !self.transform.has_plain_angle() => Some(
                "has an angle of over a million degrees, so readers differ; give it one under 360",
            ),
            r::AREF
                if self
                    .repeats
                    .iter()
                    .any(|&repeats| repeats > i16::MAX as u16) =>
            {
                Some(
                    "has over 32,767 columns or rows, so readers differ: gdstk takes that as a \
                     negative number; split it",
                )
            }
            _ => None,
        }
    }

    /// Returns why readers would disagree about a path's ends, or `None` if they would not.
    fn ambiguity_of_path(&self) -> Option<&'static str> {
        let width = i64::from(self.width).abs();
        // Half of an odd width may be rounded either way.
        let is_half_width = |extension: i32| (2 * i64::from(extension) - width).abs() <= 1;
        let mut stated = self.extensions.into_iter().flatten();
        let agrees_with_type = match self.ends {
            Ends::Flush => stated.all(|extension| extension == 0),
            Ends::Round | Ends::Square => stated.all(is_half_width),
            Ends::Extended => true,
        };
        let implies_extension =
            matches!(self.ends, Ends::Round | Ends::Square) && self.extensions.contains(&None);
        if !agrees_with_type {
            Some(
                "has a BGNEXTN or ENDEXTN though its PATHTYPE is not 4, so readers differ: \
                 KLayout draws the extension, and others do not; give it type 4, or remove the \
                 extension",
            )
        } else if self.width < 0 && implies_extension {
            Some(
                "has a negative width and a PATHTYPE of 1 or 2, so readers differ: KLayout \
                 shortens its ends, and gdstk extends them; make the width positive",
            )
        } else {
            None
        }
    }

    /// Returns whether the element's points, as a polygon, fill their bounding box.
    fn is_upright_rectangle(&self) -> bool {
        let [min, max] = self.corners().unwrap_or_default();
        let side = |axis: usize| i128::from(max[axis]) - i128::from(min[axis]);
        let cross = |(a, b): (&[i32; 2], &[i32; 2])| {
            i128::from(a[0]) * i128::from(b[1]) - i128::from(a[1]) * i128::from(b[0])
        };
        let edges = self.points.iter().zip(self.points.iter().cycle().skip(1));
        let twice_area: i128 = edges.map(cross).sum();
        twice_area.abs() == 2 * side(0) * side(1)
    }
}

/// Returns the cell name in a record, or `None` if it is empty, too long, or contains a NUL, at
/// which only some readers would cut it short.
pub(super) fn cell_name(record: Record) -> Option<String> {
    let name = record.text();
    let is_sound =
        !name.is_empty() && !name.contains('\0') && record.data().len() <= limits::NAME_BYTES;
    is_sound.then_some(name)
}
