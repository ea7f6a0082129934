"""The API reference, from the public names of the package and their docstrings."""

import importlib
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import popinfer


def public_modules() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(popinfer.__path__)]
    shown = [name for name in names if name not in ("core", "app") and not name.startswith("_")]
    return [popinfer, *(importlib.import_module(f"popinfer.{name}") for name in shown)]


def call(name: str, function: Any) -> str:
    """The signature without annotations, which the parameter list explains in words."""
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    text = name + str(inspect.Signature(bare))
    return "```python\n" + textwrap.fill(text, 76, subsequent_indent="    ") + "\n```"


def docstring(thing: Any) -> str:
    """A numpy-style docstring as Markdown."""
    lead, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    parts = [lead]
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading in ("Parameters", "Returns", "Attributes", "Raises"):
            items = re.findall(r"^(\S.*)((?:\n+ +.*)*)", body, flags=re.M)
            body = "\n".join(
                f"- `{name}`" + (f": {' '.join(text.split())}" if text else "")
                for name, text in items
            )
        elif ">>>" in body:
            body = f"```python\n{body.strip()}\n```"
        parts.append(f"**{heading}**\n\n{body}")
    return "\n\n".join(parts)


def members(cls: type) -> Iterator[str]:
    for name, member in inspect.getmembers(cls):
        if name.startswith("_") or issubclass(cls, BaseException):
            continue
        if isinstance(member, property | cached_property):
            yield f"**`.{name}`** {docstring(member)}"
        elif inspect.isroutine(member):
            yield f"### {cls.__name__}.{name}\n\n{call(name, member)}\n\n{docstring(member)}"


def returned_classes(functions: list[Any]) -> list[type]:
    """The package's classes that a user can reach from these functions' results."""
    found: list[type] = []
    while functions:
        returned = inspect.signature(functions.pop(0)).return_annotation
        for cls in get_args(returned) or [returned]:
            if inspect.isclass(cls) and cls.__module__.startswith("popinfer.") and cls not in found:
                found.append(cls)
                methods = inspect.getmembers(cls, inspect.isfunction)
                functions += [method for name, method in methods if not name.startswith("_")]
    return found


def module_page(module: ModuleType) -> str:
    exported = {name: getattr(module, name) for name in module.__all__}
    results = returned_classes([thing for thing in exported.values() if inspect.isfunction(thing)])
    parts = [f"---\ntitle: {module.__name__}\ntoc-depth: 2\n---"]
    for name, thing in (exported | {cls.__name__: cls for cls in results}).items():
        parts.append(f"## {name}")
        if name in exported and not (inspect.isclass(thing) and issubclass(thing, BaseException)):
            parts.append(call(f"{module.__name__.split('.')[-1]}.{name}", thing))
        parts.append(docstring(thing))
        if inspect.isclass(thing):
            parts += sorted(members(thing), key=lambda text: text.startswith("#"))
    return "\n\n".join(parts) + "\n"


def write_api(folder: Path) -> None:
    folder.mkdir(parents=True)
    for module in public_modules():
        name = module.__name__.partition(".")[2] or "index"
        (folder / f"{name}.md").write_text(module_page(module), encoding="utf-8")
