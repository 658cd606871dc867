"""Clicks on the report in headless Chromium, against brute force and against Python."""

import csv
import io
import json
import random
from collections import Counter
from fractions import Fraction

import pytest
from playwright.sync_api import expect
from scipy.stats import chisquare
from support.answers import SIGNIFICANCE
from support.places import CORPUS, EXAMPLES, SAILBOAT, needs_corpus
from support.random_models import cnf_case, formula_case, tree_case

import fairdraw as fd

DRONE = EXAMPLES / "drone.uvl"
SEEDED = """() => {
    let state = 1n;  // Knuth's MMIX generator, of which the upper half is used
    const step = () => BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    const next = () => (state = step()) >> 32n;
    crypto.getRandomValues = (array) => array.fill(next() << 32n | next());
}"""
SHOWN_ROWS = """() => [...document.querySelectorAll("#features tbody tr:not(.gap)")].map(
    ({cells}) => [cells[0].title, cells[0].firstChild.classList[1], cells[1].title])"""
DRAWN = """count => Array.from({length: count}, () => {
    document.querySelector("#draw").click();
    return document.querySelector("#product p").textContent;
})"""


def click(page, name, section="#features"):
    if section == "#features":
        page.fill("#search", name)
    page.locator(f"{section} .pick[aria-label^={json.dumps(name + ': ')}]").dispatch_event("click")
    page.fill("#search", "")


def downloaded(page, button):
    with page.expect_download() as download:
        page.dispatch_event(button, "click")
    return download.value.path()


def table(page):
    text = downloaded(page, "#csv").read_text()
    return {row["feature"]: row for row in csv.DictReader(io.StringIO(text))}


def left(page):
    return int(page.get_attribute("#left b", "title"))


@pytest.mark.parametrize("make", [tree_case, cnf_case, formula_case])
def test_random_clicks_equal_brute_force(show, write, make):
    rng = random.Random(5)
    cases = (case for case in iter(lambda: make(rng, write), None) if len(case.solutions) > 5)
    for case in (next(cases) for _ in range(3)):
        page, made = show(case.model), {}
        labelled = {
            name if value is True else f"{name}={value}": {
                x for x in case.solutions if x[at] == value
            }
            for at, name in enumerate(case.domains)
            for value in case.domains[name]
            if value is not False
        }

        def rows_left(choices, case=case, labelled=labelled):
            return {
                x
                for x in case.solutions
                if all((x in labelled[k]) == v for k, v in choices.items())
            }

        for label in rng.choices(list(labelled), k=6):
            click(page, label)
            if label not in made and set() < labelled[label] & rows_left(made) < rows_left(made):
                made[label] = True
            elif made.pop(label, False) and rows_left(made | {label: False}):
                made[label] = False
            rows = rows_left(made)
            assert left(page) == len(rows)
            counts = {label: len(having & rows) for label, having in labelled.items()}
            for name, state, share in page.evaluate(SHOWN_ROWS):
                settled = {0: "excluded", len(rows): "chosen" if name in made else "forced"}
                assert state == settled.get(counts[name], "open")
                assert float(share) == pytest.approx(counts[name] / len(rows))
        assert {label: int(row["count"]) for label, row in table(page).items()} == counts
        saved = json.loads(downloaded(page, "#save").read_text())
        assert {tuple(row.values()) for row in fd.Space(case.model).given(saved)} == rows


@needs_corpus
def test_clicks_on_a_real_model_equal_python(show, tmp_path):
    space, rng = fd.Space(fd.load(CORPUS / "uvl" / "automotive01.uvl")), random.Random(1)
    page = show(space)
    assert (tmp_path / "report.html").stat().st_size < 2e6
    for clicks in (1, 2, 1, 2, 1):
        name = rng.choice([name for name, share in space.commonality().items() if 0 < share < 1])
        for _ in range(clicks):
            click(page, name)
        space = space.given({name: clicks == 1})
    total = left(page)
    assert total == space.count()
    assert {
        x: Fraction(int(y["count"]), total) for x, y in table(page).items()
    } == space.commonality()


def test_the_tree_says_why_a_feature_is_settled_and_undoes_choices(show, cli):
    page = show(fd.load(SAILBOAT))
    page.click('#tree [aria-label="Radial: open"]')
    page.keyboard.press("Enter")  # the focus has stayed
    page.click('#tree [aria-label="Multi: open"]')
    assert page.locator("#tally b").all_inner_texts() == ["1", "4", "2", "0"]
    page.click('#tree [aria-label="Spi: forced"]')
    expect(page.locator("#message")).to_have_text("Spi is forced by your choice: Multi.")
    assert cli("count", SAILBOAT, "--given", downloaded(page, "#save")).out == "1\n"
    page.click("#made .chip >> text=not Radial")
    assert left(page) == 2
    page.click("#clear")
    assert left(page) == 6


