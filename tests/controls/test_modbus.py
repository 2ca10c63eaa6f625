"""Frames are written here from the specification, byte by byte."""

import struct

import pytest

from screwctl.sim.wire import GARBLED
from tests.controls.support import (
    BY_SWITCH,
    MODBUS,
    assert_stays,
    lift,
    read_frame,
    sealed,
    store,
    write_frame,
)


def exchange(rig, frame):
    rig.controls.send(frame)
    rig.run((len(frame) + 60) * rig.controls.wire.byte_us / 1e6 + 0.012)
    reply = rig.controls.receive()
    assert not reply or reply == sealed(reply[:-2])
    return reply[:-2]


def read(rig, first, form):
    return struct.unpack(
        ">" + form, exchange(rig, read_frame(first, struct.calcsize(">" + form) // 2))[3:]
    )


def write(rig, first, form, *values):
    """0, or the exception code."""
    reply = exchange(rig, write_frame(first, form, *values))
    return reply[2] if reply[1] & 0x80 else 0


def test_the_crc_is_that_of_a_makers_manual():
    assert sealed(bytes.fromhex("01 03 0F 00 00 0A")).hex()[-4:] == "c6d9"  # Leadshine CS2RS


def test_the_map():
    rig = lift(serial=MODBUS, motion__travel=["-10 mm", "90 mm"])
    assert read(rig, 0, "HHHHiiiHHiHHHHiii") == (
        0,
        3,
        0,
        0,
        0,
        0,
        0,
        0,
        1000,
        0,
        1,
        0,
        0,
        0,
        0,
        0,
        4000,
    )
    assert write(rig, 18, "ii", 10_000, -5000) == 0
    rig.ok("stream 100")
    rig.run(0.5)
    state, flags, _, _, _, speed, torque, current = read(rig, 0, "HHHHiiiH")
    rig.read_lines()
    sample = rig.lines[-1].split(",")
    assert (state, flags, speed, current) == (1, 0b1101, -10_000, int(sample[9]))
    assert torque == pytest.approx(int(sample[6]), abs=2)
    rig.settle()
    assert (read(rig, 4, "i"), read(rig, 11, "H")) == ((-5000,), (500,))
    request = sealed(struct.pack(">BBHH", 7, 6, 17, 2500))
    assert exchange(rig, request) == request[:-2]
    assert rig.settle()["position_mm"] == 15


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("01 0000 0001", 1),
        ("2b 0e01 00", 1),
        ("03 0017 0002", 2),
        ("04 0000 0000", 3),
        ("03 0000 007e", 3),
        ("03 0000 0001 00", 3),
        ("06 000f 0001", 2),
        ("06 0014 0001", 2),  # half of a 32-bit value
        ("10 0013 0002 04 00000001", 2),
        ("10 0010 0002 03 000000", 3),
        ("10 0010 0064 c8" + "00" * 200, 2),
        ("06 0010 0009", 4),
        ("06 0011 2711", 4),  # past the travel
    ],
)
def test_exceptions(body, code):
    rig, request = lift(serial=MODBUS), bytes.fromhex("07" + body)
    assert exchange(rig, sealed(request)) == bytes((7, request[1] | 0x80, code))
    assert_stays(rig, 0.3)


def test_damaged_foreign_and_broadcast_frames_get_no_reply():
    rig, move = lift(serial=MODBUS), write_frame(20, "i", 3000)
    damaged = move[:-1], move[:5] + b"\xff" + move[6:], [*move[:-1], GARBLED | move[-1]]
    others = write_frame(20, "i", 3000, address=8), read_frame(0, 1, address=0)
    for frame in (*damaged, b"\x55" + move, *others):
        assert exchange(rig, frame) == b""
    assert_stays(rig, 0.3)
    assert exchange(rig, write_frame(20, "i", 3000, address=0)) == b""
    assert rig.settle()["position_mm"] == 3


