"""The page, in real Chromium. Every test also fails on a console error or a request."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import scp.plot.page
from scp.model.geometry import positions
from scp.plot import save
from scp.plot.scene import Scene
from tests.plot import chromium
from tests.plot.timetables import deliveries, shuttles
from tests.without_roads import in_order, on_matrix, on_metric, with_fleet

INK = """id => {
  const { width, height } = byId(id);
  const pen = new OffscreenCanvas(width, height).getContext("2d");
  pen.drawImage(byId(id), 0, 0);
  const pixels = pen.getImageData(0, 0, width, height).data;
  const ink = { blue: 0, orange: 0 };
  for (let i = 0; i < pixels.length; i += 4) {
    const warmth = pixels[i + 3] > 100 ? pixels[i] - pixels[i + 2] : 0;
    ink.blue += warmth < -80;
    ink.orange += warmth > 80;
  }
  return ink;
}"""


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright", reason="Playwright is not installed")
    if chromium.find() is None:
        pytest.skip(chromium.MISSING)
    with chromium.launched() as browser:
        yield browser


@pytest.fixture
def opened(browser, tmp_path):
    """Gives the page of a plan, opened offline."""
    context = browser.new_context(offline=True, viewport={"width": 1100, "height": 700})
    path, trouble = tmp_path / "tour.html", []

    def opened(scenario, plan, **options):
        save(scenario, plan, path, **options)
        page = context.new_page()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("request", lambda asked: asked.url == path.as_uri() or trouble.append(asked.url))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert trouble == []


def pixel(page, expression):
    """Where a position in the page's data is in the window."""
    x, y = page.evaluate(f"(([x, y]) => [screenX(x), screenY(y)])({expression})")
    stage = page.locator("#stage").bounding_box()
    return np.array([stage["x"] + x, stage["y"] + y], float)


def stop(page, leg):
    return pixel(page, f"legs.starts.slice({2 * leg})")


def slide(page, share):
    page.locator("#slider").fill(str(share))
    return page.inner_text("#status")


def test_summary_credit_and_switches(opened, helsinki):
    page = opened(*helsinki)
    assert f"{helsinki[1].length / 1000:.4g} km" in page.inner_text("#summary")
    assert "© OpenStreetMap contributors" in page.inner_text("#small-print")
    assert min(page.evaluate(INK, "map").values()) > 1000
    page.uncheck("#show-loaded")
    ink = page.evaluate(INK, "map")
    assert ink["blue"] == 0 < ink["orange"]
    page.uncheck("#show-empty")
    assert page.evaluate(INK, "map") == {"blue": 0, "orange": 0}


def test_north_is_up_unless_the_map_is_turned(opened, helsinki):
    scenario, plan = helsinki
    longitude, latitude = positions(scenario.network, Scene(scenario, plan).legs.starts[:6]).T
    page = opened(scenario, plan, title="<b>Mine</b>")
    x, y = np.transpose([stop(page, leg) for leg in range(6)])
    assert np.corrcoef(x, longitude)[0, 1] > 0.9999 < np.corrcoef(-y, latitude)[0, 1]
    assert page.is_hidden("#north")
    assert page.inner_text("h1") == page.title() == "<b>Mine</b>"

    page = opened(scenario, plan, turn=90, title=False)
    x, y = np.transpose([stop(page, leg) for leg in range(6)])
    assert np.corrcoef(-x, latitude)[0, 1] > 0.9999
    assert page.is_visible("#north")
    assert page.is_hidden("h1")


def test_hover_gives_a_demands_id_and_lengths(opened, planned, street):
    scenario, plan = planned(street)
    page = opened(scenario, plan)
    bricks = 2 * plan.routes[0].demands.index("bricks")
    page.mouse.move(*(stop(page, bricks) + stop(page, bricks + 1)) / 2)
    assert page.is_visible("#tip")
    page.mouse.move(*stop(page, bricks))
    tip = page.inner_text("#tip").split("\n")
    assert tip[0] == "Demand bricks"
    assert tip[2:] == ["Empty to its pickup: 200 m", "Loaded: 300 m"]
    page.mouse.move(450, 100)
    assert page.is_hidden("#tip")


