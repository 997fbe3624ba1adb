"""report.html in Chromium and in Firefox, on the screen and in print."""

import csv
import io
import json
import math
import re
from collections import Counter

import klayout.db as db
import pytest
from conftest import BINARY, BROWSERS, EXAMPLES, pack, run, write_list
from PIL import Image, ImageStat
from playwright.sync_api import expect

HOSTILE = [
    "</script><script>window.hit=1</script>",
    "<img src=x onerror=window.hit=1>",
    '" onmouseover="window.hit=1',
    ' data-saw="cuts">9 cuts<',
    "<!--<script>",
    "&amp; ${x} \\u0041",
    "\u202eright to left\u2028😀",
    "__proto__",
]


@pytest.fixture(params=BROWSERS)
def browser_name(request):
    return request.param


def picture(canvas):
    canvas.page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return Image.open(io.BytesIO(canvas.screenshot())).convert("RGB")


def colour_of(row):
    colour = row.locator(".swatch").evaluate("swatch => getComputedStyle(swatch).backgroundColor")
    return tuple(map(int, re.findall(r"\d+", colour)))


def cells(rows):
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")


def shown_plate(page):
    """By the menu, and by the map's caption."""
    in_menu = page.locator("#plates").evaluate("list => list.selectedIndex") + 1
    return in_menu, int(page.locator("#plate .number").inner_text())


def shot_at(page, x, y):
    page.mouse.move(x + 1, y)
    page.mouse.move(x, y)
    return int(re.search(r"in shot (\d+)", page.locator("#pointed").inner_text())[1])


def middle(locator):
    box = locator.bounding_box()
    return round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)


def painted_texts(page, canvas):
    """Each text of a map's next painting, with its place on the canvas and its opacity."""
    return page.locator(canvas).evaluate("""canvas => new Promise(done => {
        const pen = canvas.getContext("2d"), texts = [];
        pen.fillText = (text, x, y) => texts.push([String(text), x, y, pen.globalAlpha]);
        dispatchEvent(new Event("afterprint"));
        delete pen.fillText;
        done(texts);
    })""")


def brightness(image):
    return ImageStat.Stat(image.convert("L")).median[0]


@pytest.mark.parametrize(("kinds", "side"), [(1, 680), (25, 4000), (300, 1200)])
def test_it_tells_what_the_result_and_the_pick_list_do(kinds, side, open_page, tmp_path):
    flags = ["--wafer", "200mm", "--objective", "aspect", "--time-limit", 0.2]
    result = pack(write_list(tmp_path, kinds, side), tmp_path, *flags)
    wafer = result["plates"][0]["wafer"]
    assert kinds > 1 or wafer["good"]["die_0"] > 50_000
    page = open_page(tmp_path / "report.html")

    [goal] = result["goals"]
    standing = page.locator(".goals dd").inner_text()
    assert float(standing.split(" mm²")[0]) == pytest.approx(goal["value"] / 1e6, abs=5e-4)
    assert ("proven optimal" in standing, "a better packing" in standing) == (goal["proven"], not goal["proven"])
    assert [(row[1], row[4], row[5]) for row in cells(page.locator("tr[data-die]"))] == [
        (die["name"], f"{die['order']:,}", f"{wafer['good'][die['name']] * wafer['wafers_needed']:,}")
        for die in result["job"]["dies"]
    ]

    name = f"die_{kinds - 1}"
    page.get_by_role("button", name=name, exact=True).click()
    with open(tmp_path / "wafer-1.csv", encoding="utf-8-sig") as table:
        chips = [chip for chip in csv.DictReader(table) if chip["name"] == name]
    sides = ["chip_width_mm", "chip_height_mm"]
    size = " × ".join(chips[0][key] for key in (sides[::-1] if chips[0]["rotated"] == "yes" else sides))
    assert f"{size} mm ({len(chips):,})" in page.locator("#chosen").inner_text()
    places = cells(page.locator("#chosen table").last.locator("tbody tr"))
    assert len(places) == min(len(chips), 300)
    for place, chip in zip(places, chips, strict=False):
        assert list(map(float, place)) == pytest.approx(
            [float(chip[key]) for key in ("shot", "x_mm", "y_mm")], abs=6e-4
        )


