"""The serial line's buffer: a ring of bytes heard, one of bytes to send, and Modbus frames."""

RING_BYTES = 256
RING_MASK = RING_BYTES - 1
TO_SEND = RING_BYTES
FRAMES = 2 * RING_BYTES
SLOTS, SLOT_MASK = 4, 3
SLOT_BYTES = 32  # the start of a frame; none that can be obeyed is longer
BUFFER_BYTES = FRAMES + SLOTS * SLOT_BYTES

GARBLED = 0xFF  # stands for a byte with a framing or parity error, or for some that were lost
LEAST_FRAME_BYTES = 4
CRC_START, CRC_POLYNOMIAL = 0xFFFF, 0xA001  # Modbus over Serial Line V1.02, 6.2.2
COMMAND_REGISTER, STOP, ESTOP = 16, 1, 2
