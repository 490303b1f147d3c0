// Space and Enter work the map, unless they are meant for a control that was reached by keyboard.

let clicked = null; // The control that has the focus only because of the mouse.
addEventListener("click", (event) => event.detail && (clicked = document.activeElement));
addEventListener("focusout", () => (clicked = null));

export const isForControl = ({ target }) =>
  target.id === "name" || (target !== clicked && target.matches("button, select, summary, a, [type=checkbox]"));

// Whoever else gets the key, the brush rests while it is held.
export function watchSpace(onChange) {
  addEventListener("blur", () => onChange(false));
  for (const kind of ["keydown", "keyup"]) {
    addEventListener(kind, (event) => {
      if (event.key !== " ") return;
      if (!isForControl(event)) event.preventDefault();
      if (!event.repeat) onChange(kind === "keydown");
    });
  }
}