def test_choosing_a_die_lights_up_its_chips_alone(open_page, tmp_path):
    pack(EXAMPLES / "dies.csv", tmp_path, "--wafer", "2in", "--objective", "aspect")
    page = open_page(tmp_path / "report.html")
    rows = page.locator("tr[data-die]").all()
    colours = [colour_of(row) for row in rows]

    def lit(figure):
        pixels = Counter(picture(page.locator(f"#{figure} canvas")).get_flattened_data())
        return [pixels[colour] > 50 for colour in colours]

    assert lit("plate") == lit("wafer") == [True] * 6
    rows[3].click()
    assert lit("plate") == lit("wafer") == [False, False, False, True, False, False]
    page.keyboard.press("Escape")
    assert lit("wafer") == [True] * 6

    # The middle one of a colour's pixels lies in a chip of that die.
    canvas = page.locator("#wafer canvas")
    shown = picture(canvas)
    found = [at for at, pixel in enumerate(shown.get_flattened_data()) if pixel == colours[4]]
    y, x = divmod(found[len(found) // 2], shown.width)
    canvas.click(position={"x": x, "y": y})
    expect(page.locator("#chosen h3")).to_have_text("5: mcu")
    expect(page.locator("#pointed")).to_contain_text("mcu: chip")


def test_the_maps_zoom_at_the_pointer_and_pan(open_page, tmp_path):
    pack(write_list(tmp_path, 1, 5000), tmp_path, "--wafer", "4in")
    page = open_page(tmp_path / "report.html")
    canvas = page.locator("#wafer canvas")
    whole = picture(canvas)
    box = canvas.bounding_box()
    x, y = round(box["x"] + 0.6 * box["width"]), round(box["y"] + 0.4 * box["height"])

    def chip_at(x, y):
        return shot_at(page, x, y)

    chip = chip_at(x, y)
    assert chip_at(x - 40, y) != chip
    page.mouse.move(x, y)
    page.mouse.wheel(0, -1500)
    page.wait_for_timeout(200)
    assert picture(canvas) != whole
    assert chip_at(x, y) == chip and chip in (chip_at(x - 40, y), chip_at(x + 40, y))
    page.locator("#wafer").get_by_label("Show the whole").click()
    assert picture(canvas) == whole

    page.locator("#wafer").get_by_label("Zoom into").click()
    picture(canvas)
    chip = chip_at(x, y)
    page.mouse.down()
    page.mouse.move(x - 90, y + 60, steps=3)
    page.mouse.up()
    picture(canvas)
    assert chip_at(x - 90, y + 60) == chip != chip_at(x, y)
    expect(page.locator("#chosen")).to_be_empty()


def test_a_die_leads_to_all_its_plates_and_one_left_out_says_so(open_page, tmp_path):
    result = pack(EXAMPLES / "dies.csv", tmp_path, "--plate", "4x4mm", "--max-plates", "any", "--at-least", 11)
    page = open_page(tmp_path / "report.html")
    [left_out] = result["unplaced"]
    assert [row[1] for row in cells(page.locator("tr.short"))] == [left_out["name"]]
    plates_of_dies = []
    for die in result["job"]["dies"]:
        page.get_by_role("button", name=die["name"], exact=True).click()
        copies = [sum(placed["name"] == die["name"] for placed in plate["dies"]) for plate in result["plates"]]
        plates = [number for number, count in enumerate(copies, 1) if count]
        plates_of_dies.append(plates)
        assert ("left out" in page.locator("#chosen").inner_text()) == (sum(copies) < die["count"])
        assert page.locator(".on-plates button").count() == len(plates)
        for number in plates:
            page.get_by_role("button", name=f"Plate {number}: {copies[number - 1]} cop").click()
            assert shown_plate(page) == (number, number)
            expect(page.locator("#chosen caption")).to_contain_text(f"{copies[number - 1]} cop")
    assert max(map(len, plates_of_dies)) > 1


def test_a_die_on_plates_without_a_map_names_those_too(open_page, tmp_path):
    (tmp_path / "dies.csv").write_text("name,width,height,count\nmany,3mm,3mm,103\nhuge,9mm,9mm,1")
    pack(
        tmp_path / "dies.csv",
        tmp_path,
        "--plate=4x4mm",
        "--max-plates=any",
        "--at-least=103",
        "--formats=html",
        "--time-limit=0.2",
    )
    page = open_page(tmp_path / "report.html")
    page.get_by_role("button", name="many", exact=True).click()
    expect(page.locator("#chosen")).to_contain_text("It lies on plates 1–103.")
    page.get_by_role("button", name="huge", exact=True).click()
    expect(page.locator("#chosen")).to_contain_text("This die is left out")


def test_the_menu_and_the_maps_agree_after_coming_back(open_page, tmp_path):
    (tmp_path / "dies.csv").write_text("name,width,height\n" + "".join(f"d{at},3.{at}mm,3mm\n" for at in range(8)))
    pack(tmp_path / "dies.csv", tmp_path, "--plate", "4x4mm", "--max-plates", "any")
    (tmp_path / "empty.html").write_text("<!DOCTYPE html><meta charset=utf-8><link rel=icon href=data:,>")
    page = open_page(tmp_path / "report.html")
    page.get_by_label("Plate", exact=True).select_option(index=6)
    seventh = picture(page.locator("#plate canvas"))
    page.goto((tmp_path / "empty.html").as_uri())
    page.go_back()
    expect(page.locator("#plate .number")).to_have_text("7")
    assert shown_plate(page) == (7, 7) and picture(page.locator("#plate canvas")) == seventh
    page.reload()
    assert shown_plate(page) == (7, 7)


@pytest.mark.parametrize("browser_name", ["chromium"])
def test_it_has_the_findings_also_without_scripts(open_page, tmp_path):
    """Playwright cannot drive a Firefox that runs no scripts."""
    pack(EXAMPLES / "intake.yaml", tmp_path)
    layouts = json.loads(run(BINARY, "inspect", EXAMPLES / "intake.yaml", "--json").stdout)["layouts"]
    findings = [finding for layout in layouts for finding in layout["findings"]]
    page = open_page(tmp_path / "report.html", java_script_enabled=False)
    text = page.locator("#findings").inner_text()
    assert findings and all(finding["name"] in text and finding["message"] in text for finding in findings)
    expect(page.locator("#maps")).to_be_hidden()
    assert str(EXAMPLES.parent)[1:] not in page.content()
    expect(page.locator(".sheet")).to_be_visible()


def test_names_stay_text(open_page, tmp_path):
    (tmp_path / "<b>.oas").write_bytes((EXAMPLES / "submissions/sensor.oas").read_bytes())
    dies = [{"name": name, "width": 2000 + 400 * at, "height": 3000, "order": 9} for at, name in enumerate(HOSTILE)]
    job = {"wafer": "2in", "objective": "aspect", "dies": [*dies, {"name": "drawn", "gds": "<b>.oas"}]}
    (tmp_path / "job.json").write_text(json.dumps(job))
    names = [die["name"] for die in pack(tmp_path / "job.json", tmp_path / "out")["job"]["dies"]]
    assert names[:-1] == [name.strip() for name in HOSTILE]
    run(BINARY, "check", tmp_path / "out")
    page = open_page(tmp_path / "out/report.html")
    for name, row in zip(names, page.locator("tr[data-die]").all(), strict=True):
        row.click()
        assert row.locator("bdi").text_content() == page.locator("#chosen h3 bdi").text_content() == name
    assert page.locator("#findings > p bdi").all_text_contents() == names[:-1]
    expect(page.locator("#findings .file").first).to_have_text("<b>.oas")
    assert (page.evaluate("window.hit"), page.locator("img").count(), page.locator("script").count()) == (None, 0, 2)


def test_a_kept_die_shows_its_own_number_and_customer(open_page, tmp_path):
    rows = ["name,customer,w,h", "gone,Acme,2mm,2mm", f"stays,{HOSTILE[1]},3mm,2mm"]
    (tmp_path / "before.csv").write_text("\n".join(rows))
    (tmp_path / "after.csv").write_text("\n".join([rows[0], rows[2]]))
    pack(tmp_path / "before.csv", tmp_path / "out")
    pack(tmp_path / "after.csv", tmp_path / "out", "--keep", tmp_path / "out", "--mask-price", "1234.5")
    page = open_page(tmp_path / "out/report.html")
    assert cells(page.locator("tr[data-die]"))[0][:2] == ["2", "stays" + HOSTILE[1]]
    assert cells(page.locator("#costs tbody tr")) == [[HOSTILE[1], "1,234.50"]]
    page.get_by_role("button", name="stays", exact=True).click()
    expect(page.locator("#chosen h3")).to_have_text("2: stays")


def test_each_dicing_plan_shows_the_chips_that_it_wins(open_page, tmp_path):
    [plate] = pack(EXAMPLES / "plans.yaml", tmp_path)["plates"]
    page = open_page(tmp_path / "report.html")
    page.locator("tr[data-die]", has_text="radar").click()
    pictures = []
    for index, plan in enumerate(plate["wafer"]["plans"]):
        page.get_by_label("Dicing plan").select_option(index=index)
        expect(page.locator("#chosen")).to_contain_text(f"7.96 × 5.96 mm ({plan['good']['radar']})")
        pictures.append(picture(page.locator("#wafer canvas")).tobytes())
    assert len(set(pictures)) == 2


def test_a_map_takes_the_focus_and_follows_the_keys(open_page, tmp_path):
    pack(write_list(tmp_path, 1, 5000), tmp_path, "--wafer", "4in")
    page = open_page(tmp_path / "report.html")
    canvas = page.locator("#wafer canvas")
    page.get_by_label("Show the whole plate").press("Tab")
    expect(canvas).to_be_focused()
    whole, scrolled = picture(canvas), page.evaluate("scrollY")
    x, y = middle(canvas)
    page.keyboard.press("+")
    assert picture(canvas) != whole
    for key, (across, down) in {"ArrowRight": (40, 0), "ArrowDown": (0, 40), "ArrowLeft": (-40, 0)}.items():
        ahead = shot_at(page, x + across, y + down)
        assert shot_at(page, x, y) != ahead
        page.keyboard.press(key)
        assert shot_at(page, x, y) == ahead
    page.keyboard.press("-")
    assert picture(canvas) == whole and page.evaluate("scrollY") == scrolled


@pytest.mark.parametrize("browser_name", ["chromium"])
def test_one_finger_scrolls_the_page_and_two_zoom_the_map(open_page, tmp_path):
    """Only Chromium can be given touches that it scrolls by."""
    pack(write_list(tmp_path, 1, 5000), tmp_path, "--wafer", "4in")
    page = open_page(tmp_path / "report.html", width=390, has_touch=True, is_mobile=True)
    canvas = page.locator("#wafer canvas")
    tools = page.context.new_cdp_session(page)

    def touch(fingers_at):
        for step in range(11):
            points = [{"x": x, "y": y} for x, y in fingers_at(8 * step)]
            tools.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points}
            )
        # A finger that rests before it lifts does not fling the page on.
        page.wait_for_timeout(200)
        tools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    picture(canvas)
    whole, scrolled = canvas.evaluate("canvas => canvas.toDataURL()"), page.evaluate("scrollY")
    x, y = middle(canvas)
    touch(lambda moved: [(x, y - moved)])
    assert page.evaluate("scrollY") > scrolled + 40
    assert canvas.evaluate("canvas => canvas.toDataURL()") == whole

    x, y = middle(canvas)
    shot, next_shot, scrolled = shot_at(page, x, y), shot_at(page, x + 20, y), page.evaluate("scrollY")
    touch(lambda moved: [(x - 20 - moved, y), (x + 20 + moved, y)])
    assert (shot_at(page, x, y), shot_at(page, x + 100, y)) == (shot, next_shot) and shot != next_shot
    assert page.evaluate("[scrollY, visualViewport.scale]") == [scrolled, 1]
    expect(page.locator("#chosen")).to_be_empty()
    page.touchscreen.tap(x, y)
    expect(page.locator("#chosen h3")).to_have_text("1: die_0")


