"""Each recipient's notices are in their own language."""

import datetime

import pytest
from agency import NOW, agency, quake
from made_up import CODE, MARKUP, untranslated, write_catalogue

from stylobate.core import api
from stylobate.core.language.catalogues import CORRECTIONS, language_of
from stylobate.core.risk.scenario import PRIORITIES_IN_TEXT
from stylobate.core.watch import notices
from stylobate.core.watch.addresses import LONGEST
from stylobate.core.watch.briefing import Check, Part
from stylobate.core.workspace import bundled
from stylobate.core.workspace.earthquakes import recent_events


def test_two_recipients_get_one_order_in_two_languages(lasting, emsc, officer):
    emsc.has(quake(place=MARKUP))
    with agency() as colleague:
        notify = [officer.hook, f"el={colleague.hook}"]
        lasting(emsc, portfolio=bundled.portfolio("mediterranean"), notify=notify, language="tr")()
    (turkish,), (greek,) = officer.notices, colleague.notices
    for code, notice, name in (("tr", turkish, "Aphaia Tapınağı"), ("el", greek, "Ναός της Αφαίας")):
        line = next(line for line in notice["message"].split("\n") if name in line)
        assert language_of(code).say(PRIORITIES_IN_TEXT[0]) in line
        assert notice["title"].startswith("Mw 6,4, " + MARKUP) and notice["message"].endswith(
            f"&language={code}"
        )


def test_a_change_of_language_repeats_nothing_and_a_stored_order_is_told_in_the_new_one(watch, emsc, officer):
    emsc.has(quake(type="ML"))
    watch(emsc)
    with agency() as newcomer:
        watch(emsc, notify=[f"it={officer.hook}", f"el={newcomer.hook}"])
    assert len(officer.notices) == 1 and "and not Mw" in officer.notices[0]["message"]
    assert (
        "6,4" in (told := newcomer.notices[0]["message"])
        and "not Mw" not in told
        and "with doubt" not in told
    )


def test_one_recipient_in_two_languages_or_an_unknown_one_is_refused(watch, emsc, officer):
    with pytest.raises(api.InputError, match="1 and 2 are one recipient, in two languages"):
        watch(emsc, notify=[f"it={officer.hook}", officer.hook])
    with pytest.raises(api.InputError, match="unknown language 'gr'"):
        watch(emsc, notify=[f"gr={officer.hook}"])


def test_no_notice_has_untranslated_text(lasting, emsc, usgs, officer, attica, tmp_path, monkeypatch):
    monkeypatch.setenv(CORRECTIONS, str(write_catalogue(tmp_path / "made-up")))
    run = lasting(emsc, usgs, language=CODE)
    emsc.has(quake(type="ML", magnitude=6.0))
    run()
    usgs.has(quake("u1", magnitude=6.9, lon=23.9))
    run()
    usgs.fault = (503,)
    run(70)
    usgs.fault = None
    emsc.has()
    usgs.has()
    run(30)
    run.watcher.send_trial()
    language, (event,) = language_of(CODE), recent_events(run.watcher.workspace, "attica")
    checks = (Check(part, works, "1", NOW) for part in Part for works in (False, True))
    others = [
        *(
            notices.check_notice("attica", each, NOW + datetime.timedelta(hours=2), "http://a", language)
            for each in checks
        ),
        notices.digest_notice("attica", [(event, {"aphaia": 0})], "http://a", language),
        notices.failure_notice(event, "0", "http://a", language),
        notices.reached_notice("attica", "http://a", language),
    ]
    texts = [
        *(f"{each['title']} {each['message']}" for each in officer.notices),
        *(f"{each.title} {each.body}" for each in others),
    ]
    assert len(officer.notices) >= 6
    assert untranslated(" ".join(texts), *attica.names, "attica Saronic Gulf ML") == []


@pytest.mark.parametrize("code", ["el", "it", "tr"])
def test_the_test_notice_is_of_full_length_and_a_shortened_one_says_so_in_its_language(
    code, watch, emsc, officer
):
    assert len(notices.trial_notice("attica", "http://a", language_of(code)).body) >= LONGEST
    officer.takes = lambda content: content.count("\\n") < 3
    emsc.has(quake(type="ML"))
    watch(emsc, language=code)
    assert (
        officer.notices[0]["message"].count("\n") < 3 and "at the link" not in officer.notices[0]["message"]
    )
