"""Hypothesis strategies for models that are small enough to enumerate."""

from hypothesis import strategies as st

from skyopt_conformance.oracle import Case
from skyopt_conformance.strategies.draft import Draft
from skyopt_conformance.strategies.families import FAMILIES

# The free mixtures have by far the most variety, so they get half of the draws.
USUAL = ("single", "mixed", "mixed") * 2 + tuple(FAMILIES)


@st.composite
def models(draw: st.DrawFn, *families: str, feasible: bool = False, hints: bool = True) -> Case:
    """Small models, each as a `Case` with its source, its `model` and its `truth`.

    Parameters
    ----------
    *families
        Among single, mixed, coloring, clashes, partition, windows, ordering, tables and wide;
        all of them by default.
    feasible
        Whether to leave out the infeasible models.
    hints
        Whether a model may have a start or priorities.
    """
    family = FAMILIES[draw(st.sampled_from(families or USUAL))]
    draft = Draft(draw, may_be_infeasible=not feasible and draw(st.integers(0, 2)) == 2)
    family(draft)
    if hints:
        _add_hints(draft)
    return Case(tuple(draft.lines))


def _add_hints(d: Draft) -> None:
    match d.integer(0, 7):
        case 6:
            solution = d.sample(f"concatenate([{', '.join(d.arrays)}])").tolist()
            for name, count in d.arrays.items():
                d.write(f"m.start_from({name}, {solution[:count]})")
                del solution[:count]
        case 7:
            d.write(f"m.start_from(x, {d.integers(d.arrays['x'], -1, 4)})")
    if d.one_in(5):
        d.write(f"m.prioritize(x, {d.integers(d.arrays['x'], -1, 3)})")