def test_shots_have_their_numbers_and_a_place_leads_to_its_chip(open_page, tmp_path):
    [plate] = pack(EXAMPLES / "dies.csv", tmp_path, "--wafer", "2in", "--objective", "aspect")["plates"]
    page = open_page(tmp_path / "report.html")
    numbers = {text for text, *_ in painted_texts(page, "#wafer canvas")}
    assert numbers >= {str(number) for number in range(1, len(plate["wafer"]["shots"]) + 1)}

    page.get_by_role("button", name="pll", exact=True).click()
    others = [(text, opacity) for text, _, _, opacity in painted_texts(page, "#plate canvas") if text == "mcu"]
    assert others == [("mcu", 1)]
    place = page.locator("#chosen table").last.locator("tbody tr").nth(5)
    [[shot, x, y]] = cells(place)
    place.get_by_role("button").press("Enter")
    assert shot_at(page, *middle(page.locator("#wafer canvas"))) == int(shot)
    expect(page.locator("#pointed")).to_contain_text(f"({x}, {y}) mm")


def test_a_long_table_is_searched_sorted_and_skipped(open_page, tmp_path):
    flags = ["--wafer", "200mm", "--objective", "aspect", "--time-limit", 0.1, "--formats", "html"]
    dies = pack(write_list(tmp_path, 300, 1200), tmp_path, *flags)["job"]["dies"]
    page = open_page(tmp_path / "report.html")
    shown = page.locator("tr[data-die]:not([hidden])")
    for falling in (False, True):
        page.get_by_role("button", name="Ordered").click()
        assert [int(row[4]) for row in cells(shown)] == sorted((die["order"] for die in dies), reverse=falling)
    expect(page.locator("th[aria-sort=descending]")).to_have_text("Ordered")
    page.locator(".list").get_by_role("button", name="Die", exact=True).click()
    page.get_by_role("searchbox").fill("DIE_29")
    assert [row[1] for row in cells(shown)] == ["die_29", *(f"die_{at}" for at in range(290, 300))]

    page.get_by_role("button", name="Delivered").press("Tab")
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#chosen h3")).to_have_text("291: die_290")
    assert [row[1] for row in cells(page.locator("tr[data-die][aria-current=true]"))] == ["die_290"]
    page.keyboard.press("Tab")
    expect(page.locator("#plate canvas")).to_be_focused()
    page.get_by_role("link", name="Skip the table").press("Enter")
    page.keyboard.press("Tab")
    expect(page.locator("#plate canvas")).to_be_focused()


