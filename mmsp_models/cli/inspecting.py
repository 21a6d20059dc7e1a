"""The command that shows how a file is read."""

from .options import AsJson, File
from .printing import say, say_json, say_table
from .reading import Reading, description


def inspect(reading: Reading, file: File, as_json: AsJson = False) -> None:
    """Show what each sheet, column and odd row is taken for."""
    found = reading.inspect(file)
    if as_json:
        say_json(found.to_dict())
        return
    for source in dict.fromkeys(finding.source for finding in found.findings):
        if source:
            say(f"In {source}:")
        say_table(
            [(f"{each.part} {each.name}", each.role, each.reason) for each in found.findings if each.source == source]
        )
        say("")
    for line in [*(description(file, found.instance) if found.instance else ()), *found.notes]:
        say(line)
    if found.error:
        say(f"It cannot be read yet: {found.error}")
