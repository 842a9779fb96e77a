"""MkDocs hooks: the pages that come from the README, the notebooks and the public names."""

import ast
import base64
import json
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
PACKAGES = ("habsuit", "habsuit.markrecap", "habsuit.capture")


def on_files(files, config):
    made = {"index.md": _read("README.md")}
    made |= {name: _read(name) for name in ("LICENSE", "CITATION.cff")}
    made |= {f"reference/{package}.md": _api_page(package) for package in PACKAGES}
    for notebook in ROOT.glob("notebooks/*.ipynb"):
        made |= _notebook_files(notebook)
    for name, content in made.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown, page, **_):
    """Links are written for the repository. On the site, docs/ is the root and holds the rest."""
    markdown = re.sub(r"\]\(((?:\.\./)*)\.\./notebooks/", r"](\1notebooks/", markdown)
    markdown = re.sub(r"\]\((?:\.\./)?docs/", lambda link: link[0][:-5], markdown)
    markdown = re.sub(r"\]\(((?:\.\./)*)\.\./README\.md", r"](\1index.md", markdown)
    return markdown.replace(".ipynb)", ".md)")


def _read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def _api_page(package):
    """Functions and then classes, as the package's stub declares them."""
    stub = ast.parse(_read(f"{package.replace('.', '/')}/__init__.pyi"))
    homes = {one.name: line.module for line in stub.body if line.module for one in line.names}
    homes.pop("__version__", None)
    entry = "::: {0}.{2}\n    options: {{ heading: {1}.{2}, toc_label: {2} }}"
    names = sorted(homes, key=lambda name: (name[0].isupper(), name))
    return "\n\n".join([f"# {package}", *(entry.format(homes[n], package, n) for n in names)])


def _notebook_files(path):
    """A notebook with its stored outputs, as a page and its pictures."""
    parts, files = [], {}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        parts.append(source if cell["cell_type"] == "markdown" else f"```python\n{source}\n```")
        for output in cell.get("outputs", []):
            data = output.get("data") or {"text/plain": output["text"]}
            data = {kind: "".join(lines) for kind, lines in data.items()}
            if "image/png" in data:
                name = f"{path.stem}-{len(files)}.png"
                files[f"notebooks/{name}"] = base64.b64decode(data["image/png"])
                parts.append(f"![The figure that the code above draws]({name})")
            elif "text/html" in data:  # the theme styles only tables that have no class
                parts.append(re.sub(r"<table[^>]*>", "<table>", data["text/html"]))
            else:
                parts.append(f"```text\n{data['text/plain'].rstrip()}\n```")
    parts.append(f"To run it yourself, open `notebooks/{path.name}` in Jupyter.")
    return files | {f"notebooks/{path.stem}.md": "\n\n".join(parts)}
