"""The other ways to get a grid. Both may turn dies, and both see the street as part of the die."""

import itertools
import math
from dataclasses import dataclass

from common import STREET, Dies, own_area
from ortools.sat.python import cp_model

Table = list[list[tuple[int, int]]]


@dataclass
class Found:
    area: float
    proven: bool


def area_of(table: Table) -> int:
    rows = itertools.zip_longest(*table, fillvalue=(0, 0))
    return sum(max(w for w, _ in column) for column in table) * sum(max(h for _, h in row) for row in rows)


def sorted_table(dies: Dies) -> Table:
    """What a careful person does in a spreadsheet: sort into columns, sort each column, try every height."""
    lying = [(max(die) + STREET, min(die) + STREET) for die in dies]
    tables = []
    for cells in (sorted(lying, reverse=True), sorted(((h, w) for w, h in lying), reverse=True)):
        for rows in range(1, min(len(cells), 4 * math.isqrt(len(cells))) + 1):
            columns = (cells[start : start + rows] for start in range(0, len(cells), rows))
            tables.append([sorted(column, key=lambda cell: -cell[1]) for column in columns])
    return min(tables, key=area_of)


def cp_sat(dies: Dies, seconds: float) -> Found | None:
    """Each die picks a column, a row and a way to lie.

    To be fair, the model has sorted lines, only die sides as their sizes, the dies' own area as a bound, and the sorted
    table as its first solution.
    """
    table = sorted_table(dies)
    if len(table[0]) > len(table):
        table = [[(h, w) for w, h in row if w] for row in itertools.zip_longest(*table, fillvalue=(0, 0))]
    cells = [(cell, (column, row)) for column, line in enumerate(table) for row, cell in enumerate(line)]
    model, sides = cp_model.CpModel(), sorted({0, *(side for cell, _ in cells for side in cell)})
    # Some best grid has at most one line more than dies, and no more rows than columns.
    counts = len(cells), (len(cells) + 1) // 2
    lines = [[model.new_int_var_from_domain(cp_model.Domain.from_values(sides), "") for _ in range(n)] for n in counts]
    for larger, smaller in (pair for axis in lines for pair in itertools.pairwise(axis)):
        model.add(larger >= smaller)
    hints = [
        [max((cell[axis] for cell, at in cells if at[axis] == i), default=0) for i in range(counts[axis])]
        for axis in (0, 1)
    ]
    orders = [sorted(range(len(hint)), key=hint.__getitem__, reverse=True) for hint in hints]
    for axis in (0, 1):
        for line, old in zip(lines[axis], orders[axis], strict=True):
            model.add_hint(line, hints[axis][old])
    numbers = []
    for cell, at in cells:
        turned, places = model.new_bool_var(""), [model.new_int_var(0, count - 1, "") for count in counts]
        model.add_hint(turned, False)
        for axis, place in enumerate(places):
            room = model.new_int_var(min(cell), sides[-1], "")
            model.add_element(place, lines[axis], room)
            model.add(room >= cell[axis] + (cell[1 - axis] - cell[axis]) * turned)
            model.add_hint(place, orders[axis].index(at[axis]))
        numbers.append(places[0] * counts[1] + places[1])
    model.add_all_different(numbers)
    width, height = (model.new_int_var(0, count * sides[-1], "") for count in counts)
    area = model.new_int_var(own_area(dies), area_of(table), "")
    model.add(width == sum(lines[0]))
    model.add(height == sum(lines[1]))
    model.add_multiplication_equality(area, [width, height])
    model.minimize(area)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    return (
        Found(solver.objective_value, status == cp_model.OPTIMAL)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        else None
    )