@pytest.fixture
def twins(tmp_path):
    """A report on two customers' layouts whose paths end alike, each with seven bow ties, and with a warning."""
    for customer, width in [("acme", 2000), ("bolt", 1800)]:
        layout = db.Layout()
        shapes = layout.create_cell("TOP").shapes(layout.layer(1, 0))
        shapes.insert(db.DBox(0, 0, width, 1500))
        for x in range(0, 700, 100):
            shapes.insert(db.DPolygon([db.DPoint(x + dx, y) for dx, y in [(0, 0), (50, 50), (50, 0), (0, 50)]]))
        (tmp_path / customer / "gds").mkdir(parents=True)
        layout.write(str(tmp_path / customer / "gds/top.gds"))
    rows = [
        "name,customer,gds,order qty,qty,colour",
        "temperature_sensor,Acme Semiconductors,acme/gds/top.gds,4000,2,red",
    ]
    (tmp_path / "dies.csv").write_text("\n".join([*rows, "amplifier,Bolt Laboratories,bolt/gds/top.gds,90,1,blue"]))
    flags = ["--wafer=4in", "--yield=90%", "--mask-price=120000", "--formats=html,customers"]
    pack(tmp_path / "dies.csv", tmp_path / "out", *flags)
    return tmp_path / "out/report.html"


