"""Source for expressions of `n` elements, nested at most `depth` deep."""

from skyopt_conformance.strategies.draft import Draft

COMPARISONS = ("<=", "!=", "==", ">=", "<", ">")


def variables(d: Draft, n: int) -> str:
    """Plain variables; now and then the same one twice."""
    name = d.pick(list(d.arrays))
    count = d.arrays[name]
    repeats = n > count or d.one_in(5)
    return f"{name}[{d.integers(n, 0, count - 1) if repeats else d.some(range(count), n)}]"


def integer(d: Draft, n: int, depth: int) -> str:
    """Whole numbers."""
    if not depth:
        return variables(d, n)

    def part(size: int = n) -> str:
        return integer(d, size, d.integer(0, depth - 1))

    def test() -> str:
        return condition(d, n, depth - 1)

    forms = [
        lambda: f"({part()} + {part()})",
        lambda: f"({part()} - {part()})",
        lambda: f"({d.integer(-3, 3)} - {part()})",
        lambda: f"(-{part()})",
        lambda: f"({d.integers(n, -3, 3)} * {part()})",
        lambda: f"({part()} * {variables(d, n)})",
        lambda: f"({part()} // {d.pick([2, 3, -2])})",
        lambda: f"({part()} % {d.pick([2, 3, -2])})",
        lambda: f"abs({part()} - {part()})",
        lambda: f"maximum({part()}, {part()})",
        lambda: f"minimum({part()}, {d.integer(-1, 2) if d.one_in(2) else part()})",
        lambda: f"where({test()}, {part()}, {d.integer(-2, 3) if d.one_in(2) else part()})",
        lambda: f"({test()} * {d.integer(1, 3)})",
        lambda: f"lookup({d.integers(3, -3, 5)}, {part()} % 3)",
        lambda: f"lookup({[d.integers(3, -2, 4) for _ in range(2)]}, {part()} % 2, {part()} % 3)",
        lambda: f"concatenate([{part(1)}, {part()}, {d.integer(0, 2)}])[{_places(d, n, n + 2)}]",
        lambda: f"{part(2 * n)}.reshape({n}, 2).{d.pick(['sum', 'max', 'min'])}(axis=1)",
        lambda: f"{part(2 * n)}.reshape(2, {n})[::-1].ravel()[:{n}]",
        lambda: f"{part(3)}.sum({grouping(d, 3, n)})",
        lambda: f"{part(3)}.{d.pick(['max', 'min'])}({grouping(d, 3, n)}, initial=1)",
        lambda: f"count_distinct({part(4)}, {grouping(d, 4, n)})",
        lambda: f"count_distinct({part(2 * n)}.reshape(2, {n}), axis=0)",
    ]
    return d.pick(forms)()


def number(d: Draft, n: int, depth: int) -> str:
    """Whole numbers or floats."""
    whole = integer(d, n, depth)
    forms = [
        lambda: whole,
        lambda: whole,
        lambda: f"({d.weights(n)} * {whole})",
        lambda: f"({whole} / {d.pick([2, 10, -4])})",
        lambda: f"lookup({d.weights(3)}, {whole} % 3)",
        lambda: f"maximum({whole} / 2, {variables(d, n)} * 0.3)",
    ]
    return d.pick(forms)()


def condition(d: Draft, n: int, depth: int) -> str:
    """Truth values."""

    def part(size: int = n) -> str:
        return condition(d, size, depth - 1)

    def whole() -> str:
        return integer(d, n, d.integer(0, depth))

    forms = [
        lambda: f"({whole()} {d.pick(COMPARISONS)} {whole()})",
        lambda: compared(d, number(d, n, depth)),
        lambda: pair_table(d, whole(), whole()),
    ]
    if depth:
        forms += [
            lambda: f"({part()} | {part()})",
            lambda: f"({part()} & {part()})",
            lambda: f"(~{part()})",
            lambda: f"{part()}.implies({part()})",
            lambda: f"({part()} {d.pick(['==', '!='])} {part()})",
            lambda: f"{part(2 * n)}.reshape({n}, 2).{d.pick(['any', 'all'])}(axis=1)",
            lambda: f"lookup({[d.one_in(2) for _ in range(3)]}, {whole()} % 3)",
        ]
    return d.pick(forms)()


def compared(d: Draft, expression: str) -> str:
    """A comparison with values that the expression does take, where ties and rounding matter."""
    return f"({expression} {d.pick(COMPARISONS)} {d.sample(expression).round(6).tolist()})"


def pair_table(d: Draft, left: str, right: str) -> str:
    """Allowed pairs, drawn from those that occur."""
    both = f"concatenate([{left}, {right}]).reshape(2, -1)"
    seen = [pair for _ in range(d.integer(0, 5)) for pair in d.sample(both).T.tolist()]
    return f"allowed_pairs({left}, {right}, {seen})"


def grouping(d: Draft, size: int, groups: int) -> str:
    """The arguments that put `size` elements into groups, of which some may be empty."""
    return f"by={_places(d, size, groups)}, groups={groups}"


def _places(d: Draft, count: int, among: int) -> list[int]:
    return d.integers(count, 0, among - 1)
