//! What follows from how far each layer of a die reaches: the layer on which a saw can be aligned, and
//! whether `keep_layers` has changed the die's size.

use dicegrid_layout::{DesignKey, LayerExtents, Layouts};
use dicegrid_model::{Job, Layer, Layout, MaskRules, Monitor, PrintedLayer, Rect, listed};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Records a printed layer for each die, and warns of the dies that `keep_layers` has made smaller.
pub fn examine<S>(job: &mut Job<S>, layouts: &Layouts, monitor: &dyn Monitor) {
    let rules = &job.rules.mask;
    let of_dies = job.dies.iter().filter_map(|die| die.layout.as_ref());
    let keys = BTreeSet::from_iter(
        of_dies
            .filter(|it| layouts.find(it).is_some())
            .map(DesignKey::of),
    );
    let measure = |key: DesignKey| {
        let extents = layouts.libraries[&key.file].layer_extents(&key.cell);
        (key, extents)
    };
    let extents: BTreeMap<_, _> = keys.into_par_iter().map(measure).collect();

    let mut shrunk = Vec::new();
    for die in &mut job.dies {
        let Some(layout) = &mut die.layout else {
            continue;
        };
        let Some(extents) = extents.get(&DesignKey::of(layout)) else {
            continue;
        };
        layout.printed = printed_layer(extents, rules);
        if let Some(whole) = size_with_unkept_layers(layout, extents, rules) {
            shrunk.push(format!(
                "`{}` from {} to {}",
                die.name,
                whole.size(),
                layout.frame.size()
            ));
        }
    }
    if !shrunk.is_empty() {
        monitor.warn(format!(
            "`keep_layers` changes the size of these dies: {}. So this mask does not overlay one that \
             is packed with other layers. For a file for each layer from one packing, use `masks` \
             (--mask NAME=LAYER)",
            listed(shrunk)
        ));
    }
}

/// Chooses the layer of a design that reaches farthest, among those that are taken to be printed.
///
/// These are the layers of the job's masks. Without masks, a layer that spans the whole design may be
/// only its outline, and is taken only if the design has no other.
fn printed_layer(extents: &LayerExtents, rules: &MaskRules) -> Option<PrintedLayer> {
    let mut on_mask: BTreeMap<Layer, Rect> = BTreeMap::new();
    for (&own, &extent) in &extents.by_layer {
        let is_boundary = |layer| rules.boundary_layer == Some(layer);
        if let Some(layer) = rules
            .layer_rules
            .apply(own)
            .filter(|&it| !is_boundary(it) && !is_boundary(own))
        {
            let known = on_mask.entry(layer).or_insert(extent);
            *known = Rect::around(*known, extent);
        }
    }
    let whole = on_mask
        .values()
        .copied()
        .chain(extents.unmeasured)
        .reduce(Rect::around)?;
    if !rules.layer_masks.is_empty() {
        on_mask.retain(|&layer, _| rules.is_printed(layer));
    } else if on_mask.values().any(|&extent| extent != whole) {
        on_mask.retain(|_, extent| *extent != whole);
    }
    // A cell that is not measured may have shapes on any layer.
    on_mask.retain(|_, extent| extents.unmeasured.is_none_or(|it| extent.contains(it)));
    let (layer, extent) = on_mask
        .into_iter()
        .rev()
        .max_by_key(|(_, extent)| extent.size().area())?;
    Some(PrintedLayer { layer, extent })
}

/// Returns the box that a die would have without `keep_layers`, if that is larger than its own.
fn size_with_unkept_layers(
    layout: &Layout,
    extents: &LayerExtents,
    rules: &MaskRules,
) -> Option<Rect> {
    if layout.declared.is_some() || rules.boundary_layer.is_some() {
        return None;
    }
    let rules = &rules.layer_rules;
    let is_unkept = |layer: Layer| rules.map.apply(layer).is_some_and(|it| !rules.keeps(it));
    let unkept = extents
        .by_layer
        .iter()
        .filter(|&(&layer, _)| is_unkept(layer));
    let whole = unkept
        .map(|(_, &extent)| extent)
        .fold(layout.frame, Rect::around);
    (whole != layout.frame).then_some(whole)
}
