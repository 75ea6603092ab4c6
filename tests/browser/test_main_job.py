"""Lab data to outdoor bands and a failure-time histogram, as a user would get there."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.experiments import chamber_test

ENGINE_WORK = re.compile(r"modelling|_life$|_predicted|_checks")


def value(text):
    return float(re.search(r"[−\d.,]+", text).group().replace("−", "-").replace(",", ""))


def days(text):
    return value(text) * (365 if "years" in text else 1)


def says(tab, words):
    expect(tab.result.get_by_text(words).first).to_be_visible()


def with_lab_file(tab, table, path):
    table = table.drop(columns=["row", "material", "wavelength_nm", "half_width_nm"])
    table.rename(columns={"dosage": "dose (kJ/m²)"}).to_csv(path, index=False)
    return tab.new_project().upload("#drop-lab", path).click("Weather").click("Add Miami")


def test_the_first_page_is_a_finished_example_and_returning_recomputes_nothing(tab):
    assert re.fullmatch(
        r"9 in 10 panels last at least \d+ days in Miami\.", tab.open("/").headline()
    )
    says(tab, "were simulated, not measured")
    says(tab, "the 95 % bands hold")
    pages = ["Lab effects", "Lab model", "Outdoor", "Service life", "What-if", "Overview"]
    headlines = [tab.go(page).headline() for page in pages]
    done = len(tab.server.computed())
    assert [tab.go(page).headline() for page in pages] == headlines
    assert len(tab.server.computed()) == done

    tab.go("Lab effects").set("effects.scale", "Log effects")
    for factor in ("Wavelength", "Intensity", "Temperature", "Humidity"):
        assert tab.traces(factor)[-1]["points"] == 4
    tab.go("Lab model").set("lab.shown", ["35 °C / 25 % RH"])
    tab.go("Outdoor").set("outdoor.band", "The true path")
    assert not [name for name in tab.server.computed()[done:] if ENGINE_WORK.search(name)]


def test_nist_panels_get_bands_a_calibration_and_an_update(tab, shared):
    folder = shared / "data/nist-outdoor"
    tab.new_project().click("Outdoor panels").upload("#drop-outdoor", folder / "Coatingout.csv")
    tab.click("Weather").upload("#drop-weather", folder / "Coatingenv.csv").click("Add Miami")
    tab.go("Outdoor")
    assert value(tab.stat("Dose factor")) == pytest.approx(0.24, abs=0.005)
    assert value(tab.stat("Mean squared error")) < 0.0008
    says(tab, "4 of the measurements fall past the end of their weather")
    expect(tab.card("Predictions")).to_contain_text("G10-10")

    tab.set("outdoor.calibrate", False)
    says(tab, "NIST epoxy, as published")
    says(tab, "absorbed dose")
    names = [trace["name"] for trace in tab.traces("Each panel")]
    assert (names.count("95 % band"), names.count("No weather")) == (28, 4)
    assert value(tab.stat("Mean squared error")) == pytest.approx(0.034)

    tab.set("outdoor.calibrate", True).set("update.readings", 10).click("Field update")
    assert value(tab.stat("MSE of later readings")) < 0.0007
    assert 0 < days(tab.stat("Remaining life, B10")) < days(tab.stat("Remaining life, median"))


def test_amsterdam_gives_a_histogram_and_a_bad_threshold_a_message(tab, shared):
    epw = shared / "data/weather/NLD_Amsterdam062400_IWEC.epw"
    tab.new_project().click("Weather").upload("#drop-weather", epw)
    tab.go("Service life").set("model.source", "NIST epoxy, as published")
    assert "amsterdam" in tab.headline().lower()
    assert tab.traces("Failure times")[0] == {"name": "Simulated", "type": "bar", "points": 50}
    assert value(tab.stat("Never fail")) == pytest.approx(3.5, abs=0.5)
    before = tab.headline()
    tab.set("life.threshold", 0.4)
    says(tab, "must be a change below zero")
    assert tab.set("life.threshold", -0.4).headline() == before


def test_one_click_excludes_the_condition_that_breaks_the_laws(tab, shared):
    tab.new_project().upload("#drop-lab", shared / "data/lab-simulated/lab.csv").go("Lab model")
    says(tab, "55 °C / 75 % RH breaks the fitted laws")
    tab.click("Exclude 55 °C / 75 % RH").click("Give 353 nm its own parameter")
    expect(tab.result.get_by_text("breaks the fitted laws")).to_have_count(0)
    assert value(tab.stat("Activation energy")) == pytest.approx(2036.031 * 8.314e-3, abs=0.02)
    assert value(tab.stat("RH of slowest damage")) == pytest.approx(45.56, abs=0.02)


def test_24_panels_under_one_lamp_reach_a_service_life(tab, tmp_path):
    with_lab_file(tab, chamber_test().table, tmp_path / "uva.csv").go("Lab model")
    says(tab, "24 specimens")
    says(tab, "cannot show the effect of wavelength")
    assert tab.stat("Reciprocity exponent") == "Not tested"
    tab.go("Service life")
    says(tab, "only a placeholder")
    tab.set("life.threshold", -30)
    assert days(tab.stat("Median life")) == pytest.approx(5 * 365, rel=0.15)
    says(tab, "has not been checked against outdoor panels")
    assumed = days(tab.stat("B10 life"))

    tab.go("Lab model").field("lab.known").get_by_role("button", name="Add").click()
    tab.wait().set_cell("lab.known", 1, "Parameter", "Wavelength slope βλ (per nm)")
    tab.set_cell("lab.known", 1, "Standard uncertainty", 0.001).set_cell(
        "lab.known", 1, "Value", -0.03
    )
    assert days(tab.go("Service life").stat("B10 life")) > 1.1 * assumed


def test_a_rising_response_has_its_own_fit_and_threshold(tab, tmp_path):
    gloss = chamber_test().table.assign(response="gloss")
    yellowing = gloss.assign(response="yellowing", damage=gloss["damage"] / -10)
    with_lab_file(tab, pd.concat([gloss, yellowing]), tmp_path / "two.csv").go("Service life")
    tab.set_cell("life.thresholds", 1, "Threshold", -30).set_cell(
        "life.thresholds", 2, "Threshold", 3
    )
    life = tab.stat("B10 life")
    tab.set("lab.response", "yellowing")
    says(tab, "yellowing has changed by +3")
    assert tab.stat("B10 life") == life
    assert value(tab.go("Lab model").stat("Asymptote")) == pytest.approx(8, abs=0.6)


def test_a_slider_moves_the_answer_and_scenarios_are_kept(tab):
    baseline = days(tab.open("/what-if").stat("B10 life"))
    assert days(tab.set("whatif.warmer_c", 5).stat("B10 life")) < baseline
    assert "shorter" in tab.headline()
    tab.set("scenarios.name", "Hot roof").click("Save as Hot roof").click("Back to the baseline")
    assert days(tab.stat("B10 life")) == baseline
    assert days(tab.set("whatif.uv_pct", -20).stat("B10 life")) > baseline
    expect(tab.card("Saved scenarios")).to_contain_text("Air temperature: 5 °C")
    assert days(tab.click("Load Hot roof").stat("B10 life")) < baseline


def test_three_sites_are_ranked_and_a_cycle_can_be_edited(tab):
    tab.open("/what-if").click("Sites and materials")
    sites = tab.card("Longest life first").locator("tbody td:nth-child(2)").all_inner_texts()
    assert sites == ["Sand Point", "Greensboro", "Miami"]

    def hours():
        return value(
            tab.click("Chamber equivalence").result.get_by_text("equal a year").inner_text()
        )

    preset = hours()
    tab.click("Edit this cycle").set_cell("chamber.steps", 1, "W/m²/nm at 340 nm", 1.78)
    assert hours() == pytest.approx(preset / 2, rel=0.02)


def test_a_better_test_plan_can_be_adopted(tab):
    proposed, better = (
        value(tab.open("/test-plan").stat(s)) for s in ("Proposed plan", "Better allocation")
    )
    assert better < proposed
    assert value(tab.click("Adopt the better allocation").stat("Proposed plan")) == better