def test_slider_and_buttons_drive_the_vehicle(opened, planned, street):
    street["vehicles"] = [{"id": "truck", "start": {"node": "a"}, "end": {"node": "b"}}]
    page = opened(*planned(street))
    assert slide(page, 0.25) == "250 m of 1,000 m · carrying sand (load 1 of 2)"
    early = page.evaluate(INK, "live")["blue"]
    assert slide(page, 0.5) == "500 m of 1,000 m · empty, to the pickup of bricks (load 2 of 2)"
    assert page.evaluate(INK, "live")["blue"] > early > 0
    page.click("#next")
    assert page.inner_text("#status").startswith("600 m of 1,000 m · carrying bricks")
    page.click("#back")
    assert page.inner_text("#status").startswith("400 m")
    assert slide(page, 0.95).endswith("empty, to the route's end")
    page.click("#play")
    page.locator("#status", has_text="finished").wait_for()
    assert (page.inner_text("#play"), page.input_value("#slider")) == ("Play", "1")


def test_drag_pans_and_wheel_zooms_about_the_pointer(opened, planned, street):
    page = opened(*planned(street))
    first, second = stop(page, 0), stop(page, 1)
    page.mouse.move(600, 300)
    page.mouse.down()
    page.mouse.move(640, 280)
    page.mouse.up()
    assert stop(page, 0) - first == pytest.approx([40, -20])
    page.click("#zoom-fit")
    assert stop(page, 0) == pytest.approx(first)
    bar = page.locator("#scale")
    metres = 300 * bar.bounding_box()["width"] / np.hypot(*(second - first))
    assert bar.inner_text() == f"{metres:.0f} m"
    page.mouse.move(*first)
    page.mouse.wheel(0, -400)
    page.locator("#scale", has_not_text=f"{metres:.0f} m").wait_for()
    assert stop(page, 0) == pytest.approx(first, abs=2)
    assert np.hypot(*(stop(page, 1) - first)) > 2 * np.hypot(*(second - first))


def test_users_text_stays_text(opened, planned, street):
    odd = "</script><!--<b>$data ${x} &amp;"
    street["name"] = street["network"]["unit"] = street["demands"][0]["id"] = odd
    street["demands"].pop()
    street["vehicles"] = [{"id": odd}, {"id": odd + "2"}]
    page = opened(*planned(street))
    page.mouse.move(*stop(page, 0))
    assert page.title().startswith(odd)
    for part in ("h1", "#summary", "#vehicles", "#status", "#tip", "#scale"):
        assert odd in page.inner_text(part)
    assert page.locator("b").count() == 0


def test_ten_thousand_demands_keep_their_ids_and_the_player(opened, large):
    page = opened(*large)
    assert "of 10,000)" in slide(page, 0.5)
    page.mouse.move(*stop(page, 14_000))
    demand, load = page.inner_text("#tip").split("\n")[:2]
    number = int(load.split()[1].replace(",", ""))
    assert demand == f"Demand {large[1].routes[0].demands[number - 1]}"
    page.mouse.down()
    page.mouse.move(700, 300)
    page.locator("#map:not([style*=translate])").wait_for()  # Drawn afresh once it rests.


def test_above_its_limit_the_page_is_a_flow_map(opened, planned, street, monkeypatch):
    monkeypatch.setattr(scp.plot.page, "PAGE_LOADS", 200)
    street["demands"][0]["count"] = 200
    page = opened(*planned(street))
    assert page.is_hidden("#player")
    assert page.inner_text("#remark").startswith("Flow map")
    page.mouse.move(*pixel(page, "[0, -0.5]"))
    assert page.inner_text("#tip").split("\n") == [
        "Road main",
        "Loaded trips: 200",
        "Empty trips: 200",
    ]


@pytest.mark.parametrize("demands", [12, 200])
def test_a_vehicle_of_a_fleet_can_be_chosen(opened, fleet_of, demands):
    scenario, plan = fleet_of(3, demands)
    page = opened(scenario, plan)
    rows = page.locator("#vehicles tbody tr")
    for route, row in zip(plan.routes, rows.all_inner_texts(), strict=True):
        name, loads, length, _ = row.split("\t")
        assert (name, int(loads)) == (route.vehicle, len(route.order))
        assert float(length) == pytest.approx(route.length, abs=0.06)
    assert "vehicles:" in slide(page, 0.3)
    rows.first.click()
    ink = page.evaluate(INK, "map")
    assert ink["orange"] == 0 < ink["blue"]
    assert f"of {len(plan.routes[0].order)})" in page.inner_text("#status")


def test_skipped_loads_and_idle_vehicles_are_listed(opened, mixed_fleet):
    page = opened(*mixed_fleet)
    assert mixed_fleet[1].skipped[0].reason in page.text_content("#skipped")
    assert page.locator("tr.idle").count() == 1
    assert slide(page, 1).endswith("finished")


