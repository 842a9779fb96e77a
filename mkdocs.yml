# `mkdocs serve` shows the manual in a browser; `mkdocs build` writes it to build/site.
site_name: habsuit
site_description: Suitable habitat and population size of fish in tidal creeks
site_dir: build/site
use_directory_urls: false # so that the built pages also open from a folder; search needs a server
strict: true
exclude_docs: scripts/
hooks: [docs/scripts/site_pages.py]
watch: [README.md, habsuit, notebooks]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # fetch nothing
  palette: { primary: teal }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as GitHub's
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false }
            docstring_section_style: list
            filters: ["!^_", "!^model_"]
            members_order: source
            separate_signature: true
            show_labels: false
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Learn:
      - tutorial.md
      - ideas.md
      - which-estimator.md
  - How to:
      - how-to/repeat-love.md
      - how-to/map-a-lake.md
      - how-to/own-species.md
      - how-to/plan-a-removal.md
  - Your data:
      - qgis.md
      - preparing-data.md
      - tables.md
      - finding-tributaries.md
      - cutting.md
      - study-file.md
      - outputs.md
      - large-runs.md
  - Methods:
      - habitat.md
      - occurrence.md
      - open-population.md
      - abundance.md
      - control.md
      - markrecap.md
      - capture.md
  - Python:
      - python-api.md
      - Notebooks:
          - notebooks/how-many-fish.md
          - notebooks/how-sure-am-i.md
          - notebooks/where-do-they-live.md
          - notebooks/barker-robust-design.md
          - notebooks/capture-probability.md
  - Reference:
      - reference/settings.md
      - reference/commands.md
      - reference/columns.md
      - reference/habsuit.md
      - reference/habsuit.markrecap.md
      - reference/habsuit.capture.md
  - The project:
      - performance.md
      - developing.md
