// P(t), a life and the chance of lasting a further time, read from the tables of `calculators/life_tables.py`.

// The fractional position of a value in a rising list, or NaN outside it.
const position = (list, value) => {
  const above = list.findIndex((entry) => entry >= value);
  if (above <= 0) return value === list[0] ? 0 : NaN;
  return above - (list[above] - value) / (list[above] - list[above - 1]);
};
const at = (list, place, read = (entry) => entry) => {
  if (Number.isNaN(place)) return NaN;
  const [low, high] = [Math.floor(place), Math.ceil(place)].map((row) => read(list[row]));
  return low + (place % 1) * (high - low);
};
const clamped = (list, value) => position(list, Math.min(Math.max(value, list[0]), list.at(-1)));

for (const box of document.querySelectorAll(".box")) {
  const { ages, hazard, steps, further, seen } = JSON.parse(box.dataset.tables);
  const lang = box.closest("[lang]").lang;
  const field = (name) => box.querySelector(`[name="${name}"]`);
  const typed = (name) => {
    const text = field(name).value.replace(/\s/g, "");
    return Number((lang === "en" ? text.replace(/,(?=\d{3}(\D|$))/g, "") : text).replace(",", ".") || NaN);
  };
  const shown = (value) => {
    // A chance of 0.99996 must not be shown as 1.
    const digits = value > 0.9 && value < 1 ? Math.min(1 - Math.floor(Math.log10(1 - value)), 12) : 3;
    return value.toLocaleString(lang, { maximumSignificantDigits: Math.max(digits, 3), useGrouping: false });
  };
  const answer = (name, [estimate, lower, upper], age, unit = "") => {
    if (!Number.isFinite(estimate)) return (field(name).value = Number.isNaN(age) ? "—" : box.dataset.outside);
    let span = `${shown(lower)} – ${shown(upper)}`;
    if (Number.isNaN(lower)) span = Number.isNaN(upper) ? "—" : `≤ ${shown(upper)}`;
    else if (Number.isNaN(upper)) span = `≥ ${shown(lower)}`;
    const mark = age > seen ? `; ${box.dataset.extrapolated}` : "";
    field(name).value = `${shown(estimate)}${unit && ` ${unit}`} (${box.dataset.bounds}: ${span}${mark})`;
  };
  // H at an age: the estimate, then the bound that gives the lower chance, then the other.
  const hazards = (age) => [0, 2, 1].map((row) => (age === 0 ? 0 : Math.exp(at(hazard[row], position(ages, Math.log(age))))));
  const chances = (values) => values.map((value) => Math.exp(-value));
  const metFurther = (age, time) => {
    if (age === 0) return hazards(time);
    const estimate = time >= 0 ? hazards(age + time)[0] - hazards(age)[0] : NaN;
    const [row, column] = [age, time].map((value) => clamped(steps, Math.log(value)));
    const bound = (table) => estimate * Math.exp(at(table, row, (entries) => at(entries, column)));
    return [estimate, bound(further[1]), bound(further[0])];
  };
  const update = () => {
    const [age, time, percent] = ["age", "further", "percent"].map(typed);
    answer("survival", chances(hazards(age)), age);
    answer("conditional", chances(metFurther(age, time)), age + time);
    const reached = Math.log(-Math.log1p(-percent / 100));
    const lives = [0, 2, 1].map((row) => Math.exp(at(ages, position(hazard[row], reached))));
    answer("life", lives, Number.isNaN(percent) ? NaN : lives[0] || 0, box.dataset.unit);
  };
  const start = Number((Math.exp(ages.at(-1)) / 30).toPrecision(1));
  for (const [name, value] of Object.entries({ age: start, further: start, percent: 10 })) field(name).value = shown(value);
  box.addEventListener("input", update);
  box.hidden = false;
  update();
}
