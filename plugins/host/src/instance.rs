//! Calls a plugin's C functions for one job, and checks what they return.

use crate::{Plugin, packing_view::PackingView, plugin::Calls};
use dicegrid_model::{
    Error, ErrorKind, Fault, GoalKind, GridFacts, Job, Objective, Packing, PackingGoal, Priority,
    Result, Size, Verdict, counted, suggestion,
};
use dicegrid_sdk::abi;
use std::ffi::{CString, c_void};
use std::{collections::BTreeMap, sync::OnceLock};

/// A plugin that is configured for one job. It owns the plugin's state and destroys it when
/// dropped.
pub struct Instance {
    name: String,
    params: BTreeMap<String, String>,
    goal: GoalKind,
    packing_goal: Option<PackingGoal>,
    calls: Calls,
    /// The opaque pointer that the plugin's `create` returned.
    state: *mut c_void,
    /// The first failure of `cost`, `pad` or `packing_cost`. None is called again once this is set.
    failure: OnceLock<Error>,
}

// SAFETY: the header lets many threads use a state at once.
unsafe impl Sync for Instance {}
// SAFETY: the header lets any thread destroy a state.
unsafe impl Send for Instance {}

impl Instance {
    /// Checks the `given` parameters, and has the plugin create its state from them.
    pub(crate) fn new(plugin: &Plugin, given: &BTreeMap<String, String>) -> Result<Self> {
        let values = parameter_values(plugin, given)?;
        // Convert the values to the ABI's form. `texts` owns the strings that `raw` points to.
        let texts: Vec<_> = values
            .iter()
            .map(|value| CString::new(value.1.as_str()).unwrap_or_default())
            .collect();
        let raw: Vec<_> = values
            .iter()
            .zip(&texts)
            .map(|(value, text)| abi::Value {
                number: value.0,
                text: text.as_ptr(),
            })
            .collect();
        // The plugin fills in the goal if it succeeds, and the message if it fails.
        let mut goal = abi::Goal {
            size: size_of::<abi::Goal>() as u32,
            flags: 0,
            name: [0; _],
            unit: [0; _],
            packing_name: [0; _],
            packing_unit: [0; _],
        };
        let mut error = abi::Message { text: [0; _] };
        // SAFETY: there is a value for each parameter, and all arguments outlive the call.
        let create = || unsafe { (plugin.calls.create)(raw.as_ptr(), &mut goal, &mut error) };
        let state = plugin.calls.watched(create);
        if state.is_null() {
            let cause = Some(buffer_text(&error.text)).filter(|cause| !cause.is_empty());
            let cause =
                cause.unwrap_or_else(|| "its `create` returns NULL and gives no reason".into());
            return Err(Error::input(
                "params",
                format!("the objective `{}` refuses: {cause}", plugin.name),
            ));
        }
        let instance = Self {
            name: plugin.name.clone(),
            params: plugin
                .parameters
                .iter()
                .zip(values)
                .map(|(parameter, value)| (parameter.name.clone(), value.1))
                .collect(),
            goal: GoalKind {
                name: name_in(&goal.name, &plugin.name),
                unit: buffer_text(&goal.unit),
                is_gain: goal.flags & abi::GAIN != 0,
                chooses_dies: goal.flags & abi::CHOOSES_DIES != 0,
            },
            packing_goal: (plugin.calls.packing_cost).map(|_| packing_goal(&goal)),
            calls: plugin.calls,
            state,
            failure: OnceLock::new(),
        };
        instance.expect_own_name_for_packing_cost()?;
        Ok(instance)
    }

    /// Fails if a result could not tell the packing cost from another goal by its name.
    fn expect_own_name_for_packing_cost(&self) -> Result<()> {
        let taken = [&self.goal.name, "plates", "wafers", "load", "plans"];
        match self.packing_goal.as_ref().map(|goal| goal.kind.name.as_str()) {
            Some(name) if taken.contains(&name) => Err(self.error(&format!(
                "calls its packing cost `{name}`, as another goal is called; give it a name of its own"
            ))),
            _ => Ok(()),
        }
    }

