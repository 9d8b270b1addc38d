"""For how long two manoeuvres must be held so that any longer holds keep the aircraft apart.

An aircraft's offset from its planned position (ahead, to the right, up) at a given time moves one
way as its hold grows. So all holds from some time on put it in the box between two corners: the
offset for that hold, and the offset if it never returns. Two aircraft whose boxes stay apart are
safe in every later combination. The boxes are tested at short steps, against a radius that is
widened by what can happen between two steps.

Every kernel is in this file, since numba's cache notices no change in another.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba

from skyopt.arrays import Array, FloatArray, IntArray

F = TypeVar("F", bound=Callable[..., Any])
Offset = tuple[float, float]
Box = tuple[float, float, float, float]
"""The middle ahead and to the right, then half the length and half the width."""

INCOMPATIBLE = -1
# More than any two aircraft close in on each other during a step.
_SPARE_NM = 2.0
_NONE, _HEADING, _SPEED, _LEVEL, _EXCLUDED = range(5)
_njit: Any = numba.njit  # Its annotations lack some of these options.
# The kernels make no arrays, and run faster without counting references to those they are given.
_PLAIN = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class Move(NamedTuple):
    """A manoeuvre in NM, feet and seconds.

    `size` is in radians, NM a second or feet. `drift` bounds the speed relative to the planned
    position, and `bend` the distance of the path from a chord.
    """

    kind: float
    size: float
    out_s: float
    back_s: float
    speed: float
    sin: float
    cos: float
    drift: float
    bend: float


class Rules(NamedTuple):
    """The separation, the clock and the margins.

    `planned_nm` holds for two aircraft that fly on, and `changed_nm` for the rest. `sphere` times
    the cube of a distance bounds the error of drawing it flat. The vertical test spans `window_s`
    either side of a step.
    """

    planned_nm: float
    changed_nm: float
    vertical_ft: float
    sphere: float
    horizon_s: float
    step_s: float
    window_s: float
    hold_step_s: float


class Paths(NamedTuple):
    """Planned points and directions by aircraft and step; the right hand and level of each."""

    point: FloatArray
    ahead: FloatArray
    right: FloatArray
    altitude_ft: FloatArray


class Encounter(NamedTuple):
    """Two manoeuvres. Each row of `seen` has the second's planned place and axes from the first."""

    one: Move
    two: Move
    seen: FloatArray
    first_step: int
    above_ft: float
    closing: float
    radius: float


def _routine(function: F) -> F:
    return cast(F, _njit(no_cpython_wrapper=True, **_PLAIN)(function))


def _kernel(function: F) -> F:
    try:
        return cast(F, _njit(cache=True, **_PLAIN)(function))
    except RuntimeError:  # There is no folder that the cache can be written to.
        return cast(F, _njit(**_PLAIN)(function))


@_routine
def _outbound(move: Move, time: float, hold: float) -> Offset:
    """The offset of a heading change, up to the point furthest from the planned path."""
    rate = move.size / move.out_s
    radius = move.speed / rate
    if time < move.out_s:
        ahead, right = radius * math.sin(rate * time), radius * (1 - math.cos(rate * time))
        return ahead - move.speed * time, right
    leg = move.speed * (min(time, hold) - move.out_s)
    ahead, right = radius * move.sin + leg * move.cos, radius * (1 - move.cos) + leg * move.sin
    if time > hold:
        left = move.size - rate * (time - hold)
        ahead += radius * (move.sin - (math.sin(left) if time < hold + move.out_s else 0.0))
        right += radius * ((math.cos(left) if time < hold + move.out_s else 1.0) - move.cos)
    return ahead - move.speed * time, right


@_routine
def _ramp(time: float, length: float) -> float:
    """The integral of a value that rises from 0 to 1 over `length`, and stays there."""
    return max(time, 0.0) ** 2 / (2 * length) if time < length else time - length / 2


@_routine
def _offset(move: Move, time: float, hold: float) -> Offset:
    if move.kind == _SPEED:
        return move.size * (_ramp(time, move.out_s) - _ramp(time - hold, move.out_s)), 0.0
    if move.kind != _HEADING:
        return 0.0, 0.0
    apex = hold + move.out_s
    if time <= apex:
        return _outbound(move, time, hold)
    ahead, right = _outbound(move, max(2 * apex - time, 0.0), hold)  # The way back mirrors it.
    return 2 * _outbound(move, apex, hold)[0] - ahead, right


@_routine
def _box(move: Move, time: float, shortest: float, longest: float) -> Box:
    near = _offset(move, time, shortest)
    far = _offset(move, time, longest) if time > shortest else near
    half_length, half_width = abs(far[0] - near[0]) / 2, abs(far[1] - near[1]) / 2
    return (near[0] + far[0]) / 2, (near[1] + far[1]) / 2, half_length, half_width


