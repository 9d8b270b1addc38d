"""The errors that skyopt raises on purpose. Each says what is wrong, where, and what to do."""


class SkyoptError(Exception):
    """Base of every error below."""


class InputError(SkyoptError):
    """A file, option or setting cannot be used. The command line exits with status 2."""


class ModelError(InputError):
    """A model is declared wrongly, or is too large to translate."""


class PluginError(SkyoptError):
    """A backend or problem crashed, broke its contract or gave a wrong answer (exit status 1)."""


class LimitError(InputError):
    """Input or a model goes past a stated limit. The message says how to raise it."""
