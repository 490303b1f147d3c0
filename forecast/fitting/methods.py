"""Forecast methods, as definitions."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ...base.names import matching, spelled_as
from ...data import definitions, is_outcome
from .formula import Term, parse_factor, parse_terms, respelled_terms

Rule = Literal["aicc-then-mape", "lowest-mape", "lowest-aicc"]
LeaveOut = Mapping[str, Sequence[int | str]]


@dataclass(frozen=True)
class Family:
    """Models that share their terms and years."""

    terms: str
    suffix: str = ""
    leave_out: LeaveOut = field(default_factory=dict)

    def __post_init__(self) -> None:
        parse_terms(self.terms)
        if not re.fullmatch(r"[a-z]*", self.suffix):
            raise ValueError("suffix may hold only lowercase letters")


@dataclass(frozen=True, kw_only=True)
class Method:
    kind: Literal["regression", "stepwise", "smoothing"] = "regression"
    title: str = ""
    families: Sequence[Family] = ()
    candidates: Sequence[str] = ()
    leave_out: LeaveOut = field(default_factory=dict)
    level: float = 0.8
    mape_years: int = 5
    other_mape_years: Sequence[int] = ()
    mape_bias_corrected: bool = False
    response: str = "SEAKCatch"
    transform: Literal["log", "none"] = "log"
    bounds_bias_corrected: bool = True
    sst: str = "SST"
    rule: Rule = "aicc-then-mape"
    pins: Mapping[int, str] = field(default_factory=dict)
    responses: Sequence[str] = ("SEAKCatch",)
    indices: Sequence[str] = ()
    other_indices: Sequence[str] = ()
    edition: int | None = None
    draws: int = 10_000
    seed: int = 0
    # Stored fingerprints are made from the repr, which must therefore stay as it was.
    outlook: bool = field(default=False, repr=False)
    """Whether it is an early look, which is never the year's forecast."""
    draft: bool = field(default=False, repr=False)
    """Whether it is still under review."""

    def __post_init__(self) -> None:
        self._check_numbers()
        self._check_kind()
        self._check_names()

    def _check_numbers(self) -> None:
        if not 0.5 <= self.level <= 0.999:
            raise ValueError("level is a share from 0.5 to 0.999, such as 0.8")
        if min([self.mape_years, *self.other_mape_years]) < 1:
            raise ValueError("a MAPE window needs at least one year")
        if not (100 <= self.draws <= 1_000_000 and self.seed >= 0):
            raise ValueError("draws must be 100 to 1,000,000, and seed at least 0")

    def _check_kind(self) -> None:
        """That it has the keys of its kind, and no others."""
        if self.kind == "regression" and not self.families:
            raise ValueError('give its terms, such as terms = "CPUE + odd_even_factor"')
        if self.kind != "regression" and (self.families or not self.indices):
            raise ValueError(f'a {self.kind} method has indices, such as ["CPUE"], not terms')
        if self.kind == "smoothing" and (self.candidates or self.leave_out):
            raise ValueError("a smoothing method has no candidates and leaves no year out")
        if list(self.responses[: 1 if self.kind == "stepwise" else None]) != ["SEAKCatch"]:
            raise ValueError("responses starts with SEAKCatch; only a stepwise method has more")
        usual = self.response == "SEAKCatch" and self.logged and self.bounds_bias_corrected
        if self.kind != "regression" and not usual:
            raise ValueError("response, transform and bounds_bias_corrected are for regressions")
        if self.rule == "lowest-aicc" and len({str(f.leave_out) for f in self.families}) > 1:
            raise ValueError(
                "AICc cannot choose between families that leave out other years; use another rule"
            )

    def _check_names(self) -> None:
        if len({family.suffix for family in self.families}) < len(self.families):
            raise ValueError("each family needs its own suffix")
        if not is_outcome(self.response):
            raise ValueError("response names a harvest column, ending in Catch, such as NSEAKCatch")
        for name in self.candidates:
            parse_factor(name)
        for name in (*self.indices, *self.other_indices):
            if not re.fullmatch(r"\w[\w ]*", name) or is_outcome(name):
                raise ValueError(f'"{name}" is not a column that is known before the harvest')

    @property
    def logged(self) -> bool:
        return self.transform == "log"

    @property
    def percent(self) -> str:
        """The interval's level, as in "80%"."""
        return f"{100 * self.level:g}%"

    @property
    def noun(self) -> str:
        """What its result is called."""
        return "outlook" if self.outlook else "forecast"

    def with_sst(self, source: str) -> "Method":
        """The same models on another product's indices."""

        def moved(text: str) -> str:
            return re.sub(r"(?i)(?<=[_* ])SST(?=[_* ])", source, text)

        return replace(
            self,
            sst=source,
            families=[replace(family, terms=moved(family.terms)) for family in self.families],
            candidates=[*map(moved, self.candidates)] if self.candidates else self.candidates,
        )

    def spelled_for(self, columns: Collection[str]) -> "Method":
        """The same method, with its columns spelled as a table spells them."""

        def rows(leave_out: LeaveOut) -> LeaveOut:
            joined: dict[str, list[int | str]] = {}
            for name, values in leave_out.items():
                joined.setdefault(spelled_as(name, columns), []).extend(values)
            return joined

        lists: dict[str, list[Any]] = {
            "families": [
                replace(f, terms=respelled_terms(f.terms, columns), leave_out=rows(f.leave_out))
                for f in self.families
            ],
            "candidates": [c if "*" in c else respelled_terms(c, columns) for c in self.candidates],
        }
        for part in ("indices", "other_indices", "responses"):
            lists[part] = [spelled_as(name, columns) for name in getattr(self, part)]
        # What is unchanged keeps its type, and so the method keeps its fingerprint.
        changed: dict[str, Any] = {
            part: new for part, new in lists.items() if new != list(getattr(self, part))
        }
        response = spelled_as(self.response, columns)
        return replace(self, response=response, leave_out=rows(self.leave_out), **changed)


