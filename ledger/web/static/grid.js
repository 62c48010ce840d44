// Sends each reading while the clerk types the next. Without it, each Enter reloads the page.
"use strict";

const grid = document.getElementById("grid");
// One at a time and in order, as an account's parallel meters make one usage together.
let sending = Promise.resolve();

async function send(form) {
  const row = form.closest("tbody");
  const input = form.elements.reading;
  const body = new URLSearchParams(new FormData(form));
  body.set("row_only", "1");
  try {
    const response = await fetch(form.action, { method: "POST", body, redirect: "error" });
    const answer = document.createElement("template");
    answer.innerHTML = `<table>${await response.text()}</table>`;
    const next = answer.content.getElementById(row.id);
    // A refusal leaves the cursor alone, or the next number would go to this meter.
    const field = next.querySelector("[name=reading]");
    field?.removeAttribute("autofocus");
    const hadFocus = document.activeElement === input;
    row.replaceWith(next);
    if (hadFocus) field?.select();
  } catch {
    input.readOnly = false;
    input.setAttribute("aria-invalid", "true");
    const notice = (row.rows[1] ?? row.insertRow()).insertCell();
    notice.parentElement.replaceChildren(notice);
    Object.assign(notice, { colSpan: row.rows[0].cells.length, className: "bad", role: "alert" });
    notice.textContent = grid.dataset.unsent;
  }
}

grid?.addEventListener("submit", (event) => {
  event.preventDefault();
  const input = event.target.elements.reading;
  if (input.readOnly) return;
  input.readOnly = true;
  const inputs = [...grid.querySelectorAll("[name=reading]")];
  const next = inputs.slice(inputs.indexOf(input) + 1).find((each) => !each.readOnly);
  (next ?? document.querySelector("[rel=next]"))?.focus();
  sending = sending.then(() => send(event.target));
});
