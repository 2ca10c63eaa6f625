"""A simulated board in real time, and the demo that uses one."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from screwctl.api.connection import connect
from screwctl.cli.commands import Commands
from screwctl.cli.options import ActuatorFile
from screwctl.errors import InputError
from screwctl.files import actuator, resources
from screwctl.io.streams import DASH
from screwctl.link.pty_bridge import open_pty
from screwctl.logs.recording import record
from screwctl.sizing.summary import summarise

app = Commands()


@app.command()
def sim(
    file: ActuatorFile,
    tcp_port: Annotated[int, typer.Option(min=0, max=65535, help="Default: a free one.")] = 0,
    blank: Annotated[bool, typer.Option("--blank", help="Start with no settings.")] = False,
    pty: Annotated[bool, typer.Option("--pty", help="Be a serial device; not on Windows.")] = False,
) -> None:
    """Serve a simulated board on a loopback port. It runs in real time, until Ctrl-C."""
    from screwctl.sim import Simulator
    from screwctl.sim.server import Server

    design = actuator.load_runnable(file)
    simulator = Simulator(design, configured=False) if blank else Simulator.installed(design)
    server = Server(simulator, tcp_port)
    port = open_pty(server.url) if pty else server.url
    print(f"Simulating {file}. In another terminal, add: --port {port}", flush=True)
    with suppress(KeyboardInterrupt):
        server.serve()


@app.command()
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder for the log and the plot.")
    ] = Path("screwctl-demo"),
) -> None:
    """Size a 4 kg lift, and run it on a simulated board."""
    from rich.console import Console

    from screwctl.logs.plot import plot_log
    from screwctl.sim import Simulator
    from screwctl.sim.server import Server
    from screwctl.sizing import terminal

    if output == DASH:
        raise InputError(
            "--output: the demo writes a log and a plot, so it cannot use the standard output; "
            "name a folder"
        )
    design = actuator.load_runnable(resources.folder("examples") / "lift.toml")
    print("Sizing examples/lift.toml: 4 kg on a Tr8x8(P2) screw, with a brake")
    terminal.show(summarise(design), Console())

    output.mkdir(parents=True, exist_ok=True)
    log, plot = output / "lift.csv", output / "lift.png"
    simulator = Simulator(design, configured=False)
    with Server(simulator) as server, connect(server.url) as axis:
        print(f"\nConfiguring a simulated board at {server.url}")
        axis.configure(design.settings)
        with record(axis, log, rate_hz=100, overwrite=True):
            for verb, position_mm in (("Lifting", 120), ("Lowering", 0)):
                axis.sleep(0.4)
                print(f"{verb} to {position_mm} mm: ", end="", flush=True)
                status = axis.move_to(position_mm)
                print(f"{status}; simulated nut at {simulator.position_mm:z.2f} mm")
            axis.sleep(0.4)
    plot_log(log, plot, overwrite=True)
    print(f"Wrote {log} and {plot}")