@pytest.mark.parametrize("baud", [1200, 9600, 19200, 115200])
@pytest.mark.parametrize("phase_us", [0, 300, 700])
def test_timing_after_the_shortest_silence(baud, phase_us):
    rig = lift(serial=MODBUS | {"baud": baud})
    wire, byte_us = rig.controls.wire, 11e6 / baud
    silence_us = 3.5 * byte_us if baud <= 19200 else 1750
    driving = rig.record(lambda: rig.board.pins[15].level)
    wire.send(sealed(bytes.fromhex("08 03 02 1234")), rig.board.now_us + phase_us)
    wire.send(read_frame(14, 1), wire.to_board[-1][0] + silence_us)
    asked_us = wire.to_board[-1][0]
    rig.run(0.4)
    start_us, end_us = wire.from_board[0][0] - byte_us, wire.from_board[-1][0]
    assert silence_us <= start_us - asked_us <= max(10_000, silence_us + 3000)
    (on_s, _), (off_s, _) = driving[1:]
    assert 1e6 * on_s <= start_us + 1
    assert end_us <= 1e6 * off_s <= end_us + silence_us
    assert rig.controls.receive() == sealed(bytes.fromhex("07 03 02 0001"))


@pytest.mark.parametrize("end", [1, 2])
def test_a_target_that_is_written_again_after_a_stop_starts_nothing(end):
    rig = lift(serial=MODBUS)
    write(rig, 16, "HHiii", 0, 0, 0, 60_000, 0)
    rig.run(0.5)
    write(rig, 16, "H", end)
    rig.settle()
    write(rig, 16, "H", 3)
    for _ in range(3):
        assert write(rig, 16, "HHiii", 0, 0, 0, 60_000, 4000) == 0
        assert_stays(rig, 0.3)
    rig.ok("position 20")
    write(rig, 16, "H", 6)
    assert rig.settle()["position_mm"] == 60


@pytest.mark.parametrize(
    ("hazardous", "cause", "moves"),
    [(False, "power_on", True), (True, "power_on", False), (False, "watchdog", False)],
)
def test_the_first_target(hazardous, cause, moves):
    rig = lift(serial=MODBUS, load__hazardous=hazardous)
    rig.restart(cause)
    rig.run(0.05)
    rig.ok("clear")
    for _ in range(2):
        write(rig, 16, "HHiii", 0, 100, 0, 0, 0)
    assert (rig.settle()["position_mm"], read(rig, 3, "H")) == ((3, (0,)) if moves else (0, (14,)))
    write(rig, 17, "H", 200)
    assert rig.settle()["position_mm"] == 6


def test_a_target_that_a_rival_held_up_does_not_start_later():
    rig = lift(serial=MODBUS)
    rig.ok("move 5")
    assert (write(rig, 20, "i", 9000), read(rig, 3, "H")) == (6, (1,))
    rig.settle()
    write(rig, 20, "i", 9000)
    assert_stays(rig)


def test_home_and_run():
    rig = lift(serial=MODBUS, homing=BY_SWITCH)
    assert (write(rig, 20, "i", 9000), read(rig, 3, "H")) == (4, (4,))
    write(rig, 16, "H", 4)
    assert rig.settle()["trusted"]
    write(rig, 16, "H", 5)
    assert read(rig, 3, "H") == (12,)
    store(rig, "move 2")
    write(rig, 16, "H", 5)
    assert rig.settle()["position_mm"] == 2


def test_a_payload_is_planned_once_and_one_too_heavy_holds_up_the_move():
    rig = lift(serial=MODBUS)
    assert (write(rig, 22, "i", 2500), read(rig, 22, "i")) == (0, (2500,))
    plan = rig.controller.axis.plan
    write(rig, 22, "i", 2500)
    write(rig, 22, "i", 400_000)
    assert (read(rig, 3, "H"), write(rig, 20, "ii", 5000, 400_000)) == ((8,), 4)
    assert rig.controller.axis.plan is plan
    assert_stays(rig)


def test_a_silent_bus_stops_only_its_own_move():
    rig = lift(serial=MODBUS | {"timeout": "300 ms"})
    assert rig.move(20)["fault"] is None
    write(rig, 20, "i", 200_000)
    for _ in range(4):
        rig.run(0.2)
        assert read(rig, 0, "H") == (1,)
    assert rig.settle()["fault"] == "LINK_LOST"


def test_a_request_that_waited_too_long_is_neither_obeyed_nor_answered():
    rig = lift(serial=MODBUS)
    rig.hung = True
    rig.controls.send(write_frame(20, "i", 3000))
    rig.run(0.7)
    rig.hung = False
    assert_stays(rig)
    assert rig.controls.receive() == b""


