// Every page also works without this: it only saves clicks and reloads.
document.documentElement.classList.add("has-script");

const byId = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

// A page that was kept for the Back button would show a state that has passed.
addEventListener("pageshow", (event) => event.persisted && location.reload());

for (const box of document.querySelectorAll("[data-job]")) followJob(box);
for (const input of document.querySelectorAll("[data-most-bytes]")) input.addEventListener("change", () => checkSize(input));
if (byId("upload")) takeFiles(byId("upload"), byId("files"));
if (byId("settings")) keepReadingFresh(byId("settings"));
for (const form of document.querySelectorAll("[data-keep]")) keepTyped(form);
// The choice of a law or a result decides which fields follow it.
byId("calculator")?.addEventListener("change", ({ target }) => target.closest("[data-live]") && target.form.requestSubmit());
byId("answer")?.scrollIntoView({ block: "nearest" });
if (byId("timezone") && !byId("timezone").value) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...byId("zones").options].some((option) => option.value === zone)) byId("timezone").value = zone;
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-another], [data-reveal], [data-copy]");
  if (target?.matches("[data-another]")) addRow(target);
  if (target?.matches("[data-copy]")) copy(target);
  if (target?.matches("[data-reveal]")) {
    event.preventDefault();
    reveal(byId(target.hash.slice(1)));
  }
});

document.addEventListener("focusin", ({ target }) => {
  if (!target.matches("[data-values-of-column]")) return;
  const column = target.parentElement.querySelector("select").value;
  const values = [...document.querySelectorAll("datalist[data-column]")].find((list) => list.dataset.column === column);
  target.setAttribute("list", values?.id ?? "");
});

async function followJob(box) {
  const [stage, bar] = [box.querySelector("[role=status]"), box.querySelector("progress")];
  for (let wait = 150; ; wait = Math.min(1.1 * wait, 1000)) {
    await pause(wait);
    const answer = await fetch(box.dataset.job).catch(() => null);
    const job = answer?.ok ? await answer.json() : { ended: true };
    if (job.ended) return location.reload();
    if (stage.textContent !== job.stage) stage.textContent = job.stage;
    if (job.share) bar.value = job.share;
    else bar.removeAttribute("value");
  }
}

function checkSize(input) {
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  const isTooLarge = bytes > input.dataset.mostBytes || input.files.length > input.dataset.mostFiles;
  input.setCustomValidity(isTooLarge ? input.dataset.tooLarge : "");
  return !isTooLarge;
}

function takeFiles(form, input) {
  const send = () => {
    const fits = checkSize(input);
    byId("upload-fault").textContent = fits ? "" : input.dataset.tooLarge;
    if (!fits || !input.files.length) return;
    form.querySelector("progress").hidden = false;
    form.submit();
  };
  input.addEventListener("change", send);
  // The whole page takes a drop, since a near miss would have the browser open the file.
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      form.classList.toggle("over", name === "dragover");
      if (name !== "drop") return;
      input.files = event.dataTransfer.files;
      send();
    });
  }
  document.addEventListener("paste", (event) => {
    if (event.target === byId("pasted")) return;
    byId("pasted").value = event.clipboardData.getData("text");
    byId("pasted").form.querySelector("button").focus();
  });
}

// What is typed but not yet sent outlasts a reload and a change of language, in this tab alone.
function keepTyped(form) {
  const key = `typed ${location.pathname} ${new URLSearchParams(location.search)} ${form.getAttribute("action")}`;
  const fields = () => [...form.elements].filter((field) => field.id && field.name && field.type !== "file");
  const kept = JSON.parse(sessionStorage.getItem(key) ?? "{}");
  for (const field of fields().filter((field) => field.id in kept)) [field.value, field.checked] = kept[field.id];
  form.addEventListener("input", () => {
    const typed = Object.fromEntries(fields().map((field) => [field.id, [field.value, field.checked]]));
    try {
      sessionStorage.setItem(key, JSON.stringify(typed));
    } catch {
      sessionStorage.removeItem(key); // Too much to keep; an older text must not come back.
    }
  });
  form.addEventListener("submit", () => sessionStorage.removeItem(key));
}