@_routine
def _corners_to(x: float, y: float, cos: float, sin: float, ours: Box, theirs: Box) -> float:
    """The squared distance to our box from the corners of theirs, which is turned and at x, y."""
    least = math.inf
    for corner in range(4):
        ahead, right = (corner // 2 * 2 - 1) * theirs[2], (corner % 2 * 2 - 1) * theirs[3]
        beyond = max(abs(x + ahead * cos - right * sin) - ours[2], 0.0)
        beside = max(abs(y + ahead * sin + right * cos) - ours[3], 0.0)
        least = min(least, beyond * beyond + beside * beside)
    return least


@_routine
def _room(pair: Encounter, rules: Rules, step: int, ours: Box, theirs: Box) -> float:
    """At most the distance that two boxes have to spare; negative if they are too close."""
    seen = pair.seen
    cos, sin = seen[step, 2], seen[step, 3]
    x = seen[step, 0] + theirs[0] * cos - theirs[1] * sin - ours[0]
    y = seen[step, 1] + theirs[0] * sin + theirs[1] * cos - ours[1]
    back_x, back_y = -x * cos - y * sin, x * sin - y * cos
    span = abs(seen[step, 0]) + abs(seen[step, 1]) + abs(ours[1]) + ours[3] + abs(theirs[1])
    span += theirs[3] + abs(ours[0]) + ours[2] + abs(theirs[0]) + theirs[2]
    needed = pair.radius + rules.sphere * span * span * span
    gap = max(
        abs(x) - ours[2] - theirs[2] * abs(cos) - theirs[3] * abs(sin),
        abs(y) - ours[3] - theirs[2] * abs(sin) - theirs[3] * abs(cos),
        abs(back_x) - theirs[2] - ours[2] * abs(cos) - ours[3] * abs(sin),
        abs(back_y) - theirs[3] - ours[2] * abs(sin) - ours[3] * abs(cos),
    )
    if 0 < gap < 2 * needed:
        forth = _corners_to(x, y, cos, sin, ours, theirs)
        gap = math.sqrt(min(forth, _corners_to(back_x, back_y, cos, -sin, theirs, ours)))
    return gap - needed


@_routine
def _rejoined(move: Move, time: float, hold: float) -> float:
    """The longest hold of a turn that is back on its path by this time, or else `hold`."""
    return max(time / 2 - move.out_s, hold) if move.kind == _HEADING else hold


@_routine
def _clearance(pair: Encounter, rules: Rules, step: int, ours: float, theirs: float) -> float:
    """The `_room` at a step, for all holds from `ours` and `theirs` on."""
    time, one, two = step * rules.step_s, pair.one, pair.two
    never = 2 * rules.horizon_s
    room = _room(pair, rules, step, _box(one, time, ours, never), _box(two, time, theirs, never))
    our_split, their_split = _rejoined(one, time, ours), _rejoined(two, time, theirs)
    if room >= 0 or (our_split == ours and their_split == theirs):
        return room
    # A turn's places form an L, on the path and out from it, which two boxes cover more tightly.
    room = math.inf
    for our_box in (_box(one, time, ours, our_split), _box(one, time, our_split, never)):
        for box in (_box(two, time, theirs, their_split), _box(two, time, their_split, never)):
            room = min(room, _room(pair, rules, step, our_box, box))
    return room


@_routine
def _heights(move: Move, since: float, until: float, hold: float) -> Offset:
    """The lowest and highest offset between two times, for all holds from this one on."""
    if move.kind != _LEVEL:
        return 0.0, 0.0
    most = move.size * min(until / move.out_s, 1.0)
    least = move.size * max(min(since / move.out_s, 1.0, 1 - (until - hold) / move.back_s), 0.0)
    return min(least, most), max(least, most)


@_routine
def _share_height(
    pair: Encounter, rules: Rules, since: float, until: float, ours: float, theirs: float
) -> bool:
    our_low, our_high = _heights(pair.one, since, until, ours)
    low, high = _heights(pair.two, since, until, theirs)
    return max(pair.above_ft + low - our_high, our_low - pair.above_ft - high) < rules.vertical_ft


@_routine
def _last_threat(pair: Encounter, rules: Rules, step: int, our_hold: int, their_hold: int) -> int:
    """The last step up to this one at which holds from these on may lose separation, or -1."""
    ours = max(our_hold * rules.hold_step_s, pair.one.out_s)
    theirs = max(their_hold * rules.hold_step_s, pair.two.out_s)
    while step >= pair.first_step:
        room = _clearance(pair, rules, step, ours, theirs)
        if room < 0:
            since = max(step * rules.step_s - rules.window_s, 0.0)
            until = min(step * rules.step_s + rules.window_s, rules.horizon_s)
            if _share_height(pair, rules, since, until, ours, theirs):
                return step
        step -= 1 + int(min(max(room, 0.0) / (pair.closing * rules.step_s), step))
    return -1


@_routine
def _least_hold(pair: Encounter, rules: Rules, step: int, ours: int, theirs: int) -> int:
    """The least hold that is safe for both, given that they hold `ours` and `theirs` at least."""
    step = _last_threat(pair, rules, step, ours, theirs)
    if step < 0:
        return 0
    unsafe = min(ours, theirs)
    safe = math.ceil(min(step * rules.step_s + rules.window_s, rules.horizon_s) / rules.hold_step_s)
    while safe - unsafe > 1:
        hold = (unsafe + safe) // 2
        threat = _last_threat(pair, rules, step, max(ours, hold), max(theirs, hold))
        if threat < 0:
            safe = hold
        else:
            unsafe, step = hold, threat
    return safe


@_routine
def _planned_conflict(pair: Encounter, rules: Rules, last_step: int) -> bool:
    """Without margins, so that aircraft that pass just clear are left alone."""
    seen = pair.seen
    for step in range(max(pair.first_step, 1), last_step + 1):
        x, y = seen[step - 1, 0], seen[step - 1, 1]
        dx, dy = seen[step, 0] - x, seen[step, 1] - y
        done = min(max(-(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-30), 0.0), 1.0)
        if (x + done * dx) ** 2 + (y + done * dy) ** 2 < rules.planned_nm**2:
            return True
    return False


@_routine
def _holds(pair: Encounter, rules: Rules, last_step: int) -> tuple[int, int]:
    at_once = last_step - last_step  # Not a literal, for which numba would compile callees again.
    if not _share_height(pair, rules, 0.0, rules.horizon_s, 0.0, 0.0):
        return 0, 0
    if pair.one.kind == _NONE and pair.two.kind == _NONE:
        hold = INCOMPATIBLE if _planned_conflict(pair, rules, last_step) else 0
        return hold, hold
    step = _last_threat(pair, rules, last_step, at_once, at_once)
    if step < 0:
        return 0, 0
    whole = math.ceil(rules.horizon_s / rules.hold_step_s)
    if _last_threat(pair, rules, step, whole, whole) >= 0:
        return INCOMPATIBLE, INCOMPATIBLE
    # What each needs even if the other never returns; then what both need beyond that.
    ours = _least_hold(pair, rules, step, at_once, whole)
    theirs = _least_hold(pair, rules, step, whole, at_once)
    both = _least_hold(pair, rules, step, ours, theirs)
    return max(ours, both), max(theirs, both)


@_routine
def _look(
    paths: Paths, rules: Rules, one: int, two: int, drift: float, seen: FloatArray
) -> tuple[int, int, float]:
    """Fill `seen`. Return the first and last step within reach, and the most moved in a step."""
    first, last, fastest = len(seen), -1, 0.0
    for step in range(len(seen)):
        x = y = cos = sin = apart = moved = 0.0
        before = max(step - 1, 0)
        for axis in range(3):
            between = paths.point[two, step, axis] - paths.point[one, step, axis]
            earlier = paths.point[two, before, axis] - paths.point[one, before, axis]
            moved += (between - earlier) ** 2
            apart += between * between
            x += between * paths.ahead[one, step, axis]
            y += between * paths.right[one, axis]
            cos += paths.ahead[two, step, axis] * paths.ahead[one, step, axis]
            sin += paths.ahead[two, step, axis] * paths.right[one, axis]
        seen[step, 0], seen[step, 1], seen[step, 2], seen[step, 3] = x, y, cos, sin
        fastest = max(fastest, moved)
        if apart < (rules.changed_nm + _SPARE_NM + drift * step * rules.step_s) ** 2:
            first, last = min(first, step), step
    if last >= 0:
        first, last = max(first - 1, 0), min(last + 1, len(seen) - 1)
    return first, last, math.sqrt(fastest)


@_routine
def _move(moves: FloatArray, aircraft: int, value: int) -> Move:
    row = moves[aircraft, value]
    return Move(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8])