@dataclass(frozen=True)
class Model:
    name: str
    family: int
    terms: tuple[Term, ...]
    candidate: str | None = None
    leave_out: tuple[tuple[str, int | str], ...] = ()
    indicators: tuple[str, ...] = ()
    """What a stepwise search added."""

    @property
    def formula(self) -> str:
        return " + ".join(":".join(term) for term in self.terms)


def models_of(method: Method, columns: Iterable[str]) -> list[Model]:
    """Each family's terms alone, and then with each candidate."""
    named = list(dict.fromkeys(parse_factor(c).name for c in method.candidates if "*" not in c))
    further = [name for name in candidates_of(method, columns) if name not in named]
    models = []
    for number, family in enumerate(method.families):
        terms = parse_terms(family.terms)
        labels = {name: f"m{n}{family.suffix}" for n, name in enumerate([None, *named], 1)}
        labels |= {
            name: "_".join(re.findall(r"\w+", f"m {name} {family.suffix}")) for name in further
        }
        out = left_out_rows(method.leave_out, family.leave_out)
        models += [
            Model(label, number, terms if name is None else (*terms, (name,)), name, out)
            for name, label in labels.items()
            if (name,) not in terms
        ]
    return models


def basic_models(method: Method) -> list[Model]:
    """The method's models without a candidate, whose terms every other model needs too."""
    if method.kind == "regression":
        return models_of(replace(method, candidates=()), ())
    return [Model(index, 0, ((index,),)) for index in method.indices]


def candidates_of(method: Method, columns: Iterable[str]) -> list[str]:
    known, names = [name for name in columns if name not in ("Year", "JYear")], []
    known = [name for name in known if method.sst == "SST" or "_SST_" not in name.upper()]
    for factor in map(parse_factor, method.candidates):
        found = [c for c in matching(factor.column, known) if factor.lag or not is_outcome(c)]
        matches = found if "*" in factor.column else [factor.column]
        names += [replace(factor, column=column).name for column in matches]
    return list(dict.fromkeys(names))


def columns_used(method: Method, columns: Collection[str]) -> set[str]:
    """The columns behind any of its models. `columns` are those that a * may stand for."""
    factors = [name for model in basic_models(method) for term in model.terms for name in term]
    factors += candidates_of(method, columns)
    return {method.response, *method.responses, *(parse_factor(name).column for name in factors)}


def left_out_rows(*settings: LeaveOut) -> tuple[tuple[str, int | str], ...]:
    return tuple((key, x) for setting in settings for key, xs in setting.items() for x in xs)


def resolve(name: str, definitions: Mapping[str, Any], seen: Sequence[str] = ()) -> dict[str, Any]:
    """A definition with its `based_on`, its ranges of years and its `terms` spelled out."""
    own = dict(definitions[name])
    base = own.pop("based_on", None)
    if base is not None and (str(base) not in definitions or str(base) in (name, *seen)):
        raise ValueError(f'based_on = "{base}" does not lead to another method')
    if "terms" in own:
        if "families" in own:
            raise ValueError("give terms or families, not both")
        own["families"] = [{"terms": own.pop("terms")}]
    own = _with_ranges(own)
    if isinstance(own.get("families"), list):
        own["families"] = [*map(_with_ranges, own["families"])]
    inherited = {} if base is None else resolve(str(base), definitions, (name, *seen))
    not_inherited = ("pins", "title", "draft")  # These describe one method, and no other.
    return {key: value for key, value in inherited.items() if key not in not_inherited} | own


def _with_ranges(definition: Any) -> Any:
    """With "1998-2000" under leave_out as 1998, 1999, 2000. What is malformed is refused later."""
    if not (isinstance(definition, dict) and isinstance(rows := definition.get("leave_out"), dict)):
        return definition
    lists = {name: own if isinstance(own, list) else [own] for name, own in rows.items()}
    spelled = {name: [x for item in own for x in _years_in(item)] for name, own in lists.items()}
    return definition | {"leave_out": spelled}


def _years_in(item: object) -> Sequence[object]:
    if not (ends := re.fullmatch(r"\s*(\d{4})\s*[-–:]\s*(\d{4})\s*", str(item))):
        return [item]
    first, last = sorted(map(int, ends.groups()))
    return range(first, last + 1)


def shipped_methods(file: str = "methods") -> dict[str, Method]:
    methods = {}
    for name in definitions(file):
        fields = resolve(name, definitions(file))
        fields["families"] = [Family(**family) for family in fields.get("families", [])]
        fields["pins"] = {int(year): pin for year, pin in fields.get("pins", {}).items()}
        methods[name] = Method(**fields)
    return methods
