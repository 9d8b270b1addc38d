"""Say why a day has no plan. Conflicts never cause that, but a flight with no level does."""

import numpy as np

from skyopt_atm.levels.instance import Instance
from skyopt_atm.wording import some_of


def explain_stranded(day: Instance) -> list[str]:
    """Sentences on the flights to which the rules leave no level; none if each has one."""
    too_high = day.highest < day.lowest
    wrong_way = day.options.parity & (day.highest == day.lowest) & (day.lowest % 2 != day.eastbound)
    shift = f"--max-shift {day.options.max_shift}"
    causes = (
        (too_high, f"{shift} does not reach down to the ceiling", "correct ceiling_fl"),
        (wrong_way, f"the only level within {shift} has the wrong parity", "leave out --parity"),
    )
    sentences = []
    for stranded, cause, remedy in causes:
        flights = np.flatnonzero(stranded)
        if len(flights):
            named = [f"{day.flight_ids[i]} at FL{10 * day.requested[i]}" for i in flights]
            sentences.append(
                f"For {len(flights):,} of the flights ({some_of(named)}), {cause}. "
                f"Raise --max-shift, or {remedy}."
            )
    return sentences
