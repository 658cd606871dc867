"""The report's data, and its page in headless Chromium."""

import json
import shutil
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from support.places import EXAMPLES

import fairdraw as fd

DRONE = EXAMPLES / "drone.uvl"
MARKUP = ["<img src=x onerror=alert(1)>", "</script><script>alert(2)</script>", "{{data}}<!--"]


def names(page):
    return page.locator("#features tbody td:first-child")


def test_search_filter_and_sort(show):
    page = show(fd.load(DRONE))
    expect(page.locator("#summary dd").first).to_have_text("2,345")
    expect(names(page)).to_have_count(25)
    page.click("th[data-key=commonality]")
    assert names(page).all_inner_texts()[:2] == ["Sprayer", "Toy"]
    page.click("th[data-key=commonality]")
    expect(names(page).first).to_have_text("Drone")
    page.click("th[data-key=feature]")
    page.fill("#search", "RA")
    expect(names(page)).to_have_text(["Camera", "Frame", "Parachute", "Radio", "Sprayer"])
    page.select_option("#filter", "dead")
    expect(names(page)).to_have_text(["Sprayer"])
    expect(page.locator("#anomalies")).to_contain_text("sum(grams) <= 1900")


def test_the_tree_folds(show):
    page = show(fd.load(DRONE))
    nodes = page.locator("#tree .node")
    page.click("#tree button[aria-label=Frame]")
    expect(nodes).to_have_count(25 - 3)
    page.click("#fold")
    expect(nodes).to_have_count(3)
    page.click("#unfold")
    expect(nodes).to_have_count(25)


def test_light_and_dark(show):
    page, colour = show(fd.load(DRONE)), "getComputedStyle(document.body).backgroundColor"
    light = page.evaluate(colour)
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(colour) != light
    page.click("#theme")
    assert page.evaluate(colour) == light


def test_names_stay_text(show):
    model = fd.Model.from_features(fd.Feature("R").optional(MARKUP), [f'!"{MARKUP[0]}"'])
    page = show(model)
    expect(names(page)).to_have_text(["R", *MARKUP])
    expect(page.locator("#anomalies code")).to_contain_text(MARKUP[0])
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_a_large_model_draws_few_rows_and_keeps_tiny_odds(show):
    large = fd.Feature("Large").optional(f"F{at}" for at in range(18_000))
    page = show(fd.Model.from_features(fd.Feature("R").alternative(large, "Small")))
    page.click("#unfold")
    assert page.locator("*").count() < 5000
    page.eval_on_selector("#features .window", "view => view.scrollTop = view.scrollHeight")
    expect(names(page).last).to_have_text("Small")
    expect(page.locator("#features tbody tr:not(.gap)").last).to_contain_text(
        f"{Decimal(2) ** -18000:.1e}"
    )


@pytest.mark.parametrize("example", ["lunch.cnf", "shifts.xml"])
def test_models_without_a_tree(show, example):
    page = show(fd.load(EXAMPLES / example))
    expect(page.locator("#tree")).to_be_hidden()
    expect(names(page).first).to_be_visible()


def test_estimates_are_marked(show):
    page = show(fd.load(DRONE), "relax")
    expect(page.locator("#notes")).to_contain_text("These are estimates")
    expect(page.locator("#summary")).to_contain_text("95% interval")
    expect(page.locator("#features tr", has_text="Quad")).to_contain_text(" to 0.5")


def test_a_void_model(show):
    page = show(fd.Model.from_features(fd.Feature("R").mandatory("A"), ["!A"]))
    expect(page.locator("#anomalies")).to_contain_text("The model has no solution")
    expect(page.locator("#anomalies code")).to_have_text("!A")


def test_json_has_the_same_data(cli, tmp_path):
    data = json.loads(cli("report", DRONE, "--json", "-o", tmp_path / "drone.html").out)
    odds = fd.Space(fd.load(DRONE)).commonality()
    assert {x["feature"]: x["commonality"] for x in data["features"]} == pytest.approx(odds)
    assert (data["summary"]["count"], data["summary"]["tree_count"]) == (2345, 22681)
    assert [(x["kind"], x["feature"]) for x in data["anomalies"]] == [
        ("dead", "Sprayer"),
        ("false_optional", "GPS"),
    ]
    assert sum(share for _, share in data["sizes"]["shares"]) == pytest.approx(1)
    assert json.dumps(data["atomic_sets"], separators=",:") in (tmp_path / "drone.html").read_text()


def test_a_kconfig_tree_shows_its_menus_and_prompts(show, tmp_path):
    tree = shutil.copytree(EXAMPLES / "router", tmp_path / "router")
    top = tree / "Kconfig"
    top.write_text(top.read_text().replace("USB ports", MARKUP[0]))
    model = fd.load(tree)
    model.add(model.variable("BOARD_RACK"))
    page = show(model)
    shown = page.locator("#tree .name").all_inner_texts()
    assert shown[:3] == ["Router firmware", "Loadable modules", "Board"]
    assert MARKUP[0] in shown
    assert shown[shown.index("Networking") + 2 :][:2] == ["Wireless", "WPA encryption"]
    page.fill("#search", "tunnels")
    expect(names(page)).to_have_count(3)
    expect(page.locator("#anomalies")).to_contain_text("WIFI depends on !BOARD_RACK")
    expect(page.locator("#anomalies")).to_contain_text("net/Kconfig:9")
