"""Source for constraints of every kind, on whatever variables a draft has."""

from skyopt_conformance.strategies import expressions as e
from skyopt_conformance.strategies.draft import Draft


def arguments(d: Draft, n: int) -> str:
    """What a global constraint is put on: variables mostly, sometimes expressions."""
    return e.integer(d, n, int(d.one_in(5)))


def _sequences(d: Draft) -> tuple[str, list[int]]:
    """The arguments of a rule on lists, in each of its three spellings, and the lists' lengths."""
    n = d.integer(2, 4)
    match d.integer(0, 3):
        case 0 | 1:
            return arguments(d, n), [n]
        case 2:
            lists = [d.some(range(n), n - d.integer(0, n)) for _ in range(d.integer(1, 3))]
            return f"{arguments(d, n)}, {lists}", list(map(len, lists))
    return f"{arguments(d, 6)}.reshape(2, 3)", [3, 3]


def condition(d: Draft) -> str:
    return e.condition(d, d.integer(1, 2), d.integer(0, 2))


def equality(d: Draft) -> str:
    n = d.integer(1, 2)
    return f"{e.variables(d, n)} {d.pick(['!=', '=='])} {e.variables(d, n)}"


def pairs(d: Draft) -> str:
    left, right = e.variables(d, 1), e.variables(d, 1)
    if d.one_in(2):
        return e.pair_table(d, left, right)
    return e.compared(d, f"abs({left} - {right})")


def linear(d: Draft) -> str:
    n = d.integer(2, 4)
    return e.compared(d, f"({d.weights(n)} * {e.variables(d, n)}).sum()")


def reduction(d: Draft) -> str:
    values = arguments(d, 3)
    forms = [f"{values}.max()", f"{values}.min()", f"count_distinct({values})"]
    return e.compared(d, d.pick([*forms, f"({values} == {d.integer(0, 2)}).sum()"]))


def degenerate(d: Draft) -> str:
    """Constant and empty constraints."""
    empty = e.variables(d, 0)
    forms = [
        "True",
        f"{empty} != {empty}",
        f"{empty}.sum() <= {d.integer(-1, 1)}",
        f"0 * {e.variables(d, 2)} >= {d.integer(-1, 1)}",
        f"({empty} > 0).{d.pick(['all', 'any'])}()",
        f"all_different({empty})",
        f"connected({empty}, [])",
        f"bin_load({empty}, 1, bins=[0], lower={d.integer(0, 1)})",
        "False",
    ]
    return d.pick(forms)


def all_different(d: Draft) -> str:
    return f"all_different({_sequences(d)[0]})"


def contiguous(d: Draft) -> str:
    return f"contiguous({_sequences(d)[0]})"


def min_run_weight(d: Draft) -> str:
    values, lengths = _sequences(d)
    weights = [d.weights(length, 0, 3) for length in lengths]
    return f"min_run_weight({values}, weights={weights}, least={d.weights(len(lengths), 1, 4)})"


def sort(d: Draft) -> str:
    n = d.integer(1, 3)
    lists = f", {[d.some(range(n), d.integer(0, n)) for _ in range(2)]}" if d.one_in(4) else ""
    shift = f", shift={d.integers(n, -1, 1)}" if d.one_in(2) else ""
    return f"sort({arguments(d, n)}, {arguments(d, n)}{lists}{shift})"


def bin_load(d: Draft) -> str:
    n = d.integer(2, 4)
    values = arguments(d, n)
    bins = d.some(sorted({*d.sample(values).tolist(), 0, 1}), d.integer(1, 3))
    bounds = [f"upper={d.weights(len(bins), 1, 6)}", f"lower={d.weights(len(bins), 0, 2)}"]
    chosen = ", ".join(d.some(bounds, d.integer(1, 2)))
    return f"bin_load({values}, {d.weights(n, 0, 3)}, bins={bins}, {chosen})"


def window_capacity(d: Draft) -> str:
    n, windows = d.integer(2, 4), d.integer(1, 3)
    times = arguments(d, n)
    start = [d.pick(d.sample(times).tolist()) - d.integer(0, 1) for _ in range(windows)]
    end = [begin + d.pick([1, 2, 3, 0, -1]) for begin in start]
    text = f"{times}, start={start}, end={end}, capacity={d.integers(windows, 0, 2)}"
    if d.one_in(2):
        text += f", shift={d.integers(n, -1, 2)}"
    if d.one_in(2):
        text += f", resource={d.integers(n, 0, 1)}, window_resource={d.integers(windows, 0, 1)}"
    return f"window_capacity({text})"


def connected(d: Draft) -> str:
    n = d.integer(2, 4)
    edges = [d.integers(2, 0, n - 1) for _ in range(d.integer(0, n + 1))]
    return f"connected({arguments(d, n)}, {edges})"


GLOBALS = (all_different, contiguous, min_run_weight, sort, bin_load, window_capacity, connected)
KINDS = (equality, linear, pairs, condition, condition, condition, reduction, *GLOBALS, degenerate)
