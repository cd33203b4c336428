"""MkDocs hooks that lay the site out like the repository, so that one link works in both.

The site holds the pages at the root and in docs/, and every file that they lead to.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).resolve().parents[1]
_LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for file in [file for file in files if file.src_dir == config.docs_dir and not file.is_css()]:
        files.remove(file)  # MkDocs put these at the site's root
    found = _with_linked([*sorted(_ROOT.glob("*.md")), *sorted(_ROOT.glob("docs/**/*.md"))])
    paths = [path.relative_to(_ROOT).as_posix() for path in found]
    for path in paths:
        files.append(File(path, str(_ROOT), config.site_dir, config.use_directory_urls))
    studies = sorted(path for path in paths if path.startswith("benchmarks/") and path.endswith(".md"))
    config.nav = [*config.nav, {"Benchmarks": studies}]
    return files


def _with_linked(start: list[Path]) -> list[Path]:
    found = list(dict.fromkeys(start))
    for path in found:  # the list grows as links are followed
        if path.suffix == ".md":
            found += [target for target in _links(path) if target not in found]
    return found


def _links(page: Path) -> list[Path]:
    """The files that a page links to. A broken link is left for MkDocs to report."""
    targets = dict.fromkeys((page.parent / link).resolve() for link in _LINK.findall(page.read_text("utf-8")))
    return [target for target in targets if target.is_file()]
