// Pan, zoom and layers. The view is a zoom and the position, in dots, of the map's corner.
for (const map of document.querySelectorAll(".map")) {
  const svg = map.querySelector(".view > svg");
  const { width, height } = svg.viewBox.baseVal;
  const steps = Number(map.dataset.steps);
  const deepest = Math.max(8, steps);
  const pointers = new Map();
  let zoom = 1, left = 0, top = 0, dragged = 0;

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  const dotsAt = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY);
    return point.matrixTransform(svg.getScreenCTM().inverse());
  };

  const drawScale = () => {
    const dotM = Number(map.dataset.dotM) / zoom;
    const power = 10 ** Math.floor(Math.log10(180 * dotM));
    const metres = [5, 2, 1].map((step) => step * power).find((m) => m <= 180 * dotM);
    const text = map.querySelector(".scale text");
    map.querySelector(".scale path").setAttribute("d", `M0-6V0H${metres / dotM}V-6`);
    text.setAttribute("x", metres / dotM / 2);
    text.textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
  };

  const draw = () => {
    left = clamp(left, width * (1 - zoom), 0);
    top = clamp(top, height * (1 - zoom), 0);
    map.querySelector(".world").setAttribute("transform", `translate(${left} ${top}) scale(${zoom / steps})`);
    for (const line of map.querySelectorAll("[data-dots]")) {
      line.setAttribute("stroke-width", (line.dataset.dots * steps) / zoom);
      if (line.hasAttribute("stroke-dasharray")) line.setAttribute("stroke-dasharray", (4 * steps) / zoom);
    }
    for (const name of map.querySelectorAll(".name, .pin")) {
      name.setAttribute("transform", `translate(${left + zoom * name.dataset.x} ${top + zoom * name.dataset.y})`);
    }
    // A degree's label stays where its line, which may slant, meets the edge of the view.
    for (const tick of map.querySelectorAll(".tick")) {
      const { at, slope } = tick.dataset;
      if (tick.classList.contains("meridian")) tick.setAttribute("x", left + zoom * at - slope * top);
      else tick.setAttribute("y", top + zoom * at + slope * (width * (1 - zoom) - left));
    }
    map.classList.toggle("zoomed", zoom > 1);
    map.classList.toggle("close", zoom >= 4);
    drawScale();
  };

  const zoomBy = (factor, { x, y } = { x: width / 2, y: height / 2 }) => {
    const change = clamp(zoom * factor, 1, deepest) / zoom;
    left = x + (left - x) * change;
    top = y + (top - y) * change;
    zoom = clamp(zoom * factor, 1, deepest);
    draw();
  };

  const panBy = (x, y) => {
    left += x;
    top += y;
    draw();
  };

  svg.addEventListener("pointerdown", (event) => {
    if (event.button === 0) pointers.set(event.pointerId, dotsAt(event));
    dragged = 0;
  });
  addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const now = dotsAt(event);
    const other = [...pointers.values()].find((point) => point !== before);
    const from = (point, start) => Math.hypot(point.x - start.x, point.y - start.y);
    pointers.set(event.pointerId, now);
    dragged += from(now, before);
    if (other) zoomBy(from(now, other) / Math.max(from(before, other), 1), other);
    else panBy(now.x - before.x, now.y - before.y);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("click", (event) => {
    if (dragged > 5 && event.detail) event.preventDefault(); // a drag that began on a name
  });
  svg.addEventListener("dblclick", (event) => zoomBy(2, dotsAt(event)));

  // Until the map is clicked, the wheel goes on scrolling the page.
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && document.activeElement !== svg) return;
    event.preventDefault();
    zoomBy(2 ** clamp(-event.deltaY / (event.deltaMode ? 6 : 200), -1, 1), dotsAt(event));
  }, { passive: false });

  svg.addEventListener("keydown", (event) => {
    const act = {
      "+": () => zoomBy(2), "=": () => zoomBy(2), "-": () => zoomBy(0.5),
      ArrowLeft: () => panBy(80, 0), ArrowRight: () => panBy(-80, 0),
      ArrowUp: () => panBy(0, 80), ArrowDown: () => panBy(0, -80),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  });

  map.querySelector(".buttons").hidden = false;
  for (const button of map.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));
  }
  for (const box of map.querySelectorAll(".legend input")) {
    const parts = [...map.querySelectorAll("[data-layer]")].filter((g) => g.dataset.layer === box.value);
    box.addEventListener("change", () => {
      for (const part of parts) part.setAttribute("display", box.checked ? "inline" : "none");
    });
  }
}
