"""What `auto` and `lns` declare."""

import importlib

from pydantic import Field

from skyopt.blocks import Block
from skyopt.plugin import Ability, Backend, Options, Outcome, Task, installed


class LnsOptions(Options):
    exact: tuple[str, ...] = Field(
        (), description="The exact backends to use, best first; by default those that suit."
    )


class AutoOptions(LnsOptions):
    heuristic: str | None = Field(
        None, description="The backend that searches beside them; by default local."
    )
    split: bool = Field(True, description="Solve independent parts of the model apart.")


def _load(module: str) -> None:
    installed()
    for name in (module, "scipy.sparse.csgraph"):
        importlib.import_module(name)


class Auto(Backend[AutoOptions]):
    """A heuristic beside the exact backends that suit the model, sharing solutions and bounds."""

    name = "auto"
    contract = 1
    summary = "Local search beside the exact backend that suits the model; gives a proved gap."
    kinds = (Block,)
    abilities = Ability.PROVE | Ability.BOUND | Ability.START | Ability.REPEAT | Ability.LEVELS
    Options = AutoOptions

    def prepare(self) -> None:
        _load("skyopt_hybrid.parts")

    def solve(self, task: Task[AutoOptions]) -> Outcome:
        from skyopt_hybrid import parts

        return parts.solve(task, self)


class Lns(Backend[LnsOptions]):
    """Large neighbourhood search: an exact backend solves a few related variables at a time."""

    name = "lns"
    contract = 1
    summary = "Frees related variables and solves them again with an exact backend."
    kinds = (Block,)
    abilities = Ability.START | Ability.REPEAT | Ability.LEVELS
    Options = LnsOptions

    def prepare(self) -> None:
        _load("skyopt_hybrid.lns")

    def solve(self, task: Task[LnsOptions]) -> Outcome:
        from skyopt_hybrid.board import Board
        from skyopt_hybrid.lns import improve
        from skyopt_hybrid.roster import choose

        board = Board(task)
        improve(board, choose(task.form, task.options.exact), task.threads)
        return board.outcome()
