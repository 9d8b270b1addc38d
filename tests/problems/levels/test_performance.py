"""The tables stand for OpenAP, survive a damaged cache, and can be replaced."""

from types import SimpleNamespace

import pytest

from skyopt import InputError
from skyopt_atm.traffic import openap_tables
from skyopt_atm.traffic.performance import load_fleet


def test_the_tables_agree_with_openap_between_their_nodes():
    from openap import FuelFlow

    aircraft, reference = load_fleet(["A320"])[0], FuelFlow("A320")
    mass = 0.4 * reference.aircraft["oew"] + 0.6 * reference.aircraft["mtow"]
    for feet, knots, fpm in ((35_400, 447, 0), (24_700, 395, 1250), (31_100, 433, -730)):
        expected = reference.enroute(mass, knots, feet, fpm)
        assert aircraft.fuel_kg_s(feet, knots, fpm) == pytest.approx(expected, rel=0.01)
    assert aircraft.cruise_kt(35_000) == pytest.approx(450, abs=2)
    assert 500 < aircraft.climb_fpm(35_000) < aircraft.climb_fpm(15_000) < 3000
    assert 500 < aircraft.descent_fpm(35_000) < 3000


def test_unknown_types_fall_back_and_are_counted():
    fleet = load_fleet([" b77w", None, "ZZZZ", "zzzz", "../A320"])
    assert fleet.known.tolist() == [True, False, False, False, False]
    assert fleet.unknown == {"ZZZZ": 2, "../A320": 1}
    assert fleet.ceiling_ft.tolist() == [43_000, 41_000, 41_000, 41_000, 41_000]


def test_the_cache_is_read_and_mended(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    load = openap_tables.aircraft.__wrapped__
    flow = load("E190").fuel_kg_s(30_000, 420)
    [path] = tmp_path.rglob("E190.npz")
    path.write_bytes(path.read_bytes()[:1000])
    assert load("E190").fuel_kg_s(30_000, 420) == flow
    monkeypatch.delattr(openap_tables, "_tabulate")
    assert load("E190").fuel_kg_s(30_000, 420) == flow


def test_an_installed_model_is_chosen_by_name(tmp_path, monkeypatch, read, crossing):
    (tmp_path / "low_model.py").write_text(
        "import types\ndef aircraft(code): return types.SimpleNamespace(ceiling_ft=36000)\n"
    )
    info = tmp_path / "low_model-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: low-model\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[skyopt.performance]\nlow = low_model:aircraft\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert read(crossing("A", typecode="A320"), performance="low").highest.tolist() == [36]
    with pytest.raises(InputError, match="Choose from: low, openap"):
        read(crossing("A"), performance="bada")


def test_a_function_serves_as_a_model():
    fleet = load_fleet(["X"], lambda code: SimpleNamespace(ceiling_ft=1000))
    assert fleet.ceiling_ft.tolist() == [1000]
