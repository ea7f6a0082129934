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
          - schaefer/dynamic_lesson.ipynb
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
              - schaefer/production.ipynb
              - schaefer/stock.ipynb
              - schaefer/observation_error.ipynb
              - schaefer/region.ipynb
              - schaefer/dynamic_intervals.ipynb
              - schaefer/projection.ipynb
              - schaefer/stock_figures.ipynb
              - schaefer/retrospective.ipynb
              - schaefer/stock_fit.ipynb
              - schaefer/dynamic.ipynb
              - schaefer/stock_priors.ipynb
              - schaefer/state_space_guide.ipynb
              - schaefer/state_space_model.ipynb
              - schaefer/state_space.ipynb
              - schaefer/comparison.ipynb
              - schaefer/stock_simulation.ipynb
              - schaefer/risk_explorer.ipynb
      - section: Force of infection
        contents:
          - foi/index.ipynb
          - foi/age_and_time.ipynb
          - foi/design.ipynb
          - section: How it works
            contents:
              - foi/ages.ipynb
              - foi/quadrature.ipynb
              - foi/surveys.ipynb
              - foi/reading.ipynb
              - foi/hazards.ipynb
              - foi/catalytic.ipynb
              - foi/curves.ipynb
              - foi/profiles.ipynb
              - foi/parametric.ipynb
              - foi/scoring.ipynb
              - foi/fractional.ipynb
              - foi/splines.ipynb
              - foi/isotonic.ipynb
              - foi/fitting.ipynb
              - foi/distortions.ipynb
              - foi/guidance.ipynb
              - foi/bayes_model.ipynb
              - foi/bayes.ipynb
              - foi/titres.ipynb
              - foi/pairs.ipynb
              - foi/mixing.ipynb
              - foi/transmission.ipynb
              - foi/simulation.ipynb
              - foi/explorers.ipynb
      - section: Distance sampling
        contents:
          - mrds/index.ipynb
          - mrds/one_observer.ipynb
          - mrds/from_r.ipynb
          - mrds/design.ipynb
          - section: How it works
            contents:
              - mrds/strips.ipynb
              - mrds/units.ipynb
              - mrds/terms.ipynb
              - mrds/sightings.ipynb
              - mrds/transects.ipynb
              - mrds/surveys.ipynb
              - mrds/keys.ipynb
              - mrds/distances.ipynb
              - mrds/recaptures.ipynb
              - mrds/detection.ipynb
              - mrds/abundance.ipynb
              - mrds/goodness.ipynb
              - mrds/curves.ipynb
              - mrds/resampling.ipynb
              - mrds/results.ipynb
              - mrds/site_counts.ipynb
              - mrds/fitting.ipynb
              - mrds/priors.ipynb
              - mrds/hierarchy.ipynb
              - mrds/totals.ipynb
              - mrds/predictive.ipynb
              - mrds/posteriors.ipynb
              - mrds/bayes.ipynb
              - mrds/simulation.ipynb
              - mrds/explorers.ipynb
      - section: Harvest policy
        contents:
          - scaup/index.ipynb
          - section: How it works
            contents:
              - scaup/monitoring.ipynb
              - scaup/assumptions.ipynb
              - scaup/model.ipynb
              - scaup/predictive.ipynb
              - scaup/figures.ipynb
              - scaup/assessment.ipynb
              - scaup/simulation.ipynb
              - scaup/dynamic_programming.ipynb
              - scaup/points.ipynb
              - scaup/decision.ipynb
              - scaup/policy.ipynb
              - scaup/optimization.ipynb
              - scaup/cycle.ipynb
              - scaup/explorers.ipynb
      - section: Priors and catch at age
        contents:
          - priors/index.ipynb
          - cohort/index.ipynb
          - cohort/ices.ipynb
          - section: How it works
            contents:
              - priors/distributions.ipynb
              - priors/observation.ipynb
              - priors/conjugacy.ipynb
              - priors/bounds.ipynb
              - priors/nuisance.ipynb
              - priors/derivation.ipynb
              - priors/explorers.ipynb
              - cohort/stocks.ipynb
              - cohort/grids.ipynb
              - cohort/lowestoft.ipynb
              - cohort/spreadsheets.ipynb
              - cohort/dynamics.ipynb
              - cohort/assumptions.ipynb
              - cohort/inputs.ipynb
              - cohort/equations.ipynb
              - cohort/gradient.ipynb
              - cohort/whitening.ipynb
              - cohort/kernel.ipynb
              - cohort/model.ipynb
              - cohort/fitting.ipynb
              - cohort/figures.ipynb
              - cohort/assessment.ipynb
              - cohort/comparison.ipynb
              - cohort/simulation.ipynb
      - section: Guide
        contents:
          - guide/getting_started.md
          - guide/your_own_data.md
          - datasets.ipynb
          - guide/from_r.md
          - guide/validation.ipynb
          - guide/speed.ipynb
          - guide/limits.md
          - guide/saved_files.md
          - guide/contributing.md
      - section: Reference
        contents:
          - section: API
            contents:
              - api/index.md
              - api/datasets.md
              - api/schaefer.md
              - api/foi.md
              - api/mrds.md
              - api/scaup.md
              - api/priors.md
              - api/cohort.md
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
              - core/precompiled.ipynb
              - core/posterior.ipynb
              - core/assumptions.ipynb
              - core/replicates.ipynb
              - core/study.ipynb
              - core/encoding.ipynb
              - core/storage.ipynb
              - core/reports.ipynb
              - core/plots.ipynb
              - core/explorer.ipynb
              - core/widgets.ipynb
              - core/settings.ipynb
          - section: The app
            contents:
              - app/analysis.ipynb
              - app/pages.ipynb
              - app/sources.ipynb
              - app/workbench.ipynb
              - app/command.ipynb
