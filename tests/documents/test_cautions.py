"""A warning reaches a client without the workbook's words."""

import json
import re
import string
from types import SimpleNamespace

import pytest

from pvecon_xl import evaluate
from pvecon_xl.documents.cautions import REWORDED, for_a_reader
from pvecon_xl.functions import call
from pvecon_xl.language import LANGUAGES, catalogue, tr, use_language
from pvecon_xl.notes import Note
from pvecon_xl.readers.urdb import tariff_from

FOR_THE_CONSULTANT = (
    r"(?i)\w_\w|\b(blank|typed?|check|set|paper|file|en blanco|compruebe|revise|artículo|archivo)\b|[{}]"
)


def read(*notes):
    return for_a_reader(SimpleNamespace(scenario=evaluate("madrid").scenario, notes=notes))


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("said", REWORDED, ids=lambda said: said[:40])
def test_each_reworded_warning_still_exists_and_keeps_its_figures(said, language):
    assert said in catalogue("es")
    fields = {name: 17 for _, name, _, _ in string.Formatter().parse(said) if name}
    with use_language(language):
        texts = read(Note(tr(said, **fields), "Type it."))
    assert len(texts) == bool(REWORDED[said]) and not re.search(FOR_THE_CONSULTANT, "".join(texts))
    assert all(("17" in text) == any(f"{{{name}}}" in REWORDED[said] for name in fields) for text in texts)


def test_any_other_warning_keeps_its_words_but_has_no_code_no_fix_and_no_twin():
    place = evaluate("madrid").scenario.place("export_price")
    note = Note("It is blank, so net_billing is used.", "Type it.", place, names_choices=True)
    assert read(note, note) == ["Export price: It was not given, so “Net billing” is used."]


@pytest.mark.parametrize(
    "words", ["Meter heat_pump, see net_billing.pdf", "A standby fee (unconfirmed)", "Rider 7. It is blank on the bill"]
)
def test_a_users_words_that_look_like_ours_are_kept_on_paper_and_in_a_sheet(words):
    charges = [["charge", "price", "note"], ["fixed", 5.0, None], ["not_billed", None, words]]
    assert words in " ".join(for_a_reader(evaluate("example_home", charges=charges)))
    assert words in " ".join(row[2] for row in call("PV_CHECK", ["example_home", "charges", charges]))


def test_what_real_tariffs_leave_out_is_told_without_the_names_of_their_fields(peers):
    records = (peers / "urdb/sample_200.jsonl").read_text(encoding="utf-8").splitlines()
    rows = [row for record in records for row in tariff_from(json.loads(record)).rows]
    parts = sorted({row["note"] for row in rows if row["charge"] == "not_billed"})
    assert any(part.endswith("(enddate)") for part in parts)
    assert not re.findall(r"\(\w+\)", *read(Note("; ".join(parts) + ".")))


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_farms_warnings(language):
    with use_language(language):
        texts = for_a_reader(evaluate("poultry_farm", language=language, heat_pump_kw=None))
    assert len(texts) >= 3 and not re.search(FOR_THE_CONSULTANT, " ".join(texts))
