site_name: concrete-fem
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages open from disk, without a server
hooks: [docs/site_hooks.py]  # lays the site out like the repository, and adds the studies to `nav`

nav:
  - README.md
  - Tutorial: docs/tutorial.md
  - Guides:
      - docs/guides/balcony.md
      - docs/guides/floor.md
      - docs/guides/frame.md
      - docs/guides/detail.md
      - docs/guides/bridge.md
  - Reference:
      - docs/reference/case.md
      - docs/reference/command-line.md
      - docs/reference/models.md
      - docs/reference/meshes.md
      - docs/reference/loads.md
      - docs/reference/verdict.md
      - docs/reference/checks.md
      - docs/reference/service.md
      - docs/reference/design.md
      - docs/reference/stages.md
      - docs/reference/results.md
      - docs/reference/notices.md
      - docs/reference/studies.md
      - docs/reference/api.md
      - docs/reference/api-codes.md
      - docs/reference/own-material.md
      - docs/reference/diana-and-atena.md
  - Theory and evidence:
      - docs/theory/trust.md
      - docs/theory/concrete.md
      - docs/theory/solution.md
      - docs/theory/resistance.md
      - docs/theory/formulas.md
      - docs/performance.md
  - The project:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - docs/architecture.md

theme:
  name: readthedocs
  highlightjs: false  # it would load from the network
extra_css: [site.css]

validation:
  anchors: warn

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            separate_signature: true
            show_signature_annotations: true
            members_order: source
            filters: ["!^_", "!^with_", "!^within$"]
