"""Air traffic management problems, which register as plugins of skyopt.

Use them through `skyopt.solve_problem`. Their modules are private unless the docs name them.
Each folder has the same rooms: `options`, `instance`, `model`, `verify`, `report` and `samples`,
which `problem` ties together and imports late, since every command loads it.
"""
