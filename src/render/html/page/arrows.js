// An arrow from each pointer in a cell to the box that it leads to.

const SVG = "http://www.w3.org/2000/svg";
/** With more arrows than this to one box, such as a table of methods, they are faint until pointed at. */
const MAX_TO_ONE = 3;

/**
 * The curve from a pointer to a box.
 * @param {DOMRect} from the pointer
 * @param {DOMRect} home the box or the table that it lies in
 * @param {DOMRect} to
 * @param {DOMRect[]} boxes
 * @param {number} em
 * @returns {[string, number, number, number]} the path, and its end's x, y and angle
 */
function curve(from, home, to, boxes, em) {
  const y = from.top + from.height / 2;
  const x = Math.max(from.right, home.right);
  const start = `M${from.right},${y} H${x}`;
  const sideY = Math.min(Math.max(y, to.top + 0.7 * em), to.top + 2.2 * em, to.bottom - em / 2);
  const [top, bottom] = [Math.min(y, sideY), Math.max(y, sideY)];
  const between = boxes.filter((box) => box.left > x && box.right < to.left && box.top < bottom && box.bottom > top);
  if (between.length > 0) {
    // It takes the gap above the other's row, rather than cross the boxes on the way.
    const [lane, gate] = [to.top - 0.85 * em, Math.min(...between.map((box) => box.left))];
    const [middle, endX] = [(x + gate) / 2, to.left + 1.2 * em];
    const over = `C${middle},${y} ${middle},${lane} ${gate},${lane} H${endX - em}`;
    return [`${start} ${over} Q${endX},${lane} ${endX},${to.top}`, endX, to.top, 65];
  }
  if (to.left > x + em) {
    const pull = Math.max((to.left - x) / 2, 1.3 * em);
    return [`${start} C${x + pull},${y} ${to.left - pull},${sideY} ${to.left - 2},${sideY}`, to.left, sideY, 0];
  }
  if (to.right > home.left) {
    // In the same column, the arrow swings out and meets the box from the right.
    const [out, endY] = [Math.max(x, to.right) + 2.2 * em, to.top + 0.7 * em];
    return [`${start} C${out},${y} ${out},${endY} ${to.right + 2},${endY}`, to.right, endY, 180];
  }
  // Further left, it passes under its own box and meets the nearer edge of the other.
  const isBelow = to.top > home.bottom;
  const [lane, turn] = [home.bottom + 0.7 * em, 1.2 * em];
  const [endX, endY] = [(to.left + to.right) / 2, isBelow ? to.top : to.bottom];
  const under = `C${x + turn},${y} ${x + turn},${lane} ${x - turn / 2},${lane} H${endX + turn}`;
  const near = isBelow ? lane : Math.max(lane, endY + em);
  return [`${start} ${under} Q${endX},${near} ${endX},${endY}`, endX, endY, isBelow ? 90 : -90];
}

/** @param {HTMLElement} diagram */
export function drawArrows(diagram) {
  diagram.querySelector("svg")?.remove();
  const origin = diagram.getBoundingClientRect();
  const em = Number.parseFloat(getComputedStyle(diagram).fontSize);
  const svg = document.createElementNS(SVG, "svg");
  const boxes = new Map();
  for (const box of /** @type {NodeListOf<HTMLElement>} */ (diagram.querySelectorAll(".box"))) {
    boxes.set(box.dataset.id, box.getBoundingClientRect());
  }
  const all = [...boxes.values()];
  const pointers = [.../** @type {NodeListOf<HTMLElement>} */ (diagram.querySelectorAll(".pointer"))];
  const incoming = new Map();
  for (const { dataset } of pointers) incoming.set(dataset.to, (incoming.get(dataset.to) ?? 0) + 1);
  for (const pointer of pointers) {
    const to = boxes.get(pointer.dataset.to);
    if (!to) continue;
    const home = pointer.closest(".box") ?? pointer.closest(".fields") ?? pointer;
    const [path, x, y, angle] = curve(pointer.getBoundingClientRect(), home.getBoundingClientRect(), to, all, em);
    const [arrow, shaft, head] = ["g", "path", "polygon"].map((tag) => document.createElementNS(SVG, tag));
    const isFaint = incoming.get(pointer.dataset.to) > MAX_TO_ONE && pointer.closest(".box");
    arrow.classList.add("arrow", pointer.closest(".changed") ? "new" : isFaint ? "faint" : "plain");
    pointer.addEventListener("pointerenter", () => arrow.classList.add("followed"));
    pointer.addEventListener("pointerleave", () => arrow.classList.remove("followed"));
    arrow.setAttribute("transform", `translate(${-origin.left} ${-origin.top})`);
    shaft.setAttribute("d", path);
    head.setAttribute("points", "0,0 -0.6,0.27 -0.6,-0.27");
    head.setAttribute("transform", `translate(${x} ${y}) rotate(${angle}) scale(${em})`);
    arrow.append(shaft, head);
    svg.append(arrow);
  }
  diagram.append(svg);
}