// The settings live in the address, so each tab has its own and a reload keeps them.
function putSettingsInAddress(form) {
  const all = new FormData(form);
  const isOfRow = (name) => name.includes(".") || all.has(`${name}.value`);
  const isSetting = (name) => !/^(shown|answer|role\.\d+)$/.test(name);
  const typed = [...all].filter(([name, value]) => isSetting(name) && (value || isOfRow(name)));
  history.replaceState(null, "", `?${new URLSearchParams([["settings", ""], ...typed])}`);
  const back = new URLSearchParams({ back: location.pathname + location.search });
  for (const link of document.querySelectorAll("a.language")) link.search = back;
}

// Sends the whole form whenever a setting of the reading changes, and puts in the regions of the page that comes back.
function keepReadingFresh(form) {
  const touched = new Set();
  let isOutdated = false;

  async function refresh() {
    isOutdated = true;
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    let page;
    while (isOutdated) {
      await pause(150);
      isOutdated = false;
      touched.clear();
      page = await load(location.pathname, { method: "POST", body: new URLSearchParams(new FormData(form)) });
      // The server waits two seconds for the reading each time.
      for (let tries = 0; tries < 3 && !isOutdated && page?.querySelector("[data-job]"); tries++) page = await load(page.address);
    }
    // A long reading has a page of its own, on which it can be cancelled.
    if (!page?.getElementById("settings")) return location.replace(page?.address ?? location.href);
    replaceRegions(page, touched);
    putSettingsInAddress(form);
    form.ariaBusy = null;
  }

  putSettingsInAddress(form);
  form.addEventListener("input", ({ target }) => {
    touched.add(target.closest("[data-region]")?.id);
    putSettingsInAddress(form);
  });
  // Enter makes the report, but in the reply to a question it only answers that.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches(".reply input")) return;
    event.preventDefault();
    refresh();
  });
  form.addEventListener("change", ({ target }) => target.closest("[data-live]") && refresh());
  form.addEventListener("submit", (event) => {
    const { name, value } = event.submitter;
    if (name !== "answer" && value !== "read") return;
    event.preventDefault();
    // It stays in the form until its effect is shown, so that no quicker click can lose it.
    if (name === "answer") byId("reading").append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    refresh();
  });
  form.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
}

async function load(address, request) {
  try {
    const answer = await fetch(address, request);
    return Object.assign(new DOMParser().parseFromString(await answer.text(), "text/html"), { address: answer.url });
  } catch {
    return null;
  }
}

function replaceRegions(page, touched) {
  const focused = document.activeElement;
  const scrolled = [...document.querySelectorAll(".grid")].map((grid) => [grid.id, grid.scrollLeft]);
  const top = focused.getBoundingClientRect().top;
  for (const fresh of page.querySelectorAll("[data-region]:not([data-region] *)")) {
    const old = byId(fresh.id);
    const isInUse = fresh.id !== "reading" && (touched.has(fresh.id) || (old.contains(focused) && !fresh.querySelector(".chips")));
    if (!isInUse && (fresh.id !== "go" || fresh.innerHTML !== old.innerHTML)) old.replaceWith(fresh);
  }
  for (const [id, left] of scrolled) byId(id)?.scrollTo({ left });
  const again = focused.isConnected ? focused : byId(focused.id);
  if (!again) return byId("reading").focus();
  again.focus({ preventScroll: true });
  // What is above may have grown or shrunk, and the control must not move from under the pointer.
  if (again !== document.body && !again.closest(".bar")) scrollBy(0, again.getBoundingClientRect().top - top);
}

function addRow(button) {
  const row = button.previousElementSibling.cloneNode(true);
  for (const input of row.children) {
    input.id += "-next";
    if (input.matches("select")) input.selectedIndex = 0;
    else input.value = "";
  }
  button.before(row);
  row.firstElementChild.focus();
}

function reveal(place) {
  place.closest("details")?.setAttribute("open", "");
  place.scrollIntoView({ block: "center" });
  place.querySelector("input, select").focus({ preventScroll: true });
}

async function copy(button) {
  const text = byId(button.dataset.copy);
  getSelection().selectAllChildren(text);
  // Browsers offer the clipboard only on loopback and over HTTPS; elsewhere the text is left selected.
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(text.textContent);
  button.textContent = button.dataset.copied;
}
