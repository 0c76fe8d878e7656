// Conveniences only: every page works without this file.
"use strict";

// A second press would send a code that the first has just used up.
for (const form of document.forms) {
  const release = () => form.removeAttribute("aria-busy");
  form.addEventListener("submit", (event) => {
    if (form.hasAttribute("aria-busy")) return event.preventDefault();
    form.setAttribute("aria-busy", "true");
    setTimeout(release, 8000);
  });
  addEventListener("pageshow", release);
}

// An address that is shown again is most likely to be corrected at its end.
for (const field of document.querySelectorAll(".card input[autofocus]")) {
  field.setSelectionRange(field.value.length, field.value.length);
}

// A whole code is sent as soon as it is typed, pasted or filled in.
for (const field of document.querySelectorAll("[data-digits]")) {
  field.addEventListener("input", (event) => {
    const digits = field.value.match(/\p{Nd}/gu);
    if (!event.isComposing && digits?.length === Number(field.dataset.digits)) field.form.requestSubmit();
  });
}

// The wait is measured against the clock, because timers sleep while a phone shows its mail.
for (const button of document.querySelectorAll("[data-wait]")) {
  const label = button.textContent;
  const until = Date.now() + 1000 * button.dataset.wait;
  const tick = () => {
    const left = Math.ceil((until - Date.now()) / 1000);
    button.disabled = left > 0;
    button.textContent = left > 0 ? `${label} in ${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}` : label;
    if (left > 0) setTimeout(tick, 250);
  };
  tick();
}

for (const button of document.querySelectorAll("[data-copy]")) {
  const source = document.getElementById(button.dataset.copy);
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", () => navigator.clipboard.writeText(source.textContent).then(
    () => { button.textContent = "Copied"; },
    () => getSelection().selectAllChildren(source),
  ));
}

// A page that follows a stream loads again when what it shows is out of date.
for (const { dataset } of document.querySelectorAll("[data-follow]")) {
  const stream = new EventSource(dataset.follow);
  stream.onmessage = ({ data }) => data === dataset.state || location.replace(location.pathname);
  addEventListener("submit", () => stream.close()); // The answer's own page is on its way.
}
