"""A mass that no payload has passed since the settings were stored, for use after a restart."""

from screw_actuator.storage import records
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.hardware import Storage

PAYLOAD_FILE = "payload.txt"


class PayloadMark:
    def __init__(self, storage: "Storage") -> None:
        self._storage = storage
        self.mass_text: str | None = None  # None if the stored load.mass covers every payload
        self.is_unreadable = False
        try:
            self.mass_text = (records.load(storage, PAYLOAD_FILE) or {}).get("mass_kg")
        except Refusal:
            self.is_unreadable = True

    def save(self, mass_text: "str | None") -> None:
        if mass_text != self.mass_text or self.is_unreadable:
            texts = {"mass_kg": mass_text} if mass_text else {}
            records.save(self._storage, PAYLOAD_FILE, texts)
            self.mass_text, self.is_unreadable = mass_text, False
