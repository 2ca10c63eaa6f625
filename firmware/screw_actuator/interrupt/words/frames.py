"""The Modbus frames for this board. Their bytes are in the serial line's buffer."""

from screw_actuator.constants import line
from screw_actuator.constants.layout import table, word

OWNER = "interrupt/frames.py"

READ = word()  # how far into the ring
LENGTH = word()  # of the frame that is coming in
CRC = word()  # of it so far
QUIET_TICKS = word()  # since its last byte
QUEUED = word()  # the slot that it fills; those before it wait for the loop
LENGTHS = table(line.SLOTS)  # 0 for one that a stop has cancelled
ENDED_AT = table(line.SLOTS)  # a tick
