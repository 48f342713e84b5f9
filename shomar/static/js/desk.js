// Keys go by their place on the keyboard, so they work under a Persian layout too.
let answered = false;

document.addEventListener("keydown", (event) => {
  const modified = event.ctrlKey || event.metaKey || event.altKey;
  if (answered || modified || event.repeat || event.target.closest("input:not([type=radio]), select, textarea")) return;
  const control = [...document.querySelectorAll("[data-key]")].find((each) => each.dataset.key === event.code);
  if (!control) return;
  event.preventDefault();
  // A second key pressed while the next pair loads must not change the answer to this one.
  answered = true;
  control.click();
});

window.addEventListener("pageshow", () => (answered = false));