def test_it_has_the_warnings_and_each_finding_names_its_owner(open_page, twins):
    page = open_page(twins)
    expect(page.locator("h1")).to_contain_text("3 copies of 2 dies")
    expect(page.locator("#warnings")).to_contain_text("colour")
    expect(page.locator("#warnings")).to_contain_text("--fewest-wafers")
    acme, bolt, clash = cells(page.locator("#findings tbody tr"))
    assert "temperature_sensor (Acme Semiconductors)acme/gds/top.gds" in acme[0] and "and 4 more" in acme[2]
    assert "amplifier (Bolt Laboratories)bolt/gds/top.gds" in bolt[0] and "name-clash" in clash[1]
    assert "`" not in page.locator("body").inner_text()


BROKEN_WORDS = """() => {
    const broken = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        for (const word of walker.currentNode.data.matchAll(/\\b\\w([\\w.,]{0,24}\\w)?\\b/g)) {
            const range = document.createRange();
            range.setStart(walker.currentNode, word.index);
            range.setEnd(walker.currentNode, word.index + word[0].length);
            const lines = new Set([...range.getClientRects()].map(box => Math.round(box.top)));
            if (lines.size > 1 && !walker.currentNode.parentNode.closest("svg")) broken.push(word[0]);
        }
    }
    return broken;
}"""


