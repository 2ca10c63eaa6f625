"""The checks of the board, its driver and its load cell that need no motion."""

from screw_actuator import VERSION
from screwctl.api.axis import Axis
from screwctl.commissioning.selftest.findings import FAILED, PASSED, SKIPPED, Notebook
from shared_calc.design import Design

_MOST_GAP_US = 1000  # a longer one delays the next tick
_LEAST_SPARE_SHARE = 0.4
_CELL_S = 2
_LEAST_CELL_HZ, _MOST_CORRUPT_SHARE = 8, 0.1


def check_firmware(axis: Axis, book: Notebook) -> None:
    version, cause = axis.hello["version"], axis.status().raw["reset_cause"]
    detail = f"Version {version} answers, and last started by {cause.replace('_', '-')}."
    remedy = "Run screwctl flash, so that it matches this tool."
    if has_failed := cause in ("watchdog", "crash"):
        remedy = "That is a bug; please report it."
    is_good = version == VERSION and not has_failed
    book.judge("firmware", is_good, detail, remedy, version=version, reset_cause=cause)


def check_tick(axis: Axis, book: Notebook, name: str) -> None:
    times = axis.request("ticktime")
    if times["mean_us"] is None:
        book.note(name, SKIPPED, "The simulator's interrupts take no time.")
        return
    spare = 1 - times["mean_us"] / 1000
    book.judge(
        name,
        times["longest_us"] < _MOST_GAP_US and spare >= _LEAST_SPARE_SHARE,
        f"Interrupts take {times['mean_us']:.0f} us of each millisecond, and the longest took "
        f"{times['longest_us']:.0f} us. That leaves {spare:.0%} of the processor spare.",
        "That is too slow; please report it.",
        **times,
        spare_cpu_share=spare,
    )


def check_driver(axis: Axis, book: Notebook) -> None:
    sensed, name = axis.request("sense"), "driver link"
    driver = sensed["driver"]
    if "alarm" in sensed["tripped"]:
        remedy = "Check its supply, and that driver.alarm_active is right."
        book.note(name, FAILED, f"The driver's alarm input is raised. {remedy}")
    elif not driver:
        book.note(name, SKIPPED, "A STEP/DIR driver has no link to test.")
    elif driver["problem"] == "MOTOR_POWER":
        remedy = "Switch the motor supply on, and check the UART wire and board.uart_node."
        book.note(name, FAILED, f"The driver does not answer. {remedy}", **driver)
    elif driver["problem"]:
        detail = f"The driver has the problem {driver['problem']}: {axis.status().message}."
        book.note(name, FAILED, detail, **driver)
    else:
        book.note(name, PASSED, f"The driver answers at {driver['baud']} baud.", **driver)


def check_load_cell(axis: Axis, design: Design, book: Notebook) -> None:
    if not design.complete()[1].cell_pins:
        return
    axis.sleep(0.5)  # an HX711 that has just been powered is silent at first
    start_s, readings = axis.now_s(), [axis.request("sense")["load_cell"]]
    while axis.now_s() < start_s + _CELL_S:
        axis.sleep(0.1)
        readings.append(axis.request("sense")["load_cell"])
    samples, corrupt = (readings[-1][key] - readings[0][key] for key in ("samples", "corrupt"))
    rate_hz = samples / (axis.now_s() - start_s)
    counts = {reading["counts"] for reading in readings} - {None}
    if readings[-1]["silent"] or rate_hz < _LEAST_CELL_HZ:
        problem = "The HX711 does not answer steadily. Check its supply and its two signal wires."
    elif readings[-1]["saturated"]:
        problem = "The reading is off the scale. Unload the cell, and check its four wires."
    elif len(counts) < 2:
        problem = "The reading never changes, though a live cell is noisy. Check its four wires."
    elif corrupt > _MOST_CORRUPT_SHARE * samples:
        problem = "Many readings are corrupt. Shorten the HX711's wires, and check its supply."
    else:
        problem = ""
    spread = max(counts) - min(counts) if counts else None
    detail = (
        f"It gives {rate_hz:.0f} readings a second, which vary by {spread} counts. "
        f"{corrupt} of {samples} were corrupt."
    )
    figures = {"rate_hz": rate_hz, "spread_counts": spread, "corrupt": corrupt}
    book.note("load cell", FAILED if problem else PASSED, problem or detail, **figures)
