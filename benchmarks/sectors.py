"""Measure the `sectors` problem against its targets, through the command line."""

import json
import math
import tempfile
from pathlib import Path

import numpy as np
import shapely
from harness import command, folder, main, record

# Points: sectors, the target for the cut, and the cut of a reference annealer.
SIZES = {
    100: (8, 5_300, 5_153),
    200: (16, 7_700, 7_430),
    500: (40, 28_800, 27_800),
    1000: (80, 51_000, 48_870),
}


def solve(arguments, source, sectors, *flags):
    """The result, with the `wall` time, the `cut`, and whether plan and polygons are `sound`."""
    problem = ("sectors", source, "--sectors", sectors)
    with tempfile.TemporaryDirectory() as name:
        out, words = Path(name), (*problem, "--seed", arguments.seed, *flags)
        run = command("solve", *words, "--out", out, allowed=(0, 3, 4))
        result = json.loads((out / "result.json").read_text())
        sound = (
            run.status == 0
            and not command(
                "check", *problem, "--solution", out / "solution.csv", allowed=(0, 1)
            ).status
            and has_sound_polygons(out, source, result["solution"], sectors)
        )
    return result | {
        "wall": run.seconds,
        "sound": sound,
        "cut": result["metrics"].get("cut", math.inf),
    }


def has_sound_polygons(out, source, solution, sectors):
    """One valid polygon for each sector, which holds its points and overlaps no other."""
    features = json.loads((out / "sectors.geojson").read_text())["features"]
    shapes = {f["properties"]["sector"]: shapely.geometry.shape(f["geometry"]) for f in features}
    used = out / "network-used.json"
    places = {
        p["id"]: (p["x"], p["y"]) if "x" in p else (p["longitude"], p["latitude"])
        for p in json.loads((used if used.exists() else source).read_text())["points"]
    }
    polygons = list(shapes.values())
    return (
        len(polygons) == sectors
        and all(polygon.geom_type == "Polygon" and polygon.is_valid for polygon in polygons)
        and np.isclose(shapely.union_all(polygons).area, shapely.area(polygons).sum(), rtol=1e-9)
        and all(shapely.contains_xy(shapes[r["sector"]], *places[r["point"]]) for r in solution)
    )


def network(arguments, points):
    return folder(arguments, "cases") / f"network-{points}.json"


def first_plan_seconds(result):
    return next((step["seconds"] for step in result["trace"] if step["objective"]), math.inf)


def record_sound(what, result):
    record(f"{what}: plan and polygons are valid", result["sound"], "True", result["sound"])


def bisection(arguments):
    for backend in ("cp", "pyomo"):
        result = solve(arguments, network(arguments, 100), 2, "--backend", backend)
        cut, status, seconds = result["cut"], result["status"], result["seconds"]["solve"]
        proved = (cut, status, result["sound"]) == (1564, "optimal", True)
        record(f"100/2, {backend}: cut", f"{cut:,} {status}", "1,564 optimal", proved)
        record(f"100/2, {backend}: seconds", seconds, "<= 60", proved and seconds <= 60)


def local(arguments):
    for points, (sectors, target, annealed) in SIZES.items():
        result = solve(arguments, network(arguments, points), sectors, "--backend", "local")
        what, cut = f"{points}/{sectors}, local, 60 s", result["cut"]
        record(f"{what}: cut (annealer: {annealed:,})", f"{cut:,}", f"<= {target:,}", cut <= target)
        record_sound(what, result)
        if points == 1000:
            first = first_plan_seconds(result)
            record(f"{what}: seconds to the first plan", first, "<= 20", first <= 20)


def two_phase(arguments):
    for points, (sectors, *_) in SIZES.items():
        result = solve(arguments, network(arguments, points), sectors, "--method", "two-phase")
        record_phases(f"{points}/{sectors}, two-phase", result)


def record_phases(what, result):
    record_sound(what, result)
    if result["sound"]:
        metrics = result["metrics"]
        record(f"{what}: first cut, final cut", f"{metrics['first_cut']:,}, {result['cut']:,}")
        seconds = f"{metrics['first_seconds']:.1f}, {result['seconds']['solve']:.1f}"
        record(f"{what}: seconds to each", seconds)


def switzerland(arguments):
    result = solve(arguments, folder(arguments, "traffic") / "switzerland.json.gz", 6)
    record_sound("Switzerland, 6 sectors", result)
    first = result["seconds"]["read"] + result["seconds"]["build"] + first_plan_seconds(result)
    record("Switzerland: seconds to the first plan, reading included", first, "<= 60", first <= 60)
    record("Switzerland: seconds in all", result["wall"], "<= 60", result["wall"] <= 60)
    for key in ("cut", "flown_handovers", "flown_reentries"):
        record(f"Switzerland: {key.replace('_', ' ')}", result["metrics"].get(key))


def generated(arguments):
    """Networks that nothing was tuned on."""
    for seed, (points, (sectors, *_)) in enumerate(SIZES.items(), arguments.seed + 1):
        with tempfile.TemporaryDirectory() as name:
            path, what = Path(name) / "network.json", f"{points}/{sectors}, seed {seed}"
            command("generate", "network", "--points", points, "--seed", seed, "--out", path)
            result = solve(arguments, path, sectors, "--backend", "local", "--time-limit", 10)
            record_sound(f"{what}, local, 10 s", result)
            record(f"{what}, local, 10 s: cut", f"{result['cut']:,}")
            flags = ("--method", "two-phase", "--time-limit", 20)
            record_phases(f"{what}, two-phase", solve(arguments, path, sectors, *flags))


if __name__ == "__main__":
    main(bisection, local, two_phase, switzerland, generated)
