"""xls and ods workbooks, as xlwt and odfpy write them."""

import random
import subprocess
import zipfile

import pytest
import xlwt
from conftest import BINARY, pack, run
from odf import draw, number, office, opendocument, style, table, text

HEADER = ["Project", "Width (mm)", "Height (mm)", "Qty"]


class Xls:
    """A cell is a value, or a value with its look: `struck`, `mil`, `percent` or `half struck`."""

    suffix = "xls"
    STYLES = {
        None: xlwt.Style.default_style,
        "struck": xlwt.easyxf("font: struck_out on"),
        "mil": xlwt.easyxf(num_format_str='0.0" mil"'),
        "percent": xlwt.easyxf(num_format_str="0%"),
    }

    def __init__(self):
        self.book = xlwt.Workbook()

    def sheet(self, name, rows, hidden=False, hidden_row=None, merged=None):
        sheet = self.book.add_sheet(name)
        sheet.visibility = int(hidden)
        for row, cells in enumerate(rows):
            sheet.row(row).hidden = row == hidden_row
            for column, cell in enumerate(cells):
                value, look = cell if isinstance(cell, tuple) else (cell, None)
                if look == "half struck":
                    sheet.write_rich_text(row, column, [(value[0], xlwt.easyfont("struck_out on")), value[1:]])
                elif (row, column) == merged:
                    sheet.write_merge(row, row + 1, column, column, value)
                elif value == "=":
                    sheet.write(row, column, xlwt.Formula("1+1"))
                elif value is not None:
                    sheet.write(row, column, value, self.STYLES[look])

    def save(self, path):
        self.book.save(str(path))


class Ods:
    suffix = "ods"

    def __init__(self):
        self.book = opendocument.OpenDocumentSpreadsheet()
        for name, kind, words in (("mil", number.NumberStyle, " mil"), ("percent", number.PercentageStyle, "%")):
            shown = kind(name=f"{name}-number")
            shown.addElement(number.Number(decimalplaces=1, minintegerdigits=1))
            shown.addElement(number.Text(text=words))
            self.book.styles.addElement(shown)
            self.add_style(name, "table-cell", datastylename=f"{name}-number")
        self.add_style("gone", "table-cell", style.TextProperties(textlinethroughstyle="solid"))
        self.add_style("struck", "table-cell", parentstylename="gone")
        self.add_style("span", "text", style.TextProperties(textlinethroughtype="single"))
        self.add_style("hidden", "table", style.TableProperties(display="false"))

    def add_style(self, name, family, *properties, **attributes):
        added = style.Style(name=name, family=family, **attributes)
        for each in properties:
            added.addElement(each)
        self.book.styles.addElement(added)

    def sheet(self, name, rows, hidden=False, hidden_row=None, merged=None):
        sheet = table.Table(name=name, **({"stylename": "hidden"} if hidden else {}))
        for index, cells in enumerate(rows):
            row = table.TableRow(visibility="collapse" if index == hidden_row else "visible")
            for column, cell in enumerate(cells):
                row.addElement(self.cell(*(cell if isinstance(cell, tuple) else (cell, None))))
                if (index, column) == merged:
                    row.lastChild.setAttribute("numberrowsspanned", 2)
            row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
            sheet.addElement(row)
        rest = table.TableRow(numberrowsrepeated=1_000_000)
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
        sheet.addElement(rest)
        self.book.spreadsheet.addElement(sheet)

    def cell(self, value, look):
        if value in (None, "="):
            return table.TableCell(**({"formula": "of:=1+1"} if value else {}))
        kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
        cell, comment, paragraph = table.TableCell(**kind), office.Annotation(), text.P()
        comment.addElement(text.P(text="a comment"))
        cell.addElement(comment)
        if look == "half struck":
            paragraph.addElement(text.Span(stylename="span", text=value[0]))
            value = value[1:]
        elif look:
            cell.setAttribute("stylename", look)
        paragraph.addText(str(value))
        cell.addElement(paragraph)
        return cell

    def save(self, path):
        self.book.save(str(path))


@pytest.fixture(params=[Xls, Ods])
def workbook(request, tmp_path):
    def save(rows, *others, **looks):
        book, path = request.param(), tmp_path / f"dies.{request.param.suffix}"
        for name, other_rows, hidden in others:
            book.sheet(name, other_rows, hidden)
        book.sheet("Dies", rows, **looks)
        book.save(path)
        return path

    return save


def dies(path):
    result = pack(path, path.parent / "out", "--formats", "none", "--epsilon", "100")
    return [(die["name"], die["width_nm"], die["height_nm"], die["count"]) for die in result["job"]["dies"]]


def test_values_are_read_as_they_were_written(workbook):
    """So many names run over several of an xls file's records, in both of its widths of character."""
    rng = random.Random(1)
    names = [f"{rng.choice(['a&b <', 'µ', '𠮷田'])}{'x' * rng.randrange(60)}{index}" for index in range(900)]
    expected = [
        (name, rng.randint(5, 900) * 10_000, rng.randint(100_000, 9_000_000), rng.randint(1, 3)) for name in names
    ]
    rows = [[name, width / 1e6, height / 1e6, count] for name, width, height, count in expected]
    assert dies(workbook([HEADER, *rows], ("Notes", [["hello"]], False))) == expected


