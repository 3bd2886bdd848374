"""Shortening names for figures, menus, tables and lists. No two come out the same."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby

_WORD = re.compile(r"[(\[]?[^\W_]{1,12}(?:_|[^\w(\[]{0,2})|.", re.DOTALL)
_LETTERS_COMPARED = 1000


def shortened(name: str, limit: int) -> str:
    """The two ends of a name that stands alone, in at most `limit` characters."""
    if len(name) <= limit:
        return name
    head = 2 * limit // 3
    return f"{name[:head]}…{name[len(name) + head + 1 - limit :]}"


def beginnings(names: Sequence[str], limit: int) -> list[str]:
    """Each name's beginning, or its `short_names` if another name begins alike."""
    starts = {n: n if len(n) <= limit else f"{n[: limit - 1].rstrip()}…" for n in names}
    if len(set(starts.values())) < len(starts):
        starts = short_names(names, limit)
    return [starts[name] for name in names]


def short_names(names: Iterable[str], limit: int) -> dict[str, str]:
    """Each name in at most `limit` characters, with the words that tell it from the others."""
    labels = {name: shortened(name, limit) for name in names}
    if all(name == label for name, label in labels.items()):
        return labels
    words = {name: _WORD.findall(name[:_LETTERS_COMPARED]) for name in labels}
    uses = Counter(word for own in words.values() for word in set(own))
    sequels = defaultdict[str, set[str]](set)
    for own in words.values():
        for start, word in zip(accumulate(own, initial=""), [*own, ""], strict=True):
            sequels[start].add(word)
    for name, own in words.items():
        starts = list(accumulate(own, initial=""))
        forks = [k for k in range(len(own)) if len(sequels[starts[k]]) > 1]
        if len(name) > limit and forks and len(starts[forks[-1] + 1]) > 2 * limit // 3:
            labels[name] = _telling_words(own, forks, uses, limit)
    twins, numbers = Counter(labels.values()), Counter[str]()
    for name, label in labels.items():
        if twins[label] > 1:
            numbers[label] += 1
            labels[name] = f"{shortened(label, limit - 4)} {numbers[label]}"
    return labels


def _telling_words(words: list[str], forks: list[int], uses: Counter[str], limit: int) -> str:
    """First the `forks`, at which other names go another way; then the ending, and rare words.

    The ending may hold a unit or a transform. Any room that is left goes to neighbouring words.
    """
    last, places, kept = forks[-1], range(len(words)), set[int]()

    def keep(*more: int) -> None:
        if len(_spelled(words, kept.union(more))) <= limit:
            kept.update(more)

    for place in reversed(forks):
        keep(place)
    if not words[-1].endswith(("?", ".")):
        keep(*places[-2:])
    for place in (k for k in places[last:] if uses[words[k]] == 1):
        keep(place)
    for place in sorted(places, key=lambda k: (k > last, abs(k - last))):
        if kept & {place - 1, place + 1}:
            keep(place)
    return _spelled(words, kept)


def _spelled(words: list[str], kept: set[int]) -> str:
    runs = groupby(enumerate(words), lambda pair: pair[0] in kept)
    parts = ("".join(w for _, w in run).rstrip(" _,") if is_kept else "…" for is_kept, run in runs)
    return "".join(parts)
