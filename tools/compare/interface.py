"""What programs are written against: public names, their signatures, and the commands' flags."""

import inspect
import re

import istown


def describe(call):
    """A line for each fact. `call` runs a command, and gives its exit code and text."""
    for name in istown.__all__:
        thing = getattr(istown, name)
        if inspect.isclass(thing):
            yield from of_class(name, thing)
        else:
            yield from of_function(name, thing)
    for command in re.findall(r"^    ([a-z][\w-]*)", call(["--help"])[1], re.MULTILINE):
        yield f"istown {command}"
        usage = call([command, "--help"])[1]
        for flag, choices in set(re.findall(r"(?<![\w-])(--?[a-z][\w-]*)(?: \{(.*?)\})?", usage)):
            for choice in choices.split(","):
                yield f"istown {command} {flag} {choice}".strip()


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
