"""The messages from which Home Assistant makes a device of an axis."""

import json
from collections.abc import Collection
from typing import Any

from screw_actuator import VERSION

PREFIX = "homeassistant"

# The key of the state: the entity's name, unit and device class.
_SENSORS = {
    "position_mm": ("Position", "mm", "distance"),
    "speed_mm_s": ("Speed", "mm/s", None),
    "torque_nm": ("Modelled torque", "N·m", None),
    "measured_torque_nm": ("Measured torque", "N·m", None),
    "force_n": ("Force", "N", None),
    "current_a": ("Set current", "A", "current"),
    "state": ("State", None, None),
    "brake": ("Brake", None, None),
    "message": ("Message", None, None),
}
_LONGEST_STATE = 255


def announcements(
    topic: str,
    server_topic: str,
    travel_mm: tuple[float, float] | None,
    position_names: list[str],
    unmeasured: Collection[str],
) -> dict[str, str]:
    """With no `travel_mm`, nothing moves the axis. An empty message removes an earlier entity."""
    node = topic.replace("/", "_")
    shared = {
        "device": {
            "identifiers": [node],
            "name": f"Actuator {topic.rpartition('/')[2]}",
            "model": "screwctl",
        },
        "origin": {"name": "screwctl", "sw_version": VERSION},
        "availability": [{"topic": server_topic}, {"topic": f"{topic}/availability"}],
        "availability_mode": "all",
    }
    state = f"{topic}/state"
    entities: dict[tuple[str, str], dict[str, Any] | None] = {
        ("sensor", key): None if key in unmeasured else _sensor(state, key) for key in _SENSORS
    }
    entities["binary_sensor", "problem"] = {
        "name": "Problem",
        "device_class": "problem",
        "state_topic": state,
        "value_template": "{{ 'ON' if value_json.problem else 'OFF' }}",
    }
    entities["button", "stop"] = {"name": "Stop", "command_topic": f"{topic}/stop"}
    entities["number", "target"] = travel_mm and _number(topic, travel_mm)
    entities["cover", "cover"] = travel_mm and _cover(topic)
    entities["select", "named_position"] = (
        _select(topic, position_names) if position_names else None
    )
    return {
        f"{PREFIX}/{component}/{node}/{name}/config": (
            json.dumps(entity | shared | {"unique_id": f"{node}_{name}"}) if entity else ""
        )
        for (component, name), entity in entities.items()
    }


def _sensor(state_topic: str, key: str) -> dict[str, Any]:
    name, unit, device_class = _SENSORS[key]
    value = f"value_json.{key}" if unit else f"(value_json.{key} or 'none')[:{_LONGEST_STATE}]"
    entity = {
        "name": name,
        "state_topic": state_topic,
        "value_template": f"{{{{ {value} }}}}",
        "unit_of_measurement": unit,
        "device_class": device_class,
        "state_class": unit and "measurement",
    }
    return {field: content for field, content in entity.items() if content}


def _number(topic: str, travel_mm: tuple[float, float]) -> dict[str, Any]:
    return {
        "name": "Target",
        "command_topic": f"{topic}/move",
        "state_topic": f"{topic}/state",
        "value_template": "{{ value_json.target_mm }}",
        "min": travel_mm[0],
        "max": travel_mm[1],
        "step": 0.01,
        "mode": "box",
        "unit_of_measurement": "mm",
        "device_class": "distance",
    }


def _select(topic: str, position_names: list[str]) -> dict[str, Any]:
    return {
        "name": "Named position",
        "command_topic": f"{topic}/move",
        "state_topic": f"{topic}/state",
        "value_template": "{{ value_json.named_position }}",  # None leaves it with no choice
        "options": position_names,
    }


def _cover(topic: str) -> dict[str, Any]:
    return {
        "name": None,
        "command_topic": f"{topic}/cover",
        "state_topic": f"{topic}/state",
        "value_template": "{{ value_json.cover }}",
        "position_topic": f"{topic}/state",
        "position_template": "{{ value_json.percent }}",
        "set_position_topic": f"{topic}/percent",
    }
