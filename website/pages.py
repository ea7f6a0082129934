"""From a source notebook to the one that is rendered: source folded, explorers put in."""

import ast
import re
from pathlib import Path

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from website.explorers import bake, placeholder
from website.project import directives

SHOWN_OPTIONS = ("code-fold", "fig-alt", "fig-cap", "echo", "output")
SWITCHES: dict[str, object] = {"true": True, "false": False}


def front_matter(title_cell: str) -> list[nbformat.NotebookNode]:
    """nbdev's `# Title` and `> description` as Quarto's front matter."""
    found = re.match(r"# (.+)\n+((?:> .*\n?)*)", title_cell)
    if not found:
        raise ValueError("A notebook must open with a '# Title' and a '> description'.")
    fields = {"title": found[1], "description": " ".join(found[2].replace("> ", "").split())}
    cells = [new_raw_cell(f"---\n{yaml.safe_dump(fields, allow_unicode=True)}---")]
    rest = title_cell[found.end() :].strip()
    return [*cells, new_markdown_cell(rest)] if rest else cells


def import_lines(code: str) -> list[str]:
    return [
        ast.unparse(n) for n in ast.parse(code).body if isinstance(n, ast.Import | ast.ImportFrom)
    ]


def fold_title(code: str) -> str:
    defined = [
        n.name for n in ast.parse(code).body if isinstance(n, ast.FunctionDef | ast.ClassDef)
    ]
    names = [name for name in defined if not name.startswith("_")] or defined
    if names:
        return f"Source of {', '.join(names)}"
    return "Imports" if import_lines(code) else "Source"


def stage_notebook(source: Path, target: Path) -> None:
    notebook = nbformat.read(source, as_version=4)
    cells, imports = front_matter(notebook.cells[0].source), []
    for cell in notebook.cells[1:]:
        if cell.cell_type != "code":
            cells.append(cell)
            continue
        marks = directives(cell.source)
        code = re.sub(r"^#\|.*\n?", "", cell.source, flags=re.MULTILINE)
        imports += import_lines(code)
        if "hide" in marks or not code.strip():
            continue
        options = {
            name: SWITCHES.get(marks[name], marks[name]) for name in SHOWN_OPTIONS if name in marks
        }
        if "export" in marks:
            options |= {"code-fold": True, "code-summary": fold_title(code)}
        lines = (
            yaml.safe_dump(options, width=10_000, allow_unicode=True).splitlines()
            if options
            else []
        )
        shown = "".join(f"#| {line}\n" for line in lines) + code
        cells.append(new_code_cell(shown, outputs=[] if "explorer" in marks else cell.outputs))
        if "explorer" in marks:
            cells.append(new_markdown_cell(placeholder(bake("\n".join([*imports, code])))))
    notebook.cells = cells
    nbformat.write(notebook, target)
