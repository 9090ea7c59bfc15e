"""This module gathers the subcommands into the command `provebook`."""

import click

from provebook.basis.messages import say
from provebook.version import __version__

from . import archive, audit_and_review, calculation, draft, workbook


@click.group(
    help=say("Liquid flow and volume verification: JJG 259, JJG 209, JJG 667 and static-weighing rigs."),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="provebook")
def provebook() -> None:
    pass


for _module in (calculation, draft, archive, audit_and_review, workbook):
    for _command in _module.COMMANDS:
        provebook.add_command(_command)
