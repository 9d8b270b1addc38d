"""A sectorization in a few sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from skyopt_atm.sectors.options import SectorOptions
from skyopt_atm.wording import counted


def sentences(m: Mapping[str, Any], options: SectorOptions) -> Iterator[str]:
    """The cut, the balance and, where they apply, the two phases and the flights as flown."""
    yield (
        f"{counted(m['points'], 'point')} on {counted(m['routes'], 'route')} are cut into "
        f"{counted(m['sectors'], 'sector')}, with {m['cut']:,.10g} handovers between them."
    )
    allowed = f" ({100 * options.balance:g}% is allowed)" if options.keeps("balance") else ""
    yield f"Workloads are within {m['imbalance']:.1%} of the mean{allowed}."
    if options.without:
        yield f"Rules switched off: {', '.join(options.without)}."
    if "first_cut" in m:
        yield (
            f"The first phase cut {m['first_cut']:,.10g} after {m['first_seconds']:.1f} s; "
            f"{m['rounds']:,} rounds of re-optimisation took "
            f"{1 - m['cut'] / m['first_cut'] if m['first_cut'] else 0:.0%} off that."
        )
    if "flights" in m:
        yield (
            f"As flown, the {m['flights']:,} flights are handed over {m['flown_handovers']:,} "
            f"times, and {m['flown_reentries']:,} of them enter a sector twice."
        )
