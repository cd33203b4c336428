(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("view-data").textContent);
  const [view, state, field, seeThrough, key, scale, triad, readout] = [
    "view", "state", "field", "see-through", "view-key", "view-scale", "view-axes", "view-value",
  ].map(byId);
  const canvas = view.querySelector("canvas");

  const unpack = (text, Type) => new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const figure = (value) => String(Number(value.toPrecision(3)));
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  const [low, high] = data.box;
  const centre = low.map((each, n) => (each + high[n]) / 2);
  const extent = low.map((each, n) => high[n] - each);
  const START = { turn: 0.5, tilt: 0.5, zoom: 1, x: 0, y: 0 };
  const eye = { ...START };
  const switchedOff = new Set();
  let paint, vertices, triangles, corners, surface, lines, pending;

  // To the right, up, and towards the eye.
  function axes({ turn, tilt }) {
    const [c, s, ct, st] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)];
    return [[c, s, 0], [-s * st, c * st, ct], [s * ct, -c * ct, st]];
  }

  // A parallel projection from the model's centre to WebGL's cube. At the start, the whole model fits.
  function camera() {
    const room = [canvas.clientWidth, canvas.clientHeight];
    const fits = room.map((pixels, n) => pixels / dot(axes(START)[n].map(Math.abs), extent));
    const pixelsPerMm = 0.8 * eye.zoom * Math.min(...fits);
    const scales = [...room.map((pixels) => (2 * pixelsPerMm) / pixels), -1.5 / Math.hypot(...extent)];
    return axes(eye).map((axis, n) => [...axis.map((each) => each * scales[n]), [eye.x, eye.y, 0][n]]);
  }

  const centred = (text) => unpack(text, Float32Array).map((each, n) => each - centre[n % 3]);

  // In the data, NaN parts the lines.
  function withSegments(line) {
    if (!line.segments) {
      const points = centred(line.points), ends = [];
      for (let n = 0; n + 5 < points.length; n += 3) {
        if (!Number.isNaN(points[n] + points[n + 3])) ends.push(...points.subarray(n, n + 6));
      }
      line.segments = new Float32Array(ends);
    }
    return line;
  }

  function listFields() {
    const chosen = field.value;
    const fields = Object.entries(data.states[state.value].fields);
    fields.sort(([, a], [, b]) => a.title.localeCompare(b.title));
    if (data.states[state.value].design.length) fields.unshift(["design_width", { title: "Design crack width (mm)" }]);
    field.replaceChildren(...fields.map(([name, { title }]) => new Option(title, name, false, name === chosen)));
  }

  function colouring(shown) {
    scale.hidden = !shown;
    if (!shown) return { colours: Array(9).fill("#e4e2db"), shares: new Float32Array(triangles.length) };
    const stored = unpack(shown.values, Float32Array), [from, to] = shown.limits;
    const values = Float32Array.from(triangles, (vertex, n) => stored[shown.stepped ? Math.floor(n / 3) : vertex]);
    const [title, bar] = scale.children;
    title.textContent = shown.title;
    bar.style.background = `linear-gradient(to right, ${shown.colours}) top / 100% 0.9em no-repeat`;
    bar.replaceChildren(...[from, (from + to) / 2, to].map((each) => element("span", {}, figure(each))));
    return { colours: shown.colours, values, shares: values.map((each) => (each - from) / (to - from)) };
  }

  function keyEntry({ name, colour, width }) {
    const box = element("input", { type: "checkbox", checked: !switchedOff.has(name) });
    box.addEventListener("change", () => {
      switchedOff[box.checked ? "delete" : "add"](name);
      draw();
    });
    return element("label", {}, box, element("i", { style: `border-top: ${Math.ceil(width / 2)}px solid ${colour}` }), name);
  }

  function choose() {
    // The design width colours the steel, so it takes the place of the plain bars and needs fainter concrete.
    const design = field.value === "design_width" ? data.states[state.value].design : [];
    const plain = data.lines.filter(({ name }) => !design.length || !["Bars", "Grids"].includes(name));
    lines = [...plain, ...design].map(withSegments);
    surface = { corners, strength: design.length ? 0.5 : 1, ...colouring(data.states[state.value]?.fields[field.value]) };
    key.replaceChildren(...lines.map(keyEntry));
    draw();
  }

  function draw() {
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(() => {
      const [right, up, toward] = axes(eye);
      paint({
        camera: camera(),
        light: toward.map((each, n) => 0.6 * each + 0.8 * up[n]),
        surface,
        lines: lines.filter(({ name }) => !switchedOff.has(name)),
        hidden: seeThrough.checked ? (surface.values ? 0.35 : 1) : 0,
      });
      [...triad.children].forEach(({ children: [line, name] }, n) => {
        line.setAttribute("x2", 28 * right[n]);
        line.setAttribute("y2", -28 * up[n]);
        name.setAttribute("x", 37 * right[n]);
        name.setAttribute("y", -37 * up[n]);
      });
    });
  }

  const inCube = ({ offsetX, offsetY }) => [(2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight];

  // The place and the value on the nearest triangle under the pointer.
  function pointAt(event) {
    const pointer = [...inCube(event), 0];
    const [xs, ys, depths] = camera().map(([x, y, z, shift], axis) =>
      Float32Array.from({ length: vertices.length / 3 }, (_, n) =>
        x * vertices[3 * n] + y * vertices[3 * n + 1] + z * vertices[3 * n + 2] + shift - pointer[axis]));
    const area = (a, b) => xs[a] * ys[b] - xs[b] * ys[a];
    let nearest = { depth: Infinity };
    for (let n = 0; n < triangles.length; n += 3) {
      const a = triangles[n], b = triangles[n + 1], c = triangles[n + 2];
      const u = area(b, c), v = area(c, a), w = area(a, b);
      if (u * v < 0 || v * w < 0 || w * u < 0) continue;
      const weights = [u, v, w].map((each) => each / (u + v + w));
      const depth = dot(weights, [depths[a], depths[b], depths[c]]);
      if (depth < nearest.depth) nearest = { depth, weights, n };
    }
    const { weights, n } = nearest;
    if (!weights) return "";
    const place = centre.map((each, axis) => Math.round(each + dot(weights, [0, 1, 2].map((k) => corners[3 * (n + k) + axis]))));
    return `${surface.values ? `${figure(dot(weights, surface.values.subarray(n)))} at ` : ""}(${place.join(", ")})`;
  }

  function listen() {
    let last;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = inCube(event);
    });
    canvas.addEventListener("lostpointercapture", () => (last = null));
    canvas.addEventListener("pointerleave", () => (readout.value = ""));
    canvas.addEventListener("pointermove", (event) => {
      readout.value = last ? "" : pointAt(event);
      const left = Math.min(event.offsetX + 12, canvas.clientWidth - readout.offsetWidth);
      Object.assign(readout.style, { left: `${left}px`, top: `${event.offsetY - 24}px` });
      if (!last) return;
      const [dx, dy] = inCube(event).map((each, n) => each - last[n]);
      last = inCube(event);
      if (event.shiftKey) Object.assign(eye, { x: eye.x + dx, y: eye.y + dy });
      else Object.assign(eye, { turn: eye.turn - 3 * dx, tilt: Math.min(Math.max(eye.tilt - 2 * dy, -Math.PI / 2), Math.PI / 2) });
      draw();
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const [x, y] = inCube(event), times = Math.exp(-Math.min(Math.max(event.deltaY, -100), 100) / 500);
      Object.assign(eye, { zoom: eye.zoom * times, x: x + (eye.x - x) * times, y: y + (eye.y - y) * times });
      draw();
    }, { passive: false });
    canvas.addEventListener("dblclick", () => {
      Object.assign(eye, START);
      draw();
    });
    [state, field].forEach((control) => control.addEventListener("change", choose));
    seeThrough.addEventListener("change", draw);
    new ResizeObserver(draw).observe(canvas);
  }

  function start() {
    paint = makePainter(canvas);
    if (!paint) return view.replaceChildren("This view needs WebGL 2, which this browser lacks or has switched off.");
    vertices = centred(data.vertices);
    triangles = unpack(data.triangles, Uint32Array);
    corners = Float32Array.from({ length: 3 * triangles.length }, (_, n) => vertices[3 * triangles[Math.floor(n / 3)] + (n % 3)]);
    choose();
    listen();
  }

  if (data.states.length) {
    state.replaceChildren(...data.states.map(({ label }, n) => new Option(label, n, false, n === data.first)));
    listFields();
  } else {
    state.parentElement.hidden = field.parentElement.hidden = true;
  }
  state.addEventListener("change", listFields);

  // Not before it is scrolled to, so that the verdict shows at once even without a graphics card.
  new IntersectionObserver((entries, observer) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    observer.disconnect();
    start();
  }).observe(view);
})();
