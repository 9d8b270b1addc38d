"""The engines, and the choice among them."""

import importlib
from typing import cast

from skyopt.blocks import NormalForm
from skyopt.rewrite import lower
from skyopt_local import general
from skyopt_local.engine import Engine
from skyopt_local.options import LocalOptions

SPECIAL = ("skyopt_local.coloring", "skyopt_local.windows", "skyopt_local.partition")
"""The modules of the engines for particular structures, in the order in which they are asked."""


def choose(form: NormalForm, options: LocalOptions) -> tuple[Engine, NormalForm]:
    """The first engine that fits, and the form that it is to search."""
    for name in SPECIAL:
        engine = cast(Engine, importlib.import_module(name))
        if engine.fits(form, options):
            return engine, form
    return general, form if general.fits(form, options) else lower(form, general.KINDS)
