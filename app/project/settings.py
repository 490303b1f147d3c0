"""A project's pinkcast.toml, laid over the shipped definitions."""

import datetime as dt
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ...base.arguments import argument
from ...base.file_names import is_path_of
from ...base.messages import PinkcastError, printable, some
from ...base.names import name_key
from ...base.paths import folded, real, same_file
from ...base.storage import decode, guess_encoding, read_bytes, read_text, write_files
from ...data import ColumnLabel, definitions
from ...forecast.fitting.methods import Method, resolve, shipped_methods
from ...ingest.download.network import Network
from ...ingest.sst.sources import Source, shipped_sources
from ...ingest.tables.file_options import FileOptions, check_options

if TYPE_CHECKING:
    from pydantic import TypeAdapter

    from ...ingest.survey.vessels import Fleet

FORMAT = 1
RESERVED_METHODS = ("2026", "2025", "2023", "2018", "2012")
"""A user's method may not take these names. It may take a later one, as it may be the older."""
DEFAULT_METHOD = next(iter(definitions("methods")))


@dataclass(frozen=True)
class ForecastSettings:
    method: str = DEFAULT_METHOD
    pins: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class YearSettings:
    """What the team decided for one harvest year."""

    method: str | None = None
    model: str | None = None
    reason: str = ""
    """Why that model. The technical report gives it."""


@dataclass(frozen=True)
class SurveySettings:
    calibration: Literal["pooled", "species", "mixed-pooled", "mixed-species"] = "pooled"


@dataclass(frozen=True)
class ReportSettings:
    text: str = ""
    template: str = ""
    announcement: str = ""
    """These three are files, named from the project's folder."""
    date: str | dt.date = ""
    authors: str | Sequence[str] = ""
    contact: str | Sequence[str] = ""
    decimals: int = 1
    """Of the announcement's millions."""
    _: KW_ONLY
    official: bool = False
    """Whether these are the agencies' own forecasts, which continue the published record."""

    def __post_init__(self) -> None:
        if not 0 <= self.decimals <= 3:
            raise ValueError("decimals must be 0, 1, 2 or 3")


@dataclass(frozen=True)
class ClimateSettings:
    """Each is off, on (the provider's address), or an address or a file of the user's."""

    pdo: bool | str = False
    mei: bool | str = False

    def locations(self) -> dict[str, str]:
        return {
            name: definitions("climate")[name]["url"] if place is True else place
            for name, place in vars(self).items()
            if place
        }


@dataclass(frozen=True, kw_only=True)
class Settings:
    __pydantic_config__: ClassVar = {"extra": "forbid", "allow_inf_nan": False}

    format: int = FORMAT
    first_year: int = definitions("sst")["first_year"]
    forecast: ForecastSettings = ForecastSettings()
    years: Mapping[int, YearSettings] = field(default_factory=dict)
    survey: SurveySettings = SurveySettings()
    climate: ClimateSettings = ClimateSettings()
    report: ReportSettings = ReportSettings()
    network: Network = field(default_factory=Network)
    vessels: Mapping[str, float | str] = field(default_factory=dict)
    accepted: Mapping[str, str] = field(default_factory=dict)
    """The reason for accepting each doubt, by its id."""
    files: Mapping[str, FileOptions] = field(default_factory=dict)
    columns: Mapping[str, ColumnLabel] = field(default_factory=dict)
    seasons: Mapping[str, Sequence[int]] = field(
        default_factory=lambda: definitions("sst")["seasons"]
    )
    sources: Mapping[str, Source] = field(default_factory=shipped_sources)
    methods: Mapping[str, Method] = field(default_factory=shipped_methods)

    def __post_init__(self) -> None:
        if not 1850 <= self.first_year <= 2200:
            raise ValueError("first_year must be a four-digit year")
        if self.forecast.method not in self.methods:
            raise ValueError(f"forecast.method must be one of {some(self.methods, 20)}")
        for year, decided in self.years.items():
            _check_year(year, decided, self.methods)
        for name in (*self.seasons, *self.sources):
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name):
                raise ValueError(f'"{name}" goes into column names: use only letters and digits')
        for name, months in self.seasons.items():
            _check_season(name, list(months))
        for name, reason in self.accepted.items():
            if not reason.strip():
                raise ValueError(f'accepted."{name}" needs a reason, which the report will show')
        for name, factor in self.vessels.items():
            if not isinstance(factor, str) and not 0.1 <= factor <= 10:
                raise ValueError(f"vessels.{name} is a factor near 1, from 0.1 to 10")

    def fleet(self, calibration: str | None = None) -> "Fleet":
        from ...ingest.survey.vessels import fleet

        return fleet(calibration or self.survey.calibration, self.vessels)

    @property
    def sst_sources(self) -> tuple[str, ...]:
        return tuple(self.sources)

    @property
    def labels(self) -> dict[str, ColumnLabel]:
        """By `name_key`, so that a column may be spelled as its file spells it."""
        return {name_key(name): label for name, label in self.columns.items()}

    def title_of(self, source: str) -> str:
        known = self.sources.get(source)
        return known.title if known and known.title else source

    def network_via(self, server: str | None) -> Network:
        try:
            return replace(self.network, server=server or self.network.server)
        except ValueError as error:
            raise PinkcastError(f"{argument('server')}: {error}.") from error

    def options_for(self, path: Path, **flags: Any) -> FileOptions:
        """A file's settings, with any that were given for this one call."""
        given = {name: value for name, value in flags.items() if value}
        check_options(given)
        plain, options = FileOptions(), FileOptions()
        for key in self.keys_for(path):
            own = {n: x for n, x in vars(self.files[key]).items() if x != getattr(plain, n)}
            options = replace(options, **own)
        return replace(options, **given)

    def keys_for(self, path: Path) -> list[str]:
        """Its headings under [files]: its bare name, and then its path, which adds to that."""
        keys = [self._name_key(path), *(key for key in self.files if is_path_of(key, path))]
        return [key for key in keys if key in self.files]

    def _name_key(self, path: Path) -> str:
        """A file's name as [files] spells it: in any case, unless that is another input's name."""
        name = path.name if path.name in self.files or path.is_symlink() else real(path).name
        alike = [key for key in self.files if folded(key) == folded(name)]
        if name in alike or not alike:
            return name
        inputs = [folder for folder in path.parents if folded(folder.name) == "inputs"]
        near = [*path.parent.glob("*"), *(inputs[0].glob("**/*/*") if inputs else ())]
        taken = {other.name for other in near if other.name in alike and not same_file(other, path)}
        return next((key for key in alike if key not in taken), name)


