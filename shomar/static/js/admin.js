// Django's admin leaves its search box and its searchable lists without a name for screen readers.
window.addEventListener("load", () => {
  const search = document.querySelector("#changelist-search [type=submit]");
  document.getElementById("searchbar")?.setAttribute("aria-label", search.value);
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    for (const part of select.parentElement.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", select.labels[0].textContent);
    }
  }
});
