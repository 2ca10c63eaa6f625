"""The `calibrate` group. Each calibration is in a module of its own, and is added here."""

from screwctl.cli.calibrate_friction import friction
from screwctl.cli.calibrate_load_cell import load_cell
from screwctl.cli.calibrate_stall import stall
from screwctl.cli.commands import Commands

group = Commands(
    name="calibrate",
    help="Measure the real machine, and store what was found.",
    rich_markup_mode=None,
)
group.command("stall")(stall)
group.command("friction")(friction)
group.command("load-cell")(load_cell)

app = Commands()
app.add_typer(group)
