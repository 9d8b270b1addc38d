"""The options of the graph generators."""

from pydantic import Field

from skyopt.plugin import Options


class QueenOptions(Options):
    side: int = Field(
        default=8, ge=1, le=10**6, description="The squares along one side of the board."
    )


class MycielskiOptions(Options):
    colors: int = Field(default=5, ge=2, description="The colours it needs; myciel4 needs 5.")


class RandomOptions(Options):
    vertices: int = Field(default=100, ge=1, le=10**9, description="The number of vertices.")
    density: float = Field(default=0.5, ge=0, le=1, description="The chance of each edge.")
