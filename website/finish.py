"""Last changes to a rendered page, so that it needs no other host and works by keyboard."""

import re
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from latex2mathml.converter import convert

from website.explorers import BAKED
from website.project import SITE

FUNCTIONS = {"log", "ln", "exp", "sin", "cos", "tanh", "sinh", "det", "logit", "Pr"}


def space_operators(maths: BeautifulSoup) -> BeautifulSoup:
    """The converter writes a function's name, and a tilde, as a variable with no room around it."""
    for name in maths.select("mi"):
        if name.text == "~":
            name.name, name.string = "mo", "∼"
        elif name.text in FUNCTIONS:
            after = name.find_next(["mi", "mn", "mo"])
            opens = after is not None and after.text in "([{|"
            before = "0.17em" if name.find_previous_sibling() else "0"
            name.name, name.attrs = "mo", {"lspace": before, "rspace": "0" if opens else "0.17em"}
    return maths


def typeset(page: BeautifulSoup) -> None:
    """Replace TeX with MathML, and drop the scripts that would have fetched KaTeX."""
    for span in page.select("span.math"):
        display = "block" if "display" in span["class"] else "inline"
        tex = re.sub(r"^\\[(\[]|\\[)\]]$", "", span.get_text().strip())
        span.clear()
        span.append(space_operators(BeautifulSoup(convert(tex, display=display), "html.parser")))
    for tag in page.select("script, link"):
        if re.search("katex|renderMathInElement|polyfill", str(tag), re.IGNORECASE):
            tag.decompose()


def help_keyboards(page: BeautifulSoup) -> None:
    for table in page.select("main table"):
        table.wrap(page.new_tag("div", attrs={"class": "table-scroll"}))
    for scroller in page.select("main pre, main .table-scroll, main .math.display"):
        scroller["tabindex"] = "0"
    main = page.select_one("main")
    if main and page.body and not page.select(".skip-link"):
        main["tabindex"] = "-1"
        link = {"class": "skip-link", "href": f"#{main['id']}"}
        page.body.insert(0, page.new_tag("a", attrs=link, string="Skip to the content"))


def merge_index_names(head: Tag) -> None:
    """pandas gives the names of an index a header row of their own."""
    rows = [row.select("th") for row in head.select("tr")]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]):
        pairs = list(zip(*rows, strict=True))
        if not any(above.text and below.text for above, below in pairs):
            for above, below in (pair for pair in pairs if pair[1].text):
                above.string, above["style"] = below.text, "text-align:left"
            head.select("tr")[1].decompose()


def finish_page(path: Path) -> None:
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    typeset(page)
    help_keyboards(page)
    for style in page.select("main style[scoped]"):  # pandas' styles would leak to other tables
        style.decompose()
    for cell in page.select("table.dataframe td"):
        if cell.string == "NaN":
            cell.string = ""
        elif re.fullmatch(r"-?[\d.]+e[-+]\d+", cell.text):
            cell["style"] = "white-space:nowrap"
        elif len(cell.text) > 40:
            cell["style"] = "min-width:12em"
    for head in page.select("table.dataframe thead"):
        merge_index_names(head)
    if page.select("[data-explorer]") and page.body:
        up = "../" * (len(path.relative_to(SITE).parts) - 1)
        for script in ("charts.js", "explorer.js"):
            page.body.append(page.new_tag("script", src=f"{up}assets/{script}", defer=""))
    html = re.sub(
        r'<div data-explorer="(\w+)"></div>',
        lambda found: (BAKED / f"{found[1]}.html").read_text(encoding="utf-8"),
        str(page),
    )
    path.write_text(html, encoding="utf-8")