def test_no_demands_or_no_driving(opened, planned, street):
    street["demands"] = [{"pickup": {"node": "a"}, "delivery": {"node": "a"}}]
    page = opened(*planned(street))
    page.click("#play")
    assert page.inner_text("#status") == "0 m of 0 m · finished"
    page = opened(*planned({**street, "demands": []}))
    page.mouse.move(700, 300)
    assert page.inner_text("h1") == "bend: 0 loads"
    assert page.is_hidden("#player")


def test_a_matrix_is_played_and_its_places_are_named(opened):
    costs, names = [[0, 0, 9], [7, 0, 4], [6, 3, 0]], ["<b>dock", "yard", "gate"]
    page = opened(*in_order(on_matrix(costs, [(0, 1), (2, 0)], names)))
    assert "Schematic" in page.inner_text("#small-print")
    assert page.evaluate("legLine(0).length") == 3  # It costs nothing, but is drawn.
    page.mouse.move(*stop(page, 2))
    assert page.inner_text("#tip").split("\n")[:3] == ["Demand 2", "From gate", "To <b>dock"]
    assert slide(page, 0.7) == "7 of 10 · carrying 2 (load 2 of 2)"
    half = "(({ x, y }) => [x, y])(legLine(2, 3).at(-1))"
    assert pixel(page, half) == pytest.approx((stop(page, 2) + stop(page, 3)) / 2, abs=0.1)


def test_a_cranes_axes_give_its_own_coordinates(opened):
    page = opened(*in_order(on_metric("chebyshev", [(0, 0, 200, 4), (70, 1, 9, 2)], unit="s")))
    assert page.is_hidden("#scale")
    at = page.evaluate("[screenX(legs.ends[0]), screenY(legs.ends[1])]")
    for axis, value in enumerate((200, 4)):
        ticks = sorted((each["value"], each["pixel"]) for each in page.evaluate(f"ticks({axis})"))
        assert np.interp(value, *np.transpose(ticks)) == pytest.approx(at[axis], abs=0.1)


def test_no_line_is_drawn_back_across_a_world_map(opened):
    trips = [(150, 0, -150, 0), (-90, 60, -30, 60), (30, 60, 90, 60)]
    page = opened(*in_order(on_metric("geodesic", trips)))
    page.mouse.move(*(stop(page, 0) + stop(page, 1)) / 2)
    assert page.is_hidden("#tip")
    assert page.evaluate("legLine(0).filter(({ jump }) => jump).length") == 1


def test_a_flow_map_without_roads_speaks_of_links(opened):
    scenario = with_fleet(on_matrix([[0, 1], [1, 0]], [(0, 1)] * 6, ["a", "b"]), 2)
    page = opened(*in_order(scenario), view="flow")
    page.mouse.move(*pixel(page, "[0, 0]"))
    assert page.inner_text("#tip").split("\n")[:2] == [
        "Link a – b, all vehicles",
        "Loaded trips: 6",
    ]
    assert "road" not in page.inner_text("body").lower()


def test_a_timed_plan_is_described_and_played_by_the_clock(opened):
    page = opened(*deliveries())
    assert page.evaluate("describeLeg(3)")[5:9] == [
        "Waits at the pickup: 10.17 min", "Pickup: 00:33:20",
        "Waits at the delivery: 100 s", "Delivery: 00:41:40",
    ]  # fmt: skip
    assert "Pickup: 00:18:20" in page.evaluate("describeLeg(5)")
    assert "Arrives: 00:45" in page.evaluate("describeLeg(4)")
    assert min(page.evaluate(INK, "day-chart").values()) > 1000
    status = "00:17 · vehicles: 0 loaded, 0 empty, 1 at a stop, 1 not started, 0 finished"
    assert slide(page, round(120 / 1800, 6)) == status
    assert slide(page, 0.25).startswith("00:22:30 · vehicles: 1 loaded, 1 empty")
    page.click("#vehicles tbody tr")
    assert page.inner_text("#day-title") == "Vehicle van"
    assert slide(page, 0.5) == "00:30 · at the pickup of bricks (load 2 of 2)"
    page.click("#next")
    assert page.inner_text("#status") == "00:40 · at the delivery of bricks (load 2 of 2)"


def test_a_page_with_no_legs_has_the_vehicles_in_use_and_dates(opened):
    scenario, plan = shuttles(12, 3, "2024-03-04")
    page = opened(scenario, plan, view="flow")
    assert page.inner_text("#day-title") == "Vehicles in use, of 12"
    first = datetime(2024, 3, 4) + timedelta(seconds=scenario.demands.times.pickup_earliest.min())
    assert (
        page.inner_text("#day-times :first-child") == page.evaluate("formatTime(0)") == str(first)
    )