@pytest.mark.parametrize("polls", [0, 5])
@pytest.mark.parametrize(
    ("frame", "ends_mm"),
    [
        (write_frame(16, "H", 1), 0),
        (write_frame(16, "HH", 2, 0, address=0), 0),
        (sealed(bytes.fromhex("07 06 0010 0001")), 0),
        (write_frame(16, "H", 1, address=8), 5),
        (write_frame(16, "H", 257), 5),
        (write_frame(17, "H", 1), 5),
        (sealed(bytes.fromhex("07 06 0110 0001")), 5),
        (read_frame(16, 1), 5),
    ],
)
def test_a_stop_while_the_board_plans_a_payload_ends_the_program(frame, ends_mm, polls):
    rig = lift(serial=MODBUS)
    store(rig, "payload 3", "move 5")
    set_payload = rig.controller.configuration.set_payload

    def plan_slowly(mass):
        for request in [read_frame(0, 4)] * polls + [frame]:
            rig.controls.send(request)
            rig.board.sleep_ms(50)
        rig.board.sleep_ms(600)
        set_payload(mass)

    rig.controller.configuration.set_payload = plan_slowly
    rig.ok("program run")
    rig.run(2)
    assert rig.settle()["position_mm"] == ends_mm


def test_a_stop_that_finds_no_room_cancels_the_orders_before_it():
    rig = lift(serial=MODBUS)
    rig.hung = True
    for request in [write_frame(20, "i", 3000), *[read_frame(0, 4)] * 2, write_frame(16, "H", 1)]:
        rig.controls.send(request)
        rig.run(0.02)
    rig.hung = False
    assert_stays(rig)


@pytest.mark.parametrize(
    ("single", "block"),
    [((20, "i", 30_000), (0, 5000, 30_000)), ((17, "H", 4000), (4000, 5000, 0))],
)
def test_the_zero_that_fills_a_block_is_no_target(single, block):
    rig = lift(serial=MODBUS, motion__travel=["-10 mm", "90 mm"])
    write(rig, *single)
    rig.run(0.5)
    write(rig, 16, "H", 1)
    rig.settle()
    assert write(rig, 17, "Hii", *block) == 0
    assert_stays(rig, 0.3)


def test_a_plc_that_starts_with_a_block_of_zeros_moves_nothing():
    rig = lift(serial=MODBUS)
    rig.ok("position 2")
    assert write(rig, 16, "HHiii", 0, 0, 0, 0, 0) == 0
    assert_stays(rig, 0.3)
    write(rig, 16, "HHiii", 6, 0, 0, 0, 0)
    assert rig.settle()["position_mm"] == 0


def test_a_block_that_changes_from_one_kind_of_target_to_the_other():
    rig = lift(serial=MODBUS)
    for part, target_um, position_mm in ((0, 1000, 1), (100, 0, 3), (0, 2000, 2), (0, 0, 0)):
        write(rig, 17, "Hii", part, 0, target_um)
        assert rig.settle()["position_mm"] == position_mm


def test_a_good_payload_ends_the_refusal_of_a_bad_one():
    rig = lift(serial=MODBUS)
    write(rig, 22, "i", 400_000)
    assert (write(rig, 22, "i", 2500), read(rig, 3, "H")) == (0, (0,))
    assert (write(rig, 22, "i", 400_000), read(rig, 3, "H")) == (0, (8,))  # it is weighed anew


def test_a_payload_that_is_in_doubt_can_be_given_as_the_stored_mass():
    rig = lift(serial=MODBUS, load__force="-20 N")
    write(rig, 22, "i", 3000)
    rig.restart()
    rig.run(0.05)
    rig.ok("position 0")
    assert (write(rig, 20, "i", 1000), read(rig, 3, "H"), read(rig, 22, "i")) == (4, (10,), (0,))
    assert (write(rig, 22, "i", 4000), write(rig, 16, "H", 6)) == (0, 0)
    assert rig.settle()["position_mm"] == 1


