"""The modelling language: arrays of variables, expressions over them, and the model."""

# `expression` and `building` need each other, and must load in this order.
from skyopt.model import expression as expression
