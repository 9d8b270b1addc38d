"""Plans, times and counts in the analyst's words."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.wording import counted


def span(since_s: float, until_s: float) -> str:
    """A stretch of time, with its date said once if that is enough."""
    epoch = datetime.datetime(1970, 1, 1)
    since, until = (epoch + datetime.timedelta(seconds=float(s)) for s in (since_s, until_s))
    if since.date() == until.date():
        return f"from {since:%H:%M} to {until:%H:%M} UTC on {since:%Y-%m-%d}"
    return f"from {since:%Y-%m-%d %H:%M} to {until:%Y-%m-%d %H:%M} UTC"


def sentences(metrics: Mapping[str, Any], options: SlotsOptions) -> Iterator[str]:
    """What a plan costs, and what it does to the overloads."""
    flights = counted(metrics["flights"], "flight")
    if metrics["delayed"]:
        yield (
            f"Delayed: {metrics['delayed']:,} of {flights}, by {metrics['total_delay_min']:,} min "
            f"in all and {metrics['max_delay_min']:,} min at most."
        )
    else:
        yield f"Delayed: none of {flights}."
    percent = metrics["overload_percent"]
    limit = f"capacity plus {percent:g}%" if percent else "capacity"
    left = f"{metrics['overloaded_after']:,}" if metrics["overloaded_after"] else "none"
    yield (
        f"Windows of {options.window} min over {limit}: {metrics['overloaded_before']:,} as "
        f"planned, {left} with these delays."
    )
    if "overload_bound_percent" in metrics:
        yield _least_overload(percent, metrics["overload_bound_percent"])
    if outside := metrics.get("outside"):
        yield f"Left out, since they enter no sector: {counted(outside, 'flight')}."


def _least_overload(percent: int, bound: int) -> str:
    if not percent:
        return "No overload is needed."
    if bound == percent:
        return f"{percent}% is the least overload: {percent - 1}% is proved impossible."
    known = f", only that {bound - 1}% is" if bound else ""
    return (
        f"{percent}% is the least overload that was made to work. It is not proved that less is "
        f"impossible{known}."
    )
