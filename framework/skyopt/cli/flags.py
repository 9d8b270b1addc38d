"""Subcommands for what plugins offer, with a flag for each of their options."""

import inspect
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

from cyclopts import App, Parameter
from pydantic.fields import FieldInfo

from skyopt.errors import InputError
from skyopt.plugin import Generator, Problem
from skyopt.plugin.options import takes_several

Offered = TypeVar("Offered", Problem[Any, Any], Generator)
Given = dict[str, Any]

INPUTS = inspect.Parameter(
    "inputs",
    inspect.Parameter.VAR_POSITIONAL,
    annotation=Annotated[Path, Parameter(name="INPUT", help="The input files.", required=True)],
)


def flag(
    name: str, kind: Any, help: str, *, group: str = "Options", required: bool = False
) -> inspect.Parameter:
    """A flag that is `None` unless it is given, so that the configuration can fill it in."""
    spelled = f"--{name.replace('_', '-')}"
    parameter = Parameter(
        name=spelled,
        help=help,
        group=group,
        show_default=False,
        negative_iterable=(),
        allow_leading_hyphen=kind == list[str],  # A list such as -5,42 is not taken for a number.
    )
    return inspect.Parameter(
        f"flag_{name}",  # An option may be called `from`, which no Python parameter can.
        inspect.Parameter.KEYWORD_ONLY,
        annotation=Annotated[kind if required else kind | None, parameter],
        default=inspect.Parameter.empty if required else None,
    )


CONFIG = flag("config", Path, "A configuration file instead of `skyopt.toml`.")


def flags_for(fields: Mapping[str, FieldInfo], group: str = "Options") -> list[inspect.Parameter]:
    """A flag for each field. Values stay text: the options' own class converts and checks them."""
    made = []
    for name, field in fields.items():
        is_switch = field.annotation in (bool, bool | None)
        kind = bool if is_switch else list[str] if takes_several(field.annotation) else str
        made.append(flag(field.alias or name, kind, describe(field), group=group))
    return made


def describe(field: FieldInfo) -> str:
    """An option's description with its choices and its default."""
    parts = [field.description or ""]
    if typing.get_origin(field.annotation) is typing.Literal:
        parts.append(f"One of: {', '.join(map(str, typing.get_args(field.annotation)))}.")
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    if field.is_required():
        parts.append("Required.")
    elif default is not None and default is not False and default not in ("", (), [], {}):
        several = default if isinstance(default, tuple | list) else [default]
        text = ",".join(f"{each:g}" if isinstance(each, float) else str(each) for each in several)
        parts.append(f"Default: {text}.")
    return " ".join(parts).strip()


def family(
    name: str,
    summary: str,
    members: Iterable[Offered],
    find: Callable[[str], Offered],
    parameters: Callable[[Offered], Sequence[inspect.Parameter]],
    action: Callable[[Offered, tuple[Path, ...], Given, Given], int],
) -> App:
    """A command with a subcommand for each problem or generator.

    `action` gets that member, the input files, the member's own options, and the other flags.
    """
    app = App(name=name, help=summary, version_flags=())
    members = list(members)

    @app.default
    def unknown(*words: Annotated[str, Parameter(allow_leading_hyphen=True, show=False)]) -> None:
        if words and not words[0].startswith("-"):
            find(words[0])
        choices = ", ".join(member.name for member in members)
        raise InputError(f"`skyopt {name}` must be followed by one of: {choices}.")

    for member in members:
        app.command(_command(member, parameters(member), action), name=member.name)
    return app


def _command(
    member: Offered,
    common: Sequence[inspect.Parameter],
    action: Callable[[Offered, tuple[Path, ...], Given, Given], int],
) -> Callable[..., int]:
    fields: dict[str, FieldInfo] = member.Options.model_fields
    own_names = {field.alias or name for name, field in fields.items()}

    def command(*inputs: Path, **flags: Any) -> int:
        given = {key.removeprefix("flag_"): v for key, v in flags.items() if v is not None}
        own = {key: given.pop(key) for key in own_names & set(given)}
        joined = {key: ",".join(v) if isinstance(v, list) else v for key, v in own.items()}
        return action(member, inputs, joined, given)

    parameters = [*common, *flags_for(fields, f"Options of {member.name}")]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = member.summary
    return command
