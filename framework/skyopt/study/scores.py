"""What each stored run is worth, beside the best that is known of its instance."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from skyopt.plugin import precedes
from skyopt.report.page import shown
from skyopt.solving.referee import refutation
from skyopt.solving.result import Status, relative_gap
from skyopt.study.jobs import Ending
from skyopt.study.store import Record, Store

Cost = tuple[float, ...]
_PROOFS = (Status.OPTIMAL, Status.INFEASIBLE)


@dataclass(frozen=True, eq=False)
class Score:
    """One run.

    Attributes
    ----------
    facts, record
        The index's entry for its instance, and what is stored of the run.
    best_known
        The least cost of any valid plan for the instance, or the study file's if that is less.
    horizon
        The longest time limit on the instance. A run that fails to do something takes that long.
    is_contradicted
        Whether a valid plan shows its proof or its bound to be false.
    """

    instance: str
    solver: str
    facts: Record
    record: Record
    best_known: Cost | None = None
    horizon: float = 0.0
    is_contradicted: bool = False

    @property
    def seed(self) -> int:
        return int(self.record["settings"]["seed"])

    @property
    def has_failed(self) -> bool:
        return bool(self.record["outcome"] != Ending.OK)

    @functools.cached_property
    def cost(self) -> Cost | None:
        """`None` without a valid plan; empty if the problem has no objective."""
        has_plan = self.record["status"] in (Status.OPTIMAL, Status.FEASIBLE)
        return tuple(self.record["objective"] or ()) if has_plan else None

    @property
    def is_proved(self) -> bool:
        return self.record["status"] in _PROOFS and not self.is_contradicted

    @property
    def seconds(self) -> float | None:
        return self.record.get("seconds", {}).get("solve")  # type: ignore[no-any-return]

    @functools.cached_property
    def gaps(self) -> list[tuple[float, float]]:
        """From when on the gap to the best known was how large; it is 1 before the first."""
        if self.cost is None:
            return [(self.seconds or 0.0, 0.0)] if self.is_proved else []
        return [(at, _gap(cost, self.best_known)) for at, cost in self.record["trace"]]

    @property
    def gap(self) -> float:
        return self.gaps[-1][1] if self.gaps else 1.0

    @property
    def time_to_best(self) -> float | None:
        """When it found its own best plan."""
        return self.gaps[-1][0] if self.gaps else None

    @property
    def time_to_best_known(self) -> float | None:
        return self.time_to_best if self.gap == 0 else None

    @property
    def time_to_proof(self) -> float | None:
        return self.seconds if self.is_proved else None

    @functools.cached_property
    def primal_integral(self) -> float:
        """The gap, integrated over the horizon, in seconds."""
        total, since, gap = 0.0, 0.0, 1.0
        for at, next_gap in (*self.gaps, (self.horizon, 1.0)):
            until = min(max(at, since), self.horizon)
            total, since, gap = total + gap * (until - since), until, next_gap
        return total


@dataclass(frozen=True)
class Results:
    """A study's stored runs, in the order of its file, and how many are still to run."""

    title: str
    metrics: Sequence[str]
    scores: Sequence[Score]
    contradictions: Sequence[str]
    pending: int


def score(store: Store) -> Results:
    index = store.index()
    stored = ((instance, solver, store.record(key)) for instance, solver, key in index["runs"])
    runs = [
        Score(x, solver, index["instances"][x], record) for x, solver, record in stored if record
    ]
    scores, contradictions = [], []
    for own in grouped(runs, "instance").values():
        scored, found = _score_instance(own)
        scores += scored
        contradictions += found
    pending = len(index["runs"]) - len(runs)
    return Results(index["title"], index["metrics"], scores, contradictions, pending)


def grouped(scores: Iterable[Score], by: str) -> dict[str, list[Score]]:
    """By ``instance`` or ``solver``, or by the ``problem`` or the ``group`` of the instance."""
    groups = defaultdict(list)
    for each in scores:
        groups[each.facts[by] if by in each.facts else getattr(each, by)].append(each)
    return dict(groups)


def least(costs: Iterable[Cost | None]) -> Cost | None:
    best = None
    for cost in costs:
        if cost is not None and (best is None or _is_less(cost, best)):
            best = cost
    return best


def spelled_cost(cost: Sequence[float | None] | None) -> str:
    return shown(None) if cost is None else "; ".join(map(shown, cost)) or "valid"


def shifted_mean(seconds: Sequence[float], shift: float = 1.0) -> float:
    """The geometric mean of the times plus `shift`, less `shift`: tiny times do not rule it."""
    return math.exp(sum(math.log(each + shift) for each in seconds) / len(seconds)) - shift


def proof_time(scores: Sequence[Score]) -> float:
    """The shifted geometric mean of the time to a proof."""
    return shifted_mean([x.horizon if x.time_to_proof is None else x.time_to_proof for x in scores])


def _score_instance(runs: list[Score]) -> tuple[list[Score], list[str]]:
    given = runs[0].facts["best_known"]
    witnesses = {
        run.cost: f"{_who(run)} has a valid plan"
        for run in reversed(runs)
        if run.cost is not None and not run.record.get("outside_model")
    }
    if given:
        witnesses.setdefault(tuple(given), "the study file knows of a plan")
    best, evidence = least([given and tuple(given), *(x.cost for x in runs)]), least(witnesses)
    horizon = max(run.record["settings"]["time_limit"] for run in runs)
    scored, contradictions = [], []
    for run in runs:
        claim = None if evidence is None else _false_claim(run, evidence)
        scored.append(replace(run, best_known=best, horizon=horizon, is_contradicted=bool(claim)))
        if claim and evidence is not None:
            contradictions.append(
                f"CONTRADICTION on {run.instance}: {_who(run)} {claim}, but {witnesses[evidence]} "
                f"that costs {spelled_cost(evidence)}. That proof is not counted."
            )
    return scored, contradictions


def _false_claim(run: Score, cost: Cost) -> str | None:
    status = run.record["status"]
    if run.record.get("outside_model"):
        return None
    if status == Status.INFEASIBLE:
        return "proved that there is no plan"
    bounds = run.cost if status == Status.OPTIMAL else run.record.get("bound")
    if bounds is None or refutation(bounds, cost) is None:
        return None
    return f"proved the {'optimum' if status == Status.OPTIMAL else 'bound'} {spelled_cost(bounds)}"


def _who(run: Score) -> str:
    return f"{run.solver} (seed {run.seed})"


def _is_less(ours: Cost, theirs: Cost) -> bool:
    levels = min(len(ours), len(theirs))
    return precedes(ours[:levels], theirs[:levels])


def _gap(cost: Sequence[float], best: Cost | None) -> float:
    levels = min(len(cost), len(best or ()))
    return relative_gap(cost[:levels], (best or ())[:levels]) or 0.0
