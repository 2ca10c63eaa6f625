"""The `brake-test` command."""

import json
from dataclasses import asdict

import typer

from screwctl.cli.board import BoardOptions
from screwctl.cli.commands import Commands
from screwctl.cli.options import AsJson
from shared_calc.refusal import figure

app = Commands()


@app.command("brake-test")
def brake_test(board: BoardOptions, as_json: AsJson = False) -> None:
    """Load the closed brake to 1.3 times what it must hold. It needs an encoder.

    The axis first runs a few turns each way. Keep people clear of the load.
    """
    from screwctl.commissioning import brake_test as tests

    with board.connect() as axis:
        test = tests.brake_test(axis)
    if as_json:
        print(json.dumps(asdict(test), indent=2))
    else:
        print(f"The brake must hold {figure(test.must_hold_nm)} N*m, which is {test.basis}.")
        print(*test.notes, f"{test.verdict.capitalize()}. {test.message}", sep="\n")
    if test.verdict != tests.PASSED:
        raise typer.Exit(1)
