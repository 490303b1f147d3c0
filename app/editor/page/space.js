// The Space bar, which is held to move the map. It also presses a control that was reached by keyboard.

export function watchSpace(onChange) {
  let clicked = null; // The control that has the focus only because of the mouse.
  addEventListener("click", (event) => event.detail && (clicked = document.activeElement));
  addEventListener("focusout", () => (clicked = null));
  addEventListener("blur", () => onChange(false));
  for (const kind of ["keydown", "keyup"]) {
    addEventListener(kind, (event) => {
      if (event.key !== " ") return;
      const { target } = event;
      const isItsKey = target.id === "name" || (target !== clicked && target.matches("button, select, summary, a, [type=checkbox]"));
      if (!isItsKey) event.preventDefault();
      if (!event.repeat) onChange(kind === "keydown");
    });
  }
}
