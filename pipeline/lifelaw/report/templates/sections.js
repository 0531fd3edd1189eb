// Details start folded, and the contents mark the section that is being read.
const folds = [...document.querySelectorAll("details.fold")];
const unfold = (anchor) => {
  const fold = document.getElementById(anchor.slice(1))?.querySelector(":scope > details");
  if (fold) fold.open = true;
};
for (const fold of folds) fold.open = false;
unfold(location.hash);
addEventListener("beforeprint", () => folds.forEach((fold) => (fold.open = true)));

const links = [...document.querySelectorAll(".contents a")];
const follow = () => {
  const reached = links.filter((link) => document.getElementById(link.hash.slice(1)).getBoundingClientRect().top < innerHeight / 3);
  for (const link of links) link.ariaCurrent = link === reached.at(-1) ? "location" : null;
};
for (const link of links) link.addEventListener("click", () => unfold(link.hash));
addEventListener("scroll", follow, { passive: true });
follow();
