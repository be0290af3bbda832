"""The manual names everything that a user can write, and nothing that is gone."""

import re

import typer

import emisbase
from emisbase.cli.commands import app
from emisbase.etl.config.project import InventorySettings
from emisbase.etl.config.settings import Settings
from emisbase.etl.kinds import KINDS
from emisbase.exports.formats.registry import FORMATS
from tests.support.paths import ROOT

FILES = [*ROOT.glob("*.md"), ROOT / "app/starter/README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*/*.md")]
PAGES = {path: path.read_text() for path in FILES}
TEXT = "\n".join(PAGES.values())
CODE = [
    block or span or line
    for block, span, line in re.findall(r"```\w*\n((?s:.*?))```|`([^`]+)`|^    (.+)$", TEXT, re.MULTILINE)
]
WORDS = set(re.findall(r"[\w-]+", "\n".join(CODE)))
# The project fills this in.
INTERNAL_KEYS = {"inventory_year"}


def keys_of(model):
    return set(model.model_fields).union(*map(keys_of, model.__subclasses__()))


def flags_by_command(command, name="emisbase"):
    found = {name: {flag for item in command.params for flag in item.opts if flag.startswith("--")}}
    for word, each in getattr(command, "commands", {}).items():
        found |= flags_by_command(each, f"{name} {word}")
    return found


COMMANDS = flags_by_command(typer.main.get_command(app))


def first_cells(*headings):
    """The names in the first column of the tables that start with one of these headings."""
    for heading, rows in re.findall(r"^\| ([^|]+) \|.*\n\|-.*\n((?:\|.*\n)+)", TEXT + "\n", re.MULTILINE):
        for row in rows.splitlines() if heading in headings else ():
            yield from re.findall(r"(?:^ |, |; )`(\w+)", row.split("|")[1])


def test_every_key_kind_format_and_public_name_is_documented():
    assert keys_of(Settings) >= set(InventorySettings.model_fields)
    assert {*keys_of(Settings), *KINDS, *FORMATS, *emisbase.__all__} - INTERNAL_KEYS - WORDS == set()


def test_every_documented_key_and_kind_exists():
    keys = set(first_cells("Key", "Option", "Job key", "Action", "`[update]`"))
    assert len(keys) > 60 and keys - keys_of(Settings) == set()
    kinds = {*first_cells("Kind"), *re.findall(r'(?:[Kk]ind `|kind = ")(\w+)', TEXT)}
    assert len(kinds) > 25 and kinds - set(KINDS) == set()
    assert set(re.findall(r'format = "([\w-]+)"', TEXT)) <= set(FORMATS)


def test_the_table_of_commands_has_every_command_with_its_flags():
    table = re.findall(r"^\| `(emisbase[a-z ]*)\b([^|]*)\|", PAGES[ROOT / "docs/commands.md"], re.MULTILINE)
    documented = {name.strip(): set(re.findall(r"--[a-z-]+", rest)) for name, rest in table}
    groups = {name.rpartition(" ")[0] for name in COMMANDS} - {"emisbase"}
    assert documented == {name: flags - {"--project"} for name, flags in COMMANDS.items() if name not in groups}


def test_every_command_in_the_manual_exists_with_its_flags():
    for words, rest in re.findall(r"(?:^|&& |\$\()(emisbase(?: [a-z]+)+)([^\n#&]*)", "\n".join(CODE), re.MULTILINE):
        name = max((name for name in COMMANDS if f"{words} ".startswith(f"{name} ")), key=len)
        assert name == words or not any(other.startswith(f"{name} ") for other in COMMANDS), words
        assert set(re.findall(r"--[a-z-]+", rest)) <= COMMANDS[name] | {"--help"}, words + rest


def test_the_sql_guide_has_every_view_and_function(work):
    query = (
        "SELECT viewname AS name FROM pg_views WHERE schemaname = 'report' "
        "UNION SELECT proname FROM pg_proc WHERE pronamespace = 'report'::regnamespace"
    )
    present = set(work.query(query)["name"])
    assert (
        set(first_cells("View of the current release", "View of all releases", "View or function", "Table")) == present
    )
    assert set(re.findall(r"\breport\.(?!html)(\w+)", TEXT)) <= present


def test_links_and_paths_lead_somewhere():
    def anchors(path):
        headings = re.findall(r"^#+ (.+)", PAGES[path], re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    linked = set()
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / file).resolve() if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {file}#{anchor}"
            linked.add(target)
    assert set(ROOT.glob("docs/**/*.md")) <= linked
    added = set(re.findall(r"Save as `(\S+)`", TEXT))
    paths = re.findall(r"`((?:app|flows|exports|etl|db|sql|models|tests|docker|benchmarks|examples)/[\w./-]*)`", TEXT)
    assert [path for path in set(paths) - added if not (ROOT / path).exists()] == []
    tables = re.findall(r"`(\w+\.csv)`", "".join(text for page, text in PAGES.items() if page.parent.name == "sectors"))
    assert [name for name in tables if not any(ROOT.glob(f"etl/**/{name}"))] == []
