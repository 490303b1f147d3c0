"""The private names that tests and benchmarks use.

Editors cannot follow `pinkcast.ingest` into a checkout of any name, but they follow these.
"""
# ruff: noqa: F401

from ..app.cli import main
from ..app.cli.tables import aligned
from ..app.documents.announcement.announcement import announcement_content
from ..app.documents.announcement.text_fields import text_fields
from ..app.documents.charts.maps import region_map
from ..app.documents.environment.environment import environment_content
from ..app.documents.own_file import filled_file
from ..app.documents.own_words import read_own_words
from ..app.documents.technical.forecast_sections import technical_content
from ..app.documents.technical.record_sections import chance_allows
from ..app.doubts import copy_doubts, temperature_doubts
from ..app.doubts.reference import Ledger
from ..app.doubts.review import review
from ..app.editor.server import EditorServer
from ..app.planning.plan import Request
from ..app.project import inputs
from ..app.project.folder import open_project
from ..app.project.history import project_lock
from ..app.project.inputs import climate_columns, load_inputs
from ..app.project.settings import read_settings
from ..app.project.snapshot import read_snapshot
from ..app.rendering import blocks
from ..app.rendering.style import image
from ..app.rendering.word_document import docx_bytes
from ..app.tables.formats import to_csv
from ..app.tasks import freezing
from ..app.tasks.editor import open_editor
from ..app.tasks.forecast import open_plan
from ..app.tasks.report import facts_for
from ..app.words.forecast_causes import why
from ..app.words.labels import plain_terms
from ..app.words.typed_numbers import gives_forecast, plain_figures
from ..app.words.wording import ordinal, rank_phrase
from ..base import software
from ..base.arguments import FUNCTIONS
from ..base.doubts import KINDS
from ..base.messages import PinkcastError
from ..data import definitions
from ..forecast.backtests import run_backtest
from ..forecast.comparison import holm
from ..forecast.cross_check import confirm_headline
from ..forecast.diagnostics import diagnose_fit
from ..forecast.engine import forecast_with
from ..forecast.fitting.bootstrap import refitted_predictions, resampled_index
from ..forecast.fitting.design import Columns, design_of
from ..forecast.fitting.distribution import Predictive, category_limits, millions
from ..forecast.fitting.formula import parse_terms
from ..forecast.fitting.methods import Family, Method, Model, shipped_methods
from ..forecast.fitting.ols import Fit, fit_model
from ..forecast.fitting.scores import metrics
from ..ingest.covariates.choice import choose
from ..ingest.covariates.covariate_table import covariate_table
from ..ingest.published import (
    FIGURE_FILES,
    FIGURES,
    edition_hauls,
    issued_forecasts,
    published_values,
)
from ..ingest.series.climate import climate_values, parse_index
from ..ingest.sheets import raw_sheets as sheets
from ..ingest.sst import csv_export, netcdf
from ..ingest.sst.means import OFFSHORE
from ..ingest.tables.file_options import FileOptions
from ..ingest.triage import likeness
from ..ingest.triage.kinds import INPUT_KINDS
from ..regions import checks, edits
from ..regions.cells import cell_set, cell_weights, fingerprint
from ..regions.coast import is_inland, is_open_sea, land
from ..regions.files import shipped_regions
