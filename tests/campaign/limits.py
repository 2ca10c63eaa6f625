"""What the real motor can do, from `Truth`, the driver and the pins alone."""

from math import asin, copysign, cos, pi, sin, sqrt

from screw_actuator.constants.timing import CLOCK_HZ
from screwctl.sim import Truth

HEAVY_SHARE = 0.35


class MotorLimits:
    def __init__(self, rig):
        self.rig, settings = rig, rig.design.settings
        in_parallel = settings["motor.count"] if settings["motor.wiring"] == "parallel" else 1
        self.is_tmc2208 = settings["driver.model"] == "TMC2208"
        self.limit_a = min(
            settings["motor.current_limit"],
            settings["motor.rated_current"] * in_parallel,
            1.2 if self.is_tmc2208 else 1.4,
        )
        self.label_nm_per_a = Truth.like(settings).torque_nm_per_a

    def down(self):
        return int(-copysign(1, self.rig.mechanics.steady_force_n))

    def pull_nm(self):
        """With which the load turns the shaft, or less than 0 if friction holds it."""
        return -self.down() * self.rig.mechanics.sliding[self.down()][0]

    def peak_nm(self):
        return self.rig.mechanics.peak_torque_nm(self.rig.driver.current_a())

    def field_rad_s(self):
        rig = self.rig
        pulses_s = abs(rig.board.steps.pulses_per_cycle()) * CLOCK_HZ
        return pulses_s / rig.driver.microsteps * pi / 2 / rig.truth.pole_pairs

    def most_a(self):
        """The most that the driver may give, in the range that it is set to."""
        rig = self.rig
        supplied_a = 0.9 * rig.truth.supply_v / rig.truth.resistance_ohm / sqrt(2)
        range_a = rig.driver.full_scale_a if rig.wiring.uart else rig.driver.current_a()
        return min(self.limit_a, supplied_a, range_a, rig.design.settings["board.max_current"] or 9)

    def is_too_heavy_to_catch(self, needs_its_most=True):
        """A rotor on the far side of its field falls up to four full steps before the field pulls.

        The motor stops that fall only if the load takes under about 35 % of its torque.
        """
        has_its_most = self.rig.driver.current_a() >= 0.85 * self.most_a() or not needs_its_most
        return self.pull_nm() > HEAVY_SHARE * self.peak_nm() > 0 and has_its_most

    def is_seated(self):
        lag_rad = self.rig.mechanics.lag_rad
        return self.down() * sin(lag_rad) < 0 < cos(lag_rad)

    def cannot_seat_the_rotor(self, needs_its_most):
        return self.is_too_heavy_to_catch(needs_its_most) and not self.is_seated()

    def cannot_catch(self, speed_rad_s):
        """The rotor has more energy than half of what a standing field can take from it."""
        peak_nm, (torque_nm, inertia) = self.peak_nm(), self.rig.mechanics.sliding[self.down()]
        if peak_nm <= abs(torque_nm):
            return True
        angle = asin(max(0.0, self.pull_nm()) / peak_nm)
        well_j = peak_nm * (2 * cos(angle) - (pi - 2 * angle) * abs(torque_nm) / peak_nm)
        return inertia * speed_rad_s**2 > well_j / self.rig.truth.pole_pairs

    def drags_its_brake(self):
        """In a coil test at the least current, or at 0.5 A with no supply to outrun the rotor."""
        truth, current_a = self.rig.truth, self.rig.driver.current_a()
        torque_nm = truth.torque_nm_per_a * current_a
        if torque_nm + self.pull_nm() < truth.brake_torque_nm:
            return False
        if not 0.45 < current_a < 0.6:
            return current_a < 0.065
        own_rad_s = sqrt(truth.pole_pairs * torque_nm / truth.rotating_inertia_kg_m2)
        return 3 * own_rad_s * truth.inductance_h * sqrt(2) * current_a > truth.supply_v

    def is_stalled_by_the_workpiece(self):
        mechanics = self.rig.mechanics
        way = 1 if mechanics.contact_n > 0 else -1
        return mechanics.contact_n and way * mechanics.sliding[way][0] > 0.7 * self.peak_nm()

    def is_stronger_than_its_label(self):
        """It then makes as much more back-EMF, and has less torque at speed than was planned."""
        return self.rig.truth.torque_nm_per_a > 1.1 * self.label_nm_per_a

    def outruns_its_supply(self):
        rig = self.rig
        if not (self.is_stronger_than_its_label() and rig.mechanics.speed_rad_s):
            return False
        way = 1 if rig.mechanics.speed_rad_s > 0 else -1
        torque_nm, inertia = rig.mechanics.sliding[way]
        ramp_rad_s2 = rig.design.settings["motion.acceleration"] / 1000 * 2 * pi
        needs_nm = abs(torque_nm) + inertia * ramp_rad_s2 / rig.truth.m_per_motor_rev
        return rig.mechanics.is_starved(rig.driver.current_a()) and self.peak_nm() < needs_nm
