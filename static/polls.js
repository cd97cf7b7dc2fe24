// Choosing "Own questions" unfolds them. The form works without this.
document.addEventListener("change", ({ target }) => {
  if (target.name === "kind" && target.value === "custom") document.getElementById("own-questions").open = true;
});
