// A status's fold shows the choice that will be saved, not the one that the page opened with.
function showChoice(fold) {
  const choice = fold?.querySelector('input[type="radio"]:checked');
  if (!choice) return;
  const chosen = fold.querySelector("[data-chosen]");
  const changed = choice.value !== fold.dataset.stored;
  const term = choice.labels[0].querySelector("b").cloneNode(true);
  chosen.replaceChildren(...(changed ? [term, " when saved"] : []));
  chosen.hidden = !changed;
  fold.querySelector("[data-standing]").hidden = changed;
}

document.addEventListener("input", ({ target }) => showChoice(target.closest("details.element")));
// A draft may have come back before this ran.
document.querySelectorAll("details.element").forEach(showChoice);