@pytest.mark.parametrize("baud", [1200, 9600, 19200, 115200])
@pytest.mark.parametrize("phase_us", [0, 300, 700])
def test_a_gap_of_two_characters_spoils_no_frame(baud, phase_us):
    rig, request = lift(serial=MODBUS | {"baud": baud}), read_frame(14, 1)
    wire = rig.controls.wire
    wire.send(request[:3], rig.board.now_us + phase_us)
    wire.send(request[3:], wire.to_board[-1][0] + 2 * wire.byte_us)
    rig.run(0.3)
    assert rig.controls.receive() == sealed(bytes.fromhex("07 03 02 0001"))


def test_a_start_command_that_a_plc_writes_in_every_cycle_does_not_outlast_a_stop():
    rig = lift(serial=MODBUS)
    for cycle in range(12):
        write(rig, 16, "HHii", 6, 0, 0, 200_000)
        if cycle == 4:
            rig.ok("stop")
        rig.run(0.1)
    assert 0 < rig.settle()["position_mm"] < 30
    write(rig, 16, "H", 0)
    write(rig, 16, "H", 6)
    assert rig.settle()["position_mm"] == 200


def cycle(rig, command, duration_s, target_um=200_000):
    end_s = rig.time_s + duration_s
    while rig.time_s < end_s:
        write(rig, 16, "HHii", command, 0, 0, target_um)
        rig.run(0.1)


@pytest.mark.parametrize("between", [[1], [2, 3]])
def test_a_stop_or_a_reset_in_a_plcs_cycle_does_not_make_its_start_fresh(between):
    rig = lift(serial=MODBUS)
    cycle(rig, 6, 0.5)
    for command in between:
        cycle(rig, command, 2.5)
    stopped_mm = rig.settle()["position_mm"]
    rig.ok(f"position {stopped_mm}")
    cycle(rig, 6, 0.5)
    assert 0 < stopped_mm == rig.settle()["position_mm"] < 30
    cycle(rig, 6, 0.5, target_um=1000)
    assert rig.settle()["position_mm"] == 1


def test_single_commands_in_quick_succession_all_act():
    rig = lift(serial=MODBUS)
    for command in (6, 1, 6, 1, 6):
        write(rig, 16, "HHii", command, 0, 0, 20_000)
    assert rig.settle()["position_mm"] == 20


def test_a_cycle_that_began_in_a_fault_starts_nothing_when_that_is_cleared():
    rig = lift(serial=MODBUS)
    rig.ok("estop")
    cycle(rig, 6, 0.3)
    rig.ok("clear")
    cycle(rig, 6, 0.5)
    assert rig.settle()["position_mm"] == 0


def test_the_time_in_which_the_board_plans_is_no_pause_in_a_cycle():
    rig = lift(serial=MODBUS)
    cycle(rig, 6, 0.5)
    rig.ok("stop")
    cycle(rig, 6, 0.8)
    stopped_mm, set_payload = rig.settle()["position_mm"], rig.controller.configuration.set_payload
    rig.controller.configuration.set_payload = lambda kg: (
        rig.board.sleep_ms(3000),
        set_payload(kg),
    )
    rig.ok("payload 3")
    cycle(rig, 6, 0.5)
    assert rig.settle()["position_mm"] == stopped_mm


def test_a_cycle_that_outlasts_a_power_cut_does_not_start_a_hazardous_axis():
    rig = lift(serial=MODBUS, load__hazardous=True)
    cycle(rig, 6, 3, target_um=5000)
    assert rig.settle()["position_mm"] == 0
    for command in (0, 6):
        write(rig, 16, "H", command)
    assert rig.settle()["position_mm"] == 5


@pytest.mark.parametrize("baud", [19200, 115200])
@pytest.mark.parametrize("phase_us", [0, 300, 700])
def test_a_broadcast_counts_though_another_frame_follows_at_once(baud, phase_us):
    rig = lift(serial=MODBUS | {"baud": baud})
    wire = rig.controls.wire
    wire.send(write_frame(16, "H", 2, address=0), rig.board.now_us + phase_us)
    wire.send(read_frame(2, 1), wire.to_board[-1][0] + max(1750, 3.5 * wire.byte_us))
    rig.run(0.1)
    assert rig.controls.receive() == sealed(bytes.fromhex("07 03 02 0001"))
