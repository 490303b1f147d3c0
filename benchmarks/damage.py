"""How much damage --strict stops, and how much correct data. The new season is synthetic."""

from collections import Counter

from tests.support.damage import DAMAGES, PLAUSIBLE, REVISIONS, SUBTLE, trials
from tests.support.shown_damage import INNOCENT, SHOWN

KINDS = {"gross damage": DAMAGES, "subtle slips": SUBTLE, "plausible catches": PLAUSIBLE}
KINDS["mistakes that the file shows"] = SHOWN

for name, damages in KINDS.items():
    found = list(trials(range(360), damages))
    moved = [trial for trial in found if trial.move > 0.05]
    missed = [trial for trial in moved if trial.outcome == "passed"]
    print(f"{name}:", dict(Counter(trial.outcome for trial in found)))
    print(f"  {len(moved) - len(missed)} of {len(moved)} moves over 5% block")
    if damages is SHOWN:
        print("  passed:", dict(Counter(x.damage for x in found if x.outcome == "passed")))
    for damage, times in Counter(trial.damage for trial in missed).items():
        largest = max(trial.move for trial in missed if trial.damage == damage)
        print(f"  missed: {damage}, {times} times, by up to {largest:.0%}")

found = list(trials(range(200), REVISIONS))
for name, wanted in (("harmless revisions", True), ("revisions that move it by 1% or more", False)):
    chosen = [trial for trial in found if trial.harmless == wanted]
    stopped = Counter(trial.damage for trial in chosen if trial.outcome != "passed")
    print(f"{name}: {stopped.total()} of {len(chosen)} are stopped", dict(stopped) or "")

found = list(trials(range(210), INNOCENT))
stopped = Counter(trial.damage for trial in found if trial.outcome != "passed" or trial.move > 1e-9)
print(
    f"innocent extras: {stopped.total()} of {len(found)} are stopped or moved", dict(stopped) or ""
)
