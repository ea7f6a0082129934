# The one site configuration. Both Quarto and smalldocs read it.
project:
  type: website
  output-dir: _site

execute:
  enabled: false

format:
  html:
    theme: default
    css: assets/site.css
    toc: true
    html-math-method: katex # only to mark the maths, which the builder then turns into MathML
    lang: en-GB

website:
  title: popinfer
  description: Estimating what cannot be counted
  search: true
  page-navigation: true
  favicon: assets/favicon.svg
  navbar:
    background: dark
    search: true
    left:
      - { text: Guide, href: guide/getting_started.md }
      - { text: API, href: api/index.md }
  sidebar:
    style: docked
    collapse-level: 2
    contents:
      - { text: Home, href: index.ipynb }
      - section: Fisheries yield
        contents:
          - schaefer/index.ipynb
          - section: How it works
            contents:
              - schaefer/series.ipynb
              - schaefer/curves.ipynb
              - schaefer/autocorrelation.ipynb
              - schaefer/surface.ipynb
              - schaefer/estimators.ipynb
              - schaefer/profiles.ipynb
              - schaefer/expected_values.ipynb
              - schaefer/equilibrium_fit.ipynb
              - schaefer/equilibrium.ipynb
              - schaefer/paper_table.ipynb
              - schaefer/simulation.ipynb
              - schaefer/explorers.ipynb
      - section: Guide
        contents:
          - guide/getting_started.md
          - datasets.ipynb
          - guide/contributing.md
      - section: Reference
        contents:
          - section: API
            contents:
              - api/index.md
              - api/datasets.md
              - api/schaefer.md
          - section: The shared core
            contents:
              - core/errors.ipynb
              - core/numerals.ipynb
              - core/files.ipynb
              - core/tables.ipynb
              - core/columns.ipynb
              - core/formulas.ipynb
              - core/results.ipynb
              - core/likelihood.ipynb
              - core/intervals.ipynb
              - core/residuals.ipynb
              - core/sampling.ipynb
              - core/posterior.ipynb
              - core/replicates.ipynb
              - core/plots.ipynb
              - core/explorer.ipynb
              - core/widgets.ipynb
              - core/settings.ipynb
