
// The sliders, the verdict and the plot. A user's text only ever becomes `textContent`.
(() => {
  const byId = (name) => document.getElementById(name);
  const data = JSON.parse(byId("slider-data").textContent), required = data.requirement;
  const evaluate = createSurrogate(data), setting = data.inputs.map(() => ({ shift: 0, scale: 1 }));
  const baseline = evaluate(setting), { height } = baseline, controls = [];
  const number = (it, digits = 4) => String(Math.abs(it) >= 10 ** digits ? Math.round(it) : Number(it.toPrecision(digits)));
  const share = (it) => (it < 0.9995e-3 ? `${number(it * 1e6, 3)} ppm` : `${number(it * 100, 3)} %`);

  const [LEFT, RIGHT, TOP, BOTTOM, CURVE_POINTS] = [70, 845, 10, 262, 36];
  const ends = [...data.lives, ...(required ? [required.life] : [])].map(Math.log);
  const [first, last] = [Math.min(...ends) - 0.5, Math.max(...ends) + 0.9];
  const [lowest, highest] = [height(Math.min(data.fraction / 20, 1e-4)), height(0.99)];
  const x = (life) => LEFT + (RIGHT - LEFT) * (Math.log(life) - first) / (last - first);
  const y = (failed) => BOTTOM - (BOTTOM - TOP) * (Math.max(height(failed), lowest - 9) - lowest) / (highest - lowest);

  function shape(tag, attributes, text = "", parent = byId("slider-plot")) {
    const made = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return parent.appendChild(made);
  }

  function curve(found) {
    const lives = Array.from({ length: CURVE_POINTS }, (_, at) => Math.exp(first + (last - first) * at / (CURVE_POINTS - 1)));
    return [...lives, found.life].sort((a, b) => a - b).map((life) => `${x(life)},${y(found.failedBy(life))}`).join(" ");
  }

  function drawPaper() {
    const grid = { stroke: "#e3e7eb" }, ink = { fill: "#59636e" }, decades = (last - first) / Math.LN10;
    for (let power = -14; power < 1; power++) {
      const failed = power ? 10 ** power : 0.632;
      if (height(failed) < lowest - 1e-9) continue;
      shape("line", { x1: LEFT, x2: RIGHT, y1: y(failed), y2: y(failed), ...grid });
      shape("text", { x: LEFT - 6, y: y(failed) + 4, "text-anchor": "end", ...ink }, share(failed));
    }
    for (let power = Math.floor(first / Math.LN10); power <= last / Math.LN10; power += Math.ceil(decades / 10)) {
      for (const life of (decades < 1.6 ? [1, 1.5, 2, 3, 5, 7] : decades < 4 ? [1, 2, 5] : [1]).map((it) => it * 10 ** power)) {
        if (x(life) < LEFT || x(life) > RIGHT) continue;
        shape("line", { x1: x(life), x2: x(life), y1: TOP, y2: BOTTOM, ...grid });
        shape("text", { x: x(life), y: BOTTOM + 16, "text-anchor": "middle", ...ink }, number(life));
      }
    }
    shape("text", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 34, "text-anchor": "middle" }, `Life, ${data.unit}. Dashed: the study as written`);
    const box = { x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP };
    if (required) {
      shape("rect", { ...box, width: x(required.life) - LEFT, height: y(data.fraction) - TOP, fill: "#c0392b", opacity: 0.1 });
    }
    const clipped = shape("svg", { ...box, viewBox: Object.values(box).join(" ") });
    shape("polyline", { points: curve(baseline), fill: "none", stroke: "#59636e", "stroke-dasharray": "5 4" }, "", clipped);
    return {
      line: shape("polyline", { id: "slider-curve", fill: "none", stroke: "#1f5fa8", "stroke-width": 2.2 }, "", clipped),
      dot: shape("circle", { cy: y(data.fraction), r: 4.5, fill: "#1f5fa8" }, "", clipped),
    };
  }

  function addSlider(row, at, key, least, most, describe) {
    const [input, output] = ["input", "output"].map((tag) => row.insertCell().appendChild(document.createElement(tag)));
    Object.assign(input, { type: "range", min: least, max: most, step: 0.0125, disabled: least === most });
    input.value = setting[at][key];
    input.dataset.key = key;
    input.setAttribute("aria-label", `${data.inputs[at].name}, ${key === "shift" ? "nominal value" : "tolerance"}`);
    input.addEventListener("input", () => {
      setting[at][key] = Number(input.value);
      requestRedraw();
    });
    controls.push(() => {
      input.value = setting[at][key];
      output.textContent = describe(setting[at][key]);
      input.setAttribute("aria-valuetext", output.textContent);
    });
  }

  function addRow({ label, slider: it }, at) {
    if (!it) return;
    const row = byId("slider-rows").insertRow();
    row.appendChild(document.createElement("th")).textContent = label;
    const nominal = (shift) => (it.is_logarithmic ? it.nominal * Math.exp(shift * it.sigma) : it.nominal + shift * it.sigma);
    const digits = Math.min(Math.max(4, 3 + Math.ceil(Math.log10(Math.abs(it.nominal) / Math.abs(nominal(1) - nominal(0)) || 1))), 12);
    addSlider(row, at, "shift", -it.reach, it.reach, (shift) => `${number(nominal(shift), digits)} ${it.unit}`);
    addSlider(row, at, "scale", 0, it.widest, (scale) =>
      it.tolerance === null ? `× ${number(scale, 3)}` : `± ${number(scale * it.tolerance, 3)} ${it.unit}`);
  }

  function redraw() {
    const started = performance.now(), found = evaluate(setting), box = byId("slider-verdict");
    controls.forEach((update) => update());
    line.setAttribute("points", curve(found));
    dot.setAttribute("cx", x(found.life));
    const change = 100 * (found.life / baseline.life - 1);
    const lives = [`${data.name} is ${number(found.life)} ${data.unit}${data.is_pooled ? ", averaged over the unknowns" : ""}, a change of ${change < 0 ? "" : "+"}${change.toFixed(1)} %`];
    if (data.nest) lives.push(`at ${share(required.confidence)} confidence it is ${number(found.lifeAtConfidence)}`);
    byId("slider-detail").textContent = `${lives.join("; ")}.`;
    if (required && data.has_model_error) {
      // The sliders know nothing of the model's error, so they give no verdict.
      byId("slider-headline").textContent = `Without the model's error, the life is ${(found.life / required.life).toFixed(2)} times the required life.`;
    } else if (required) {
      const margin = Math.min(found.life, found.lifeAtConfidence ?? Infinity) / required.life;
      const isUnchanged = setting.every(({ shift, scale }) => shift === 0 && scale === 1);
      const state = !isUnchanged && Math.abs(margin - 1) <= data.error ? "undecided" : margin >= 1 ? "pass" : "fail";
      const words = { pass: "Meets the requirement", fail: "Misses the requirement", undecided: "Too close for the surrogate to tell" };
      box.className = `verdict ${state}`;
      byId("slider-headline").textContent = `${words[state]}: the margin is ${number(margin, Math.abs(margin - 1) < 0.01 ? 5 : 3)}.`;
    }
    Object.assign(box.dataset, { life: found.life, lifeAtConfidence: found.lifeAtConfidence, milliseconds: performance.now() - started });
  }

  let isWaiting = false;
  function requestRedraw() {
    if (isWaiting) return;
    isWaiting = true;
    requestAnimationFrame(() => {
      isWaiting = false;
      redraw();
    });
  }

  const { line, dot } = drawPaper();
  data.inputs.forEach(addRow);
  byId("slider-reset").addEventListener("click", () => {
    setting.forEach((it) => Object.assign(it, { shift: 0, scale: 1 }));
    requestRedraw();
  });
  redraw();
  byId("sliders").hidden = false;
})();
