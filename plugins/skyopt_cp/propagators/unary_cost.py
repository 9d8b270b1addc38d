"""Costs on single values, which go straight into the ledger."""

from skyopt.blocks import UnaryCost
from skyopt_cp.exact import in_units
from skyopt_cp.ledger import Ledger
from skyopt_cp.network import Network


def post(block: UnaryCost, network: Network, ledger: Ledger) -> None:
    variables = network.form.domains.variable[block.literal].tolist()
    bits = network.layout.bit[block.literal].tolist()
    costs = in_units(block.cost, ledger.scale)
    for variable, bit, cost in zip(variables, bits, costs, strict=True):
        ledger.row(variable)[bit] += cost
