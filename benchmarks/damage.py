"""How much of the damage that people do to their files is caught. The new season is synthetic."""

from collections import Counter

from tests.support.damage import trials

found = list(trials(range(360)))
print(f"{len(found)} trials:", dict(Counter(trial.outcome for trial in found)))
for name, chosen in (
    ("all damage", found),
    ("mistyped digits", [trial for trial in found if trial.slip]),
):
    moved = Counter(trial.outcome for trial in chosen if trial.moved)
    print(f"{name}: {moved['doubted']} of {moved.total()} moves over 5% raised a doubt")
for trial in found:
    if trial.outcome == "missed":
        print("  missed:", trial.damage, trial.slip)
