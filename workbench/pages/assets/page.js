// Everything is drawn already. This sorts tables, turns pages, and shows a scene as it was at some step.

const all = (root, selector) => [...root.querySelectorAll(selector)];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// Keys work anywhere in a widget, unless the control that has the focus needs them itself.
function onKeys(root, actions) {
  root.addEventListener("keydown", (event) => {
    const isOwn =
      event.target.matches("input[type=number], select") ||
      (event.key === " " && event.target.matches("button")) ||
      (event.key !== " " && event.target.matches("input, .scroll"));
    if (actions[event.key] && !isOwn && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      actions[event.key]();
    }
  });
}

// A wide picture shrinks to fit, but only while it can be read.
function fit(root) {
  for (const svg of all(root, ".picture svg, .scene svg"))
    svg.style.minWidth = `${0.72 * svg.getAttribute("width")}px`;
}

function makeSortable(table) {
  const headings = all(table, "thead th");
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    const key = (row) => {
      const cell = row.cells[column];
      if (!heading.matches(".number")) return cell.textContent;
      return cell?.dataset.value === undefined ? null : Number(cell.dataset.value);
    };
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      // Rows without a result stay at the bottom.
      const order = (a, b) =>
        a === null || b === null ? (a === null) - (b === null) : sign * ((a > b) - (a < b));
      table.tBodies[0].append(...[...table.tBodies[0].rows].sort((a, b) => order(key(a), key(b))));
    });
  });
}

function makePager(article) {
  const trees = all(article, "template");
  const viewers = all(article, ".viewer");
  const markDifferences = () => {
    const phrases = viewers.map((viewer) => (viewer.hidden ? [] : all(viewer, "[data-phrase]")));
    phrases.forEach((own, side) => {
      const others = phrases[1 - side] ?? [];
      const instance = ({ dataset }) => `${dataset.phrase} ${dataset.arguments}`;
      const shapes = new Set(others.map((node) => node.dataset.phrase));
      const instances = new Set(others.map(instance));
      for (const node of own) {
        const isShared = shapes.has(node.dataset.phrase);
        node.classList.toggle("differs", others.length > 0 && !isShared);
        node.classList.toggle("otherwise", isShared && !instances.has(instance(node)));
      }
    });
    for (const viewer of viewers) reveal(all(viewer, ".differs").at(-1) ?? all(viewer, ".otherwise").at(-1));
  };
  viewers.forEach((viewer, side) => {
    const input = viewer.querySelector("input");
    const show = (wanted) => {
      input.value = clamp(Math.round(wanted) || 1, 1, trees.length);
      const tree = trees[input.value - 1];
      viewer.querySelector(".picture").replaceChildren(tree.content.cloneNode(true));
      viewer.querySelector("output").textContent = tree.dataset.caption;
      fit(viewer);
      markDifferences();
    };
    const turn = (by) => () => show(Number(input.value) + by);
    viewer.querySelector(".previous").addEventListener("click", turn(-1));
    viewer.querySelector(".next").addEventListener("click", turn(1));
    input.addEventListener("change", turn(0));
    onKeys(viewer, {
      ArrowLeft: turn(-1),
      ArrowRight: turn(1),
      Home: () => show(1),
      End: () => show(trees.length),
    });
    show(side + 1);
  });
  article.querySelector(".pair")?.addEventListener("change", ({ target }) => {
    viewers[1].hidden = article.querySelector(".legend").hidden = !target.checked;
    markDifferences();
  });
}

// Scrolls a box, and never the page, so that the controls stay where they are.
function reveal(element) {
  const box = element?.closest(".scroll");
  if (!box) return;
  const inner = element.getBoundingClientRect();
  const outer = box.getBoundingClientRect();
  // The margin clears what sticks to the edges.
  const shift = (from, to, low, high) =>
    Math.min(from - low - 40, Math.max(to - high + Math.min(40, (high - low) / 3), 0));
  box.scrollBy(
    shift(inner.left, inner.right, outer.left, outer.right),
    shift(inner.top, inner.bottom, outer.top, outer.bottom),
  );
}

