"""The options of the graph generators. Every command imports this, so it stays light."""

from pathlib import Path

from pydantic import Field

from skyopt.plugin import Generator, Options


class QueenOptions(Options):
    side: int = Field(default=8, ge=1, description="The squares along one side of the board.")


class MycielskiOptions(Options):
    colors: int = Field(default=5, ge=2, description="The colours it needs; myciel4 needs 5.")


class RandomOptions(Options):
    vertices: int = Field(default=100, ge=1, description="The number of vertices.")
    density: float = Field(default=0.5, ge=0, le=1, description="The chance of each edge.")


def _write(options: Options, seed: int, path: Path) -> None:
    from skyopt_atm.coloring import samples

    match options:
        case QueenOptions(side=side):
            graph, comment = samples.queen(side), f"Queen graph of side {side}"
        case MycielskiOptions(colors=colors):
            graph, comment = samples.mycielski(colors), f"Mycielski graph of {colors} colours"
        case RandomOptions(vertices=vertices, density=density):
            graph = samples.random_graph(vertices, density, seed)
            comment = f"Random graph of density {density:g}, seed {seed}"
    samples.write_graph(path, graph, comment)


GENERATORS = (
    Generator("queen", "A queen graph, in the DIMACS format.", QueenOptions, _write),
    Generator("mycielski", "A Mycielski graph, in the DIMACS format.", MycielskiOptions, _write),
    Generator("random-graph", "A random graph, in the DIMACS format.", RandomOptions, _write),
)
