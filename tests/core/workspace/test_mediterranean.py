"""The bundled monuments, and where each of their facts comes from."""

import pandas as pd

from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import bundled
from stylobate.dashboard import describing

MONUMENTS = bundled.portfolio(bundled.MEDITERRANEAN)


def test_it_keeps_its_ids_and_reads_without_a_question():
    earlier = pd.read_csv(bundled.ROOT / bundled.MEDITERRANEAN / "described_before.csv")["id"].tolist()
    assert MONUMENTS.ids[:24] == earlier and len(MONUMENTS) == 30 and not MONUMENTS.notes


def test_each_fact_is_the_tables_and_has_its_basis():
    for asset in MONUMENTS.assets:
        facts = bundled.facts_of(asset)
        assert set(facts["field"]) <= describing.FACT_TITLES.keys()
        assert set(facts["basis"]) <= {"sourced", "model-labelled", "assumed"}
        assert facts["source"][facts["basis"] == "sourced"].str.len().gt(0).all()
        for fact in facts[facts["field"].isin(list(type(asset).model_fields))].itertuples():
            value = getattr(asset, fact.field)
            assert value == fact.value if isinstance(value, str) else (value or 0) == float(fact.value)
            assert fact.basis == "sourced" or fact.field in asset.source
        disputes = facts["value"][facts["field"] == "dispute"]
        assert asset.approximate or not disputes.str.contains(r"_m \d").any()


def test_a_copy_shows_no_source_for_what_it_has_changed():
    own = MONUMENTS.asset("nemea_zeus")
    changed = set(bundled.facts_of(own)["field"]) - set(bundled.facts_of(own.replace(ground="rock"))["field"])
    assert changed == {"ground"} and bundled.facts_of(own.replace(lon=20)).empty


def test_the_erechtheion_stands_under_its_beams_and_the_event_set_has_every_monument_on_its_ground(workspace):
    assert len(MONUMENTS.asset("erechtheion_north").structure_for("dem").assembly.blocks) == 6 + 5
    sampled, atlas = (
        mean_annual_frequency(MONUMENTS, dem_formula(MONUMENTS.assets), workspace.hazard(name, MONUMENTS))
        for name in (bundled.MEDITERRANEAN_EVENTS, "eshm20")
    )
    assert sampled.match.covered.all() and not sampled.match.notes
    ratios = sampled.of_state("damage_limitation")["maf"] / atlas.of_state("damage_limitation")["maf"]
    assert 0.85 < ratios.median() < 1.15