def test_a_number_means_what_its_format_shows(workbook):
    assert dies(workbook([HEADER, [42, (20, "mil"), 2, None]])) == [("42", 508_000, 2_000_000, 1)]


@pytest.mark.parametrize(
    ("row", "looks", "cause"),
    [
        ([("a", "struck"), 1, 1, 1], {}, "row 2: the row is struck through in the column `Project`"),
        (["a", 1, 1, (1, "struck")], {}, "row 2: the row is struck through in the column `Qty`"),
        (["a", 1, 1, ("23", "half struck")], {}, "row 2: the row is struck through in the column `Qty`"),
        (["a", 1, 1, (2, "percent")], {}, "no plain number of dies"),
        (["a", 1, 1, "="], {}, "never calculated"),
        (["a", 1, 1, 5], {"merged": (1, 3)}, "row 3: in the column `Qty`, the cell is merged"),
    ],
)
def test_looks_that_leave_doubt_are_questioned(workbook, row, looks, cause):
    path = workbook([HEADER, row, ["b", 1, 1]], **looks)
    assert cause in run(BINARY, "inspect", path, status=2).stderr


def test_hidden_things_are_told(workbook):
    table_of = [HEADER, ["a", 1, 1, 1]]
    said = run(BINARY, "inspect", workbook(table_of, ("Old", table_of, True), hidden_row=1)).stderr
    assert "hidden rows count like the others: 2" in said and "left out: `Old`" in said
    path = workbook(table_of, ("Other", table_of, False))
    assert "several sheets" in run(BINARY, "inspect", path, status=2).stderr
    run(BINARY, "inspect", path, "--sheet", "Other")


def test_a_damaged_workbook_never_crashes_the_reader(workbook):
    path, rng = workbook([HEADER, ["a", (20, "mil"), 2, ("23", "half struck")]]), random.Random(1)
    whole = path.read_bytes()
    for _ in range(150):
        damaged = bytearray(whole)
        for _ in range(3):
            damaged[rng.randrange(4, min(len(whole), 2_200))] = rng.randrange(256)
        path.write_bytes(damaged)
        assert subprocess.run([BINARY, "inspect", path], capture_output=True).returncode in (0, 2)


def test_a_formula_may_give_empty_text(tmp_path):
    book = Ods()
    book.sheet("Dies", [HEADER, ["a", 1, 1, "="]])
    book.book.spreadsheet.getElementsByType(table.TableRow)[1].childNodes[3].addElement(text.P())
    book.save(tmp_path / "dies.ods")
    assert dies(tmp_path / "dies.ods") == [("a", 1_000_000, 1_000_000, 1)]


def test_repeated_cells_are_counted_against_the_limit(tmp_path):
    book, sheet, row = Ods(), table.Table(name="Dies"), table.TableRow(numberrowsrepeated=1_000_000)
    row.addElement(table.TableCell(valuetype="float", value=1, numbercolumnsrepeated=16_384))
    sheet.addElement(row)
    book.book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "dies.ods")
    assert "over the limit" in run(BINARY, "inspect", tmp_path / "dies.ods", status=2).stderr


@pytest.mark.parametrize("shape", [draw.Line, draw.Ellipse, draw.Rect, draw.Caption, draw.Measure])
def test_the_text_of_a_shape_is_no_part_of_its_cell(tmp_path, shape):
    book = Ods()
    book.sheet("Dies", [HEADER, ["adc", 2, 3, 1]])
    drawing = shape(check_grammar=False)
    drawing.addElement(text.P(text="new size"))
    book.book.getElementsByType(table.TableCell)[4].addElement(drawing)
    book.save(tmp_path / "list.ods")
    assert pack(tmp_path / "list.ods", tmp_path / "out")["job"]["dies"][0]["name"] == "adc"


@pytest.mark.parametrize("family", ["text", "table", "graphic"])
def test_a_style_of_another_family_does_not_replace_a_cells(tmp_path, family):
    book = Ods()
    book.sheet("Dies", [["name", "width", "height"], ["adc", (100, "mil"), (200, "mil")]])
    book.add_style("rival", family, style.TextProperties(textlinethroughstyle="solid"))
    book.save(tmp_path / "plain.ods")
    # odfpy keeps the names of styles apart.
    with zipfile.ZipFile(tmp_path / "plain.ods") as plain, zipfile.ZipFile(tmp_path / "list.ods", "w") as renamed:
        for part in plain.namelist():
            renamed.writestr(part, plain.read(part).replace(b'"rival"', b'"mil"'))
    assert pack(tmp_path / "list.ods", tmp_path / "out")["job"]["dies"][0]["width_nm"] == 2_540_000
