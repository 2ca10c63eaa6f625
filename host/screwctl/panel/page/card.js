// One board's readings and controls.
import { Charts } from "./charts.js";
import { element } from "./element.js";
import { holdToJog } from "./jog.js";
import { editSettings } from "./settings.js";

const BRAKES = { engaged: "engaged", released: "released", none: "none fitted" };

function amount(value, digits, unit, otherwise = "–") {
  if (value === null || value === undefined) return otherwise;
  return `${(Number(value.toFixed(digits)) + 0).toFixed(digits)} ${unit}`.trim();
}

export class Card {
  constructor(parent, ask) {
    const root = document.getElementById("card").content.firstElementChild.cloneNode(true);
    const parts = {};
    for (const part of root.querySelectorAll("[data-part]")) parts[part.dataset.part] = part;
    parent.append(root);
    Object.assign(this, { ask, parts, charts: new Charts(parts.charts), lists: new Map() });

    this.release = holdToJog(
      [[parts.down, -1], [parts.up, 1]],
      (direction) => this.jog(direction),
      (verb) => ask({ do: verb }).catch(() => {}),
    );
    parts.home.onclick = () => this.order({ do: "home" });
    parts.clear.onclick = () => this.order({ do: "clear" });
    parts.log.onclick = () => this.order({ do: this.isLogging ? "end log" : "start log" });
    parts.goForm.onsubmit = (event) => {
      event.preventDefault();
      this.order({ do: "go", position: parts.goal.value });
    };
    parts.hereForm.onsubmit = (event) => {
      event.preventDefault();
      this.order({ do: "position", position: parts.here.value });
      parts.here.value = ""; // it will not be true the next time
    };
    editSettings(parts, ask);
  }

  order(order) {
    this.write("message", "");
    this.ask(order).then(
      (remark) => remark && this.write("message", remark),
      (error) => this.write("message", error.message),
    );
  }

  jog(direction) {
    const speed = this.parts.jogSpeed.valueAsNumber;
    if (speed > 0) this.order({ do: "jog", velocity_mm_s: direction * speed });
    else this.write("message", "give a jog speed above 0");
  }

  show(news) {
    const { parts } = this;
    const { status, limits } = news;
    this.charts.add(news.traces);
    const state = status ? status.state.replace("_", " ") : "not connected";
    this.write("name", news.name);
    this.write("state", state);
    parts.state.dataset.state = state;
    parts.simulated.hidden = !news.is_simulated;

    const trouble = news.problem ?? status?.message;
    this.write("fault", status?.fault ? `${status.fault}: ${trouble}.` : (trouble ?? ""));
    parts.alarm.hidden = !trouble;
    parts.clear.hidden = !status?.fault;
    parts.controls.disabled = !limits;
    parts.hereForm.hidden = status?.trusted ?? true;
    if (!limits) this.release();
    else this.showLimits(limits);
    this.showReadings(status);
    this.showNamed(news.positions_mm);
    this.showLogs(news.logs);

    const mover = status?.mover && `${status.mover} is in control of the axis.`;
    const notes = [mover, news.notice, ...(status?.warnings ?? [])].filter(Boolean);
    this.list("notes", notes, (note) => [note]);
  }

  showLimits(limits) {
    const { goal, jogSpeed } = this.parts;
    goal.placeholder = `${limits.travel_min_mm} to ${limits.travel_max_mm} mm`;
    if (!jogSpeed.defaultValue) {
      const top = Math.min(limits.up.max_speed_mm_s, limits.down.max_speed_mm_s);
      jogSpeed.defaultValue = Number((Math.min(limits.homing_speed_mm_s, top) / 2).toPrecision(2));
    }
  }

  showReadings(status) {
    const latest = (name) => (status ? this.charts.latest(name) : null);
    const unknown = status ? "not measured" : "–";
    this.write("position", amount(status?.position_mm, 2, ""));
    this.write("measuredPosition", amount(status?.measured_position_mm, 2, "mm", unknown));
    this.write("target", amount(status?.target_mm, 2, "mm"));
    this.write("speed", amount(status?.speed_mm_s, 2, "mm/s"));
    this.write("limit", status?.limit ?? "–");
    this.write("brake", BRAKES[status?.brake] ?? "–");
    this.write("current", status?.motor_on === false ? "motor off" : amount(status?.current_a, 2, "A"));
    this.write("torque", amount(latest("torque_nm"), 3, "N·m"));
    this.write("measured", amount(latest("measured_torque_nm"), 3, "N·m", unknown));
    this.write("force", amount(latest("force_n"), 1, "N", unknown));
  }

  showNamed(positionsMm) {
    this.list("named", Object.entries(positionsMm), ([name, positionMm]) => {
      const onclick = () => this.order({ do: "go", position: name });
      return [element("button", { title: `${positionMm} mm`, onclick }, `Go to ${name}`)];
    });
  }

  showLogs({ running, finished }) {
    this.isLogging = Boolean(running);
    this.write("log", running ? "End the log" : "Start a log");
    this.write("logging", running ? `${running.rows} rows so far` : "");
    this.list("logs", finished, ({ file, summary }) => [
      element("a", { href: `logs/${encodeURIComponent(file)}` }, "Download"),
      ` ${summary}`,
    ]);
  }

  // These two touch the page only at a change, so that a click or a selection is not lost.
  write(name, text) {
    if (this.parts[name].textContent !== text) this.parts[name].textContent = text;
  }

  list(name, items, contentOf) {
    if (this.lists.get(name) === JSON.stringify(items)) return;
    this.lists.set(name, JSON.stringify(items));
    this.parts[name].replaceChildren(...items.map((item) => element("li", {}, ...contentOf(item))));
  }
}
