"""The interim update."""

import json
import shutil

import pytest
from documents import paragraphs, pdf_pages
from french import COMMON_ENGLISH, words
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment, InputError
from shrimp_book.report.shared.record import provenance

RULE = {"points": [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.05}]}
ADVICE = {"usr": {"rule": "mean", "fraction": 0.5}, "harvest_rule": RULE}


def published(assessment, folder):
    """As much of a build as an update reads."""
    (folder / "results").mkdir(parents=True)
    (folder / "results" / "summary.json").write_text(json.dumps(assessment.summary()))
    (folder / "provenance.json").write_text(json.dumps(provenance(assessment.stock)))
    return folder


def scale_survey(folder, year, factor):
    edit_table(
        folder,
        "index",
        lambda table: table.assign(
            biomass_t=table["biomass_t"].mask(table["year"] == year, table["biomass_t"] * factor)
        ),
    )


def tripped(update):
    return {one["name"]: one["tripped"] for one in update.summary()["update"]["triggers"]}


@pytest.fixture
def full(ess, tmp_path):
    configure(ess, advice=ADVICE)
    return published(Assessment(ess, 2016), tmp_path / "reports" / "2016")


def test_the_advice_stands_in_2017_and_is_reopened_if_that_survey_is_cut(ess, full, shrimp):
    then, out = json.loads((full / "results" / "summary.json").read_text()), full.parent
    command = "update", ess, "--previous", full, "--year", 2017, "--out", out
    status, printed = shrimp(*command, "--language", "en,fr")
    assert status == 0 and "The advice stands" in printed
    now = json.loads((out / "2017-update" / "results" / "summary.json").read_text())
    assert now["update"]["reopen"] is False and now["update"]["lacks"] == []
    assert (now["lrp"], now["usr"]) == (then["lrp"], then["usr"]) and now["usr"] != Assessment(
        ess, 2017
    ).status().usr
    assert now["harvest_rule"]["tac_t"] == pytest.approx(0.05 * now["biomass_t"])
    survey, forecast = now["update"]["triggers"][0], then["for_updates"]["survey_forecast"][0]
    assert (survey["value"], survey["lower"], survey["upper"]) == (
        23382,
        forecast["lower"],
        forecast["upper"],
    )
    assert f"{round(forecast['upper'], -3):,.0f} t in 2017" in Assessment(ess, 2016).triggers()
    for edition in ("2017-update", "2017-update-fr"):
        assert 2 <= len(pdf_pages((out / edition / "update.pdf").read_bytes())) <= 3
    french = " ".join(paragraphs(out / "2017-update-fr" / "update.docx")[1:]).partition("SOURCES DE R")[0]
    assert "est maintenu" in french and not words(french) & COMMON_ENGLISH

    scale_survey(ess, 2017, 0.3)
    assert "should be reopened" in shrimp(*command, "--format", "docx")[1]
    now = json.loads((out / "2017-update" / "results" / "summary.json").read_text())
    assert now["update"]["reopen"] is True and now["update"]["triggers"][0]["tripped"]
    text = " ".join(paragraphs(out / "2017-update" / "update.docx"))
    assert "below the 90% interval" in text and "provisional" in text
    with pytest.raises(InputError, match="from an interim update"):
        Assessment(ess, 2018).update(out / "2017-update")


def test_the_full_assessments_rule_and_triggers_are_held_and_changed_settings_are_named(ess, tmp_path):
    configure(ess, advice=ADVICE, triggers={"indicators": {"survey_recruits": {"below": 30}}})
    full = published(Assessment(ess, 2016), tmp_path / "2016")
    laxer = {"survey_recruits": {"below": 1}, "gulf_cpue": {"fall": 0.5}, "effort": {"above": 1}}
    configure(
        ess, advice={"harvest_rule": {"points": [{"at": "lrp", "rate": 0.3}]}}, triggers={"indicators": laxer}
    )
    update = Assessment(ess, 2017).update(full)
    assert tripped(update) == {
        "survey": False,
        "zone": False,
        "survey_recruits": True,
        "gulf_cpue": False,
        "effort": None,
    }
    assert update.reopen and update.summary()["harvest_rule"]["rate"] == 0.05
    assert "settings have changed" not in update.verdict()
    configure(ess, model={"catchability": 0.7})
    verdict = Assessment(ess, 2017).update(full).verdict().replace("\\", "")
    assert "model.catchability went from 1.0 to 0.7" in verdict and "has been revised by +" in verdict


def test_advice_cannot_stand_on_another_scale(ess, full):
    update = Assessment(ess, 2017).variant(model={"catchability": 0.5}).update(full)
    assert update.reopen and not any(tripped(update).values()) and "so different a scale" in update.verdict()