    /// Returns the parameters, with defaults filled in.
    pub fn params(&self) -> &BTreeMap<String, String> {
        &self.params
    }

    /// Makes a plugin error whose message is the objective's name followed by `what`.
    pub(crate) fn error(&self, what: &str) -> Error {
        Error::new(
            ErrorKind::Plugin,
            "objective",
            format!("the objective `{}` {what}", self.name),
        )
    }

    /// Records a failure with the plugin's own explanation, or with `symptom` if it gives none.
    #[cold]
    fn fail(&self, symptom: String) {
        let mut message = abi::Message { text: [0; _] };
        if let Some(explain) = self.calls.explain {
            // SAFETY: the state is live, and the message outlives the call.
            let call = || unsafe { explain(self.state, &mut message) };
            self.calls.watched(call);
        }
        let cause = Some(buffer_text(&message.text))
            .filter(|cause| !cause.is_empty())
            .unwrap_or(symptom);
        self.failure
            .get_or_init(|| self.error(&format!("failed: {cause}")));
    }

    /// Records a failure if a packing costs less than its plates, since a bound would then be false.
    fn expect_bounded_by_plates(&self, job: &Job, packing: &Packing, cost: f64) {
        const ROUNDING: f64 = 1e-12;
        let of_plates = self.cost_of_plates(job, packing);
        if cost < of_plates - ROUNDING * of_plates.abs() {
            self.fail(format!(
                "it says that no packing costs less than its plates, but one costs {cost}, and its \
                 plates {of_plates}"
            ));
        }
    }
}

impl Objective for Instance {
    fn goal(&self) -> &GoalKind {
        &self.goal
    }

    fn cost(&self, facts: &GridFacts) -> f64 {
        // A plugin that has panicked would otherwise print its message a million times.
        if self.failure.get().is_some() {
            return f64::INFINITY;
        }
        let &GridFacts {
            size,
            columns,
            rows,
            dies,
            weight,
        } = facts;
        let width_nm = size.width;
        let height_nm = size.height;
        let weight = weight.to_f64();
        let grid = abi::Grid {
            size: size_of::<abi::Grid>() as u32,
            width_nm,
            height_nm,
            columns,
            rows,
            dies,
            weight,
        };
        // SAFETY: the state is live, and the grid outlives the call.
        let call = || unsafe { (self.calls.cost)(self.state, &grid) };
        let cost = self.calls.watched(call);
        // This comparison is false for both invalid costs, NaN and negative infinity.
        if cost > f64::NEG_INFINITY {
            return cost;
        }
        self.fail(format!("its cost is {cost} for {}", describe_grid(facts)));
        f64::INFINITY
    }

    fn pad(&self, size: Size) -> Size {
        let Some(pad) = self.calls.pad.filter(|_| self.failure.get().is_none()) else {
            return size;
        };
        let mut padded = size;
        // SAFETY: the state is live, and the lengths outlive the call.
        let call = || unsafe { pad(self.state, &mut padded.width, &mut padded.height) };
        self.calls.watched(call);
        // Padding must not shrink the plate, nor make it so large that sums of lengths overflow.
        if size.fits_in(padded) && padded.fits_in(Size::new(i64::MAX / 4, i64::MAX / 4)) {
            return padded;
        }
        self.fail(format!("it pads {size} to {padded}"));
        size
    }

    fn packing_goal(&self) -> Option<&PackingGoal> {
        self.packing_goal.as_ref()
    }

