// Shows the frames that website/explorers.py computed. No model runs here.
for (const root of document.querySelectorAll(".explorer")) start(root);

async function start(root) {
  const baked = JSON.parse(root.querySelector("script").textContent);
  const controls = [...root.querySelectorAll("input, select")];
  const list = root.querySelector(".explorer-readouts");
  const readouts = baked.readouts.map((name) => {
    const pair = list.appendChild(document.createElement("div"));
    pair.appendChild(document.createElement("dt")).textContent = name;
    return pair.appendChild(document.createElement("dd"));
  });
  const show = await popinferCharts(root.querySelector(".explorer-charts"), baked.specs);

  async function update() {
    let index = 0;
    for (const control of controls) {
      const texts = control.dataset.texts && JSON.parse(control.dataset.texts);
      index = index * (texts ?? control.options).length + Number(control.value);
      if (texts) {
        control.nextElementSibling.textContent = texts[control.value];
        control.setAttribute("aria-valuetext", texts[control.value]);
      }
    }
    const parts = baked.frames[index].map((place) => baked.pool[place]);
    const tables = {};
    for (const [table, column] of baked.columns) (tables[table] ??= {})[column] = parts.shift();
    for (const readout of readouts) readout.textContent = parts.shift();
    await show(tables);
    root.dataset.frame = index;
  }

  root.addEventListener("input", update);
  await update();
}
