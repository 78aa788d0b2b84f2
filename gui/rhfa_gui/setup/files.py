"""The two settings files on their way between the disk and the forms. All of it may be slow."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from rhfa_analysis import InputError
from rhfa_daq.settings import AnyCampaign, SettingsError, parse_campaign, parse_rig
from rhfa_daq.settings.files import read_settings_text
from rhfa_daq.settings.flash_templates import flash_files
from rhfa_daq.settings.templates import standard_files
from rhfa_gui.kit.background import explain
from rhfa_gui.setup.document import Document, parse_toml

if TYPE_CHECKING:
    from rhfa_daq.planning import Plan

CAMPAIGN, RIG = "campaign.toml", "rig.toml"
Documents = dict[str, Document]

# Each kind of apparatus: its name, and the files that it starts from.
KINDS = {"radial": ("Radial heat flow", standard_files), "flash": ("Laser flash", flash_files)}


@dataclass
class Review:
    """What the command line would say to these files."""

    errors: dict[str, SettingsError] = field(default_factory=dict)  # by file
    campaign: AnyCampaign | None = None
    plan: "Plan | None" = None


def standard(kind: str, folder: Path) -> Documents:
    texts = KINDS[kind][1]()
    campaign, rig = parse_campaign(texts[CAMPAIGN], CAMPAIGN), parse_rig(texts[RIG], RIG)
    models = {CAMPAIGN: type(campaign), RIG: type(rig)}
    return {name: Document(models[name], texts[name], folder / name) for name in models}


def opened(name: str, path: Path) -> Documents:
    """This file, with the standard partner of its kind. Wrong values are left to the forms."""
    text = read_settings_text(path)
    table = parse_toml(text, str(path))
    kind = table.get("kind", "radial")
    if not isinstance(kind, str) or kind not in KINDS:
        raise SettingsError(str(path), "kind", f"write {' or '.join(map(repr, KINDS))}")
    documents = standard(kind, path.parent)
    model = documents[name].model
    if not any(key in table for key, field in model.model_fields.items() if field.is_required()):
        raise InputError(f"{path}: this is not a {Path(name).stem} file. Choose another.")
    return documents | {name: Document(model, text, path)}


def remembered(paths: dict[str, str], folder: Path) -> tuple[Documents, str]:
    """The files last used, and what is wrong if one of them can no longer be opened."""
    documents, trouble = standard("radial", folder), ""
    for name, path in paths.items():
        try:
            documents = merged(documents, opened(name, Path(path)), name) if path else documents
        except (InputError, OSError) as error:
            trouble = explain(error) if Path(path).exists() else f"{path} is no longer there."
    return documents, trouble


def merged(present: Documents, new: Documents, name: str) -> Documents:
    """Takes the file `name` from `new`, and its partner too if that is of another kind."""
    return present | {name: new[name]} if present[name].model is new[name].model else new


def save(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.new")  # a full disk must not cost the old file
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def review(texts: dict[str, str]) -> Review:
    from rhfa_daq.planning import plan

    found = Review()
    try:
        found.campaign = parse_campaign(texts[CAMPAIGN], CAMPAIGN)
    except SettingsError as error:
        found.errors[CAMPAIGN] = error
    try:
        rig = parse_rig(texts[RIG], RIG)
        if found.campaign:
            found.plan = plan(found.campaign, rig, CAMPAIGN, RIG)
    except SettingsError as error:
        found.errors[CAMPAIGN if error.source == CAMPAIGN else RIG] = error
    return found
