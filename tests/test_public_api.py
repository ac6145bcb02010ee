"""Whatever a release offered is offered still: names, arguments, members, flags and choices.

Each file in tests/offered lists one release. Write the next with
`python tests/test_public_api.py > tests/offered/VERSION.txt`, and never edit an earlier one.
"""

import dataclasses
import inspect
import sys
from pathlib import Path

import click
import pytest

import hands2midi
from hands2midi.cli import commands

RELEASES = sorted(Path(__file__).with_name("offered").glob("*.txt"))


def members(name, kind):
    own = set(dir(kind)) - set(dir(Exception))
    if dataclasses.is_dataclass(kind):
        own |= {field.name for field in dataclasses.fields(kind)}
    for member in sorted(member for member in own if not member.startswith("_")):
        yield f"{name}.{member}"
        if callable(method := getattr(kind, member, None)):
            yield from arguments(f"{name}.{member}", method)


def arguments(name, function):
    """A line for each way in which a caller may rely on each argument."""
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        ways = ["by name"]
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            ways.append(f"in place {place}")
        if argument.default is not argument.empty:
            ways.append("optional")
        yield f"{name}({argument.name}): {', '.join(ways)}"


def python_api():
    for name in hands2midi.__all__:
        yield name
        thing = getattr(hands2midi, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            continue
        yield from arguments(name, thing)
        if inspect.isclass(thing) and not issubclass(thing, tuple):
            yield from members(name, thing)
        elif inspect.isclass(thing):
            yield from (f"{name}.{field}" for field in thing._fields)


def command_line():
    for name, command in commands.commands.items():
        yield f"hands2midi {name}"
        for option in (each for each in command.params if isinstance(each, click.Option)):
            choices = ", ".join(getattr(option.type, "choices", ()))
            for flag in (*option.opts, *option.secondary_opts):
                yield f"hands2midi {name} {flag}: {choices}".removesuffix(": ")


def promises(lines):
    """Each line, and each of the ways or choices after its colon."""
    found = set()
    for line in lines:
        subject, _, ways = line.partition(": ")
        found |= {subject, *(f"{subject}: {way}" for way in ways.split(", ") if way)}
    return found


def required(lines):
    return {line.partition(":")[0] for line in lines if "(" in line and "optional" not in line}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_was_released_is_still_offered(release):
    released = promises(release.read_text(encoding="utf-8").splitlines())

    assert len(released) > 500
    assert sorted(released - promises([*python_api(), *command_line()])) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_no_released_call_needs_a_new_argument(release):
    released = release.read_text(encoding="utf-8").splitlines()

    new = required(python_api()) - required(released)

    assert [argument for argument in new if argument.partition("(")[0] in released] == []


if __name__ == "__main__":
    sys.stdout.writelines(f"{line}\n" for line in (*python_api(), *command_line()))
