"""Solve a part as many small ones, joining two only when their solutions clash.

Rules between the pieces are left out, so the pieces' optima add up to a lower bound. When no rule
between two pieces is broken or adds a cost, their solutions together are optimal. This settles
large models in which most variables can have their cheapest value.
"""

from collections.abc import Iterable, Iterator

from skyopt_cp.network import Choice
from skyopt_cp.search.part import Part
from skyopt_cp.search.schedule import turns
from skyopt_cp.search.tactics import Tactic


def merge(part: Part) -> Tactic:
    """It gives up when a piece is so large that the part itself is no harder."""
    context = part.context
    fresh = [Part(context, v, whole=False) for v in context.network.tied.split(part.variables)]
    piece_of: dict[int, Part] = {}
    choice: dict[int, int] = {}
    pieces: dict[Part, None] = {}
    unchecked: list[Part] = []
    while fresh:
        if 2 * max(len(piece.variables) for piece in fresh) > len(part.variables):
            return
        for piece in fresh:
            for _ in turns(piece):
                yield piece.done
            if piece.best is None:
                part.infeasible = True
                yield True
                return
            choice.update(piece.best)
            piece_of.update(dict.fromkeys(piece.variables, piece))
            pieces[piece] = None
        part.take_floor(_total(pieces))
        yield True
        suspects, fresh, unchecked = unchecked + fresh, [], []
        # Each piece joins one other at a time, since that may already end its other clashes.
        for piece in suspects:
            if piece not in pieces:
                continue
            rivals = list(_rivals(piece, piece_of, choice))
            if idle := [rival for rival in rivals if rival in pieces]:
                rival = min(idle, key=lambda each: len(each.variables))
                del pieces[piece], pieces[rival]
                fresh.append(Part(context, [*piece.variables, *rival.variables], whole=False))
                fresh[-1].take_floor(_total([piece, rival]))
            elif rivals:
                unchecked.append(piece)
    part.take_optimum(choice, _total(pieces))
    yield True


def _rivals(piece: Part, piece_of: dict[int, Part], choice: Choice) -> Iterator[Part]:
    for clashes in piece.context.network.clashes:
        for variable in piece.variables:
            for other in clashes(variable, choice):
                if piece_of[other] is not piece:
                    yield piece_of[other]


def _total(pieces: Iterable[Part]) -> list[int]:
    return [sum(level) for level in zip(*(piece.cost for piece in pieces), strict=True)]
