"""Plans, and then runs. The code that turns settings into a plan is in memory only meanwhile.

Choosing a plan changes nothing, and takes more memory than anything else. So settings that do not
fit are refused before they are stored.
"""

from screw_actuator.axis.faults import out_of_memory
from screw_actuator.axis.plan import packed
from screw_actuator.storage import records
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar

    from screw_actuator.axis.axis import Axis
    from screw_actuator.axis.plan import Plan

    Value = TypeVar("Value")

_CONTROLS = ("controls", "presets", "outputs", "serial")
_DESIGN_CODE = ("screw", "load", "holding", "strength", "chopper", "drive", "design")
_TICK_CODE = {"sensors": ("shaft", "standstill", "sensing"), "controls": ("controls",)}
_INSTALLING_WORDS = 400  # in one piece, for a file's buffer, and again for the sensors' samples


class Configuration:
    def __init__(self, axis: "Axis") -> None:
        self.axis = axis
        self.plan: Plan | None = None
        self.problem = ""  # why no plan is in force
        self.draft: dict[str, str] | None = None  # new settings that are being sent
        self.keeps = self.sets_mass = False  # it began from the stored ones; it has set load.mass
        self._lasting_code = axis.hardware.loaded_code()

    def require_axis(self) -> "Axis":
        if self.plan is None:
            raise Refusal("UNCONFIGURED", self.problem)
        return self.axis

    def load(self) -> None:
        try:
            self._replan(None, "at_start")
        except Refusal as refusal:
            prefix = "" if refusal.code == "UNCONFIGURED" else "the stored settings are refused: "
            self.problem = prefix + refusal.message

    def commit(self, resets_payload: bool) -> None:
        """Check, store and adopt the draft, at rest. If any check fails, nothing changes."""
        ends_payload = resets_payload or (self.keeps and self.sets_mass)
        self.draft = self._packed(self.draft, self._lasting_code)
        self._replan(self.draft, "for_commit", ends_payload, not self.keeps)
        self.draft = None

    def set_payload(self, mass_text: str) -> None:
        """Decide current and holding anew for another mass, at rest."""
        self._replan(None, "for_payload", mass_text)

    def _drop_code(self) -> None:
        self.axis.hardware.drop_code(self._lasting_code)

    def _replan(self, texts: "dict[str, str] | None", choice: str, *arguments: object) -> None:
        """`texts` are new settings, and `choice` is a function of `planning/choosing.py`."""
        old, lasting_code = self.plan, self._lasting_code
        self._drop_code()
        self.axis.hardware.collect_often(True)  # until the controller has its own code back
        try:
            plan = self._choose(texts, choice, arguments)
            from screw_actuator.planning.installing import install

            install(self.axis, old, plan, texts)
            self.plan, lasting_code = plan, self._lasting_code
        finally:
            self._lasting_code = lasting_code
            self._drop_code()

    def _choose(
        self, texts: "dict[str, str] | None", choice: str, arguments: "tuple[Any, ...]"
    ) -> "Plan":
        """In stages, each of which drops the code that the next does not need."""
        axis, hardware = self.axis, self.axis.hardware
        try:
            texts = records.load_settings(axis.storage) if texts is None else texts
            parts = _parts_of(texts)
            if choice == "for_commit":  # so that the settings are proven to fit beside it
                self._load_lasting_code(parts)
            kept = self._import("schema", "settings", "current")
            self._import("validation")
            from screw_actuator.planning.texts import checked_text, to_settings

            hardware.collect_often(False)  # this makes much garbage, and what lasts is packed
            settings, stamp, texts = to_settings(texts), records.stamp(texts), None
            if choice == "for_payload":
                arguments = (checked_text("load.mass", arguments[0]),)
            settings = self._packed(settings, kept)
            from shared_calc.wiring import Wiring

            wiring = Wiring(settings) if settings.has("board.driver") else None
            hardware.drop_code(kept)
            design_code = self._import(*_DESIGN_CODE)
            design_code, kept = tuple(name for name in design_code if name not in kept), design_code
            from screw_actuator.planning import choosing

            designs = choosing.Choice(axis, settings, wiring)
            if "sensors" in parts:  # it goes with the rules
                self._import("sensors")
            plan: Plan = getattr(choosing, choice)(axis, self.plan, designs, *arguments)
            plan.stamp = stamp
            hardware.drop_code(kept)
            from screw_actuator.planning.limits import plan_limits

            plan_limits(plan, axis, design_code)
            del settings, wiring, designs
            plan = self._packed(plan, self._lasting_code)
            if choice == "at_start":  # into the gaps that planning has left
                self._load_lasting_code(parts)
            for spare in ([0] * _INSTALLING_WORDS, [0] * _INSTALLING_WORDS):
                spare.clear()  # or a number that looks like a pointer could keep it
        except MemoryError:
            self._drop_code()
            raise out_of_memory()
        return plan

    def _load_lasting_code(self, parts: "list[str]") -> None:
        axis = self.axis
        for part in parts:
            axis.hardware.collect_often(True)  # for what is left now
            for name in _TICK_CODE[part]:
                __import__("screw_actuator.interrupt." + name)
            axis.channel.load_code(part)
        if "sensors" in parts:
            __import__("screw_actuator.axis.sensors")
        self._lasting_code = axis.hardware.loaded_code()

    def _packed(self, value: "Value", kept_code: "tuple[str, ...]") -> "Value":
        self.axis.hardware.drop_code(kept_code)
        self.axis.hardware.collect_often(True)  # which collects now
        return packed(value)  # type: ignore[no-any-return]

    def _import(self, *names: str) -> "tuple[str, ...]":
        """One by one, since each import within another takes a sixth of the stack."""
        for name in names:
            __import__("shared_calc." + name)
        return self.axis.hardware.loaded_code()


def _parts_of(texts: "dict[str, str]") -> "list[str]":
    """Those whose code stays once it is loaded."""
    has_sensors = "encoder.a_pin" in texts or "load_cell.data_pin" in texts
    has_controls = any(
        key.partition(".")[0] in _CONTROLS or key == "board.led_pin" for key in texts
    )
    return ["sensors"] * has_sensors + ["controls"] * has_controls
