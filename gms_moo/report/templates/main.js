// Puts the parts together.

function openPlan(plan) {
  state.plan = plan;
  showChoice();
}

function comparePlan(plan) {
  state.compared = plan;
  showChoice();
}

function showChoice() {
  drawScatter();
  markOpenRow();
  showPlan();
  drawDays();
  drawGantt();
}

/** Every "plan 12" in the opening sentences opens that plan. */
function linkPlans(paragraph) {
  const parts = paragraph.textContent.split(/\b([Pp]lan \d+)\b/).map((part, at) => {
    const plan = at % 2 === 1 && plansByNumber.get(Number(part.slice("plan ".length)));
    return plan ? html("a", { href: "#plan", click: () => openPlan(plan) }, part) : part;
  });
  setChildren(paragraph, parts);
}

function redrawWhenResized() {
  let width = byId("scatter").clientWidth;
  new ResizeObserver(() => {
    if (width === byId("scatter").clientWidth) return;
    width = byId("scatter").clientWidth;
    requestAnimationFrame(showChoice);
  }).observe(byId("scatter"));
}

document.querySelectorAll("#findings dd").forEach(linkPlans);
setUpScatter();
setUpFilters();
setUpPlan();
setUpGantt();
showFilters();
showChoice();
redrawWhenResized();