@cache
def _validator() -> "TypeAdapter[Settings]":
    from pydantic import TypeAdapter

    return TypeAdapter(Settings)


def read_settings(path: Path, methods: str = "methods") -> Settings:
    """`methods` names the shipped definitions that the file's own build on."""
    import pydantic

    try:
        content = tomllib.loads(read_text(path).replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise PinkcastError(
            f"{path.name}: {error}. Correct that line: text needs straight quotation marks, "
            "and paths take / between folders."
        ) from error
    _check_format(path.name, content.get("format"))
    try:
        return _validator().validate_python(_over_shipped(content, path.name, methods))
    except pydantic.ValidationError as error:
        raise PinkcastError(*(_problem(path.name, item) for item in error.errors())) from error


def _check_format(file: str, given: object) -> None:
    if given is None:
        raise PinkcastError(
            f"{file}: does not say its format. Make its first line format = {FORMAT}."
        )
    if type(given) is int and given > FORMAT:
        raise PinkcastError(
            f"{file}: its format is {given}, and this pinkcast reads format {FORMAT}. "
            "Upgrade pinkcast."
        )
    if given != FORMAT:
        raise PinkcastError(
            f"{file}: {given!r} is not a format. Write format = {FORMAT}, without quotation marks."
        )


def store_accepted(path: Path, reasons: Mapping[str, str]) -> None:
    """Add to [accepted]. Comments, order, line endings and the encoding stay as they are."""
    import tomlkit

    content = read_bytes(path)
    text, encoding = decode(content, path.name), guess_encoding(content)
    ending = next((mark for mark in ("\r\n", "\r") if mark in text), "\n")
    document = tomlkit.parse(text.replace(ending, "\n"))
    if "accepted" not in document:
        document["accepted"] = tomlkit.table()
    for name, reason in reasons.items():
        document["accepted"][name] = printable(" ".join(reason.splitlines()))
    text = tomlkit.dumps(document).replace("\n", ending)
    try:
        write_files({path: text.encode(encoding)})
    except UnicodeEncodeError:
        write_files({path: text.encode()})


def _over_shipped(content: dict[str, Any], file: str, shipped: str) -> dict[str, Any]:
    for table in ("forecast", "years", "columns", "seasons", "sources", "methods"):
        parts = content.setdefault(table, {})
        nested = table in ("years", "columns", "sources", "methods")
        if not isinstance(parts, dict) or (nested and {*map(type, parts.values())} - {dict}):
            heading = f"{table}.{'YEAR' if table == 'years' else 'NAME'}" if nested else table
            raise PinkcastError(f"{file}, {table}: put these settings under a line [{heading}].")
    sst, published = definitions("sst"), definitions(shipped)
    content["forecast"].setdefault("method", next(iter(published)))
    for part in (content["forecast"], *content["years"].values()):
        if type(part.get("method")) is int:
            part["method"] = str(part["method"])
    sources = {n: sst["sources"].get(n, {}) | own for n, own in content["sources"].items()}
    methods: dict[str, Any] = shipped_methods(shipped)
    for name in content["methods"]:
        try:
            if name in RESERVED_METHODS:
                raise ValueError(
                    f'is a published method. Use another name, and based_on = "{name}"'
                )
            methods[name] = resolve(name, published | content["methods"])
        except ValueError as error:
            raise PinkcastError(f"{file}, methods.{name}: {error}.") from error
    return content | {
        "seasons": sst["seasons"] | content["seasons"],
        "sources": sst["sources"] | sources,
        "methods": methods,
    }


def _check_year(year: int, decided: YearSettings, methods: Mapping[str, Method]) -> None:
    if not 1950 <= year <= 2200:
        raise ValueError(f"years.{year} must be a four-digit harvest year")
    names = [name for name, method in methods.items() if not method.outlook]
    if decided.method not in (None, *names):
        raise ValueError(f"years.{year}.method must be one of {some(names, 20)}")


def _check_season(name: str, months: list[int]) -> None:
    if definitions("sst")["seasons"].get(name, months) != months:
        raise ValueError(f"seasons.{name} is a published season. Give yours another name")
    order = [(month - months[0]) % 12 for month in months]
    if not months or order != sorted(set(order)) or not set(months) <= set(range(1, 13)):
        raise ValueError(f"seasons.{name} must list months from 1 to 12, in order, each once")


def _problem(file: str, error: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in error["loc"]).removesuffix(".families.0")
    text = error["msg"].removeprefix("Value error, ")
    if error["type"] == "unexpected_keyword_argument":
        text = "is not a setting. Check its spelling, and the [heading] above it"
    elif error["type"] == "missing":
        text = "is missing. Add it"
    return f"{file}{', ' if place else ''}{place}: {text}."