def test_a_phone_breaks_no_word_and_needs_no_sideways_scrolling(open_page, twins):
    report = open_page(twins, width=390)
    report.get_by_role("button", name="amplifier").click()
    for page in (report, open_page(twins.parent / "customers/Acme Semiconductors/index.html", width=390)):
        assert page.evaluate(BROKEN_WORDS) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_it_is_dark_on_a_dark_screen_and_prints_whole_on_white(open_page, twins):
    page = open_page(twins, color_scheme="dark")
    assert brightness(picture(page.locator("#summary"))) < 60
    assert brightness(picture(page.locator("#wafer canvas")).crop((0, 0, 20, 20))) < 60
    page.get_by_role("searchbox").fill("amplifier")
    twins.with_suffix(".pdf").write_bytes(page.pdf(prefer_css_page_size=True, print_background=True))
    text = run("pdftotext", twins.with_suffix(".pdf"), "-").stdout
    assert all(part in text for part in ("colour", "temperature_sensor\nAcme", "self-crossing", "Saw sheet"))
    run("pdftoppm", "-r", 40, "-png", twins.with_suffix(".pdf"), twins.with_name("page"))
    sheets = [Image.open(file).convert("RGB") for file in sorted(twins.parent.glob("page-*.png"))]
    assert len(sheets) >= 2 and all(brightness(sheet) > 240 for sheet in sheets)
    # The maps are on paper too: they have far more of a die's colour than its row in the table.
    colour = colour_of(page.locator("tr[data-die]").first)
    pixels = Counter(pixel for sheet in sheets for pixel in sheet.get_flattened_data())
    # Firefox compresses a printed map, which shifts its colours a little.
    alike = sum(count for pixel, count in pixels.items() if math.dist(pixel, colour) < 12)
    assert alike > 1000 and pixels[(22, 27, 34)] + pixels[(42, 49, 59)] < 50
