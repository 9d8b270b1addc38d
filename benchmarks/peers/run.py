"""One peer's process: ``python -m peers.run NAME FOLDER SECONDS SEED``."""

import os
import pickle
import sys
from pathlib import Path

import numpy as np

from peers.plain import Plain


def cp_sat(plain, seconds, seed, keep):
    from ortools.sat.python import cp_model

    class Keeper(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            keep(list(self.response_proto.solution))

    model, matrix = cp_model.CpModel(), plain.matrix
    for largest in plain.largest.astype(int).tolist():
        model.proto.variables.add().domain.extend([0, largest])
    for row, (begin, end) in enumerate(zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)):
        values = matrix.data[begin:end]
        scale = 1 if (values == np.round(values)).all() else 10**6
        low, high = max(scale * plain.lower[row], -1e15), min(scale * plain.upper[row], 1e15)
        linear = model.proto.constraints.add().linear
        linear.vars.extend(matrix.indices[begin:end].tolist())
        linear.coeffs.extend(np.round(scale * values).astype(int).tolist())
        linear.domain.extend([int(np.ceil(low)), int(np.floor(high))])
    paid = np.flatnonzero(plain.cost)
    model.proto.objective.vars.extend(paid.tolist())
    model.proto.objective.coeffs.extend(plain.cost[paid].astype(int).tolist())
    if plain.hint is not None:
        model.proto.solution_hint.vars.extend(list(range(len(plain.hint))))
        model.proto.solution_hint.values.extend(plain.hint.astype(int).tolist())
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = os.cpu_count()
    solver.parameters.random_seed = seed
    return solver.solve(model, Keeper()) == cp_model.OPTIMAL


def highs(plain, seconds, seed, keep):
    import highspy

    solver, matrix, count = highspy.Highs(), plain.matrix, len(plain.largest)
    settings = {
        "output_flag": False,
        "time_limit": seconds,
        "random_seed": seed,
        "mip_rel_gap": 0.0,
    }
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    columns = np.arange(count, dtype=np.int32)
    solver.addVars(count, np.zeros(count), plain.largest)
    solver.changeColsCost(count, columns, plain.cost)
    solver.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    solver.addRows(matrix.shape[0], plain.lower, plain.upper, matrix.nnz, *rows)
    if plain.hint is not None:
        solver.setSolution(len(plain.hint), columns[: len(plain.hint)], plain.hint.astype(float))
    solver.cbMipImprovingSolution.subscribe(lambda event: keep(event.data_out.mip_solution))
    solver.run()
    if solver.getSolution().value_valid:
        keep(solver.getSolution().col_value)
    return solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def main(name, scratch, seconds, seed):
    folder = Path(scratch)
    form = pickle.loads((folder / "form").read_bytes())
    plain = Plain(form)

    def keep(columns):
        values = plain.decode(columns)
        if len(values) == len(plain.domains):
            np.save(folder / "next.npy", values[: len(form.domains)])
            (folder / "next.npy").replace(folder / "best.npy")

    if {"cp-sat": cp_sat, "highs": highs}[name](plain, float(seconds), int(seed), keep):
        (folder / "proved").touch()


if __name__ == "__main__":
    main(*sys.argv[1:])
