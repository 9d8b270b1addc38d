"""The options of the `local` backend."""

from typing import Literal

from pydantic import Field

from skyopt.plugin import Options


class LocalOptions(Options):
    """How `local` searches."""

    strategy: Literal["auto", "tabu", "annealing"] = Field(
        "auto", description="How moves are chosen; auto decides by the structure of the model."
    )
    weighting: bool = Field(True, description="Tabu: raise the weight of what stays in conflict.")
    tenure_random: int = Field(
        10, ge=1, le=10**9, description="Unweighted tabu: the random tenure is below this."
    )
    tenure_share: float = Field(
        0.6, ge=0, le=10**6, description="Unweighted tabu: tenure for each variable in conflict."
    )
    stop_at_floor: bool = Field(
        False, description="Stop once the first level of the objective can go no lower."
    )
    patience: int | None = Field(
        None, ge=1, le=10**18, description="Stop after this many steps without a better solution."
    )
    checked: bool = Field(
        False, description="Audit the incremental state against a full evaluation. Slow."
    )