def test_forced_and_excluded_do_not_depend_on_rounding(show):
    large = fd.Feature("Large").optional(f"F{at}" for at in range(1200))
    page = show(fd.Model.from_features(fd.Feature("R").alternative(large, "Small").optional("X")))
    click(page, "X")
    rows = table(page)
    assert (rows["Large"]["state"], rows["Small"]["state"]) == ("open", "open")
    assert Fraction(rows["Small"]["commonality"]) * 2**1200 == pytest.approx(1)
    click(page, "Small")
    assert left(page) == 1


def test_random_products_are_uniform_and_keep_the_choices(show):
    page = show(fd.Space(fd.load(DRONE)).given({"Quad": True}).where("sum(grams) < 1100"))
    space = (
        fd.Space(fd.load(DRONE)).given({"Quad": True, "Camera": True}).where("sum(grams) < 1100")
    )
    click(page, "Camera")
    page.evaluate(SEEDED)
    seen = Counter(page.evaluate(DRAWN, 20 * space.count()))
    assert seen.keys() == {", ".join(name for name in row if row[name]) for row in space}
    biased = [count * (1 + at % 2) for at, count in enumerate(seen.values())]
    assert chisquare(biased).pvalue < SIGNIFICANCE < chisquare(list(seen.values())).pvalue
    assert json.loads(downloaded(page, "#save-product").read_text()) in space
    assert json.loads(downloaded(page, "#save").read_text()) == {"Quad": True, "Camera": True}


def test_a_random_product_keeps_every_digit_of_a_wide_integer(show):
    model = fd.Model()
    model.add(model.boolean("high") == (model.integer("address", -5, 2**62) > 2**62 - 3))
    click(page := show(model), "high")
    page.click("#draw")
    assert json.loads(downloaded(page, "#save-product").read_text())["address"] in range(
        2**62 - 2, 2**62 + 1
    )


def test_odd_names_stay_text_in_choices_and_downloads(show, cli, tmp_path):
    names = ["=1+1", "<img src=x onerror=alert(1)>", "a,b", "__proto__"]
    model = fd.Model.from_features(fd.Feature("R").optional(names))
    page = show(model)
    for name in names:
        click(page, name)
    page.click("#draw")
    assert page.locator("#made .chip").all_inner_texts() == names
    assert list(table(page)) == ["R", "'=1+1", *names[1:]]
    fd.Space(model).save(tmp_path / "odd.fdc")
    assert cli("count", tmp_path / "odd.fdc", "--given", downloaded(page, "#save")).out == "1\n"


def test_a_circuit_too_large_to_embed_gives_a_static_page(show, monkeypatch):
    monkeypatch.setattr("fairdraw.report.live.MOST_EDGES", 10)
    page = show(fd.load(DRONE))
    expect(page.locator("#notes")).to_contain_text("too large")
    expect(page.locator("#panel")).to_be_hidden()
    assert (page.locator("button.pick").count(), len(table(page))) == (0, 25)


def test_a_notebook_shows_the_same_page(visit, write):
    frame = fd.Analysis(fd.Space(fd.load(SAILBOAT)))._repr_html_()
    page = visit(write(f"<!DOCTYPE html><link rel=icon href=data:,>{frame * 2}", "notebook.html"))
    first, second = page.frames[1:]
    first.click('#tree [aria-label="Multi: open"]')
    assert (left(first), left(second)) == (2, 6)


def test_a_printout_has_every_row(show):
    groups = (fd.Feature(f"G{a}").optional(f"F{a}_{b}" for b in range(49)) for a in range(3))
    page = show(fd.Model.from_features(fd.Feature("R").optional(groups)))
    page.emulate_media(media="print")
    for rows in ("#tree .node", "#features tbody tr:not(.gap)"):
        expect(page.locator(rows)).to_have_count(151)
    assert page.eval_on_selector_all(
        ".window", "all => all.every(x => x.scrollHeight <= x.clientHeight + 1)"
    )


def test_a_phone_shows_whole_numbers_and_does_not_scroll_sideways(show):
    page = show(fd.load(DRONE))
    page.set_viewport_size({"width": 360, "height": 700})
    cut = "all => all.filter(x => x.scrollWidth > x.clientWidth).map(x => x.textContent)"
    assert page.eval_on_selector_all("html, .window, td:not(:first-child), dd", cut) == []