// Returns the rule that the step uses.
function showStep(pane, wanted) {
  const steps = all(pane, ".moves > li");
  const step = Math.min(wanted, steps.length - 1);
  steps.forEach((item, at) => {
    item.hidden = at !== step;
  });
  for (const part of all(pane, "[data-step], [data-lit]")) {
    part.classList.toggle("future", Number(part.dataset.step) > step);
    part.classList.toggle("dead", Number(part.dataset.dead) <= step);
    part.classList.toggle("lit", step > 0 && ` ${part.dataset.lit} `.includes(` ${step} `));
  }
  for (const scene of all(pane, ".scene")) {
    // If not all that is lit fits, what this step has made matters most, and its label more than its lines.
    const lit = all(scene, ".lit:not(.edge, tr, .pinned *)");
    const made = lit.filter((part) => Number(part.dataset.step) === step);
    for (const part of [...lit, ...made.slice(-1)]) reveal(part.querySelector("text") ?? part);
    if (step === 0) reveal(scene.querySelector(".word"));
  }
  return steps[step]?.dataset.rule;
}

function makeStepper(stepper) {
  const traces = all(stepper, "template");
  const panes = all(stepper, ".pane");
  const slider = stepper.querySelector("input[type=range]");
  const play = stepper.querySelector(".play");
  let timer = null;

  const go = (step) => {
    slider.value = step;
    stepper.querySelector("output").textContent = `move ${slider.value} of ${slider.max}`;
    panes.forEach((pane, side) => {
      const rule = showStep(pane, Number(slider.value));
      const lit = `lit${"AB"[side]}`;
      for (const line of all(stepper, ".source > div"))
        line.classList.toggle(lit, !!rule && line.dataset.rule === rule);
    });
    reveal(stepper.querySelector(".litA") ?? stepper.querySelector(".litB"));
  };
  const move = (by) => () => go(Number(slider.value) + by);
  const setPlaying = (isOn) => {
    clearInterval(timer);
    timer = isOn
      ? setInterval(() => (slider.value === slider.max ? setPlaying(false) : move(1)()), 450)
      : null;
    play.textContent = isOn ? "Pause" : "Play";
    play.setAttribute("aria-pressed", isOn);
  };
  const toggle = () => {
    if (timer === null && slider.value === slider.max) go(0);
    setPlaying(timer === null);
  };
  const load = () => {
    for (const pane of panes) {
      const trace = traces.find(({ dataset }) => dataset.name === pane.querySelector("select").value);
      pane.querySelector(".stage").replaceChildren(trace?.content.cloneNode(true) ?? "");
      pane.querySelector(".summary").textContent = trace?.dataset.summary ?? "";
      fit(pane);
      pane.classList.toggle("empty", !trace);
    }
    slider.max = Math.max(...panes.map((pane) => all(pane, ".moves > li").length - 1), 0);
    go(slider.value);
  };

  const actions = {
    first: () => go(0),
    previous: move(-1),
    play: toggle,
    next: move(1),
    last: () => go(slider.max),
  };
  for (const [name, action] of Object.entries(actions))
    stepper.querySelector(`.${name}`).addEventListener("click", action);
  onKeys(stepper, {
    Home: actions.first,
    ArrowLeft: move(-1),
    " ": toggle,
    ArrowRight: move(1),
    End: actions.last,
  });
  slider.addEventListener("input", move(0));
  panes.forEach((pane, side) => {
    const select = pane.querySelector("select");
    select.selectedIndex = side;
    select.addEventListener("change", load);
  });
  load();
}

document.getElementById("theme").addEventListener("click", () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
});
all(document, ".sortable").forEach(makeSortable);
all(document, ".readings").forEach(makePager);
all(document, ".stepper").forEach(makeStepper);
fit(document);