@_kernel
def fill_holds(
    paths: Paths,
    moves: FloatArray,
    drifts: FloatArray,
    rules: Rules,
    pairs: IntArray,
    seen: FloatArray,
    holds: Array,
) -> None:
    """Write ``holds[pair, m, n]``: both aircraft's holds in steps, or `INCOMPATIBLE`.

    `moves` has the fields of `Move` by aircraft and manoeuvre, and `drifts` each aircraft's largest
    drift. `seen` is room to work in. `holds` must come filled with zeros.
    """
    for row in range(len(pairs)):
        a, b = pairs[row, 0], pairs[row, 1]
        first, last, moved = _look(paths, rules, a, b, drifts[a] + drifts[b], seen)
        above_ft = paths.altitude_ft[b] - paths.altitude_ft[a]
        for m in range(moves.shape[1] if last >= 0 else 0):
            one = _move(moves, a, m)
            for n in range(moves.shape[1] if one.kind != _EXCLUDED else 0):
                two = _move(moves, b, n)
                if two.kind == _EXCLUDED:
                    continue
                closing = moved / rules.step_s + one.drift + two.drift + 1e-12
                # Two points outside this radius, a step apart, cannot have a loss between them.
                radius = rules.changed_nm + one.bend + two.bend
                radius = math.hypot(radius, closing * rules.step_s / 2)
                pair = Encounter(one, two, seen, first, above_ft, closing, radius)
                holds[row, m, n, 0], holds[row, m, n, 1] = _holds(pair, rules, last)
