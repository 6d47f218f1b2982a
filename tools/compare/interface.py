"""What programs are written against: public names, their signatures, and the commands' flags."""

import inspect
import re

import istown


def describe(help_of):
    """Yield a line for each fact. `help_of` gives the text of a command's --help."""
    for name in istown.__all__:
        thing = getattr(istown, name)
        if inspect.isclass(thing):
            yield from of_class(name, thing)
        else:
            yield from of_function(name, thing)
    yield from flags_of("istown", help_of())
    for command in re.findall(r"^    ([a-z][\w-]*)", help_of(), re.MULTILINE):
        yield f"istown {command}"
        yield from flags_of(f"istown {command}", help_of(command))


def flags_of(command, text):
    """Yield each flag and each of its choices. Only the usage counts: other text may name one."""
    usage = text.partition("\n\n")[0]
    for flag, choices in re.findall(r"(?<![\w-])(--?[a-z][\w-]*)(?:\s+\{(.*?)\})?", usage):
        for choice in choices.split(","):
            yield f"{command} {flag} {choice}".strip()
    for short, long in re.findall(r"^  (-\w)(?: \S+)?, (--[\w-]+)", text, re.MULTILINE):
        yield f"{command} {short} is {long}"


def of_class(name, cls):
    for base in cls.__mro__[1:]:
        yield f"{name} is a {base.__name__}"
    if issubclass(cls, Exception):
        return
    yield from of_function(name, cls)
    for member, value in inspect.getmembers(cls):
        if member.startswith("_"):
            continue
        if inspect.isfunction(value):
            yield from of_function(f"{name}.{member}", value)
        else:
            yield f"{name}.{member}"


def of_function(name, function):
    yield f"{name}()"
    for position, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        if parameter.name.startswith("_"):
            continue
        plain = parameter.replace(annotation=parameter.empty)
        if parameter.kind is parameter.KEYWORD_ONLY:
            yield f"{name}() takes the keyword {plain}"
        else:
            yield f"{name}() takes {plain} as argument {position}"
