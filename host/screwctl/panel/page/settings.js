// The settings form. Only a change that has just been previewed can be stored.
import { element } from "./element.js";

export function editSettings(parts, ask) {
  const { settings, settingsForm, search, fields, store, preview, newName, addName } = parts;
  let previewed = null;

  function show(lines, change = null) {
    preview.textContent = lines.join("\n");
    previewed = change;
    store.disabled = !change;
  }

  const fail = (error) => show([`Nothing was stored: ${error.message}`]);

  function changes() {
    const inputs = [...fields.querySelectorAll(".changed")];
    return Object.fromEntries(inputs.map((input) => [input.name, input.value]));
  }

  function filter() {
    const wanted = search.value.toLowerCase();
    for (const label of fields.children) {
      label.hidden = !label.textContent.toLowerCase().includes(wanted);
    }
  }

  function field({ key, value, otherwise, help }) {
    const input = element("input", { name: key, defaultValue: value, placeholder: otherwise });
    input.autocomplete = "off";
    return element("label", {}, key, input, element("small", {}, help));
  }

  function addPosition() {
    const name = newName.value.trim().toLowerCase().replaceAll(" ", "_");
    if (!name) return show(["Type a name for the position first."]);
    const key = `positions.${name}`;
    const help = "Type the position, then preview the change";
    if (!settingsForm.elements[key]) fields.append(field({ key, value: "", otherwise: "mm", help }));
    newName.value = search.value = "";
    filter();
    settingsForm.elements[key].focus();
  }

  async function load() {
    fields.replaceChildren(...(await ask({ do: "settings" })).map(field));
    filter();
  }

  settings.ontoggle = () => {
    show([]);
    if (settings.open) load().catch((error) => show([error.message]));
  };
  search.oninput = filter;
  addName.onclick = addPosition;
  newName.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    addPosition();
  };
  fields.oninput = ({ target }) => {
    target.classList.toggle("changed", target.value !== target.defaultValue);
    show([]);
  };
  settingsForm.onsubmit = (event) => {
    event.preventDefault();
    const asked = changes();
    if (!Object.keys(asked).length) return show(["Change a field first. An empty one takes its default."]);
    ask({ do: "preview", changes: asked }).then((result) => {
      if (JSON.stringify(asked) !== JSON.stringify(changes())) return;
      const warnings = result.warnings.map((warning) => `Warning: ${warning}`);
      show(
        ["Settings that change:", ...result.changes, "What follows:", ...result.follows, ...warnings],
        { changes: asked, stamp: result.stamp },
      );
    }, fail);
  };
  store.onclick = () => {
    const change = previewed;
    show(["Storing…"]);
    ask({ do: "store", ...change })
      .then(load)
      .then(() => show(["Stored and read back."]), (error) => show([error.message]));
  };
}
