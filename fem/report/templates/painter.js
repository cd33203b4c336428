// Draws coloured triangles and thick lines with WebGL 2. A plotting library would add 2 MB to each report.
function makePainter(canvas) {
  const gl = canvas.getContext("webgl2", { alpha: false, preserveDrawingBuffer: true });
  if (!gl) return null;
  const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255);

  function program(vertex, fragment) {
    const linked = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, vertex], [gl.FRAGMENT_SHADER, fragment]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, `#version 300 es\nprecision highp float; uniform mat4 camera;\n${source}`);
      gl.compileShader(shader);
      gl.attachShader(linked, shader);
    }
    gl.linkProgram(linked);
    if (!gl.getProgramParameter(linked, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(linked));
    return linked;
  }

  // The value is interpolated, and not the colour, so that each pixel can be read off the scale.
  const faces = program(
    `layout(location = 0) in vec3 point; layout(location = 1) in float value; out float share; out vec3 place;
     void main() { share = value; place = point; gl_Position = camera * vec4(point, 1); }`,
    `uniform vec3 colours[9], light; uniform float strength; in float share; in vec3 place; out vec4 pixel;
     void main() {
       float at = 8.0 * clamp(share, 0.0, 0.9999);
       float shade = 0.82 + 0.18 * abs(dot(normalize(cross(dFdx(place), dFdy(place))), light));
       vec3 colour = mix(colours[int(at)], colours[int(at) + 1], fract(at));
       pixel = vec4(mix(vec3(1), shade * colour, strength), 1);
     }`,
  );
  // WebGL's own lines are one pixel wide, so each segment is a rectangle. It lies a little nearer than its face.
  const lines = program(
    `layout(location = 0) in vec3 start; layout(location = 1) in vec3 end; uniform vec2 width;
     void main() {
       vec4 a = camera * vec4(start, 1), b = camera * vec4(end, 1);
       vec2 along = normalize((b.xy - a.xy) / width + 1e-9);
       vec2 aside = vec2(-along.y, along.x) * width * (gl_VertexID % 2 == 0 ? 1.0 : -1.0);
       gl_Position = (gl_VertexID < 2 ? a : b) + vec4(aside, -0.001, 0);
     }`,
    "uniform vec4 colour; out vec4 pixel; void main() { pixel = colour; }",
  );

  const buffers = new WeakMap();
  function attribute(location, values, size, divisor, stride = 0, offset = 0) {
    const isNew = !buffers.has(values);
    if (isNew) buffers.set(values, gl.createBuffer());
    gl.bindBuffer(gl.ARRAY_BUFFER, buffers.get(values));
    if (isNew) gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, size, gl.FLOAT, false, stride, offset);
    gl.vertexAttribDivisor(location, divisor);
  }

  function use(chosen, camera) {
    const uniform = (name) => gl.getUniformLocation(chosen, name);
    gl.useProgram(chosen);
    gl.uniformMatrix4fv(uniform("camera"), true, [...camera.flat(), 0, 0, 0, 1]);
    return uniform;
  }

  function drawLines(camera, shown, opacity) {
    const uniform = use(lines, camera);
    for (const { segments, colour, width } of shown) {
      gl.uniform4f(uniform("colour"), ...rgb(colour), opacity);
      gl.uniform2f(uniform("width"), (0.5 * width) / canvas.clientWidth, (0.5 * width) / canvas.clientHeight);
      attribute(0, segments, 3, 1, 24, 0);
      attribute(1, segments, 3, 1, 24, 12);
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, segments.length / 6);
    }
  }

  // `camera` has three rows of four. `hidden` is the opacity of the lines behind the surface.
  return ({ camera, light, surface, lines: shown, hidden }) => {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((n) => Math.round(n * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);

    const uniform = use(faces, camera);
    gl.uniform3fv(uniform("colours"), surface.colours.flatMap(rgb));
    gl.uniform3fv(uniform("light"), light);
    gl.uniform1f(uniform("strength"), surface.strength);
    attribute(0, surface.corners, 3, 0);
    attribute(1, surface.shares, 1, 0);
    gl.drawArrays(gl.TRIANGLES, 0, surface.shares.length);

    if (hidden) {
      gl.disable(gl.DEPTH_TEST);
      drawLines(camera, shown, hidden);
      gl.enable(gl.DEPTH_TEST);
    }
    drawLines(camera, shown, 1);
  };
}
