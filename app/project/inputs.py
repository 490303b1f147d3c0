"""Everything in a project's inputs/ folder, read and checked."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from ...base.doubts import Concern, concerns
from ...base.messages import (
    PinkcastError,
    collect_problems,
    collect_warnings,
    note,
    raise_problems,
    some,
    warn,
)
from ...base.storage import read_text
from ...data import definitions
from ...ingest.accounts import Account, accounts
from ...ingest.published import published_values
from ...ingest.series.climate import climate_values, parse_index
from ...ingest.series.harvest import read_harvest
from ...ingest.series.yearly_tables import read_yearly
from ...ingest.sst.indices import MonthlyMean, index_names, monthly_means
from ...ingest.sst.layers import Layer
from ...ingest.survey import catch
from ...ingest.survey.temperature import read_isti
from ...ingest.tables.file_options import FileOptions
from ...ingest.values import Value
from ...regions import Regions
from .folder import INPUT_KINDS, Project
from .readers import hauls_in, layers_in, values_in

DOCUMENTS = (".pdf", ".doc", ".docx", ".md", ".eml", ".msg", ".png", ".jpg")


@dataclass
class Inputs:
    extra: list[Value] = field(default_factory=list)
    measured: list[Value] = field(default_factory=list)
    """Catch indices, survey temperature, harvest and climate indices."""
    hauls: pd.DataFrame | None = None
    layers: list[Layer] = field(default_factory=list)
    means: list[MonthlyMean] = field(default_factory=list)
    """What those layers give for the project's own regions; empty if other regions were named."""
    concerns: list[Concern] = field(default_factory=list)


def load_inputs(project: Project, regions: Regions | None = None) -> Inputs:
    """Raise every file's problems together. Grids are read around `regions`."""
    with concerns.gather() as found:
        inputs = _read_inputs(project, regions)
    return replace(inputs, concerns=found)


def _read_inputs(project: Project, regions: Regions | None) -> Inputs:
    problems: list[str] = []
    files = _files_by_kind(project, problems)
    inputs, settings = Inputs(), project.settings
    with collect_problems(problems):
        settings.fleet()  # Faults in [vessels] count even where there are no hauls.
        if files["hauls"]:
            inputs.hauls = hauls_in(settings, files["hauls"])
            inputs.measured += catch.catch_values(inputs.hauls)
    with collect_problems(problems):
        inputs.measured += values_in(settings, files["isti"], read_isti)
    with collect_problems(problems):
        inputs.measured += values_in(settings, files["harvest"], read_harvest)
    for name, path in project.climate_files().items():
        with collect_problems(problems):
            inputs.measured += climate_columns(
                name, read_text(path), path.name, project.settings.first_year
            )
            lines = {
                n: "" for n, line in enumerate(read_text(path).splitlines(), 1) if line.strip()
            }
            accounts.add(Account(str(path), unit="line", read=lines))
    with collect_problems(problems):
        inputs.layers = layers_in(settings, files["sst"], regions or project.regions)
    with collect_problems(problems):
        inputs.extra = values_in(settings, files["extra"], partial(_read_extra, project))
    if regions is None:
        with collect_problems(problems), collect_warnings(quiet=True), concerns.gather():
            inputs.means = monthly_means(
                inputs.layers, project.regions, project.settings.sources, strict=False
            )
    raise_problems(problems)
    return inputs


def is_document(path: Path) -> bool:
    return path.suffix.lower() in DOCUMENTS or path.stem.lower() == "readme"


def climate_columns(name: str, text: str, origin: str, first_year: int = 0) -> list[Value]:
    columns = definitions("climate")[name]["columns"]
    values = climate_values(parse_index(text, origin), columns, origin)
    return [value for value in values if value.year >= first_year]


def _files_by_kind(project: Project, problems: list[str]) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {kind: [] for kind in INPUT_KINDS}
    climate = [path.resolve() for path in project.climate_files().values()]
    for path in project.input_files():
        place = path.relative_to(project.folder)
        if is_document(path):
            note(f"{place}: is a document, and is not read.")
        elif path.resolve() in climate:
            continue
        elif place.parts[1].lower() in files:
            files[place.parts[1].lower()].append(path)
        else:
            problems.append(
                f"{place}: is in none of the folders that are read. Move it to the one for its "
                f"kind ({', '.join(INPUT_KINDS)}), or out of inputs/."
            )
    if unused := set(project.settings.files) - {path.name for path in project.input_files()}:
        warn(
            f"pinkcast.toml has settings for {some(sorted(unused))}, but inputs/ has no such file."
        )
    return files


def _read_extra(project: Project, path: Path, options: FileOptions) -> list[Value]:
    settings = project.settings
    known = {value.column for value in published_values()}
    with suppress(PinkcastError):
        known.update(index_names(project.regions, settings.sources, settings.seasons))
    try:
        return read_yearly(path, options, settings.fleet(), known)
    except PinkcastError as error:
        try:
            parse_index(read_text(path), path.name)
        except PinkcastError:
            raise error from None
        raise PinkcastError(
            f"{path.name}: holds a monthly index, not a yearly table. If it is the PDO or the MEI, "
            f'set pdo or mei = "inputs/extra/{path.name}" under [climate] in pinkcast.toml.'
        ) from error
