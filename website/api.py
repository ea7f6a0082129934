"""The API reference, from the public names of the package and their docstrings."""

import dataclasses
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
from popinfer.core.posterior import BayesianResult
from popinfer.core.results import LikelihoodResult, Result

SHARED: list[Any] = [Result, LikelihoodResult, BayesianResult]
FIRST = ["summary", "predict", "plot"]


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
    # A quoted option is set as code, or its quotation marks would be curled and not run.
    written = re.sub(
        r'(`[^`]*`)|\{[^{}`]*\}|"[^"]*"',
        lambda found: found[1] or f"`{found[0]}`",
        inspect.getdoc(thing) or "",
    )
    lead, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", written, flags=re.M)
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


def members(cls: type, described: dict[Any, str]) -> Iterator[str]:
    """The attributes, then the methods. One that is already `described` becomes a link."""
    bases = [base for base in SHARED if issubclass(cls, base) and cls is not base]
    inherited = {field.name for base in bases for field in dataclasses.fields(base)}
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    if names := [f"`.{f.name}`" for f in fields if f.name[0] != "_" and f.name not in inherited]:
        yield f"Attributes: {', '.join(names)}."
    if bases:
        links = (f"[{base.__name__}](index.md#{base.__name__.lower()})" for base in bases)
        yield f"It also has all that a {' and a '.join(links)} has."
    own = {
        name: member
        for name, member in inspect.getmembers(cls)
        if name[0] != "_" and not any(getattr(base, name, None) is member for base in bases)
    }
    for name, member in own.items():
        if isinstance(member, property | cached_property) and (name != "title" or not bases):
            yield f"**`.{name}`** {docstring(member)}"
    methods = [
        name for name, member in own.items() if inspect.isroutine(member) and callable(member)
    ]
    methods.sort(key=lambda name: FIRST.index(name) if name in FIRST else len(FIRST))
    if repeated := [name for name in methods if own[name] in described]:
        links = (f"[`{name}`](#{described[own[name]]})" for name in repeated)
        yield f"Methods described above: {', '.join(links)}."
    for name in (name for name in methods if name not in repeated):
        described[own[name]] = anchor = f"{cls.__name__}-{name}".lower()
        yield f"### {cls.__name__}.{name} {{#{anchor}}}"
        yield f"{call(name, own[name])}\n\n{docstring(own[name])}"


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
    results += SHARED if module is popinfer else []
    described: dict[Any, str] = {}
    parts = [f"---\ntitle: {module.__name__}\ntoc-depth: 2\n---"]
    for name, thing in (exported | {cls.__name__: cls for cls in results}).items():
        parts.append(f"## {name}")
        if name in exported and not (inspect.isclass(thing) and issubclass(thing, BaseException)):
            parts.append(call(f"{module.__name__.split('.')[-1]}.{name}", thing))
        parts.append(docstring(thing))
        if inspect.isclass(thing) and not issubclass(thing, BaseException):
            parts += members(thing, described)
    return "\n\n".join(parts) + "\n"


def write_api(folder: Path) -> None:
    folder.mkdir(parents=True)
    for module in public_modules():
        name = module.__name__.partition(".")[2] or "index"
        (folder / f"{name}.md").write_text(module_page(module), encoding="utf-8")
