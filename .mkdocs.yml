site_name: orealg
site_dir: build/site
theme: readthedocs
exclude_docs: "*.py"
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            extensions: [docs/fences.py]
            filters: ["!^_"]
            inherited_members: false
            merge_init_into_class: true
            show_bases: false
            show_source: false
nav:
  - Tutorial: index.md
  - Operators:
      - algebras.md
      - closure.md
      - one-generator.md
      - d-modules.md
  - Equations:
      - annihilators.md
      - telescoping.md
      - sums-and-integrals.md
      - proofs.md
  - Closed forms:
      - closed-forms.md
      - nested-sums.md
      - iterated-integrals.md
      - expansions.md
      - recurrences.md
      - differential-equations.md
      - systems.md
      - transforms.md
  - Working with it:
      - command-line.md
      - formats.md
      - long-runs.md
  - reference.md
  - Inside:
      - architecture.md
      - linear-algebra.md
      - benchmarks.md
