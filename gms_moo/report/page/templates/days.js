// The open plan day by day: maintenance over the peak load, reserve and risk.

const LOLP_DECADES = 8; // below the riskiest day; safer days lie on the axis
const PANEL_GAP = 32;
const TIGHT_SHARE = 0.25; // of the days
const TIGHT_HEIGHT = 0.25; // the least share of the reserve's axis that those days get
const floors = [
  run.floorPct !== null && { kind: "dashed", name: `Floor of ${run.floorPct}%`, pct: run.peak.map(() => run.floorPct) },
  run.floorMw !== null && {
    kind: "dotted",
    name: `Floor of ${significant(run.floorMw, 10)} MW`,
    pct: run.peak.map((peak) => (peak > 0 ? (100 * run.floorMw) / peak : Infinity)),
  },
  ...run.requiredPct.map((pct) => ({ kind: "required", name: `Required: ${pct}%`, pct: run.peak.map(() => pct) })),
].filter(Boolean);
const power = installed >= 1000 ? { unit: "GW", divisor: 1000 } : { unit: "MW", divisor: 1 };

function drawDays() {
  const shown = [
    [state.plan, CHOSEN],
    [otherPlan(), OTHER],
  ]
    .filter(([plan]) => plan)
    .map(([plan, colour]) => ({ name: planName(plan), colour, ...dailyDetail(plan) }));
  const [left, right] = [48, byId("days").clientWidth - 8];
  const x = linear([0, dayCount], [left, right]);
  const ticks = dateTicks(right - left);
  const panels = [capacityPanel(shown[0]), reservePanel(shown), shown[0].logLolp && riskPanel(shown)].filter(Boolean);
  let bottom = -8;
  const children = panels.map((panel) => {
    const top = bottom + PANEL_GAP;
    bottom = top + panel.height;
    const y = linear(panel.domain, [bottom, top]);
    const title = svg("text", { class: "title", x: 0, y: top - 10 }, panel.title);
    const grid = [gridUp(x, ticks, top, bottom), gridAcross(y, panel.ticks, left, right)];
    return [title, grid, panel.draw(x, y), todayMark(x, top, bottom)];
  });
  const cursor = svg("line", { class: "rule", y1: PANEL_GAP - 8, y2: bottom, visibility: "hidden" });
  const everything = [children, labelsAlong(x, ticks, bottom + 17), cursor];
  showChart(
    byId("days"),
    bottom + 22,
    "Maintenance, reserve and risk by day",
    everything,
    dayListeners(x, cursor, shown),
  );
  setChildren(
    byId("days-legend"),
    legendEntry("Peak net load", "var(--faint)"),
    run.groups.map((group) => legendEntry(group.name, group.colour)),
    shown.map((plan) => legendEntry(plan.name, plan.colour, "line")),
    floors.map((floor) => legendEntry(floor.name, "none", floor.kind)),
    todayEntry(),
  );
}

/** A path that holds each day's value from its beginning to its end, and breaks where there is none. */
function steps(values, x, y) {
  const pieces = values.map((value, day) => {
    if (!Number.isFinite(value)) return "";
    return `${Number.isFinite(values[day - 1]) ? "V" : `M${x(day)} `}${y(value).toFixed(1)}H${x(day + 1).toFixed(1)}`;
  });
  return pieces.join("");
}

function curves(shown, valuesOf, x, y) {
  return [...shown].reverse().map((plan, at) => {
    const isBehind = at < shown.length - 1;
    return svg("path", {
      class: "curve",
      stroke: plan.colour,
      opacity: isBehind ? 0.7 : 1,
      d: steps(valuesOf(plan), x, y),
    });
  });
}

function level(value, x, y) {
  return svg("line", { class: "rule", x1: x(0), x2: x(dayCount), y1: y(value), y2: y(value) });
}

