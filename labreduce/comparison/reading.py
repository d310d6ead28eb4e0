"""Finds the cards that the paths of a call stand for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ..cards.restated import with_a_method
from ..decoding import decode
from ..errors import LabreduceError
from ..protocol.card import CARD_FORMAT, Card, changed_card, open_card
from ..protocol.card_parts import Correlation, Method, MethodName, Value
from .soundness import fault_of

MOST_CARDS = 200
_RESULTS = "results.json"
_WHAT = "Name a report's folder, like reports/march, or a card in it, like reports/march/cards/film.json."
_IDS: tuple[tuple[MethodName, str, str], ...] = (
    ("flec", "D_wm", "flec_joint.D_wm"),
    ("flec", "D_wm", "flec.D_wm"),
    ("flec", "tested_resistance", "flec.R_m"),
    ("cup", "D_wm", "cup.D_wm"),
    ("cup", "tested_resistance", "cup.R_paper"),
    ("cup", "tested_permeance", "cup.membrane_permeance"),
    ("rig", "D_wm", "rig.D_wm"),
)


class ComparisonError(LabreduceError):
    pass


@dataclass(frozen=True, eq=False)
class Entry:
    card: Card
    campaign: str  # its name, made unlike that of the others
    place: str  # the folder that it was found in

    @property
    def fingerprint(self) -> str:
        """Alike for the cards of one campaign."""
        card = self.card
        return card.provenance.fingerprint if card.provenance else f"{self.place} {card.protocol} {card.campaign}"

    @property
    def day(self) -> date | None:
        return self.card.provenance.dates[0] if self.card.provenance and self.card.provenance.dates else None


class _Stored(BaseModel):
    format: int
    labreduce: str
    name: str
    results: dict[str, dict[str, Any]]
    provenance: dict[str, Any] = {}


def read_entries(paths: Sequence[Path]) -> tuple[list[Entry], list[str]]:
    """With remarks on what was found."""
    remarks, entries = list[str](), dict[tuple[str, str], Entry]()
    for path in paths:
        try:
            for card, folder in _cards_at(path, remarks):
                entry = Entry(with_a_method(card), card.campaign, str(folder.resolve()))
                if not entry.card.methods:
                    remarks.append(f'"{card.membrane}" in {folder} has no resistance or D_wm, and is left out.')
                elif entries.setdefault((entry.fingerprint, card.membrane), entry) is not entry:
                    remarks.append(f'"{card.membrane}" of "{card.campaign}" is named twice, and counts once.')
                if len(entries) > MOST_CARDS:
                    raise ComparisonError(f"These are over {MOST_CARDS} cards. Name fewer reports, or single cards.")
        except OSError as error:
            raise ComparisonError(f"{error.filename or path} cannot be read ({error.strerror}). {_WHAT}") from None
        except ValueError as error:
            raise ComparisonError(str(error)) from None
    if not entries:
        raise ComparisonError("\n".join([*remarks, f"There is no membrane to compare. {_WHAT}"]))
    return _named_apart(list(entries.values())), list(dict.fromkeys(remarks))


def _cards_at(path: Path, remarks: list[str]) -> Iterator[tuple[Card, Path]]:
    if not path.exists() and "*" in path.name and (matches := sorted(path.parent.glob(path.name))):
        for each in matches:  # a Windows console leaves the pattern to us
            yield from _cards_at(each, remarks)
    elif path.is_dir() and path.name != "cards" and (path / _RESULTS).exists():
        yield from ((card, path) for card in _of_campaign(path, remarks))
    elif path.is_dir():
        cards = sorted(set(path.glob("*.json")) - set(path.glob("*.schema.json")))
        within = [each.parent for each in sorted(path.glob(f"*/{_RESULTS}"))] or cards
        if not within:
            raise ComparisonError(f"{path} holds no report and no card. {_WHAT}")
        for each in within:
            yield from _cards_at(each, remarks)
    elif path.parent.name != "cards" and path.stem in ("results", "index") and path.with_name(_RESULTS).exists():
        yield from _cards_at(path.parent, remarks)
    elif path.suffix.lower() == ".toml":
        raise ComparisonError(f"{path} is a protocol. Run it first, and name its folder, like reports/{path.stem}.")
    else:
        file = path.with_suffix(".json") if path.suffix.lower() in (".html", ".pdf") else path
        yield _opened(file), path.parent.parent if path.parent.name == "cards" else path.parent


def _opened(path: Path) -> Card:
    card = open_card(path, str(path))
    if fault := fault_of(card):
        raise changed_card(str(path), fault)
    return card


def _of_campaign(folder: Path, remarks: list[str]) -> list[Card]:
    try:
        stored = _Stored.model_validate_json(decode((folder / _RESULTS).read_bytes())[0])
        if stored.format > 1:
            raise ComparisonError(f"{folder} is from a newer labreduce. Upgrade it.")
        bare = _from_results(stored)
    except ValidationError:
        raise ComparisonError(f"{folder / _RESULTS} cannot be read as results. Run its protocol again.") from None
    if fault := next(filter(None, map(fault_of, bare.values())), None):
        raise ComparisonError(f"{folder / _RESULTS} has been changed ({fault}). Run its protocol again.")
    cards = [_opened(path) for path in sorted(folder.glob("cards/*.json"))]
    current = {card.membrane: card for card in cards if _is_current(card, stored)}
    usable = {name: _filled(card, bare.get(name)) for name, card in current.items()}
    usable = {name: card for name, card in usable.items() if card.methods}
    if bare.keys() - usable.keys():
        remarks.append(
            f"{folder} has no cards that match its results.json, which is read in their place. It has no resistance "
            "at a common humidity and no shared errors. Run its protocol again, without --no-report."
        )
    elif any(not card.provenance for card in current.values()):
        remarks.append(f"The cards in {folder} are from an early labreduce, and do not say what errors they share.")
    return list((current | bare | usable).values())


def _filled(card: Card, bare: Card | None) -> Card:
    """An early card holds one method, and its results.json has all, with their own intervals."""
    if card.provenance or not bare:
        return with_a_method(card)
    restated = {each.name: each.results for each in with_a_method(card).methods}
    methods = [each.model_copy(update={"results": restated.get(each.name, {}) | each.results}) for each in bare.methods]
    return card.model_copy(update={"methods": sorted(methods, key=lambda each: each.name not in restated)})


def _is_current(card: Card, stored: _Stored) -> bool:
    logs = card.provenance.logs if card.provenance else {}
    return (card.protocol, card.labreduce) == (stored.provenance.get("protocol"), stored.labreduce) and all(
        stored.provenance.get("logs", {}).get(name) == digest for name, digest in logs.items()
    )


def _from_results(stored: _Stored) -> dict[str, Card]:
    methods: dict[str, dict[MethodName, dict[str, Value]]] = defaultdict(lambda: defaultdict(dict))
    for name, key, end in _IDS:
        for result_id in (
            each for each in stored.results if each.startswith("membranes.") and each.endswith(f".{end}")
        ):
            value = Value.model_validate(stored.results[result_id] | {"id": result_id})
            methods[result_id.removeprefix("membranes.").removesuffix(f".{end}")][name].setdefault(key, value)
    return {
        membrane: Card(
            format=CARD_FORMAT,
            labreduce=stored.labreduce,
            membrane=membrane,
            campaign=stored.name,
            protocol={},
            isotherm=None,
            properties={},
            correlation=Correlation(names=[], matrix=[]),
            fitted_to=[],
            warnings=[],
            methods=[Method(name=name, conditions=None, results=results) for name, results in own.items()],
        )
        for membrane, own in methods.items()
    }


def _named_apart(entries: list[Entry]) -> list[Entry]:
    """Campaigns of one name get that of their folder too, and else a number."""
    firsts = {entry.fingerprint: entry for entry in reversed(entries)}
    names: dict[str, str] = {}
    for key in dict.fromkeys(entry.fingerprint for entry in entries):
        name, folder = firsts[key].campaign, Path(firsts[key].place).name
        name = stem = f"{name} ({folder})" if sum(each.campaign == name for each in firsts.values()) > 1 else name
        number = 1
        while name in names.values():
            name = f"{stem} {(number := number + 1)}"
        names[key] = name
    return [replace(entry, campaign=names[entry.fingerprint]) for entry in entries]
