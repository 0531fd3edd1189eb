// Values under the pointer, series that are switched off in the legend, and a figure saved as a picture.
const REACH = 40; // pixels
const PICTURE_WIDTH = 2000;

const added = (parent, tag, className) => parent.appendChild(Object.assign(document.createElement(tag), { className }));

const showValues = (figure, svg, switchedOff) => {
  const series = JSON.parse(figure.dataset.marks);
  const [dot, tip] = ["dot", "tip"].map((name) => added(figure, "span", name));
  const hide = () => (dot.hidden = tip.hidden = true);
  const show = (event) => {
    const [plot, frame] = [svg, figure].map((element) => element.getBoundingClientRect());
    let nearest = { distance: REACH };
    for (const [number, name, points] of series) {
      for (const [across, down, text] of switchedOff.has(String(number)) ? [] : points) {
        const [x, y] = [plot.left + (across * plot.width) / 1000, plot.top + (down * plot.height) / 1000];
        const distance = Math.hypot(x - event.clientX, y - event.clientY);
        if (distance < nearest.distance) nearest = { distance, x: x - frame.left, y: y - frame.top, name, text };
      }
    }
    dot.hidden = tip.hidden = !nearest.text;
    if (!nearest.text) return;
    tip.textContent = nearest.name ? `${nearest.name}: ${nearest.text}` : nearest.text;
    const left = Math.max(0, Math.min(nearest.x - tip.offsetWidth / 2, frame.width - tip.offsetWidth));
    Object.assign(dot.style, { left: `${nearest.x}px`, top: `${nearest.y}px` });
    Object.assign(tip.style, { left: `${left}px`, top: `${nearest.y - 34}px` });
  };
  hide();
  svg.addEventListener("pointermove", show);
  svg.addEventListener("pointerdown", show);
  svg.addEventListener("mouseleave", hide);
};

const switchSeries = (svg, switchedOff) => {
  for (const key of svg.querySelectorAll('[data-series^="key-"]')) {
    const number = key.dataset.series.replace("key-", "");
    const toggle = () => {
      const off = !switchedOff.delete(number);
      if (off) switchedOff.add(number);
      key.ariaChecked = String(!off);
      for (const part of [key, ...svg.querySelectorAll(`[data-series="${number}"]`)]) part.classList.toggle("off", off);
    };
    Object.assign(key, { role: "switch", ariaChecked: "true", tabIndex: 0 });
    key.addEventListener("click", toggle);
    key.addEventListener("keydown", (event) => event.key === "Enter" && toggle());
    svg.parentElement.role = "group"; // A picture's parts are hidden from screen readers.
  }
};

const save = async (name, svg) => {
  const copy = svg.cloneNode(true);
  for (const part of copy.querySelectorAll(".off")) part.remove();
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await image.decode();
  const height = Math.round((PICTURE_WIDTH * image.height) / image.width);
  const canvas = Object.assign(document.createElement("canvas"), { width: PICTURE_WIDTH, height });
  canvas.getContext("2d").drawImage(image, 0, 0, PICTURE_WIDTH, height);
  Object.assign(document.createElement("a"), { href: canvas.toDataURL("image/png"), download: `${name}.png` }).click();
};

for (const figure of document.querySelectorAll("figure[data-marks]")) {
  const [svg, switchedOff] = [figure.querySelector("svg"), new Set()];
  showValues(figure, svg, switchedOff);
  switchSeries(svg, switchedOff);
  const button = added(figure.querySelector("figcaption"), "button", "save");
  Object.assign(button, { type: "button", textContent: figure.dataset.save, onclick: () => save(figure.dataset.name, svg) });
}
