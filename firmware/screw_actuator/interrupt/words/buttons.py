"""The buttons, each as the bit of its GPIO."""

from screw_actuator.constants.layout import word

OWNER = "interrupt/buttons.py"

DOWN = word()  # without bounce
PRESSED = word()  # since the loop last took them
LAST, BEFORE_LAST = word(), word()  # as those two ticks read them
STEADY = word()  # those that have been down through all of this window
TOUCHED = word()  # or in any of it
ARMED = word()  # those that have been up for a whole window since their last press
WINDOW_TICKS = word()
INTERRUPTIONS = word()  # the stops and the faults, as last seen
STALE = word()  # those that went down before the last of them, and so can only stop the axis