function capacityPanel(plan) {
  const layers = [{ colour: "var(--faint)", tops: run.peak.map((mw) => mw / power.divisor) }];
  run.groups.forEach(({ colour }, group) => {
    layers.unshift({ colour, tops: layers[0].tops.map((top, day) => top + plan.byGroup[group][day] / power.divisor) });
  });
  const [low, high] = padded(extent([...layers[0].tops, ...layers.at(-1).tops, installed / power.divisor]), 0.08);
  const domain = [Math.max(low, 0), high];
  const draw = (x, y) => [
    layers.map(({ colour, tops }) =>
      svg("path", { class: "area", fill: colour, d: `${steps(tops, x, y)}V${y(domain[0])}H${x(0)}Z` }),
    ),
    level(installed / power.divisor, x, y),
  ];
  const title = `Maintenance over peak net load (${power.unit}); dashed: installed`;
  return { title, height: 170, domain, ticks: linearTicks(domain, 7), draw };
}

/** From zero or below, up to the highest reserve or as far as leaves the tight days readable. As `reserve_span`. */
function reserveSpan(reserve) {
  const sorted = reserve.filter(Number.isFinite).sort((a, b) => a - b);
  if (!sorted.length) return [0, 0];
  const onTightestDay = floors.map((floor) => floor.pct[reserve.indexOf(sorted[0])]);
  const low = Math.min(0, sorted[0], ...onTightestDay);
  const tight = Math.max(0, sorted[Math.floor(TIGHT_SHARE * (sorted.length - 1))], ...onTightestDay);
  const high = Math.max(sorted.at(-1), tight);
  return [low, tight > low ? Math.min(high, low + (tight - low) / TIGHT_HEIGHT) : high];
}

function reservePanel(shown) {
  const domain = padded(extent(shown.flatMap((plan) => reserveSpan(plan.reserve))), 0.08);
  const highest = extent(shown.flatMap((plan) => plan.reserve))[1];
  const draw = (x, y) => {
    const box = { x: x(0), y: y(domain[1]), width: x(dayCount) - x(0), height: y(domain[0]) - y(domain[1]) };
    const lines = floors.map((floor) => svg("path", { class: `floor ${floor.kind}`, d: steps(floor.pct, x, y) }));
    return [
      svg("clipPath", { id: "reserve-box" }, svg("rect", box)),
      svg("g", { "clip-path": "url(#reserve-box)" }, lines, curves(shown, (plan) => plan.reserve, x, y)),
    ];
  };
  const title = `Reserve (%)${highest > domain[1] ? `; easy days run off the top, to ${fixed(highest)}%` : ""}`;
  return { title, height: 120, domain, ticks: linearTicks(domain, 6), draw };
}

function riskPanel(shown) {
  const [lowest, highest] = extent(shown.flatMap((plan) => plan.logLolp));
  const floor = Math.max(lowest, highest - LOLP_DECADES);
  const domain = padded([floor, highest]);
  const draw = (x, y) => curves(shown, (plan) => plan.logLolp.map((value) => Math.max(value, floor)), x, y);
  return {
    title: "LOLP at the day's peak (probability, log scale)",
    height: 90,
    domain,
    ticks: logTicks(domain, 4),
    draw,
  };
}

function dayTip(day, shown) {
  const lines = shown.map((plan) => {
    if (day < run.today) return `${plan.name}: ${fixed(plan.total[day])} MW out; past, and not counted`;
    const reserve = Number.isFinite(plan.reserve[day]) ? `${fixed(plan.reserve[day], 1)}%` : "unbounded";
    const lolp = plan.logLolp && 10 ** plan.logLolp[day];
    const risk = lolp ? `, LOLP ${lolp < 1.001 * run.leastLolp ? "under " : ""}${significant(lolp, 2)}` : "";
    return `${plan.name}: ${fixed(plan.total[day])} MW out, reserve ${reserve}${risk}`;
  });
  return [isoDate(day), `Peak net load: ${fixed(run.peak[day])} MW`, ...lines];
}

function dayListeners(x, cursor, shown) {
  return {
    pointermove(event) {
      const day = Math.min(Math.max(Math.floor(x.inverse(pointerAt(event)[0])), 0), dayCount - 1);
      filled(cursor, { x1: x(day + 0.5), x2: x(day + 0.5), visibility: "visible" }, []);
      showTip(event, dayTip(day, shown));
    },
    pointerleave() {
      cursor.setAttribute("visibility", "hidden");
      hideTip();
    },
  };
}