def test_a_guess_that_an_index_is_in_tonnes_is_held(reference, tmp_path):
    """Otherwise a held LRP could itself overturn the guess, and be set against a stock of another size."""
    folder = reference / "pandalus" / "sfa-6"
    full = published(Assessment(folder, 2011), tmp_path / "2011")
    path = full / "results" / "summary.json"
    then = json.loads(path.read_text())
    assert then["for_updates"]["swept_area"] == ["Survey"]
    for reading in (["Survey"], []):
        path.write_text(json.dumps(then | {"for_updates": then["for_updates"] | {"swept_area": reading}}))
        assert list(Assessment(folder).update(full).study.production_data.inputs.swept_area) == reading


def test_a_change_of_zone_alone_reopens_it(ess, tmp_path):
    configure(ess, advice={"basis": "ssb", "usr": {"rule": "fixed", "tonnes": 14558}})
    update = Assessment(ess, 2017).update(published(Assessment(ess, 2016), tmp_path / "2016"))
    assert update.reopen and tripped(update) == {"survey": False, "zone": True}


def test_advice_that_stands_does_not_pass_for_a_safe_rule(ess, tmp_path):
    configure(ess, advice=ADVICE | {"harvest_rule": {"points": [{"at": "lrp", "rate": 0.25}]}})
    update = Assessment(ess, 2017).update(published(Assessment(ess, 2016), tmp_path / "2016"))
    assert not update.reopen and "does not show that the rule's TAC is safe" in update.verdict()


def test_a_catch_over_the_rules_tac_is_stated(ess, full):
    assert "The catch of 2017 was 2\\,440 t\\, where" in Assessment(ess, 2017).update(full).verdict()


def test_without_a_new_survey_or_a_sound_fit_it_cannot_stand(ess, full):
    unsurveyed = Assessment(ess, 2017).variant(exclude_years=[2017]).update(full)
    assert unsurveyed.reopen and "no survey since 2016" in unsurveyed.verdict()
    failed = Assessment(ess, 2017).variant(model={"catchability": 30}).update(full)
    assert failed.reopen and failed.summary()["harvest_rule"] is None
    assert (
        "cannot be confirmed" in failed.verdict() and "no catch advice" in failed.science_advice()["advice"]
    )
    assert failed.panels().chart and len(failed.trigger_table()) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock": "Another"}, "it is for 'Another'"),
        ({"year": 2017}, "a year before 2017"),
        ({"lrp": None}, "no reference points to hold"),
        ({"report": "survey-index"}, "by the survey-index method"),
        ({"for_updates": {"triggers": 3}}, "not a build's summary"),
    ],
)
def test_results_that_cannot_be_updated_are_refused(changes, message, ess, full):
    path = full / "results" / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    with pytest.raises(InputError, match=message):
        Assessment(ess, 2017).update(full)


def test_a_trigger_on_an_unknown_series_is_refused_at_once(ess):
    configure(ess, triggers={"indicators": {"gulf_cpu": {"below": 1}}})
    with pytest.raises(InputError, match="did you mean 'gulf_cpue'"):
        Assessment(ess)


@pytest.mark.slow
@pytest.mark.parametrize("example", ["ess", "striped-shrimp", "newfoundland", "gulf-of-maine"])
@pytest.mark.parametrize("release", ["3b4ce12", "9b1b6dd"])
def test_released_results_are_updated_and_what_they_lack_is_said(
    release, example, reference, shrimp, tmp_path
):
    released, folder = reference.parent / "released" / release / example, tmp_path / "stock"
    assert shrimp("init", folder, "--example", example)[0] == 0
    shutil.copyfile(released / "stock.yml", folder / "stock.yml")
    if example == "ess":
        configure(folder, validation={"run": False})
    # No example has a later year, so the released results pass for those of the year before.
    previous = copy_stock(released, tmp_path / "previous")
    for path in (previous / "provenance.json", previous / "results" / "summary.json"):
        then = json.loads(path.read_text("utf-8"))
        path.write_text(json.dumps(then | {"year": then["year"] - 1}))
    status, printed = shrimp("update", folder, "--previous", previous, "--format", "pdf", "--out", tmp_path)
    assert status == 0, printed
    output = tmp_path / f"{then['year']}-update"
    now = json.loads((output / "results" / "summary.json").read_text("utf-8"))
    assert (now["lrp"], now["usr"]) == (then["lrp"], then["usr"])
    assert all(trigger["tripped"] is not None for trigger in now["update"]["triggers"])
    lacks = " ".join(now["update"]["lacks"])
    assert "no triggers" in lacks and "made from today's tables" in lacks and "no harvest rule" in lacks
    codes, usual = (
        {one["code"] for one in now["cautions"]},
        {one.code for one in Assessment(folder).cautions()},
    )
    assert not {"update-settings", "area-status"} & (
        codes - usual
    )  # an area is not held to the whole stock's LRP
    assert len(pdf_pages((output / "update.pdf").read_bytes())) <= 3
