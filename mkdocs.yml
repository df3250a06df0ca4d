site_name: wind-om
site_description: Wind turbine maintenance, scored exactly against the optimum
site_dir: build/manual
# So that the built pages open from a folder, with no server.
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [tables.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            members: false
            show_if_no_docstring: true

nav:
  - index.md
  - Tutorials: [first-agent.md, adapt.md, guide.md]
  - For researchers: [environment.md, your-agent.md, learning.md, unknown-wear.md, suite.md, sweeps.md]
  - For analysts: [scenarios.md, your-site.md, logs.md, doubts.md, running.md, what-if.md, monitor.md]
  - Models and their limits: [model.md, policies.md, whole.md, campaigns.md, farm.md, paper.md]
  - Reference: [reference/python.md, reference/commands.md, reference/scenario-keys.md, development.md]
