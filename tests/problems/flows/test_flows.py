"""Flows from a schedule: gathering, real levels, parity, bands, the sweep and the check."""

import pandas as pd
import pytest

from skyopt import InputError, check_solution, solve_problem
from skyopt_atm.traffic.day import day_schedule

# The first three all cross; the last shares only an airport with one of them.
ROUTES = [("EGLL", "LIRF", 3), ("LIRF", "EGLL", 2), ("EDDF", "LEMD", 2), ("EGLL", "EIDW", 1)]


def schedule(routes=ROUTES):
    rows = [(a, b, f"2024-06-28T{8 + hour:02}:00Z") for a, b, n in routes for hour in range(n)]
    return pd.DataFrame(rows, columns=["origin", "destination", "departure"])


def solved(source=None, method=None, **options):
    source = schedule() if source is None else source
    options = {"min_flights": 1} | options
    return solve_problem("flows", source, options=options, method=method, backend="cp")


def levels(answer):
    return {(f.origin, f.destination): f.level for f in answer.solution.itertuples()}


def bands(tmp_path, text):
    (tmp_path / "bands.csv").write_text("Origin;Destination;Min FL;Max FL\n" + text)
    return tmp_path / "bands.csv"


def test_small_flows_are_left_out_and_levels_start_at_fl200():
    answer = solved(min_flights=2)
    figures = [answer.metrics[key] for key in ("flows", "crossings", "levels", "clique", "fits")]
    assert (answer.status, figures) == ("optimal", [3, 3, 3, 3, True])
    assert list(answer.solution) == ["origin", "destination", "flights", "level"]
    assert sorted(answer.solution["level"]) == [200, 210, 220]


def test_two_codes_of_an_airport_make_one_flow_and_unknown_ones_are_counted():
    answer = solved(schedule([*ROUTES, ("lhr", "FCO", 1), ("EGLL", "QQQQ", 1)]))
    assert answer.solution["flights"].tolist() == [2, 1, 4, 2]
    assert "QQQQ" in " ".join(answer.warnings)


@pytest.mark.parametrize("method", ["model", "dsatur"])
def test_parity_follows_the_direction_and_raises_the_bound(method):
    apart = solved(schedule([("EGLL", "EDDF", 1), ("LIRF", "LEMD", 1)]), method, parity=True)
    assert levels(apart) == {("EGLL", "EDDF"): 210, ("LIRF", "LEMD"): 200}
    assert (apart.status, apart.bound, apart.metrics["clique"]) == ("optimal", (2,), 1)


@pytest.mark.parametrize("method", ["model", "dsatur"])
def test_bands_are_kept(tmp_path, method):
    text = "EGLL;LIRF;410;\nLIRF;EGLL;350;350\nLHR;DUB;;150\nLFPG;LFMN;300;310\n"
    answer = solved(method=method, bands=bands(tmp_path, text))
    found = levels(answer)
    assert [found[route[:2]] for route in ROUTES] == [410, 350, 200, 150]
    assert (answer.metrics["levels"], answer.metrics["fits"]) == (4, False)
    assert "LFPG to LFMN, in row 5" in answer.warnings[-1]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("EGLL;LIRF;340;340\n", "The band of EGLL to LIRF holds no level of its direction"),
        ("LIRF;EGLL;330;350\nEDDF;LEMD;340;350\n", "2 flows all cross each other"),
    ],
)
def test_bands_that_leave_no_plan_are_explained(tmp_path, text, reason):
    answer = solved(bands=bands(tmp_path, text), parity=True)
    assert (answer.status, reason in answer.explanation[0]) == ("infeasible", True)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("EGLL;LIRF;35000;\n", "row 2.*not a flight level"),
        ("EGLL;LIRF;350;300\n", "row 2.*below min_fl"),
        ("EGLL;LIRF;300;\nLHR;FCO;310;\n", "row 3.*earlier row"),
    ],
)
def test_a_wrong_band_is_refused_by_row(tmp_path, text, advice):
    with pytest.raises(InputError, match=advice):
        solved(bands=bands(tmp_path, text))


def test_traffic_without_flows_gets_a_reason():
    with pytest.raises(InputError, match="the largest has 3"):
        solved(min_flights=4)
    track = pd.DataFrame(
        {"flight_id": "A", "timestamp": [1.7e9, 1.7e9 + 600], "latitude": [45, 46]}
    ).assign(longitude=0, altitude=35000)
    with pytest.raises(InputError, match="1 without an origin or a destination"):
        solved(track)


def test_the_sweep_gives_the_papers_curve(tmp_path):
    answer = solved(min_flights=2, sweep=True)
    curve = [(row["flows"], row["levels"], row["clique"]) for row in answer.metrics["sweep"]]
    assert curve == [(4, 3, 3), (3, 3, 3), (1, 1, 1)]
    assert "sweep.csv" in [path.name for path in answer.write(tmp_path)]


@pytest.mark.parametrize("parity", [False, True])
def test_a_generated_day_never_takes_more_levels_than_dsatur(parity):
    day, options = day_schedule(2000, 1), {"min_flights": 3, "parity": parity}
    greedy = solve_problem("flows", day, options=options, method="dsatur")
    best = solve_problem("flows", day, options=options, backend="local", work_limit=20_000)
    assert best.metrics["clique"] <= best.bound[0] <= best.objective[0] <= greedy.objective[0]


def test_the_check_names_every_kind_of_fault():
    rows = [
        ("EGLL", "LIRF", 200),
        ("FRA", "MAD", 200),
        ("LIRF", "EGLL", 205),
        ("LFPG", "LFMN", 200),
    ]
    solution = pd.DataFrame(rows, columns=["origin", "destination", "level"])
    found = check_solution("flows", schedule(), solution=solution, options={"min_flights": 1})
    assert [fault[:48] for fault in found.violations] == [
        "The flow from EGLL to EIDW is missing.",
        "The flow from LFPG to LFMN is not in the input (",
        "LIRF to EGLL may not fly at FL205: it needs a wh",
        "EDDF to LEMD and EGLL to LIRF cross, and are bot",
    ]
