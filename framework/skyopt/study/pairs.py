"""Solver against solver: wins by instance, a sign test, and Holm's correction."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from skyopt.plugin import precedes
from skyopt.study.scores import Score, grouped, proof_time

LEVEL = 0.05
# Times that differ by less than this share, or by less than these seconds, are noise.
_SAME_SHARE, _SAME_SECONDS = 0.1, 0.05
Runs = Sequence[Score]


@dataclass(frozen=True)
class Duel:
    """The instances that `first` wins, ties and loses, and how likely that is by chance."""

    criterion: str
    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float
    corrected_p: float = math.nan

    @property
    def winner(self) -> str | None:
        """The better solver, if the difference is significant."""
        if self.corrected_p >= LEVEL:
            return None
        return self.first if self.wins > self.losses else self.second


def duels(scores: Runs) -> list[Duel]:
    """Every pair by each criterion. Seeds of one instance are not independent, and count once."""
    table = {name: grouped(own, "instance") for name, own in grouped(scores, "solver").items()}
    criteria = {"plan": _by_plan}
    if any(each.is_proved for each in scores):
        criteria["time to proof"] = _by_time
    found = []
    for (criterion, judge), (first, second) in itertools.product(
        criteria.items(), itertools.combinations(table, 2)
    ):
        signs = _signs(judge, table[first], table[second])
        wins, ties, losses = (signs.count(sign) for sign in (1, 0, -1))
        if signs:
            p = sign_test(wins, losses)
            found.append(Duel(criterion, first, second, wins, ties, losses, p))
    corrected = holm([each.p for each in found])
    return [replace(each, corrected_p=p) for each, p in zip(found, corrected, strict=True)]


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided p-value, if each were as likely to win as the other."""
    games = wins + losses
    return float(
        min(2 * sum(math.comb(games, k) for k in range(min(wins, losses) + 1)) / 2**games, 1)
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values corrected so that they bound the chance of any false finding among all."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, min((len(p_values) - rank) * p_values[place], 1.0))
        corrected[place] = highest
    return corrected


def _signs(
    judge: Callable[[Runs, Runs], int], ours: dict[str, list[Score]], theirs: dict[str, list[Score]]
) -> list[int]:
    return [judge(runs, theirs[instance]) for instance, runs in ours.items() if instance in theirs]


def _by_plan(ours: Runs, theirs: Runs) -> int:
    """Who wins most often, when each run meets each of the other's."""
    balance = sum(_beats(a, b) - _beats(b, a) for a, b in itertools.product(ours, theirs))
    return (balance > 0) - (balance < 0)


def _beats(ours: Score, theirs: Score) -> bool:
    if ours.cost is None or theirs.cost is None or len(ours.cost) != len(theirs.cost):
        return bool(ours.gaps) and not theirs.gaps
    return precedes(ours.cost, theirs.cost)


def _by_time(ours: Runs, theirs: Runs) -> int:
    first, second = proof_time(ours), proof_time(theirs)
    if abs(first - second) <= max(_SAME_SHARE * min(first, second), _SAME_SECONDS):
        return 0
    return 1 if first < second else -1
