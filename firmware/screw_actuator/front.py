"""Everything that takes orders. Its code makes way for each new plan, and is then loaded again."""

from screw_actuator.axis.faults import out_of_memory
from screw_actuator.configuration import Configuration
from screw_actuator.protocol.link import Link
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.axis.axis import Axis
    from screw_actuator.controls.sources import Sources
    from screw_actuator.protocol.commands import Commands, Job
    from screw_actuator.protocol.lines import Outbox, Text
    from screw_actuator.protocol.telemetry import Telemetry


class Front:
    commands: "Commands"
    telemetry: "Telemetry"

    def __init__(self, axis: "Axis") -> None:
        self._axis, self._hardware, self.configuration = axis, axis.hardware, Configuration(axis)
        self.links = [Link("usb", axis.hardware.serial, axis.hardware)]
        self.sources: Sources | None = None
        self.job: Job | None = None
        self.has_line = False  # a serial one
        self._refusal: Refusal | None = None  # of the last job
        self._kept: dict[str, int] = {}  # by the sources, from one plan to the next

    def start(self) -> None:
        self.configuration.load()
        self._load(self.links[0], self.links[0].outbox)

    def replan(self) -> None:
        axis, link, outbox = self._axis, self.commands.link, self.telemetry.outbox
        job, old = self.job, self.configuration.plan
        assert job
        scales = old and old.traits["samples"]
        self.job = self.sources = self._refusal = old = None
        self.commands.close()
        axis.note_planning(True)
        if axis.sensors:
            axis.sensors.gauge = None
        try:
            job[0](job[1])
        except Refusal as refusal:
            self._refusal = Refusal(refusal.code, refusal.message)
        self._load(link, outbox)
        axis.note_planning(False)
        is_rescaled = scales and scales != axis.plan.traits["samples"]  # so no host can read them
        if is_rescaled or outbox not in [each.outbox for each in self.links]:
            self.telemetry.outbox = self.links[0].outbox
            self.telemetry.start(0)
        for each in self.links:  # none could be heard meanwhile
            each.session.heard()

    def report_plan(self, _request: bytes) -> "Text":
        if self._refusal:
            raise self._refusal
        return self.commands.execute(b"limits")  # type: ignore[return-value]

    def tend_sources(self) -> None:
        try:
            self.job = (self.sources or self._load_sources()).tend()
        except MemoryError:  # an order may be half done
            self._axis.stop()
            self._axis.program = None
            self._axis.notes["memory"] = "an order was stopped: " + out_of_memory().message
        if self.job:
            self.replan()
            if self._refusal and self.sources:
                self.sources.note_refusal(self._refusal)

    def drop_idle_code(self) -> None:
        if not (self._axis.routine or self._axis.program) and self.configuration.draft is None:
            self._hardware.drop_code(self._running_code)

    def _load(self, link: Link, outbox: "Outbox") -> None:
        """`link` spoke last, and `outbox` gets the samples."""
        axis = self._axis
        from screw_actuator.protocol.commands import Commands
        from screw_actuator.protocol.telemetry import Telemetry

        self.telemetry = Telemetry(axis, outbox)
        self.commands = Commands(self.configuration, link, self.telemetry)
        if axis.sensors:
            from screw_actuator.axis.gauge import Gauge

            axis.sensors.gauge = Gauge(axis)
        if self.configuration.plan:
            self._load_controls()
        self._running_code = self._hardware.loaded_code()
        self._hardware.collect_often(self.configuration.draft is not None)

    def _load_controls(self) -> None:
        axis, controls, links = self._axis, self._axis.plan.controls, self.links[:1]
        links[0].session.default_ms = axis.plan.link_timeout_ms
        self.has_line = False
        axis.notes.pop("memory", None)
        try:
            if controls and controls.uart and not controls.is_modbus:
                from screw_actuator.protocol.uart import text_link

                links.append(text_link(axis, self.links[1:]))
            if controls or axis.program:
                self._load_sources()
            self.has_line = bool(controls and controls.uart)
        except MemoryError:
            axis.program = None
            axis.notes["memory"] = "the controls are off: " + out_of_memory().message
        self.links = links

    def _load_sources(self) -> "Sources":
        from screw_actuator.controls.sources import Sources

        self.sources = Sources(self._axis, self.commands, self._kept)
        self._running_code = self._hardware.loaded_code()
        return self.sources
