"""Who works when, on how many cores: by the size of the model and the time there is."""

import enum
from dataclasses import dataclass

from skyopt.blocks import EqualCost, GlobalConstraint, NormalForm
from skyopt_hybrid.relaxation import is_informative, limiting_load

SMALL_LITERALS = 1500
"""Up to here, a proof is likely, and worth every core."""
# A proof is out of reach beyond this many literals, and this many for each second.
_MIDDLE_LITERALS, _LITERALS_A_SECOND = 20_000, 1000
_SIMPLEX_LITERALS = 10_000
_SECONDS_AN_ENGINE = 3.0
_SCOUTING_SHARE, _LEAST_SCOUTING, _MOST_SCOUTING = 0.08, 0.4, 3.0
_CLEARING_SHARE, _CLASHES_A_SECOND = 0.94, 2000


class Role(enum.Enum):
    SEARCH = enum.auto()
    CLEAR = enum.auto()
    PROVE = enum.auto()
    BOUND = enum.auto()
    POLISH = enum.auto()


@dataclass(frozen=True)
class Turn:
    """Work that lasts until a share of the time has passed; `rank` picks among the provers."""

    role: Role
    until: float
    threads: int = 1
    rank: int = 0


Lane = list[Turn]


def size(form: NormalForm) -> int:
    """The literals, or the arguments of the global constraints if those are more."""
    arguments = sum(len(x.variables) for x in form.constraints if isinstance(x, GlobalConstraint))
    return max(len(form.domains.values), arguments)


def is_beyond_proof(literals: int, seconds: float) -> bool:
    """Whether a model is too large for an exact backend to be worth a core."""
    return literals > max(_MIDDLE_LITERALS, _LITERALS_A_SECOND * seconds)


def scouting_seconds(seconds: float) -> float:
    """How long the first search lasts: enough for a good solution, and no more."""
    return min(max(_SCOUTING_SHARE * seconds, min(seconds / 5, _LEAST_SCOUTING)), _MOST_SCOUTING)


def opening(form: NormalForm, seconds: float, threads: int) -> Lane:
    """A large model's first level may count clashes, on which a relaxation says little.

    The search then has every core until none is left, or else until nearly the end.
    """
    costs = form.objective[0].costs if form.objective else ()
    pairs = [x for x in costs if isinstance(x, EqualCost) and (x.weight >= 0).all()]
    counts_clashes = pairs and len(pairs) == len(costs)
    is_large = is_beyond_proof(size(form), seconds)
    if counts_clashes and is_large and threads > 1 and is_informative(form):
        # With too many for the time, the search is far from settled and the bound would not start.
        clashes = sum(map(len, pairs))
        until = _CLEARING_SHARE if clashes < _CLASHES_A_SECOND * seconds else 1
        return [Turn(Role.CLEAR, until, threads)]
    return []


def lanes(form: NormalForm, seconds: float, threads: int) -> list[Lane]:
    """Sequences of turns that run side by side, on `threads` cores together."""
    planned = _usual_lanes(form, seconds, threads)
    if limiting_load(form) is None:
        return planned
    # A cut gets most of its bound in the first seconds, while the heuristic scouts.
    scout = scouting_seconds(seconds) / max(seconds, 1e-9)
    bound = Turn(Role.BOUND, scout)
    if threads == 1:
        return [[Turn(Role.SEARCH, scout), Turn(Role.BOUND, 2 * scout), *planned[0]]]
    if len(planned) == 1:
        return [[Turn(Role.SEARCH, scout, threads - 1), *planned[0]], [bound]]
    return [planned[0], [bound, *planned[1]]]


def _usual_lanes(form: NormalForm, seconds: float, threads: int) -> list[Lane]:
    literals = size(form)
    is_large = is_beyond_proof(literals, seconds)
    wants_bound = literals > _SIMPLEX_LITERALS and is_informative(form)
    scout = scouting_seconds(seconds) / max(seconds, 1e-9)
    # An engine takes a moment to start and to stop, so a short limit has room for fewer.
    extra = int(min(seconds / _SECONDS_AN_ENGINE, 2))
    search, prove = Role.SEARCH, Role.PROVE
    if is_large and not wants_bound:
        return [[Turn(search, 1, threads)]]
    if threads == 1:
        if is_large:
            return [[Turn(search, 0.9), Turn(Role.BOUND, 1), Turn(Role.POLISH, 1)]]
        if literals <= SMALL_LITERALS:
            proofs = [Turn(prove, 0.65), Turn(prove, 0.8, rank=1)][: max(extra, 1)]
        else:
            proofs = [Turn(Role.BOUND, 0.25)] * wants_bound + [Turn(prove, 0.4)]
        return [[Turn(search, scout), *proofs, Turn(search, 1)]]
    if is_large:
        # The bound waits a moment, in which the search may settle the first level.
        beside = [Turn(Role.POLISH, scout), Turn(Role.BOUND, 0.9), Turn(Role.POLISH, 1)]
        return [[Turn(search, 1, threads - 1)], beside]
    theirs = threads // 2
    ours = threads - theirs
    if literals <= SMALL_LITERALS:
        others = [Turn(prove, 0.5, ours, rank=1), Turn(prove, 0.7, ours, rank=2)]
        return [
            [Turn(search, scout, ours), *others[:extra], Turn(search, 1, ours)],
            [Turn(prove, 1, theirs), Turn(Role.POLISH, 1, theirs)],
        ]
    proofs = [Turn(prove, 0.5, theirs), Turn(prove, 0.7, theirs, rank=1)]
    # Where values are interchangeable, a gain takes more changes than a neighbourhood holds.
    last = Role.POLISH if form.interchangeable is None else search
    return [
        [Turn(search, scout, ours), Turn(search, 1, ours)],
        [Turn(Role.BOUND, 0.2)] * wants_bound + [*proofs, Turn(last, 1, theirs)],
    ]


def in_sequence(form: NormalForm, threads: int) -> list[Lane]:
    """One turn after another, for a work limit: the clock then decides nothing."""
    is_large = is_beyond_proof(size(form), 0)
    has_bound = is_informative(form) or limiting_load(form) is not None
    last = [Turn(Role.BOUND, 1)] * has_bound if is_large else [Turn(Role.PROVE, 1)]
    return [[Turn(Role.SEARCH, 1, threads), *last]]
