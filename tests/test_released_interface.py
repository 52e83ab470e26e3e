"""A program written against any release keeps working: things may be added, and nothing may go."""

import json

import interface
import pytest
from samples import DATA

RELEASES = {path.stem: json.loads(path.read_text()) for path in (DATA / "interface").glob("*.json")}


@pytest.fixture(params=sorted(RELEASES))
def released(request):
    return RELEASES[request.param]


def still_callable(old, new):
    """Whether every call that suited the old parameters suits the new."""

    def positional(parameters):
        return [each.rstrip("=") for each in parameters if not each.startswith("*")]

    def named(parameters, only_required=False):
        return {each.strip("*=") for each in parameters if not (only_required and each.endswith("="))}

    return (
        positional(new)[: len(positional(old))] == positional(old)
        and named(old) <= named(new)
        and named(new, True) <= named(old, True)
    )


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (["a", "b=", "*c="], True),
        (["a=", "b=", "c=", "d="], True),
        (["a", "*c="], False),
        (["a", "d=", "b=", "*c="], False),
        (["a", "b", "*c="], False),
        (["a", "b=", "*c=", "*d"], False),
    ],
)
def test_the_check_tells_an_addition_from_a_break(new, kept):
    assert still_callable(["a", "b=", "*c="], new) == kept


def test_every_released_name_takes_the_parameters_that_it_took(released):
    assert len(released["names"]) > 500
    changed = {
        address: (old, new)
        for address, old in released["names"].items()
        if not still_callable(old, new := interface.signature_of(address))
    }
    assert changed == {}


def test_every_released_command_takes_the_flags_that_it_took(released):
    present = interface.commands()
    for name, old in released["commands"].items():
        new = present[name]
        assert new["arguments"][: len(old["arguments"])] == old["arguments"], name
        assert set(new["required"]) <= set(old["required"]), name
        assert {*old["flags"], *old["choices"]} <= {*new["flags"], *new["choices"]}, name


def test_every_released_address_is_still_served(released):
    assert set(released["addresses"]) <= set(interface.addresses())