    fn packing_cost(&self, job: &Job, packing: &Packing) -> Verdict {
        const FAILED: Verdict = Verdict::RuledOut { violation: 1.0 };
        let Some((function, goal)) = self.calls.packing_cost.zip(self.packing_goal()) else {
            return Verdict::Cost(0.0);
        };
        if self.failure.get().is_some() {
            return FAILED;
        }
        let view = PackingView::new(job, packing, !goal.ignores_wafers);
        let mut violation = 1.0;
        // SAFETY: the state is live, and the view and the violation outlive the call.
        let call = || unsafe { function(self.state, &view.packing(), &mut violation) };
        let cost = self.calls.watched(call);
        if cost.is_finite() {
            if goal.is_bounded_by_plates && goal.priority != Priority::None {
                self.expect_bounded_by_plates(job, packing, cost);
            }
            return Verdict::Cost(cost);
        }
        if cost != f64::INFINITY {
            self.fail(format!("its cost of a packing is {cost}"));
        } else if violation > 0.0 && violation.is_finite() {
            return Verdict::RuledOut { violation };
        } else {
            self.fail(format!(
                "it rules a packing out with a violation of {violation}, which is no positive number"
            ));
        }
        FAILED
    }

    fn failure(&self) -> Option<Error> {
        self.failure.get().cloned()
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the state came from `create`, and nothing borrows it any more.
        let call = || unsafe { (self.calls.destroy)(self.state) };
        self.calls.watched(call);
    }
}

/// Reads what a plugin's `create` has said about its packing cost.
fn packing_goal(goal: &abi::Goal) -> PackingGoal {
    let has = |flag: u32| goal.flags & flag != 0;
    let priority = if has(abi::PACKING_RULE_ONLY) {
        Priority::None
    } else if has(abi::PACKING_FIRST) {
        Priority::BeforeMainGoal
    } else {
        Priority::AfterMainGoal
    };
    PackingGoal {
        kind: GoalKind {
            name: name_in(&goal.packing_name, "packing cost"),
            unit: buffer_text(&goal.packing_unit),
            is_gain: has(abi::PACKING_GAIN),
            chooses_dies: false,
        },
        priority,
        is_bounded_by_plates: has(abi::PACKING_BOUNDED),
        ignores_wafers: has(abi::PACKING_IGNORES_WAFERS),
    }
}

/// Returns the name of a goal, or `default` if the buffer is empty.
fn name_in(buffer: &[u8], default: &str) -> String {
    let name = Some(buffer_text(buffer)).filter(|name| !name.is_empty());
    name.unwrap_or_else(|| default.into())
}

/// Returns each parameter's value as a number and as text, in the plugin's order. The error lists
/// every parameter that is unknown, missing or of the wrong type.
fn parameter_values(
    plugin: &Plugin,
    given: &BTreeMap<String, String>,
) -> Result<Vec<(f64, String)>> {
    let mut values = Vec::new();
    let mut faults = Vec::new();
    let mut fault = |key: &str, what: String| {
        faults.push(Fault::new(
            format_args!("params.{key}"),
            format!("the objective `{}` {what}", plugin.name),
        ))
    };
    let known: Vec<_> = plugin
        .parameters
        .iter()
        .map(|parameter| &parameter.name)
        .collect();
    for key in given.keys().filter(|key| !known.contains(key)) {
        fault(
            key,
            format!("has no parameter `{key}`; {}", suggestion(key, &known)),
        );
    }
    for parameter in &plugin.parameters {
        let key = &parameter.name;
        let kind = parameter.kind;
        match given
            .get(key)
            .or(parameter.default.as_ref())
            .map(|text| (kind.parse(text), text))
        {
            Some((Some(number), text)) => values.push((number, text.clone())),
            Some((None, text)) => fault(
                key,
                format!("takes `{key}` as {}, not as `{text}`", kind.name()),
            ),
            None => fault(
                key,
                format!("needs `{key}` (--param {key}=…): {}", parameter.description),
            ),
        }
    }
    Error::if_any(ErrorKind::Input, faults).map(|()| values)
}

/// Describes a grid in words, for an error message.
pub(crate) fn describe_grid(
    GridFacts {
        size,
        columns,
        rows,
        dies,
        weight,
    }: &GridFacts,
) -> String {
    let columns = counted(columns, "column");
    let rows = counted(rows, "row");
    let dies = counted(dies, "die");
    format!("{size} in {columns} and {rows} with {dies} of weight {weight}")
}

/// Returns the text in a C buffer, up to its first NUL.
fn buffer_text(buffer: &[u8]) -> String {
    String::from_utf8_lossy(buffer.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
