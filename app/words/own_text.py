"""The part of a user's Markdown that is for reviewers, and is kept from the public."""

import re

_HEADING = re.compile(r" {0,3}(#{1,6})[ \t]*(.*)")
_FOR_REVIEWERS = re.compile(r"(?i)\W*((notes? )?(for|to) (the |our )?)?reviewers?( only)?\W*")


def public_and_private(text: str) -> tuple[str, str]:
    """Each has blank lines in place of the other's, so that an error names the right line.

    The reviewers' part runs to the next heading of its own level or above, or to `# Notice`.
    """
    lines, depth = text.split("\n"), 0
    public, private = [], []
    for line, below in zip(lines, [*lines[1:], ""], strict=True):
        level, words = _heading(line, below)
        if level and (level <= depth or is_notice(words)):
            depth = 0
        if level and not depth and _FOR_REVIEWERS.fullmatch(words):
            depth = level
        public.append("" if depth else line)
        private.append(line if depth else "")
    return "\n".join(public), "\n".join(private)


def is_notice(heading: str) -> bool:
    return heading.lower().strip(":#* ") in ("notice", "disclaimer")


def _heading(line: str, below: str) -> tuple[int, str]:
    """Its level and its words. A line of only "For reviewers" counts, and any other is level 0."""
    if found := _HEADING.fullmatch(line):
        return len(found[1]), found[2]
    if line.strip() and re.fullmatch(r" {0,3}(=+|--+)\s*", below):
        return 1 if "=" in below else 2, line
    is_label = "for" in line.lower() and _FOR_REVIEWERS.fullmatch(line.replace("_", ""))
    return (2, line.replace("_", "")) if is_label else (0, line)
