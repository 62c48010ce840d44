// What the browser's Back button does. Every page works without this.
const typed = (form) => [...form.elements].filter(
  (each) => each.name && each.matches("select, textarea, input:is([type=text], [type=checkbox])"),
);

if (document.body.dataset.method === "POST") {
  // Coming back to the answer to a form would send it again, so the form takes its place.
  history.replaceState(null, "", document.referrer || "/");
} else {
  // No page is cached, so a form would come back empty.
  const { index, values } = history.state ?? {};
  if (document.forms[index]) {
    for (const each of typed(document.forms[index]).filter((each) => each.name in values)) {
      each[each.type === "checkbox" ? "checked" : "value"] = values[each.name];
    }
  }
  addEventListener("submit", ({ target: form, defaultPrevented }) => {
    if (form.method !== "post" || defaultPrevented) return;
    const values = typed(form).map((e) => [e.name, e.type === "checkbox" ? e.checked : e.value]);
    const index = [...document.forms].indexOf(form);
    history.replaceState({ index, values: Object.fromEntries(values) }, "");
  });
}
